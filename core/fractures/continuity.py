"""The variogram models of the sets' indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..interpolation.model_check import check_indicator_models
from ..spatial.grid import Grid, round_size
from ..spatial.samples import Samples
from ..variography.fitting import FitSettings, fit_model
from ..variography.model import Model
from ..variography.text import format_model
from .sets import Sets

ONE_WELL_RATIO = 6.0

_MOST_FITTED = 3_000
_NARROW = 0.1  # the picks' spread across a line, over that along it
_STEEP = 0.9  # the cosine of a well's inclination
_REACHES = 20  # the range of beds that cross the grid, in distances from the well to its farthest corner
_MOST_RATIO = 1e4
_NUDGE = 1e-4  # of the picks' extent


@dataclass(frozen=True)
class Continuity:
    """Typed `models`, one or one per set; or else the `structure` to fit. `ratio` is horizontal over vertical range."""

    models: Sequence[Model] = ()
    structure: str | None = None
    ratio: float | None = None

    def __post_init__(self) -> None:
        if self.ratio is not None and not 1e-3 <= self.ratio <= _MOST_RATIO:
            raise InputError(f"RANGE_RATIO is {self.ratio:g}. Give 0.001 to 10,000, such as 6, or leave it unset.")


def indicators(coords: Floats, sets: Sets) -> list[Samples]:
    """Whether each pick is in each set. Of two sets, one mirrors the other, so only the first is given."""
    rng = np.random.default_rng(0)
    rows = np.sort(rng.permutation(len(coords))[:_MOST_FITTED])
    points = coords[rows]
    # Picks at one place all count, and their disagreement is the nugget. A fit needs them a hair apart.
    repeats = np.setdiff1d(np.arange(len(points)), np.unique(points, axis=0, return_index=True)[1])
    points[repeats] += _NUDGE * np.ptp(points, axis=0) * rng.uniform(-1, 1, points[repeats].shape)
    codes = list(sets.names)[: 1 if len(sets.names) == 2 else None]
    return [Samples(points, 1.0 * (sets.codes[rows] == code), field=f"set {code}") for code in codes]


def set_models(coords: Floats, sets: Sets, settings: Continuity, grid: Grid, job: Job) -> list[Model]:
    """One model for all the sets, or one for each. Every pick must be in a set."""
    ratio = settings.ratio
    if ratio is not None and coords.shape[1] == 2:
        job.warn("RANGE_RATIO is ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
        ratio = None
    if settings.models:
        models = [model if ratio is None else _typed(model, ratio, job) for model in settings.models]
        one_each = np.unique(coords, axis=0, return_index=True)[1]  # as a realization takes one pick of a place
        check_indicator_models(models, indicators(coords[one_each], sets.take(one_each)), job)
        return models
    if not np.ptp(coords, axis=0).any():
        job.warn("The picks are all at one place, so no variogram can be fitted. Set Z_FIELD, or give a MODEL.")
        return [Model(1.0)]
    (_, spreads, axes), across = np.linalg.svd(coords - coords.mean(axis=0), full_matrices=False), 0.0
    if ratio is None and coords.shape[1] == 3 and spreads[1] < _NARROW * spreads[0]:
        ratio = ONE_WELL_RATIO
        if abs(axes[0, 2]) > _STEEP:
            across = _REACHES * float(np.hypot(*np.abs(grid.corners - coords.mean(axis=0)).max(axis=0)[:2]))
            job.info(
                "One steep well cannot show how far its zones reach, so they are taken as level beds that cross the "
                f"grid. To have them fade away from it, set RANGE_RATIO, such as to {ratio:g}."
            )
        else:
            job.info(f"The picks lie along one line, as in one well, so RANGE_RATIO is taken as {ratio:g}.")
    models, each = [], indicators(coords, sets)
    for samples, step in zip(each, job.split(*[1] * len(each))):
        if ratio is None:
            models.append(fit_model(samples, step.quiet(), FitSettings(settings.structure, bounded=True)).model)
            job.info(f"Fitted the indicator variogram of {samples.field}: {format_model(models[-1])}")
            continue
        # With horizontal distances shrunk by the ratio, the vertical variogram holds in every direction.
        shrunk = replace(samples, coords=samples.coords / [ratio, ratio, 1.0])
        vertical = fit_model(
            shrunk, step.quiet(), FitSettings(settings.structure, anisotropy=False, bounded=True)
        ).model
        wanted = max((across / part.length for part in vertical.structures), default=0.0)
        times = min(round_size(wanted), _MOST_RATIO) if wanted > ratio else ratio
        models.append(_widened(vertical, times).rounded(6))
        job.info(
            f"Fitted the vertical variogram of {samples.field}, and made its horizontal range {times:g} times as long: "
            f"{format_model(models[-1])}"
        )
    if not any(model.structures for model in models):
        job.warn(
            "The sets show no spatial structure: near picks differ as much as far ones. Away from the picks, every "
            "cell gets the overall proportions. If you know of a structure, give it as MODEL."
        )
    return models


def _typed(model: Model, ratio: float, job: Job) -> Model:
    if any(structure.anisotropy.vertical or structure.anisotropy.minor for structure in model.structures):
        job.warn("MODEL has its own anisotropy, so RANGE_RATIO is ignored.")
        return model
    widened = _widened(model, ratio)
    job.info(f"With RANGE_RATIO, the ranges of MODEL are the vertical ones, so it becomes {format_model(widened)}")
    return widened


def _widened(vertical: Model, ratio: float) -> Model:
    def widen(part: Any) -> Any:
        lengths = {key: ratio * getattr(part, key) for key in ("range", "period", "decay") if getattr(part, key, None)}
        return replace(part, anisotropy=replace(part.anisotropy, vertical=part.length), **lengths)

    return replace(vertical, structures=tuple(map(widen, vertical.structures)))
