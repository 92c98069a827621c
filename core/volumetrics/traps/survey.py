"""Every trap of a surface as tables and shapes, and what the user must hear of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints, Texts
from ...execution import Job
from ...spatial.cover import rings_of
from ...spatial.domain import Domain
from ...spatial.grid import Grid
from ...wording import listed
from .closures import NONE, Closures
from .measures import LEVELS, Shape, Sizes, measure, shapes
from .remarks import EDGE, SADDLE, SEALED, describe, describe_filling
from .roof import Structure
from .selection import Least, select_closures


@dataclass(frozen=True, eq=False)
class Traps:
    """`table`, `outlines` and `spill_points` have a row for each closure, from the largest. `curves` has `LEVELS`."""

    table: pd.DataFrame
    outlines: list[Any]
    spill_points: Floats
    curves: pd.DataFrame


def survey(structure: Structure, least: Least, wells: tuple[Floats, Texts] | None, job: Job) -> Traps:
    """`wells` are (n, 2) places and their names."""
    domain, fluids, floor = structure.domain, structure.fluids, structure.floor
    finding, measuring, tracing = job.split(4, 1, 2)
    closures = select_closures(structure, least, finding)
    contact = np.inf if fluids.owc is None else fluids.down * fluids.owc
    sizes = measure(closures, floor, contact, domain, measuring)
    drawn = shapes(closures, sizes, floor, domain, tracing)
    order = np.argsort(-sizes.rock.astype(np.float32), kind="stable")  # so a parent stays before its children
    numbers = np.argsort(order).astype(np.int64) + 1
    spills = [_spill_point(closures, index, shape, domain) for index, shape in enumerate(job.checked(drawn))]
    table = _table(closures, sizes, numbers, np.array([kind for _, kind in spills], object), structure)
    if wells is not None:
        table = table.assign(**_wells_in(closures, sizes, domain.grid, *wells, job))
    table = table.iloc[order].reset_index(drop=True)
    describe(table, fluids, job)
    if fluids.owc is not None:
        is_separate = (closures.formed < contact) & ((contact <= closures.spill) | (closures.parent == NONE))
        describe_filling(table[is_separate[order]], fluids, job)
    if len(blank := np.sort(numbers[sizes.blank_area > 0])):
        job.warn(f"These closures have cells with no top or no base, which count for no rock: {listed(blank)}.")
    if len(coarse := np.sort(numbers[np.array([shape.step > 1 for shape in drawn], bool)])):
        job.info(
            f"The outlines of these closures are drawn from a sample of their cells: {listed(coarse)}. "
            "Their depths, areas and volumes count every cell."
        )
    levels, areas, rocks = np.hstack([np.zeros((3, 0)), *(drawn[index].curves for index in order)])
    curves = {"level": fluids.down * levels, "area_m2": areas, "grv_m3": fluids.metres * rocks}
    return Traps(
        table,
        [drawn[index].outline for index in order],
        np.array([spills[index][0] for index in order]).reshape(-1, 2),
        pd.DataFrame({"closure": np.repeat(numbers[order], LEVELS), **curves}),
    )


def _table(closures: Closures, sizes: Sizes, numbers: Ints, kinds: Texts, structure: Structure) -> pd.DataFrame:
    fluids, crests = structure.fluids, structure.domain.grid.centres(*closures.roof.places(closures.crest))
    columns = {
        "closure": numbers,
        "crest": fluids.down * closures.crest_depth,
        "spill": fluids.down * closures.spill,
        "relief": closures.spill - closures.crest_depth,
        "area_m2": sizes.area,
        "grv_m3": sizes.rock * fluids.metres,
        "parent": pd.arrays.IntegerArray(numbers[closures.parent], closures.parent == NONE),
        "spills_into": pd.arrays.IntegerArray(numbers[closures.target], closures.target == NONE),
        "limit": kinds,
        "edge": (kinds == EDGE).astype(np.int64),
        "crest_x": crests[:, 0],
        "crest_y": crests[:, 1],
    }
    if fluids.owc is not None:
        columns.update(filled_m2=sizes.filled_area, filled_m3=sizes.filled_rock * fluids.metres)
    return pd.DataFrame(columns)


def _wells_in(closures: Closures, sizes: Sizes, grid: Grid, places: Floats, names: Texts, job: Job) -> dict[str, Any]:
    cells = grid.locate(places)
    of_well = np.where(cells < 0, NONE, sizes.of_cell[1:-1, 1:-1][np.divmod(cells, grid.cols)])
    held = [names[(of_well >= index) & (of_well < end)] for index, end in enumerate(job.checked(closures.end))]
    return {"wells": np.array([*map(len, held)], np.int64), "well_names": np.array([*map(listed, held)], object)}


def _spill_point(closures: Closures, index: int, shape: Shape, domain: Domain) -> tuple[Floats, str]:
    """Where a closure spills, and over what."""
    if closures.is_sealed[index]:
        return np.full(2, np.nan), SEALED
    roof, cell = closures.roof, closures.spill_cell[index : index + 1]
    point, depth = domain.grid.centres(*roof.places(cell))[0], roof.depth.ravel()
    if (depth[[other for other in roof.beside(cell[0]) if np.isfinite(depth[other])]] < closures.spill[index]).any():
        return point, EDGE if roof.is_on_edge(cell[0]) else SADDLE
    corners = np.vstack(rings_of(shape.outline))  # it spills across a plateau, any cell of which may have been taken
    return corners[np.linalg.norm(corners - point, axis=1).argmin()], SADDLE
