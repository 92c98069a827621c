from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import wells

if TYPE_CHECKING:
    from ..call import Call


_RESULTS = {
    "COUNT": "Number of values",
    "MEAN": "Mean",
    "DECLUSTERED_MEAN": "Declustered mean",
    "MEDIAN": "Median",
    "MINIMUM": "Minimum",
    "MAXIMUM": "Maximum",
}


class Describe(Algorithm):
    """Summarises a field and finds the wells to check before it is mapped. The report has the statistics, a histogram,
    a probability plot, a labelled map, a map of proportional symbols and a check for a trend.

    The wells come back with a flag: "duplicate" at the same place as another, "outlier" far from all other values, or
    "local outlier" at odds with the neighbours. Nothing is removed. The declustered mean gives crowded wells less
    weight, so it is the fairer mean of a field that was drilled most where it is best.

    Example: choose the wells and the field "top", and look at the flagged wells for mistyped depths.
    """

    key = "describe"
    title = "Describe wells"
    section = "variography"
    keywords = "statistics, histogram, probability plot, outlier, duplicate, declustering, trend, quality control, QC"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        form.distance(
            "DECLUSTER_CELL",
            "Declustering cell size",
            "Wells in one cell share its weight. Unset, it is the spacing of the wells without infill.",
            advanced=True,
        )
        form.layer_output(
            "OUTPUT",
            "Checked wells",
            "The wells with their flag, the value expected from the others, and the declustering weight.",
            "point",
        )
        form.layer_output("OUTPUT_TABLE", "Statistics", "A row for each statistic.", "table")
        form.report_output("Statistics, plots, maps and the wells to check.")
        for name, label in _RESULTS.items():
            form.number_result(name, label)

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.describe import describe
        from ..sinks import extended_layer, table_layer

        found = describe(wells.read(call), wells.field(call), call.outputs, call.job, call.number("DECLUSTER_CELL"))
        call.write("OUTPUT", extended_layer(call.source("INPUT"), found.rows, call.job))
        call.write("OUTPUT_TABLE", table_layer(found.table()))
        return {name: found.statistics[name.lower()] for name in _RESULTS}
