"""Which transform suits a skewed field, by how well kriging's intervals hold the wells that are left out.

Each transform gets a quick model of its own. An interval is what a user would make: the estimate ± 1.28 errors, for
80 %. Its score is its width, plus 10 times any miss beyond it, so it is lowest where intervals are as narrow as
they truthfully can be. Each score is divided by the error that the transforms state there in common, so low and high
ground count alike.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError, ModelError
from ..execution import Job
from ..spatial.groups import group_codes, grouped
from ..spatial.neighbours import canonical_order
from ..spatial.samples import Samples
from ..variography.fitting.rough import rough_model
from ..variography.lags import Lags
from ..variography.transforms import Transform
from ..wording import number
from .kriging import Kriging, Logarithm, NormalScores, TransformedKriging
from .kriging.terms import Terms
from .model_check import some_to_try

ANAMORPHOSES = {Transform.LOG: Logarithm, Transform.NORMAL_SCORE: NormalScores}

_NAMES = {Transform.NONE: "none", Transform.LOG: "log", Transform.NORMAL_SCORE: "normal score"}
_FEWEST = 15  # samples
_SKEWED = 0.8
_REACH, _PENALTY = 1.2816, 10.0  # of an 80 % interval
_CLEAR = 1.0  # standard errors of a gain
_LEAST_GAIN = 0.03
_WORST_RMSE = 1.15  # over that without a transform
_FOLDS = 5
_LOG_SPAN = 3.0  # the largest value over the smallest, below which a logarithm is nearly a straight line


@dataclass(frozen=True, eq=False)
class Trial:
    """`held` are the shares of wells that their intervals hold, in the lowest and highest third of the estimates."""

    transform: Transform
    scores: Floats
    held: tuple[float, float]
    rmse: float

    def __str__(self) -> str:
        low, high = (f"{100 * share:.0f} %" for share in self.held)
        return f"{_NAMES[self.transform]}, {low} and {high}, RMSE {number(self.rmse, 3)}"


@dataclass(frozen=True)
class Choice:
    transform: Transform
    reason: str


def settle_transform(
    asked: Transform | None,
    samples: Samples,
    job: Job,
    trend: int = 0,
    drift: Callable[[Floats], Floats] | None = None,
    has_model: bool = False,
) -> Transform:
    """The transform that was `asked` for, or for None the best. Without a transform or a model, advise a better one."""
    if asked is not None and (asked != Transform.NONE or has_model):
        return asked
    choice = choose_transform(samples, job, trend, drift)
    name = _NAMES[choice.transform]
    if asked is None:
        job.info(f"TRANSFORM is automatic, and takes {name}. {choice.reason}")
        if has_model and choice.transform != Transform.NONE:
            job.warn(f"MODEL is taken to describe the {name} of {samples.field}. If it does not, set TRANSFORM.")
        return choice.transform
    if choice.transform != Transform.NONE:
        job.warn(f"Set TRANSFORM to {name}, for errors that suit both low and high values. {choice.reason}")
    return asked


def choose_transform(
    samples: Samples, job: Job, trend: int = 0, drift: Callable[[Floats], Floats] | None = None
) -> Choice:
    """A transform must clearly beat those before it, in the order none, log, normal score."""
    values, field = samples.values, samples.field
    if len(values) < _FEWEST or len(np.unique(values[:1000])) < 5:
        return Choice(Transform.NONE, f"{field} has too few different values to tell the transforms apart.")
    centred = (values - values.mean()) / np.ptp(values)
    skewness = float(np.mean(centred**3) / np.mean(centred**2) ** 1.5)
    if abs(skewness) < _SKEWED:
        return Choice(Transform.NONE, f"{field} is hardly skewed (skewness {skewness:.2f}).")
    samples, quiet = replace(samples, errors=None).take(canonical_order(samples.coords)), job.quiet()
    tried = some_to_try(grouped(samples, quiet))
    has_log = skewness > 0 and 0 < _LOG_SPAN * values.min() < values.max()
    transforms = [item for item in Transform if item != Transform.LOG or has_log]
    found = {item: _predicted(tried, item, trend, drift, quiet) for item in transforms}
    found = {item: pair for item, pair in found.items() if (np.isfinite(pair[0]) & (pair[1] > 0)).mean() > 0.8}
    if Transform.NONE not in found or len(found) < 2:
        return Choice(Transform.NONE, f"The transforms of {field} could not be cross-validated.")
    misses, errors = np.transpose(list(found.values()), (1, 0, 2))
    known = (np.isfinite(misses) & (errors > 0)).all(axis=0)
    trials = _trials(list(found), misses[:, known], errors[:, known], tried.values[known])
    best, codes = trials[0], group_codes(tried.take(known))
    for trial in trials[1:]:
        gains = np.bincount(codes, best.scores - trial.scores)
        needed = max(_CLEAR * gains.std() * np.sqrt(len(gains)), _LEAST_GAIN * best.scores.sum())
        if gains.sum() > needed and trial.rmse < _WORST_RMSE * trials[0].rmse:
            best = trial
    return Choice(
        best.transform,
        f"{field} is skewed (skewness {skewness:.1f}). In a quick cross-validation of {int(known.sum()):,} samples, "
        "80 % intervals held these shares where the estimates are low and where they are high: "
        f"{'; '.join(map(str, trials))}.",
    )


def _predicted(
    samples: Samples, transform: Transform, trend: int, drift: Callable[[Floats], Floats] | None, job: Job
) -> tuple[Floats, Floats]:
    """Each sample's miss and stated error, in the field's unit, or NaN."""
    (estimates, errors), codes = np.full((2, len(samples)), np.nan), group_codes(samples)
    folds = np.random.default_rng(0).permutation(codes.max() + 1)[codes] % _FOLDS
    with suppress(InputError, ModelError):
        terms = Terms(samples, True, trend, drift).at_samples[1:].T
        kriging = Kriging(rough_model(Lags(transform=transform).transformed(samples), terms), trend=trend, drift=drift)
        method = TransformedKriging(kriging, ANAMORPHOSES[transform]) if transform else kriging
        # Not the closed form: normal scores that have seen a left-out extreme would always win.
        for is_out in (folds == fold for fold in np.unique(folds)):
            found = method.fit(samples.take(~is_out), job).predict(samples.coords[is_out], error=True)
            estimates[is_out], errors[is_out] = found.estimate, found.error
    return estimates - samples.values, errors


def _trials(transforms: list[Transform], misses: Floats, errors: Floats, values: Floats) -> list[Trial]:
    """From (transforms, samples) arrays. Low and high go by the estimates, since extreme values miss any interval."""
    beyond = np.maximum(np.abs(misses) - _REACH * errors, 0)
    scores = (2 * _REACH * errors + _PENALTY * beyond) / np.exp(np.median(np.log(errors), axis=0))
    low, _, high = np.array_split(np.argsort(np.median(values + misses, axis=0), kind="stable"), 3)
    rmse = np.sqrt(np.mean(misses**2, axis=1))
    return [
        Trial(
            transform,
            scores[row],
            (float(np.mean(beyond[row, low] == 0)), float(np.mean(beyond[row, high] == 0))),
            float(rmse[row]),
        )
        for row, transform in enumerate(transforms)
    ]
