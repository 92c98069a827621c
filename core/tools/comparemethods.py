"""Tries every interpolation method that suits the number of wells, ranks them by cross-validation, and writes the
best map. The plain mean is the baseline, and kriging's model is fitted without the wells it is tested on.

The table also counts each map's bull's-eyes, and says how far it overshoots the data. A map that overshoots by
over a quarter of the data's range is never called best. The report shows the maps side by side, with advice.

Example: choose the Reservoir K wells and the field "thickness", and open the report to see which method to trust
with 14 wells.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .base import Call, Form, Results
from .groups import grid, kriging, methods, wells

if TYPE_CHECKING:
    import pandas as pd

    from ..interpolation.comparison import Comparison

TITLE = "Compare interpolation methods"
SECTION = "interpolation"
KEYWORDS = "compare, best method, choose, rank, cross-validation, bull's-eye, overshoot, few wells, interpolate"


def declare(form: Form) -> None:
    wells.declare(form)
    wells.declare_error(form)
    grid.declare(form)
    grid.declare_blank(form)
    tip = "0 leaves out one well or line at a time. Unset, so it is up to 40 samples; then 10 folds, 5 over 200 wells."
    form.number("FOLDS", "Folds", tip, minimum=0, integer=True, advanced=True)
    methods.declare_blocks(form)
    methods.declare_seed(form)
    kriging.declare_clamp(form, "values of the best map")
    form.raster_output("OUTPUT", "Best map", "The map of the best method, with its default settings.")
    form.layer_output("OUTPUT_TABLE", "Ranking", "A row per method, from the smallest RMSE.", "table")
    form.report_output("The ranking, the maps side by side, and advice.")
    form.text_result("BEST_METHOD", "Best method")


def run(call: Call) -> Results:
    from ..interpolation.advice import advice, cautions
    from ..interpolation.clamping import ClampedSurface
    from ..interpolation.comparison import compare
    from ..interpolation.kriging.surface import KrigingSurface
    from ..interpolation.overshoot import SET_BOUNDARY, SET_BOUNDS, Overshoot
    from ..io.maps import write_map
    from ..variography.text import format_model

    job, outputs, clamp, (located, samples) = call.job, call.outputs, kriging.read_clamp(call), wells.read_samples(call)
    domain = grid.read(call, located)
    shown = grid.blanked(call, domain, samples.coords)
    comparing, mapping, reporting = job.split(7, 2, 1)
    comparison = compare(samples, domain, comparing, call["FOLDS"], call["SEED"], call["BLOCK_SIZE"])
    best = comparison.best
    for trial in comparison.trials:
        about = job.about(trial.candidate.name)
        for message in trial.job.messages:
            (about.warn if message.is_warning and trial is best else about.info)(message.text)
    for caution in cautions(comparison):
        job.warn(caution)
    tally = best.overshoot
    if outputs.wants("OUTPUT"):
        clamp.check(samples, job)
        model = format_model(best.surface.method.model) if isinstance(best.surface, KrigingSurface) else None
        surface, name, empty = ClampedSurface(best.surface, clamp), best.candidate.name, Overshoot.of(samples)
        tally = write_map(surface, shown, [samples.field], empty, outputs, mapping, method=name, model=model)
    tally.report(job, [SET_BOUNDS, SET_BOUNDARY])
    table = _ranking(comparison)
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.comparison import comparison_report

        outputs.text("OUTPUT_HTML", comparison_report(comparison, table, reporting))
    for sentence in advice(comparison):  # after the report, which has them at its top
        job.info(sentence)
    call.write("OUTPUT_TABLE", table)
    return {"BEST_METHOD": best.candidate.name}


def _ranking(comparison: Comparison) -> pd.DataFrame:
    import pandas as pd

    rows = []
    for rank, trial in enumerate(comparison.trials, 1):
        scores = trial.validation.scores
        rows.append(
            {
                "rank": rank,
                "method": trial.candidate.name,
                "verdict": "best" if trial is comparison.best else trial.objection or "usable",
                **{name: getattr(scores, name) for name in ("rmse", "mse", "mae", "me")},
                "wells": trial.estimated,
                "bulls_eyes": len(trial.eyes),
                "at_wells": sum(eye.at_well for eye in trial.eyes),
                "overshoot": trial.overshoot.share,
                "minimum": trial.overshoot.low,
                "maximum": trial.overshoot.high,
                "cover": trial.cover,
                "tool": trial.candidate.tool,
            }
        )
    return pd.DataFrame(rows)
