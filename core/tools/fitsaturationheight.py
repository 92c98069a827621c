"""Fits water saturation to the height above the free-water level, from log samples. It fits a power law,
Brooks–Corey, Leverett J and Cuddy's bulk volume of water, and ranks them by their error in wells that were left out.
The best comes as one line of text, which the volume tools take as their saturation by height.

The samples need a vertical depth or a Z, a water saturation, and for the last two forms a porosity. Use the cutoffs
that gave the zones their porosity and net-to-gross.

Example: the points that importlas makes of the sample's raw logs and paths, a free-water level of 2090, and cutoffs
of 0.1 for porosity and 0.4 for shale.
"""

from .. import limits
from .base import Call, Form, Results
from .groups import well_tables

TITLE = "Fit saturation by height"
SECTION = "volumes"
KEYWORDS = "saturation, height, capillary, transition zone, free water level, Leverett, Brooks-Corey, Cuddy, FOIL, logs"

_COLUMNS = {
    "z": ("Z_FIELD", "Vertical depth or elevation", "TVDSS, and else the points' Z,"),
    "sw": ("SW_CURVE", "Water saturation", "SW"),
    "porosity": ("POROSITY_CURVE", "Porosity", "PHIE, PHIF or PHIT"),
    "permeability": ("PERMEABILITY_CURVE", "Permeability, in mD", "PERM or KLOGH"),
    "vsh": ("VSH_CURVE", "Shale volume", "VSH or VCL"),
    "well": ("WELL_FIELD", "Well", "Well or UWI"),
}
_CUTOFFS = {"porosity": "Lowest porosity", "vsh": "Highest shale volume"}


def declare(form: Form) -> None:
    form = form.under("Logs")
    form.table("INPUT", "Log samples", "A file or a layer with a row per well and depth, as importlas writes them.")
    form.number("FWL", "Free-water level (FWL)", "Where the heights start. Give this or a field.")
    tip = "For wells in compartments with levels of their own. A blank falls back on FWL."
    form.field("FWL_FIELD", "Free-water level field", tip, optional=True)
    tip = "Depths grow downward, and elevations upward."
    form.choice("DEPTH_DIRECTION", "FWL and z are", tip, ["Depths", "Elevations"], words=["depth", "elevation"])
    tip = "The unit of FWL and of the function's heights, and of z unless its name ends in another."
    form.choice("DEPTH_UNIT", "Depth unit", tip, ["Metres", "Feet"])
    for curve, label in _CUTOFFS.items():
        form.number(f"{curve.upper()}_CUTOFF", f"{label} of net rock", "As a fraction or in percent.")
    for column in _COLUMNS.values():
        well_tables.declare_column(form, *column)
    form.layer_output("OUTPUT", "Saturation functions", "A row per form, the best first, with its errors.", "table")
    form.report_output("Each form over the samples, and each well's logged and fitted hydrocarbon column.")
    form.text_result("SW_HEIGHT", "The best function")


def run(call: Call) -> Results:
    from ..inputs.height_samples import HeightOptions, read_height_samples
    from ..inputs.well_tables import column_for, no_column
    from ..volumetrics.saturation.fitting import fit_forms, ranking

    call.limit_rows("INPUT", limits.MAX_LOG_ROWS, "rows", "Filter it to the reservoir's depths, or to fewer wells.")
    cutoffs = {curve: value for curve in _CUTOFFS if (value := call[f"{curve.upper()}_CUTOFF"]) is not None}
    roles = {role: column[0] for role, column in _COLUMNS.items() if role != "vsh" or role in cutoffs}
    fields, (_, has_z) = call["INPUT"].fields, call["INPUT"].geometry
    if has_z and not call["Z_FIELD"] and column_for("z", fields) == column_for("md", fields):
        del roles["z"]  # a column that is just called Depth is measured along the hole
    elif not (has_z or call["Z_FIELD"] or column_for("z", fields)):
        raise no_column(
            "vertical depth", fields, "INPUT", "Set Z_FIELD, or place the logs on their paths in importlas."
        )
    table = well_tables.read(call, "INPUT", roles | {"fwl": "FWL_FIELD"}, ["sw"])
    unit, is_elevation = well_tables.depth_unit(call), call.choice("DEPTH_DIRECTION", [False, True])
    samples = read_height_samples(table, HeightOptions(call["FWL"], unit, is_elevation, cutoffs), call.job)
    fitting, reporting = call.job.split(1, call.wants("OUTPUT_HTML"))
    fits = fit_forms(samples, unit, fitting)
    call.write("OUTPUT", ranked := ranking(fits))
    if call.wants("OUTPUT_HTML"):
        from ..reports.saturation_height import saturation_report

        call.outputs.text("OUTPUT_HTML", saturation_report(fits, samples, reporting))
    return {"SW_HEIGHT": ranked["sw_height"][0]}
