"""The wells group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ... import limits
from ...errors import InputError
from ..base import Call, Form
from . import grid

if TYPE_CHECKING:
    import pandas as pd

    from ...inputs.wells import WellOptions, Wells
    from ...spatial.samples import Samples


def declare(form: Form, optional: bool = False) -> None:
    """The layer, its field, and how to read them, in 2D or 3D."""
    form = form.under("Wells")
    declare_layer(form, optional)
    tip = "The value at each well, or along each line. Numbers stored as text are read too. Choose it, or use Z."
    form.field("FIELD", "Field", tip, optional=True)
    declare_z_value(form)
    declare_group(form)
    declare_reading(form)
    declare_3d(form)


def declare_layer(form: Form, optional: bool = False) -> None:
    tip = "A point for each well, or for each sample along a well. Or lines, such as contours or survey lines."
    form.under("Wells").layer("INPUT", "Wells", tip, "point line", optional)


def declare_z_value(form: Form, what: str = "value") -> None:
    tip = f"For 3D points or lines, such as picks or contours, whose Z is the {what}. No field is then needed for it."
    form.under("Wells").flag("VALUE_FROM_Z", f"Take the {what} from the geometry's Z", tip)


def declare_group(form: Form) -> None:
    tip = (
        "The well or line of each sample. Cross-validation and the fit of a model leave each out whole. Unset, they "
        "are found from the names or the positions."
    )
    form.under("Wells").field("GROUP_FIELD", "Well or line of each sample", tip, optional=True, advanced=True)


def declare_error(form: Form, what: str = "value") -> None:
    tip = (
        f"Each sample's own standard error, in the unit of its {what}. The map passes through samples with 0 or "
        "nothing there, such as wells, and only near the others, such as seismic picks."
    )
    form.under("Wells").field("ERROR_FIELD", f"Standard error of each {what}", tip, optional=True, advanced=True)


def declare_reading(form: Form) -> None:
    declare_nodata(form)
    declare_crs(form)


def declare_nodata(form: Form) -> None:
    form.under("Reading").number(
        "NODATA",
        "Value that means missing",
        "Unset, the usual markers such as -999.25 count as missing where they lie far from the other values.",
        advanced=True,
    )


def declare_crs(form: Form) -> None:
    form.under("Reading").crs(
        "TARGET_CRS",
        "Working CRS",
        "The CRS of the calculation and its maps. Unset, it is the layer's. If that is in degrees or distorts the "
        "region, it is the local UTM zone, or for wider data a projection that fits them.",
        advanced=True,
    )


def declare_3d(form: Form, on_request: bool = True) -> None:
    """Without `on_request`, the tool itself decides whether to use the geometry's Z."""
    form = form.under("3D")
    form.field(
        "Z_FIELD",
        "Z field (3D)",
        "The depth or elevation of each sample. It makes the analysis 3D.",
        optional=True,
        advanced=True,
    )
    if on_request:
        form.flag(
            "Z_FROM_GEOMETRY", "Take Z from the geometry (3D)", "Work in 3D with the points' own Z.", advanced=True
        )
    form.choice(
        "Z_DIRECTION", "Z direction", "Whether Z grows upward or downward.", ["Elevation", "Depth"], advanced=True
    )
    form.choice(
        "Z_UNIT", "Z unit", "The unit of Z, and of the grid's levels.", ["As the CRS", "Metres", "Feet"], advanced=True
    )


def options(call: Call, on_globe: bool = False) -> WellOptions:
    from ...inputs.wells import Z_VALUE, WellOptions

    target = call["TARGET_CRS"]
    if target is None and (template := call.placement("TEMPLATE")) and template.crs and template.crs.is_projected:
        target = template.crs  # a map can only share the template's grid in the template's CRS
    return WellOptions(
        nodata=call["NODATA"],
        target_crs=target,
        z_field=call.field("Z_FIELD"),
        z_from_geometry=call["Z_FROM_GEOMETRY"],
        z_is_depth=call.choice("Z_DIRECTION", [False, True]),
        z_unit=call.choice("Z_UNIT", [None, "m", "ft"]),
        on_globe=on_globe,
        group_field=call.field("GROUP_FIELD"),
        error_field=call.field("ERROR_FIELD"),
        error_of=Z_VALUE if call["VALUE_FROM_Z"] else call.field("TOP_FIELD"),
    )


def read(call: Call, fields: Sequence[str | None] = (), on_globe: bool = False) -> Wells:
    """The wells in the working CRS, with FIELD and any other fields."""
    from ...inputs.wells import Wells

    chosen = replace(options(call, on_globe), along_lines=True, value_from_z=bool(call["VALUE_FROM_Z"]))
    own = field(call) if "FIELD" in call.tool.parameters else None
    if chosen.value_from_z and (unused := next(filter(call.__getitem__, ("FIELD", "TOP_FIELD")), None)):
        call.job.warn(f"VALUE_FROM_Z is set, so {unused} is not used.")
    _refuse_huge_grid(call, chosen)
    return Wells.locate(call.points("INPUT", chosen.fields_with([own, *fields])), chosen, call.job)


def _refuse_huge_grid(call: Call, chosen: WellOptions) -> None:
    """The first rows of a large layer show a grid that is far too large, and spare the wait for the rest."""
    from ...inputs.grid_options import refuse_hopeless

    has_own_grid = "TEMPLATE" in call.tool.parameters and not (
        call["TEMPLATE"] or call["LEASES"] or call["COMPARTMENTS"]
    )
    is_flat = not (chosen.z_field or chosen.z_from_geometry)  # in 3D the rows with no height are left out
    if has_own_grid and is_flat and call["CELL_SIZE"] and (first := call["INPUT"].glimpse(call.job)):
        limit = limits.MAX_SIMULATED_CELLS if call.tool.section == "simulation" else limits.MAX_CELLS
        refuse_hopeless(grid.options(call), first, chosen, limit, call.job)


def field(call: Call, parameter: str = "FIELD") -> str:
    """The column of the wells that holds the values."""
    from ...inputs.wells import Z_VALUE

    if (name := Z_VALUE if call["VALUE_FROM_Z"] else call.field(parameter)) is None:
        raise InputError(f"{parameter} is not set. Choose the field that holds the values, or set VALUE_FROM_Z.")
    return name


def write_back(call: Call, located: Wells, columns: pd.DataFrame) -> None:
    """OUTPUT: the wells plus columns that have a row for each. Lines come back as their samples, which are points."""
    from ...io.fields import making_way

    if not located.on_lines:
        call.extend("OUTPUT", "INPUT", columns)
    elif call.wants("OUTPUT"):
        added = {
            "feature": located.columns.index.to_numpy() + 1,
            **{name: columns[name].to_numpy() for name in columns},
        }
        own = located.columns.rename(columns=making_way(list(located.columns), list(added), call.job))
        coords = located.coords / [1, 1, located.vertical.factor] if located.vertical else located.coords
        call.write("OUTPUT", own.reset_index(drop=True).assign(**added), coords, located.frame.crs)


def read_samples(call: Call, on_globe: bool = False) -> tuple[Wells, Samples]:
    """The wells, and the numbers of their FIELD."""
    wells = read(call, on_globe=on_globe)
    return wells, wells.samples(field(call), call.job)
