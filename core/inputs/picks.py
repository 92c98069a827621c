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
from ..fractures.sets import LEAST_PER_SET, Sets
from ..spatial.crs import Frame
from ..wording import counted, listed
from .labels import is_number, labels, named_field
from .number_columns import read_numbers
from .tables import PointTable
from .wells import WellOptions, Wells

DIP_DIRECTION_NAMES = ("dipdirection", "dipazimuth", "dipdir", "dipazi", "dipaz", "azimuth", "azim", "azi", "az")
STRIKE_NAMES = ("strike", "strikeazimuth", "azimuth")
DIP_NAMES = ("dip", "dipangle", "truedip")


def usual_field(fields: Sequence[str], names: Sequence[str]) -> str | None:
    """The field with the first of these names, whatever its case and punctuation."""
    simple = {re.sub(r"[^a-z0-9]", "", field.lower()): field for field in reversed(fields)}
    return next((simple[name] for name in names if name in simple), None)


@dataclass(frozen=True)
class PickFields:
    """Without a `dip` field the planes are upright, which is all that traces on a map need."""

    azimuth: str
    dip: str | None
    is_strike: bool = False
    set: str | None = None


@dataclass(frozen=True, eq=False)
class Picks:
    """The rows that have an orientation. `sets` is None unless a field gives them."""

    rows: Wells
    planes: Planes
    sets: Sets | None = None

    def __len__(self) -> int:
        return len(self.planes)

    def take(self, which: Bools | Ints) -> Picks:
        sets = self.sets and replace(self.sets, codes=self.sets.codes[which])
        return Picks(self.rows.take(which), self.planes.take(which), sets)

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
    azimuth = read_numbers(rows.column(fields.azimuth), rows.names, job)
    dip = read_numbers(rows.column(fields.dip), rows.names, job) if fields.dip else np.full(len(rows), 90.0)
    azimuth[(dip == 0) & np.isnan(azimuth)] = 0.0  # a level plane has no dip direction
    known = np.isfinite(azimuth) & np.isfinite(dip)
    if not known.any():
        raise InputError(f"No row has both an azimuth and a dip: {listed(rows.names)}. Choose other fields.")
    rows, azimuth, dip = rows.take(known), azimuth[known], dip[known]
    _check_angles(azimuth, dip, rows.names, fields, job)
    if fields.is_strike:
        job.info(f"'{fields.azimuth}' is read as a right-hand strike. Results give the dip direction, 90° more.")
    elif "strike" in fields.azimuth.lower():
        job.warn(f"'{fields.azimuth}' is read as a dip direction. If it is a strike, change CONVENTION.")
    planes = Planes(wrapped(azimuth + 90.0 * fields.is_strike), dip)
    return Picks(rows, planes, _read_sets(rows, fields.set, job) if fields.set else None)


def offenders(names: Texts, values: Floats, wrong: Bools) -> str:
    """The first few wrong rows, with their values."""
    rows = np.flatnonzero(wrong)
    shown = ", ".join(f"{names[row]} has {values[row]:.10g}" for row in rows[:10])
    return shown if len(rows) <= 10 else f"{shown}, and {len(rows) - 10:,} more"


def _check_angles(azimuth: Floats, dip: Floats, names: Texts, fields: PickFields, job: Job) -> None:
    bad_dip, bad_azimuth = (dip < 0) | (dip > 90), (azimuth < 0) | (azimuth > 360)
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
    if usual_field([fields.azimuth], DIP_NAMES) and fields.dip:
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
