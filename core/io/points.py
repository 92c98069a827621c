"""Wells from a text table."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pyproj import CRS

from ..arrays import Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..inputs.number_columns import AmbiguousNumbers, parse_numbers
from ..inputs.numerals import means_nothing, read_numeral
from ..inputs.sentinels import find_sentinels
from ..wording import listed
from .columns import axis_columns
from .delimited import TextTable
from .separators import is_number
from .vendor.horizons import unnamed_columns


def line_names(table: TextTable) -> Texts:
    return np.array([f"line {line}" for line in table.lines.tolist()], dtype=object)


def holds_numbers(table: TextTable, name: str) -> bool:
    cells = [cell for cell in table.cells[name].iloc[:200] if not means_nothing(cell)]
    return 2 * sum(map(is_number, cells)) > len(cells)


def coordinate_columns(
    table: TextTable, job: Job, crs: CRS | None, x_field: str | None = None, y_field: str | None = None
) -> tuple[str, str]:
    """The columns of x and y: those asked for, else those so named, else the first numbers that are no row count."""
    if not (table.has_header or x_field or y_field):
        x, y = _unnamed_axes(table)
        say = job.warn if len(table.names) > 2 else job.info
        say(
            f"{table.source} has no column names, so x is taken from {x} and y from {y}. "
            "X_FIELD and Y_FIELD change that."
        )
        return x, y
    axes = []
    for axis, (letter, given) in enumerate(zip("XY", (x_field, y_field))):
        found = [table.find(given)] if given else axis_columns(table.names, axis, bool(crs and crs.is_geographic))
        if len(found) != 1:
            raise InputError(
                f"{'Several columns' if found else 'No column'} of {table.source} could be {letter.lower()}. "
                f"Set {letter}_FIELD to one of: {listed(found or table.names, 30)}."
            )
        axes.append(found[0])
    x, y = axes
    if x == y:
        raise InputError(f"X_FIELD and Y_FIELD are both '{x}'. Give two different columns.")
    if not (x_field and y_field) and (x + y).lower() != "xy":
        job.info(f"{table.source}: x is taken from '{x}' and y from '{y}'.")
    return x, y


def _unnamed_axes(table: TextTable) -> tuple[str, str]:
    numeric = [name for name in table.names if holds_numbers(table, name)]
    if len(numeric) < 2:
        raise InputError(f"{table.source} needs a column of x and a column of y, and has no two columns of numbers.")
    sample = table.cells[numeric[:6]].iloc[:5000].to_numpy()
    numbers = np.array([[read_numeral(cell).with_point for cell in row] for row in sample], dtype=float)
    if horizon := unnamed_columns(numbers):
        return numeric[horizon[0][0]], numeric[horizon[0][1]]
    first = numbers[np.isfinite(numbers[:, 0]), 0]
    if len(numeric) > 2 and ((first >= 0) & (first < 1e5) & (first % 1 == 0)).all():
        steps = np.diff(first)
        # Ids rise. With three columns, the first is more likely x, unless it counts in ones.
        counts = len(steps) and steps.min() >= 0 and steps.max() == 1
        if counts or (len(steps) and steps.min() > 0 and len(table.names) > 3):
            return numeric[1], numeric[2]
    return numeric[0], numeric[1]


def read_coordinates(table: TextTable, axes: tuple[str, str], job: Job) -> Floats:
    """(n, 2) coordinates, with NaN where either is missing."""
    names = line_names(table)
    xy = np.column_stack([parse_numbers(table.column(axis), names, job)[0] for axis in axes])
    xy[~np.isfinite(xy)] = np.nan
    for values, axis in zip(xy.T, axes):
        values[find_sentinels(values, f"Field '{axis}'", job, noun="row")] = np.nan
    xy[np.isnan(xy).any(axis=1)] = np.nan
    return xy


def typed(table: TextTable, name: str, names: Texts, nodata: float | None, job: Job) -> Floats | pd.Series:
    """Numbers, unless that would lose something: a word, a leading zero, the digits of a long id, or a doubt."""
    cells = table.cells[name]
    text = cells.where(cells != "", None)
    if name in table.texts or cells.str.fullmatch(r"0\d+|\d{16,}").any():
        return text
    try:
        values, words = parse_numbers(table.column(name), names, job.quiet())
    except AmbiguousNumbers as error:
        job.warn(f"{error} Until then it is kept as text.")
        return text
    except InputError:
        return text
    if words.any():
        job.warn(f"Field '{name}' is kept as text, since {names[words][0]} has '{cells[words].iloc[0][:40]}'.")
        return text
    values = parse_numbers(table.column(name), names, job)[0]
    values[~np.isfinite(values) | find_sentinels(values, f"Field '{name}'", job, nodata, "row")] = np.nan
    is_whole = not np.isnan(values).any() and cells.str.fullmatch(r"-?\d+").all()
    return values.astype(np.int64) if is_whole else values
