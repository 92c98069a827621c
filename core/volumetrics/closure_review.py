"""What the log says of a zone's separate closures: who has tested each, and whether it can hold its contact."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Ints
from ..execution import Job
from ..wording import counted, listed, number
from .accumulations import Terrain, Witnesses, numbered
from .in_place import Overview, cells_on_faults, highest
from .traps.basins import find_basins
from .traps.closures import spill_levels
from .traps.roof import Roof, shut_between
from .traps.selection import reliefs, usual_relief

_MOST_LISTED = 10
_SPECK, _UNTESTED_TO_WARN = 0.001, 0.1  # of the hydrocarbons


def review_closures(view: Overview, terrain: Terrain, wells: Witnesses | None, only_tested: bool, job: Job) -> None:
    if len(terrain.contacts) == 1 and np.isinf(terrain.contacts[0]) and not only_tested:
        return
    numbers, every = numbered(terrain.filled, terrain.regions), view.step // terrain.step
    columns = view.cut(None)
    rock, pores = (
        np.bincount(numbers[::every, ::every].ravel(), np.nan_to_num(values * view.areas).ravel(), numbers.max() + 1)
        for values in ((columns.gas_leg + columns.oil_leg) * view.zone.fluids.metres, columns.hcpv)
    )
    pores[0] = 0.0
    ranked = np.argsort(-pores, kind="stable")[: np.count_nonzero(pores)]
    if not len(ranked):
        return
    of_well = wells.accumulations(numbers, terrain.contacts) if wells else np.zeros(0, np.int64)
    untested = np.setdiff1d(ranked, of_well)
    rough = "about " * (view.step > 1 or bool(view.compartments))
    sizable = ranked[: max(1, np.count_nonzero(pores >= _SPECK * pores.sum()))]
    specks = f", and {counted(len(ranked) - len(sizable), 'speck')}" * (len(ranked) > len(sizable))
    job.info(f"Above the water contact the zone has {counted(len(sizable), 'closure', 'separate closures')}{specks}.")
    boxes = ndimage.find_objects(numbers)
    on_faults = view.on_faults if every == 1 else cells_on_faults(view.zone, terrain.grid, terrain.step)
    for rank, own in enumerate(sizable[:_MOST_LISTED], 1):
        box = boxes[own - 1]
        depth = np.where(numbers[box] == own, terrain.depth[box], np.inf)
        crest = tuple(
            np.add(np.unravel_index(highest(depth, on_faults[box]), depth.shape), [box[0].start, box[1].start])
        )
        where = f", in {view.compartments[terrain.regions[crest]].name}," if view.compartments else ""
        verdict = ""
        if wells:
            verdict = f" It is tested by {listed(wells.names[of_well == own], 5)}."
            verdict = " It is untested: no well has hydrocarbons in it." if own in untested else verdict
        job.info(
            f"Closure {rank}{where} has its crest at {number(view.zone.fluids.down * terrain.depth[crest], 5)} "
            f"{_place(terrain, *crest)}, and {rough}{number(rock[own])} m³ of rock.{verdict}"
        )
    if len(rest := ranked[min(len(sizable), _MOST_LISTED) :]):
        job.info(f"The rest have {number(rock[rest].sum())} m³ of rock in all.")
    if wells and len(untested):
        share = pores[untested].sum() / pores.sum()
        said = f"{100 * share:.3g} % of the hydrocarbons, in {counted(len(untested), 'untested closure')}"
        if only_tested:
            (job.warn if len(untested) == len(ranked) else job.info)(f"CLOSURES leaves out {said}.")
        else:
            say = job.warn if share > _UNTESTED_TO_WARN else job.info
            say(f"The volume includes {said}. To count only the tested ones, set CLOSURES.")
    listing = enumerate(sizable[:_MOST_LISTED].tolist(), 1)
    ranks = {own: rank for rank, own in listing if not (only_tested and own in untested)}
    _review_spills(view, terrain, numbers, ranks, job)


def _place(terrain: Terrain, row: Ints | int, col: Ints | int) -> str:
    x, y = terrain.grid.centres(np.array([row]) * terrain.step, np.array([col]) * terrain.step)[0]
    return f"(x {x:.7g}, y {y:.7g})"


def _review_spills(view: Overview, terrain: Terrain, numbers: Ints, ranks: dict[int, int], job: Job) -> None:
    """Warn of each accumulation that lies in a trap which spills above its contact. Compartments' edges seal."""
    is_known = np.isfinite(terrain.depth)
    on_edge = ~ndimage.binary_erosion(is_known) & np.isfinite(terrain.contacts[terrain.regions])
    if not (open_ones := set(np.unique(numbers[on_edge]).tolist()) & ranks.keys()):
        return
    roof = Roof.of(terrain.depth, shut_between(terrain.regions), np.pad(is_known & ~terrain.is_rock, 1))
    basins = find_basins(roof, job)
    relief = reliefs(roof, basins, levels := spill_levels(roof, basins))
    # The crests that spill straight to the outside are those of the outermost closures.
    outermost = np.flatnonzero((basins.into == 0) & (relief >= usual_relief(roof)))
    outermost = outermost[np.argsort(-relief[outermost], kind="stable")]
    down = view.zone.fluids.down
    for basin in outermost.tolist():
        crest = roof.places(basins.crest[basin])
        own, contact = int(numbers[crest]), terrain.contacts[terrain.regions[crest]]
        if own not in open_ones or levels[basin] >= contact:
            continue
        open_ones.remove(own)
        cell = max(basins.far[basin], basins.near[basin], key=lambda end: roof.depth.flat[end])
        ending = (
            "That is on the edge of the map, which cannot show that the trap holds more"
            if roof.is_on_edge(cell)
            else "Unless a fault or a change of rock seals it, the trap cannot hold hydrocarbons below that"
        )
        job.warn(
            f"The water contact ({down * contact:g}) lies {number(contact - levels[basin], 3)} {view.zone.fluids.unit} "
            f"below the spill point of closure {ranks[own]}, which is at {number(down * levels[basin], 5)} "
            f"{_place(terrain, *roof.places(cell))}. {ending}. The volume is summed down to the contact."
        )
