"""Wells as a Geo-EAS file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import wells

if TYPE_CHECKING:
    from ..call import Call


class ExportGslib(Algorithm):
    """Writes wells as a Geo-EAS file, for GSLIB, SGeMS and JeoStat. The columns are X, Y and, in 3D, Z, then every
    field that holds numbers. A text field with a few classes is written as codes, which the log lists.

    Coordinates are in the working CRS, so wells in degrees come out in metres, and Z points up. A missing value is
    written as -999, or as -1e30 if any value is negative.

    Example: export the wells, then krige the same file in GSLIB's kt3d to compare.
    """

    key = "exportgslib"
    title = "Export wells (Geo-EAS, GSLIB)"
    section = "data"
    keywords = "export, gslib, geo-eas, geoeas, jeostat, sgems, dat, wells, points"

    def declare(self, form: Form) -> None:
        wells.declare_layer(form)
        wells.declare_reading(form)
        wells.declare_3d(form)
        form.file_output(
            "OUTPUT", "Geo-EAS file", "A row for each well.", "Geo-EAS files (*.dat *.gslib *.eas);;All files (*.*)"
        )

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.exports import export_wells

        source = call.source("INPUT")
        fields = source.fields().names()
        export_wells(wells.read(call, fields, on_globe=True), fields, source.sourceName(), call.outputs, call.job)
        return {}
