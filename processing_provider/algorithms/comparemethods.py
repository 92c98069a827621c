from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, kriging, methods, wells

if TYPE_CHECKING:
    from ..call import Call


class CompareMethods(Algorithm):
    """Tries every interpolation method that suits the number of wells, ranks them by cross-validation, and writes the
    best map. The plain mean is the baseline, and kriging's model is fitted without the wells it is tested on.

    The table also counts each map's bull's-eyes, and says how far it overshoots the data. A map that overshoots by
    over a quarter of the data's range is never called best. The report shows the maps side by side, with advice.

    Example: choose the Reservoir K wells and the field "thickness", and open the report to see which method to trust
    with 14 wells.
    """

    key = "comparemethods"
    title = "Compare interpolation methods"
    section = "interpolation"
    keywords = "compare, best method, choose, rank, cross-validation, bull's-eye, overshoot, few wells, interpolate"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        grid.declare(form)
        tip = "0 leaves out one well at a time. Unset, that is done up to 40 wells; then 10 folds, and 5 beyond 200."
        form.number("FOLDS", "Folds", tip, minimum=0, integer=True, advanced=True)
        methods.declare_seed(form)
        kriging.declare_clamp(form, "values of the best map")
        form.raster_output("OUTPUT", "Best map", "The map of the best method, with its default settings.")
        form.layer_output("OUTPUT_TABLE", "Ranking", "A row per method, from the smallest RMSE.", "table")
        form.report_output("The ranking, the maps side by side, and advice.")
        form.text_result("BEST_METHOD", "Best method")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.comparison import compare_methods
        from .. import sinks

        located, samples = wells.read_samples(call)
        domain, folds, seed = grid.read(call, located), call.integer("FOLDS"), call.integer_or("SEED", 0)
        table, best = compare_methods(samples, domain, call.outputs, call.job, folds, seed, kriging.read_clamp(call))
        call.write("OUTPUT_TABLE", sinks.table_layer(table))
        return {"BEST_METHOD": best}
