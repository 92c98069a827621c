"""Reads a list of vertices as a field outline, as leases or as faults. Each row holds an x and a y, with or without
a header. Geo-EAS, Surfer BLN, and the line files of Irap, ZMAP+, CPS-3 and GMT are read too.

A ring ends where it returns to its first vertex, at a row such as 999 999 999, or where a column of names changes.
A ring inside another of the same name is a hole. Rings are closed, and repaired if they cross themselves.

The lines are the same vertices just as they are drawn, open or closed, with their Z. Use those as faults.

Example: the four rows "0 0", "900 0", "900 500" and "0 500" give a rectangle to use as a boundary.
"""

from .. import limits
from ..errors import InputError
from ..wording import counted, listed
from .base import Call, Form
from .groups import text_file

TITLE = "Import polygons or lines from vertices"
SECTION = "data"
KEYWORDS = "import, polygon, vertices, outline, boundary, lease, bln, irap, zmap, gslib, text, faults, lines, cps-3"


def declare(form: Form) -> None:
    kinds = "Vertex lists (*.txt *.csv *.dat *.xy *.xyz *.bln *.pol *.ply *.lin *.zmap *.cps)"
    text_file.declare_file(
        form, "File of vertices", "A row of x and y for each corner, in order round the ring.", kinds
    )
    text_file.declare_columns(form)
    form.text(
        "NAME_FIELD",
        "Name column",
        "The column that tells polygons apart. Unset, one that stays the same along each ring is looked for.",
        advanced=True,
    )
    form.layer_output("OUTPUT", "Polygons", "A feature for each name, with a field 'name'.", "polygon")
    tip = "A line for each run of vertices, with its Z, its 'name', and whether it is 'closed'."
    form.layer_output("OUTPUT_LINES", "Lines", tip, "line")


def run(call: Call) -> None:
    import pandas as pd

    from ..inputs.polygons import read_areas
    from ..io.geojson import is_geojson, parse_geojson
    from ..io.text import read_text
    from ..io.vertices import outlines, parse_vertices
    from ..spatial.crs import Frame

    job, path, crs, name_field = call.job, call["INPUT"], call["CRS"], call["NAME_FIELD"]
    text = read_text(path, job, call["ENCODING"], limits.MAX_TABLE_BYTES)
    if is_geojson(text, path.name):
        table = parse_geojson(text, path.name, job, crs).polygons(name_field, job, path.name)
        lines = outlines(table)
    else:
        vertices = parse_vertices(text, path.name, job, crs, name_field, call["X_FIELD"], call["Y_FIELD"])
        table = vertices.polygons(crs, job, among_lines=True)
        lines = vertices.drawn(crs, job if call.wants("OUTPUT_LINES") else job.quiet())
    if table.crs is None:
        job.warn("CRS is not set, so the polygons have none. Set it to combine them with other layers.")
    if not (table.shapes or (lines.shapes and call.wants("OUTPUT_LINES"))):
        raise InputError(f"Every line of {path.name} has under three corners. Set OUTPUT_LINES to read them as lines.")
    areas = read_areas(table, Frame(table.crs), job) if table.shapes else []
    job.info(f"Read {counted(len(areas), 'polygon')}: {listed(area.name for area in areas) or 'there are only lines'}.")
    if call.wants("OUTPUT_LINES"):
        with_z = ", with their Z" * lines.geometry[1]
        job.info(f"As drawn: {counted(len(lines.table), 'line')}, {lines.table['closed'].sum():,} closed{with_z}.")
    names = pd.DataFrame({"name": pd.Series([area.name for area in areas], dtype=object)})
    call.write("OUTPUT", names, [area.shape for area in areas], table.crs)
    call.store("OUTPUT_LINES", lines)
