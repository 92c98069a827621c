"""The table that `zonewells` writes, as a reservoir's wells: its fields, its unit, and where each value belongs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..backports import contains_xy
from ..boreholes.zones import PLACES
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Groups, Samples
from ..volumetrics.compartments import Compartment
from ..volumetrics.fluids import Fluids
from ..wording import counted, listed
from .labels import labels
from .number_columns import parse_numbers
from .wells import Wells

_OWN = ("zone", "top", "thickness", *PLACES, "more_tops", "unit")
_EXTRA = ("well", "base", "porosity", "sw", "ntg", "sw_above")


class Placed(NamedTuple):
    """A property's values at points of their own. `rows` are the table's rows that they come from."""

    wells: Wells
    values: Floats
    rows: Ints

    def among(self, chosen: Bools) -> tuple[Wells, Floats]:
        """Those that come from the chosen rows of the table."""
        return self.wells.take(chosen[self.rows]), self.values[chosen[self.rows]]


def own_fields(fields: Sequence[str]) -> list[str]:
    """The fields of `zonewells` among these, or none if the table is not one of its."""
    return [name for name in (*_EXTRA, *_OWN) if name in fields] if set(_OWN) <= set(fields) else []


def _numbers(wells: Wells, field: str, job: Job) -> Floats:
    return parse_numbers(wells.column(field), wells.names, job)[0]


def in_own_unit(wells: Wells, fluids: Fluids, job: Job) -> Fluids:
    """The fluids, with their contacts in the table's unit."""
    units = set(labels(wells.column("unit"))) & {"m", "ft"}
    if len(units) > 1 or (units == {"m"} and fluids.unit == "ft"):
        raise InputError(
            f"The table's depths are in {' and '.join(sorted(units))}, and DEPTH_UNIT is {fluids.unit}. Give the "
            "contacts and all the depths in one unit, and set DEPTH_UNIT to it."
        )
    if units == {"ft"} and fluids.unit == "m":
        job.warn("The table's depths are in ft, so the contacts are read in ft too, though DEPTH_UNIT is m.")
        return replace(fluids, unit="ft")
    return fluids


def is_all_water(wells: Wells, job: Job) -> bool:
    """Whether a zone has no saturation because all its wells are below the contact."""
    if not {"base", "sw_above"} <= set(wells.columns):
        return False
    top, saturation, above = (_numbers(wells, field, job) for field in ("top", "sw", "sw_above"))
    if np.isnan(saturation).all() and (top >= above).any() and not (top < above).any():
        job.warn("Every well is below the water contact, so the zone counts as water. To guess more, set SATURATION.")
        return True
    return False


def averaged_to(wells: Wells, job: Job) -> Samples | None:
    """The depth down to which each saturation was averaged."""
    if not {"base", "sw_above"} <= set(wells.columns):
        return None
    base, saturation, above = (_numbers(wells, field, job) for field in ("base", "sw", "sw_above"))
    known = np.isfinite(saturation)
    return Samples(wells.coords[known], np.fmin(base, above)[known], wells.names[known])


def warn_of_water_legs(depths: Samples, compartments: Sequence[Compartment], job: Job) -> None:
    """Of saturations that were averaged down to `depths` below their compartment's contact."""
    contact = np.full(len(depths), np.inf)
    for item in reversed(compartments):  # the last is what the others leave
        inside = slice(None) if item.shape is None else contains_xy(item.shape, *depths.coords[:, :2].T)
        contact[inside] = np.inf if not item.fluids or item.fluids.owc is None else item.fluids.down * item.fluids.owc
    if depths.names is not None and (is_wet := depths.values > contact + 1).any():
        job.warn(
            f"The saturation of {listed(depths.names[is_wet])} is averaged over rock below the water contact too, so "
            "the volume may be too low. Give zonewells this contact."
        )


def picks_apart(wells: Wells, is_elevation: bool, job: Job) -> dict[str, Placed]:
    """The top at each of its crossings, and the thickness and the base at the base pick. Each starts with the rows."""
    top, thickness = _numbers(wells, "top", job), _numbers(wells, "thickness", job)
    top_x, top_y, base_x, base_y = (_numbers(wells, field, job) for field in PLACES)
    at_top, at_base = top_x + 1j * top_y, base_x + 1j * base_y
    # The columns stay as they were if the layer is reprojected. The points then show how the map was turned and scaled.
    written, now = np.where(np.isfinite(at_top), at_top, at_base), wells.coords @ np.array([1, 1j])
    is_apart = np.abs(np.diff(written)) > 1
    turns = np.diff(now)[is_apart] / np.diff(written)[is_apart]
    turn = complex(np.median(turns.real), np.median(turns.imag)) if len(turns) else 1

    def placed(rows: Ints, places: Floats, values: Floats) -> Placed:
        moved = now[rows] + turn * np.where(np.isfinite(steps := places - written[rows]), steps, 0)
        groups = Groups(rows, "their rows", "well") if len(rows) > len(wells) else None
        own = replace(wells.take(rows), coords=np.column_stack([moved.real, moved.imag]), groups=groups)
        return Placed(own, values, rows)

    more = np.array(
        [
            (row, *pick)
            for row, text in enumerate(labels(wells.column("more_tops")))
            for pick in _picks(text, wells.names[row])
        ]
    ).reshape(-1, 4)
    every = np.arange(len(wells))
    if (thickness < 0).any():
        raise InputError(f"The thickness is negative at {listed(wells.names[thickness < 0])}. Correct it, or clear it.")
    job.info(
        f"The top is known at {counted(int(np.isfinite(top).sum()) + len(more), 'pick')}, and the thickness at "
        f"{counted(int(np.isfinite(thickness).sum()), 'base pick')}. Each is used at its own position."
    )
    rows, places = np.append(every, more[:, 0].astype(int)), np.append(at_top, more[:, 1] + 1j * more[:, 2])
    down = -1 if is_elevation else 1
    base = _numbers(wells, "base", job) if "base" in wells.columns else np.full(len(wells), np.nan)
    return {
        "top": placed(rows, places, down * np.append(top, more[:, 3])),
        "thickness": placed(every, at_base, thickness),
        "base": placed(every, at_base, down * base),
    }


def _picks(text: str, well: str) -> Floats:
    try:
        if len(text) == 254:  # where a shapefile cuts it, perhaps within a number
            raise ValueError(text)
        return np.array([part.split() for part in text.split(";") if part.strip()], dtype=float).reshape(-1, 3)
    except ValueError as error:
        raise InputError(
            f"'more_tops' of {well} is not a list of x y depth, with semicolons between. Clear it, or have zonewells "
            "write a .gpkg: a shapefile cuts long texts."
        ) from error
