"""Turns picks and logs into a row for each well and zone, which "Oil and gas in place" reads with no field to choose.
The picks have a row per well and horizon, with x, y and z, or with a measured depth that the paths place.

Each pick keeps its own position. Thickness is true vertical thickness: the dip between a deviated well's top and base
is taken from the other wells, from a seismic surface or from measured dips. Picks that are faulted or not reached are
no points of their horizons. With logs it gives net-to-gross, net-weighted porosity and pore-weighted saturation.

Example: picks.csv of the sample's raw files, with the outputs of wellpaths and importlas, cutoffs of 0.1 for porosity
and 0.4 for shale, and a water contact of 2090.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import limits
from ..errors import InputError
from .base import Call, Form
from .groups import well_tables

if TYPE_CHECKING:
    from ..boreholes.zones import Logging, Picked, Structure
    from ..inputs.well_tables import WellTable

TITLE = "Zones at wells, from picks and logs"
SECTION = "volumes"
KEYWORDS = "picks, tops, markers, horizons, zones, thickness, tvt, isochore, logs, cutoffs, net-to-gross, averages"

_COLUMNS = {
    "well": ("Well", "Well or UWI"),
    "horizon": ("Horizon", "Horizon, Surface or Formation"),
    "md": ("Measured depth", "MD"),
    "x": ("X, for a table without points", "X or Easting"),
    "y": ("Y, for a table without points", "Y or Northing"),
    "z": ("Depth or elevation from sea level", "TVDSS or Z"),
    "qualifier": ("Qualifier (ER, FP, FO, NL or NR)", "Qlf or Qualifier"),
}
_CURVES = {
    "porosity": ("porosity", "PHIE, PHIF or PHIT", "Lowest"),
    "vsh": ("shale volume", "VSH or VCL", "Highest"),
    "sw": ("water saturation", "SW", "Highest"),
    "permeability": ("permeability", "PERM or KLOGH", "Lowest"),
}


def declare(form: Form) -> None:
    form = form.under("Picks")
    form.table("INPUT", "Picks", "A file or a layer with a row for each well and horizon, or for each crossing.")
    tip = (
        "The horizons that bound the zones, with semicolons between. A unit's name, such as Hugin, means its top and "
        "its base. Unset, all of them."
    )
    form.text("HORIZONS", "Horizons", tip)
    form.layer("PATHS", "Well paths", "From wellpaths, for picks with only a measured depth.", "point line", True)
    for role, (label, usual) in _COLUMNS.items():
        well_tables.declare_column(form, f"{role.upper()}_FIELD", label, usual)
    tip = "Automatic goes by how z changes along the wells, and else by its sign. The output has depths."
    form.choice("Z_DIRECTION", "The picks' z is", tip, ["Automatic", "Depth", "Elevation"], advanced=True)
    well_tables.declare_reading(form)
    form = form.under("Dip")
    tip = "A map of depth or elevation, in the picks' unit, that the zones' tops follow between the picks."
    form.raster("SURFACE", "Seismic surface", tip, optional=True)
    tip = "In the seismic surface. Unset, markers such as -9999 are blank where they lie far from the other values."
    form.number("NODATA", "Value that means blank", tip, advanced=True)
    tip = "One dip for all wells. Unset, it is that of the surface, the picks' own, or that between the wells."
    form.number("DIP", "Dip, in degrees", tip, advanced=True, minimum=0, maximum=85)
    tip = "The direction in which the layers descend, clockwise from north."
    form.number("DIP_AZIMUTH", "Azimuth of the dip", tip, advanced=True, minimum=0, maximum=360)
    form = form.under("Logs")
    form.table("LOGS", "Logs", "A row per well and measured depth, as importlas writes them.", optional=True)
    well_tables.declare_column(form, "LOGS_WELL_FIELD", "Logs: well", "Well or UWI", "LOGS")
    well_tables.declare_column(form, "LOGS_MD_FIELD", "Logs: measured depth", "MD or DEPT", "LOGS")
    for curve, (label, usual, side) in _CURVES.items():
        well_tables.declare_column(form, f"{curve.upper()}_CURVE", f"Logs: {label}", usual, "LOGS")
        tip = "In the curve's unit." if curve == "permeability" else "As a fraction or in percent."
        form.number(f"{curve.upper()}_CUTOFF", f"{side} {label} of net rock", tip, advanced=curve == "permeability")
    tip = "A depth below sea level. Saturation is averaged above it, so that the water leg is not counted twice."
    form.number("OWC", "Water contact (OWC)", tip)
    form.layer_output("OUTPUT", "Zones at wells", "A point for each well and zone, at its top pick.", "point")
    tip = "A point for each pick that lies on one of the horizons, with its depth."
    form.layer_output("OUTPUT_PICKS", "Placed picks", tip, "point", by_default=False)


def _picks(call: Call) -> WellTable:
    from ..inputs.well_tables import column_for

    roles = {role: f"{role.upper()}_FIELD" for role in _COLUMNS} | dict.fromkeys(
        ("tvd", "datum", "dip", "dip_azimuth"), ""
    )
    # A column that is just called Depth is measured along the paths if there are any, and else vertical.
    fields = call["INPUT"].fields
    is_vertical = not call["PATHS"] and column_for("md", fields) == column_for("z", fields)
    roles = {"z": roles["z"], **roles} if is_vertical else roles
    return well_tables.read(call, "INPUT", roles, ["well", "horizon"], placed=True)


def _structure(call: Call, picked: Picked) -> Structure:
    from ..boreholes.zones import Structure
    from ..inputs.well_picks import read_guide

    dip, azimuth = call["DIP"], call["DIP_AZIMUTH"]
    if (dip and azimuth is None) or (dip is None and azimuth is not None):
        raise InputError("A dip needs its size and its direction. Set both DIP and DIP_AZIMUTH, or neither.")
    if dip is not None and call["SURFACE"]:
        raise InputError("DIP and SURFACE each give the dip. Set one of them.")
    surface = call.raster("SURFACE", zero="fill")
    guide = read_guide(surface, picked, call.job) if surface else None
    return Structure(None if dip is None else (dip, azimuth or 0.0), guide)


def _logging(call: Call, picked: Picked) -> Logging | None:
    from ..inputs.well_logs import read_logs

    cutoffs = {curve: value for curve in _CURVES if (value := call[f"{curve.upper()}_CUTOFF"]) is not None}
    if call["LOGS"] is None:
        if cutoffs:
            call.job.warn("LOGS is not set, so the cutoffs are not used.")
        return None
    roles = {"well": "LOGS_WELL_FIELD", "md": "LOGS_MD_FIELD", "unit": ""}
    roles |= {curve: f"{curve.upper()}_CURVE" for curve in _CURVES if curve in ("porosity", "sw", *cutoffs)}
    return read_logs(well_tables.read(call, "LOGS", roles, ["md"]), picked, cutoffs, call["OWC"], call.job)


def run(call: Call) -> None:
    from ..boreholes.zones import pick_table, zone_table
    from ..inputs.well_paths import read_well_paths
    from ..inputs.well_picks import PickOptions, read_picks

    call.limit_rows("INPUT", limits.MAX_PICKS, "picks", "Filter it to the horizons or the wells that are needed.")
    call.limit_rows("LOGS", limits.MAX_LOG_ROWS, "rows", "Filter it to the depths of the zones, or to fewer wells.")
    direction = call.choice("Z_DIRECTION", [None, False, True])
    options = PickOptions(call["HORIZONS"] or "", well_tables.depth_unit(call), direction, call["CRS"])
    paths = call["PATHS"] and read_well_paths(call["PATHS"], call.job)
    picked, zones = read_picks(_picks(call), paths, options, call.job)
    logging = _logging(call, picked)
    table = zone_table(picked, zones, _structure(call, picked), logging, call.job)
    for name, rows in (("OUTPUT", table), ("OUTPUT_PICKS", pick_table(picked, zones))):
        call.write(name, rows.drop(columns=["x", "y"]), rows[["x", "y"]].to_numpy(), picked.frame.crs)
