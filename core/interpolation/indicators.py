"""Probabilities from kriged indicators, with their order relations corrected. Classes are on the first axis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError, ModelError
from ..execution import Job
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import FitSettings, fit_model
from ..variography.model import Model
from ..wording import counted
from .clamping import Clamp, ClampedSurface
from .interface import Prediction, Surface
from .kriging import Kriging
from .kriging.method import check_wells
from .model_check import check_indicator_models


def correct_cumulative(chances: Floats) -> Floats:
    """Make P(z ≤ cutoff) lie in 0 to 1 and never fall: the mean of an upward and a downward pass.

    >>> correct_cumulative(np.array([-0.1, 0.75, 0.25, 1.2])).tolist()
    [0.0, 0.5, 0.5, 1.0]
    """
    upward = np.clip(chances, 0.0, 1.0)
    downward = upward.copy()
    for step in range(1, len(upward)):  # ufunc.accumulate is many times slower along a short first axis
        upward[step] = np.maximum(upward[step], upward[step - 1])
        downward[-1 - step] = np.minimum(downward[-1 - step], downward[-step])
    upward += downward
    upward *= 0.5
    return upward


def correct_categories(chances: Floats, fallback: Floats | None = None) -> Floats:
    """Make P(category) lie in 0 to 1 and sum to 1. Where none is positive, take `fallback`, or equal shares.

    >>> correct_categories(np.array([-0.2, 0.25, 0.25])).tolist()
    [0.0, 0.5, 0.5]
    """
    clipped = np.clip(chances, 0.0, 1.0)
    nothing = clipped.sum(axis=0) == 0
    if nothing.any():
        shares = np.ones(len(clipped)) if fallback is None else np.asarray(fallback)
        clipped = np.where(nothing, shares.reshape(-1, *[1] * (clipped.ndim - 1)), clipped)
    clipped /= clipped.sum(axis=0)
    return clipped


class IndicatorSurface(Surface):
    """A band of probability for each surface, which was fitted to the indicator of a cutoff or of a category."""

    def __init__(self, surfaces: Sequence[Surface], is_categorical: bool) -> None:
        self.surfaces, self.is_categorical = tuple(surfaces), is_categorical
        self.bands, self.tile = len(surfaces), min(surface.tile for surface in surfaces)

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        """The error is the kriging standard deviation of each indicator, before the correction."""
        parts = [surface.predict(targets, error) for surface in self.surfaces]
        notes: Counter[str] = Counter()
        for part in parts:
            notes |= Counter(part.notes)  # the bands share their locations, so each is counted once
        correct = correct_categories if self.is_categorical else correct_cumulative
        chances = correct(np.array([part.estimate for part in parts]))
        errors = np.array([part.error for part in parts]) if error else None
        if self.bands == 1:
            return Prediction(chances[0], None if errors is None else errors[0], notes)
        return Prediction(chances, errors, notes)


def krige_indicators(
    indicators: list[Samples], is_categorical: bool, models: list[Model], search: Search, clamp: Clamp, job: Job
) -> tuple[Surface, list[Model]]:
    """A band for each indicator, and the models. `models` holds one for all, one for each, or none to fit them."""
    if len(models) not in (0, 1, len(indicators)):
        bands = counted(len(indicators), *(("category", "categories") if is_categorical else ("cutoff",)))
        raise ModelError(f"MODEL holds {len(models)} models for {bands}. Give one for all, or one for each.")
    if not (clamp.bounds[0] <= 1 and clamp.bounds[1] >= 0):
        raise InputError("Here MINIMUM and MAXIMUM bound probabilities. Give values from 0 to 1, or leave them unset.")
    check_wells(search, indicators[0])
    check_indicator_models(models, indicators, job, uses_sill=True)
    used, surfaces = list(models) * (len(indicators) if len(models) == 1 else 1), []
    for index, (samples, step) in enumerate(zip(indicators, job.split(*[1] * len(indicators)))):
        if not models:
            used.append(fit_model(samples, step, FitSettings(bounded=True)).model)
        surfaces.append(Kriging(used[index], search).fit(samples, step))
    return ClampedSurface(IndicatorSurface(surfaces, is_categorical), clamp), models or used
