"""Sequential indicator simulation."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job, checkpoint
from ..interpolation.indicators import correct_categories, correct_cumulative
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.model import Model
from .conditioning import Conditioning, shape_of
from .path import Path, batches, cells_to_fill, check_memory, neighbourhood, plan_path
from .runs import Runs
from .seeds import generator
from .steering import Steering
from .summaries import NO_CLASS, ClassSummary
from .weights import Weights, find_weights, model_metric, usable_model

LEAST_NUGGET = 0.02  # indicators jump, which a smoother model cannot explain
_MOSTLY = 0.75  # of the data: with so many in the simulated area, the proportions are taken to describe it


@dataclass(frozen=True, eq=False)
class Indicators:
    """Classes, and how they vary in space.

    `proportions` has a share for each class, in ascending order of `codes`, and sums to 1. `models` is one for all
    classes, or one for each; only their shapes matter, not their sills. With `is_ordered` the classes are intervals
    between cutoffs, and the models are those of the cutoffs.
    """

    codes: Sequence[int]
    proportions: Floats
    models: Sequence[Model]
    is_ordered: bool = False

    def __post_init__(self) -> None:
        each = len(self.codes) - self.is_ordered
        if len(self.models) not in (1, each):
            what = "cutoffs" if self.is_ordered else "classes"
            raise InputError(
                f"MODEL holds {len(self.models)} models, and there are {each} {what}. "
                "Give one model, or one for each with ; between them."
            )


@dataclass(frozen=True, eq=False)
class _Plan:
    """`weights` and `means` are those of the indicators that are kriged. `targets` are the shares to draw."""

    indicators: Indicators
    data: Conditioning
    path: Path
    weights: list[Weights]
    means: Floats
    targets: Floats
    seed: int


def simulate_classes(
    samples: Samples | None, domain: Domain, indicators: Indicators, runs: Runs, job: Job
) -> Generator[Ints, None, None]:
    """Yield (realizations, layers, rows, cols) batches of positions in `codes`, with `NO_CLASS` outside the boundary.

    The samples' values are codes. They may share a cell, or a place.
    """
    grid, mask, classes = domain.grid, cells_to_fill(domain), len(indicators.codes)
    models = [usable_model(model, grid.dim, LEAST_NUGGET, job) for model in indicators.models]
    distinct = list(dict.fromkeys(models))
    around = neighbourhood(runs.search, grid, model_metric(models, grid), job)
    check_memory(mask, around.most * (1 + len(distinct)) + classes)
    planning, *solving, drawing = job.split(20, *[30] * len(distinct), runs.realizations * classes / 4)
    if samples is not None:
        samples = samples.with_values(np.searchsorted(indicators.codes, samples.values))
    data = Conditioning.of(samples, grid, job, is_categorical=True)
    path = plan_path(mask, data, around, generator(runs.seed, 0), planning)
    solved = {model: find_weights(model, path, data, grid, part) for model, part in zip(distinct, solving)}
    # Under one model the estimates sum to 1, so the last needs no kriging.
    kriged = classes - 1 if indicators.is_ordered or len(distinct) == 1 else classes
    weights = [solved[models[position % len(models)]] for position in range(kriged)]
    means = (np.cumsum if indicators.is_ordered else np.asarray)(indicators.proportions)[:kriged].astype(np.float32)
    plan = _Plan(indicators, data, path, weights, means, indicators.proportions, runs.seed)
    plan = replace(plan, targets=_targets(plan, job))
    yield from drawing.map(_simulate, plan, batches(runs.realizations, path.size))


def class_probabilities(
    samples: Samples | None, domain: Domain, indicators: Indicators, runs: Runs, job: Job
) -> Floats:
    """The share of realizations with each class, as (classes, layers, rows, cols), with NaN outside the boundary."""
    summary = ClassSummary(shape_of(domain.grid), len(indicators.codes))
    for batch in simulate_classes(samples, domain, indicators, runs, job):
        summary.add(batch)
    return summary.probabilities()


def _targets(plan: _Plan, job: Job) -> Floats:
    """The shares to draw: what the data's cells leave of the proportions, or else what kriging expects here."""
    path, data, shares = plan.path, plan.data, plan.indicators.proportions
    nodes = path.node_of_cell[path.node_of_cell < path.fixed]
    known = np.array([replace(data, values=1.0 * (data.values == position)).means() for position in range(len(shares))])
    if not path.waves:
        return shares
    if len(nodes) >= _MOSTLY * path.fixed:
        left = np.maximum(shares * (len(nodes) + len(path.neighbours)) - known[:, nodes].sum(axis=1), 0.0)
        return left / left.sum()
    job.info(
        "Many of the wells lie outside the simulated area, so its proportions follow the wells near it, and may differ "
        "from those of the whole field."
    )
    known = np.cumsum(known, axis=0) if plan.indicators.is_ordered else known
    expected = np.zeros((len(plan.means), path.size + 1, 1), dtype=np.float32)
    expected[:, : path.fixed, 0] = known[: len(plan.means)]
    total = np.zeros(len(shares))
    for wave in path.waves:
        job.check()
        estimates = _estimates(plan, wave, 1, expected.take(path.neighbours[wave], axis=1))
        expected[:, path.fixed :][:, wave] = estimates[: len(plan.means)]
        chances = _corrected(plan, estimates)
        total += (chances / chances.sum(axis=0)).sum(axis=(1, 2))
    return total / total.sum()


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Ints:
    number, count = batch
    path, rng = plan.path, generator(plan.seed, 1, number)
    drawn = np.full((path.size + 1, count), NO_CLASS, dtype=np.uint8)
    drawn[: path.fixed] = plan.data.draw(rng, count)
    holds = np.less_equal if plan.indicators.is_ordered else np.equal
    steering = Steering(plan.targets)
    for wave in path.waves:
        checkpoint()
        near = drawn.take(path.neighbours[wave], axis=0)
        seen = (holds(near, position).view(np.uint8).astype(np.float32) for position in range(len(plan.means)))
        chances = _corrected(plan, _estimates(plan, wave, count, seen))
        chances *= steering.tilts()[:, None, None]
        drawn[path.fixed :][wave] = classes = _draw(chances, rng)
        steering.add(classes)
    return path.to_grids(drawn)


def _estimates(plan: _Plan, wave: slice, count: int, seen: Iterable[Floats]) -> Floats:
    """Simple kriging of each indicator from its values at the neighbours, as (classes, nodes, realizations)."""
    estimates = np.empty((len(plan.targets), wave.stop - wave.start, count), dtype=np.float32)
    for estimate, weights, mean, values in zip(estimates, plan.weights, plan.means, seen):
        unused = 1 - weights.values[wave].sum(axis=1, keepdims=True)
        np.add(weights.apply(wave, values), mean * unused, out=estimate)
    return estimates


def _corrected(plan: _Plan, estimates: Floats) -> Floats:
    """Each class's chance, up to a factor, once the order relations are corrected. It overwrites the estimates."""
    if plan.indicators.is_ordered:
        estimates[:-1], estimates[-1] = correct_cumulative(estimates[:-1]), 1.0
        estimates[1:] -= estimates[:-1].copy()
        return estimates
    if len(plan.means) < len(estimates):
        np.subtract(1, estimates[:-1].sum(axis=0), out=estimates[-1])
    if len(plan.means) == 1:  # of two estimates that sum to 1, one is above 1 only if the other is below 0
        return np.maximum(estimates, 0, out=estimates)
    return correct_categories(estimates, plan.indicators.proportions)


def _draw(chances: Floats, rng: np.random.Generator) -> Ints:
    """A class for each node and realization. The chances need not sum to 1, and are overwritten."""
    for position in range(1, len(chances)):
        chances[position] += chances[position - 1]
    levels = rng.random(chances.shape[1:], dtype=np.float32) * chances[-1]
    return (chances[:-1] <= levels).view(np.uint8).sum(axis=0, dtype=np.uint8)
