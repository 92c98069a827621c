"""Inverse distance weighting among the wells that no fault hides. With one well, it is nearest neighbour."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..execution import Job, checkpoint
from ..spatial.compact import compact_groups
from ..spatial.faults.network import Network
from ..spatial.neighbours import Neighbours, canonical_order
from ..spatial.samples import Samples
from ..spatial.search import Search
from .influence import squared_distances
from .interface import Prediction, Surface

HIDDEN = "Places that see too few wells, past the faults and within any search, get no estimate: {count}."
_GROUP = 512  # targets whose sight is tested together
_WIDER = 6  # times as many wells are tried, each time that too few of them are in sight


class BarrierSurface(Surface):
    """`weigh` turns (m, k) squared distances, of which each row has a finite one, into weights."""

    tile = 64

    def __init__(self, samples: Samples, faults: Network, search: Search, weigh: Callable[[Floats], Floats]) -> None:
        self._order = canonical_order(samples.coords)
        self._coords, self._values = samples.coords[self._order], samples.values[self._order]
        self._faults, self._weigh, self._least = faults, weigh, max(search.min_neighbors, 1)
        self._count, self._searches = search.count(len(samples)), []
        tried = 0 if search.uses_all(len(samples)) else self._count
        while tried:
            tried = 0 if self._count > limits.MAX_NEIGHBORS else min(_WIDER * tried, limits.MAX_NEIGHBORS)
            self._searches.append(Neighbours(self._coords, replace(search, max_neighbors=tried, min_neighbors=1)))
            tried *= tried < min(len(samples), limits.MAX_NEIGHBORS) and not search.max_per_sector

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        estimate = np.empty(len(targets))
        for group in compact_groups(targets, _GROUP):
            estimate[group] = self._estimate(targets[group], None)
        return Prediction(estimate, None, {HIDDEN: int(np.isnan(estimate).sum())})

    def left_out(self, group: Ints) -> Floats:
        return self._estimate(self._coords[group], group)

    def leave_one_out(self, job: Job) -> Prediction:
        estimate, groups = np.empty(len(self._coords)), compact_groups(self._coords, _GROUP // 8)
        for group, part in zip(groups, job.map(BarrierSurface.left_out, self, groups)):
            estimate[self._order[group]] = part
        return Prediction(estimate, None, {HIDDEN: int(np.isnan(estimate).sum())})

    def _estimate(self, targets: Floats, exclude: Ints | None) -> Floats:
        if not self._searches:
            squares = squared_distances(targets, self._coords)
            squares[self._faults.hidden(self._coords, targets).T] = np.inf
            if exclude is not None:
                squares[np.arange(len(targets)), exclude] = np.inf
            return self._mean(squares, self._values)
        estimate, rows = np.empty(len(targets)), np.arange(len(targets))
        for search in self._searches:
            checkpoint()
            found = search.find(targets[rows], None if exclude is None else exclude[rows])[0]
            is_used, found = found < search.size, np.minimum(found, search.size - 1)
            wells, which = np.unique(found.ravel(), return_inverse=True)
            hidden = self._faults.hidden(self._coords[wells], targets[rows])
            is_used &= ~hidden[which.reshape(found.shape), np.arange(len(rows))[:, None]]
            is_used &= is_used.cumsum(axis=1) <= self._count
            squares = np.square(self._coords[found] - targets[rows, None]).sum(axis=2)
            estimate[rows] = self._mean(np.where(is_used, squares, np.inf), self._values[found])
            if not len(rows := rows[is_used.sum(axis=1) < self._count]):
                break
        return estimate

    def _mean(self, squares: Floats, values: Floats) -> Floats:
        is_served = np.isfinite(squares).sum(axis=1) >= self._least
        squares[~is_served, 0] = 1.0
        weights = self._weigh(squares)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.where(is_served, (weights * values).sum(axis=1), np.nan)


def evenly(squares: Floats) -> Floats:
    return 1.0 * np.isfinite(squares)
