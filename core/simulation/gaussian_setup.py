"""From wells, or from a model alone, to the Gaussian field that is simulated."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ..arrays import Floats
from ..errors import InputError, ModelError
from ..execution import Job
from ..interpolation.clamping import Clamp
from ..interpolation.interface import Prediction
from ..interpolation.kriging import Kriging
from ..interpolation.model_check import check_model
from ..interpolation.overshoot import SET_BOUNDS, SET_TRANSFORM, Overshoot
from ..spatial.faults.throws import Throws
from ..spatial.samples import Samples
from ..variography.fitting import FitSettings, fit_model
from ..variography.model import Model
from ..variography.throws import ThrowEstimate
from ..variography.transforms import NormalScore, Transform, logarithm
from ..wording import number
from .gaussian import LEAST_NUGGET, GaussianField
from .weights import usable_model

_LOWEST_SILL, _DOUBTFUL, _HIGHEST_SEEN = 0.75, 1.25, 1.75  # of a model of normal scores
_LARGEST_LOG_SILL = 100.0  # values a standard deviation apart would differ 22,000-fold


@dataclass(frozen=True)
class GaussianSettings:
    """The `model` is of the transformed values, or None to fit one. The `mean` is in the field's own unit.

    Unless `is_conditional`, wells give only the histogram and the model.
    """

    model: Model | None = None
    transform: Transform = Transform.NORMAL_SCORE
    mean: float | None = None
    decluster: bool = True
    is_conditional: bool = True
    clamp: Clamp = Clamp()  # noqa: RUF009


def gaussian_field(
    samples: Samples | None, weights: Floats | None, dim: int, settings: GaussianSettings, job: Job
) -> GaussianField:
    if samples is None or weights is None:
        field = _field_without_wells(settings, job)
    elif samples.faults:
        field = _faulted(samples, samples.faults, weights, settings, job)
        samples = replace(samples, faults=field.faults).less_given_throws()
    else:
        field = _field(samples, weights, settings, job)
    field = replace(field, model=usable_model(field.model, dim, LEAST_NUGGET, job))
    if samples is not None and settings.is_conditional and settings.model is not None:
        if field.forward is not None:
            name = f"{samples.field} after its TRANSFORM"
            check_model(Kriging(field.model), replace(samples, values=field.forward(samples.values), field=name), job)
        else:
            check_model(Kriging(field.model), samples, job)
    return field


def _faulted(samples: Samples, faults: Throws, weights: Floats, settings: GaussianSettings, job: Job) -> GaussianField:
    """A fault may leave a gap in the histogram, which normal scores would close. So its step is taken out first."""
    throws = None
    if faults.count and settings.transform == Transform.NORMAL_SCORE:
        throws = ThrowEstimate.of(samples, fit_model(samples, job.quiet()).model)
        faults = faults.plus_known(throws.mean)
        job.info("The normal scores are of the values less the steps of the faults, which each realization gets back.")
    rest = replace(samples, faults=faults).less_given_throws()
    field = _field(rest, weights, settings, job)
    if throws:
        variance = throws.variance / (float(rest.values.var()) or math.inf)
    else:
        throws = replace(
            ThrowEstimate.of(rest.mapped(field.forward) if field.forward else rest, field.model), faults=faults
        )
        variance = throws.variance
    return replace(field, model=replace(field.model, throw=variance), faults=faults, throws=throws)


def model_values(field: GaussianField) -> Floats:
    """Evenly spaced quantiles of the values that a field takes."""
    return field.values_of(field.mean + math.sqrt(field.model.sill) * _normal_quantiles())


def bounded(
    batches: Generator[Floats, None, None], samples: Samples | None, settings: GaussianSettings, job: Job
) -> Generator[Floats, None, None]:
    """The batches within MINIMUM and MAXIMUM. After the last, the log says how far they left the wells' range."""
    tally, notes = None if samples is None else Overshoot.of(samples, "simulation"), Counter[str]()
    if samples is not None:
        settings.clamp.check(samples, job)
    with closing(batches):
        for batch in batches:
            held = settings.clamp.apply(Prediction(batch))
            notes.update(held.notes)
            tally = tally and tally.counting(held.estimate)
            yield held.estimate
    job.warn_counted(notes)
    if tally:
        remedies = [SET_BOUNDS] + [SET_TRANSFORM] * (settings.transform != Transform.NORMAL_SCORE)
        tally.report(job, remedies, "simulated values", is_free=tally.has_natural_tails)


def _normal_quantiles(count: int = 2000) -> Floats:
    return ndtri((np.arange(count) + 0.5) / count)


def _field_without_wells(settings: GaussianSettings, job: Job) -> GaussianField:
    if settings.model is None:
        raise InputError("Without wells no model can be fitted. Give a MODEL, such as spherical(sill=1, range=500).")
    if settings.transform == Transform.LOG:
        return _lognormal(settings.model, settings.mean, 0.0)
    job.info(f"There are no wells, so the values are Gaussian, with a mean of {settings.mean or 0:g} and MODEL's sill.")
    return GaussianField(settings.model, settings.mean or 0.0)


def _field(samples: Samples, weights: Floats, settings: GaussianSettings, job: Job) -> GaussianField:
    mean = settings.mean
    if settings.decluster:
        job.info(
            f"The mean of {samples.field} is {number(samples.values.mean())} in the wells, and "
            f"{number(float(weights @ samples.values))} when they are declustered."
        )
    if settings.transform == Transform.NORMAL_SCORE:
        table = NormalScore.of(samples.values, weights)
        scores = replace(samples, values=table.forward(samples.values), field=f"normal scores of {samples.field}")
        model = _for_scores(_model(scores, settings, job), samples.coords, settings.model is None, job)
        return GaussianField(model, 0.0 if mean is None else _score_of_mean(table, mean), table.forward, table.back)
    if settings.transform == Transform.LOG:
        logs = replace(logarithm(samples), field=f"logarithm of {samples.field}")
        return _lognormal(_model(logs, settings, job), mean, float(weights @ logs.values))
    return GaussianField(_model(samples, settings, job), float(weights @ samples.values) if mean is None else mean)


def _model(samples: Samples, settings: GaussianSettings, job: Job) -> Model:
    return settings.model or fit_model(samples, job, FitSettings(bounded=True)).model


def _lognormal(model: Model, mean: float | None, mean_of_logs: float) -> GaussianField:
    if _LARGEST_LOG_SILL < model.sill < math.inf:
        raise ModelError(
            f"MODEL has a sill of {number(model.sill)}, which is far too large for logarithms. With a TRANSFORM the "
            "model must be of the transformed values: fit it with the same TRANSFORM, or leave MODEL empty."
        )
    if mean is not None and mean <= 0:
        raise InputError(f"MEAN is {mean:g}, but with the log transform it must be above 0. Give it in data units.")
    return GaussianField(model, mean_of_logs if mean is None else math.log(mean) - model.sill / 2, np.log, np.exp)


def _score_of_mean(table: NormalScore, mean: float) -> float:
    """The mean score at which the back-transformed values have this mean."""
    scores = _normal_quantiles()
    low, high = (table.back(shift + scores).mean() for shift in (-3, 3))
    if low == mean == high:
        return 0.0
    if not low < mean < high:
        raise InputError(
            f"MEAN is {number(mean)}, but the wells' histogram allows only {number(low)} to {number(high)}. "
            "Give it in the field's unit, leave it unset, or set TRANSFORM to none."
        )
    return float(brentq(lambda shift: table.back(shift + scores).mean() - mean, -3, 3))


def _for_scores(model: Model, coords: Floats, is_fitted: bool, job: Job) -> Model:
    """Scores have a variance of 1. A higher sill is right if its range is so long that the wells see only 1 of it."""
    if not 0 < model.sill < math.inf:
        return model
    some = coords[:: 1 + len(coords) // 300]
    seen = model.gamma_between(some, some).sum() / (len(some) * (len(some) - 1)) if len(some) > 1 else model.sill
    if model.sill >= _LOWEST_SILL and seen <= _HIGHEST_SEEN:
        if seen > _DOUBTFUL and not is_fitted:
            job.warn(
                f"MODEL implies a variance of {seen:.2f} among the wells, and normal scores have 1, so the "
                "realizations' histogram may be too wide. Check it in the report."
            )
        return model
    (job.info if is_fitted else job.warn)(
        f"The model has a sill of {number(model.sill)}, and normal scores have a variance of 1, so it was scaled to a "
        "sill of 1. To simulate in the model's own unit, set TRANSFORM to none."
    )
    return model.scaled(1 / model.sill).rounded(6)
