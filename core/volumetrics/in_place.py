"""A zone's volumes over a whole grid, block by block."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..interpolation.overshoot import Overshoot
from ..spatial.domain import Domain
from ..spatial.grid import Grid, Window
from .columns import QUANTITIES, Columns, Rock
from .parcels import Parcels
from .zones import Zone

OVERVIEW_SIDE = 600


@dataclass(frozen=True, eq=False)
class ZoneBlock:
    """The columns at the cells of `mask`, the m² of each that count, and (parcels, quantities) sums."""

    window: Window
    mask: Bools
    columns: Columns
    areas: Floats
    sums: Floats
    notes: Counter[str]
    tallies: dict[str, Overshoot]

    def spread(self, values: Floats) -> Floats:
        """Values of the columns as a map of the window."""
        return spread(np.where(self.columns.rock.is_known, values, np.nan), self.mask)


def spread(values: Floats, mask: Bools) -> Floats:
    """The (..., cells) values at the cells of a mask as maps, with NaN elsewhere."""
    shown = np.full((*values.shape[:-1], *mask.shape), np.nan)
    shown[..., mask] = values
    return shown


class Overview:
    """A zone on the grid's cells, or on every few of them if they are many, for figures and checks."""

    def __init__(self, domain: Domain, zone: Zone) -> None:
        self.domain, self.zone = domain, zone
        self.step = math.ceil(max(domain.grid.rows, domain.grid.cols) / OVERVIEW_SIDE)
        shape = -(-domain.grid.rows // self.step), -(-domain.grid.cols // self.step)
        self.rock = Rock(*(np.full(shape, np.nan) for _ in Rock._fields))
        self.areas = np.zeros(shape)  # the m² that each cell stands for

    def paint(self, shown: Floats, window: Window, mask: Bools, values: Floats) -> None:
        """Copy (..., cells) values at the cells of a window's mask into an array of the overview's cells."""
        rows, cols = np.nonzero(mask)
        rows, cols = rows + window.row, cols + window.col
        kept = (rows % self.step == 0) & (cols % self.step == 0)
        shown[..., rows[kept] // self.step, cols[kept] // self.step] = values[..., kept]

    def add(self, block: ZoneBlock) -> None:
        for whole, part in zip((self.areas, *self.rock), (block.areas * self.step**2, *block.columns.rock)):
            self.paint(whole, block.window, block.mask, part)

    @property
    def columns(self) -> Columns:
        return Columns.cut(self.rock, self.zone.fluids)

    @property
    def grid(self) -> Grid:
        return self.domain.grid

    def centres(self, cells: Bools) -> Floats:
        rows, cols = np.nonzero(cells)
        return self.grid.centres(rows * self.step, cols * self.step)

    def crest(self) -> tuple[int, int]:
        """The row and column of the highest top."""
        row, col = np.unravel_index(np.nanargmin(self.zone.fluids.down * self.rock.top), self.areas.shape)
        return int(row), int(col)


@dataclass(frozen=True, eq=False)
class ZoneVolumes:
    """`sums` is (parcels, quantities). `missing_m2` is the area in the boundary that some property does not cover."""

    overview: Overview
    sums: Floats
    missing_m2: float


def _sum_block(shared: tuple[Zone, Parcels], window: Window) -> ZoneBlock:
    zone, parcels = shared
    mask, areas = parcels.areas(window)
    rock, notes, tallies = zone.rock(parcels.domain.grid, window, mask)
    columns = Columns.cut(rock, zone.fluids)
    return ZoneBlock(window, mask, columns, areas[0].toarray()[0], areas @ columns.quantities().T, notes, tallies)


def sum_zone(
    zone: Zone, parcels: Parcels, job: Job, on_block: Callable[[ZoneBlock], None] | None = None
) -> ZoneVolumes:
    """Sum a zone's volumes for each parcel. `on_block` sees each block, so that maps can stream to disk."""
    overview = Overview(parcels.domain, zone)
    sums, missing, notes = np.zeros((len(parcels), len(QUANTITIES))), 0.0, Counter[str]()
    tallies: dict[str, Overshoot] = {}
    for block in job.map(_sum_block, (zone, parcels), parcels.domain.blocks()):
        sums += block.sums
        missing += float(block.areas[~block.columns.rock.is_known].sum())
        notes.update(block.notes)
        tallies |= {name: tallies[name] + part if name in tallies else part for name, part in block.tallies.items()}
        overview.add(block)
        if on_block:
            on_block(block)
    job.warn_counted(notes)
    zone.report(tallies, job)
    return ZoneVolumes(overview, sums, missing)
