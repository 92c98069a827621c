"""Wells from a Geo-EAS or delimited text file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import text_file

if TYPE_CHECKING:
    from ..call import Call


class ImportGslib(Algorithm):
    """Reads a Geo-EAS, GSLIB or JeoStat file, or any delimited table of wells, as points. Spaces, tabs, commas and
    semicolons all work, and so do decimal commas, title rows and the usual encodings.

    Markers such as -999.25 and 1E31 become NULL. A row that does not fit the columns stops the import, and the message
    names its line. A field that is not all numbers stays text.

    Example: a file whose header names X, Y and Por needs only its CRS. For a file with no header, set the X column
    to 2 and the Y column to 3 if an id comes first.
    """

    key = "importgslib"
    title = "Import wells (Geo-EAS, GSLIB, text)"
    section = "data"
    keywords = "import, gslib, geo-eas, geoeas, jeostat, sgems, csv, text, dat, wells, points"

    def declare(self, form: Form) -> None:
        kinds = "Text tables (*.dat *.gslib *.eas *.out *.prn *.txt *.csv *.tsv)"
        text_file.declare(
            form, "File of wells", "A Geo-EAS file, or a delimited table with a row for each well.", kinds
        )
        form.number(
            "NODATA",
            "Value that means missing",
            "Unset, the usual markers such as -999.25 become NULL where they lie far from the other values.",
        )
        form.layer_output("OUTPUT", "Wells", "A point for each row, with every column of the file.", "point")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.imports import import_points
        from .. import sinks

        options = text_file.options(call)
        table, xy = import_points(call.path("INPUT"), call.job, nodata=call.number("NODATA"), **options)
        call.write("OUTPUT", sinks.vertex_layer(table, xy, options["crs"]))
        return {}
