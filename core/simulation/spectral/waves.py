"""Unconditional Gaussian fields in 2D, as sums of plane waves.

A sum of waves has a value at any point, so it needs no path, and any window of it can be made alone. One set of waves
serves every model, with or without a sill: only their amplitudes differ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from ...arrays import Floats
from ...spatial.grid import Grid, Window
from ...variography.model import Model

COUNT = 384

_LONGEST = 40  # wavelength, in extents
_TAPER = 40.0  # radians of a wave, over which the Hankel transforms fade out
_GOLDEN = (5**0.5 - 1) / 2


@cache
def _hankel() -> tuple[Floats, Floats, Floats]:
    """Nodes s, and the weights that turn γ(s/k) into the variance beyond wavenumber k, and per unit of ln k."""
    edges = np.concatenate([[0], np.geomspace(0.003, 1, 6), np.arange(4, 5.5 * _TAPER, 4)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    s = (edges[:-1, None] + half * (nodes + 1)).ravel()
    weights = (half * weights).ravel() * np.exp(-((s / _TAPER) ** 2))
    return s, weights * special.j1(s), weights * s * (2 * s / _TAPER**2 * special.j1(s) - special.j0(s))


@dataclass(frozen=True, eq=False)
class Waves:
    """`vectors` is (waves, 2), spread evenly in direction and in the logarithm of wavenumber, from `band[0]` up."""

    vectors: Floats
    band: tuple[float, float]
    origin: Floats

    @classmethod
    def spanning(cls, points: Floats, shortest: float, rng: np.random.Generator) -> Waves:
        """Waves for the area around some points, down to a wavelength of `shortest`."""
        low, high = points.min(axis=0), points.max(axis=0)
        band = 2 * math.pi / (_LONGEST * max(math.dist(low, high), shortest)), 2 * math.pi / shortest
        numbers = band[0] * (band[1] / band[0]) ** ((np.arange(COUNT) + rng.random()) / COUNT)
        angles = math.pi * (np.arange(COUNT) * _GOLDEN + rng.random())
        return cls(numbers[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]), band, (low + high) / 2)

    def variances(self, model: Model) -> tuple[Floats, float]:
        """Each wave's share of a model, and the variance left for white noise: the nugget, and all shorter waves."""
        s, beyond, density = _hankel()
        numbers = np.linalg.norm(self.vectors, axis=1)
        directions = self.vectors / numbers[:, None]
        shares, white = np.zeros(len(numbers)), model.nugget
        for structure in model.structures:
            matrix = structure.stretch(2)
            metric = np.eye(2) if matrix is None else matrix @ matrix.T
            stretch = np.sqrt(np.einsum("wi,ij,wj->w", directions, np.linalg.inv(metric), directions))
            crowding = 1 / (stretch**2 * math.sqrt(np.linalg.det(metric)))
            shares += crowding * np.einsum("ws,s->w", structure.gamma(s / (stretch * numbers)[:, None]), density)
            tails = np.einsum("ws,s->w", structure.gamma(s / (stretch[:34, None] * self.band[1])), beyond)
            white += max(float(np.average(tails, weights=crowding[:34])), 0.0)  # 34 golden steps go evenly round
        return np.maximum(shares, 0.0) * math.log(self.band[1] / self.band[0]) / len(numbers), white

    def at(self, amplitudes: Floats, points: Floats) -> Floats:
        """The (fields, points) values of (fields, 2 × waves) amplitudes: each wave's real and imaginary part."""
        phases = np.einsum("pi,wi->pw", points - self.origin, self.vectors)
        return amplitudes.astype(float) @ np.exp(-1j * phases).view(float).T

    def over(self, grid: Grid, window: Window) -> WindowWaves:
        x = grid.x_min + (window.col + np.arange(window.cols) + 0.5) * grid.dx - self.origin[0]
        y = grid.y_max - (window.row + np.arange(window.rows) + 0.5) * grid.dy - self.origin[1]
        return WindowWaves(_phasors(np.outer(y, self.vectors[:, 1])), _phasors(-np.outer(x, self.vectors[:, 0])))


def _phasors(phases: Floats) -> Floats:
    turns = phases / (2 * math.pi)
    angles = (2 * math.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1).view(np.complex64)[..., 0]


@dataclass(frozen=True, eq=False)
class WindowWaves:
    """On a grid a wave is a product of one along the rows and one along the columns, so a field is a matrix product."""

    by_row: Floats
    by_column: Floats

    def fields(self, amplitudes: Floats) -> Floats:
        """The (fields, rows, cols) values of float32 amplitudes, as `Waves.at` takes them."""
        along = (amplitudes.view(np.complex64)[:, None] * self.by_row).view(np.float32)
        values = along.reshape(-1, along.shape[-1]) @ self.by_column.view(np.float32).T
        return values.reshape(len(amplitudes), len(self.by_row), -1)
