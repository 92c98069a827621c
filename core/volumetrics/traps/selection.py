"""Which crests of a surface are worth calling closures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import limits
from ...arrays import Bools, Floats
from ...execution import Job
from ...spatial.grid import round_size
from ...wording import counted, number
from .basins import Basins, find_basins
from .closures import Closures, find_closures, spill_levels
from .measures import measure
from .roof import Roof, Structure

_OF_NOISE = 250  # crests that are kept of a surface that has too many
_MOST_MEASURED = 4 * limits.MAX_CRESTS
_FEW_CELLS, _SPECK = 10, 1 / 5000  # of the grid. A smaller closure is mostly the staircase of a fault or of a contour.


@dataclass(frozen=True)
class Least:
    """The relief and the m² that a closure must have. What is unset follows from the surface."""

    relief: float | None = None
    area: float | None = None


def usual_relief(roof: Roof) -> float:
    """One unit of depth, or less on a surface that spans under a hundred."""
    known = np.isfinite(roof.depth)
    span = roof.depth.max(where=known, initial=-np.inf) - roof.depth.min(where=known, initial=np.inf)
    return min(1.0, round_size(span / 100)) if span > 0 else 1.0


def reliefs(roof: Roof, basins: Basins, levels: Floats) -> Floats:
    """How far each basin's crest stands above its level. The outside has none, nor has a flat block that is sealed."""
    found = np.append(0.0, levels[1:] - roof.depth.ravel()[basins.crest[1:]])
    found[1:][found[1:] <= np.spacing(np.abs(levels[1:]))] = 0.0
    return found


def _leaving(most: int, relief: Floats) -> float:
    """A relief of two digits that at most so many crests have."""
    next_best = np.partition(relief, -most - 1)[-most - 1]
    digit = 10 ** (np.floor(np.log10(next_best)) - 1)
    return float(f"{(np.floor(next_best / digit + 1e-6) + 1) * digit:.3g}")


def select_closures(structure: Structure, least: Least, job: Job) -> Closures:
    roof, unit, grid = structure.roof, structure.fluids.unit, structure.domain.grid
    draining, measuring = job.split(4, 1)
    basins = find_basins(roof, draining)
    job.check()
    relief = reliefs(roof, basins, levels := spill_levels(roof, basins, structure.floor))
    job.check()
    first = lowest = usual_relief(roof) if least.relief is None else least.relief
    cell = grid.dx * grid.dy * structure.domain.frame.metres_per_unit**2
    area = least.area
    if area is None:
        area = 0.0 if least.relief == 0 else cell * min(_FEW_CELLS, int(_SPECK * grid.cells))
    is_kept = (relief >= lowest) & (relief > 0)

    def limit(most: int, left: int) -> None:
        """If over `most` crests are kept, keep about `left`. A relief that was given, or that all have, is refused."""
        nonlocal lowest
        if (count := np.count_nonzero(is_kept)) > most:
            lowest = _leaving(left if least.relief is None else limits.MAX_CRESTS, relief[is_kept])
            is_kept[relief < lowest] = False
            if least.relief is not None or not is_kept.any():
                remedy = f"Use a MIN_RELIEF of {lowest:g} or more, clip the surface, or smooth it if it is noisy."
                limits.require_within(count, limits.MAX_CRESTS, "crests", remedy)

    if area > 0:
        limit(_MOST_MEASURED, _MOST_MEASURED)
        is_kept = _as_large(find_closures(roof, basins, levels, is_kept), basins, area, structure, measuring)
    limit(limits.MAX_CRESTS if lowest == first else _OF_NOISE, _OF_NOISE)
    if lowest > first:
        job.warn(
            f"The top has very many crests, so MIN_RELIEF is raised from {first:g} to {lowest:g} {unit}. Set it to see "
            "more, or smooth the surface if it is noisy."
        )
    if lesser := np.count_nonzero(relief) - np.count_nonzero(is_kept):
        job.info(
            f"MIN_RELIEF is {lowest:g} {unit} and MIN_AREA is {number(area)} m², which leaves out "
            f"{counted(lesser, 'crest')}. Their rock counts in any closure that holds them."
        )
    return find_closures(roof, basins, levels, is_kept)


def _as_large(closures: Closures, basins: Basins, area: float, structure: Structure, job: Job) -> Bools:
    """Which basins have grown to this area when they join a higher one, and those that they join."""
    is_large = measure(closures, None, np.inf, structure.domain, job).area >= area * (1 - 1e-9)
    found, is_kept = basins.of_cell.ravel()[closures.crest[is_large]], np.zeros(len(basins.into), dtype=bool)
    while len(found):
        is_kept[found] = True
        found = basins.into[found][~is_kept[basins.into[found]]]
    is_kept[0] = False
    return is_kept
