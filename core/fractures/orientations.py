"""Planes as axes on the sphere. Vectors are (east, north, up), and a vector and its opposite are the same plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Planes:
    """Dip directions from 0 up to 360, clockwise from north, and dips from 0 to 90 below horizontal.

    `weights` say how much each plane counts, if not all alike.
    """

    azimuth: Floats
    dip: Floats
    weights: Floats | None = None

    @classmethod
    def of(cls, poles: Floats) -> Planes:
        """The planes with these (n, 3) normals, which may point either way."""
        east, north, up = (poles * np.where(poles[:, 2:] < 0, -1.0, 1.0)).T
        return cls(wrapped(np.degrees(np.arctan2(east, north))), np.degrees(np.arctan2(np.hypot(east, north), up)))

    def __len__(self) -> int:
        return len(self.dip)

    def take(self, which: Ints | Bools) -> Planes:
        return Planes(self.azimuth[which], self.dip[which], None if self.weights is None else self.weights[which])

    @property
    def shares(self) -> Floats:
        """Each plane's share of the whole weight."""
        return np.full(len(self), 1 / len(self)) if self.weights is None else self.weights / self.weights.sum()

    @property
    def poles(self) -> Floats:
        """Unit normals in the lower hemisphere."""
        azimuth, dip = np.radians(self.azimuth), np.radians(self.dip)
        return -np.column_stack([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])

    @property
    def strikes(self) -> Floats:
        """Level unit vectors in the planes. Looking along one, its plane dips to the right."""
        azimuth = np.radians(self.azimuth)
        return np.column_stack([-np.cos(azimuth), np.sin(azimuth), np.zeros(len(self))])

    @property
    def dip_lines(self) -> Floats:
        """Unit vectors straight down the planes."""
        return np.cross(self.poles, self.strikes)


def wrapped(degrees: Floats, period: float = 360.0) -> Floats:
    """Angles from 0 up to, but never at, `period`."""
    return degrees % period % period  # a tiny negative angle rounds to the period itself the first time


def principal_axes(poles: Floats, weights: Floats | None = None) -> Floats:
    """Rows: the mean axis, the direction in which the poles spread most, and that in which they spread least."""
    weighted = poles if weights is None else poles * weights[:, None]
    return np.linalg.eigh(weighted.T @ poles)[1].T[::-1]


def fisher_kappa(poles: Floats, weights: Floats | None = None) -> float:
    """Fisher's (n − 1) / (n − R), with every pole turned to the side of the mean axis."""
    turned = poles * np.where(poles @ principal_axes(poles, weights)[0] < 0, -1.0, 1.0)[:, None]
    shortfall = len(poles) * (1 - float(np.linalg.norm(np.average(turned, axis=0, weights=weights))))
    return (len(poles) - 1) / shortfall if shortfall > 1e-12 * len(poles) else float("inf")


def to_net(lines: Floats) -> Floats:
    """Where lines meet the lower hemisphere, on an equal-area net of radius 1 with north up."""
    lower = lines * np.where(lines[:, 2:] > 1e-12, -1.0, 1.0)
    return lower[:, :2] / np.sqrt(1 - lower[:, 2:])


def from_net(xy: Floats) -> Floats:
    """The lines at points of the net."""
    squared = np.square(xy).sum(axis=1, keepdims=True)
    return np.hstack([xy * np.sqrt(2 - squared), squared - 1])
