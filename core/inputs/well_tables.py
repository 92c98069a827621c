"""Tables of surveys, heads, picks and logs: which column is which, and in what unit, going by their names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Texts
from ..boreholes.paths import METRES
from ..errors import InputError
from ..execution import Job
from ..wording import listed
from .labels import labels
from .number_columns import parse_numbers
from .sentinels import find_sentinels
from .tables import PointTable

_UNITS = {"m": "m|metres?|meters?", "ft": "f|ft|feet|foot|usft|ftus"}
_SUFFIX = re.compile(rf"[\W_]+(?:{'|'.join(_UNITS.values())}|deg|degrees?|frac|pct)$")
_AZIMUTH = "(az|azi|azm|azim|azimuth)"
# For each role, the patterns of its name without spaces or a unit, from the surest to the least sure.
_ROLES = {
    "well": ("wellbore(name)?", "well(name)?", "well(id|identifier|no)|borehole|hole(id)?|bhid|uwi|api", "name|id"),
    "md": ("md|measureddepth|measdepth|mdepth|depthmd|md(rkb|kb|rt|df)|ahd|topmd", "(survey|hole|top)?depth|dept|top"),
    "inclination": ("(inc|incl|inclination)(deg|angle)?|devi?|deviation|drift|hdev",),
    "azimuth": (f"{_AZIMUTH}(deg)?", f"{_AZIMUTH}(grid|gn)|grid{_AZIMUTH}", f"{_AZIMUTH}(true|tn)|true{_AZIMUTH}|hazi"),
    "tvd": ("tvd|tvd(rkb|kb|rt|df)|trueverticaldepth|verticaldepth",),
    "north": ("n|ns|north|northsouth|dy|yoffset|(north|ns)(offset|departure)|localn(orth)?|dispns", "northing|y"),
    "east": ("e|ew|east|eastwest|dx|xoffset|(east|ew)(offset|departure)|locale(ast)?|dispew", "easting|x"),
    "datum": ("datum(elev|elevation)?|(r?kb|ekb|rt|rte|df|edf|kellybushing)(elev|elevation)?", "elev|elevation"),
    "horizon": ("(horizon|surface|marker|formation|pick)s?(name)?|fm|strat(unit)?|topname", "zone(name)?|name|tops?"),
    "z": ("z?tvdss|sstvd|tvdm?sl|subsea(depth)?|depthss", "z|zelev|elev|elevation", "(top)?depth|top"),
    "qualifier": ("qlf|qual|qualifier|pickqualifier", "quality|status|flag"),
    "dip": ("dip(angle)?",),
    "dip_azimuth": (f"dip({_AZIMUTH}|dir|direction)", _AZIMUTH),
    "porosity": ("phie|poreff|epor|phif", "porosity|poro?|phi", "phit|tpor"),
    "sw": ("swe?|watersaturation", "swt|suwi"),
    "vsh": ("vsh(ale)?|vcl(ay)?|shalevolume",),
    "permeability": ("perm(eability)?|klogh?|permx|kh?",),
    "unit": ("(md|depth)?unit",),
    "td": ("td|totaldepth|tdmd",),
    "md_start": ("mdstart",),
    "md_end": ("mdend",),
}


def plain_name(name: str) -> str:
    """A column's name without case, punctuation or a unit."""
    bare = _SUFFIX.sub("", re.split(r"[(\[,]", name.casefold())[0].strip())
    return re.sub(r"[\W_]", "", bare)


def column_for(role: str, fields: Sequence[str]) -> str | None:
    """The first of the columns whose names best say that they hold this.

    >>> column_for("md", ["TVD [m]", "Depth", "Measured Depth ( ft )"])
    'Measured Depth ( ft )'
    """
    fits = (name for pattern in _ROLES.get(role, ()) for name in fields if re.fullmatch(pattern, plain_name(name)))
    return next(fits, None)


def no_column(role: str, fields: Sequence[str], source: str, remedy: str) -> InputError:
    words = {"md": "measured depth", "well": "well's name"}.get(role, role)
    return InputError(f"No column of {source} is named as the {words}. {remedy} It has: {listed(fields, 30)}.")


def unit_in(name: str) -> str | None:
    """The unit of length that ends a column's name.

    >>> unit_in("Measured Depth ( ft )"), unit_in("MD_m"), unit_in("MD")
    ('ft', 'm', None)
    """
    words = re.findall(r"[^\W_]+", name.casefold())[1:][-1:]
    return next((unit for unit, pattern in _UNITS.items() if words and re.fullmatch(pattern, words[0])), None)


@dataclass(frozen=True, eq=False)
class WellTable:
    """Raw rows, and the field that plays each role. Without one for "well", all are of the well `name`."""

    rows: PointTable
    fields: Mapping[str, str]
    name: str = ""

    def __len__(self) -> int:
        return len(self.rows.xyz)

    @cached_property
    def wells(self) -> Texts:
        return self.texts("well") if "well" in self.fields else np.full(len(self), self.name, dtype=object)

    def texts(self, role: str) -> Texts:
        if role not in self.fields:
            return np.full(len(self), "", dtype=object)
        return labels(self.rows.columns[self.fields[role]])

    def numbers(self, role: str, job: Job) -> Floats:
        """NaN where a value or the whole column is missing. Gaps are usual in these tables, so none is logged."""
        job.check()
        if role not in self.fields:
            return np.full(len(self), np.nan)
        values = parse_numbers(self.rows.columns[self.fields[role]], self.wells, job)[0]
        job.check()
        values[~np.isfinite(values)] = np.nan
        values[find_sentinels(values, f"Field '{self.fields[role]}'", job.quiet())] = np.nan
        return values

    def stated_unit(self, role: str) -> str | None:
        """The unit in the name of this role's column. A measured depth's may be in a column of units instead."""
        has_units = role == "md" and "unit" in self.fields
        stated = [unit for unit in pd.unique(self.texts("unit")) if unit in METRES] if has_units else []
        return unit_in(self.fields.get(role, "")) or next(iter(stated), None)

    def depth_unit(self, role: str, given: str, job: Job) -> str:
        """The unit that the table states, and else the given one."""
        if (stated := self.stated_unit(role)) and stated != given:
            job.warn(f"'{self.fields[role]}' has its unit, so depths are in {stated}, though DEPTH_UNIT is {given}.")
        return stated or given

    def lengths(self, role: str, unit: str, job: Job) -> Floats:
        """Numbers in `unit`, which they are in already unless the table states another."""
        metres: float | Floats = METRES[self.stated_unit(role) or unit]
        if role == "md" and "unit" in self.fields:
            job.check()
            own = pd.Series(self.texts("unit")).map(METRES).to_numpy(dtype=float)
            metres = np.where(np.isnan(own), metres, own)
        return self.numbers(role, job) * (metres / METRES[unit])

    def xy(self, job: Job) -> Floats:
        """From the columns of x and y if they were asked for, and else from the geometry."""
        if "x" in self.fields and "y" in self.fields:
            return np.column_stack([self.numbers("x", job), self.numbers("y", job)])
        return np.where(np.abs(self.rows.xyz[:, :2]) < 1e12, self.rows.xyz[:, :2], np.nan)
