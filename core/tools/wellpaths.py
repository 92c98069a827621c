"""Turns deviation surveys into well paths, by minimum curvature. The survey has a row per station, with measured
depth, inclination and azimuth, and may hold many wells. The heads put each well on the map, and give the elevation
that its depths are measured from.

A first row with TVD, North and East is a tie-in. Give either output to importlas and zonewells as their paths:
a depth between two stations is placed on the arc.

Example: surveys.csv and heads.csv of the sample's raw files, with EPSG:32631 and true north.
"""

from .. import limits
from ..wording import counted
from .base import Call, Form
from .groups import well_tables

TITLE = "Well paths from surveys"
SECTION = "data"
KEYWORDS = "deviation, survey, directional, trajectory, minimum curvature, tvd, tvdss, dogleg, borehole, wells"

_SURVEY = {role: f"{role.upper()}_FIELD" for role in ("well", "md", "inclination", "azimuth")}
_HEADS = {"well": "HEADS_WELL_FIELD", "datum": "DATUM_FIELD", "td": "", "x": "X_FIELD", "y": "Y_FIELD"}


def declare(form: Form) -> None:
    form = form.under("Survey")
    form.table("INPUT", "Surveys", "A file or a table with a row per station. Without a column of wells, it is one.")
    for name, label, usual in (
        ("WELL_FIELD", "Well", "Well or UWI"),
        ("MD_FIELD", "Measured depth", "MD or Depth"),
        ("INCLINATION_FIELD", "Inclination, in degrees from vertical", "Inc or Inclination"),
        ("AZIMUTH_FIELD", "Azimuth, in degrees", "Azi or Azimuth"),
    ):
        well_tables.declare_column(form, name, label, usual)
    tip = "Azimuths from true north are turned to the map's north at each head."
    form.choice("NORTH", "Azimuths are from", tip, ["Grid north", "True north"], words=["grid", "true"])
    for name, label in (("TVD", "TVD"), ("NORTH", "north"), ("EAST", "east")):
        tip = "Of the first station, from the head, for a survey of one well. Unset, its first row may give it."
        form.number(f"TIE_{name}", f"Tie-in: {label}", tip, advanced=True)
    form = form.under("Heads")
    tip = "Points, or a file with X and Y, named as in the survey. One with a TD and no survey is a vertical well."
    form.table("HEADS", "Well heads", tip, optional=True)
    well_tables.declare_column(form, "HEADS_WELL_FIELD", "Heads: well", "Well or Name", "HEADS")
    tip = "The height above sea level that depths are measured from. Unset, a name such as KB is looked for, then Z."
    form.field("DATUM_FIELD", "Heads: elevation of the datum", tip, "HEADS", optional=True)
    form.number("DATUM", "Elevation of the datum", "For wells that have none of their own, in the survey's unit.")
    well_tables.declare_reading(form)
    tip = "3D points with md, tvd, tvdss, north, east, and the dogleg in degrees per 30 m or 100 ft."
    form.layer_output("OUTPUT", "Stations", tip, "point")
    form.layer_output("OUTPUT_PATHS", "Paths", "A 3D line for each well, within 1 mm of its arcs.", "line")


def run(call: Call) -> None:
    from ..boreholes.surveys import lines, stations
    from ..inputs.surveys import SurveyOptions, read_surveys
    from ..io.features import Features
    from ..io.wkb import encode_lines

    call.limit_rows("INPUT", limits.MAX_STATIONS, "stations", "Split the survey by its wells.")
    call.limit_rows("HEADS", limits.MAX_STATIONS, "rows", "Filter it to the wells of the survey.")
    tie = tuple(call[f"TIE_{name}"] for name in ("EAST", "NORTH", "TVD"))
    is_true = call.choice("NORTH", [False, True])
    options = SurveyOptions(well_tables.depth_unit(call), is_true, call["DATUM"], tie, call["CRS"])
    roles = _SURVEY | dict.fromkeys(("tvd", "north", "east", "datum", "unit"), "")
    table = well_tables.read(call, "INPUT", roles, ["md", "inclination", "azimuth"])
    heads = call["HEADS"] and well_tables.read(call, "HEADS", _HEADS, [], placed=True)
    surveys, unit, frame = read_surveys(table, heads, options, call.job)
    placing, tracing = call.job.split(1, 2)
    rows, points = stations(surveys, unit, frame, placing)
    call.job.info(f"Made {counted(len(surveys), 'path')} of {counted(len(rows), 'station')}, with depths in {unit}.")
    paths = lines(surveys, unit, frame, tracing) if call.wants("OUTPUT_PATHS") else None  # which may be refused
    call.write("OUTPUT", rows, points, frame.crs)
    if paths:
        call.store("OUTPUT_PATHS", Features(paths[0], encode_lines(paths[1], call.job), frame.crs))
