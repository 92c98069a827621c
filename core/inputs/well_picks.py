"""From a long table of picks to each well's picks, placed and in order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from pyproj import CRS

from .. import limits
from ..arrays import Floats, Texts
from ..boreholes.crossings import OFF_HORIZON, Pick
from ..boreholes.horizons import Interval, find_horizons, horizon_key, in_order, intervals
from ..boreholes.names import match_wells, well_key
from ..boreholes.paths import METRES, Paths, WellPath
from ..boreholes.zones import Picked
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import Frame
from ..spatial.projection import choose_frame
from ..spatial.raster import Raster
from ..wording import counted, listed
from .well_tables import WellTable

_QUALIFIERS = {
    "": "|ok|good|normal|none|null|nan|-|0",
    "faulted out": r"fo|fault(ed)?[\W_]*out|missing|absent",
    "faulted": r"fp|f|fault(ed)?([\W_]*pick)?",
    "eroded": r"er|e|eroded|erosion|truncated|unconformity",
    "not reached": r"nr|np|nde|not[\W_]*(reached|penetrated|drilled)",
    "not logged": r"nl|not[\W_]*logged",
}
_MISS_M = 5.0  # between a pick's own position and its path


@dataclass(frozen=True)
class PickOptions:
    """`is_elevation` is None where the picks themselves must say which way their z points."""

    horizons: str = ""
    unit: str = "m"
    is_elevation: bool | None = None
    crs: CRS | None = None


def read_picks(table: WellTable, paths: Paths | None, options: PickOptions, job: Job) -> tuple[Picked, list[Interval]]:
    named = next((role for role in ("md", "z", "tvd") if table.stated_unit(role)), "md")
    unit = table.depth_unit(named, options.unit, job)
    if paths and paths.unit != unit and not table.stated_unit(named) and unit == "m":
        job.warn(f"PATHS has its depths in {paths.unit}, so the picks' are read so too, though DEPTH_UNIT is {unit}.")
        unit = paths.unit
    rows = pd.DataFrame({"well": _one_spelling(table.wells, well_key, "wells", job)})
    limits.require_within(
        rows["well"].nunique(), limits.MAX_BOREHOLES, "wells", "Check WELL_FIELD, or split the picks."
    )
    in_one_case = _one_spelling(table.texts("horizon"), str.casefold, "horizons", job)  # capitals hide TopHugin's words
    rows["horizon"] = _one_spelling(in_one_case, horizon_key, "horizons", job)
    rows["qualifier"] = _qualifiers(table, job)
    rows["md"] = METRES[unit] * table.lengths("md", unit, job)
    rows["dip"], rows["dip_azimuth"] = table.numbers("dip", job), table.numbers("dip_azimuth", job)
    rows.loc[~rows["dip"].between(0, 85), "dip"] = np.nan
    xy, frame = _places(table, paths, options, job)
    rows["x"], rows["y"] = xy.T * frame.metres_per_unit
    is_named = (rows["well"] != "") & (rows["horizon"] != "")
    if not is_named.any():
        raise InputError("No pick has both a well and a horizon. Check the table, WELL_FIELD and HORIZON_FIELD.")
    if not is_named.all():
        job.warn(f"Skipped {counted(int((~is_named).sum()), 'row')} without a well or a horizon.")
    asked = find_horizons(options.horizons, list(rows["horizon"][is_named].unique()))
    rows["depth"] = _depths(table, rows, unit, frame, options.is_elevation, job)
    rows = rows[is_named].drop_duplicates().reset_index(drop=True)
    own_paths = _complete(rows, paths, frame, job) if paths else {}
    is_placed = rows[["x", "y", "depth"]].notna().all(axis=1)
    if not is_placed.any():
        raise InputError(
            "No pick has a place. Give each an x, a y and a depth below sea level, or a measured depth and the "
            "PATHS of its well."
        )
    lost = ~is_placed & ~rows["qualifier"].isin(OFF_HORIZON) & (rows["horizon"].isin(asked) if asked else True)
    if lost.any():
        names = listed(rows["well"][lost].unique(), 30)
        job.warn(f"No place is known for {counted(int(lost.sum()), 'pick')}, in {names}. Give x, y and z, or PATHS.")
    rows["along"] = _along(rows)
    order = in_order(rows, asked, job)
    counts = rows.groupby("horizon")["well"].nunique()
    if not asked and counts.median() >= 3 and len(rare := counts.index[counts == 1]):
        job.warn(
            f"Only one well has {listed(rare)}, which still bounds zones. If it is a slip, correct it or set HORIZONS."
        )
    rows["rank"] = rows["horizon"].map({name: rank for rank, name in enumerate(order)})
    wells: dict[str, list[Pick]] = {well: [] for well in rows["well"].unique()}
    ordered = rows.sort_values(["along", "rank"])[["well", *Pick._fields]]
    for well, *row in job.checked(ordered.itertuples(index=False, name=None), 10_000):
        wells[well].append(Pick(*row))
    return Picked(wells, order, frame, unit, own_paths), intervals(order, asked, job)


def read_guide(surface: Raster, picked: Picked, job: Job) -> Callable[[Floats], Floats]:
    """A map of depth or of elevation, as depths at places, both in metres."""
    sampled = partial(_sampled, surface, picked.frame)
    picks = picked.points_on(range(len(picked.order)))
    values, depths = sampled(METRES[picked.unit], picks[:, :2]), picks[:, 2]
    if not np.isfinite(values).any():
        raise InputError("SURFACE has no value at any pick. Check its CRS, or leave it unset.")
    misses = {sign: float(np.nanmin(np.abs(depths - sign * values))) for sign in (1, -1)}
    sign = 1 if np.nanmedian(np.abs(depths - values)) <= np.nanmedian(np.abs(depths + values)) else -1
    job.info(f"SURFACE is read as {'depth' if sign > 0 else 'elevation'} in {picked.unit}, and tied to each top.")
    if misses[sign] > 100:
        job.warn(
            f"SURFACE is {misses[sign]:.0f} m from the nearest pick. If it is in time or another unit, convert it."
        )
    return partial(sampled, sign * METRES[picked.unit])


def _sampled(surface: Raster, frame: Frame, factor: float, places: Floats) -> Floats:
    return factor * surface.sample(places / frame.metres_per_unit, frame)


def _one_spelling(names: Texts, key: Callable[[str], Hashable], what: str, job: Job) -> Texts:
    usual: dict[Hashable, str] = {}
    ranked = job.checked(Counter(names).most_common(), 1000)
    spelling = {name: usual.setdefault(key(name), name) if name else "" for name, _ in ranked}
    if others := [f"'{name}' as '{first}'" for name, first in spelling.items() if name != first]:
        job.warn(f"Some {what} have several spellings among the picks, which are read as one: {listed(others, 30)}.")
    return np.array([spelling[name] for name in names], dtype=object)


def _qualifiers(table: WellTable, job: Job) -> list[str]:
    texts = table.texts("qualifier")
    meanings = {
        text: next((name for name, form in _QUALIFIERS.items() if re.fullmatch(form, text, re.IGNORECASE)), None)
        for text in dict.fromkeys(texts)
    }
    if unknown := [f"'{text}'" for text, meaning in meanings.items() if meaning is None]:
        job.warn(
            f"'{table.fields['qualifier']}' holds {listed(unknown)}, which are not known, so those picks count as "
            "ordinary ones. The known are ER (eroded), FP (faulted), FO (faulted out), NL (not logged) and NR (not "
            "reached)."
        )
    return [meanings[text] or "" for text in texts]


def _places(table: WellTable, paths: Paths | None, options: PickOptions, job: Job) -> tuple[Floats, Frame]:
    xy, crs = table.xy(job), table.rows.crs or options.crs
    is_unset = (xy == 0).all(axis=1) & (np.abs(xy) > 1e5).any()  # (0, 0) among map coordinates
    xy[is_unset | np.isnan(xy).any(axis=1)] = np.nan
    if paths and (paths.frame.crs or not crs):
        frame = paths.frame
    elif np.isfinite(xy).any():
        frame = choose_frame(xy[np.isfinite(xy[:, 0])], crs, None, job, "the picks")
    else:
        frame = Frame()
    return frame.project(xy, crs, "the picks"), frame


def _depths(
    table: WellTable, rows: pd.DataFrame, unit: str, frame: Frame, is_elevation: bool | None, job: Job
) -> Floats:
    """Below sea level, in metres."""
    if "z" in table.fields:
        z, source = METRES[unit] * table.lengths("z", unit, job), f"'{table.fields['z']}'"
    elif "tvd" in table.fields and "datum" in table.fields:
        job.info(f"The picks' depths are '{table.fields['tvd']}' less '{table.fields['datum']}'.")
        return METRES[unit] * (table.lengths("tvd", unit, job) - table.lengths("datum", unit, job))
    elif np.nan_to_num(table.rows.xyz[:, 2]).any():
        z, source = table.rows.xyz[:, 2] * frame.metres_per_unit, f"The points' Z, in {frame.unit},"
    else:
        return np.full(len(table), np.nan)
    if is_elevation is None:
        is_elevation = _points_up(rows.assign(z=z), table.fields.get("z", ""))
        meaning = "elevation, which grows upward" if is_elevation else "depth, which grows downward"
        job.info(f"{source} is read as {meaning}. Z_DIRECTION changes that. The output has depths.")
    return -z if is_elevation else z


def _steps(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """The change of z from the row before in each group. An old pandas's `diff` would loop over the groups."""
    return rows["z"] - rows.groupby(keys)["z"].shift()


def _points_up(rows: pd.DataFrame, name: str) -> bool:
    """Going by the steps of z along each well, else from tops to their bases, else by its name or its sign."""
    steps = _steps(rows.dropna(subset=["md", "z"]).sort_values("md"), ["well"])
    if not steps.any():
        keys = {name: horizon_key(name) for name in rows["horizon"].unique()}
        side, key = (rows["horizon"].map({name: own[part] for name, own in keys.items()}) for part in (0, 1))
        named = rows.assign(side=side, key=key)
        sided = named[named["side"] != ""].drop_duplicates(["well", "horizon"]).sort_values("side", ascending=False)
        steps = _steps(sided, ["well", "key"])
    # A few steps may all be of holes that climb with the layers.
    if abs(votes := np.sign(steps).sum()) >= max(3, 0.5 * (steps.abs() > 0).sum()):
        return bool(votes < 0)
    return "elev" in name.lower() or bool((rows["z"] < 0).sum() > (rows["z"] > 0).sum())


def _complete(rows: pd.DataFrame, paths: Paths, frame: Frame, job: Job) -> dict[str, WellPath]:
    """Fill in each pick's place from its measured depth, or that from its place. Returns the paths, in metres."""
    metres, columns = np.array([1, 1, -1]) * frame.metres_per_unit, ["x", "y", "depth"]
    on_path, own = (
        paths.place(rows["well"].to_numpy(), rows["md"].to_numpy(), job, "m") * metres,
        rows[columns].to_numpy(),
    )
    misses = pd.Series(np.linalg.norm(on_path - own, axis=1)).groupby(rows["well"]).max()
    if len(off := misses[misses > _MISS_M]):
        shown = listed(f"{well} ({miss:.0f} m)" for well, miss in off.items())
        job.warn(f"Picks keep their own places, which are off the path in {shown}. Check the datums, CRSs and units.")
    is_own = np.isfinite(own).all(axis=1, keepdims=True) | np.isnan(on_path)
    rows[columns] = np.where(is_own, own, on_path)
    matched = match_wells(rows["well"], paths.wells, "PATHS", job.quiet())
    used = set(matched.values())
    if idle := [name for name in paths.wells if name not in used]:
        job.info(f"These wells of PATHS have no picks: {listed(idle, 30)}.")
    found = {
        well: WellPath(paths.wells[name].md, paths.wells[name].points * frame.metres_per_unit)
        for well, name in matched.items()
    }
    for row in job.checked(rows.index[rows["md"].isna() & np.isfinite(own).all(axis=1) & rows["well"].isin(found)]):
        md, miss = found[rows.at[row, "well"]].nearest(own[row] * [1, 1, -1])
        rows.at[row, "md"] = md if miss <= _MISS_M else np.nan
    return found


def _along(rows: pd.DataFrame) -> pd.Series:
    """What orders a well's picks: measured depth, else depth, or the table's order where a horizon comes again."""
    has_depth = rows["depth"].notna()
    by_well = pd.DataFrame(
        {"unmeasured": has_depth & rows["md"].isna(), "again": has_depth & rows.duplicated(["well", "horizon"])}
    ).groupby(rows["well"])
    lacks = by_well.transform("any")
    listed_order = pd.Series(np.arange(len(rows), dtype=float)).where(has_depth)
    return rows["md"].mask(lacks["unmeasured"], rows["depth"].mask(lacks["again"], listed_order))
