"""A grid as vendor formats see it: values at nodes, counted from the south-west. A node is a cell's centre."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from pyproj import CRS

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.grid_options import bounds_of
from ...spatial.crs import Frame
from ...spatial.grid import BLOCK, Grid, check_size
from ...spatial.raster import Placement, Raster


@dataclass(frozen=True, eq=False)
class Nodes:
    """`values` is (bands, rows, cols), with NaN for a blank. Row 0 and column 0 meet at the node (`x`, `y`).

    Columns step by `dx` along an axis turned `rotation` degrees anticlockwise from east, and rows by `dy` to its left.
    """

    values: Floats
    x: float
    y: float
    dx: float
    dy: float
    rotation: float = 0.0
    names: list[str] = field(default_factory=list)
    is_placed_by_file: bool = True

    @classmethod
    def of(cls, placement: Placement, values: Floats, names: list[str]) -> Nodes | None:
        """From a raster's (bands, rows, cols) values; None if its cells are not rectangles."""
        _, a, b, _, d, e = placement.transform
        if a * e - b * d < 0:  # the usual raster, whose rows run from the north
            values, first_row, b, e = values[:, ::-1], placement.rows - 0.5, -b, -e
        else:
            first_row = 0.5
        dx, dy = math.hypot(a, d), math.hypot(b, e)
        if abs(a * b + d * e) > 1e-9 * dx * dy:
            return None
        x, y = placement.to_map(np.array([0.5, first_row])).tolist()
        return cls(values, x, y, dx, dy, math.degrees(math.atan2(d, a)) % 360, names)

    @property
    def rows(self) -> int:
        return int(self.values.shape[1])

    @property
    def cols(self) -> int:
        return int(self.values.shape[2])

    @property
    def limits(self) -> tuple[float, float, float, float]:
        """The x of the first and last node, then their y, before any rotation."""
        return self.x, self.x + (self.cols - 1) * self.dx, self.y, self.y + (self.rows - 1) * self.dy

    @property
    def is_rotated(self) -> bool:
        """Whether the rotation moves any node by a thousandth of a cell."""
        turn = abs(math.radians((self.rotation + 180) % 360 - 180))
        return turn * max(self.cols * self.dx, self.rows * abs(self.dy)) > 1e-3 * min(self.dx, abs(self.dy))

    def as_raster(self, crs: CRS | None) -> tuple[Placement, Floats]:
        """The cells around the nodes, and their values with the rows turned as rasters have them."""
        angle = math.radians(self.rotation) if self.is_rotated else 0.0
        along, up = np.array([math.cos(angle), math.sin(angle)]), np.array([-math.sin(angle), math.cos(angle)])
        right, down = self.dx * along, -abs(self.dy) * up
        corner = (self.x, self.y) + max(0.0, (self.rows - 1) * self.dy) * up - (right + down) / 2
        x, a, b, y, d, e = (np.array([corner, right, down]).T.ravel() + 0.0).tolist()
        values = self.values[:, ::-1] if self.dy > 0 else self.values
        return Placement((x, a, b, y, d, e), self.cols, self.rows, crs), values


def resampled(placement: Placement, values: Floats, job: Job, cell_size: float | None = None) -> Nodes:
    """A rotated raster on north-up cells: of `cell_size`, or of the shorter side of its own."""
    _, a, b, _, d, e = placement.transform
    if cell_size is None:
        cell_size = float(f"{min(math.hypot(a, d), math.hypot(b, e)):.3g}")
    bounds = bounds_of(placement.outline())
    check_size(bounds, cell_size, len(values), limits.MAX_FILE_CELLS)
    grid = Grid.around(bounds, cell_size)
    job.info(f"The grid is rotated, and is resampled bilinearly to north-up cells of {cell_size:g}.")
    result = np.empty((len(values), grid.rows, grid.cols), dtype=np.float32)
    windows = grid.window.split(2 * BLOCK)
    for done, window in enumerate(windows, 1):
        rows, cols = (index.ravel() for index in np.mgrid[window.slices])
        for band, source in zip(result, values):
            band[rows, cols] = Raster(source, placement).sample(grid.centres(rows, cols), Frame(placement.crs))
        job.progress(done / len(windows))
    return Nodes(result[:, ::-1], grid.x_min + cell_size / 2, grid.bounds[1] + cell_size / 2, cell_size, cell_size)


def checked_counts(source: str, *counts: float) -> list[int]:
    """A header's counts of columns, rows and so on, refused unless they are whole and within the limits."""
    shown = " × ".join(f"{count:.10g}" for count in counts)
    if not all(1 <= count < math.inf and count == int(count) for count in counts):
        raise InputError(f"{source} states a size of {shown}, which no grid has. Export it again.")
    remedy = f"{source} has {shown} nodes. Coarsen it, or convert it to GeoTIFF."
    limits.require_within(math.prod(map(float, counts)), limits.MAX_FILE_CELLS, "cells", remedy)
    limits.require_within(max(counts[:2]), limits.MAX_GRID_SIDE, "cells along one side", remedy)
    return [int(count) for count in counts]


def check_placement(nodes: Nodes, source: str) -> None:
    sizes, position = (nodes.dx, abs(nodes.dy)), (nodes.x, nodes.y, nodes.rotation)
    if not (
        all(1e-12 < size < 1e12 for size in sizes) and all(abs(value) < 1e12 * min(1e3, *sizes) for value in position)
    ):
        raise InputError(
            f"{source} states cells of {nodes.dx:.6g} × {nodes.dy:.6g} from ({nodes.x:.10g}, {nodes.y:.10g}), which "
            "is impossible. Export it again."
        )


def between_limits(values: Floats, x_low: float, x_high: float, y_low: float, y_high: float, source: str) -> Nodes:
    """Nodes from (rows, cols) values and the coordinates of the outermost nodes, as Surfer and ZMAP+ state them."""
    rows, cols = values.shape
    if min(rows, cols) < 2:
        raise InputError(f"{source} has a single row or column, so its cell size is unknown. Export it as GSLIB.")
    return Nodes(values[None], x_low, y_low, (x_high - x_low) / (cols - 1), (y_high - y_low) / (rows - 1))
