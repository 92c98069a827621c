"""Reads a Surfer, ZMAP+, Irap, CPS-3, EarthVision, GXF, GSLIB, SGeMS or XYZ grid, a horizon by inline and crossline,
or a plain matrix, as a raster. The format is told from the content. Each node becomes the centre of a cell, so
nothing shifts by half a cell.

A rotated grid keeps its rotation and its exact values, unless a cell size is given: then it is resampled north-up.
A matrix, and a GSLIB file that states no position, start at (0, 0) with cells of 1 and their first row in the
south. Variables, realizations and levels become bands.

Example: import a seismic top from RMS (top.gri) with its CRS, then use it as the drift in universal kriging.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import InputError
from .base import Call, Form
from .groups import text_file

if TYPE_CHECKING:
    from ..io.grids.reading import GridFileOptions

TITLE = "Import grid (Surfer, ZMAP+, Irap, CPS-3, GSLIB, XYZ)"
SECTION = "data"
KEYWORDS = (
    "import, grid, surface, surfer, zmap, irap, rms, petrel, gslib, sgems, xyz, matrix, training image, cps-3, "
    "earthvision, gxf, horizon, inline, crossline"
)


def declare(form: Form) -> None:
    kinds = "Grids (*.grd *.zmap *.dat *.gri *.irap *.cps *.gxf *.gslib *.sgems *.out *.xyz *.txt *.csv)"
    text_file.declare_file(form, "Grid file", "A grid in any of the formats, text or binary.", kinds)
    form.number(
        "CELL_SIZE",
        "Cell size",
        "For a file that states none, where it is 1 if unset. For a rotated grid, the size to resample it to.",
        minimum=0,
    )
    for name, side in (("X_MIN", "West"), ("Y_MIN", "South")):
        tip = "The outer edge of the first cell, for a file that states no position. It is 0 if unset."
        form.number(name, f"{side} edge", tip, advanced=True)
    form.choice(
        "FIRST_ROW",
        "First row",
        "Where the first row goes, for a file that states no position.",
        ["South", "North"],
        advanced=True,
    )
    for name, axis in (("COLUMNS", "x"), ("ROWS", "y")):
        tip = f"The number of cells along {axis}, for a GSLIB file that does not state it."
        form.number(name, f"{name.capitalize()} (n{axis})", tip, minimum=1, integer=True, advanced=True)
    form.choice(
        "FORMAT",
        "Plain numbers are",
        "How to read a file of nothing but numbers. Automatically, a long file of three to five columns is XYZ.",
        ["Automatic", "Matrix", "XYZ"],
        advanced=True,
    )
    tip = "Besides the format's own marker. Unset, the usual ones count too, if they lie far from the other values."
    form.number("NODATA", "Value that means blank", tip, advanced=True)
    form.raster_output("OUTPUT", "Grid", "The grid as a raster.")


def run(call: Call) -> None:
    from ..io.grids.nodes import resampled
    from ..io.grids.reading import read_grid
    from ..io.raster_writing import driver_for
    from ..spatial.grid import BLOCK, Window

    job, path, options, crs = call.job, call["INPUT"], _options(call), call["CRS"]
    if options.cell_size is not None and not options.cell_size > 0:
        raise InputError(f"CELL_SIZE is {options.cell_size:g}. Give a size above 0, or leave it unset.")
    reading, turning, writing = job.split(2, 1, 1)
    nodes, own_crs = read_grid(path, options, reading)
    names, crs = nodes.names or [path.stem] * len(nodes.values), crs or own_crs
    if nodes.is_placed_by_file and (
        options.corner or options.first_row_is_north or (options.cell_size and not nodes.is_rotated)
    ):
        job.warn("The file says where its nodes lie, so CELL_SIZE, X_MIN, Y_MIN and FIRST_ROW are ignored.")
    if nodes.is_placed_by_file and crs is None:
        job.warn("CRS is not set, so the raster has none. Set it to combine the raster with other layers.")

    placement, values = nodes.as_raster(crs)
    if nodes.is_rotated and (
        options.cell_size or driver_for(call.outputs.destinations["OUTPUT"], len(names)) != "GTiff"
    ):
        placement, values = resampled(placement, values, turning, options.cell_size).as_raster(crs)
    elif nodes.is_rotated:
        job.info(
            f"The raster keeps the grid's rotation of {nodes.rotation:.6g}°. Set CELL_SIZE to resample it north-up."
        )
    writer = call.outputs.raster("OUTPUT", placement, names)
    for row in range(0, placement.rows, BLOCK):
        strip = values[:, row : row + BLOCK]
        writer.write(strip, Window(row, 0, strip.shape[1], placement.cols))
        writing.progress(row / placement.rows)


def _options(call: Call) -> GridFileOptions:
    from ..io.grids.reading import GridFileOptions

    cols, rows = call["COLUMNS"], call["ROWS"]
    if (cols is None) != (rows is None):
        raise InputError("Only one of COLUMNS and ROWS is set. Set both, or neither.")
    corner = call["X_MIN"] or 0.0, call["Y_MIN"] or 0.0
    return GridFileOptions(
        cell_size=call["CELL_SIZE"],
        corner=corner if any(corner) else None,
        counts=(cols, rows) if cols and rows else None,
        first_row_is_north=call.choice("FIRST_ROW", [False, True]),
        layout=call.choice("FORMAT", [None, "matrix", "xyz"]),
        nodata=call["NODATA"],
    )
