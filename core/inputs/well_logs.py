"""From a table of log samples to each picked well's log."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..boreholes.logs import Log
from ..boreholes.names import match_wells
from ..boreholes.paths import METRES
from ..boreholes.zones import Logging, Picked
from ..errors import InputError
from ..execution import Job
from ..wording import counted, listed
from .reservoir import constant_fraction
from .well_tables import WellTable

CURVES = ("porosity", "sw", "vsh", "permeability")
_SPILL = 0.25  # how far past 0 and 1 a calculated curve may stray and still be a measurement


def read_logs(table: WellTable, picked: Picked, given: Mapping[str, float], contact: float | None, job: Job) -> Logging:
    """`given` has the cutoffs by curve. `contact` is in the picks' unit."""
    cutoffs = {}
    for name, value in given.items():
        if name not in table.fields:
            raise InputError(f"{name.upper()}_CUTOFF is set, and LOGS has no such curve. Set {name.upper()}_CURVE.")
        cutoffs[name] = value if name == "permeability" else constant_fraction(value, f"{name.upper()}_CUTOFF", job)
    used = [name for name in CURVES if name in table.fields and (name in ("porosity", "sw") or name in cutoffs)]
    if not used:
        raise InputError("LOGS has no curve that is named as a porosity. Set POROSITY_CURVE, or SW_CURVE.")
    if not cutoffs:
        job.warn("No cutoff is set, so all rock is net, and net-to-gross is 1.")
    if "sw" in used and "porosity" not in used:
        job.warn("LOGS has no porosity, so the saturation is weighted by length, and not by pore volume.")
    samples = pd.DataFrame({name: table.numbers(name, job) for name in used})
    samples["md"] = METRES[picked.unit] * table.lengths("md", picked.unit, job)
    if lost := int(samples["md"].isna().sum()):
        job.warn(f"Skipped {counted(lost, 'row')} of LOGS without a measured depth.")
    is_lone = "well" not in table.fields and len(picked.wells) == 1
    wells = np.full(len(table), next(iter(picked.wells)), dtype=object) if is_lone else table.wells
    matched = _matched(list(pd.unique(wells)), picked, job)
    logs, notes = {}, dict[str, list[str]]()
    picked_as = pd.Series(wells).map(matched)
    job.check()
    for well, rows in job.checked(picked_as.groupby(picked_as, sort=False).indices.items()):
        own = samples.iloc[rows]
        curves = {name: checked_curve(own[name].to_numpy(), name, well, notes) for name in used}
        merged = pd.DataFrame(curves).groupby(own["md"].to_numpy()).mean()  # in order, with repeat runs as one
        if len(merged):
            logs[well] = Log(merged.index.to_numpy(), {name: merged[name].to_numpy() for name in used})
    for note, names in notes.items():
        job.warn(f"{note}: {listed(names, 30)}.")
    return Logging(logs, cutoffs, None if contact is None else contact * METRES[picked.unit])


def _matched(names: list[str], picked: Picked, job: Job) -> dict[str, str]:
    matched = match_wells(names, picked.wells, "the picks", job)
    if not matched:
        raise InputError(
            f"No well of LOGS ({listed(names)}) has picks ({listed(picked.wells)}). Name them alike, and check "
            "LOGS_WELL_FIELD."
        )
    if idle := [name for name in names if name not in matched]:
        job.warn(f"LOGS has {counted(len(idle), 'well')} with no picks: {listed(idle, 30)}.")
    logged = set(matched.values())
    if bare := [name for name in picked.wells if name not in logged]:
        job.warn(f"LOGS has nothing for {counted(len(bare), 'well')} of the picks: {listed(bare, 30)}.")
    return matched


def checked_curve(values: Floats, curve: str, well: str, notes: dict[str, list[str]]) -> Floats:
    """A well's curve as fractions. Each file may have its own habit, so each well is judged for itself."""

    def note(text: str) -> None:
        notes.setdefault(text, []).append(well)

    known = values[np.isfinite(values)]
    if not len(known):
        note(f"The curve of {curve} is empty in")
    if curve == "permeability" or not len(known):
        return values
    if np.quantile(known, 0.9) > 1.5:
        note(f"The curve of {curve} is read as percent in")
        values = values / 100
    is_wild = (values < -_SPILL) | (values > (np.inf if curve == "sw" else 1 + _SPILL))
    if is_wild.any():
        note(f"Values of {curve} far outside 0 to 1 count as missing in")
    if (((values < 0) | (values > 1)) & ~is_wild).any():
        note(f"Values of {curve} are clipped to 0 or 1 in")
    return np.where(is_wild, np.nan, np.clip(values, 0, 1))
