"""Reads a Geo-EAS, GSLIB or JeoStat file, or any delimited table of wells, as points. Spaces, tabs, commas and
semicolons all work, and so do decimal commas, title rows and the usual encodings.

Markers such as -999.25 and 1E31 become NULL. A row that does not fit the columns stops the import, and the message
names its line. A field that is not all numbers stays text.

Example: a file whose header names X, Y and Por needs only its CRS. For a file with no header, set the X column
to 2 and the Y column to 3 if an id comes first.
"""

from .. import limits
from ..errors import InputError
from ..wording import counted, listed
from .base import Call, Form
from .groups import text_file

TITLE = "Import wells (Geo-EAS, GSLIB, text)"
SECTION = "data"
KEYWORDS = "import, gslib, geo-eas, geoeas, jeostat, sgems, csv, text, dat, wells, points"


def declare(form: Form) -> None:
    kinds = "Text tables (*.dat *.gslib *.eas *.out *.prn *.txt *.csv *.tsv)"
    text_file.declare_file(
        form, "File of wells", "A Geo-EAS file, or a delimited table with a row for each well.", kinds
    )
    text_file.declare_columns(form)
    form.number(
        "NODATA",
        "Value that means missing",
        "Unset, the usual markers such as -999.25 become NULL where they lie far from the other values.",
    )
    form.layer_output("OUTPUT", "Wells", "A point for each row, with every column of the file.", "point")


def run(call: Call) -> None:
    import numpy as np
    import pandas as pd

    from ..io.delimited import parse_points
    from ..io.points import coordinate_columns, line_names, read_coordinates, typed
    from ..io.text import read_text
    from ..spatial.projection import check_position

    job, crs = call.job, call["CRS"]
    table = parse_points(
        read_text(call["INPUT"], job, call["ENCODING"], limits.MAX_TABLE_BYTES), call["INPUT"].name, job
    )
    axes = coordinate_columns(table, job, crs, call["X_FIELD"], call["Y_FIELD"])
    xy = read_coordinates(table, axes, job)
    names, unplaced = line_names(table), np.isnan(xy[:, 0])
    if unplaced.all():
        raise InputError(f"No row of {table.source} has both '{axes[0]}' and '{axes[1]}'. Check X_FIELD and Y_FIELD.")
    if unplaced.any():
        job.warn(f"{counted(int(unplaced.sum()), 'row')} without x or y get no position: {listed(names[unplaced])}.")
    if crs:
        check_position(xy, crs, table.source)
    else:
        job.warn("CRS is not set, so the points have none. Set it to combine them with other layers.")
    columns = {}
    for done, name in enumerate(table.names, 1):
        columns[name] = xy[:, axes.index(name)] if name in axes else typed(table, name, names, call["NODATA"], job)
        job.progress(done / len(table.names) / 2)
    job.info(f"Read {counted(len(xy), 'row')} with {listed(table.names, 30)}.")
    call.write("OUTPUT", pd.DataFrame(columns), xy, crs)
