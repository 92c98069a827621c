"""The exact share of each grid cell that a polygon covers."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry.polygon import orient

from ..arrays import Floats, Ints
from .grid import Grid, Window

_NOISE = 1e-9  # of a cell: a sliver this small is rounding, from an edge that runs along a cell's side


def parts_of(shape: Any) -> list[Any]:
    """Every non-empty point, line and polygon in a geometry of any type, or in None."""
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in parts_of(member)]
    return [] if shape is None or shape.is_empty else [shape]


def polygons_of(shape: Any) -> list[Any]:
    return [part for part in parts_of(shape) if part.geom_type == "Polygon"]


def rings_of(shape: Any) -> list[Floats]:
    """The closed (n, 2) rings of a geometry: shells anticlockwise, holes clockwise."""
    polygons = [orient(polygon) for polygon in polygons_of(shape)]
    return [np.asarray(ring.coords)[:, :2] for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]


def crossings(start: Floats, end: Floats, count: int) -> tuple[Ints, Floats]:
    """Which edges cross the lines 0 to `count` of one axis, and how far along each they do."""
    first = np.clip(np.floor(np.minimum(start, end)) + 1, 0, count + 1).astype(np.int64)
    last = np.clip(np.ceil(np.maximum(start, end)) - 1, -1, count).astype(np.int64)
    crossed = np.maximum(last - first + 1, 0)
    edge = np.repeat(np.arange(len(start)), crossed)
    line = first[edge] + np.arange(len(edge)) - np.repeat(np.cumsum(crossed) - crossed, crossed)
    return edge, (line - start[edge]) / (end - start)[edge]


class Cover:
    """A polygon's edges, cut at the grid's lines, from which any window's cover follows by Green's theorem.

    A piece of edge adds the area to its right within its own cell, and its whole height to each cell further right.
    So with the (pieces,) heights h, and middles x in cells, column j is covered by Σ h·clip(j + 1 − x, 0, 1).
    Memory grows with the perimeter, not with the grid.
    """

    def __init__(self, shape: Any, grid: Grid) -> None:
        rings = [(ring - [grid.x_min, grid.y_max]) / [grid.dx, -grid.dy] for ring in rings_of(shape)]
        start = np.concatenate([np.empty((0, 2)), *(ring[:-1] for ring in rings)])
        end = np.concatenate([np.empty((0, 2)), *(ring[1:] for ring in rings)])
        every = np.arange(len(start))
        cuts = [
            (every, np.zeros(len(start))),
            (every, np.ones(len(start))),
            crossings(start[:, 0], end[:, 0], grid.cols),
            crossings(start[:, 1], end[:, 1], grid.rows),
        ]
        edge, along = (np.concatenate(column) for column in zip(*cuts))
        order = np.lexsort((along, edge))
        edge, along = edge[order], along[order]
        points = start[edge] + along[:, None] * (end - start)[edge]
        same = edge[1:] == edge[:-1]
        middle = ((points[1:] + points[:-1]) / 2)[same]
        height = np.diff(points[:, 1])[same]
        keep = (middle[:, 1] >= 0) & (middle[:, 1] < grid.rows) & (middle[:, 0] < grid.cols) & (height != 0)
        order = np.flatnonzero(keep)[np.argsort(middle[keep, 1], kind="stable")]
        self._row = middle[order, 1].astype(np.int64)
        self._x = middle[order, 0]
        self._height = height[order]

    def fractions(self, window: Window) -> Floats:
        """The covered share, from 0 to 1, of each cell of a window."""
        pieces = slice(*np.searchsorted(self._row, [window.row, window.row + window.rows]))
        x = np.clip(self._x[pieces] - window.col, 0, window.cols)
        col = x.astype(np.int64)
        width = window.cols + 2
        cell = (self._row[pieces] - window.row) * width + col
        beyond = self._height[pieces] * (x - col)
        steps = np.bincount(
            np.concatenate([cell, cell + 1]),
            np.concatenate([self._height[pieces] - beyond, beyond]),
            window.rows * width,
        )
        cover = np.cumsum(steps.reshape(window.rows, width)[:, : window.cols], axis=1, dtype=float)
        cover[cover < _NOISE] = 0.0
        cover[cover > 1 - _NOISE] = 1.0
        return cover
