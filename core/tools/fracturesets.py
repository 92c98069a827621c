"""Groups fractures into sets of like orientation, by spectral clustering of their poles. A set may straddle north
or the vertical. Sets are numbered from the largest, and scattered fractures get set 0.

The table gives each set's proportion, mean plane, Fisher κ, and the κ, β and major axis of a Kent distribution
fitted by maximum likelihood. "Simulate fracture orientations" takes both outputs as they are. Picks with depths
also give the intensity of each set down each well.

Example: choose image-log picks with the fields "azimuth" and "dip", and leave the number of sets at 0. If the
report's stereonet shows another number of peaks, run it again with that number.
"""

from .base import Call, Form, Results
from .groups import picks, runs

TITLE = "Find fracture sets"
SECTION = "fractures"
KEYWORDS = "fracture sets, joint sets, spectral clustering, poles, Fisher, Kent, kappa, orientation, image log"


def declare(form: Form) -> None:
    picks.declare(form, "Picks", "A row for each fracture, with or without geometry.", "table")
    form.number("SETS", "Number of sets", "0 chooses it from the poles.", 0, minimum=0, integer=True)
    picks.declare_set(form, "Choose one to describe sets that you already have. Unset, the sets are found.")
    form.flag("ASSIGN_ALL", "Put every pick in a set", "Leave no pick out as scatter.", advanced=True)
    tip = "The length of hole over which picks are counted, in the unit of the depths. Unset, it holds about 15 picks."
    form.number("INTERVAL", "Interval of the intensity", tip, minimum=0, advanced=True)
    runs.declare_seed(form)
    form.layer_output(
        "OUTPUT", "Picks in sets", "The input, with the field set: from 1, or 0 for scatter, and any weight.", "any"
    )
    form.layer_output("OUTPUT_TABLE", "Sets", "A row for each set: proportion, mean plane, κ and β.", "table")
    tip = "A row for each well, interval and set: P10, the picks per length, and P32, the fractures' area per volume."
    form.layer_output("OUTPUT_INTENSITY", "Intensity by depth", tip, "table", by_default=False)
    form.report_output("A stereonet and a rose of the sets, their table, and their intensity down the wells.")
    form.number_result("SET_COUNT", "Number of sets")


def run(call: Call) -> Results:
    import pandas as pd

    from ..fractures.sampling import intensity_log
    from ..fractures.sets import fit_sets, set_table
    from ..inputs.fracture_sets import sets_of

    given = picks.read(call, call.field("SET_FIELD"))
    finding, describing = call.job.split(1, 2)
    sets = sets_of(given, call["SETS"], runs.read_seed(call), finding, call["ASSIGN_ALL"])
    table = set_table(given.planes, sets, fit_sets(given.planes, sets, describing))
    log = None
    if given.holes and call.wants("OUTPUT_INTENSITY", "OUTPUT_HTML"):
        rates = intensity_log(given.holes, given.planes, sets, call["INTERVAL"], call.job)
        log = None if rates is None else (rates, given.holes.unit)
    if log:
        call.write("OUTPUT_INTENSITY", log[0])
    elif call.wants("OUTPUT_INTENSITY"):  # as Python does unasked
        say = call.job.warn if call["DEPTH_FIELD"] or call.outputs.wants("OUTPUT_INTENSITY") else call.job.info
        say("No OUTPUT_INTENSITY is made: it needs a well with picks at two depths. Check DEPTH_FIELD and WELL_FIELD.")
    if call.wants("OUTPUT_HTML"):
        from ..reports.fracture_sets import orientation_report

        call.outputs.text(
            "OUTPUT_HTML", orientation_report("Fracture sets", given.planes, sets, table, describing, log)
        )
    call.write("OUTPUT_TABLE", table)
    column = pd.DataFrame({"set": sets.codes}, given.rows.columns.index)
    if given.planes.weights is not None:
        column["weight"] = given.planes.weights
    call.extend("OUTPUT", "INPUT", column)
    return {"SET_COUNT": len(sets.names)}
