"""Kriging from a search: one small system for each distinct set of neighbours, solved many at a time."""

from __future__ import annotations

import numpy as np

from ... import batched, limits
from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from ...spatial.neighbours import Neighbours
from .covariance import CACHED, Covariance, Support
from .equations import (
    NO_NEIGHBOURS,
    NUGGETS,
    SHORT_TREND,
    STABILISED,
    WORST_CONDITION,
    Kriged,
    TrendFit,
    anchor_shift,
    indefinite,
    uncertainty,
)
from .whole import WholeSystem

_WIDEST_BATCHED = 96  # neighbours; LAPACK is quicker on larger systems, one at a time
_ENTRIES = 1 << 19  # of the matrices in one batch
_PAIRS = 1 << 19  # of a target and a neighbour, held at once


class LocalSystems:
    """Kriging from the neighbours among (axes, n) placed samples, with their (p, n) trend terms."""

    def __init__(
        self, covariance: Covariance, placed: Floats, values: Floats, terms: Floats, neighbours: Neighbours
    ) -> None:
        self.covariance, self.neighbours = covariance, neighbours
        self.size = len(values)
        # One more sample, with a value and terms of 0, fills the unused places of a set.
        self.placed = np.hstack([placed, placed[:, :1]])
        self.columns = np.pad(np.vstack([terms, values]), ((0, 0), (0, 1)))

    def krige(
        self, points: Floats, terms: Floats, support: Support, error: bool, exclude: Ints | None = None
    ) -> Kriged:
        """Krige (m, dim) points that have (p, m) trend terms."""
        result = Kriged.empty(len(points), error)
        targets = self.covariance.place(points)
        step = max(64, _PAIRS // self.neighbours.count)
        for first in range(0, len(points), step):
            part = slice(first, first + step)
            sets, which = self.neighbours.find_sets(points[part], None if exclude is None else exclude[part])
            served = np.flatnonzero(sets[0, which] < self.size)
            result.note(NO_NEIGHBOURS, len(which) - len(served))
            served = served[np.argsort(which[served], kind="stable")]
            which, served = which[served], served + first
            is_wide = len(sets) > _WIDEST_BATCHED
            batch = 1 if is_wide else _ENTRIES // len(sets) ** 2
            batch = -(-sets.shape[1] // -(-sets.shape[1] // batch))  # batches of equal size
            for start in range(0, sets.shape[1], batch):
                checkpoint()
                span = slice(*np.searchsorted(which, [start, start + batch]))
                chosen = served[span]
                if not len(chosen):
                    continue
                wanted = (targets[:, chosen], terms[:, chosen], support, error)
                if is_wide:
                    result.put(chosen, self._krige_wide(sets[:, start], *wanted))
                else:
                    result.put(chosen, _Batch(self, sets[:, start : start + batch]).krige(which[span] - start, *wanted))
        return result

    def _krige_wide(self, members: Ints, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        members = members[members < self.size]
        limits.require_within(len(members), limits.MAX_ALL_WELLS, "wells in one system", "Set MAX_NEIGHBORS.")
        data = (self.covariance, self.placed[:, members], self.columns[-1, members], self.columns[:-1, members])
        system = WholeSystem(*data)
        is_stable = system.is_stable
        if not is_stable:
            system = WholeSystem(*data, extra=NUGGETS[0])
            if not system.is_definite:
                raise indefinite(self.covariance.model, self.covariance.dim)
        result = system.krige(targets, terms, support, error)
        result.note(STABILISED, 0 if is_stable else targets.shape[1])
        return result


class _Batch:
    """The factored systems of (k, batch) sets of samples."""

    def __init__(self, source: LocalSystems, sets: Ints) -> None:
        self.covariance, self.source = source.covariance, source
        self.used = sets < source.size if sets[-1].max() == source.size else None
        self.placed = source.placed.take(sets, axis=1)
        self.work, self.shift, self.unstable = self._factor(sets, 0.0)
        if self.unstable.any():
            self.work, self.shift, failed = self._factor(sets, NUGGETS[0] * self.unstable)
            if failed.any():
                raise indefinite(self.covariance.model, self.covariance.dim)
        width, terms = len(sets), len(source.columns) - 1
        self.trend = TrendFit(self.work[width : width + terms], self.work[width + terms :])
        self.duals = batched.backward(self.work, self.trend.residuals[0].copy())

    def _factor(self, sets: Ints, extra: float | Floats) -> tuple[Floats, Floats | None, Bools]:
        """The factors with the whitened columns below them, an unbounded model's shift, and which systems are bad."""
        covariance, (width, batch) = self.covariance, sets.shape
        columns = len(self.source.columns)
        probed = np.isscalar(extra) and not (covariance.is_bounded and covariance.nugget * WORST_CONDITION > width)
        work = np.empty((width + columns + (not covariance.is_bounded) + probed, width, batch))
        self._fill(work, sets)
        diagonal = np.einsum("kkb->kb", work[:width])
        diagonal[:] = covariance.at_zero + extra
        work[width : width + columns] = self.source.columns.take(sets, axis=1)
        shift = None
        if not covariance.is_bounded:
            shift = anchor_shift(work[:width, 0])
            for row in range(width):
                work[row, : row + 1] += shift[: row + 1] + shift[row]
            work[width + columns] = shift
        if probed:
            # Whitened, a vector with no pattern is about as long as the root of the trace of the inverse.
            work[-1] = np.sin(np.arange(1.0, width + 1) ** 2)[:, None]
        largest = diagonal.max(axis=0)
        if self.used is not None:
            for row in range(width):
                work[row, : row + 1] *= self.used[row]
            work[width:] *= self.used
            diagonal += ~self.used * largest
        bad = batched.cholesky(work, 1e-14 * largest)
        if probed:
            inverse = np.maximum(np.einsum("kb,kb->b", work[-1], work[-1]), diagonal.min(axis=0) ** -2.0)
            bad |= width * largest * inverse > WORST_CONDITION
        return work[: len(work) - probed], shift, bad

    def _fill(self, work: Floats, sets: Ints) -> None:
        """The covariances below the diagonals: from one table where the sets overlap much, else pair by pair."""
        members, local = np.unique(sets, return_inverse=True)
        if len(members) ** 2 < sets.size * len(sets) / 3:
            placed = self.source.placed[:, members]
            table, local = self.covariance.table(placed, placed).ravel(), local.reshape(sets.shape)
            starts = local * len(members)
            for row in range(1, len(sets)):
                table.take(starts[row] + local[:row], out=work[row, :row], mode="clip")
        else:
            for row in range(1, len(sets)):
                work[row, :row] = self.covariance.between(self.placed[:, :row], self.placed[:, row, None])

    def krige(self, which: Ints, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        """Krige placed targets, each from the system that `which` names."""
        width, trend = len(self.duals), self.trend
        sides = np.empty((width, len(which)))
        step = CACHED // width
        for first in range(0, len(which), step):
            checkpoint()
            part = slice(first, first + step)
            samples = self.placed.take(which[part], axis=2)
            sides[:, part] = self.covariance.to_support(samples, targets[:, None, part], support)
        if self.shift is not None:
            sides += self.shift.take(which, axis=1)
        if self.used is not None:
            sides *= self.used.take(which, axis=1)
        fitted = np.einsum("vpm,pm->vm", trend.coefficients.take(which, axis=2), terms)
        result = Kriged(np.einsum("km,km->m", self.duals.take(which, axis=1), sides) + fitted[0])
        result.note(STABILISED, self.unstable[which].sum())
        result.note(SHORT_TREND, trend.is_short[which].sum())
        if error:
            for row in range(width):
                factor = self.work[row, : row + 1].take(which, axis=1)
                sides[row] -= np.einsum("km,km->m", factor[:row], sides[:row])
                sides[row] /= factor[row]
            result.variance, result.lagrange = uncertainty(
                support.variance - np.einsum("km,km->m", sides, sides),
                np.einsum("pqm,qm->pm", trend.mixing.take(which, axis=2), terms),
                np.einsum("pkm,km->pm", trend.basis.take(which, axis=2), sides),
            )
            if self.shift is not None:
                result.lagrange += np.einsum("km,km->m", trend.residuals[1].take(which, axis=1), sides) + fitted[1]
        return result
