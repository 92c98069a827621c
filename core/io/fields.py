"""What the formats of layers allow of their fields."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import OutputError
from ..execution import Job
from ..wording import counted

# The columns that a format keeps for itself: the row's key, and the geometry.
OWN_COLUMNS = {"GPKG": ("fid", "geom"), "SQLite": ("ogc_fid", "geometry")}
_DBF_WIDTH = 254
_DIGITS = 15


def free_name(name: str, taken: Iterable[str]) -> str:
    """
    >>> free_name("fid", ["fid", "FID_1"])
    'fid_2'
    """
    lower = {other.lower() for other in taken}
    return next(f"{name}_{number}" for number in itertools.count(1) if f"{name}_{number}".lower() not in lower)


def is_key(values: Sequence[Any]) -> bool:
    """Whether a column can number the rows of a GeoPackage."""
    return all(type(value) is int and value >= 0 for value in values) and len(set(values)) == len(values)


def dbf_number(name: str, values: Iterable[Any], job: Job) -> tuple[int, int]:
    """The width and decimals that keep 15 digits of each value in a shapefile, which has no exponents.

    >>> dbf_number("pay", [2.5, None, -1e-16], Job())
    (33, 30)
    """
    powers = [math.floor(math.log10(abs(value))) for value in values if value and math.isfinite(value)] or [0]
    whole = max(*powers, 0) + 3  # with the sign and the point
    room = _DBF_WIDTH - whole
    if room < max(1, _DIGITS - 1 - max(powers)):
        raise OutputError(
            f"Field '{name}' has values near 1e{max(powers)}, and a shapefile holds a number in {_DBF_WIDTH} "
            "characters, with no exponent. Write a .gpkg."
        )
    if lost := sum(_DIGITS - 1 - power > room for power in powers):
        job.warn(
            f"A shapefile holds {room} decimals of field '{name}', which rounds {counted(lost, 'value')} far below "
            "the rest. A .gpkg keeps them whole."
        )
    decimals = min(max(_DIGITS, _DIGITS - 1 - min(powers)), room)
    return whole + decimals, decimals


def warn_of_dbf_losses(name: str, values: Sequence[Any], job: Job) -> None:
    if cut := sum(isinstance(value, str) and len(value.encode()) > _DBF_WIDTH for value in values):
        job.warn(f"A shapefile cuts {counted(cut, 'text')} of field '{name}' to {_DBF_WIDTH} bytes. A .gpkg does not.")
    if long := sum(isinstance(value, int) and len(str(value)) > 18 for value in values):
        job.warn(
            f"A shapefile rounds {counted(long, 'whole number')} of over 18 digits in field '{name}'. "
            "A .gpkg keeps them whole."
        )


def warn_of_ods_losses(name: str, values: Sequence[Any], job: Job) -> None:
    if rounded := sum(bool(value) and abs(value) < 1e-9 for value in values):
        job.warn(
            f"An .ods may hold only 16 decimals, which rounds {counted(rounded, 'value')} below 1e-9 in field "
            f"'{name}'. An .xlsx keeps them whole."
        )


def making_way(existing: Sequence[str], new: Sequence[str], job: Job) -> dict[str, str]:
    """Other names for the input's fields that a result's columns are named as."""
    renamed: dict[str, str] = {}
    for name in existing:
        if name.lower() in map(str.lower, new):
            renamed[name] = free_name(name, [*existing, *new, *renamed.values()])
            job.info(f"The input's field '{name}' is written as '{renamed[name]}', since the result has that name.")
    return renamed
