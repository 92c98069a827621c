from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import picks, runs

if TYPE_CHECKING:
    from ..call import Call


class FractureSets(Algorithm):
    """Groups fractures into sets of like orientation, by spectral clustering of their poles. A set may straddle north
    or the vertical. Sets are numbered from the largest, and scattered fractures get set 0.

    The table gives each set's proportion, mean plane, Fisher κ, and the κ, β and major axis of a Kent distribution
    fitted by maximum likelihood. "Simulate fracture orientations" takes both outputs as they are.

    Example: choose image-log picks with the fields "azimuth" and "dip", and leave the number of sets at 0. If the
    report's stereonet shows another number of peaks, run it again with that number.
    """

    key = "fracturesets"
    title = "Find fracture sets"
    section = "fractures"
    keywords = "fracture sets, joint sets, spectral clustering, poles, Fisher, Kent, kappa, orientation, image log"

    def declare(self, form: Form) -> None:
        picks.declare(form, "Picks", "A row for each fracture, with or without geometry.", "table")
        form.number("SETS", "Number of sets", "0 chooses it from the poles.", 0, minimum=0, integer=True)
        picks.declare_set(form, "Choose one to describe sets that you already have. Unset, the sets are found.")
        form.flag("ASSIGN_ALL", "Put every pick in a set", "Leave no pick out as scatter.", advanced=True)
        runs.declare_seed(form)
        form.layer_output("OUTPUT", "Picks in sets", "The input, with the field set: from 1, or 0 for scatter.", "any")
        form.layer_output("OUTPUT_TABLE", "Sets", "A row for each set: proportion, mean plane, κ and β.", "table")
        form.report_output("A stereonet and a rose of the sets, and their table.")
        form.number_result("SET_COUNT", "Number of sets")

    def execute(self, call: Call) -> dict[str, Any]:
        import pandas as pd

        from ...core.workflows.fracture_sets import describe_sets, sets_of
        from .. import sinks

        given = picks.read(call, call.field("SET_FIELD"))
        finding, describing, writing = call.job.split(1, 1, 1)
        sets = sets_of(given, call.integer_or("SETS", 0), runs.read_seed(call), finding, call.flag("ASSIGN_ALL"))
        call.write("OUTPUT_TABLE", sinks.table_layer(describe_sets(given, sets, call.outputs, describing)))
        column = pd.DataFrame({"set": sets.codes}, given.rows.columns.index)
        call.write("OUTPUT", sinks.extended_layer(call.source("INPUT"), column, writing))
        return {"SET_COUNT": len(sets.names)}
