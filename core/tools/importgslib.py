"""Reads a Geo-EAS, GSLIB or JeoStat file, or any delimited table of wells, as points. Spaces, tabs, commas and
semicolons all work, and so do decimal commas, title rows and the usual encodings.

It also reads Petrel points and well tops, EarthVision points, Irap and ZMAP+ points, RMS points with attributes, RMS
wells, horizons by inline and crossline, and fixed-width tables with blank cells. The format is told from the content.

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

TITLE = "Import wells (Geo-EAS, GSLIB, Petrel, RMS, text)"
SECTION = "data"
KEYWORDS = "import, gslib, geo-eas, geoeas, jeostat, sgems, csv, text, dat, wells, points, petrel, tops, picks, rms"


def declare(form: Form) -> None:
    kinds = "Text tables (*.dat *.gslib *.eas *.out *.prn *.txt *.csv *.tsv *.poi *.rmsattr *.rmswell *.w)"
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

    from ..io.columns import axis_columns
    from ..io.delimited import parse_points
    from ..io.points import coordinate_columns, line_names, read_coordinates, typed
    from ..io.text import read_text
    from ..spatial.projection import check_position

    job, crs = call.job, call["CRS"]
    table = parse_points(
        read_text(call["INPUT"], job, call["ENCODING"], limits.MAX_TABLE_BYTES), call["INPUT"].name, job
    )
    names, given = line_names(table), (call["X_FIELD"], call["Y_FIELD"])
    if table.kind and not (any(given) or axis_columns(table.names, 0) or axis_columns(table.names, 1)):
        # Tops by measured depth alone are of use, and QGIS cannot open them.
        job.warn(f"{table.source} has no columns named as x and y, so its rows get no position.")
        axes: tuple[str, ...] = ()
        xy = np.full((len(names), 2), np.nan)
    else:
        axes = coordinate_columns(table, job, crs, *given)
        xy = read_coordinates(table, axes, job)
        unplaced = np.isnan(xy[:, 0])
        if unplaced.all() and not table.kind:
            raise InputError(
                f"No row of {table.source} has both '{axes[0]}' and '{axes[1]}'. Check X_FIELD and Y_FIELD."
            )
        if unplaced.any():
            count, verb = counted(int(unplaced.sum()), "row"), "gets" if unplaced.sum() == 1 else "get"
            job.warn(f"{count} without x or y {verb} no position: {listed(names[unplaced])}.")
        if not crs:
            job.warn("CRS is not set, so the points have none. Set it to combine them with other layers.")
        elif not unplaced.all():
            check_position(xy, crs, table.source)
    columns = {}
    for done, name in enumerate(table.names, 1):
        columns[name] = xy[:, axes.index(name)] if name in axes else typed(table, name, names, call["NODATA"], job)
        job.progress(done / len(table.names) / 2)
    job.info(f"Read {counted(len(xy), 'row')} with {listed(table.names, 30)}.")
    call.write("OUTPUT", pd.DataFrame(columns), xy, crs)
