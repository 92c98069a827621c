"""Cross-validation of any interpolator, and its scores."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, ModelError
from ..execution import Job, Threads
from ..spatial.folds import Folds
from ..spatial.groups import group_codes, sample_noun, standard_error
from ..spatial.samples import Samples
from ..wording import counted, listed
from .interface import Interpolator, Prediction, Surface
from .scattered import predict_points

_SMALL_FOLD = 64  # samples; smaller folds are tasks themselves, and larger ones are split into tasks


@dataclass(frozen=True)
class Scores:
    """Means over the `count` samples that have an estimate.

    `mre`, `rvar` and `msdr` are the mean, the variance Σ(RE − MRE)²/(N − 1) and the mean square of the N =
    `reduced_count` reduced residuals RE, or NaN with too few. The verdict is by `msdr`, since a bias is an error too.
    Chance is judged by the `independent` wells, lines or blocks among those N, and by `me_error`, ME's standard error.
    """

    count: int
    mse: float
    mae: float
    me: float
    reduced_count: int
    mre: float
    rvar: float
    msdr: float
    independent: int
    me_error: float

    @property
    def rmse(self) -> float:
        return math.sqrt(self.mse)

    @property
    def msdr_band(self) -> tuple[float, float]:
        """1 ± 2√(2/N): where MSDR falls about 19 times in 20 if the errors are right."""
        half = 2 * math.sqrt(2 / max(self.independent, 1))
        return max(1 - half, 0.0), 1 + half

    @property
    def is_biased(self) -> bool:
        """Whether the mean residual is over two standard errors from 0."""
        return abs(self.me) > 2 * self.me_error

    @property
    def verdict(self) -> str:
        """What the scores mean, in plain words."""
        bias = "The estimates show no bias."
        if self.is_biased:
            bias = f"The estimates are biased: too {'high' if self.me > 0 else 'low'} on average."
        if not self.reduced_count:
            return f"{bias} No errors were stated, so there are none to judge."
        low, high = self.msdr_band
        band = f"{low:.2f} to {high:.2f}"
        if low <= self.msdr <= high:
            return f"{bias} The stated errors are about right: MSDR is {self.msdr:.3g}, within {band}."
        size, remedy = ("small", "Look for outliers, or raise") if self.msdr > high else ("large", "Lower")
        return (
            f"{bias} The stated errors are too {size}: MSDR is {self.msdr:.3g}, outside {band}, so real errors are "
            f"about {math.sqrt(self.msdr):.3g} times the stated ones. {remedy} the model's nugget or sill."
        )


@dataclass(frozen=True, eq=False)
class Validation:
    """Each sample's estimate from others, NaN where there is none, and its error if the method has one."""

    samples: Samples
    estimate: Floats
    error: Floats | None
    folds: Folds | None = None

    @property
    def units(self) -> Ints:
        return self.folds.units if self.folds else group_codes(self.samples)

    @property
    def residual(self) -> Floats:
        return self.estimate - self.samples.values

    @property
    def reduced(self) -> Floats:
        """The residual over the error; NaN where no error above 0 is stated."""
        if self.error is None:
            return np.full(len(self.samples), np.nan)
        return self.residual / np.where(self.error > 0, self.error, np.nan)

    @property
    def scores(self) -> Scores:
        residual, reduced = (values[np.isfinite(values)] for values in (self.residual, self.reduced))
        moments = _mean(residual**2), _mean(np.abs(residual)), _mean(residual)
        variance = float(reduced.var(ddof=1)) if len(reduced) > 1 else math.nan
        chance = len(pd.unique(self.units[np.isfinite(self.reduced)])), standard_error(self.residual, self.units)
        return Scores(len(residual), *moments, len(reduced), _mean(reduced), variance, _mean(reduced**2), *chance)


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else math.nan


def cross_validate(
    method: Interpolator, samples: Samples, job: Job, folds: int = 0, seed: int = 0, block: float | None = None
) -> Validation:
    """Estimate each sample from the other folds, or with `folds` 0 from all other wells, lines or blocks.

    >>> from krigwell.core.interpolation.kriging import Kriging
    >>> from krigwell.core.variography.text import parse_model
    >>> wells = Samples(np.array([[0.0, 0.0], [100.0, 0.0]]), np.array([10.0, 20.0]))
    >>> scores = cross_validate(Kriging(parse_model("linear(slope=0.5)")), wells, Job()).scores
    >>> round(scores.rmse, 9), round(scores.msdr, 9)
    (10.0, 1.0)
    """
    return validate_on(method, Folds.of(samples, job, folds, seed, block), job)


def validate_on(method: Interpolator, split: Folds, job: Job) -> Validation:
    samples, noun = split.samples, sample_noun(split.samples)
    fitting, predicting = job.split(1, 9)
    surface = method.fit(samples, fitting)  # whatever is wrong with the data or the settings is said once, here
    prediction = held_out(method, split, predicting, surface)
    job.warn_counted(prediction.notes)
    missing = ~np.isfinite(prediction.estimate)
    if missing.all():
        reason = " ".join(job.warnings[-1:]) or "Widen the search, choose a simpler method, or add wells."
        raise InputError(f"No well could be estimated from the others. {reason}")
    if missing.any():
        job.warn(
            f"The scores leave out {counted(int(missing.sum()), noun)} that could not be estimated from the others: "
            f"{listed(dict.fromkeys(samples.names_of(missing)))}."
        )
    return Validation(samples, prediction.estimate, prediction.error, split)


def held_out(method: Interpolator, folds: Folds, job: Job, surface: Surface | None = None) -> Prediction:
    """Each sample from the other folds. Without the `surface` of all samples, every fold is fitted afresh."""
    samples, prediction = folds.samples, None
    if surface and folds.count == len(samples):
        prediction = surface.leave_one_out(job)
    elif surface and folds.count == folds.unit_count:
        prediction = surface.leave_groups_out(folds.parts, job)
    return prediction or _by_refitting(method, samples, folds.parts, job)


def _hold_out(method: Interpolator, samples: Samples, fold: Ints, job: Job) -> Prediction:
    kept = np.ones(len(samples), dtype=bool)
    kept[fold] = False
    try:
        surface = method.fit(samples.take(kept), job.quiet())
    except (InputError, ModelError) as reason:
        note = f"With {{count}} of the samples left out in turn, the method could not be fitted. {reason}"
        return Prediction(np.full(len(fold), np.nan), None, {note: len(fold)})
    if len(fold) <= _SMALL_FOLD:
        return surface.predict(samples.coords[fold], error=True)
    return predict_points(surface, samples.coords[fold], job.quiet(), error=True)


def _hold_out_task(shared: tuple[Interpolator, Samples], fold: Ints) -> Prediction:
    return _hold_out(*shared, fold, Job(workers=Threads(1)))


def _by_refitting(method: Interpolator, samples: Samples, folds: list[Ints], job: Job) -> Prediction:
    if max(map(len, folds)) <= _SMALL_FOLD:
        parts = job.map(_hold_out_task, (method, samples), folds)
    else:
        parts = (_hold_out(method, samples, fold, step) for fold, step in zip(folds, job.split(*[1] * len(folds))))
    estimate, error = np.full((2, len(samples)), np.nan)
    notes: Counter[str] = Counter()
    for part, fold in zip(parts, folds):
        estimate[fold] = part.estimate
        if part.error is not None:
            error[fold] = part.error
        notes.update(part.notes)
    return Prediction(estimate, error if np.isfinite(error).any() else None, notes)
