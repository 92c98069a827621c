"""A zone's volumes over a whole grid, block by block."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..interpolation.overshoot import Overshoot
from ..spatial.grid import Grid, Window
from .columns import Columns, Rock
from .control import WellControl
from .counted import Counted
from .parcels import Parcels, Pieces
from .sums import SUMS, ParcelSums
from .zones import Zone

OVERVIEW_SIDE = 600


@dataclass(frozen=True, eq=False)
class ZoneBlock:
    """The columns of a window's pieces, and their (parcels, quantities) sums."""

    window: Window
    pieces: Pieces
    columns: Columns
    counted: Bools | None
    sums: Floats
    notes: Counter[str]
    tallies: dict[str, Overshoot]

    def spread(self, values: Floats, are_classes: bool = False) -> Floats:
        """Values of the columns as a map of the window."""
        known, pieces = np.where(self.columns.rock.is_known, values, np.nan), self.pieces
        return spread(known[pieces.largest] if are_classes else pieces.averaged(known), pieces.mask)


def spread(values: Floats, mask: Bools) -> Floats:
    """The (..., cells) values at the cells of a mask as maps, with NaN elsewhere."""
    shown = np.full((*values.shape[:-1], *mask.shape), np.nan)
    shown[..., mask] = values
    return shown


def cells_on_faults(zone: Zone, grid: Grid, step: int) -> Bools:
    """Which of every `step`th cell a fault of the top may cross."""
    found = np.zeros((-(-grid.rows // step), -(-grid.cols // step)), dtype=bool)
    if zone.wells and (throws := zone.wells.sampled["top"].faults):
        places = grid.centres(*np.indices(found.shape).reshape(2, -1) * step)
        found.flat[throws.network.within(places, 0.75 * max(grid.dx, grid.dy))[0]] = True
    return found


def highest(depth: Floats, on_faults: Bools) -> int:
    """The flat index of the least depth. A cell on a fault has a top between its two sides', and comes last."""
    is_known = np.isfinite(depth)
    is_clear = is_known & ~on_faults
    return int(np.where(is_clear if is_clear.any() else is_known, depth, np.inf).argmin())


class Overview:
    """A zone on the grid's cells, or on every few of them if they are many, for figures and checks.

    A cell is in the compartment that has most of it, whose number is in `regions`.
    """

    def __init__(self, parcels: Parcels, zone: Zone) -> None:
        domain = self.domain = parcels.domain
        self.zone, self.compartments, self._own = zone, parcels.compartments, parcels.own
        self.control = WellControl.of(zone, domain)
        self.step = math.ceil(max(domain.grid.rows, domain.grid.cols) / OVERVIEW_SIDE)
        shape = -(-domain.grid.rows // self.step), -(-domain.grid.cols // self.step)
        self.rock = Rock(*(np.full(shape, np.nan) for _ in Rock._fields))
        self.areas = np.zeros(shape)  # the m² that each cell stands for
        self.regions = np.full(shape, len(self.compartments) - 1)
        self.counted = np.ones(shape, dtype=bool)

    def paint(self, shown: Floats, window: Window, mask: Bools, values: Floats) -> None:
        """Copy (..., cells) values at the cells of a window's mask into an array of the overview's cells."""
        rows, cols = np.nonzero(mask)
        rows, cols = rows + window.row, cols + window.col
        kept = (rows % self.step == 0) & (cols % self.step == 0)
        shown[..., rows[kept] // self.step, cols[kept] // self.step] = values[..., kept]

    def add(self, block: ZoneBlock) -> None:
        pieces = block.pieces
        self.paint(self.areas, block.window, pieces.mask, pieces.added(pieces.whole) * self.step**2)
        parts = (*block.columns.rock, pieces.compartments, block.counted)
        for whole, part in zip((*self.rock, self.regions, self.counted), parts):
            if part is not None:
                self.paint(whole, block.window, pieces.mask, part[pieces.largest])

    def by_compartment(self) -> Iterator[tuple[str, Overview]]:
        """Each compartment that has fluids and known rock, as a zone of its own. Without any, this under no name."""
        if not self.compartments:
            yield "", self
        for index, item in enumerate(self.compartments):
            if item.fluids and (inside := (self.regions == index) & self.rock.is_known).any():
                part = copy.copy(self)
                part.zone, part.compartments, part._own = replace(self.zone, fluids=item.fluids), (), {}
                part.rock = Rock(*(np.where(inside, values, np.nan) for values in self.rock))
                yield item.name, part

    @property
    def own_fluids(self) -> dict[str, Floats]:
        """The contacts and factors that compartments give each cell."""
        return {name: own[self.regions] for name, own in self._own.items()}

    @property
    def columns(self) -> Columns:
        return self.cut(self.counted)

    def cut(self, counted: Bools | None) -> Columns:
        return Columns.cut(self.rock, self.zone.fluids, self.own_fluids, counted)

    @property
    def water_contact(self) -> Floats:
        """That of each cell. It is infinitely deep where there is none, and infinitely high where all is water."""
        fluids = self.zone.fluids
        if self._own:
            return self._own["owc"][self.regions]
        return np.full(self.areas.shape, fluids.down * np.inf if fluids.owc is None else fluids.owc)

    @property
    def grid(self) -> Grid:
        return self.domain.grid

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The x of each column, and the y of each row."""
        rows, cols = (np.arange(count) * self.step for count in self.areas.shape)
        return self.grid.centres(0 * cols, cols)[:, 0], self.grid.centres(rows, 0 * rows)[:, 1]

    def centres(self, cells: Bools) -> Floats:
        rows, cols = np.nonzero(cells)
        return self.grid.centres(rows * self.step, cols * self.step)

    @cached_property
    def on_faults(self) -> Bools:
        return cells_on_faults(self.zone, self.grid, self.step)

    def crest(self) -> tuple[int, int]:
        """The row and column of the highest top."""
        depth = self.zone.fluids.down * self.rock.top
        row, col = np.unravel_index(highest(depth, self.on_faults), depth.shape)
        return int(row), int(col)


@dataclass(frozen=True, eq=False)
class ZoneVolumes:
    """`sums` is (parcels, quantities). `missing_m2` is the area in the boundary that some property does not cover."""

    overview: Overview
    sums: Floats
    missing_m2: float


def _sum_block(shared: tuple[Zone, Parcels, Counted | None, WellControl | None], window: Window) -> ZoneBlock:
    zone, parcels, closures, control = shared
    pieces = parcels.pieces(window)
    rock, notes, tallies = zone.rock(parcels.domain.grid, window, pieces.mask)
    counted = closures.of(window, pieces)[0] if closures else None
    columns = Columns.cut(pieces.rock(rock), zone.fluids, pieces.picked(parcels.own), counted)
    sums = ParcelSums(pieces, control.far_pieces(window, pieces) if control else None).of(columns.quantities())
    return ZoneBlock(window, pieces, columns, counted, sums, notes, tallies)


def sum_zone(
    zone: Zone, parcels: Parcels, counted: Counted | None, job: Job, on_block: Callable[[ZoneBlock], None] | None = None
) -> ZoneVolumes:
    """Sum a zone's volumes for each parcel. `on_block` sees each block, so that maps can stream to disk."""
    overview = Overview(parcels, zone)
    sums, missing, notes = np.zeros((len(parcels), len(SUMS))), 0.0, Counter[str]()
    tallies: dict[str, Overshoot] = {}
    for block in job.map(_sum_block, (zone, parcels, counted, overview.control), parcels.domain.blocks()):
        sums += block.sums
        missing += float(block.pieces.whole[~block.columns.rock.is_known].sum())
        notes.update(block.notes)
        tallies |= {name: tallies[name] + part if name in tallies else part for name, part in block.tallies.items()}
        overview.add(block)
        if on_block:
            on_block(block)
    job.warn_counted(notes)
    zone.report(tallies, job)
    return ZoneVolumes(overview, sums, missing)
