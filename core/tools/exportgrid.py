"""Writes a raster as a GSLIB, Surfer, ZMAP+, Irap or XYZ grid. The centre of each cell becomes a node, so nothing
shifts by half a cell, and nodata becomes the format's own blank.

GSLIB takes every band, each as a variable. The others take one. Irap and XYZ keep a rotation; for the others a
rotated raster is resampled north-up. None of the formats holds a CRS.

Example: export a kriged top as ZMAP+ to load it in a seismic or modelling package.
"""

from .base import Call, Form
from .groups import wells

TITLE = "Export grid (GSLIB, Surfer, ZMAP+, Irap, XYZ)"
SECTION = "data"
KEYWORDS = "export, grid, surface, surfer, zmap, irap, rms, petrel, gslib, sgems, xyz"

_FORMATS = ("GSLIB", "Surfer", "ZMAP+", "Irap", "XYZ", "Irap binary")


def declare(form: Form) -> None:
    form.raster("INPUT", "Raster", "The map to export.")
    form.choice("FORMAT", "Format", "All are text but the last. Irap in a file named .gri is binary.", _FORMATS)
    form.band("BAND", "Band", "The band to export. Unset, GSLIB takes all, and the others the first.", "INPUT")
    wells.declare_nodata(form)
    form.file_output(
        "OUTPUT",
        "Grid file",
        "The format is set by Format, whatever the file's extension.",
        "Grids (*.dat *.gslib *.grd *.zmap *.irap *.gri *.xyz);;All files (*.*)",
    )


def run(call: Call) -> None:
    from ..io.grids.writing import bands_to_export, export_grid

    form = call.choice("FORMAT", _FORMATS)
    names = bands_to_export(call["INPUT"].info, call["BAND"], form, call.job)
    bands = [raster for band in names if (raster := call.raster("INPUT", band))]
    export_grid(bands, list(names.values()), form, call.outputs, call.job)
