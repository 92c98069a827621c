"""Inverse distance weighting: Σ wᵢ·zᵢ / Σ wᵢ, with wᵢ = (dᵢ² + smoothing²)^(−power / 2).

Both sums are one product of the (targets, wells) weights with the (wells, 2) columns z and 1.
"""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job, checkpoint
from ..spatial.compact import compact_groups
from ..spatial.nearest_by_patch import Selection
from ..spatial.neighbours import Neighbours, canonical_order
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..wording import counted
from .barriers import BarrierSurface
from .influence import PAIRS, squared_distances, weighted_sums
from .interface import Prediction, Surface
from .lattice import Lattice
from .steps import warn_of_steps

OUT_OF_REACH = "Places with too few wells in reach get no estimate: {count}. Widen RADIUS, or lower MIN_NEIGHBORS."
_GROUP = 2048  # samples that one task leaves out
_NEIGHBOURS_HELD = 1 << 20
_WELLS_HELD = 1024
_FEW = 30  # wells, which are quicker summed than sorted into near and far
_STEEPEST = 4  # power whose weights neither overflow nor vary too fast to interpolate
_AT_WELL = 1e-100  # stands for a squared distance of 0, so that the well outweighs all others


@dataclass(frozen=True)
class InverseDistance:
    """Weights of (d² + smoothing²)^(−power / 2). The search chooses the wells, and d is the true distance.

    >>> wells = Samples(np.array([[0.0, 0.0], [30.0, 0.0]]), np.array([10.0, 20.0]))
    >>> InverseDistance().fit(wells, Job()).predict(np.array([[10.0, 0.0]])).estimate.round(9).tolist()
    [12.0]
    """

    power: float = 2.0
    smoothing: float = 0.0
    search: Search = Search()  # noqa: RUF009

    def __post_init__(self) -> None:
        if not 0 <= self.power < math.inf:
            raise InputError(f"POWER is {self.power:g}. Give 0 or more; 2 is usual.")
        if not 0 <= self.smoothing < 1e100:
            raise InputError(f"SMOOTHING is {self.smoothing:g}. Give a distance of 0 or more, or leave it unset.")

    def fit(self, samples: Samples, job: Job) -> Surface:
        self.search.check(samples)
        if self.search.min_neighbors > len(samples):
            raise InputError(
                f"MIN_NEIGHBORS is {self.search.min_neighbors}, but only {counted(len(samples), 'well')} can be used. "
                "Lower it."
            )
        if self.search.max_neighbors is None and self.search.count(len(samples)) < len(samples):
            job.info(
                f"Each estimate uses the {self.search.count(len(samples))} nearest of {len(samples):,} wells. "
                "Set MAX_NEIGHBORS to 0 to use them all."
            )
        surface = InverseDistanceSurface(self, samples)
        if samples.faults:
            return BarrierSurface(samples, samples.faults.network, self.search, surface.weights)
        if not self.search.uses_all(len(samples)):
            warn_of_steps(surface, samples, job, "Use ordinarykriging with its default search, or all the samples.")
        return surface


class InverseDistanceSurface(Surface):
    tile = 64

    def __init__(self, method: InverseDistance, samples: Samples) -> None:
        self.method = method
        self._order = canonical_order(samples.coords)  # so that not even rounding depends on row order
        self._coords = samples.coords[self._order]
        self._level = float(np.median(samples.values))  # a constant field then stays exactly constant
        self._values = np.append(samples.values[self._order] - self._level, 0.0)  # the last is for unused places
        self._columns = np.column_stack([self._values[:-1], np.ones(len(samples))])
        self._neighbours = None if method.search.uses_all(len(samples)) else Neighbours(self._coords, method.search)

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        estimate = np.full(len(targets), np.nan)
        if self._neighbours is None:
            if (lattice := self._lattice(targets)) is not None:
                return Prediction(self._on_lattice(lattice) + self._level)
        elif (selection := self._neighbours.select(targets)) is not None:
            estimate[selection.targets[selection.is_sure]] = self._from_selection(selection, targets) + self._level
        rest = np.flatnonzero(np.isnan(estimate))
        estimate[rest] = self.estimate(targets.take(rest, axis=0))
        return _prediction(estimate)

    def leave_one_out(self, job: Job) -> Prediction:
        estimate = np.full(len(self._order), np.nan)
        if len(estimate) > self.method.search.min_neighbors:
            groups = compact_groups(self._coords, _GROUP)
            for group, part in zip(groups, job.map(InverseDistanceSurface.left_out, self, groups)):
                estimate[self._order[group]] = part
        return _prediction(estimate)

    def left_out(self, group: Ints) -> Floats:
        return self.estimate(self._coords[group], exclude=group)

    def estimate(self, targets: Floats, exclude: Ints | None = None) -> Floats:
        """`exclude` names, for each target, a sample in canonical order that it may not use."""
        search = self._neighbours
        step = max(1, _NEIGHBOURS_HELD // search.count if search else PAIRS // len(self._coords))
        estimate = np.empty(len(targets))
        for first in range(0, len(targets), step):
            checkpoint()
            part = slice(first, first + step)
            given = targets[part], None if exclude is None else exclude[part]
            estimate[part] = self._from_nearest(search, *given) if search else self._from_all(*given)
        return estimate + self._level

    def _lattice(self, targets: Floats) -> Lattice | None:
        return Lattice.of(targets) if len(self._coords) > _FEW and 1 <= self.method.power <= _STEEPEST else None

    def _on_lattice(self, lattice: Lattice) -> Floats:
        """The sums over far wells are smooth, so they are found at a few nodes and interpolated."""
        places = self._coords - lattice.centre
        is_far, (x, y) = lattice.is_far(places), lattice.nodes
        sums = self._sums(lattice.x, lattice.y, places, ~is_far) + lattice.spread(self._sums(x, y, places, is_far))
        return (sums[0] / sums[1]).ravel()

    def _sums(self, x: Floats, y: Floats, places: Floats, wells: Bools) -> Floats:
        """(2, rows, cols): the weighted values of some wells, and their weights."""
        sums, chosen = np.zeros((2, len(y), len(x))), np.flatnonzero(wells)
        for first in range(0, len(chosen), _WELLS_HELD):
            checkpoint()
            part = chosen[first : first + _WELLS_HELD]
            across, down = (x - places[part, 0, None]) ** 2, (y - places[part, 1, None]) ** 2
            down += max(self.method.smoothing**2, _AT_WELL)
            step, columns = max(1, 4 * PAIRS // across.size), self._columns[part].T[:, None].copy()
            for row in range(0, len(y), step):
                weights = (across[:, None] + down[:, row : row + step, None]).reshape(len(part), -1)
                np.divide(1.0, weights, out=weights)
                # As two rows, each on its own, which BLAS does in under half the time.
                sums[:, row : row + step] += (columns @ _raised(weights, self.method.power)).reshape(2, -1, len(x))
        return sums

    def _from_selection(self, selection: Selection, targets: Floats) -> Floats:
        """The estimates of the targets that it is sure of."""
        means = np.empty(selection.targets.shape)
        step = max(1, PAIRS // 2 // selection.chosen[:, 0].size)
        for first in range(0, len(means), step):
            part = slice(first, first + step)
            wells, chosen = selection.candidates[:, part], selection.chosen[:, part]
            lags = (
                self._coords[wells, axis, None] - along[selection.targets[part]] for axis, along in enumerate(targets.T)
            )
            squares = reduce(operator.iadd, (np.square(lag, out=lag) for lag in lags))
            weights = self.weights(squares, 0)
            weights *= chosen
            sums = self._columns[wells].transpose(1, 2, 0) @ weights.transpose(1, 0, 2)
            means[part] = sums[:, 0] / np.where(sums[:, 1] > 0, sums[:, 1], np.nan)
        return means[selection.is_sure]

    def _from_all(self, targets: Floats, exclude: Ints | None) -> Floats:
        squares = squared_distances(targets, self._coords)
        if exclude is not None:
            squares[np.arange(len(targets)), exclude] = math.inf
        sums = weighted_sums(self.weights(squares), self._columns)
        return sums[:, 0] / sums[:, 1]

    def _from_nearest(self, search: Neighbours, targets: Floats, exclude: Ints | None) -> Floats:
        """From the (m, k) neighbours that the tree finds for each target."""
        found, distance = search.find(targets, exclude)
        squares = distance**2
        if self.method.search.radius_minor or self.method.search.radius_vertical:
            lags = self._coords.take(found, axis=0, mode="clip") - targets[:, None]
            squares = np.where(found < search.size, np.einsum("mkd,mkd->mk", lags, lags), math.inf)
        reached = found[:, 0] < search.size
        squares[~reached, 0] = 1.0
        weights = self.weights(squares)
        means = np.einsum("mk,mk->m", weights, self._values.take(found)) / np.einsum("mk->m", weights)
        return np.where(reached, means, np.nan)

    def weights(self, squares: Floats, axis: int = 1) -> Floats:
        """Overwrite squared distances with weights. Each target has a finite distance along `axis`."""
        power = self.method.power
        squares += max(self.method.smoothing**2, _AT_WELL)
        if 1 <= power <= _STEEPEST:
            return _raised(np.divide(1.0, squares, out=squares), power)
        nearest = squares.min(axis=axis, keepdims=True)  # weights relative to the largest overflow at no power
        ratios = np.divide(nearest, squares, out=squares)
        ratios[(nearest <= _AT_WELL) & (ratios < 1)] = 0.0
        return _raised(ratios, power) if power else np.sign(ratios, out=ratios)


def _raised(inverse_squares: Floats, power: float) -> Floats:
    """Overwrite 1/d² with 1/d^power. The usual powers avoid `pow`, which is several times slower."""
    if power == 3:
        inverse_squares *= np.sqrt(inverse_squares)
    elif power != 2:
        inverse_squares **= power / 2
    return inverse_squares


def _prediction(estimate: Floats) -> Prediction:
    return Prediction(estimate, None, {OUT_OF_REACH: int(np.isnan(estimate).sum())})
