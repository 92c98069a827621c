"""Writes wells as a Geo-EAS file, for GSLIB, SGeMS and JeoStat. The columns are X, Y and, in 3D, Z, then every
field that holds numbers. A text field with a few classes is written as codes, which the log lists.

Coordinates are in the working CRS, so wells in degrees come out in metres, and Z points up. A missing value is
written as -999, or as -1e30 if any value is negative.

Example: export the wells, then krige the same file in GSLIB's kt3d to compare.
"""

from .base import Call, Form
from .groups import wells

TITLE = "Export wells (Geo-EAS, GSLIB)"
SECTION = "data"
KEYWORDS = "export, gslib, geo-eas, geoeas, jeostat, sgems, dat, wells, points"


def declare(form: Form) -> None:
    wells.declare_layer(form)
    wells.declare_reading(form)
    wells.declare_3d(form)
    form.file_output(
        "OUTPUT", "Geo-EAS file", "A row for each well.", "Geo-EAS files (*.dat *.gslib *.eas);;All files (*.*)"
    )


def run(call: Call) -> None:
    from ..io.well_export import export_wells

    fields = call["INPUT"].fields
    export_wells(wells.read(call, fields, on_globe=True), fields, call["INPUT"].name, call.outputs, call.job)
