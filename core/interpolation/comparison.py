"""Trying every method that suits the wells, by its errors and by its shapes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError, LimitError, ModelError
from ..execution import Job
from ..spatial.domain import Domain
from ..spatial.folds import Folds
from ..spatial.grid import Grid
from ..spatial.groups import group_codes, standard_error
from ..spatial.samples import Samples
from ..variography.fitting import fit_model
from .gridding import map_whole
from .idw import InverseDistance
from .interface import Interpolator, Prediction, Surface
from .kriging import Kriging
from .natural import NaturalNeighbour
from .nearest import NearestNeighbour
from .overshoot import WORST_OVERSHOOT, Overshoot
from .shapes import LEAST_CLOSURE, BullsEye, bulls_eyes
from .shepard import Shepard
from .validation import Validation, held_out

FEWEST_TO_INTERPOLATE = 5
LEAST_COVER = 0.5
LEAVE_ONE_OUT_UP_TO = 40  # wells
_TEN_FOLDS_UP_TO = 200
_MOST_LEVELS = 5


class _Level(Surface):
    tile = 128

    def __init__(self, values: Floats) -> None:
        self._level = float(np.median(values))
        self._values = values - self._level

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return Prediction(np.full(len(targets), self._level + self._values.mean()))

    def leave_one_out(self, job: Job) -> Prediction:
        return Prediction(self._level + (self._values.sum() - self._values) / (len(self._values) - 1))


@dataclass(frozen=True)
class PlainMean:
    """The baseline: it takes no notice of where the wells are."""

    def fit(self, samples: Samples, job: Job) -> Surface:
        return _Level(samples.values)


@dataclass(frozen=True)
class FittedKriging:
    """Ordinary kriging with the automatic fit, which sees only the samples that it is given."""

    def fit(self, samples: Samples, job: Job) -> Surface:
        fitting, solving = job.split(4, 1)
        return Kriging(fit_model(samples, fitting).model).fit(samples, solving)


@dataclass(frozen=True)
class Candidate:
    """`tool` is the id of the algorithm that makes the same map. `cost` is its share of the progress bar."""

    name: str
    tool: str
    method: Interpolator
    fewest: int
    cost: float = 1.0


BASELINE = Candidate("Mean", "", PlainMean(), 2, 0.2)
NEAREST = Candidate("Nearest neighbour", "nearestneighbor", NearestNeighbour(), 2)
NATURAL = Candidate("Natural neighbour", "naturalneighbor", NaturalNeighbour(extrapolate=True), 6, 2)
KRIGING = Candidate("Ordinary kriging", "ordinarykriging", FittedKriging(), 6, 10)
IDW = Candidate("IDW", "idw", InverseDistance(), FEWEST_TO_INTERPOLATE)
SHEPARD = Candidate("Shepard", "shepard", Shepard(), FEWEST_TO_INTERPOLATE)
CANDIDATES = (BASELINE, NEAREST, IDW, NATURAL, SHEPARD, KRIGING)  # the simpler comes first, and wins a tie


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's record. `picture` is its map on the review grid, and `cover` the share of that with a value.

    `estimated` counts the left-out wells or lines that it reached. Other samples are scored as the baseline is.
    """

    candidate: Candidate
    surface: Surface
    validation: Validation
    estimated: int
    picture: Floats
    cover: float
    eyes: list[BullsEye]
    overshoot: Overshoot
    job: Job  # holds what the fit logged

    @property
    def objection(self) -> str:
        """Why the map cannot be called best, if it cannot."""
        if self.candidate == BASELINE:
            return "baseline"
        if self.overshoot.share > WORST_OVERSHOOT:
            return "overshoots badly"
        return "leaves most cells empty" if self.cover < LEAST_COVER else ""


@dataclass(frozen=True, eq=False)
class Comparison:
    """`trials` are ranked by cross-validation."""

    samples: Samples
    review: Domain
    trials: list[Trial]
    scheme: str

    @property
    def best(self) -> Trial:
        """There always is one, since nearest neighbour neither overshoots nor leaves a gap."""
        return next(trial for trial in self.trials if not trial.objection)

    @property
    def baseline(self) -> Trial:
        return next(trial for trial in self.trials if trial.candidate == BASELINE)

    def clearly_beats(self, one: Trial, other: Trial) -> bool:
        """Whether the gain in squared error, well by well, is over two standard errors."""
        gains = other.validation.residual**2 - one.validation.residual**2
        return bool(gains.mean() > 2 * standard_error(gains, one.validation.units))


def review_domain(domain: Domain, wells: int) -> Domain:
    """The same area on a grid that depends on the wells alone, so that CELL_SIZE does not change the verdict."""
    grid = domain.grid
    width, height = grid.cols * grid.dx, grid.rows * grid.dy
    cell = max(width, height) / np.clip(5 * math.sqrt(wells), 200, 500)
    cols, rows = max(1, round(width / cell)), max(1, round(height / cell))
    levels = grid.levels
    if levels and levels.count > _MOST_LEVELS:
        levels = replace(levels, step=levels.step * levels.count / _MOST_LEVELS, count=_MOST_LEVELS)
    return replace(domain, grid=Grid(grid.x_min, grid.y_max, width / cols, height / rows, cols, rows, levels))


def compare(
    samples: Samples, domain: Domain, job: Job, folds: int | None = None, seed: int = 0, block: float | None = None
) -> Comparison:
    """Every method is tried on the same folds. With `folds` None, their number follows that of the wells."""
    split, count = Folds.of(samples, job, folds or 0, seed, block), len(samples)
    if folds is None and count > LEAVE_ONE_OUT_UP_TO:
        split = replace(split, count=min(split.unit_count, 10 if split.unit_count <= _TEN_FOLDS_UP_TO else 5))
    samples, scheme = split.samples, split.scheme
    job.info(scheme)
    split.advise(job)
    review, trials, skipped = review_domain(domain, count), list[Trial](), {}
    for candidate, step in zip(CANDIDATES, job.split(*(candidate.cost for candidate in CANDIDATES))):
        if count < candidate.fewest:
            skipped[candidate.name] = f"It needs at least {candidate.fewest} wells."
        elif candidate == NATURAL and samples.dim == 3:
            skipped[candidate.name] = "It works in 2D only."
        else:
            try:
                trials.append(_try(candidate, split, review, step.quiet(), trials[:1]))
            except (InputError, LimitError, ModelError) as reason:
                skipped[candidate.name] = str(reason)
    for name, why in skipped.items():
        job.info(f"{name} was not run. {why}")
    unit = trials[0].validation.scores.rmse or 1.0
    trials.sort(key=lambda trial: round(trial.validation.scores.rmse / unit, 10))
    return Comparison(samples, review, trials, scheme)


def _try(candidate: Candidate, folds: Folds, review: Domain, job: Job, baseline: list[Trial]) -> Trial:
    samples, (fitting, validating, mapping) = folds.samples, job.split(1, 6, 1)
    surface = candidate.method.fit(samples, fitting)
    # Kriging's closed form would keep a model that has seen the left-out well.
    shortcut = None if candidate == KRIGING else surface
    estimate = held_out(candidate.method, folds, validating.quiet(), shortcut).estimate
    reached = np.isfinite(estimate)
    if baseline:  # or a method would gain by skipping the wells that are hardest to estimate
        estimate = np.where(reached, estimate, baseline[0].validation.estimate)
    levels = map_whole(surface, review, mapping.quiet())[0]
    known = np.isfinite(levels)
    if not known.any():
        raise InputError("It reaches no cell of the grid.")
    cells = review.grid.with_levels(None).locate(samples.coords)
    picture, span = levels[len(levels) // 2], float(np.ptp(samples.values))
    return Trial(
        candidate,
        surface,
        Validation(samples, estimate, None, folds),
        len(np.unique(group_codes(samples)[reached])),
        picture,
        float(known.sum() / (len(levels) * review.mask().sum())),
        bulls_eyes(picture, cells[cells >= 0], LEAST_CLOSURE * span) if span else [],
        Overshoot.of(samples).counting(levels),
        job,
    )
