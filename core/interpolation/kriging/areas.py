"""Weighted lattices of points that stand for polygons, and for prisms on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from ...arrays import Floats
from ...spatial.cover import Cover
from ...spatial.grid import Grid, cells_along
from .covariance import Covariance

_CELLS = {2: (4096, 65_536), 3: (1024, 4096)}  # in plan: usually, and at most where the model's ranges are short
_LEVELS = 16
_LATTICE = 1 << 19  # cells of the bounding box


@dataclass(frozen=True, eq=False)
class Area:
    """`weights` sum to 1 on a lattice with axes x, y [, z], from the centre `first` in `steps`."""

    weights: Floats
    first: Floats
    steps: Floats

    @classmethod
    def of(cls, shape: Any, finest: float, heights: tuple[float, float] | None = None) -> Area:
        """Cells, weighted by exact cover, that are no larger than `finest` where that is affordable."""
        usual, most = _CELLS[3 if heights else 2]
        levels = _LEVELS if heights and heights[1] > heights[0] else 1
        x_min, y_min, x_max, y_max = shape.bounds
        width, height = x_max - x_min, y_max - y_min
        size = max(min(math.sqrt(shape.area / usual), finest), math.sqrt(shape.area / most))
        size = max(size, math.sqrt(width * height * levels / _LATTICE), max(width, height) / 4096)
        cols, rows = cells_along(width, size), cells_along(height, size)
        grid = Grid(x_min, y_max, width / cols, height / rows, cols, rows)
        weights = Cover(shape, grid).fractions(grid.window).T
        if not weights.any():  # specks, far apart
            weights.flat[0] = 1.0
        corner, steps = [x_min, y_max], [grid.dx, -grid.dy]
        if heights:
            weights = np.repeat(weights[:, :, None], levels, axis=2)
            corner, steps = [*corner, heights[0]], [*steps, (heights[1] - heights[0]) / levels]
        return cls(weights / weights.sum(), np.add(corner, np.divide(steps, 2)), np.array(steps))

    def points(self) -> tuple[Floats, Floats]:
        """The (m, dim) centres of the covered cells, and their weights."""
        return self.first + np.argwhere(self.weights) * self.steps, self.weights[self.weights > 0]

    def variance(self, covariance: Covariance) -> float:
        """The mean covariance of all pairs of points: Σₕ A(h)·C(h), where A is the weights' autocorrelation."""
        shape = [fft.next_fast_len(2 * count - 1, real=True) for count in self.weights.shape]
        shares = fft.irfftn(np.abs(fft.rfftn(self.weights, shape)) ** 2, shape)
        present = shares > 1e-13 * shares.flat[0]
        lags = (np.argwhere(present) + np.array(shape) // 2) % shape - np.array(shape) // 2
        placed = covariance.place_lags(lags * self.steps)
        return float(np.sum(shares[present] * covariance.between(placed, np.zeros((len(placed), 1)))))
