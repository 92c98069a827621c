"""What the log says of a table of closures."""

from __future__ import annotations

import pandas as pd

from ...execution import Job
from ...wording import counted, listed, number
from ..fluids import Fluids

SADDLE, EDGE, SEALED = "saddle", "edge of data", "sealed"  # what limits a closure
_MOST_LISTED = 10


def describe(table: pd.DataFrame, fluids: Fluids, job: Job) -> None:
    if table.empty:
        job.warn(f"The top has no closure, read as {fluids.direction}s. Check DEPTH_DIRECTION and MIN_RELIEF.")
        return
    outermost = table[table.parent.isna()]
    job.info(f"The top has {counted(len(table), 'closure')}, of which {len(table) - len(outermost):,} lie in others.")
    for row in outermost.head(_MOST_LISTED).itertuples():
        into = "off the map" if pd.isna(row.spills_into) else f"into closure {row.spills_into}"
        ending = "is sealed all round" if row.limit == SEALED else f"spills at {number(row.spill, 5)} {into}"
        drilled = f" Its wells are: {row.well_names or 'none'}." if "wells" in table else ""
        job.info(
            f"Closure {row.closure} has its crest at {number(row.crest, 5)} {fluids.unit} and {ending}. It holds "
            f"{number(row.grv_m3)} m³ of rock under {number(row.area_m2)} m².{drilled}"
        )
    if table.edge.any():
        job.warn(
            f"These closures are cut by the edge of the data: {listed(table.closure[table.edge > 0])}. Each closes at "
            "least as far as its spill level, and may be larger."
        )


def describe_filling(separate: pd.DataFrame, fluids: Fluids, job: Job) -> None:
    separate = separate.sort_values("filled_m3", ascending=False, kind="stable")
    held = listed(f"closure {row.closure} with {number(row.filled_m3)} m³" for row in separate.itertuples())
    job.info(
        f"Above the contact at {fluids.owc:g} the top has {counted(len(separate), 'separate closure')}"
        + (f": {held}." if held else ".")
    )
    leaking = separate[(fluids.down * (fluids.owc - separate.spill) > 0) & (separate.limit != SEALED)]
    if len(leaking):
        job.warn(
            f"The contact ({fluids.owc:g}) lies below the spill point of "
            f"{listed(f'closure {row.closure} ({number(row.spill, 5)})' for row in leaking.itertuples())}. "
            "Each counts as filled only to its spill point."
        )
