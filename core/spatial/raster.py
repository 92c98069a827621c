"""A raster that the user brings: where it lies, and its values at any point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..arrays import Floats
from .crs import Frame, transform
from .grid import Bounds, Grid

GeoTransform = tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class Placement:
    """A raster's size and position. `transform` is GDAL's: from (col, row) of a cell's corner to map x and y."""

    transform: GeoTransform
    cols: int
    rows: int
    crs: CRS | None = None

    @classmethod
    def of(cls, grid: Grid, frame: Frame) -> Placement:
        return cls((grid.x_min, grid.dx, 0.0, grid.y_max, 0.0, -grid.dy), grid.cols, grid.rows, frame.crs)

    @property
    def _axes(self) -> Floats:
        """Rows: the step on the map from one column to the next, and from one row to the next."""
        _, a, b, _, d, e = self.transform
        return np.array([[a, d], [b, e]])

    @property
    def is_rotated(self) -> bool:
        return bool(self.transform[2] or self.transform[4])

    def divided(self, parts: int) -> Placement:
        """The same area, with each cell cut into so many parts along each side."""
        x, a, b, y, d, e = self.transform
        steps = (x, a / parts, b / parts, y, d / parts, e / parts)
        return Placement(steps, self.cols * parts, self.rows * parts, self.crs)

    def to_map(self, col_row: Floats) -> Floats:
        return col_row @ self._axes + [self.transform[0], self.transform[3]]

    def to_cells(self, xy: Floats) -> Floats:
        return (xy - [self.transform[0], self.transform[3]]) @ np.linalg.inv(self._axes)

    def outline(self) -> Floats:
        """Points along the raster's edge, close enough to follow it into another CRS."""
        return self.to_map(rectangle_outline((0, 0, self.cols, self.rows)))


def rectangle_outline(bounds: Bounds, per_side: int = 16) -> Floats:
    x_min, y_min, x_max, y_max = bounds
    corners = np.array([[x_min, y_min], [x_max, y_min], [x_max, y_max], [x_min, y_max], [x_min, y_min]], dtype=float)
    return np.concatenate([np.linspace(a, b, per_side, endpoint=False) for a, b in zip(corners, corners[1:])])


@dataclass(frozen=True, eq=False)
class Raster:
    """One band in memory, (rows, cols), with NaN for nodata."""

    values: Floats
    placement: Placement
    name: str = "the raster"

    def sample(self, points: Floats, frame: Frame, nearest: bool = False) -> Floats:
        """Bilinear values at points of the working CRS. A point outside, or in a nodata cell, gets NaN.

        Beside nodata and at the edge, the cells that do have a value share the weight. Classes need the `nearest`.
        """
        size = np.array([self.placement.cols, self.placement.rows])
        xy = transform(frame.plan(points), frame.crs, self.placement.crs)
        xy = np.where(np.isfinite(xy), xy, np.nan)
        if self.placement.crs is not None and self.placement.crs.is_geographic:  # it may run from 0° to 360°
            xy[:, 0] -= 360 * np.round((xy[:, 0] - self.placement.to_map(size / 2)[0]) / 360)
        position = self.placement.to_cells(xy)
        inside = ((position >= -1e-9) & (position <= size + 1e-9)).all(axis=1)
        position = np.clip(np.where(inside[:, None], position, 0.0) - 0.5, 0, size - 1)
        cell = np.rint(position)
        position = np.where(nearest | (np.abs(position - cell) < 1e-7), cell, position)  # an aligned grid is exact
        low = position.astype(np.int64)
        high = np.minimum(low + 1, size - 1)
        part = position - low
        total, weight = np.zeros(len(points)), np.zeros(len(points))
        for col, col_share in ((low[:, 0], 1 - part[:, 0]), (high[:, 0], part[:, 0])):
            for row, row_share in ((low[:, 1], 1 - part[:, 1]), (high[:, 1], part[:, 1])):
                value = self.values[row, col]
                share = np.where(np.isnan(value), 0.0, col_share * row_share)
                total += share * np.nan_to_num(value)
                weight += share
        own = self.values[cell[:, 1].astype(np.int64), cell[:, 0].astype(np.int64)]
        return np.divide(total, weight, out=np.full(len(points), np.nan), where=inside & ~np.isnan(own))
