"""Where the traps that hold a zone's largest accumulations spill."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from .accumulations import Terrain, numbered
from .in_place import Overview, highest
from .traps.basins import find_basins
from .traps.closures import spill_levels
from .traps.remarks import EDGE, SADDLE, SEALED
from .traps.roof import Roof, shut_between
from .traps.selection import reliefs, usual_relief

OPEN = "no closure"
_MOST, _LEAST_SHARE = 6, 0.01  # of the hydrocarbons


@dataclass(frozen=True, eq=False)
class Spill:
    """The trap of one accumulation. Levels grow downward, and `cells` are those of the overview that it closes.

    One that is `OPEN` rises to the edge of the map. It has no `level`, and neither it nor a `SEALED` one has a `place`.
    """

    limit: str
    share: float
    crest: float
    contact: float
    level: float = np.nan
    place: Floats | None = None
    cells: Bools | None = None


def find_spills(view: Overview, terrain: Terrain, job: Job) -> list[Spill]:
    """From the accumulation with the most hydrocarbons. Compartments' edges seal, and so does a pinch-out.

    The terrain is on the overview's cells.
    """
    depth, regions, is_rock = terrain.depth, terrain.regions, terrain.is_rock
    numbers = numbered(terrain.filled, regions)
    pores = np.bincount(numbers.ravel(), np.nan_to_num(view.columns.hcpv * view.areas).ravel())
    pores[0] = 0.0
    if not pores.any() or min(depth.shape) < 3:
        return []
    roof = Roof.of(depth, shut_between(regions), np.pad(np.isfinite(depth) & ~is_rock, 1))
    basins = find_basins(roof, job.quiet())
    relief, least = reliefs(roof, basins, levels := spill_levels(roof, basins)), usual_relief(roof)
    of_basin = np.pad(numbers, 1).ravel()[basins.crest]
    found = []
    for own in np.argsort(-pores, kind="stable")[: min(_MOST, np.count_nonzero(pores >= _LEAST_SHARE * pores.sum()))]:
        contact = float(terrain.contacts[regions[numbers == own][0]])
        share = float(pores[own] / pores.sum())
        top = float(depth.flat[highest(np.where(numbers == own, depth, np.inf), view.on_faults)])
        # A lesser crest that joins a higher one above the contact is no trap of its own.
        is_trap = (of_basin == own) & (relief >= least) & ((basins.into == 0) | (basins.level >= contact))
        if not is_trap.any():
            found.append(Spill(OPEN, share, top, contact))
            continue
        basin = int(np.where(is_trap, relief, 0.0).argmax())
        crest, level = roof.places(basins.crest[basin]), float(levels[basin])
        if basins.into[basin] == basin:
            found.append(Spill(SEALED, share, top, contact))
            continue
        cell = max(basins.far[basin], basins.near[basin], key=lambda end: roof.depth.flat[end])
        rows, cols = roof.places(np.array([cell]))
        place, closed = view.grid.centres(rows * view.step, cols * view.step)[0], numbered(depth < level, regions)
        limit = EDGE if roof.is_on_edge(cell) else SADDLE
        found.append(Spill(limit, share, top, contact, level, place, closed == closed[crest]))
    return found
