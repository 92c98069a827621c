"""Writing a raster in the formats of GSLIB and of mapping packages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import limits
from ...errors import InputError
from ...execution import Job
from ...spatial.raster import Raster
from ..columns import unique_names
from ..outputs import Outputs
from ..raster_backend import RasterInfo
from . import gslib, irap, surfer, xyz, zmap
from .nodes import Nodes, resampled

_TEXT_WRITERS = {
    "GSLIB": gslib.write_gslib,
    "Surfer": surfer.write_surfer,
    "ZMAP+": zmap.write_zmap,
    "Irap": irap.write_irap,
    "XYZ": xyz.write_xyz,
}
_USUAL_FORMS = {".grd": "Surfer", ".zmap": "ZMAP+", ".irap": "Irap", ".gri": "Irap", ".xyz": "XYZ"}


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
    suffix = outputs.destinations["OUTPUT"].suffix.lower()
    if not form.startswith(usual := _USUAL_FORMS.get(suffix, form)):
        job.warn(f"The file is named {suffix}, but is written as {form}. For {usual}, set FORMAT.")
    if form == "Irap" and suffix == ".gri":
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
