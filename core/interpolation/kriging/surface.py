"""Kriging, fitted to samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats, Ints
from ...execution import Job
from ...spatial.compact import compact_groups
from ...spatial.neighbours import Neighbours, canonical_order
from ...spatial.patches import Patches
from ...spatial.samples import Samples
from ..interface import Prediction, Surface
from .blended import BlendedSystems
from .cells import Cells
from .covariance import Covariance, Support
from .equations import NO_DRIFT, RUNAWAY, WORST_CONDITION, Kriged, indefinite
from .global_system import Data, GlobalSystem
from .local import LocalSystems
from .options import KrigingOptions
from .terms import Terms

_GROUP = 2048  # samples that one task leaves out
_PAIRS = 1 << 19  # of a sample and a point of a polygon, held at once
_MOST_FOR_A_MEAN = 2000  # samples


class KrigingSurface(Surface):
    """Its `method` has the model in use, with any nugget that was added to stabilise it."""

    tile = 128

    def __init__(self, method: KrigingOptions, samples: Samples, terms: Terms, check: Callable[[], None]) -> None:
        self.method, self.samples, self.terms = method, samples, terms
        self.covariance = Covariance(method.model, samples.coords, samples.faults)
        self.support = Support(self.covariance, method.block, method.discretization)
        self._level = float(np.median(samples.values)) if method.mean is None else method.mean
        self._span = float(np.ptp(samples.values))
        self._middle = float(samples.values.min()) + self._span / 2
        check()
        self._order = order = canonical_order(samples.coords)  # so that not even rounding depends on row order
        self._coords = samples.coords[order]
        self.data = data = Data(
            self.covariance,
            self.covariance.place(self._coords),
            samples.less_given_throws().values[order] - self._level,
            terms.at_samples[:, order],
            samples.noise[order] / (self.covariance.scale or math.inf),
        )
        self._deviation = float(data.values.std())
        check()
        self.system: GlobalSystem | BlendedSystems | LocalSystems
        if method.search.uses_all(len(samples)):
            self.system = GlobalSystem(data, check)
        elif method.search.is_unset:
            patches = Patches(self._coords, method.stretch(samples.dim), check)
            self.system = BlendedSystems(data, patches, self._deviation)
        else:
            self.system = LocalSystems(data, Neighbours(self._coords, method.search, method.metric(samples)))
        check()

    def is_stable(self) -> bool:
        """Whether the system of all wells is well-conditioned, or those around a spread of the wells are."""
        if isinstance(self.system, GlobalSystem):
            return self.system.is_stable
        if self.covariance.is_bounded and self.covariance.nugget * WORST_CONDITION > self.system.width:
            return True
        return self.system.is_stable(self._coords)

    def is_too_smooth(self, job: Job) -> bool:
        """Whether wells, or a spread of them, are missed by far more than the stated error when left out."""
        if isinstance(self.system, GlobalSystem):
            values, left_out = self.system.values, self.system.leave_one_out(job.check)
        else:
            tried = self.system.spread()
            values, left_out = self.data.values[tried], _leave_out((self.system, self._coords), tried)
        if left_out.variance is None:
            return False
        misses = np.square(left_out.estimate - values)
        return bool((misses > 100 * self.covariance.scale * np.maximum(left_out.variance, 1e-12)).any())

    def krige(self, targets: Floats, error: bool = False) -> Kriged:
        """Estimates, with variances and Lagrange terms if `error` is asked for."""
        terms = self.terms.at(targets, self.support.offsets)
        known = np.isfinite(terms).all(axis=0)
        if not (known.all() and len(targets)):
            result = Kriged.empty(len(targets), error)
            if known.any():
                result.put(np.flatnonzero(known), self.krige(targets[known], error))
            result.note(NO_DRIFT, (~known).sum())
            return result
        if isinstance(self.system, GlobalSystem):
            result = Cells(self.system, self.support, self._deviation).krige(targets, terms, error)
        else:
            result = self.system.krige(targets, terms, self.support, error)
        result = self.in_data_units(result, self.samples.given_throws_at(targets, self.support.offsets))
        if len(terms) > 1 and isinstance(self.system, LocalSystems):
            result.note(RUNAWAY, (np.abs(result.estimate - self._middle) > 1.5 * self._span).sum())
        return result

    def krige_mean(self, points: Floats, weights: Floats, variance: float) -> Kriged:
        """The weighted mean over points, from one system. `variance` is their mean covariance with each other.

        If the patches under the points hold too many samples for one, the estimate is the mean of the map, and the
        variance, from an even part of the samples, is an upper bound.
        """
        system, is_whole = self.system, True
        if isinstance(system, BlendedSystems):
            members, is_whole = system.members(points, _MOST_FOR_A_MEAN)
            system = self.data.take(members).stable_system()[0]
        if not isinstance(system, GlobalSystem):
            raise TypeError("A search gives no one system for a mean over many points.")
        covariance, sides = self.covariance, np.zeros(len(system.values))
        placed, point = covariance.place(points), covariance.point
        near = np.flatnonzero(covariance.reaches(system.placed, placed, point, np.zeros(1, dtype=int)))
        step, modes = max(64, _PAIRS // max(1, len(near))), np.zeros(len(system.modes))
        for first in range(0, len(points), step):
            part, shares = placed[:, first : first + step], weights[first : first + step]
            table = covariance.to_chunks(system.placed[:, near], part, len(shares), point, nugget=False)
            sides[near] += np.einsum("nm,m->n", table[0], shares)
        for first in range(0, len(points) if covariance.faults else 0, _GROUP):
            modes += covariance.modes(placed[:, first : first + _GROUP]) @ weights[first : first + _GROUP]
        sides, variance = sides + modes @ system.modes, variance + float(modes @ modes)
        terms = np.einsum("pm,m->p", self.terms.at(points), weights)
        result = self.in_data_units(
            system.krige_sides(sides, terms, variance), np.sum(weights * self.samples.given_throws_at(points))
        )
        if not is_whole:
            result.estimate[0] = weights @ self.krige(points).estimate
        return result

    def in_data_units(self, result: Kriged, given: Floats | float) -> Kriged:
        """A system's result, which is about the level of the data and in units of the sill, plus `given` throws."""
        result.estimate += self._level + given
        if result.variance is not None and result.lagrange is not None:
            if (result.variance < -1e-4).any() and self.method.model.doubts(self.samples.dim):
                raise indefinite(self.method.model, self.samples.dim)
            result.variance[result.variance < 1e-14] = 0.0  # rounding, which the square root would magnify
            result.variance *= self.covariance.scale
            result.lagrange *= self.covariance.scale
        return result

    def krige_left_out(self, job: Job) -> Kriged:
        """Each sample, as a point, from the others. The variance is that of the miss, so the sample's own is in it."""
        result = Kriged.empty(len(self._order), error=True)
        if isinstance(self.system, GlobalSystem):
            if len(self._order) > self.method.search.min_neighbors:
                result.put(self._order, self.system.leave_one_out(job.check))
        else:
            groups = compact_groups(self._coords, _GROUP)
            for group, part in zip(groups, job.map(_leave_out, (self.system, self._coords), groups)):
                result.put(self._order[group], part)
        return self.in_data_units(result, self.samples.given_throws_at(self.samples.coords))

    def krige_groups_left_out(self, groups: Sequence[Ints], job: Job) -> Kriged | None:
        """Each group's samples, as points, from the rest. Only one system of all samples has a closed form."""
        count = len(self._order)
        if (
            not isinstance(self.system, GlobalSystem)
            or count - max(map(len, groups)) < self.method.search.min_neighbors
        ):
            return None
        result, ranks = Kriged.empty(count, error=True), np.argsort(self._order)
        result.put(self._order, self.system.leave_groups_out([np.sort(ranks[group]) for group in groups], job.check))
        return self.in_data_units(result, self.samples.given_throws_at(self.samples.coords))

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return _prediction(self.krige(targets, error))

    def leave_one_out(self, job: Job) -> Prediction:
        return _prediction(self.krige_left_out(job))

    def leave_groups_out(self, groups: Sequence[Ints], job: Job) -> Prediction | None:
        kriged = self.krige_groups_left_out(groups, job)
        return None if kriged is None else _prediction(kriged)


def _leave_out(shared: tuple[BlendedSystems | LocalSystems, Floats], group: Ints) -> Kriged:
    system, coords = shared
    return system.krige(coords[group], system.data.terms[:, group], system.data.covariance.point, True, group)


def _prediction(result: Kriged) -> Prediction:
    return Prediction(result.estimate, None if result.variance is None else np.sqrt(result.variance), result.notes)
