"""From samples to a model, with the reasons for it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...blas import one_blas_thread
from ...errors import ModelError
from ...execution import Job
from ...spatial.groups import group_count, grouped
from ...spatial.samples import Samples
from ...spatial.trend import Trend, residuals
from ...wording import counted, number
from ..experimental import Experimental
from ..model import Model
from ..statistics import is_skewed
from ..structures import Spherical
from ..text import EXAMPLE, format_model
from ..throws import estimate_throws
from ..transforms import normal_scores
from .explanation import explain
from .forms import ELONGATED, Form, Scales
from .least_squares import Misfit
from .likelihood import Likelihood, independent_columns
from .near_origin import with_nugget_of_close_samples
from .rehearsal import Rehearsal
from .scoring import Candidate, Scoring
from .second_look import Choice, second_look
from .selection import Selection, first_guesses, select
from .settings import FitSettings, Method
from .survey import survey

LEAST_WELLS = 5  # and one more for each term of a trend
_LEAST_LAGS = 3
_DIGITS = 6
_WIDENING = 1.0  # of the variance, per parameter and degree of freedom
_NO_NUGGET = 1e-5  # of γ at the well spacing
_COLUMNS = ["rank", "structure", "anisotropy", "score", "goodness", "chosen", "model"]


@dataclass(frozen=True, eq=False)
class Fit:
    """`goodness` is Cressie's statistic per pair on `experimental`, and `candidates` has a row per model tried."""

    model: Model
    goodness: float
    candidates: pd.DataFrame
    experimental: Experimental
    reasons: str = ""


@one_blas_thread()
def fit_model(samples: Samples, job: Job, settings: FitSettings | None = None, drift: Floats | None = None) -> Fit:
    """Fit a model, and log it with the reasons. `drift` is (n, p) trend columns besides the constant."""
    settings = settings or FitSettings()
    samples = settings.lags.transformed(samples)
    samples.require_flat(settings.anisotropy, "anisotropy", "Fit a model without it")
    terms = Trend.of(samples.coords, settings.lags.detrend).terms(samples.coords)
    terms = independent_columns(terms if drift is None else np.column_stack([terms, drift]))
    rest = samples.with_values(residuals(samples.values, terms)) if terms.shape[1] else samples
    if (model := _without_fitting(samples, rest, terms.shape[1], settings, job)) is not None:
        experimental = Experimental((), 0.0, samples.dim, samples.field)
        if len(samples) > 1:
            experimental = survey(rest, settings.lags, model, job, brief=not settings.is_plotted)
        goodness = Misfit(experimental).goodness(model)
        row = (1, model.structures[0].name if model.structures else "nugget", "none", 0.0, goodness, "yes")
        return Fit(model, goodness, pd.DataFrame([(*row, format_model(model))], columns=_COLUMNS), experimental)

    climbing, surveying = job.split(5, 1)
    samples, is_automatic = grouped(samples, job), settings.method == Method.AUTOMATIC
    selection = _selection(samples, terms, settings, climbing)
    choice = second_look(samples, selection, Rehearsal(samples, terms)) if is_automatic else Choice(selection.best)
    if throws := estimate_throws(samples, choice.best.model, terms):
        job.info("The variogram is of the values less the steps of the faults.")
        rest = throws.removed_from(samples)
        rest = rest.with_values(residuals(rest.values, terms))
    if settings.method == Method.LEAST_SQUARES:
        experimental, ranked = _least_squares(rest, selection, surveying)
        best, scores = ranked[0], [candidate.cost for candidate in ranked]
    else:
        best = choice.best
        ranked = [best, *(c for c in selection.ranked() if c is not best and math.isfinite(c.cost))]
        scores = [selection.score(candidate) - selection.score(best) for candidate in ranked]
        experimental = survey(rest, settings.lags, best.model, surveying, brief=not settings.is_plotted)
    models = [_finished(c, selection.scoring.likelihood.freedom if is_automatic else math.inf) for c in ranked]
    models[0] = models[0].scaled(choice.factor).rounded(_DIGITS)
    if is_automatic and settings.structure is None and selection.scoring.likelihood.is_thinned:
        models[0] = with_nugget_of_close_samples(models[0], rest, job).rounded(_DIGITS)
    misfit = Misfit(experimental)
    rows = [
        (
            rank,
            c.form.label,
            ", ".join(c.form.anisotropy) or "none",
            score,
            misfit.goodness(model),
            "yes" if c is best else "no",
            format_model(model),
        )
        for rank, (c, score, model) in enumerate(zip(ranked, scores, models), 1)
    ]
    job.info(f"Fitted the variogram model of {samples.field}: {format_model(models[0])}")
    reasons = explain(samples, selection, ranked, choice, misfit.departure(models[0]), job)
    for doubt in models[0].doubts(samples.dim):
        job.warn(doubt)
    return Fit(models[0], misfit.goodness(models[0]), pd.DataFrame(rows, columns=_COLUMNS), experimental, reasons)


def _selection(samples: Samples, terms: Floats, settings: FitSettings, job: Job) -> Selection:
    scales, is_plain = Scales.of(samples.coords, settings.bounded), settings.method == Method.REML
    scales = replace(scales, is_faulted=bool(samples.faults))
    if settings.method == Method.AUTOMATIC and samples.map_dim == 3 and 1 < group_count(samples) < len(samples):
        scales = replace(scales, wells=group_count(samples))
    if settings.anisotropy is None and (scales.is_on_line or samples.globe):  # no two directions to compare
        settings = replace(settings, anisotropy=False)
    # Down skewed logs a few peaks would set the shape. Their normal scores, at the values' own variance, are steadier.
    by_rank, judged = bool(scales.wells) and not terms.shape[1] and is_skewed(samples.values), samples
    if by_rank:
        scores = normal_scores(samples)[0]
        stretch = samples.values.std() / scores.values.std()
        errors = None if scores.errors is None else stretch * scores.errors
        judged = replace(scores, values=stretch * scores.values, errors=errors)
    scoring = Scoring(Likelihood(judged, terms), not is_plain, 1e-4 if is_plain else 0.02)
    selection = select(scoring, scales, settings, len(np.unique(samples.values)) == 2, job)
    return replace(selection, by_rank=by_rank)


def _without_fitting(samples: Samples, rest: Samples, terms: int, settings: FitSettings, job: Job) -> Model | None:
    """The model of samples that leave nothing to fit, or are too few."""
    needed, values = LEAST_WELLS + terms, samples.values
    shortage = (
        f"Fitting a variogram{' with this trend' if terms else ''} needs at least {needed} wells, and "
        f"{samples.field} has a value in {counted(len(samples), 'well')}."
    )
    if len(samples) < needed and not settings.fallback:
        raise ModelError(f"{shortage} Add wells, or type a model such as {EXAMPLE}")
    if np.ptp(values) <= 1e-13 * np.abs(values).max():
        job.info(f"{samples.field} is {number(values[0])} in every well, so its variogram model is nugget(0).")
        return Model()
    variance = float(values.var(ddof=1))
    if len(samples) < needed:
        model = Model(0.0, (Spherical(variance, 1.5 * Scales.of(samples.coords, True).extent),)).rounded(_DIGITS)
        job.warn(f"{shortage} Assumed {format_model(model)}, so errors are only a guess. Give MODEL to use another.")
        return model
    if rest.values.var() <= 1e-18 * variance:
        model = Model(1e-18 * variance).rounded(_DIGITS)
        job.info(f"The trend passes through every value of {samples.field}. The model is {format_model(model)}.")
        return model
    return None


def _least_squares(samples: Samples, selection: Selection, job: Job) -> tuple[Experimental, list[Candidate]]:
    """Fit each structure to the experimental variogram. The likelihood has decided which anisotropy there is."""
    settings, guide = selection.settings, selection.best
    scales, anisotropy = guide.form.scales, guide.form.anisotropy
    experimental = survey(samples, settings.lags, guide.model, job, fan=ELONGATED in anisotropy)
    if experimental.size < _LEAST_LAGS or not any(curve.gamma.any() for curve in experimental.curves):
        raise ModelError(
            f"Least squares needs at least {_LEAST_LAGS} lags with pairs of wells that differ, and these settings give "
            f"{counted(experimental.size, 'lag')}. Change LAG or LAG_COUNT, lower MIN_PAIRS, or choose another METHOD."
        )
    misfit, fitted = Misfit(experimental), []
    if len(experimental.curves) == 1 and experimental.curves[0].direction.is_line:
        scales = replace(scales, is_on_line=True)
    for form in [Form(scales, (family,), anisotropy) for family in selection.families] or [Form(scales)]:
        job.check()
        starts = [{**guide.values, **guess} for guess in first_guesses(form, 10)]
        fitted.append(misfit.fit(form, starts, guide, may_turn=bool(settings.lags.azimuths)))
    return experimental, sorted(fitted, key=lambda candidate: round(candidate.cost, 9))


def _finished(candidate: Candidate, freedom: float) -> Model:
    """The model as it is reported. Its sill allows for the error of parameters fitted with so little `freedom`."""
    model = candidate.model.scaled(1 + _WIDENING * (len(candidate.values) + 1) / freedom)
    if model.structures and not any(family.is_smooth for family in candidate.form.families):
        near = sum(part.gamma(np.array(candidate.form.scales.spacing)) for part in model.structures)
        model = replace(model, nugget=0.0) if model.nugget < _NO_NUGGET * near else model
    return model.rounded(_DIGITS)
