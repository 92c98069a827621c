"""Finding the samples to check: those far from all other values, and those at odds with their neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri, stdtrit

from ..arrays import Bools, Floats
from ..execution import Job
from ..spatial.groups import singly
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import fit_model
from ..variography.statistics import is_skewed
from ..variography.transforms import normal_scores
from .kriging import Kriging
from .scattered import predict_points
from .validation import cross_validate

LEAST_SAMPLES = 10  # to judge one by its neighbours
_FENCE = 3.0  # interquartile ranges beyond a quartile
_FALSE_ALARMS = 0.02  # the chance of any flag among Gaussian values
_MAD_EFFICIENCY = 0.37  # a median absolute deviation is worth this share of its samples
_LEAST_SCALE = 0.5  # of the kriging error: where most wells agree exactly, a small misfit is no fault
_NEIGHBORS = 12
_ROUNDS = 3
_CLASSES = 5  # this few distinct values are taken for codes


def global_outliers(values: Floats) -> Bools:
    """Tukey's far fences. In a skewed field, a high value must be beyond the fence of the logarithms too."""
    if len(values) < 5 or np.isin(values, (0, 1)).all():
        return np.zeros(len(values), bool)
    low, high = _fences(values)
    if is_skewed(values):
        high = max(high, float(np.exp(min(_fences(np.log(values[values > 0]))[1], 700))))
    return (values < low) | (values > high)


def _fences(values: Floats) -> tuple[float, float]:
    ordered = np.sort(values)
    lower, upper = np.percentile(ordered, [25, 75])
    if lower == upper:  # most values are tied, so only the tails show a spread
        trim = max(1, len(values) // 50)
        lower, upper = ordered[[trim, -1 - trim]]
    return lower - _FENCE * (upper - lower), upper + _FENCE * (upper - lower)


@dataclass(frozen=True, eq=False)
class Oddities:
    """Which samples are at odds with their neighbours, and what the neighbours say of each; NaN if unjudged."""

    is_odd: Bools
    expected: Floats


def local_outliers(samples: Samples, suspect: Bools, job: Job) -> Oddities:
    """Krige each sample from the others, leaving out the `suspect` ones and those that turn out odd.

    One bad value spoils its neighbours' estimates too, so each round takes out only the worst of a neighbourhood.
    """
    count, trusted = len(samples), ~suspect
    if trusted.sum() < LEAST_SAMPLES or len(np.unique(samples.values[trusted])) <= _CLASSES:
        job.info(f"Wells were not compared with their neighbours: that needs {LEAST_SAMPLES} with varied values.")
        return Oddities(np.zeros(count, bool), np.full(count, np.nan))
    scores, table = normal_scores(samples) if is_skewed(samples.values) else (samples, None)
    fitting, *steps = job.quiet().split(2, *[1] * _ROUNDS)
    search = Search(0 if count <= 1000 else 16)
    method = Kriging(fit_model(scores.take(trusted), fitting).model, search)
    bound = -stdtrit(_MAD_EFFICIENCY * count, _FALSE_ALARMS / 2 / count)
    for step in steps:
        estimate, error = _from_trusted(method, scores, trusted, step)
        misfit = np.abs(scores.values - estimate) / np.where(error > 0, error, np.inf)
        misfit /= _spread(misfit[trusted])
        odd = np.flatnonzero(trusted & (misfit > bound))
        if not len(odd):
            break
        rivals = cKDTree(samples.coords[odd]).query(samples.coords[odd], range(1, min(_NEIGHBORS, len(odd)) + 1))
        reach = cKDTree(samples.coords).query(samples.coords[odd], [min(_NEIGHBORS, count)])[0]
        is_beaten = ((misfit[odd[rivals[1]]] > misfit[odd, None]) & (rivals[0] <= reach)).any(axis=1)
        trusted[odd[~is_beaten]] = False
    return Oddities(~trusted & (misfit > bound), table.back(estimate) if table else estimate)


def _spread(misfit: Floats) -> float:
    """A deviation that a few bad values do not sway. Among many samples it allows for the long tails of real data."""
    shares = np.array([0.5, 0.9] if len(misfit) >= 50 else [0.5])
    return max(float(np.max(np.quantile(misfit, shares) / ndtri((1 + shares) / 2))), _LEAST_SCALE)


def _from_trusted(method: Kriging, samples: Samples, trusted: Bools, job: Job) -> Floats:
    """Two rows: each sample's estimate from the other trusted ones, and its error."""
    inside, outside = job.split(9, 1)
    found, kept = np.empty((2, len(samples))), samples.take(trusted)
    validation = cross_validate(method, singly(kept), inside)
    found[:, trusted] = validation.estimate, validation.error
    if not trusted.all():
        prediction = predict_points(method.fit(kept, outside), samples.coords[~trusted], outside, error=True)
        found[:, ~trusted] = prediction.estimate, prediction.error
    return found
