"""What the variogram editor shows: the variograms of some wells, and how well a model serves them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError, OutputError
from ..execution import Job
from ..inputs.grid_options import GridOptions, build_domain
from ..inputs.reservoir import Interval, read_interval
from ..inputs.tables import PointTable
from ..inputs.wells import WellOptions, Wells
from ..interpolation.gridding import map_whole
from ..interpolation.kriging import Kriging
from ..interpolation.validation import Scores, Validation, cross_validate
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.groups import grouped, sample_noun
from ..spatial.neighbours import canonical_order
from ..spatial.samples import Samples
from ..variography.editing import handles
from ..variography.experimental import Curve, Experimental, experimental_variogram
from ..variography.fitting.least_squares import Misfit
from ..variography.lags import Lags
from ..variography.model import Model
from .figures import new_figure
from .variogram_plots import draw_variogram

_MOST_PAIRED = 5000
_MOST_KRIGED = 800  # so that a check follows the mouse
_PREVIEW_SIDE = 90


@dataclass(frozen=True)
class Subject:
    """The `field` to model. With a zone's `interval`, the values are its top or its thickness, as in `hip`."""

    field: str
    is_fraction: bool = False
    interval: Interval | None = None

    @property
    def fields(self) -> list[str]:
        return [self.interval.top, self.interval.other] if self.interval else [self.field]


@dataclass(frozen=True, eq=False)
class Study:
    samples: Samples
    domain: Domain


@dataclass(frozen=True, eq=False)
class Variograms:
    """`settings` are the lags that were asked for, and `lags` those that were used. Distances are in `unit`."""

    overall: Experimental
    directional: Experimental
    settings: Lags
    lags: Lags
    unit: str

    def limits(self, model: Model | None, directional: bool) -> tuple[float, float]:
        """The distance and the γ that a plot spans: all its points, and the model's handles unless they are far off."""
        curves = (self.directional if directional else self.overall).curves
        reach, height = self.lags.reach, max(self.overall.variance, *(c.gamma.max(initial=0) for c in curves)) or 1.0
        ends = np.array([(end.distance, end.gamma) for end in handles(model or Model(), None, reach)]).max(axis=0)
        reach, height = np.clip(ends, [reach, height], [2 * reach, 2 * height]).tolist()
        return 1.05 * reach, 1.15 * height


@dataclass(frozen=True, eq=False)
class Appraisal:
    """`preview` is a coarse map of the transformed values, and `wells` their (column, row) in it."""

    goodness: float
    departure: str
    validation: Validation
    preview: Floats
    wells: Floats

    @property
    def scores(self) -> Scores:
        return self.validation.scores

    @property
    def verdict(self) -> str:
        """Cross-validation tests a model only at the wells' spacing, so it cannot pass one that leaves the points."""
        if not self.departure:
            return self.scores.verdict
        low, high = self.scores.msdr_band
        near = "The stated errors hold only near the wells." if low <= self.scores.msdr <= high else self.scores.verdict
        return f"{near} {self.departure}, so the map and its errors may be far off beyond the wells."


def read_study(table: PointTable, subject: Subject, options: WellOptions, job: Job) -> Study:
    wells = Wells.locate(table, replace(options, on_globe=True, along_lines=True), job)
    name = subject.field
    if subject.interval is None:
        values = (wells.fractions if subject.is_fraction else wells.numbers)(name, job)
    else:
        top, thickness, _ = read_interval(wells, subject.interval, job)
        name, values = (name, top) if name == subject.interval.top else ("thickness", thickness)
    samples = grouped(wells.samples(name, job, values), job)  # before any thinning, which would hide the lines
    return Study(samples, build_domain(GridOptions(), wells, job.quiet(), side=_PREVIEW_SIDE))


def survey(study: Study, settings: Lags, azimuth: float, job: Job) -> Variograms:
    """The variogram of all directions, and four at steps of 45° from `azimuth`, with the same lags."""
    overall = experimental_variogram(study.samples, lags := replace(settings, most_samples=_MOST_PAIRED), job)
    lags = lags.sized(study.samples.coords)
    fan = replace(lags, azimuths=tuple((azimuth + turn) % 180 for turn in (0, 45, 90, 135)))
    try:
        directional = experimental_variogram(study.samples, fan, job.quiet())
    except InputError:  # no direction has enough pairs on its own
        empty = np.zeros(0), np.zeros(0), np.zeros(0, dtype=int)
        directional = replace(overall, curves=tuple(Curve(direction, *empty) for direction in fan.directions(2)))
    return Variograms(overall, directional, settings, lags, study.domain.frame.unit)


def appraise(study: Study, variograms: Variograms, model: Model, job: Job) -> Appraisal:
    samples, grid = variograms.lags.transformed(study.samples), study.domain.grid
    if len(samples) > _MOST_KRIGED:
        job.warn(f"The checks use {_MOST_KRIGED} of the {len(samples):,} {sample_noun(samples)}s.")
        samples = samples.take(np.random.default_rng(0).permutation(canonical_order(samples.coords))[:_MOST_KRIGED])
    method = Kriging(model, trend=variograms.lags.detrend)
    is_anisotropic = any(part.anisotropy.minor for part in model.structures)
    misfit = Misfit(variograms.directional if is_anisotropic else variograms.overall)
    return Appraisal(
        misfit.goodness(model),
        misfit.departure(model),
        cross_validate(method, samples, job),
        map_whole(method.fit(samples, job), study.domain, job)[0][0],
        (samples.plan - [grid.x_min, grid.y_max]) / [grid.dx, -grid.dy],
    )


def save_plot(variograms: Variograms, model: Model | None, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise OutputError(f"A plot cannot be written as {path.name}. Name it .png, .svg or .pdf.")
    figure = new_figure(11, 4.2)
    for axes, experimental in zip(figure.subplots(1, 2), (variograms.overall, variograms.directional)):
        draw_variogram(axes, experimental, model, "", variograms.unit)
    with Outputs({"PLOT": path}) as outputs, outputs.file("PLOT") as staged:
        figure.savefig(staged, dpi=160)
