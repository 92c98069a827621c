"""From wells and a method to its cross-validation."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..execution import Job
from ..inputs.wells import Wells
from ..interpolation.interface import Interpolator
from ..interpolation.validation import Validation, check_folds, cross_validate, describe_folds
from ..io.outputs import Outputs
from ..wording import number
from .kriging import KrigingSettings


def validate_wells(
    wells: Wells,
    field: str,
    method: Interpolator | KrigingSettings,
    name: str,
    outputs: Outputs,
    job: Job,
    folds: int = 0,
    seed: int = 0,
) -> tuple[pd.DataFrame, dict[str, float | str | None]]:
    """The columns for each well by its feature number, and the scores by output name. Writes OUTPUT_HTML."""
    values = wells.numbers(field, job)
    samples = wells.samples(field, job, values)
    check_folds(samples, folds)
    fitting, validating, reporting = job.split(2, 6, 2)
    model = None
    if isinstance(method, KrigingSettings):
        kriging, model = method.method(samples, fitting)
        if method.model is None:
            job.info(
                "The model was fitted once, to all wells, which flatters the scores a little. "
                "comparemethods refits it without each left-out well."
            )
        method = method.clamp.around(kriging)
    scheme = describe_folds(len(samples), folds, seed)
    validation = cross_validate(method, samples, validating, folds, seed)
    scores = validation.scores
    numbers = {key: getattr(scores, key.lower()) for key in ("MSE", "RMSE", "MAE", "ME", "MRE", "RVAR", "MSDR")}
    stated = {key: value for key, value in numbers.items() if math.isfinite(value)}
    job.info(f"{scheme} {', '.join(f'{key} {number(value)}' for key, value in stated.items())}.")
    job.info(scores.verdict)
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.validation import validation_report

        outputs.text("OUTPUT_HTML", validation_report(validation, name, model, scheme, reporting))
    results = {**dict.fromkeys(numbers), **stated, "VERDICT": scores.verdict, "MODEL": model}
    return _by_row(validation, wells, values), results


def _by_row(validation: Validation, wells: Wells, values: Floats) -> pd.DataFrame:
    """Wells that were merged were left out together. Each has their estimate, and a residual from its own value."""
    sample = wells.sample_of_each_row(validation.samples, np.isfinite(values))
    estimate = np.where(sample >= 0, validation.estimate[sample], np.nan)
    error = np.where(sample >= 0, np.nan if validation.error is None else validation.error[sample], np.nan)
    residual = estimate - values
    reduced = residual / np.where(error > 0, error, np.nan)
    return pd.DataFrame(
        {"estimate": estimate, "error": error, "residual": residual, "reduced": reduced}, wells.columns.index
    )
