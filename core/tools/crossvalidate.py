"""Tests a method by leaving wells out and estimating them from the rest. It gives each well's residual, the
scores, and a verdict in plain words. Samples down one well or along one line are left out together, so the scores
are those of a new well or line.

For kriging it also tests the stated errors: MSDR, the mean square of residual ÷ error, should be near 1, and so
should RVAR, its variance. Each method takes the settings of its own tool. The search serves kriging and IDW, and
for Shepard the search radius is its fixed radius. Ordinary kriging with a secondary is cokriging.

Example: choose the Reservoir K wells, the field "porosity" and the method IDW, to get the published mean squared
error of 0.0012.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ..wording import number
from .base import Call, Form, Results
from .groups import faults, kriging, methods, secondary, wells

if TYPE_CHECKING:
    import pandas as pd

    from ..arrays import Floats
    from ..execution import Job
    from ..inputs.wells import Wells
    from ..interpolation.interface import Interpolator
    from ..interpolation.kriging_settings import KrigingSettings
    from ..interpolation.validation import Validation
    from ..spatial.samples import Samples

TITLE = "Cross-validate"
SECTION = "interpolation"
KEYWORDS = "cross-validation, crossvalidation, leave one out, k-fold, jackknife, residual, RMSE, RVAR, accuracy"

ORDINARY, IDW, SHEPARD, NEAREST, NATURAL, SIMPLE, UNIVERSAL = METHODS = (
    "Ordinary kriging",
    "IDW",
    "Shepard",
    "Nearest neighbour",
    "Natural neighbour",
    "Simple kriging",
    "Universal kriging",
)
_KRIGINGS = ORDINARY, SIMPLE, UNIVERSAL

_USED_BY = {  # of the settings that are unset by default
    "MODEL": _KRIGINGS,
    "MEAN": (SIMPLE,),
    "DRIFT": (UNIVERSAL,),
    **dict.fromkeys(("SECONDARY", "SECONDARY_FIELD", "SECONDARY_GRID"), (ORDINARY,)),
    "SMOOTHING": (IDW,),
    "FAULTS": (*_KRIGINGS, IDW, NEAREST),
    "THROW_FIELD": _KRIGINGS,
    "RADIUS": (*_KRIGINGS, IDW, SHEPARD),
    **dict.fromkeys(
        ("MAX_NEIGHBORS", "MIN_NEIGHBORS", "RADIUS_MINOR", "RADIUS_VERTICAL", "MAX_PER_SECTOR"), (*_KRIGINGS, IDW)
    ),
}
_SCORES = {
    "MSE": "Mean squared error",
    "RMSE": "Root mean squared error",
    "MAE": "Mean absolute error",
    "ME": "Mean error",
    "MRE": "Mean reduced error",
    "RVAR": "Variance of the reduced errors",
    "MSDR": "Mean square of the reduced errors",
}


def declare(form: Form) -> None:
    wells.declare(form)
    form.choice("METHOD", "Method", "The method to test. The settings of other methods are ignored.", METHODS)
    tip = "0 leaves out one well, line or block at a time. 2 or more deals them at random into so many folds."
    form.number("FOLDS", "Folds", tip, 0, minimum=0, integer=True)
    faults.declare(form)
    methods.declare_blocks(form)
    methods.declare_seed(form)
    kriging.declare_model(form.of_method("Kriging", advanced=False))
    methods.declare_idw(form.of_method(IDW, advanced=False))
    secondary.declare(form.of_method(ORDINARY))
    kriging.declare_mean(form.of_method(SIMPLE))
    kriging.declare_trend(form.of_method(UNIVERSAL))
    methods.declare_shepard(form.of_method(SHEPARD))
    methods.declare_natural(form.of_method(NATURAL))
    kriging.declare_limits(form)
    tip = "The wells with their estimate, error, residual (estimate − observed) and reduced (residual ÷ error)."
    form.layer_output("OUTPUT", "Residuals", tip, "point")
    faults.declare_output(form)
    form.report_output("The scores and the verdict, with a scatter plot, a map and a histogram of the residuals.")
    for name, label in _SCORES.items():
        form.number_result(name, label)
    form.text_result("VERDICT", "Verdict")


def run(call: Call) -> Results:
    from ..interpolation.validation import validate_on
    from ..spatial.folds import Folds

    job, name = call.job, call.choice("METHOD", METHODS)
    located, field = wells.read(call, on_globe=True), wells.field(call)
    values = located.numbers(field, job)
    samples = located.samples(field, job, values)
    settings = _kriging(name, call, located, samples)
    if name in _USED_BY["FAULTS"]:
        samples = faults.read(call, samples, located.frame, drift=settings.drift if settings else None)
    folds = Folds.of(samples, job, call["FOLDS"], call["SEED"], call["BLOCK_SIZE"])
    fitting, validating, reporting = job.split(2, 6, 2)
    method, model = _method(name, call, folds.samples, settings, fitting)
    validation = validate_on(method, folds, validating)
    scores = validation.scores
    numbers = {key: getattr(scores, key.lower()) for key in _SCORES}
    stated = {key: value for key, value in numbers.items() if math.isfinite(value)}
    job.info(f"{folds.scheme} {', '.join(f'{key} {number(value)}' for key, value in stated.items())}.")
    job.info(scores.verdict)
    folds.advise(job)
    if call.wants("OUTPUT_HTML"):
        from ..reports.validation import validation_report

        call.outputs.text("OUTPUT_HTML", validation_report(validation, name, model, folds.scheme, reporting))
    wells.write_back(call, located, _by_row(validation, located, values))
    faults.write_throws(
        call, located.frame, lambda: {"": settings.throws(samples, model or "", job) if settings else None}
    )
    return {**dict.fromkeys(numbers), **stated, "VERDICT": scores.verdict, "MODEL": model}


def _kriging(name: str, call: Call, located: Wells, samples: Samples) -> KrigingSettings | None:
    if name == ORDINARY and secondary.is_set(call):
        if call["SECONDARY_GRID"] is None:
            call.job.info("A left-out well keeps its secondary, so the scores are for places where that is known.")
        return secondary.settings(call, located, samples)
    if name in (SIMPLE, UNIVERSAL):
        return (kriging.simple if name == SIMPLE else kriging.universal)(kriging.read(call), call, located.frame)
    return kriging.read(call) if name == ORDINARY else None


def _method(
    name: str, call: Call, samples: Samples, settings: KrigingSettings | None, job: Job
) -> tuple[Interpolator, str | None]:
    """The method to test, and the text of its model if it has one."""
    from ..interpolation.nearest import NearestNeighbour

    for setting, users in _USED_BY.items():
        if name not in users and call[setting] is not None:
            job.warn(f"{setting} is ignored, since METHOD is {name}.")
    if settings is None:
        readers: dict[str, Any] = {IDW: methods.read_idw, SHEPARD: methods.read_shepard, NATURAL: methods.read_natural}
        return kriging.read_clamp(call).around(readers[name](call) if name in readers else NearestNeighbour()), None
    method, model = settings.interpolator(samples, job)
    if not call["MODEL"]:
        refit = "" if secondary.is_set(call) else " comparemethods refits it without each left-out well."
        job.info(f"The model was fitted once, to all wells, which flatters the scores a little.{refit}")
    return settings.clamp.around(method), model


def _by_row(validation: Validation, located: Wells, values: Floats) -> pd.DataFrame:
    """Wells that were merged were left out together. Each has their estimate, and a residual from its own value."""
    import numpy as np
    import pandas as pd

    sample = located.sample_of_each_row(validation.samples, np.isfinite(values))
    estimate = np.where(sample >= 0, validation.estimate[sample], np.nan)
    error = np.where(sample >= 0, np.nan if validation.error is None else validation.error[sample], np.nan)
    residual = estimate - values
    reduced = residual / np.where(error > 0, error, np.nan)
    return pd.DataFrame(
        {"estimate": estimate, "error": error, "residual": residual, "reduced": reduced}, located.columns.index
    )
