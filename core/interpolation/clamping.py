"""Holding any method's estimates between a minimum and a maximum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Samples
from ..wording import counted, listed
from .interface import Interpolator, Prediction, Surface


@dataclass(frozen=True)
class Clamp:
    """The bounds on an estimate. None means no bound. Errors are left as they are."""

    minimum: float | None = None
    maximum: float | None = None

    def __post_init__(self) -> None:
        low, high = self.bounds
        if not low <= high:
            raise InputError(f"MINIMUM ({low:g}) is above MAXIMUM ({high:g}). Swap them, or leave one unset.")

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf if self.minimum is None else self.minimum, math.inf if self.maximum is None else self.maximum

    def around(self, method: Interpolator) -> Interpolator:
        """The method, with its estimates held within these bounds."""
        return method if self.minimum is None and self.maximum is None else _Clamped(method, self)

    def check(self, samples: Samples, job: Job) -> None:
        """Warn of samples that the map cannot honour."""
        outside = np.clip(samples.values, *self.bounds) != samples.values
        if outside.any():
            job.warn(
                f"{samples.field} is beyond MINIMUM or MAXIMUM in {counted(int(outside.sum()), 'well')}: "
                f"{listed(samples.names_of(outside))}. Those values are used, but no estimate passes the bounds."
            )

    def apply(self, prediction: Prediction) -> Prediction:
        if self.minimum is None and self.maximum is None:
            return prediction
        low, high = self.bounds
        notes = dict(prediction.notes)
        notes[f"Estimates raised to MINIMUM ({low:g}): {{count}}."] = int((prediction.estimate < low).sum())
        notes[f"Estimates lowered to MAXIMUM ({high:g}): {{count}}."] = int((prediction.estimate > high).sum())
        return Prediction(np.clip(prediction.estimate, low, high), prediction.error, notes)


@dataclass(frozen=True)
class _Clamped:
    method: Interpolator
    clamp: Clamp

    def fit(self, samples: Samples, job: Job) -> Surface:
        self.clamp.check(samples, job)
        return ClampedSurface(self.method.fit(samples, job), self.clamp)


class ClampedSurface(Surface):
    def __init__(self, surface: Surface, clamp: Clamp) -> None:
        self.surface, self.clamp = surface, clamp
        self.bands, self.tile = surface.bands, surface.tile

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return self.clamp.apply(self.surface.predict(targets, error))

    def leave_one_out(self, job: Job) -> Prediction | None:
        prediction = self.surface.leave_one_out(job)
        return None if prediction is None else self.clamp.apply(prediction)

    def leave_groups_out(self, groups: Sequence[Ints], job: Job) -> Prediction | None:
        prediction = self.surface.leave_groups_out(groups, job)
        return None if prediction is None else self.clamp.apply(prediction)
