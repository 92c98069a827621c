"""From tables of stations and of well heads to checked surveys."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pyproj import CRS

from .. import limits
from ..arrays import Floats
from ..boreholes import curvature
from ..boreholes.names import match_wells
from ..boreholes.paths import METRES
from ..boreholes.surveys import Survey
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import Frame, is_on_earth
from ..spatial.projection import choose_frame
from ..wording import counted, listed
from .well_tables import WellTable

Stations = np.ndarray  # a well's records, with a field for each role
_ANGLES = ["inclination", "azimuth"]
_TIE = ["east", "north", "tvd"]
_SHARP = 20.0  # degrees per 30 m or 100 ft, which only short-radius holes reach
_MAP_COORDINATE_M = 20_000.0  # no hole reaches this far from its head
_MISS_M = 1.0


@dataclass(frozen=True)
class SurveyOptions:
    """`unit` is for lengths whose column names none. `tie` is east, north and TVD, with None for what is not given."""

    unit: str = "m"
    is_true_north: bool = False
    datum: float | None = None
    tie: tuple[float | None, ...] = (None, None, None)
    crs: CRS | None = None


def read_surveys(
    table: WellTable, heads: WellTable | None, options: SurveyOptions, job: Job
) -> tuple[list[Survey], str, Frame]:
    """Each well's survey from grid north, the unit of their lengths, and the frame of their heads."""
    unit = table.depth_unit("md", options.unit, job)
    rows = _stations(table, unit, job)
    if any(value is not None for value in options.tie) and rows["well"].nunique() > 1:
        raise InputError(
            "A tie-in is set, and the survey has several wells. Give each one's in its first row, in columns named "
            "TVD, North and East."
        )
    wells = {name: _in_order(name, own, job) for name, own in job.checked(_by_well(rows))}
    if heads is None:
        surveys, frame = _by_own_coordinates(wells, unit, options, job)
    else:
        surveys, frame = _from_heads(wells, heads, "well" in table.fields, unit, options, job)
    for survey in job.checked(surveys):
        _check(survey, wells.get(survey.well), unit, job)
    says_true = re.search(r"true|\btn\b|_tn|mag", table.fields["azimuth"], re.IGNORECASE)
    if says_true and not (options.is_true_north and says_true[0].lower() != "mag"):
        job.warn(f"'{table.fields['azimuth']}' may be from another north than NORTH says. Check that.")
    return _turned(surveys, frame, job) if options.is_true_north else surveys, unit, frame


def _stations(table: WellTable, unit: str, job: Job) -> pd.DataFrame:
    numbers = {role: table.numbers(role, job) for role in _ANGLES}
    numbers |= {role: table.lengths(role, unit, job) for role in ("md", "datum", *_TIE)}
    rows = pd.DataFrame({"well": table.wells, **numbers})
    job.check()
    rows.loc[(rows["inclination"] == 0) & rows["azimuth"].isna(), "azimuth"] = 0.0
    is_whole = rows[["md", *_ANGLES]].notna().all(axis=1) & (rows["well"] != "")
    if not is_whole.any():
        raise InputError(
            "No row of the survey has a well, a measured depth, an inclination and an azimuth. Check the table, and "
            "the columns that are chosen."
        )
    if not is_whole.all():
        job.warn(
            f"Skipped {counted(int((~is_whole).sum()), 'row')} without a well, a depth or an angle: "
            f"{listed(f'{row.well} at {row.md:g}'.strip() for row in rows[~is_whole].itertuples())}."
        )
    rows = rows[is_whole]
    job.check()
    for role, low, high in (("md", -1e3, 1e5), ("inclination", 0, 180), ("azimuth", -360, 360)):
        if len(odd := rows[~rows[role].between(low, high)]):
            raise InputError(
                f"'{table.fields[role]}' is {odd[role].iloc[0]:g} in {odd['well'].iloc[0]}, and must be from {low:g} "
                f"to {high:g}. Correct it, or set {role.upper()}_FIELD to another column."
                + " A vertical hole has an inclination of 0."
                * (role == "inclination")
            )
    return rows.assign(azimuth=rows["azimuth"] % 360)


def _by_well(rows: pd.DataFrame) -> Iterator[tuple[str, Stations]]:
    codes, names = pd.factorize(rows["well"])
    limits.require_within(len(names), limits.MAX_BOREHOLES, "wells", "Check WELL_FIELD, or split the survey.")
    records = np.asarray(rows.drop(columns="well").to_records(index=False))[np.argsort(codes, kind="stable")]
    return zip(names, np.split(records, np.cumsum(np.bincount(codes))[:-1]))


def _in_order(name: str, rows: Stations, job: Job) -> Stations:
    steps = np.diff(rows["md"])
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    rows = rows[np.argsort(rows["md"], kind="stable")]
    md, turns = rows["md"], curvature.doglegs(curvature.tangents(rows["inclination"], rows["azimuth"]))
    is_again = np.diff(md) < 1e-6
    if (clash := is_again & (turns > np.radians(0.5))).any():
        raise InputError(
            f"{name} has two stations at {md[1:][clash][0]:g} that point different ways. Remove one, or if they are "
            "of two holes, name each in the column of WELL_FIELD."
        )
    if (back := turns > 3).any():
        raise InputError(f"{name} turns back on itself at {md[1:][back][0]:g}. Correct that station's angles.")
    if not is_sorted:
        job.warn(f"The stations of {name} are out of order, and are sorted by depth. Check that they are of one hole.")
    return rows[np.append(True, ~is_again)]


def _tie(rows: Stations, options: SurveyOptions) -> Floats:
    return np.array([rows[role][0] if given is None else given for given, role in zip(options.tie, _TIE)])


def _survey(name: str, rows: Stations, tie: Floats, head: Floats, datum: float) -> Survey:
    """What `tie` lacks is taken from a hole that starts vertically at its head."""
    md, inclination, azimuth = (rows[role].copy() for role in ("md", *_ANGLES))
    survey = Survey(name, md, inclination, azimuth, None, (head[0], head[1]), datum)
    if np.isnan(tie).all():
        return survey
    return replace(survey, tie=np.where(np.isnan(tie), survey.offsets()[0] * [1, 1, -1], tie))


def _by_own_coordinates(
    wells: dict[str, Stations], unit: str, options: SurveyOptions, job: Job
) -> tuple[list[Survey], Frame]:
    ties = np.array([_tie(rows, options) for rows in wells.values()])
    on_map = np.abs(ties[:, :2]).sum(axis=1) * METRES[unit] > _MAP_COORDINATE_M
    frame = Frame(options.crs if on_map.all() and options.crs and not options.crs.is_geographic else None)
    starts = np.where(on_map[:, None], ties[:, :2] * METRES[unit] / frame.metres_per_unit, 0.0)
    ties[on_map, :2] = 0
    if on_map.any():
        job.info("HEADS is not set, so each well starts at the map coordinates in its first row.")
    if frame.crs is None:
        remedy = "Set CRS" if on_map.all() else "Give HEADS"
        job.warn(f"The paths are in metres on a map with no CRS. {remedy} to combine them with other layers.")
    datums = _datums(pd.Series({name: rows["datum"][0] for name, rows in wells.items()}), options, job)
    parts = job.checked(zip(wells, ties, starts, datums))
    return [_survey(name, wells[name], *each) for name, *each in parts], frame


def _datums(known: pd.Series, options: SurveyOptions, job: Job) -> pd.Series:
    if options.datum is None and known.isna().all():
        job.warn("No datum's elevation is given, so tvdss is taken to be tvd. Set DATUM, or DATUM_FIELD of HEADS.")
        return known.fillna(0.0)
    known = known if options.datum is None else known.fillna(options.datum)
    if known.isna().any():
        job.warn(f"No datum is given for {listed(known.index[known.isna()])}: no tvdss and no place. Set DATUM.")
    return known


def _heads(heads: WellTable, unit: str, options: SurveyOptions, job: Job) -> tuple[pd.DataFrame, Frame]:
    xy, crs = heads.xy(job), heads.rows.crs or options.crs
    if not (is_placed := np.isfinite(xy).all(axis=1)).any():
        raise InputError("No row of HEADS has a position. Give points, or a table with columns named X and Y.")
    if not is_placed.all():
        job.warn(f"These rows of HEADS have no position, and are skipped: {listed(heads.wells[~is_placed])}.")
    frame = choose_frame(xy[is_placed], crs, None, job, "HEADS")
    if crs and frame.crs != crs and not options.is_true_north:
        job.warn(f"NORTH is grid, which is taken to be the north of {frame.name}. If it is true north, say so.")
    rows = pd.DataFrame(frame.project(xy, crs, "HEADS"), columns=["x", "y"])
    rows = rows.assign(well=heads.wells, datum=heads.lengths("datum", unit, job), td=heads.lengths("td", unit, job))
    if "datum" not in heads.fields and options.datum is None and np.nan_to_num(heads.rows.xyz[:, 2]).any():
        job.info(f"The Z of HEADS is taken as the elevation of each well's datum, in {frame.unit}.")
        rows["datum"] = heads.rows.xyz[:, 2] * frame.metres_per_unit / METRES[unit]
    rows = rows[is_placed].drop_duplicates(["well", "x", "y", "datum"])
    if len(twice := rows["well"][rows["well"].duplicated() & (rows["well"] != "")].unique()):
        raise InputError(f"HEADS has rows that differ for {listed(twice)}. Keep one for each well.")
    return rows.drop_duplicates("well").set_index("well"), frame


def _from_heads(
    wells: dict[str, Stations], table: WellTable, is_named: bool, unit: str, options: SurveyOptions, job: Job
) -> tuple[list[Survey], Frame]:
    heads, frame = _heads(table, unit, options, job)
    is_pair = len(table) == len(wells) == 1 and not (is_named and "well" in table.fields)
    matched = dict(zip(wells, heads.index)) if is_pair else match_wells(wells, heads.index, "HEADS", job)
    if not matched:
        raise InputError(
            f"No well of the survey ({listed(wells)}) is in HEADS ({listed(heads.index)}). Name them alike, and check "
            "WELL_FIELD and HEADS_WELL_FIELD."
        )
    if missing := [name for name in wells if name not in matched]:
        job.warn(f"HEADS has no position for {listed(missing, 30)}, so their stations get no place on the map.")
    spare = heads.drop(index=[*matched.values(), *wells, ""], errors="ignore")
    if len(idle := spare.index[~spare["td"].between(1, 1e5)]):
        job.info(f"These wells of HEADS have no survey and no TD, and so no path: {listed(idle, 30)}.")
    if len(vertical := spare.drop(index=idle)):
        job.warn(
            f"These wells of HEADS have no survey, and are taken as vertical to their TD: {listed(vertical.index)}."
        )
    own = heads.reindex([*map(matched.get, wells), *vertical.index]).set_axis([*wells, *vertical.index], axis=0)
    datums = own["datum"].fillna(pd.Series({name: rows["datum"][0] for name, rows in wells.items()}))
    datums = _datums(datums.drop(missing), options, job).reindex(own.index)
    surveys, scale = [], METRES[unit] / frame.metres_per_unit
    for (name, rows), head in job.checked(zip(wells.items(), own[["x", "y"]].to_numpy(dtype=float))):
        tie, first = _tie(rows, options), rows["md"][0]
        if np.abs(tie[:2]).sum() * METRES[unit] > _MAP_COORDINATE_M:
            tie[:2] -= head / scale
        if np.hypot(*tie[:2]) > max(first, 0) + 0.01 and options.tie[:2] == (None, None):
            job.warn(
                f"The first station of {name}, at {first:g}, is given as {np.hypot(*tie[:2]):.6g} {unit} from its "
                "head, which cannot be. Its north and east are not used: the well starts at its head."
            )
            tie[:2] = np.nan
        surveys.append(_survey(name, rows, tie, head, datums[name]))
    for name, (x, y, td) in job.checked(vertical[["x", "y", "td"]].iterrows()):
        surveys.append(Survey(name, np.array([0, td]), np.zeros(2), np.zeros(2), None, (x, y), datums[name]))
    return surveys, frame


def _check(survey: Survey, rows: Stations | None, unit: str, job: Job) -> None:
    name, first = survey.well, survey.md[0]
    if survey.tie is not None and first > 0:
        east, north, tvd = survey.tie
        job.info(f"{name} is tied in at {first:g} {unit}, with TVD {tvd:g}, north {north:g} and east {east:g}.")
    elif first > 0:
        is_far = first * METRES[unit] * np.radians(survey.inclination[0]) > 20
        (job.warn if is_far else job.info)(
            f"{name} starts at {first:g} {unit} and {survey.inclination[0]:g}° with no tie-in, so it is joined by one "
            "arc to a vertical start." + " A sidetrack needs its parent's stations, or a tie-in." * bool(is_far)
        )
    if (severity := survey.severity(unit)).max() > _SHARP:
        job.warn(
            f"{name} has a dogleg of {severity.max():.3g} at {survey.md[severity.argmax()]:g}. Check that station."
        )
    if rows is None or np.isnan(rows["tvd"]).all():
        return
    if (miss := np.nanmax(np.abs(rows["tvd"] + survey.offsets()[:, 2]))) * METRES[unit] > _MISS_M:
        job.warn(f"The TVD of {name} differs from the survey's own by up to {miss:.4g} {unit}. Check its angles.")


def _turned(surveys: list[Survey], frame: Frame, job: Job) -> list[Survey]:
    if not is_on_earth(frame.crs):
        raise InputError("NORTH is true, and the wells have no place on the Earth. Give HEADS that have a CRS.")
    pairs = [
        item.to_grid_north(frame) if np.isfinite(item.head).all() else (item, np.nan) for item in job.checked(surveys)
    ]
    turns = [turn for _, turn in pairs]
    job.info(
        f"Azimuths are turned from true north to that of {frame.name}, by {np.nanmin(turns):+.3f}° to "
        f"{np.nanmax(turns):+.3f}°."
    )
    return [survey for survey, _ in pairs]
