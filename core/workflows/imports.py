"""Bringing tables of wells, and grids, in from their own formats."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from ..arrays import Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..inputs.numbers import AmbiguousNumbers, parse_numbers
from ..inputs.polygons import read_areas
from ..inputs.sentinels import find_sentinels
from ..io.delimited import TextTable, read_table
from ..io.grids.nodes import resampled
from ..io.grids.reading import GridFileOptions, read_grid
from ..io.outputs import Outputs
from ..io.points import coordinate_columns, line_names, read_coordinates
from ..io.raster_writing import driver_for
from ..io.vertices import read_polygons
from ..spatial.crs import Frame
from ..spatial.grid import BLOCK, Window
from ..spatial.projection import check_position
from ..wording import counted, listed


def import_points(
    path: str | Path,
    job: Job,
    *,
    crs: CRS | None = None,
    x_field: str | None = None,
    y_field: str | None = None,
    nodata: float | None = None,
    encoding: str | None = None,
) -> tuple[pd.DataFrame, Floats]:
    """Every column of a Geo-EAS or delimited file, as numbers where it holds only those, and each row's x and y."""
    table = read_table(path, job, encoding)
    axes = coordinate_columns(table, job, x_field, y_field, crs)
    xy = read_coordinates(table, axes, job)
    names, unplaced = line_names(table), np.isnan(xy[:, 0])
    if unplaced.all():
        raise InputError(f"No row of {table.source} has both '{axes[0]}' and '{axes[1]}'. Check X_FIELD and Y_FIELD.")
    if unplaced.any():
        job.warn(f"{counted(int(unplaced.sum()), 'row')} without x or y get no position: {listed(names[unplaced])}.")
    if crs:
        check_position(xy, crs, table.source)
    else:
        job.warn("CRS is not set, so the points have none. Set it to combine them with other layers.")
    columns = {}
    for done, name in enumerate(table.names, 1):
        columns[name] = xy[:, axes.index(name)] if name in axes else _typed(table, name, names, nodata, job)
        job.progress(done / len(table.names) / 2)
    job.info(f"Read {counted(len(xy), 'row')} with {listed(table.names, 30)}.")
    return pd.DataFrame(columns), xy


def _typed(table: TextTable, name: str, names: Texts, nodata: float | None, job: Job) -> Floats | pd.Series:
    """Numbers, unless that would lose something: a word, a leading zero, the digits of a long id, or a doubt."""
    cells = table.cells[name]
    text = cells.where(cells != "", None)
    if cells.str.fullmatch(r"0\d+|\d{16,}").any():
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


def import_polygons(path: str | Path, job: Job, **options: Any) -> tuple[pd.DataFrame, list[Any], CRS | None]:
    """The names, valid shapes and CRS of a file's polygons. `options` are those of `read_polygons`."""
    table = read_polygons(path, job, **options)
    if table.crs is None:
        job.warn("CRS is not set, so the polygons have none. Set it to combine them with other layers.")
    areas = read_areas(table, Frame(table.crs), job)
    job.info(f"Read {counted(len(areas), 'polygon')}: {listed(area.name for area in areas)}.")
    return pd.DataFrame({"name": [area.name for area in areas]}), [area.shape for area in areas], table.crs


def import_grid(path: str | Path, options: GridFileOptions, crs: CRS | None, outputs: Outputs, job: Job) -> None:
    """Write a grid file to OUTPUT, with a cell around each node."""
    if options.cell_size is not None and not options.cell_size > 0:
        raise InputError(f"CELL_SIZE is {options.cell_size:g}. Give a size above 0, or leave it unset.")
    reading, turning, writing = job.split(2, 1, 1)
    nodes, own_crs = read_grid(path, options, reading)
    names, crs = nodes.names or [Path(path).stem] * len(nodes.values), crs or own_crs
    if nodes.is_placed_by_file and (
        options.corner or options.first_row_is_north or (options.cell_size and not nodes.is_rotated)
    ):
        job.warn("The file says where its nodes lie, so CELL_SIZE, X_MIN, Y_MIN and FIRST_ROW are ignored.")
    if nodes.is_placed_by_file and crs is None:
        job.warn("CRS is not set, so the raster has none. Set it to combine the raster with other layers.")

    placement, values = nodes.as_raster(crs)
    if nodes.is_rotated and (options.cell_size or driver_for(outputs.destinations["OUTPUT"], len(names)) != "GTiff"):
        placement, values = resampled(placement, values, turning, options.cell_size).as_raster(crs)
    elif nodes.is_rotated:
        job.info(
            f"The raster keeps the grid's rotation of {nodes.rotation:.6g}°. Set CELL_SIZE to resample it north-up."
        )
    writer = outputs.raster("OUTPUT", placement, names)
    for row in range(0, placement.rows, BLOCK):
        strip = values[:, row : row + BLOCK]
        writer.write(strip, Window(row, 0, strip.shape[1], placement.cols))
        writing.progress(row / placement.rows)
