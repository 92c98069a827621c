"""From samples to a kriged map, to estimates at points, and to the means of polygons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.polygons import Area
from ..inputs.wells import Wells
from ..interpolation.clamping import Clamp, ClampedSurface
from ..interpolation.interface import Prediction
from ..interpolation.kriging import Kriging, Logarithm, NormalScores, TransformedKriging, krige_polygons
from ..interpolation.kriging.method import check_wells
from ..interpolation.kriging.terms import Terms
from ..interpolation.model_check import check_model
from ..interpolation.overshoot import SET_BOUNDARY, SET_BOUNDS, SET_TRANSFORM, Overshoot
from ..interpolation.scattered import predict_points
from ..io.outputs import Outputs
from ..spatial.declustering import declustering_weights
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import FitSettings, fit_model
from ..variography.lags import Lags
from ..variography.model import Model
from ..variography.text import format_model
from ..variography.transforms import Transform
from ..wording import number
from .maps import write_map

_AT_A_WELL_M = 1e-3
_ANAMORPHOSES = {Transform.LOG: Logarithm, Transform.NORMAL_SCORE: NormalScores}


@dataclass(frozen=True)
class KrigingSettings:
    """What the user chose. Without a `model` one is fitted, and simple kriging without a `mean` takes the wells'."""

    model: Model | None = None
    search: Search = field(default_factory=Search)
    clamp: Clamp = field(default_factory=Clamp)
    transform: Transform = Transform.NONE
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
        model = self._fitted(samples, job) if self.model is None else self.model
        if self.mean is not None and model.sill == 0 and np.ptp(samples.values) == 0 and mean != samples.values[0]:
            job.warn(f"{samples.field} is the same in every well and has no variance, so MEAN is ignored.")
            mean = None
        kriging = Kriging(model, self.search, block, discretization, mean, self.trend, self.drift)
        transform = _ANAMORPHOSES.get(self.transform)
        if self.model is not None:
            check_model(kriging, transform(samples).samples if transform else samples, job)
        return TransformedKriging(kriging, transform) if transform else kriging, format_model(model)

    def report(self, tally: Overshoot, job: Job, places: str = "cells") -> None:
        """Say how far the estimates leave the range of the wells."""
        remedies = [SET_BOUNDS] + [SET_BOUNDARY] * (places == "cells")
        remedies += [SET_TRANSFORM] * (self.transform != Transform.NORMAL_SCORE)
        tally.report(job, remedies, places, is_free=self.drift is not None)

    def _fitted(self, samples: Samples, job: Job) -> Model:
        terms = Terms(samples, True, self.trend, self.drift).at_samples
        # Far from the wells, the mean of a back-transform grows without limit unless the variance has one.
        bounded = self.is_simple or self.transform != Transform.NONE
        settings = FitSettings(bounded=bounded, lags=Lags(transform=self.transform, detrend=self.trend))
        return fit_model(samples, job, settings, terms[-1:].T if self.drift else None).model


def _declustered_mean(samples: Samples, job: Job) -> float:
    values = samples.values
    mean = float(np.clip(declustering_weights(samples.coords) @ values, values.min(), values.max()))
    job.info(f"MEAN is unset, so it is the declustered mean of {samples.field}: {number(mean, 6)}.")
    return mean


def krige_map(
    samples: Samples,
    domain: Domain,
    outputs: Outputs,
    job: Job,
    settings: KrigingSettings,
    discretization: int | None = None,
) -> str:
    """Write OUTPUT and OUTPUT_ERROR, of cell means if `discretization` is given. Returns the text of the model."""
    fitting, mapping = job.split(1, 4)
    block = None if discretization is None else domain.grid.cell
    method, model = settings.method(samples, fitting, block, discretization or 1)
    surface = ClampedSurface(method.fit(samples, fitting), settings.clamp)
    tally = write_map(surface, domain, [samples.field], Overshoot.of(samples), outputs, mapping, model=model)
    settings.report(tally, job)
    return model


def krige_points(samples: Samples, targets: Wells, job: Job, settings: KrigingSettings) -> tuple[pd.DataFrame, str]:
    """The `estimate` and `error` at each target, by its feature number, and the text of the model."""
    fitting, predicting = job.split(1, 1)
    points = targets.points
    _check_near(samples, points, "TARGETS", job)
    method, model = settings.method(samples, fitting)
    surface = ClampedSurface(method.fit(samples, fitting), settings.clamp)
    # With a nugget the estimate jumps at a well, so a target must not miss one by the rounding of a reprojection.
    gap, nearest = cKDTree(samples.coords, balanced_tree=False).query(points)
    at_a_well = gap < min(_AT_A_WELL_M / targets.frame.metres_per_unit, 1e-6 * np.ptp(samples.coords, axis=0).max())
    points = np.where(at_a_well[:, None], samples.coords[nearest], points)
    table = _table(predict_points(surface, points, predicting, error=True), targets.columns.index)
    settings.report(Overshoot.of(samples, "estimate").counting(table["estimate"].to_numpy()), job, "targets")
    return table, model


def krige_areas(
    samples: Samples, areas: list[Area], job: Job, settings: KrigingSettings, heights: tuple[float, float] | None = None
) -> tuple[pd.DataFrame, str]:
    """As `krige_points`, for the mean over each area; in 3D, over its prism between two `heights`."""
    fitting, predicting = job.split(1, 2)
    _check_near(samples, np.reshape([area.shape.bounds for area in areas], (-1, 2)), "POLYGONS", job)
    method, model = settings.method(samples, fitting)
    means = settings.clamp.apply(krige_polygons(method, samples, [area.shape for area in areas], predicting, heights))
    job.warn_counted(means.notes)
    table = _table(means, pd.Index([area.feature for area in areas]))
    settings.report(Overshoot.of(samples, "mean").counting(means.estimate), job, "polygons")
    return table, model


def prism_heights(wells: Wells, z_min: float | None, z_max: float | None, job: Job) -> tuple[float, float] | None:
    """The core's lowest and highest z of a polygon's prism, from limits that are measured as the wells' z is."""
    vertical = wells.vertical
    if vertical is None:
        if (z_min, z_max) != (None, None):
            job.warn("Z_MIN and Z_MAX are ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
        return None
    z = wells.coords[:, 2] / vertical.factor
    low, high = float(z.min()) if z_min is None else z_min, float(z.max()) if z_max is None else z_max
    if low > high:
        raise InputError(f"Z would run from {low:g} up to {high:g}. Make Z_MIN the smaller number, Z_MAX the larger.")
    ends = low * vertical.factor, high * vertical.factor
    job.info(f"Each polygon's mean is taken from {vertical.describe(ends[0])} to {vertical.describe(ends[1])}.")
    return min(ends), max(ends)


def _check_near(samples: Samples, points: Floats, name: str, job: Job) -> None:
    low, high = samples.coords[:, :2].min(axis=0), samples.coords[:, :2].max(axis=0)
    gap = np.linalg.norm(np.maximum(np.maximum(low - points[:, :2].max(axis=0), points[:, :2].min(axis=0) - high), 0))
    if gap > 3 * np.linalg.norm(high - low) > 0:
        job.warn(f"The {name} are nowhere near the wells, so the wells say little about them. Check each layer's CRS.")


def _table(prediction: Prediction, features: pd.Index) -> pd.DataFrame:
    if not np.isfinite(prediction.estimate).any():
        raise InputError("No feature has enough wells in reach to get a value. Widen RADIUS, or lower MIN_NEIGHBORS.")
    return pd.DataFrame({"estimate": prediction.estimate, "error": prediction.error}, features)
