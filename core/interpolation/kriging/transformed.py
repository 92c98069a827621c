"""Kriging of logarithms or normal scores, with estimates and errors in data units."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from ...arrays import Floats, Ints
from ...errors import ModelError
from ...execution import Job
from ...spatial.samples import Samples
from ...wording import number
from ..interface import Prediction, Surface
from .anamorphosis import Anamorphosis, Logarithm
from .covariance import Covariance, Support
from .equations import Kriged
from .method import Kriging

_LARGEST_LOG_SILL = 100.0  # values a standard deviation apart would differ 22,000-fold


@dataclass(frozen=True)
class TransformedKriging:
    """`transform` is `Logarithm` or `NormalScores`. The model is of transformed values, a mean in data units."""

    kriging: Kriging
    transform: Callable[[Samples], Anamorphosis]

    def fit(self, samples: Samples, job: Job) -> TransformedSurface:
        anamorphosis = self.transform(samples)
        return TransformedSurface(self.inner(anamorphosis, job).fit(anamorphosis.samples, job), anamorphosis)

    def inner(self, anamorphosis: Anamorphosis, job: Job) -> Kriging:
        """The kriging of the transformed values."""
        kriging, samples = self.kriging, anamorphosis.samples
        model, variance = kriging.model, float(samples.values.var())
        covariance = Covariance(model, samples.coords)
        across = float(model.gamma(samples.coords.max(axis=0) - samples.coords.min(axis=0)))
        mismatch = (
            f"MODEL reaches {number(across)} across the wells, but the variance of the {samples.field} is "
            f"{number(variance)}. With a TRANSFORM the model must be of the transformed values: fit it with the "
            "same TRANSFORM, or leave MODEL empty."
        )
        if isinstance(anamorphosis, Logarithm) and across > max(_LARGEST_LOG_SILL, 100 * variance):
            raise ModelError(mismatch)
        has_trend = kriging.trend or kriging.drift
        if variance and (across > 50 * variance or (across < variance / 50 and not has_trend)):
            job.warn(mismatch)
        if kriging.mean is None or not covariance.is_bounded:
            return kriging
        return replace(kriging, mean=anamorphosis.centre(kriging.mean, model.sill))


def lacking_variance(kriged: Kriged, within: float = 0.0) -> Floats:
    """The variance of a point, less that of the estimator."""
    if kriged.variance is None or kriged.lagrange is None:
        raise ValueError("A back-transform needs the kriging variance.")
    return kriged.variance + 2 * kriged.lagrange + within


class Kriger(Protocol):
    """A fitted kriging or cokriging, which gives all that a back-transform needs."""

    tile: int
    covariance: Covariance
    support: Support

    def krige(self, targets: Floats, error: bool = False) -> Kriged: ...

    def krige_left_out(self, job: Job) -> Kriged: ...

    def krige_groups_left_out(self, groups: Sequence[Ints], job: Job) -> Kriged | None: ...


class TransformedSurface(Surface):
    def __init__(self, surface: Kriger, anamorphosis: Anamorphosis) -> None:
        self.surface, self.anamorphosis, self.tile = surface, anamorphosis, surface.tile
        self._within = (surface.covariance.at_zero - surface.support.variance) * surface.covariance.scale
        self._deviation = anamorphosis.deviation(self._within)

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        kriged = self.surface.krige(targets, error=True)
        estimate = self.anamorphosis.mean(kriged.estimate, lacking_variance(kriged, self._within))
        errors = self._deviation(kriged.estimate, kriged.variance) if error and kriged.variance is not None else None
        return Prediction(estimate, errors, kriged.notes)

    def leave_one_out(self, job: Job) -> Prediction:
        return self._at_samples(self.surface.krige_left_out(job))

    def leave_groups_out(self, groups: Sequence[Ints], job: Job) -> Prediction | None:
        kriged = self.surface.krige_groups_left_out(groups, job)
        return None if kriged is None else self._at_samples(kriged)

    def _at_samples(self, kriged: Kriged) -> Prediction:
        """The transform stays that of all the samples."""
        deviation = self.anamorphosis.deviation(0.0)
        estimate = self.anamorphosis.mean(kriged.estimate, lacking_variance(kriged))
        errors = None if kriged.variance is None else deviation(kriged.estimate, kriged.variance)
        return Prediction(estimate, errors, kriged.notes)
