"""Telling a grid's format from its content, and reading it."""

from __future__ import annotations

import io
import re
import struct
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.blanks import clear_fills
from ...inputs.number_columns import parse_numbers
from ...wording import counted
from .. import geoeas
from ..columns import names_coordinates
from ..delimited import parse_table
from ..points import coordinate_columns, holds_numbers, line_names
from ..raster_reading import opened, read_band
from ..terminators import ends_of_points
from ..text import read_bytes, read_text
from . import gslib, irap, surfer, xyz, zmap
from .nodes import Nodes, check_placement, checked_counts

_HEAD = 200_000  # characters that hold any header
_GDAL_STARTS = (b"DSBB", b"DSRB", b"II*\x00", b"MM\x00*", b"II+\x00", b"ncols", b"NCOLS", b"Ncols")
_SEISMIC_COLUMNS = 5  # inline, crossline, x, y and a value


@dataclass(frozen=True)
class GridFileOptions:
    """What a file may leave unsaid. `layout` is "matrix" or "xyz" for a table of numbers, or None to tell by its shape.

    `corner` is the south-west corner of the south-west cell.
    """

    cell_size: float | None = None
    corner: tuple[float, float] | None = None
    counts: tuple[int, int] | None = None
    first_row_is_north: bool = False
    layout: str | None = None
    nodata: float | None = None


def read_grid(path: str | Path, options: GridFileOptions, job: Job) -> tuple[Nodes, CRS | None]:
    """The nodes of a grid file, and its CRS if it has one."""
    source, start, crs = Path(path).name, read_bytes(path, _HEAD), None
    if len(start) == _HEAD and not start.startswith(_GDAL_STARTS):
        _check_stated_size(start, options, source, job.quiet())
    if start.startswith(_GDAL_STARTS):
        kind, nodes, crs = _read_with_gdal(path, options.nodata, job)
    else:
        if start.startswith(irap.BINARY_START):
            kind, nodes = "Irap binary", irap.parse_irap_binary(read_bytes(path), source, job)
        else:
            kind, nodes = _parse_text(read_text(path, job), options, source, job)
        for band, name in zip(nodes.values, nodes.names or [source]):
            clear_fills(band, name, job, options.nodata)
    check_placement(nodes, source)
    if np.isnan(nodes.values).all():
        raise InputError(f"Every node of {source} is blank. Export it again, or check NODATA.")
    job.info(
        f"{source} is read as {kind}: {nodes.cols:,} × {nodes.rows:,} nodes, "
        f"{nodes.dx:.6g} × {abs(nodes.dy):.6g} apart."
    )
    return nodes, crs


def _check_stated_size(start: bytes, options: GridFileOptions, source: str, job: Job) -> None:
    """Refuse a grid that is too large from the start of its file. That this is cut short is an `InputError`."""
    with suppress(InputError):
        if start.startswith(irap.BINARY_START):
            irap.parse_irap_binary(start, source, job)
        else:
            _parse_text(start[:20_000].decode("ascii", "ignore").replace("\r", ""), options, source, job)


def _read_with_gdal(path: str | Path, nodata: float | None, job: Job) -> tuple[str, Nodes, CRS | None]:
    source, start = Path(path).name, read_bytes(path, 28)
    # GDAL sets aside a row of any length that a Surfer header asks for.
    if start.startswith(b"DSRB") and len(start) == 28:
        checked_counts(source, *struct.unpack_from("<2i", start, 20))
    with opened(path) as dataset:
        info = dataset.info
        cols, rows, bands = checked_counts(source, info.placement.cols, info.placement.rows, len(info.band_names))
        values = np.empty((bands, rows, cols))
        for band in range(bands):
            values[band] = read_band(dataset, info, band + 1, source, job, nodata)
    is_sane = all(abs(term) < 1e15 for term in info.placement.transform)
    nodes = Nodes.of(info.placement, values, info.band_names if all(info.band_names) else []) if is_sane else None
    if nodes is None:
        raise InputError(f"The cells of {source} are skewed, or have no size. Warp it to a north-up grid first.")
    return "Surfer binary" if start.startswith(b"DS") else info.driver, nodes, info.placement.crs


def _parse_text(text: str, options: GridFileOptions, source: str, job: Job) -> tuple[str, Nodes]:
    head = text[:_HEAD].lstrip()
    if head.startswith("DSAA"):
        return "Surfer text", surfer.parse_surfer(text, source, job)
    if re.match(r"-996\s+\d+\s+\S+\s+\S+\s", head) and not options.layout:
        return "Irap text", irap.parse_irap(text, source, job)
    if re.match(r"(?i)ncols\s", head):
        raise InputError(f"{source} is an Esri grid that GDAL cannot read. Save it as plain ASCII, starting 'ncols'.")
    if zmap.HEADER.search(head):
        return "ZMAP+", zmap.parse_zmap(text, source, job)

    header = geoeas.find_header(text[:_HEAD].split("\n"))
    if header is None or (names_coordinates(header.names) and not options.counts):
        return _parse_table(text, options, source, job)
    layout = gslib.stated_layout(header, source, job)
    if options.counts:
        layout = replace(layout or gslib.Layout(()), counts=(*options.counts, 1))
    if layout is None:
        raise InputError(f"{source} is a GSLIB file that does not state its grid's size. Set COLUMNS and ROWS.")
    nodes = gslib.parse_gslib("".join(text.split("\n", header.length)[header.length :]), header, layout, source, job)
    return "GSLIB", nodes if layout.centre else _placed(nodes, options, layout.cell is not None, source, job)


def _placed(nodes: Nodes, options: GridFileOptions, has_cell: bool, source: str, job: Job) -> Nodes:
    """Nodes whose file does not say where they lie."""
    dx, dy = (nodes.dx, nodes.dy) if has_cell and options.cell_size is None else [options.cell_size or 1.0] * 2
    x, y = options.corner or (0.0, 0.0)
    job.info(
        f"{source} does not say where it lies. Its south-west corner is put at ({x:.10g}, {y:.10g}), and its first "
        f"row in the {'north' if options.first_row_is_north else 'south'}."
    )
    values = nodes.values[:, ::-1] if options.first_row_is_north else nodes.values
    return replace(nodes, values=values, x=x + dx / 2, y=y + dy / 2, dx=dx, dy=dy, is_placed_by_file=False)


def _parse_table(text: str, options: GridFileOptions, source: str, job: Job) -> tuple[str, Nodes]:
    numbers, names = _plain_numbers(text), []
    axes, skipped, has_title = None, [], False
    if numbers is None:
        remedy = f"Save {source} as bare numbers with spaces between them, or convert it to GeoTIFF."
        limits.require_within(len(text), limits.MAX_TABLE_BYTES, "characters of a table", remedy)
        lines = text.split("\n")
        table = parse_table(lines, source, job)
        skipped = [
            n for n in np.setdiff1d(np.arange(table.lines[0], table.lines[-1]), table.lines) if lines[n - 1].strip()
        ]
        has_title = any(map(str.strip, lines[: table.lines[0] - 1]))
        if table.has_header and (options.layout == "xyz" or (not options.layout and names_coordinates(table.names))):
            axes = coordinate_columns(table, job, None)
            names = [name for name in table.names if name not in axes and holds_numbers(table, name)]
        elif table.has_header and not options.layout and len(table.names) != 3:
            raise InputError(f"{source} has column names, but none for x and y. Name them, or set FORMAT to Matrix.")
        labels = line_names(table)
        columns = [*axes, *names] if axes else table.names
        numbers = np.column_stack([parse_numbers(table.column(name), labels, job)[0] for name in columns])
    numbers[np.isinf(numbers)] = np.nan

    rows, cols = numbers.shape
    is_long = cols == 3 or (cols <= _SEISMIC_COLUMNS and rows > 4 * cols)
    if not axes and (options.layout == "matrix" or not (options.layout or is_long)):
        checked_counts(source, cols, rows)
        # That text may say where the grid lies, and which way up.
        if has_title and not options.layout:
            raise InputError(
                f"{source} has text above its numbers, and is in no format that is known here. Export it as Surfer, "
                "ZMAP+, Irap or XYZ. If it is a plain matrix, set FORMAT to say so."
            )
        # A row of bare separators may be a row of blanks, and skipping it would shift the rest.
        if skipped:
            raise InputError(f"Line {skipped[0]} of {source} holds no numbers. Fill it with NaN, or delete it.")
        return "a matrix", _placed(Nodes(numbers[None], 0, 0, 1, 1), options, False, source, job)
    if cols < 3:
        raise InputError(f"{source} needs columns of x, y and a value. If it is a matrix, set FORMAT to say so.")
    numbers = numbers[~ends_of_points(numbers, source, job)]
    if not axes and cols == _SEISMIC_COLUMNS and not (numbers[:, :2] % 1).any():
        job.warn(f"{source} has five columns, which are taken as inline, crossline, x, y and the value.")
        numbers = numbers[:, 2:]
    if (unplaced := np.isnan(numbers[:, :2]).any(axis=1)).any():
        job.warn(f"{source}: skipped {counted(int(unplaced.sum()), 'row')} without x or y.")
        numbers = numbers[~unplaced]
    names = names or [f"{source}, column {place}" for place in range(cols - numbers.shape[1] + 3, cols + 1)]
    return "XYZ", xyz.nodes_from_points(numbers[:, :2], numbers[:, 2:], names, source)


def _plain_numbers(text: str) -> Floats | None:
    """The quick way, for nothing but rows of numbers with spaces between."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            numbers = np.loadtxt(io.StringIO(text), ndmin=2, comments=None)
    except ValueError:
        return None
    return numbers if numbers.size else None
