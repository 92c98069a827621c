"""The mean of each polygon, with its own standard error."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...execution import Job, checkpoint
from ...spatial.neighbours import Neighbours, canonical_order
from ...spatial.samples import Samples
from ...spatial.search import Search
from ..interface import Prediction
from .anamorphosis import Anamorphosis
from .areas import Area
from .equations import NO_DRIFT, NO_NEIGHBOURS
from .method import Kriging
from .surface import KrigingSurface
from .transformed import TransformedKriging, lacking_variance

MOST_WELLS = 3000  # in the system of one polygon, when a search chooses them
_GROUP = 2048
_NO_AREA = "Polygons with no area, and so no estimate: {count}."
_THINNED = (
    f"Polygons with over {MOST_WELLS:,} wells in reach: {{count}}. Each was kriged from a random {MOST_WELLS:,} of "
    "them, and its error is that of this estimate. Split such a polygon to use every well."
)


@dataclass(frozen=True, eq=False)
class _Plan:
    """What the polygons share: one `surface` of all wells, or else the `neighbours` that choose each one's wells."""

    kriging: Kriging
    samples: Samples
    anamorphosis: Anamorphosis | None
    heights: tuple[float, float] | None
    surface: KrigingSurface | None
    neighbours: Neighbours | None

    @property
    def finest(self) -> float:
        """An eighth of the shortest range."""
        ranged = [s for s in self.kriging.model.structures if math.isfinite(s.variance)]
        return min((min(s.length, s.anisotropy.minor or s.length) for s in ranged), default=math.inf) / 8


def krige_polygons(
    method: Kriging | TransformedKriging,
    samples: Samples,
    shapes: Sequence[Any],
    job: Job,
    heights: tuple[float, float] | None = None,
) -> Prediction:
    """The mean over each valid shapely polygon (or None). With a search, it uses the neighbours of all its points.

    In 3D the mean is over the prism between two `heights`, by default the samples' lowest and highest.
    """
    anamorphosis = None
    if isinstance(method, TransformedKriging):
        anamorphosis = method.transform(samples)
        method, samples = method.inner(anamorphosis, job), anamorphosis.samples
    if samples.dim == 3 and heights is None:
        heights = float(samples.coords[:, 2].min()), float(samples.coords[:, 2].max())
    surface = replace(method, block=None).fit(samples, job)
    stable = replace(method, model=surface.method.model, block=None)
    if method.search.is_unset or method.search.uses_all(len(samples)):
        plan = _Plan(stable, samples, anamorphosis, heights, surface, None)
    else:
        samples = samples.take(canonical_order(samples.coords))
        neighbours = Neighbours(samples.coords, method.search, method.metric(samples))
        plan = _Plan(stable, samples, anamorphosis, heights, None, neighbours)
    means, notes = np.full((2, len(shapes)), np.nan), Counter[str]()
    for index, (estimate, error, said) in enumerate(job.map(_krige_polygon, plan, shapes)):
        means[:, index] = estimate, error
        notes.update(said)
    job.warn_counted(notes)
    return Prediction(means[0], means[1])


def _wells_in_reach(neighbours: Neighbours, points: Floats) -> Ints:
    used = np.zeros(neighbours.size + 1, dtype=bool)
    for first in range(0, len(points), _GROUP):
        checkpoint()
        used[neighbours.find(points[first : first + _GROUP])[0]] = True
    return np.flatnonzero(used[:-1])


def _krige_polygon(plan: _Plan, shape: Any) -> tuple[float, float, list[str]]:
    if shape is None or not shape.area > 0:
        return math.nan, math.nan, [_NO_AREA]
    area = Area.of(shape, plan.finest, plan.heights)
    points, weights = area.points()
    surface, notes = plan.surface, []
    if plan.neighbours is not None and len(wells := _wells_in_reach(plan.neighbours, points)):
        if len(wells) > MOST_WELLS:
            wells = np.random.default_rng(0).choice(wells, MOST_WELLS, replace=False)
            notes.append(_THINNED)
        job = Job()
        surface = replace(plan.kriging, search=Search(0)).fit(plan.samples.take(wells), job)
        notes += job.warnings
    if surface is None:
        return math.nan, math.nan, [NO_NEIGHBOURS]
    covariance = surface.covariance
    variance = area.variance(covariance)
    kriged = surface.krige_mean(points, weights, variance)
    if kriged.variance is None or np.isnan(kriged.estimate[0]):
        return math.nan, math.nan, [NO_DRIFT]
    if plan.anamorphosis is None:
        return float(kriged.estimate[0]), math.sqrt(kriged.variance[0]), notes
    # The mean of back-transformed points is unbiased. The polygon's own kriging gives its relative error.
    mean, within = 0.0, (covariance.at_zero - variance) * covariance.scale
    for first in range(0, len(points), _GROUP):
        part = surface.krige(points[first : first + _GROUP], error=True)
        mean += float(weights[first : first + _GROUP] @ plan.anamorphosis.mean(part.estimate, lacking_variance(part)))
    return mean, float(plan.anamorphosis.deviation(within)(kriged.estimate, kriged.variance)[0]), notes
