"""A zone's volumes in every realization, window by window."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..simulation.summaries import statistics
from ..spatial.grid import Window
from .columns import QUANTITIES, Columns, Rock
from .ensemble import Ensemble
from .parcels import Parcels
from .ranges import Draws
from .zones import Zone

_WINDOW_VALUES = 1 << 22  # cells times realizations, or times wells


@dataclass(frozen=True, eq=False)
class Study:
    """A zone's realizations, its kriged best estimate, and whether the per-cell summary and the swings are wanted."""

    ensemble: Ensemble
    kriged: Zone
    draws: Draws
    parcels: Parcels
    wants_summary: bool
    wants_swings: bool

    def windows(self) -> list[Window]:
        """Percentiles need all of a cell's realizations at once, so more realizations make smaller windows."""
        depth = max(self.ensemble.plan.realizations, *map(len, self.ensemble.zone.sampled.values()))
        side = next((side for side in (64, 32) if side * side * depth <= _WINDOW_VALUES), 16)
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
    sums, hits = np.zeros((len(study.parcels), count, len(QUANTITIES))), np.zeros(np.count_nonzero(mask))
    per_area = np.empty((count, len(hits)), np.float32) if study.wants_summary else None
    best = pieces.rock(study.kriged.rock(study.parcels.domain.grid, window, mask)[0]) if study.wants_swings else None
    own = pieces.picked(study.parcels.own)
    swings: dict[str, Floats] = {}
    for batch, of_cells in study.ensemble.rocks(window, mask):
        rock, drawn = pieces.rock(of_cells), pieces.picked(study.draws.values(fluids, study.parcels.own, batch))
        columns = Columns.cut(rock, fluids, own | drawn)
        for position, quantity in enumerate(columns.quantities()):
            sums[:, batch, position] = pieces.areas @ quantity.T
        hits += np.where(of_cells.is_known[0], (columns.hcpv[:, pieces.largest] > 0).sum(axis=0), np.nan)
        if per_area is not None:
            per_area[batch] = pieces.averaged(columns.main_fluid)
        if best is not None:
            alone = {name: Columns.cut(_with(best, rock, name), fluids, own) for name in study.ensemble.simulated}
            alone.update({name: Columns.cut(best, fluids, own | {name: values}) for name, values in drawn.items()})
            base = Columns.cut(best, fluids, own).main_fluid
            for name, varied in alone.items():
                moved = np.nansum((varied.main_fluid - base) * whole, axis=-1)
                swings.setdefault(name, np.zeros(count))[batch] = moved
    return Outcomes(window, mask, sums, hits / count, None if per_area is None else statistics(per_area), swings)


def _with(best: Rock, realizations: Rock, name: str) -> Rock:
    return best._replace(**{name: getattr(realizations, name)})
