"""Wells from a text table."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from ..arrays import Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..inputs.labels import named_field
from ..inputs.numbers import parse_numbers
from ..inputs.numerals import means_nothing, read_numeral
from ..inputs.sentinels import find_sentinels
from ..inputs.tables import PointTable
from ..wording import listed
from .columns import axis_columns
from .delimited import TextTable, read_table
from .separators import is_number


def read_points(
    path: str | Path,
    fields: Iterable[str],
    job: Job,
    *,
    crs: CRS | None = None,
    x_field: str | None = None,
    y_field: str | None = None,
    encoding: str | None = None,
) -> PointTable:
    """The wells of a CSV or Geo-EAS file. Each of `fields` is a column under the name that it was asked for by."""
    table = read_table(path, job, encoding)
    columns = {field: table.column(table.find(field)) for field in fields}
    axes = coordinate_columns(table, job, x_field, y_field, crs)
    xyz = np.column_stack([read_coordinates(table, axes, job), np.full(len(table.lines), np.nan)])
    name_field = name_column(table)
    if name_field is None:
        name_field = "line of the file"
        columns[name_field] = pd.Series(line_names(table))
    columns.setdefault(name_field, table.cells.get(name_field))
    frame = pd.DataFrame({name: column.where(column != "", None) for name, column in columns.items()})
    return PointTable(xyz, frame, crs, name_field, table.source)


def line_names(table: TextTable) -> Texts:
    return np.array([f"line {line}" for line in table.lines.tolist()], dtype=object)


def holds_numbers(table: TextTable, name: str) -> bool:
    cells = [cell for cell in table.cells[name].iloc[:200] if not means_nothing(cell)]
    return 2 * sum(map(is_number, cells)) > len(cells)


def name_column(table: TextTable) -> str | None:
    first = table.names[0]
    return named_field(table.names) or (None if holds_numbers(table, first) else first)


def coordinate_columns(
    table: TextTable, job: Job, x_field: str | None = None, y_field: str | None = None, crs: CRS | None = None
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
    first = np.array([read_numeral(cell).with_point for cell in table.cells[numeric[0]].iloc[:5000]], dtype=float)
    first = first[np.isfinite(first)]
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
