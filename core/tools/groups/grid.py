"""The grid group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...arrays import Floats
    from ...inputs.grid_options import GridOptions
    from ...inputs.wells import Wells
    from ...spatial.domain import Domain


def declare(
    form: Form, levels: bool = True, parent: str = "INPUT", cells: str = "about 250 cells on the longer side"
) -> None:
    """`parent` is the layer whose unit the dialog shows beside the cell size, and `cells` its default."""
    form = form.under("Grid")
    declare_boundary(form)
    form.distance("CELL_SIZE", "Cell size", f"Unset, a round size gives {cells}.", parent=parent)
    form.extent(
        "EXTENT", "Extent", "The area of the grid. Unset, it holds the boundary, else the wells.", advanced=True
    )
    form.raster(
        "TEMPLATE", "Template raster", "Use this raster's grid, in place of a cell size and an extent.", True, True
    )
    if levels:
        unit = "In the direction and unit of the wells' Z."
        form.number("Z_MIN", "Smallest Z of the grid (3D)", f"{unit} Unset, it follows the wells.", advanced=True)
        form.number("Z_MAX", "Largest Z of the grid (3D)", f"{unit} Unset, it follows the wells.", advanced=True)
        form.number(
            "Z_STEP",
            "Thickness of a level (3D)",
            "In the unit of the wells' Z. Unset, there are about 20 levels.",
            advanced=True,
        )


def declare_blank(form: Form, note: str = "") -> None:
    tip = "Cells farther than this from every sample that has a value are nodata. The others keep their values."
    form.under("Grid").distance("BLANK_DISTANCE", "Blank cells far from samples", tip + note, advanced=True)


def blanked(call: Call, domain: Domain, *zones: Floats | None) -> Domain:
    """The domain for a tool's rasters, given the points of each zone's samples."""
    from ...inputs.blank_distance import blank_beyond

    return blank_beyond(call["BLANK_DISTANCE"], domain, [points for points in zones if points is not None], call.job)


def declare_boundary(form: Form) -> None:
    tip = "The field outline. Cells that it does not touch are nodata. Wells outside it are still used."
    form.under("Grid").layer("BOUNDARY", "Boundary", tip, "polygon", optional=True)


def options(call: Call) -> GridOptions:
    from ...inputs.grid_options import GridOptions

    extent, extent_crs = call["EXTENT"] or (None, None)
    return GridOptions(
        boundary=call.polygons("BOUNDARY", "the boundary"),
        extent=extent,
        extent_crs=extent_crs,
        cell_size=call["CELL_SIZE"],
        template=call.placement("TEMPLATE"),
        z_min=call["Z_MIN"],
        z_max=call["Z_MAX"],
        z_step=call["Z_STEP"],
    )


def read(call: Call, wells: Wells) -> Domain:
    from ...inputs.grid_options import build_domain

    return build_domain(options(call), wells, call.job)
