"""The edge of the wells' convex hull. On it, Sibson's weights are linear between the two wells on either side."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ..influence import PAIRS

TOLERANCE = 1e-9  # of the wells' extent: a place so near the hull is on it


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product of plane vectors, which are complex numbers here."""
    return a.real * b.imag - a.imag * b.real


class Rim:
    """`points` are complex, about their mean, with an extent near 1. Wells on a line have a rim and no inside."""

    def __init__(self, points: Floats) -> None:
        far = points[np.argmax(np.abs(points))]
        turned = points * (np.conj(far) / abs(far) if far else 1.0)
        self.is_flat = bool(np.ptp(turned.imag) <= 10 * TOLERANCE)
        if self.is_flat:
            order = np.argsort(turned.real)
            self.wells = np.append(order, order[-1])
            self._corners = points[self.wells]
            return
        # Seen from a point inside, the wells of the rim stand in order of angle.
        corners = ConvexHull(np.column_stack([points.real, points.imag])).vertices
        self._join(points, corners)
        self._join(points, np.union1d(corners, np.flatnonzero(self.depth(points) <= TOLERANCE / 2)))

    def _join(self, points: Floats, wells: Ints) -> None:
        wells = wells[np.argsort(np.angle(points[wells]))]
        self._angles = np.angle(points[wells])
        self.wells = np.append(wells, wells[0])
        self._corners = points[self.wells]

    def depth(self, targets: Floats) -> Floats:
        """How far inside each target is, from the edge that lies in its direction; negative outside."""
        edge = (np.searchsorted(self._angles, np.angle(targets), side="right") - 1) % len(self._angles)
        sides = np.diff(self._corners)
        return cross((sides / np.abs(sides))[edge], targets - self._corners[edge])

    def nearest(self, targets: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The value at the point of the rim that is nearest to each target, and the distance to it.

        On an edge from a to b it lies t = Re((target − a)/(b − a)) along, cut to 0 to 1. Tables are (targets, edges).
        """
        sides, ends = np.diff(self._corners), values[self.wells]
        inverse = np.conj(sides) / np.maximum(np.abs(sides) ** 2, 1e-200)
        estimate, distance = np.empty((2, len(targets)))
        step = max(1, PAIRS // len(sides))
        for first in range(0, len(targets), step):
            checkpoint()
            lags = targets[first : first + step, None] - self._corners[:-1]
            shares = np.clip((lags * inverse).real, 0.0, 1.0)
            gaps = lags - shares * sides
            edge = (gaps.real**2 + gaps.imag**2).argmin(axis=1)
            rows = np.arange(len(edge))
            estimate[first : first + step] = ends[edge] + shares[rows, edge] * (ends[edge + 1] - ends[edge])
            distance[first : first + step] = np.abs(gaps[rows, edge])
        return estimate, distance
