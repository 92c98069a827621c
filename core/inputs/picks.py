"""From a raw table to fracture picks. Picks at one place are different fractures, so they are never merged."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from ..execution import Job
from ..fractures.orientations import Planes, wrapped
from ..fractures.sampling import Holes
from ..fractures.sets import LEAST_PER_SET, Sets
from ..spatial.crs import Frame
from ..wording import counted, listed
from .labels import is_number, labels, named_field
from .number_columns import read_numbers
from .quadrants import compass_points, with_bearings, without_sides
from .tables import PointTable
from .well_tables import plain_name
from .wells import WellOptions, Wells

_LEAST_AGREEMENT = 0.05  # the cosine between a dip direction and the compass point that is written for it
_AZIMUTH = "(azimuth|azim|azi|azm|az)"
# For each role, the patterns of its name as `plain_name` gives it, from the surest to the least sure.
_ROLES = {
    "dip_direction": (
        f"(dip|dp)(direction|dirn?|{_AZIMUTH})|dipd|ddir|ddr|dd|{_AZIMUTH}(of)?dip|direction(of)?dip",
        _AZIMUTH,
        "direction|dir",
    ),
    "strike": (f"(rhr)?strike({_AZIMUTH}|direction|dir)?(rhr)?|strk",),
    "dip": ("dip", "dip(angle|ang|magnitude|mag|amount|inclination)|dptr|angleofdip"),
    "well": ("wellbore(name)?", "well(name)?", "well(id|identifier|no)|borehole(id|name)?|hole(id)?|bhid|uwi|api"),
    "md": ("md|measureddepth|measdepth|mdepth|depthmd|md(rkb|kb|rt|df)|ahd", "depth|dept|tdep"),
    "deviation": ("hdev|devi?|(hole|well|borehole)?deviation|(hole|well|borehole)(dev|inc|incl|inclination)",),
    "hole_azimuth": (f"(h|hole|well|borehole){_AZIMUTH}",),
}
_NOT_TRUE = r"apparent|(?<![a-z])app(?![a-z])|hole|(?<![a-z])(pad|tool)"


def column_of(role: str, fields: Sequence[str]) -> str | None:
    """The first column whose name best says that it holds this. An apparent angle is never taken for a true one.

    >>> column_of("dip", ["Dip (apparent)", "Dip_TRU"]), column_of("dip_direction", ["Azimuth", "True Dip Dir. [deg]"])
    ('Dip_TRU', 'True Dip Dir. [deg]')
    """
    shunned = {"md": "tvd|vertical"}.get(role, _NOT_TRUE if role in ("dip", "dip_direction", "strike") else "$^")
    names = {name: plain_name(name) for name in fields if not re.search(shunned, name.casefold())}
    forms = (f"(true|fracture|frac)?({pattern})(true|tru|deg|degrees)?" for pattern in _ROLES[role])
    return next((name for form in forms for name, plain in names.items() if re.fullmatch(form, plain)), None)


def usual_field(fields: Sequence[str], names: Sequence[str]) -> str | None:
    """The field with the first of these names, whatever its case and punctuation."""
    simple = {re.sub(r"[^a-z0-9]", "", field.lower()): field for field in reversed(fields)}
    return next((simple[name] for name in names if name in simple), None)


@dataclass(frozen=True)
class PickFields:
    """Without a `dip` field the planes are upright, which is all that traces on a map need.

    `beside` are a strike and a dip direction, which go together if the second is only letters. `refusal` is for an
    azimuth that is known to be a strike, should nothing say to which side the planes dip.
    """

    azimuth: str
    dip: str | None
    is_strike: bool = False
    set: str | None = None
    beside: tuple[str, str] | None = None
    refusal: str = ""


@dataclass(frozen=True, eq=False)
class Picks:
    """The rows that have an orientation. `sets` is None unless a field gives them."""

    rows: Wells
    planes: Planes
    sets: Sets | None = None
    holes: Holes | None = None

    def __len__(self) -> int:
        return len(self.planes)

    def take(self, which: Bools | Ints) -> Picks:
        sets, holes = self.sets and self.sets.take(which), self.holes and self.holes.take(which)
        return Picks(self.rows.take(which), self.planes.take(which), sets, holes)

    def require(self, least: int, purpose: str, remedy: str = "Add picks, or check the filter and selection.") -> None:
        if len(self) < least:
            raise InputError(
                f"{purpose} needs at least {least} picks, and there {'is' if len(self) == 1 else 'are'} only "
                f"{len(self)}: {listed(self.rows.names)}. {remedy}"
            )

    def require_full_sets(self) -> None:
        """Each set must have enough picks to describe its orientations."""
        if self.sets is None:
            return
        if not self.sets.names:
            raise InputError("Every pick is in set 0, which is scatter. Choose another SET_FIELD.")
        for code in self.sets.names:
            remedy = "Join them to another set, or give them set 0."
            self.take(self.sets.codes == code).require(LEAST_PER_SET, self.sets.label(code), remedy)


def numbered_rows(table: PointTable, options: WellOptions | None, job: Job) -> Wells:
    """The rows of a table, named by number since a well has many. Without `options` they need no position."""
    limits.require_within(len(table.xyz), limits.MAX_FRACTURES, "fractures", "Filter the layer, or split it.")
    columns = table.columns
    names = np.array([f"row {number + 1}" for number in columns.index], dtype=object)
    if field := table.name_field or named_field(list(columns)):
        wells = labels(columns[field])
        names = np.where(wells == "", names, names + " (" + wells + ")")
    if options is not None:
        key = max(columns, key=len, default="") + " row"
        return Wells.locate(replace(table, columns=columns.assign(**{key: names}), name_field=key), options, job)
    if not len(columns):
        raise InputError(f"There are no features in {table.source}. Check the layer, its filter and its selection.")
    # A line comes as a row for each vertex, and is one fracture.
    return Wells(np.empty((len(columns), 0)), names, columns, Frame()).take(~columns.index.duplicated())


def read_picks(rows: Wells, fields: PickFields, job: Job) -> Picks:
    if fields.azimuth == fields.dip:
        raise InputError(f"AZIMUTH_FIELD and DIP_FIELD are both '{fields.dip}'. Choose a field for each.")
    dips, sides = without_sides(rows.column(fields.dip)) if fields.dip else (None, np.full(len(rows), np.nan))
    if fields.beside and (points := compass_points(rows.column(fields.beside[1]))) is not None:
        job.info(f"'{fields.beside[0]}' is read as the strike, and '{fields.beside[1]}' as the side that it dips to.")
        fields, sides = replace(fields, azimuth=fields.beside[0]), points
    azimuths, bearings = with_bearings(rows.column(fields.azimuth))
    if bearings:
        job.info(f"'{fields.azimuth}' has {counted(bearings, 'bearing')} in quadrant notation, where S10W is 190.")
    azimuth = read_numbers(azimuths, rows.names, job)
    dip = np.full(len(rows), 90.0) if dips is None else read_numbers(dips, rows.names, job)
    azimuth[(dip == 0) & np.isnan(azimuth)] = 0.0  # a level plane has no dip direction
    known = np.isfinite(azimuth) & np.isfinite(dip)
    if not known.any():
        raise InputError(f"No row has both an azimuth and a dip: {listed(rows.names)}. Choose other fields.")
    rows, azimuth, dip, sides = rows.take(known), azimuth[known], dip[known], sides[known]
    _check_angles(azimuth, dip, rows.names, fields, job)
    if np.isfinite(sides).any():
        turns = _turns_to_sides(azimuth, dip, sides, rows.names, fields, job)
    else:
        turns = np.full(len(dip), 90.0 * fields.is_strike)
        if fields.is_strike:
            job.info(f"'{fields.azimuth}' is read as a right-hand strike. Results give the dip direction, 90° more.")
        elif fields.refusal:
            raise InputError(fields.refusal)
        elif "strike" in fields.azimuth.lower():
            job.warn(f"'{fields.azimuth}' is read as a dip direction. If it is a strike, change CONVENTION.")
    planes = Planes(wrapped(azimuth + turns), dip)
    return Picks(rows, planes, _read_sets(rows, fields.set, job) if fields.set else None)


def _turns_to_sides(azimuth: Floats, dip: Floats, sides: Floats, names: Texts, fields: PickFields, job: Job) -> Floats:
    """The angle from each azimuth to its dip direction, where dips say their sides, as 45SE does."""
    off, matters = np.radians(sides - azimuth), (dip > 0) & (dip < 90)
    is_across = np.nanmean(np.abs(np.sin(off)) - np.abs(np.cos(off))) > 0
    if not (fields.is_strike or is_across or column_of("strike", [fields.azimuth])):
        if (wrong := matters & (np.cos(off) < _LEAST_AGREEMENT)).any():
            raise InputError(
                f"The dip's letters contradict the dip direction '{fields.azimuth}': "
                f"{offenders(names, azimuth, wrong)}. Correct these rows. If it is a strike, change CONVENTION."
            )
        job.info(f"'{fields.azimuth}' is read as a dip direction, which the dips' letters agree with.")
        return np.zeros(len(dip))
    is_bare = np.isnan(sides)
    if (wrong := matters & ((np.abs(np.sin(off)) < _LEAST_AGREEMENT) | (is_bare & (not fields.is_strike)))).any():
        raise InputError(
            f"'{fields.azimuth}' is a strike, and the dip names no side of it: {offenders(names, azimuth, wrong)}. "
            "Give these dips a side across the strike, as in N36E and 45SE."
        )
    rest = ", and the others dip to its right" * bool((is_bare & matters).any())
    job.info(f"'{fields.azimuth}' is read as a strike. The letters of each dip say which way it dips{rest}.")
    return np.where(np.sin(off) < 0, -90.0, 90.0)


def offenders(names: Texts, values: Floats, wrong: Bools) -> str:
    """The first few wrong rows, with their values."""
    rows = np.flatnonzero(wrong)
    shown = ", ".join(f"{names[row]} has {values[row]:.10g}" for row in rows[:10])
    return shown if len(rows) <= 10 else f"{shown}, and {len(rows) - 10:,} more"


def _check_angles(azimuth: Floats, dip: Floats, names: Texts, fields: PickFields, job: Job) -> None:
    bad_dip, bad_azimuth = (dip < 0) | (dip > 90), (azimuth < -360) | (azimuth > 720)
    could_be_dips = (azimuth >= 0) & (azimuth <= 90)
    over = (dip > 90) & (dip <= 360)
    if could_be_dips.mean() > 0.98 and over.mean() > 0.05:
        raise InputError(
            f"The columns look swapped: the azimuth '{fields.azimuth}' stays within 90, while the dip '{fields.dip}' "
            f"goes beyond it: {offenders(names, dip, over)}. Exchange AZIMUTH_FIELD and DIP_FIELD."
        )
    problems = [
        f"The {kind} '{field}' must be from 0 to {most}, but {offenders(names, values, bad)}."
        for kind, field, most, values, bad in (
            ("dip", fields.dip, 90, dip, bad_dip),
            ("azimuth", fields.azimuth, 360, azimuth, bad_azimuth),
        )
        if bad.any()
    ]
    if problems:
        hint = " Their azimuth and dip may be swapped." if over.any() and could_be_dips[over].all() else ""
        raise InputError(f"{' '.join(problems)}{hint} Correct these rows, or empty them to leave them out.")
    if (beyond := (azimuth < 0) | (azimuth > 360)).any():
        job.warn(f"Azimuths outside 0 to 360 are wrapped round, so that 365 is 5: {offenders(names, azimuth, beyond)}.")
    if column_of("dip", [fields.azimuth]) and fields.dip:
        job.warn(f"The azimuth is read from '{fields.azimuth}' and the dip from '{fields.dip}'. They look swapped.")
    if len(dip) >= 10 and 0 < dip.max() <= np.pi / 2 + 1e-3 and azimuth.max() <= 2 * np.pi + 1e-3:
        job.warn("The angles are read as degrees, but are small enough to be radians. If they are, convert them.")


def _read_sets(rows: Wells, field: str, job: Job) -> Sets:
    """Whole numbers keep their value, and names are numbered from 1 in sorted order. 0 or nothing is scatter."""
    texts = labels(rows.column(field))
    distinct = sorted(set(texts) - {"", "0"})
    remedy = f"Choose a SET_FIELD of set numbers or names, or group the values of '{field}'."
    limits.require_within(len(distinct), limits.MAX_FRACTURE_SETS, "sets", remedy)
    if all(map(is_number, distinct)):
        values = np.nan_to_num(read_numbers(rows.column(field), rows.names, job))
        if (wrong := (values < 0) | (values % 1 > 0) | (values >= 2**31)).any():
            raise InputError(
                f"A set is a whole number from 1, or 0 for scatter, but in '{field}' "
                f"{offenders(rows.names, values, wrong)}. Correct these rows, or choose another SET_FIELD."
            )
        codes = values.astype(np.int64)
        names = {int(code): str(code) for code in np.unique(codes[codes > 0])}
    else:
        names = dict(enumerate(distinct, 1))
        numbers = {name: code for code, name in names.items()}
        codes = np.array([numbers.get(text, 0) for text in texts])
        job.info(f"The sets of '{field}' are {listed((f'{code} = {name}' for code, name in names.items()), 20)}.")
    if scattered := int((codes == 0).sum()):
        job.info(f"'{field}' leaves {counted(scattered, 'pick')} in no set.")
    return Sets(codes, names)


def read_lengths(picks: Picks, field: str, job: Job) -> tuple[Picks, Floats]:
    """The picks that have a length, and their lengths."""
    lengths = read_numbers(picks.rows.column(field), picks.rows.names, job)
    if (wrong := (lengths <= 0) | (lengths > 1e9)).any():
        raise InputError(
            f"The length '{field}' must be above 0 and at most 1e9, but {offenders(picks.rows.names, lengths, wrong)}. "
            "Correct these rows, or empty them to leave them out."
        )
    known = np.isfinite(lengths)
    if not known.any():
        raise InputError(f"No fracture has a length in '{field}'. Choose another LENGTH_FIELD.")
    return picks.take(known), lengths[known]
