"""A raster from the grid file of another program."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import text_file

if TYPE_CHECKING:
    from ..call import Call


class ImportGrid(Algorithm):
    """Reads a Surfer, ZMAP+, Irap, GSLIB, SGeMS or XYZ grid, or a plain matrix, as a raster. The format is told from
    the content. Each node becomes the centre of a cell, so nothing shifts by half a cell.

    A rotated grid keeps its rotation and its exact values, unless a cell size is given: then it is resampled north-up.
    A matrix, and a GSLIB file that states no position, start at (0, 0) with cells of 1 and their first row in the
    south. Variables, realizations and levels become bands.

    Example: import a seismic top from RMS (top.gri) with its CRS, then use it as the drift in universal kriging.
    """

    key = "importgrid"
    title = "Import grid (Surfer, ZMAP+, Irap, GSLIB, XYZ)"
    section = "data"
    keywords = "import, grid, surface, surfer, zmap, irap, rms, petrel, gslib, sgems, xyz, matrix, training image"

    def declare(self, form: Form) -> None:
        kinds = "Grids (*.grd *.zmap *.dat *.gri *.irap *.gslib *.sgems *.out *.xyz *.txt *.csv)"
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

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.errors import InputError
        from ...core.io.grids.reading import GridFileOptions
        from ...core.workflows.imports import import_grid

        cols, rows = call.integer("COLUMNS"), call.integer("ROWS")
        if (cols is None) != (rows is None):
            raise InputError("Only one of COLUMNS and ROWS is set. Set both, or neither.")
        corner = call.number_or("X_MIN", 0.0), call.number_or("Y_MIN", 0.0)
        options = GridFileOptions(
            cell_size=call.number("CELL_SIZE"),
            corner=corner if any(corner) else None,
            counts=(cols, rows) if cols and rows else None,
            first_row_is_north=call.choice("FIRST_ROW", [False, True]),
            layout=call.choice("FORMAT", [None, "matrix", "xyz"]),
            nodata=call.number("NODATA"),
        )
        import_grid(call.path("INPUT"), options, call.crs("CRS"), call.outputs, call.job)
        return {}
