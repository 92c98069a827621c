"""Writing rasters and wells in the formats of GSLIB and of mapping packages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.labels import labels
from ..inputs.numbers import read_numbers
from ..inputs.numerals import means_nothing
from ..inputs.wells import Wells
from ..io import geoeas
from ..io.columns import unique_names
from ..io.grids import gslib, irap, surfer, xyz, zmap
from ..io.grids.nodes import Nodes, resampled
from ..io.grids.values import write_values
from ..io.outputs import Outputs
from ..io.raster_backend import RasterInfo
from ..io.separators import is_number
from ..spatial.raster import Raster
from ..wording import listed

_TEXT_WRITERS = {
    "GSLIB": gslib.write_gslib,
    "Surfer": surfer.write_surfer,
    "ZMAP+": zmap.write_zmap,
    "Irap": irap.write_irap,
    "XYZ": xyz.write_xyz,
}
_MOST_CLASSES = 30


def bands_to_export(info: RasterInfo, band: int | None, form: str, job: Job) -> dict[int, str]:
    """The name of each band that goes into the file, by its number."""
    names = {number: name or f"band {number}" for number, name in enumerate(info.band_names, 1)}
    if band is None and form != "GSLIB" and len(names) > 1:
        job.warn(f"{form} holds one band, so only the first of {len(names):,} is written. BAND chooses another.")
    if band is not None or form != "GSLIB":
        names = {band or 1: names.get(band or 1, "")}
    cells = info.placement.rows * info.placement.cols * len(names)
    limits.require_within(cells, limits.MAX_FILE_CELLS, "cells", "Choose one BAND, or clip or resample the raster.")
    return names


def export_grid(bands: Sequence[Raster], names: Sequence[str], form: str, outputs: Outputs, job: Job) -> None:
    """Write OUTPUT as GSLIB, Surfer, ZMAP+, Irap, XYZ or Irap binary, with a node at each cell's centre."""
    if form == "Irap" and outputs.destinations["OUTPUT"].suffix.lower() == ".gri":
        job.info("The file is named .gri, so it is written as Irap binary.")
        form = "Irap binary"
    turning, writing = job.split(1, 3)
    placement, values = bands[0].placement, np.stack([band.values for band in bands])
    nodes = Nodes.of(placement, values, [])
    if nodes is None or (nodes.is_rotated and form in ("GSLIB", "Surfer", "ZMAP+")):
        nodes = resampled(placement, values, turning)
    nodes = replace(nodes, names=unique_names(names))
    if np.isnan(nodes.values).all():
        raise InputError("Every cell of the raster is nodata. Choose another raster, or another BAND.")
    if form in ("Surfer", "ZMAP+") and min(nodes.rows, nodes.cols) < 2:
        raise InputError(f"{form} needs two rows and two columns to state a cell size. Export this raster as GSLIB.")
    if placement.crs:
        job.info(f"{form} files hold no CRS. This one is in {placement.crs.name}.")
    with outputs.file("OUTPUT") as path:
        if form == "Irap binary":
            with path.open("wb") as binary:
                irap.write_irap_binary(binary, nodes, writing)
        else:
            with path.open("w", encoding="utf-8", newline="\n") as file:
                _TEXT_WRITERS[form](file, nodes, writing)


def export_wells(wells: Wells, fields: Sequence[str], title: str, outputs: Outputs, job: Job) -> None:
    """Write OUTPUT as Geo-EAS: the coordinates, then each field that holds numbers or a few classes."""
    axes = dict(zip("XYZ", wells.coords.T))
    names, columns = list(axes), list(axes.values())
    for field in fields:
        values, axis = _numbers(wells, field, job), axes.get(field.upper())
        if values is not None and (axis is None or not np.array_equal(axis, values)):
            names.append(field if axis is None else f"Source {field}")
            columns.append(values)
    table = np.column_stack(columns)
    marker = geoeas.missing_marker(table)
    job.info(f"The coordinates are in {wells.frame.name}, and missing values are written as {marker:g}.")
    with outputs.file("OUTPUT") as path, path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(geoeas.header_text(f"Wells: {title}", unique_names(names)))
        write_values(file, table, marker, len(names), job, "%.15g")


def _numbers(wells: Wells, field: str, job: Job) -> Floats | None:
    """A field's numbers, or codes for its classes. Geo-EAS has no place for other text."""
    column = wells.column(field)
    texts: list[str] = list(labels(column)) if column.dtype.kind not in "biuf" else []
    classes = sorted(text for text in set(texts) if not means_nothing(text))
    words = [text for text in classes if not is_number(text)]
    if 2 * len(words) <= len(classes):
        return read_numbers(column, wells.names, job, wells.nodata)
    if len(classes) > min(_MOST_CLASSES, len(wells) // 2):
        job.info(f"Field '{field}' is text, which Geo-EAS cannot hold, and is left out.")
        return None
    codes = {text: float(code) for code, text in enumerate(classes, 1)}
    job.info(f"Field '{field}' is written as codes: {listed((f'{code:g} = {t}' for t, code in codes.items()), 30)}.")
    return np.array([codes.get(text, np.nan) for text in texts])
