"""Inverse distance weighting."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job, checkpoint
from ..spatial.neighbours import Neighbours, canonical_order, compact_groups
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..wording import counted
from .interface import Prediction, Surface
from .patches import PAIRS, squared_distances, weighted_sums

OUT_OF_REACH = "Places with too few wells in reach get no estimate: {count}. Widen RADIUS, or lower MIN_NEIGHBORS."
_GROUP = 2048  # samples that one task leaves out
_NEIGHBOURS_HELD = 1 << 20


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

    def fit(self, samples: Samples, job: Job) -> InverseDistanceSurface:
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
        return InverseDistanceSurface(self, samples)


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
        return _prediction(self.estimate(targets))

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

    def _from_all(self, targets: Floats, exclude: Ints | None) -> Floats:
        squares = squared_distances(targets, self._coords)
        if exclude is not None:
            squares[np.arange(len(targets)), exclude] = math.inf
        sums = weighted_sums(self._weights(squares), self._columns)
        return sums[:, 0] / sums[:, 1]

    def _from_nearest(self, search: Neighbours, targets: Floats, exclude: Ints | None) -> Floats:
        found, distance = search.find(targets, exclude)
        squares = distance**2
        if self.method.search.radius_minor or self.method.search.radius_vertical:
            lags = self._coords.take(found, axis=0, mode="clip") - targets[:, None]
            squares = np.where(found < search.size, np.einsum("mkd,mkd->mk", lags, lags), math.inf)
        reached = found[:, 0] < search.size
        squares[~reached, 0] = 1.0
        weights = self._weights(squares)
        means = np.einsum("mk,mk->m", weights, self._values.take(found)) / np.einsum("mk->m", weights)
        return np.where(reached, means, np.nan)

    def _weights(self, squares: Floats) -> Floats:
        """Overwrite (m, k) squared distances with weights. Each row has a finite distance."""
        power = self.method.power
        # A well at the target then outweighs the others by more than the precision of a double.
        squares += max(self.method.smoothing**2, 1e-100)
        if power == 2:
            return np.divide(1.0, squares, out=squares)
        nearest = squares.min(axis=1, keepdims=True)  # weights relative to the largest overflow at no power
        ratios = np.divide(nearest, squares, out=squares)
        at_well = np.flatnonzero(nearest[:, 0] <= 1e-100)
        ratios[at_well] = ratios[at_well] == 1
        if power == 0:
            return np.sign(ratios, out=ratios)
        if power == 3:
            return np.multiply(ratios, np.sqrt(ratios), out=ratios)
        ratios **= power / 2
        return ratios


def _prediction(estimate: Floats) -> Prediction:
    return Prediction(estimate, None, {OUT_OF_REACH: int(np.isnan(estimate).sum())})
