"""A top surface as the cells that fluids rise through, and the links between them that are shut."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from ...spatial.cover import crossings
from ...spatial.domain import Domain
from ...spatial.faults.network import Network
from ...spatial.faults.trace import End
from ...spatial.grid import Grid
from ..fluids import Fluids

EAST, SOUTH = 1, 2  # the bits of `Roof.shut`
OUTSIDE, WALL = -np.inf, np.inf
_BLANK_MARGIN = 2.0  # cells from a fault, within which a blank is its gap and not the edge of the data
_BATCH = 50_000
_NUDGE = np.array([0.8191725, 0.5735473]) * 1e-5  # of a cell, so that no fault runs through a centre


@dataclass(frozen=True, eq=False)
class Roof:
    """The grid's cells, within a frame of one more cell on each side. Cells are linked by their sides.

    `depth` grows downward. It is `OUTSIDE` beyond the data, which takes all that reaches it, and `WALL` where nothing
    can go. `shut` marks the links to a cell's east and south that are sealed. `holes` are blanks among the data: they
    have the depth of the nearest cell, so that they neither seal nor leak.
    """

    depth: Floats
    shut: Ints
    holes: Bools

    @classmethod
    def of(cls, depth: Floats, shut: Ints | None = None, walls: Bools | None = None) -> Roof:
        """`depth` has NaN for blanks. `shut` and `walls` have the frame."""
        depth = np.pad(depth, 1, constant_values=np.nan)
        shut = np.zeros(depth.shape, np.uint8) if shut is None else shut
        holes = np.isnan(depth)
        if walls is not None:
            depth[walls], holes[walls] = WALL, False
        patches = ndimage.label(holes, np.ones((3, 3)))[0]
        outside = patches == patches[0, 0]
        del patches
        holes &= ~outside
        if holes.any() and np.isfinite(depth).any():
            nearest = ndimage.distance_transform_edt(~np.isfinite(depth), return_distances=False, return_indices=True)
            depth[holes] = depth[nearest[0][holes], nearest[1][holes]]
        depth[outside | np.isnan(depth)] = OUTSIDE
        return cls(depth, shut, holes)

    def beside(self, cell: int) -> list[int]:
        """The flat indices of the cells that one is linked to."""
        shut, cols = self.shut.ravel(), self.depth.shape[1]
        links = ((1, cell, EAST), (cols, cell, SOUTH), (-1, cell - 1, EAST), (-cols, cell - cols, SOUTH))
        return [cell + step for step, owner, side in links if not shut[owner] & side]

    def is_on_edge(self, cell: int) -> bool:
        return any(self.depth.flat[other] == OUTSIDE for other in self.beside(cell))

    def places(self, cells: Ints) -> tuple[Ints, Ints]:
        """The rows and columns on the grid of flat indices."""
        rows, cols = np.divmod(cells, self.depth.shape[1])
        return rows - 1, cols - 1


@dataclass(frozen=True, eq=False)
class Structure:
    """A reservoir's top as a `roof`, with its base's depth on the same cells, if that is known.

    Of `fluids`, the direction, the unit and the water contact count.
    """

    domain: Domain
    roof: Roof
    floor: Floats | None
    fluids: Fluids


def shut_between(regions: Ints) -> Ints:
    """The links between cells of different regions."""
    regions = np.pad(regions, 1, mode="edge")
    shut = np.zeros(regions.shape, np.uint8)
    shut[:, :-1][regions[:, :-1] != regions[:, 1:]] |= EAST
    shut[:-1][regions[:-1] != regions[1:]] |= SOUTH
    return shut


def sealed_by(faults: Network, grid: Grid, blanks: Bools) -> tuple[Ints, Bools]:
    """The links that a network of faults crosses, and the walls: cells in a fault's gap, and blanks along a fault."""
    shape = grid.rows + 2, grid.cols + 2
    first, last = (
        np.column_stack([(grid.y_max - ends[:, 1]) / grid.dy, (ends[:, 0] - grid.x_min) / grid.dx]) + 0.5 + _NUDGE
        for ends in (faults.first, faults.last)
    )
    shut = np.zeros(shape, np.uint8)
    for axis, side in enumerate((EAST, SOUTH)):
        segment, along = crossings(first[:, axis], last[:, axis], shape[axis] - 1)
        met = first[segment] + along[:, None] * (last - first)[segment]
        met[:, axis] += 0.5  # it is a whole number, but for rounding
        cells = np.floor(met[((met >= 0) & (met < shape)).all(axis=1)]).astype(np.int64)
        shut[cells[:, 0], cells[:, 1]] |= side
    walls, margin = np.zeros(shape, dtype=bool), _BLANK_MARGIN * max(grid.dx, grid.dy)
    reach = int((faults.widest + margin) / min(grid.dx, grid.dy)) + 2
    near = ndimage.maximum_filter(shut, 2 * reach + 1)[1:-1, 1:-1] > 0
    tips = np.array([trace.xy[[0, -1]] for trace in faults.traces])
    tips[np.array([[end != End.FREE for end in trace.ends] for trace in faults.traces])] = np.inf
    for cells, width in ((near & blanks, margin), (near & ~blanks & (faults.widest > 0), 0.0)):
        rows, cols = np.nonzero(cells)
        for start in range(0, len(rows), _BATCH):
            checkpoint()
            inside, owner, nearest = faults.within(grid.centres(rows[start:][:_BATCH], cols[start:][:_BATCH]), width)
            is_past_tip = (np.linalg.norm(tips[owner] - nearest[:, None, :2], axis=2) < 1e-6 * grid.dx).any(axis=1)
            inside = start + inside[~is_past_tip]
            walls[rows[inside] + 1, cols[inside] + 1] = True
    return shut, walls
