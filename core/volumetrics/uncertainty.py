"""A zone's volumes in every realization, window by window."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..simulation.summaries import statistics
from ..spatial.grid import Window
from .accumulations import Tested, Witnesses, numbered, water_contacts
from .columns import QUANTITIES, Columns, Rock
from .control import WellControl
from .counted import Counted
from .ensemble import Ensemble, window_side
from .parcels import Parcels
from .ranges import Draws
from .sums import SUMS, ParcelSums
from .zones import Zone


@dataclass(frozen=True, eq=False)
class Study:
    """A zone's realizations, its kriged best estimate, and whether the per-cell summary and the swings are wanted.

    `mapped` is the best estimate on the whole grid, if that is at hand.
    If only tested closures count, `counted` has those of the realizations, and `kriged_counted` the best estimate's.
    """

    ensemble: Ensemble
    kriged: Zone
    draws: Draws
    parcels: Parcels
    control: WellControl | None
    wants_summary: bool
    wants_swings: bool
    mapped: Rock | None = None
    counted: Counted | None = None
    kriged_counted: Counted | None = None

    def of_tested_closures(self, job: Job) -> Study:
        """This study, with the closures that wells have tested in each realization. That takes a pass of its own."""
        mapping, simulating, joining = job.split(1, 20, 3)
        tested, count = Tested.of(self.kriged, self.parcels, None, mapping), self.ensemble.plan.realizations
        regions, drawn = tested.terrain.regions, self.draws.values(self.kriged.fluids, self.parcels.own).get("owc")
        contacts = water_contacts(self.kriged, self.parcels, drawn) + np.zeros((count, 1))
        bits, windows = np.zeros((count, *tested.counted.bits.shape[1:]), np.uint8), self.windows()
        for window, part in zip(windows, simulating.map(_fill_window, (self.ensemble, regions, contacts), windows)):
            bits[:, window.slices[0], window.col // 8 : window.col // 8 + part.shape[-1]] = part
        items = list(zip(bits, contacts))
        for index, part in enumerate(joining.map(_keep_tested, (regions, tested.wells), items)):
            bits[index] = part
        return replace(self, counted=Counted(bits, regions), kriged_counted=tested.counted)

    def rocks(self, window: Window, mask: Bools) -> Iterator[tuple[slice, Rock]]:
        if self.counted is None:
            return self.ensemble.rocks(window, mask)
        whole = self.ensemble.rocks(window, np.ones_like(mask))  # as the closures were found in, noise included
        return ((batch, Rock(*(part[:, mask.ravel()] for part in rock))) for batch, rock in whole)

    def best(self, window: Window, mask: Bools) -> Rock:
        """The best estimate at some cells."""
        if self.mapped is None:
            return self.kriged.rock(self.parcels.domain.grid, window, mask)[0]
        return Rock(*(part[window.slices][mask] for part in self.mapped))

    def windows(self) -> list[Window]:
        """Percentiles need all of a cell's realizations at once, so more realizations make smaller windows."""
        side = window_side(self.ensemble.plan.realizations)
        return [window for block in self.parcels.domain.blocks() for window in block.split(side)]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A window's share of the results.

    `sums` is (parcels, realizations, quantities). `probability` (of hydrocarbons) and `summary` (the `STATISTICS` of
    the main fluid per m²) are of the cells of `mask`. `swings` has, for each uncertain factor, how far the main
    fluid's volume moves in each realization when that factor alone departs from the best estimate.
    """

    window: Window
    mask: Bools
    sums: Floats
    probability: Floats
    summary: Floats | None
    swings: dict[str, Floats]


def simulate_zone(study: Study, job: Job) -> Iterator[Outcomes]:
    return (outcomes for outcomes in job.map(_simulate_window, study, study.windows()) if outcomes)


def _simulate_window(study: Study, window: Window) -> Outcomes | None:
    pieces = study.parcels.pieces(window)
    if not (mask := pieces.mask).any():
        return None
    count, fluids, whole = study.ensemble.plan.realizations, study.kriged.fluids, pieces.whole
    sums, hits = np.zeros((len(study.parcels), count, len(SUMS))), np.zeros(np.count_nonzero(mask))
    per_area = np.empty((count, len(hits)), np.float32) if study.wants_summary else None
    best = pieces.rock(study.best(window, mask)) if study.wants_swings else None
    own = pieces.picked(study.parcels.own)
    kept = study.kriged_counted.of(window, pieces)[0] if study.kriged_counted else None
    base = None if best is None else Columns.cut(best, fluids, own, kept).main_fluid
    summed = ParcelSums(pieces, study.control.far_pieces(window, pieces) if study.control else None)
    swings: dict[str, Floats] = {}
    for batch, of_cells in study.rocks(window, mask):
        rock = study.draws.into(pieces.rock(of_cells), batch, study.kriged.is_water_saturation)
        drawn = pieces.picked(study.draws.values(fluids, study.parcels.own, batch))
        counted = study.counted.of(window, pieces, batch) if study.counted else None
        quantities = Columns.cut(rock, fluids, own | drawn, counted).quantities()
        sums[:, batch], of = summed.of(quantities), dict(zip(QUANTITIES, quantities))
        blanks = np.where(of["area_m2"][0], 0.0, np.nan)
        hits += (of["productive_m2"].sum(axis=0) + blanks)[pieces.largest]
        if per_area is not None:
            per_area[batch] = pieces.averaged(of["free_gas_sm3" if fluids.is_gas else "oil_sm3"] + blanks)
        if best is not None:
            factors = (*study.ensemble.simulated, *study.draws.of_rock)
            alone = [(name, _with(best, rock, name), own) for name in factors]
            for name, varied, levels in alone + [(name, best, own | {name: drawn[name]}) for name in drawn]:
                moved = np.atleast_2d(Columns.cut(varied, fluids, levels, kept).main_fluid - base)
                moved[:, np.isnan(moved[0])] = 0.0
                swings.setdefault(name, np.zeros(count))[batch] = moved @ whole
    return Outcomes(window, mask, sums, hits / count, None if per_area is None else statistics(per_area), swings)


def _fill_window(shared: tuple[Ensemble, Ints, Floats], window: Window) -> Ints:
    """Which cells have rock above the water contact, as (realizations, rows, packed cols)."""
    ensemble, regions, contacts = shared
    own, down = regions[window.slices], ensemble.zone.fluids.down
    filled = np.empty((len(contacts), own.size), dtype=bool)
    for batch, rock in ensemble.rocks(window, np.ones(own.shape, dtype=bool)):
        filled[batch] = (rock.thickness > 0) & (down * rock.top < contacts[batch][:, own.ravel()])
    return np.packbits(filled.reshape(-1, *own.shape), axis=-1)


def _keep_tested(shared: tuple[Ints, Witnesses], realization: tuple[Ints, Floats]) -> Ints:
    (regions, wells), (bits, contacts) = shared, realization
    filled = np.unpackbits(bits, axis=-1, count=regions.shape[1]).view(bool)
    return np.packbits(wells.tested(numbered(filled, regions), contacts), axis=-1)


def _with(best: Rock, realizations: Rock, name: str) -> Rock:
    return best._replace(**{name: getattr(realizations, name)})
