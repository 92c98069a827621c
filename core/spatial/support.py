"""The cells of a map that lie near enough to a sample to be shown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from .crs import Frame
from .grid import Grid, Window


class Support:
    """The cells whose centres are within `distance` of a zone's sample, in 3D if the grid is."""

    def __init__(self, zones: Sequence[Floats], distance: float, grid: Grid, frame: Frame) -> None:
        self._trees = [cKDTree(coords, balanced_tree=False) for coords in zones]
        self._reach, self._grid, self._frame = distance * (1 + 1e-9), grid, frame
        self._last: tuple[tuple[Window, int], Bools] | None = None  # realizations come one by one, for one window

    def holds(self, rows: Ints, cols: Ints, layer: int = 0, zone: int = 0) -> Bools:
        points = self._frame.measured(self._grid.centres(rows, cols, layer))
        near = np.isfinite(points).all(axis=1)
        near[near] = np.isfinite(self._trees[zone].query(points[near], distance_upper_bound=self._reach)[0])
        return near

    def cells(self, window: Window, zone: int = 0) -> Bools:
        """(layers, rows, cols)."""
        if (last := self._last) is None or last[0] != (window, zone):
            rows, cols = np.mgrid[window.slices].reshape(2, -1)
            near = np.array([self.holds(rows, cols, layer, zone) for layer in range(self._grid.layers)])
            self._last = last = (window, zone), near.reshape(-1, window.rows, window.cols)
        return last[1]

    def blanked(self, values: Floats, window: Window, first: int, bands: int) -> Floats:
        """Some (n, rows, cols) of a raster's `bands`, from the `first`, with NaN in the other cells."""
        zones, layers = len(self._trees), self._grid.layers
        near = [self.cells(window, band * zones // bands)[band % layers] for band in range(first, first + len(values))]
        return np.where(near, values, np.nan)
