"""The size of each closure: its area and rock, its outline, and how they grow with depth.

With a the area of a cell, and t and b the depths of its top and base, the rock above a level L in a closure is
Σ a·(L − t) over its cells with t < L, less Σ a·(L − b) over those with b < L. So the sums of a and a·z over the tops
and the bases that each closure holds, and its descendants do not, give every closure's volume in one pass.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ...arrays import Bools, Floats, Ints
from ...execution import Job
from ...spatial.domain import Domain
from ...spatial.grid import Window
from .basins import tiles
from .closures import NONE, Closures
from .roof import EAST, SOUTH
from .tracing import side_count, traced

LEVELS = 41  # of a curve
# What all the outlines together may cost. Nested closures of a large or a noisy surface are traced on fewer cells.
_CELLS, _VERTICES = 200_000_000, 1_500_000
_CLEAR = 0.01  # of the way between two cells, which an outline keeps from both


@dataclass(frozen=True, eq=False)
class Sizes:
    """`of_cell` has the smallest closure of each cell of the roof. The rest is (closures,), in m² and m² × depth.

    `filled_area` and `filled_rock` are above the contact, and `blank_area` lacks a top or a base.
    """

    of_cell: Ints
    area: Floats
    rock: Floats
    filled_area: Floats
    filled_rock: Floats
    blank_area: Floats


def measure(closures: Closures, floor: Floats | None, contact: float, domain: Domain, job: Job) -> Sizes:
    """`floor` is the base's depth on the roof's cells. `contact` is a depth, and may be infinite."""
    of_cell, sums = np.empty(closures.roof.depth.shape, np.int32), np.zeros((7, len(closures)))
    windows = tiles(closures.roof)
    for window, (own, part) in zip(windows, job.map(_measure_tile, (closures, floor, contact, domain), windows)):
        of_cell[window.slices] = own
        sums += part
    area, columns, moments, filled_area, filled_columns, filled_moments, blank_area = closures.totals(sums)
    rock = np.maximum(closures.spill * columns - moments, 0.0)
    filled_rock = np.maximum(np.minimum(closures.spill, contact) * filled_columns - filled_moments, 0.0)
    return Sizes(of_cell, area, rock, filled_area, np.where(contact < closures.spill, filled_rock, rock), blank_area)


def _measure_tile(shared: tuple[Closures, Floats | None, float, Domain], window: Window) -> tuple[Ints, Floats]:
    closures, floor, contact, domain = shared
    of_cell, roof = closures.of_cells(window), closures.roof
    if not (inside := of_cell != NONE).any():
        return of_cell, np.zeros((7, len(closures)))
    own, top = of_cell[inside], roof.depth[window.slices][inside]
    whole = domain.cell_areas_m2(Window(window.row - 1, window.col - 1, window.rows, window.cols))[inside]
    area = whole * ~roof.holes[window.slices][inside]

    def added(owners: Ints, *values: Floats) -> Floats:
        return np.array([np.bincount(owners + 1, part, len(closures) + 1)[1:] for part in values])

    solid = area if floor is None else area * ~np.isnan(floor[window.slices][inside])
    above = top < contact
    sums = added(own, area, solid, solid * top, area * above, solid * above, solid * above * top, whole - solid)
    if floor is not None:
        base = np.fmax(floor[window.slices][inside], top)
        sums[1:3] -= added(closures.holding(own, base), solid, solid * base)
        sums[4:6] -= added(own, solid * (base < contact), solid * (base < contact) * base)
    return of_cell, sums


class Shape(NamedTuple):
    """A closure's polygons, traced on every `step`th cell, and (3, `LEVELS`) depths with the area and rock above."""

    outline: Any
    step: int
    curves: Floats


def shapes(closures: Closures, sizes: Sizes, floor: Floats | None, domain: Domain, job: Job) -> list[Shape]:
    boxes = np.full((len(closures), 4), np.iinfo(np.int32).max)  # the first row and column, and minus the ends
    for index, found in enumerate(ndimage.find_objects(sizes.of_cell + 1)):
        if found:
            boxes[index] = found[0].start, found[1].start, -found[0].stop, -found[1].stop
    for index in np.flatnonzero(closures.parent != NONE)[::-1]:
        boxes[closures.parent[index]] = np.minimum(boxes[closures.parent[index]], boxes[index])
    windows = [Window(row, col, -south - row, -east - col) for row, col, south, east in boxes.tolist()]
    total = sum(window.rows + window.cols for window in windows)
    items = [(index, window, (window.rows + window.cols) / total) for index, window in enumerate(windows)]
    return list(job.map(_shape, (closures, sizes, floor, domain), items))


def _shape(shared: tuple[Closures, Sizes, Floats | None, Domain], item: tuple[int, Window, float]) -> Shape:
    (closures, sizes, floor, domain), (index, window, share) = shared, item
    roof, spill, grid = closures.roof, closures.spill[index], domain.grid
    crest = divmod(int(closures.crest[index]), roof.depth.shape[1])

    def sampled(step: int) -> tuple[Ints, Ints, Any, Bools]:
        """Every so many rows and columns, through the crest and to beyond the closure."""
        rows, cols = (
            np.arange(start - step + (through - start) % step, start + count + step, step)
            for start, count, through in zip(window[:2], window[2:], crest)
        )
        cells = np.s_[rows[1] : rows[-1] : step, cols[1] : cols[-1] : step]
        return rows, cols, cells, (sizes.of_cell[cells] >= index) & (sizes.of_cell[cells] < closures.end[index])

    step = math.ceil((window.rows * window.cols / (share * _CELLS)) ** 0.5)
    rows, cols, cells, inside = sampled(step)
    is_solid = inside & ~roof.holes[cells]
    curves = _curves(
        roof.depth[cells][is_solid], None if floor is None else floor[cells][is_solid], roof.depth[crest], spill
    )
    curves[1:] *= np.array([[sizes.area[index]], [sizes.rock[index]]]) / np.maximum(curves[1:, -1:], 1e-300)
    while (excess := side_count(inside) / max(share * _VERTICES, 64)) > 1:
        rows, cols, cells, inside = sampled(step := math.ceil(step * excess**0.5))

    def place(*ends: Ints) -> Floats:
        """On the spill level's contour, or half way where a fault or a step in the sampling ends the closure."""
        here, there = (np.array([rows[end // len(cols)], cols[end % len(cols)]]) for end in ends)
        there = np.clip(there, 0, np.array(roof.depth.shape)[:, None] - 1)
        high, low = roof.depth[tuple(here)], roof.depth[tuple(there)]
        is_shut = roof.shut[tuple(np.minimum(here, there))] & np.where(here[0] == there[0], EAST, SOUTH) > 0
        on_contour = (low >= spill) & np.isfinite(low) & ~is_shut
        along = np.divide(spill - high, low - high, out=np.full(len(low), 0.5), where=on_contour)
        return grid.centres(*(here - 1 + np.clip(along, _CLEAR, 1 - _CLEAR) * (there - here)))

    return Shape(traced(np.pad(inside, 1), place), step, curves)


def _curves(top: Floats, base: Floats | None, crest: float, spill: float) -> Floats:
    """Levels from the crest to the spill, how many cells are above each, and the sum of their heights of rock."""
    levels = np.linspace(crest, spill, LEVELS)

    def above(depths: Floats) -> Floats:
        slots = np.searchsorted(levels, depths, "right")
        counts, sums = (np.bincount(slots, part, LEVELS + 1)[:-1].cumsum() for part in (None, depths - crest))
        return np.array([counts, (levels - crest) * counts - sums])

    counts, heights = above(top)
    if base is not None:
        heights -= above(np.fmax(base, top))[1]
    return np.array([levels, counts, np.maximum(heights, 0.0)])
