"""Telling a grid's format from its content, and reading it."""

from __future__ import annotations

import re
import struct
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from ...errors import InputError
from ...execution import Job
from ...inputs.blanks import clear_fills
from .. import geoeas
from ..columns import names_coordinates
from ..raster_reading import opened, read_band
from ..text import NotText, read_bytes, read_text
from ..vendor.formats import NotRecognised, find_layout
from . import cps3, gslib, gxf, irap, surfer, tables, zmap
from .nodes import Nodes, check_placement, checked_counts

_HEAD = 200_000  # characters that hold any header
_IRAP = re.compile(r"-996\s+\d+\s+\S+\s+\S+\s")
_GDAL_STARTS = (b"DSBB", b"DSRB", b"II*\x00", b"MM\x00*", b"II+\x00", b"ncols", b"NCOLS", b"Ncols")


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
        elif gxf.HEADER.search((text := _read_text(path, job))[:_HEAD]):
            kind, (nodes, crs) = "GXF", gxf.parse_gxf(text, Path(path), job)
        else:
            kind, nodes = _parse_text(text, options, source, job)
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


def needs_import(path: str) -> bool:
    """Whether this is a file of a grid that GDAL refuses or misplaces."""
    try:
        start = read_bytes(path, 20_000)
        head = start.decode("ascii", "ignore").replace("\r", "")
        is_text = b"\x00" not in start and any(
            [_IRAP.match(head), cps3.HEADER.search(head), gxf.HEADER.search(head), find_layout(head.split("\n"), path)]
        )
    except InputError:
        return False
    return is_text or start.startswith(irap.BINARY_START)


def _read_text(path: str | Path, job: Job) -> str:
    try:
        return read_text(path, job)
    except NotText as error:
        raise NotRecognised(Path(path).name, tables.KNOWN_GRIDS, str(error).rpartition(". ")[0] + ".") from None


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
    if _IRAP.match(head) and not options.layout:
        return "Irap text", irap.parse_irap(text, source, job)
    if re.match(r"(?i)ncols\s", head):
        raise InputError(f"{source} is an Esri grid that GDAL cannot read. Save it as plain ASCII, starting 'ncols'.")
    if zmap.HEADER.search(head):
        return "ZMAP+", zmap.parse_zmap(text, source, job)
    lines = text[:_HEAD].split("\n")
    if declared := find_layout(lines, source):
        return declared.kind, tables.parse_declared(text, declared, source, job)
    if cps3.HEADER.search(head):
        return "CPS-3", cps3.parse_cps3(text, source, job)

    header = geoeas.find_header(lines)
    if header is None or (names_coordinates(header.names) and not options.counts):
        kind, nodes = tables.parse_undeclared(text, options.layout, source, job)
        return kind, nodes if nodes.is_placed_by_file else _placed(nodes, options, False, source, job)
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
