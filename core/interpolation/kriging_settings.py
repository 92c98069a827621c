"""From what the user chose to a fitted kriging, and its estimates at points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.declustering import declustering_weights
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import FitSettings, fit_model
from ..variography.lags import Lags
from ..variography.model import Model
from ..variography.text import format_model, parse_model
from ..variography.throws import ThrowEstimate, estimate_throws
from ..variography.transforms import Transform
from ..wording import number
from .clamping import Clamp, ClampedSurface
from .interface import Interpolator, Prediction
from .kriging import Kriging, TransformedKriging, krige_polygons
from .kriging.method import check_wells
from .kriging.terms import Terms
from .model_check import check_model
from .overshoot import SET_BOUNDARY, SET_BOUNDS, SET_TRANSFORM, Overshoot
from .scattered import predict_points
from .transform_choice import ANAMORPHOSES, settle_transform

_AT_A_WELL_M = 1e-3


@dataclass(frozen=True)
class KrigingSettings:
    """What the user chose. Without a `model` one is fitted, and simple kriging without a `mean` takes the wells'.

    A `transform` of None is chosen by cross-validation.
    """

    model: Model | None = None
    search: Search = field(default_factory=Search)
    clamp: Clamp = field(default_factory=Clamp)
    transform: Transform | None = Transform.NONE
    is_simple: bool = False
    mean: float | None = None
    trend: int = 0
    drift: Callable[[Floats], Floats] | None = None

    def method(
        self, samples: Samples, job: Job, block: tuple[float, ...] | None = None, discretization: int = 4
    ) -> tuple[Kriging | TransformedKriging, str]:
        """The kriging of these samples, not yet clamped, and the text of its model."""
        check_wells(self.search, samples)
        self.clamp.check(samples, job)
        mean = _declustered_mean(samples, job) if self.is_simple and self.mean is None else self.mean
        chosen = self._transform(samples, job)
        model = self._fitted(samples, chosen, job) if self.model is None else self.model
        if self.mean is not None and model.sill == 0 and np.ptp(samples.values) == 0 and mean != samples.values[0]:
            job.warn(f"{samples.field} is the same in every well and has no variance, so MEAN is ignored.")
            mean = None
        kriging = Kriging(model, self.search, block, discretization, mean, self.trend, self.drift)
        transform = ANAMORPHOSES.get(chosen)
        if self.model is not None:
            check_model(kriging, transform(samples).samples if transform else samples, job)
        return TransformedKriging(kriging, transform) if transform else kriging, format_model(model)

    def interpolator(self, samples: Samples, job: Job) -> tuple[Interpolator, str]:
        """`method` for points, which cokriging's settings replace."""
        return self.method(samples, job)

    def at_points(self, samples: Samples, points: Floats, metres_per_unit: float, job: Job) -> tuple[pd.DataFrame, str]:
        """The `estimate` and `error` at each point, and the text of the model."""
        fitting, predicting = job.split(1, 1)
        _check_near(samples, points, "TARGETS", job)
        method, model = self.interpolator(samples, fitting)
        surface = ClampedSurface(method.fit(samples, fitting), self.clamp)
        # With a nugget the estimate jumps at a well, so a target must not miss one by the rounding of a reprojection.
        gap, nearest = cKDTree(samples.coords, balanced_tree=False).query(points)
        at_a_well = gap < min(_AT_A_WELL_M / metres_per_unit, 1e-6 * np.ptp(samples.coords, axis=0).max())
        points = np.where(at_a_well[:, None], samples.coords[nearest], points)
        table = _table(predict_points(surface, points, predicting, error=True))
        self.report(Overshoot.of(samples, "estimate").counting(table["estimate"].to_numpy()), job, "targets")
        return table, model

    def over_areas(
        self, samples: Samples, shapes: list[Any], heights: tuple[float, float] | None, job: Job
    ) -> tuple[pd.DataFrame, str]:
        """As `at_points`, for the mean over each shape; in 3D, over its prism between two `heights`."""
        fitting, predicting = job.split(1, 2)
        _check_near(samples, np.reshape([shape.bounds for shape in shapes], (-1, 2)), "POLYGONS", job)
        method, model = self.method(samples, fitting)
        means = self.clamp.apply(krige_polygons(method, samples, shapes, predicting, heights))
        job.warn_counted(means.notes)
        table = _table(means)
        self.report(Overshoot.of(samples, "mean").counting(means.estimate), job, "polygons")
        return table, model

    def throws(self, samples: Samples, model: str, job: Job) -> ThrowEstimate | None:
        """The throws of any faults, by the `model` that was used."""
        if transform := ANAMORPHOSES.get(self._transform(samples, job.quiet())):
            samples = transform(samples).samples
            job.info(f"OUTPUT_THROWS is in the unit of the {samples.field}.")
        return estimate_throws(samples, parse_model(model), Terms(samples, False, self.trend, self.drift).at_samples.T)

    def report(self, tally: Overshoot, job: Job, places: str = "cells") -> None:
        """Say how far the estimates leave the range of the wells."""
        remedies = [SET_BOUNDS] + [SET_BOUNDARY] * (places == "cells")
        remedies += [SET_TRANSFORM] * (self.transform in (Transform.NONE, Transform.LOG))
        tally.report(job, remedies, places, is_free=self.drift is not None)

    def _transform(self, samples: Samples, job: Job) -> Transform:
        if samples.faults and self.transform == Transform.NORMAL_SCORE:
            job.warn("Normal scores hide a step that splits the values in two. With FAULTS, TRANSFORM none is safer.")
        if samples.faults and samples.faults.given_traces:
            if self.transform is None:
                job.info("The faults have given throws, in the field's own unit, so no transform is used.")
                return Transform.NONE
            if self.transform != Transform.NONE:
                job.warn("With a TRANSFORM the faults' given throws do not apply, so all are estimated.")
        return settle_transform(self.transform, samples, job, self.trend, self.drift, self.model is not None)

    def _fitted(self, samples: Samples, transform: Transform, job: Job) -> Model:
        terms = Terms(samples, True, self.trend, self.drift).at_samples
        # Far from the wells, the mean of a back-transform grows without limit unless the variance has one.
        bounded = self.is_simple or transform != Transform.NONE
        settings = FitSettings(bounded=bounded, lags=Lags(transform=transform, detrend=self.trend))
        return fit_model(samples, job, settings, terms[-1:].T if self.drift else None).model


def _declustered_mean(samples: Samples, job: Job) -> float:
    values = samples.values
    mean = float(np.clip(declustering_weights(samples.coords) @ values, values.min(), values.max()))
    job.info(f"MEAN is unset, so it is the declustered mean of {samples.field}: {number(mean, 6)}.")
    return mean


def _check_near(samples: Samples, points: Floats, name: str, job: Job) -> None:
    low, high = samples.coords[:, :2].min(axis=0), samples.coords[:, :2].max(axis=0)
    gap = np.linalg.norm(np.maximum(np.maximum(low - points[:, :2].max(axis=0), points[:, :2].min(axis=0) - high), 0))
    if gap > 3 * np.linalg.norm(high - low) > 0:
        job.warn(f"The {name} are nowhere near the wells, so the wells say little about them. Check each layer's CRS.")


def _table(prediction: Prediction) -> pd.DataFrame:
    if not np.isfinite(prediction.estimate).any():
        raise InputError("No feature has enough wells in reach to get a value. Widen RADIUS, or lower MIN_NEIGHBORS.")
    return pd.DataFrame({"estimate": prediction.estimate, "error": prediction.error})
