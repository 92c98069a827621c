"""Polygons from a list of vertices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import text_file

if TYPE_CHECKING:
    from ..call import Call


class ImportPolygon(Algorithm):
    """Reads a list of vertices as a field outline or as leases. Each row holds an x and a y, with or without a header.
    Geo-EAS, Surfer BLN, and the line files of Irap, ZMAP and GMT are read too.

    A ring ends where it returns to its first vertex, at a row such as 999 999 999, or where a column of names changes.
    A ring inside another of the same name is a hole. Rings are closed, and repaired if they cross themselves.

    Example: the four rows "0 0", "900 0", "900 500" and "0 500" give a rectangle to use as a boundary.
    """

    key = "importpolygon"
    title = "Import polygon from vertices"
    section = "data"
    keywords = "import, polygon, vertices, outline, boundary, lease, bln, irap, zmap, gslib, text"

    def declare(self, form: Form) -> None:
        kinds = "Vertex lists (*.txt *.csv *.dat *.xy *.xyz *.bln *.pol *.ply)"
        text_file.declare(form, "File of vertices", "A row of x and y for each corner, in order round the ring.", kinds)
        form.text(
            "NAME_FIELD",
            "Name column",
            "The column that tells polygons apart. Unset, one that stays the same along each ring is looked for.",
            advanced=True,
        )
        form.layer_output("OUTPUT", "Polygons", "A feature for each name, with a field 'name'.", "polygon")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.imports import import_polygons
        from .. import sinks

        options = text_file.options(call)
        layer = import_polygons(call.path("INPUT"), call.job, name_field=call.text("NAME_FIELD"), **options)
        call.write("OUTPUT", sinks.polygon_layer(*layer))
        return {}
