"""Regular grids, and the windows that they are worked through in."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from .crs import Vertical

DEFAULT_SIDE = 250
BLOCK = 128  # the side of a unit of work, and of a GeoTIFF tile

Bounds = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax

_SLACK = 1e-6  # of a cell: what rounding may add to a length that is a whole number of cells


class Window(NamedTuple):
    """A rectangle of cells. Row 0 is the northernmost."""

    row: int
    col: int
    rows: int
    cols: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.rows), slice(self.col, self.col + self.cols)

    def split(self, side: int) -> list[Window]:
        """Squares of at most `side` cells that cover this window, row by row."""
        return [
            Window(self.row + row, self.col + col, min(side, self.rows - row), min(side, self.cols - col))
            for row in range(0, self.rows, side)
            for col in range(0, self.cols, side)
        ]


def round_size(length: float) -> float:
    """The nearest of 1, 2, 2.5 or 5 times a power of ten.

    >>> round_size(22.6), round_size(0.087)
    (25.0, 0.1)
    """
    power = math.floor(math.log10(length))
    sizes = [float(f"{digit}e{power}") for digit in (1, 2, 2.5, 5, 10)]
    return min(sizes, key=lambda size: abs(math.log(size / length)))


def cells_along(length: float, size: float) -> int:
    return max(1, math.ceil(length / size - _SLACK))


def snap_outward(low: float, high: float, size: float) -> tuple[float, float]:
    """The nearest multiples of `size` that hold an interval."""
    first = math.floor(low / size + _SLACK)
    return first * size, max(first + 1, math.ceil(high / size - _SLACK)) * size


@dataclass(frozen=True)
class Levels:
    """The layers of a 3D grid, from the top down. `top` is the upper face of the first, in the core's z."""

    top: float
    step: float
    count: int
    vertical: Vertical

    @property
    def centres(self) -> Floats:
        return self.top - (np.arange(self.count) + 0.5) * self.step

    @property
    def labels(self) -> list[str]:
        return [self.vertical.describe(z) for z in self.centres]


@dataclass(frozen=True)
class Grid:
    """A north-up grid from its upper-left corner. A value belongs to the centre of its cell.

    Cells are square unless a template raster says otherwise. Arrays on it are (rows, cols), or (layers, rows, cols).
    """

    x_min: float
    y_max: float
    dx: float
    dy: float
    cols: int
    rows: int
    levels: Levels | None = None

    @classmethod
    def from_extent(cls, bounds: Bounds, cell_size: float) -> Grid:
        """Cells from the upper-left corner of `bounds`, with the counts rounded up."""
        check_size(bounds, cell_size)
        x_min, y_min, x_max, y_max = bounds
        cols, rows = cells_along(x_max - x_min, cell_size), cells_along(y_max - y_min, cell_size)
        return cls(x_min, y_max, cell_size, cell_size, cols, rows)

    @classmethod
    def around(cls, bounds: Bounds, cell_size: float) -> Grid:
        """Cells that hold `bounds`, with their edges on multiples of the cell size."""
        check_size(bounds, cell_size)
        x_min, x_max = snap_outward(bounds[0], bounds[2], cell_size)
        y_min, y_max = snap_outward(bounds[1], bounds[3], cell_size)
        return cls.from_extent((x_min, y_min, x_max, y_max), cell_size)

    def with_levels(self, levels: Levels | None) -> Grid:
        return replace(self, levels=levels)

    @property
    def dim(self) -> int:
        return 3 if self.levels else 2

    @property
    def layers(self) -> int:
        return self.levels.count if self.levels else 1

    @property
    def cells(self) -> int:
        return self.layers * self.rows * self.cols

    @property
    def cell(self) -> tuple[float, ...]:
        """A cell's size along x, y and, in 3D, z."""
        return (self.dx, self.dy, self.levels.step) if self.levels else (self.dx, self.dy)

    @property
    def bounds(self) -> Bounds:
        return self.x_min, self.y_max - self.rows * self.dy, self.x_min + self.cols * self.dx, self.y_max

    @property
    def corners(self) -> Floats:
        """The lowest and the highest corner, as (2, dim)."""
        flat, levels = np.reshape(self.bounds, (2, 2)), self.levels
        return np.column_stack([flat, [levels.top - levels.count * levels.step, levels.top]]) if levels else flat

    @property
    def window(self) -> Window:
        return Window(0, 0, self.rows, self.cols)

    def centres(self, rows: Ints, cols: Ints, layers: Ints | int = 0) -> Floats:
        """The (n, dim) coordinates of the given cells."""
        points = np.empty((len(rows), self.dim))
        points[:, 0] = self.x_min + (cols + 0.5) * self.dx
        points[:, 1] = self.y_max - (rows + 0.5) * self.dy
        if self.levels:
            points[:, 2] = self.levels.top - (layers + 0.5) * self.levels.step
        return points

    def locate(self, points: Floats) -> Ints:
        """The flat index into (layers, rows, cols) of the cell that holds each point, or -1 outside the grid.

        A point on the grid's outer edge is inside.
        """
        along = [(self.y_max - points[:, 1]) / self.dy, (points[:, 0] - self.x_min) / self.dx]
        counts = [self.rows, self.cols]
        if self.levels:
            along.insert(0, (self.levels.top - points[:, 2]) / self.levels.step)
            counts.insert(0, self.levels.count)
        index = np.zeros(len(points), dtype=np.int64)
        inside = np.ones(len(points), dtype=bool)
        for position, count in zip(along, counts):
            inside &= (position >= -_SLACK) & (position <= count + _SLACK)
            index = index * count + np.clip(np.nan_to_num(position), 0, count - 1).astype(np.int64)
        return np.where(inside, index, -1)

    def band_names(self, names: list[str]) -> list[str]:
        """One description per band: each name at each level, with the level varying fastest."""
        return [f"{name}, {level}" for name in names for level in self.levels.labels] if self.levels else names


def default_cell_size(bounds: Bounds, side: int = DEFAULT_SIDE) -> float:
    """A round size that gives about `side` cells on the longer side."""
    longest = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    return round_size(longest / side) if longest > 0 else 1.0


def check_size(bounds: Bounds, cell_size: float, layers: int = 1, limit: int = limits.MAX_CELLS) -> None:
    """Refuse a cell size that is unusable, or that gives too many cells, and name one that would fit."""
    if not 0 < cell_size < math.inf:
        raise InputError(f"CELL_SIZE is {cell_size:g}. Give a size above 0, or leave it unset.")
    width, height = max(bounds[2] - bounds[0], cell_size), max(bounds[3] - bounds[1], cell_size)
    smallest = max(math.sqrt(width * height * layers / limit), max(width, height) / limits.MAX_GRID_SIDE)
    remedy = f"Use a CELL_SIZE of {round_size(1.6 * smallest):g} or more, or a smaller area."
    limits.require_within(width / cell_size * height / cell_size * layers, limit, "cells", remedy)
    limits.require_within(max(width, height) / cell_size, limits.MAX_GRID_SIDE, "cells along one side", remedy)
