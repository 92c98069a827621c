"""From a table of log samples to those of net rock above the free-water level."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..boreholes.paths import METRES
from ..errors import InputError
from ..execution import Job
from ..volumetrics.saturation.fitting import HeightSamples
from ..wording import counted, listed
from .reservoir import constant_fraction
from .well_logs import checked_curve
from .well_tables import WellTable, column_for

_LEAST_SAMPLES = 8
_LONGEST_M = 2.0  # a sample stands for no more of a gap in its log
_OILY = 0.5  # an Sw that no water leg has


@dataclass(frozen=True)
class HeightOptions:
    """`fwl` is in `unit`, and stands in for the blanks of a column of levels. `cutoffs` are by curve."""

    fwl: float | None
    unit: str
    is_elevation: bool
    cutoffs: Mapping[str, float]


def read_height_samples(table: WellTable, options: HeightOptions, job: Job) -> HeightSamples:
    height, curves = _heights(table, options, job), _curves(table, job)
    length = _lengths(table, height, _LONGEST_M / METRES[options.unit], job)
    is_net = np.isfinite(height + curves["sw"]) & (curves["porosity"] > 0)
    for name, value in options.cutoffs.items():
        if name not in table.fields:
            raise InputError(f"{name.upper()}_CUTOFF is set, and INPUT has no such curve. Set {name.upper()}_CURVE.")
        cutoff = constant_fraction(value, f"{name.upper()}_CUTOFF", job)
        is_net &= curves[name] >= cutoff if name == "porosity" else curves[name] <= cutoff
    is_oily, used = is_net & (curves["sw"] < _OILY), is_net & (height > 0)
    if used.sum() < _LEAST_SAMPLES or np.ptp(height[used]) == 0:
        raise InputError(
            f"A fit needs {_LEAST_SAMPLES} samples of net rock at several heights above FWL, and there are "
            f"{used.sum():,}. Check FWL, DEPTH_DIRECTION, DEPTH_UNIT and the cutoffs."
        )
    if curves["sw"][used].min() > 0.99:
        raise InputError("Every sample above FWL holds only water. Check FWL and SW_CURVE.")
    if (below := is_oily & (height <= 0)).sum() > 0.02 * is_oily.sum():
        job.warn(
            f"Sw is under {_OILY} in {counted(int(below.sum()), 'sample')} below FWL, in "
            f"{listed(pd.unique(table.wells[below]))}. The level may be deeper there."
        )
    job.info(
        f"{used.sum():,} of {counted(len(table), 'sample')} are of net rock above FWL, in "
        f"{counted(len(set(table.wells[used])), 'well')}. Each counts by its pore volume."
    )
    if not options.cutoffs:
        job.info("No cutoff is set, so all rock with pores is net. Use those that gave the porosity and net-to-gross.")
    permeability = table.numbers("permeability", job)
    return HeightSamples(table.wells, height, curves["sw"], curves["porosity"], permeability, length).take(used)


def _curves(table: WellTable, job: Job) -> dict[str, Floats]:
    curves, notes = {}, dict[str, list[str]]()
    wells = pd.Series(table.wells).groupby(table.wells).indices
    for name in (name for name in ("sw", "porosity", "vsh") if name in table.fields):
        curves[name] = values = table.numbers(name, job)
        for well, rows in job.checked(wells.items()):
            values[rows] = checked_curve(values[rows], name, well, notes)
    for note, names in notes.items():
        job.warn(f"{note}: {listed(names, 30)}.")
    if "porosity" not in curves:
        job.warn("INPUT has no porosity, so leverett and cuddy are not fitted, and samples count by their length.")
    return {"porosity": np.ones(len(table))} | curves


def _heights(table: WellTable, options: HeightOptions, job: Job) -> Floats:
    if options.fwl is None and "fwl" not in table.fields:
        raise InputError("The heights need a free-water level. Set FWL, or FWL_FIELD.")
    levels, down = table.lengths("fwl", options.unit, job), -1 if options.is_elevation else 1
    levels[np.isnan(levels)] = np.nan if options.fwl is None else options.fwl
    if (blank := np.isnan(levels)).any():
        job.warn(f"FWL is not set, so rows with no level are left out, in {listed(pd.unique(table.wells[blank]))}.")
    if "z" in table.fields:
        z = table.lengths("z", options.unit, job)
        if column_for("md", [table.fields["z"]]):
            job.warn(f"'{table.fields['z']}' is read as a vertical depth, measured as FWL is. Check that it is one.")
    elif np.isfinite(table.rows.xyz[:, 2]).any():
        crs = table.rows.crs
        metres = crs.axis_info[0].unit_conversion_factor if crs and crs.is_projected else 1.0
        z = -down * table.rows.xyz[:, 2] * metres / METRES[options.unit]
        job.info("The points' Z is read as the elevation, in the unit of the map.")
    else:
        raise InputError("No sample has a Z. Choose a column of vertical depths as Z_FIELD.")
    if (known := np.isfinite(z + levels)).any():
        if (z * levels < 0)[known].all() and np.abs(levels[known]).min() > np.ptp(z[known]):
            job.warn("The samples' z and FWL have opposite signs, so z is turned to be measured as FWL is.")
            z = -z
        if (z[known] < 0).all() and not options.is_elevation:
            job.warn("The samples' z is negative, yet is read as a depth. If it is an elevation, set DEPTH_DIRECTION.")
    return down * (levels - z)


def _lengths(table: WellTable, height: Floats, longest: float, job: Job) -> Floats:
    """Half the way to each neighbour in height, so that a well counts by the rock it crosses, not by its rows."""
    lengths = np.zeros(len(height))
    for rows in job.checked(pd.Series(height).groupby(table.wells).indices.values()):
        known = rows[np.isfinite(height[rows])]
        levels, which, repeats = np.unique(height[known], return_inverse=True, return_counts=True)
        steps = np.minimum(np.gradient(levels), longest) if len(levels) > 1 else np.full(len(levels), longest)
        lengths[known] = (steps / repeats)[which]
    return lengths
