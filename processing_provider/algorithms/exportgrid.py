"""A raster as the grid file of another program."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import wells

if TYPE_CHECKING:
    from ..call import Call

_FORMATS = ("GSLIB", "Surfer", "ZMAP+", "Irap", "XYZ", "Irap binary")


class ExportGrid(Algorithm):
    """Writes a raster as a GSLIB, Surfer, ZMAP+, Irap or XYZ grid. The centre of each cell becomes a node, so nothing
    shifts by half a cell, and nodata becomes the format's own blank.

    GSLIB takes every band, each as a variable. The others take one. Irap and XYZ keep a rotation; for the others a
    rotated raster is resampled north-up. None of the formats holds a CRS.

    Example: export a kriged top as ZMAP+ to load it in a seismic or modelling package.
    """

    key = "exportgrid"
    title = "Export grid (GSLIB, Surfer, ZMAP+, Irap, XYZ)"
    section = "data"
    keywords = "export, grid, surface, surfer, zmap, irap, rms, petrel, gslib, sgems, xyz"

    def declare(self, form: Form) -> None:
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

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.io.raster_reading import raster_info
        from ...core.workflows.exports import bands_to_export, export_grid

        form = call.choice("FORMAT", _FORMATS)
        info = raster_info(call.raster_layer("INPUT").source())
        names = bands_to_export(info, call.integer("BAND"), form, call.job)
        bands = [raster for band in names if (raster := call.raster("INPUT", band))]
        export_grid(bands, list(names.values()), form, call.outputs, call.job)
        return {}
