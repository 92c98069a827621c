"""Sequential indicator simulation."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job, checkpoint
from ..interpolation.gridding import map_whole
from ..interpolation.indicators import correct_categories, correct_cumulative
from ..interpolation.kriging import Kriging
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.model import Model
from .conditioning import Conditioning, shape_of
from .path import Path, cells_to_fill, check_memory, neighbourhood, open_cells, paths
from .proportions import ClippingDebt, Steering, at_cells, tilted
from .runs import Runs
from .seeds import generator
from .sharpening import Sharpener, sharpened
from .summaries import NO_CLASS, ClassSummary
from .weights import Weights, find_weights, model_metric, usable_model

LEAST_NUGGET = 0.02  # indicators jump, which a smoother model cannot explain
ANY_LEEWAY = 1e9  # for proportions that the user gave
SOME_LEEWAY = 1.5  # for those estimated from the wells, which must not overrule the wells themselves
_PATH_REALIZATIONS = 512
_MOSTLY = 0.75  # of the data: with so many in the simulated area, the proportions are taken to describe it


@dataclass(frozen=True, eq=False)
class Indicators:
    """Classes, and how they vary in space.

    `proportions` has a share for each class, in ascending order of `codes`, and sums to 1. `models` is one for all
    classes, or one for each; only their shapes matter, not their sills. With `is_ordered` the classes are intervals
    between cutoffs, and the models are those of the cutoffs.

    To meet the proportions, the kriged odds between two classes may be changed by up to `leeway` times. `local` is a
    map of each class's share, if that varies in space. `sharpens` keeps short lags as smooth as the models.
    """

    codes: Sequence[int]
    proportions: Floats
    models: Sequence[Model]
    is_ordered: bool = False
    leeway: float = ANY_LEEWAY
    local: Floats | None = None
    sharpens: bool = False

    def __post_init__(self) -> None:
        each = len(self.codes) - self.is_ordered
        if len(self.models) not in (1, each):
            what = "cutoffs" if self.is_ordered else "classes"
            raise InputError(
                f"MODEL holds {len(self.models)} models, and there are {each} {what}. "
                "Give one model, or one for each with ; between them."
            )

    @cached_property
    def kriged(self) -> list[Model]:
        """The model of each indicator that needs kriging. Under one model they sum to 1, so the last does not."""
        count = len(self.codes) - (self.is_ordered or len(set(self.models)) == 1)
        return [self.models[position % len(self.models)] for position in range(count)]

    def of(self, shares: Floats) -> Floats:
        """The indicators that go with the classes' shares, which are on the first axis."""
        return np.cumsum(shares, axis=0) if self.is_ordered else shares

    def shares_at(self, cells: Ints) -> Floats:
        """The (classes, n) shares at (n, 3) cells, before any well is seen."""
        return at_cells(self.proportions.reshape(-1, 1, 1, 1) if self.local is None else self.local, cells.T)


@dataclass(frozen=True, eq=False)
class _Plan:
    """`expected` is each class's chance at each node. `weights` are those of the indicators that are kriged."""

    indicators: Indicators
    data: Conditioning
    path: Path
    weights: list[Weights]
    expected: Floats
    seed: int


def simulate_classes(
    samples: Samples | None, domain: Domain, indicators: Indicators, runs: Runs, job: Job
) -> Generator[Ints, None, None]:
    """Yield (realizations, layers, rows, cols) batches of positions in `codes`, with `NO_CLASS` outside the boundary.

    The samples' values are codes. They may share a cell, or a place. Each cell's expected chances are settled first,
    and only the departures from them are simulated, so the path has no say in where a class is likely.
    """
    grid, mask, classes = domain.grid, cells_to_fill(domain), len(indicators.codes)
    indicators = replace(indicators, models=[usable_model(m, grid.dim, LEAST_NUGGET, job) for m in indicators.models])
    distinct = list(dict.fromkeys(indicators.models))
    around = neighbourhood(runs.search, grid, model_metric(indicators.models, grid), job)
    check_memory(mask, around.most * (1 + len(distinct)) + 4 * classes)
    if samples is not None:
        samples = samples.with_values(np.searchsorted(indicators.codes, samples.values))
    data = Conditioning.of(samples, grid, job, is_categorical=True)
    known = np.array([replace(data, values=1.0 * (data.values == position)).means() for position in range(classes)])
    kriging, simulating = job.split(1, 10)
    is_open = open_cells(mask, data)
    chances = _expected(indicators, data, known, domain, is_open, kriging)
    for path, batches, step in paths(mask, data, around, runs, _PATH_REALIZATIONS, simulating):
        *solving, drawing = step.split(*[30] * len(distinct), sum(count for _, count in batches) * classes / 3)
        solved = {model: find_weights(model, path, data, grid, part) for model, part in zip(distinct, solving)}
        expected = np.zeros((classes, path.size + 1), dtype=np.float32)
        expected[:, : path.fixed], expected[:, path.node_of_cell[is_open]] = known, chances
        plan = _Plan(indicators, data, path, [solved[model] for model in indicators.kriged], expected, runs.seed)
        yield from drawing.map(_simulate, plan, batches)


def class_probabilities(
    samples: Samples | None, domain: Domain, indicators: Indicators, runs: Runs, job: Job
) -> Floats:
    """The share of realizations with each class, as (classes, layers, rows, cols), with NaN outside the boundary."""
    summary = ClassSummary(shape_of(domain.grid), len(indicators.codes))
    for batch in simulate_classes(samples, domain, indicators, runs, job):
        summary.add(batch)
    return summary.probabilities()


def _expected(
    indicators: Indicators, data: Conditioning, known: Floats, domain: Domain, is_open: Bools, job: Job
) -> Floats:
    """The (classes, open cells) chances that kriging gives, tilted toward what the data leave of the proportions."""
    shares, models, cells = indicators.proportions, indicators.kriged, np.count_nonzero(is_open)
    prior = indicators.shares_at(np.argwhere(is_open))
    estimates = indicators.of(prior).astype(np.float32)
    if not (len(data) and cells):
        return _corrected(indicators, _completed(indicators, estimates))
    steps = job.quiet().split(*[1] * len(models))
    measured, means = indicators.of(known), indicators.of(shares)
    if indicators.local is not None:  # then the wells' departures from the map are kriged, and added to it
        measured, means = measured - indicators.of(indicators.shares_at(data.cells)), 0 * means
    for row, values, mean, model, step in zip(estimates, measured, means, models, steps):
        # The samples of a cell average its nugget away.
        nugget = max(model.nugget * float(np.mean(1 / data.counts)), min(model.nugget, LEAST_NUGGET * model.sill))
        if model.structures:
            surface = Kriging(replace(model, nugget=nugget), mean=mean).fit(Samples(data.coords, values), step)
            row[:] = map_whole(surface, domain, step)[0][is_open] + (0 if indicators.local is None else row)
    chances = _corrected(indicators, _completed(indicators, estimates))
    if indicators.local is not None:
        chances = _within(chances, prior)
    inside = data.within(cells_to_fill(domain))
    if indicators.leeway == 1:
        return chances
    if inside.mean() < _MOSTLY:
        job.info(
            "Many of the wells lie outside the simulated area, so its proportions follow the wells near it, and may "
            "differ from those of the whole field."
        )
        return chances
    left = np.maximum(shares * (inside.sum() + cells) - known[:, inside].sum(axis=1), 0.0)
    return tilted(chances, left / left.sum(), indicators.leeway)


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Ints:
    number, count = batch
    path, indicators, rng = plan.path, plan.indicators, generator(plan.seed, 1, number)
    drawn = np.full((path.size + 1, count), NO_CLASS, dtype=np.uint8)
    drawn[: path.fixed] = plan.data.draw(rng, count)
    holds = np.less_equal if indicators.is_ordered else np.equal
    debt, steering = ClippingDebt(len(indicators.codes)), Steering(indicators.proportions, count)
    sharpener = Sharpener(indicators.is_ordered) if indicators.sharpens else None
    variances = _variances(plan)
    # Later nodes measure a node from its mean as it was drawn, so what the correction left in it does not spread.
    centres = indicators.of(plan.expected).copy()
    for wave in path.waves:
        checkpoint()
        own, neighbours = slice(path.fixed + wave.start, path.fixed + wave.stop), path.neighbours[wave]
        near = drawn.take(neighbours, axis=0)
        estimates = np.empty((len(centres), len(near), count), dtype=np.float32)
        for position, (weights, centre) in enumerate(zip(plan.weights, centres)):
            seen = holds(near, position).view(np.uint8).astype(np.float32)
            offset = centre[own] - np.einsum("nk,nk->n", weights.values[wave], centre.take(neighbours))
            np.add(weights.apply(wave, seen), offset[:, None], out=estimates[position])
        estimated = np.einsum("knr->kn", _completed(indicators, estimates))
        estimated = _shares(estimated) if indicators.is_ordered else estimated
        scatter = sharpener.scatter(estimates) if sharpener else 0.0
        chances = _corrected(indicators, estimates)
        if indicators.local is not None:
            chances = _within(chances, indicators.shares_at(path.cells[own])[..., None])
        cut = sharpener.cut(chances, scatter, variances[wave].mean()) if sharpener else 0.0
        centres[:, own] += indicators.of(debt.repay(chances, estimated, plan.expected[:, own], cut))
        chances *= steering.factors()[:, None, None]
        drawn[own] = _draw(sharpened(chances, cut) if cut else chances, rng)
        steering.add(drawn[own], plan.expected[:, own])
    return path.to_grids(drawn)


def _variances(plan: _Plan) -> Floats:
    """For each node, the sum of its indicators' kriging variances."""
    indicators, last = plan.indicators, len(plan.weights) - 1
    shares, total = indicators.of(indicators.shares_at(plan.path.cells[plan.path.fixed :])), 0.0
    for position, share in enumerate(shares if plan.weights else ()):
        weights, model = plan.weights[min(position, last)], indicators.kriged[min(position, last)]
        total = total + share * (1 - share) * np.square(weights.errors) / (model.sill or 1.0)
    return np.broadcast_to(total, shares.shape[1])


def _completed(indicators: Indicators, estimates: Floats) -> Floats:
    """Fill in the last class's estimates, unless they are kriged."""
    if indicators.is_ordered:
        estimates[-1] = 1.0
    elif len(indicators.kriged) < len(estimates):
        np.subtract(1, estimates[:-1].sum(axis=0), out=estimates[-1])
    return estimates


def _shares(cumulative: Floats) -> Floats:
    cumulative[1:] -= cumulative[:-1].copy()
    return cumulative


def _corrected(indicators: Indicators, estimates: Floats) -> Floats:
    """Each class's chance, once the order relations are corrected. It overwrites the estimates."""
    if indicators.is_ordered:
        estimates[:-1] = correct_cumulative(estimates[:-1])
        return _shares(estimates)
    if len(indicators.kriged) == 1:  # two estimates that sum to 1 still do when they are clipped
        return np.minimum(np.maximum(estimates, 0, out=estimates), 1, out=estimates)  # faster than np.clip
    return correct_categories(estimates, indicators.proportions)


def _within(chances: Floats, shares: Floats) -> Floats:
    """The chances, with none for a class whose local share is 0."""
    chances = (chances + np.float32(1e-6) * shares) * (shares > 0)
    return chances / chances.sum(axis=0)


def _draw(chances: Floats, rng: np.random.Generator) -> Ints:
    """A class for each node and realization. The chances need not sum to 1, and are overwritten."""
    for position in range(1, len(chances)):
        chances[position] += chances[position - 1]
    levels = rng.random(chances.shape[1:], dtype=np.float32) * chances[-1]
    return (chances[:-1] <= levels).view(np.uint8).sum(axis=0, dtype=np.uint8)
