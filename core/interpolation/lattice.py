"""A full rectangle of cells, across which the influence of far wells is a polynomial to within rounding."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats

_ORDER = 20  # nodes along each side; the error falls by 2 + √5 with each
_ANGLES = (np.arange(_ORDER) + 0.5) * math.pi / _ORDER
_TO_CHEBYSHEV = np.cos(np.outer(np.arange(_ORDER), _ANGLES)) * np.append(1, np.full(_ORDER - 1, 2))[:, None] / _ORDER


@dataclass(frozen=True, eq=False)
class Lattice:
    """`x` and `y` are about `centre`, which keeps the nodes' digits."""

    centre: Floats
    x: Floats
    y: Floats

    @classmethod
    def of(cls, targets: Floats) -> Lattice | None:
        """None unless the targets are 2D, fill a rectangle row by row, and outnumber its nodes."""
        if targets.shape[1] != 2 or len(targets) < 2 * _ORDER**2:
            return None
        cols = int((targets[:, 1] != targets[0, 1]).argmax())
        if cols < 2 or len(targets) % cols:
            return None
        x, y = targets[:, 0].reshape(-1, cols), targets[:, 1].reshape(-1, cols)
        if not ((x == x[0]).all() and (y == y[:, :1]).all() and x[0, 0] != x[0, 1]):
            return None
        centre = np.array([(axis.min() + axis.max()) / 2 for axis in (x[0], y[:, 0])])
        return cls(centre, x[0] - centre[0], y[:, 0] - centre[1])

    @property
    def _half(self) -> Floats:
        return np.array([np.abs(self.x).max(), np.abs(self.y).max()])

    @property
    def nodes(self) -> Floats:
        """The x and the y of the Chebyshev nodes."""
        return self._half[:, None] * np.cos(_ANGLES)

    def is_far(self, points: Floats) -> Bools:
        """Which points, given about `centre`, are further from the rectangle than its longer side."""
        half = self._half
        gaps = np.maximum(np.abs(points) - half, 0.0)
        return np.einsum("nd,nd->n", gaps, gaps) > 4 * half.max() ** 2

    def spread(self, at_nodes: Floats) -> Floats:
        """Values at the (..., rows, cols) nodes, interpolated to the cells: P_y·V·P_xᵀ.

        Each (cells, nodes) P takes values to Chebyshev coefficients, and those to Σ aₖ·cos(k·arccos x).
        """
        across, down = (
            np.cos(np.outer(np.arccos(axis / half), np.arange(_ORDER))) @ _TO_CHEBYSHEV
            for axis, half in zip((self.x, self.y), self._half)
        )
        return down @ at_nodes @ across.T
