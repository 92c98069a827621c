"""A fit that the user asks for, in the tool or in the editor."""

from __future__ import annotations

from ...execution import Job
from ...spatial.samples import Samples
from ...spatial.trend import Trend
from ..lags import Lags
from ..throws import ThrowEstimate, estimate_throws
from . import Fit, FitSettings, Method, fit_model


def fit_variogram(
    samples: Samples,
    lags: Lags,
    job: Job,
    structure: str | None = None,
    method: Method = Method.AUTOMATIC,
    anisotropy: bool | None = None,
) -> Fit:
    """Too few wells are an error. It writes nothing, and runs on any thread."""
    settings = FitSettings(structure, method, anisotropy, fallback=False, lags=lags, is_plotted=True)
    fit = fit_model(samples, job, settings)
    if fit.experimental.field != samples.field:
        job.info(f"The model is of {fit.experimental.field}, so krige with the same TRANSFORM or cutoff.")
    if lags.detrend:
        job.info("The model is of the residuals from a trend, so use it in universal kriging with the same TREND.")
    if not fit.experimental.size:
        job.warn("No lag holds enough pairs, so there is no plot and no GOODNESS. Raise LAG, or lower MIN_PAIRS.")
    return fit


def fitted_throws(samples: Samples, lags: Lags, fit: Fit) -> ThrowEstimate | None:
    terms = Trend.of(samples.coords, lags.detrend).terms(samples.coords)
    return estimate_throws(lags.transformed(samples), fit.model, terms)
