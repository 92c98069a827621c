"""Kriging from a search: one small system for each distinct set of neighbours, solved many at a time.

The formulas are `global_system`'s, for k neighbours. A batch is (k + r, k, batch): each C, factored to L in place,
above r rows that come out whitened: the trend terms, the values, and any shift.
"""

from __future__ import annotations

import math

import numpy as np

from ... import batched, limits
from ...arrays import Bools, Floats, Ints
from ...errors import ModelError
from ...execution import checkpoint
from ...spatial.neighbours import Neighbours
from .covariance import Support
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
from .global_system import Data

_WIDEST_BATCHED = 96  # neighbours; LAPACK is quicker on larger systems, one at a time
_ENTRIES = 3 << 20  # of the matrices in one batch. Smaller steps fit the cache, but lose more in waiting for the GIL.
_PAIRS = 1 << 19  # of a target and a neighbour, held at once
_FAULTED_PAIRS = 1 << 16  # and with faults, whose modes take far more room
_GATHERING = 1.0  # the cost of gathering a system, in targets that are solved for
_FAULTED = 64  # systems whose faults' modes are gathered at once
_CHECKED_ENTRIES = 1 << 19  # of the systems that a fit tries for stability


class LocalSystems:
    """Kriging from each target's neighbours among the data."""

    def __init__(self, data: Data, neighbours: Neighbours) -> None:
        self.data, self.covariance, self.neighbours = data, data.covariance, neighbours
        self.size = len(data.values)
        # One more sample, with a value and terms of 0, fills the unused places of a set.
        self.placed = np.hstack([data.placed, data.placed[:, :1]])
        self.columns = np.pad(np.vstack([data.terms, data.values]), ((0, 0), (0, 1)))
        self.noise = np.append(data.noise, 0.0) if data.noise.any() else None

    def is_stable(self, coords: Floats) -> bool:
        """Whether the systems around a spread of the samples are well-conditioned."""
        tried = self.spread()
        try:
            notes = self.krige(coords[tried], self.data.terms[:, tried], self.covariance.point, False).notes
        except ModelError:
            return False
        return STABILISED not in notes

    def spread(self) -> Ints:
        return np.arange(0, self.size, 1 + self.size // max(4, _CHECKED_ENTRIES // self.width**2))

    @property
    def width(self) -> int:
        return self.neighbours.count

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
            served = served[np.argsort(which[served].astype(np.min_scalar_type(len(which))), kind="stable")]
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
        if exclude is not None and result.variance is not None:
            result.variance += self.data.noise[exclude]
        return result

    def _krige_wide(self, members: Ints, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        members = members[members < self.size]
        limits.require_within(len(members), limits.MAX_ALL_WELLS, "wells in one system", "Set MAX_NEIGHBORS.")
        system, is_stable = self.data.take(members).stable_system()
        result = system.krige(targets, terms, support, error)
        result.note(STABILISED, 0 if is_stable else targets.shape[1])
        return result


class _Batch:
    """The factored systems of (k, batch) sets of samples."""

    def __init__(self, source: LocalSystems, sets: Ints) -> None:
        self.covariance, self.source = source.covariance, source
        self.used = sets < source.size if sets[-1].max() == source.size else None
        self.placed = source.placed.take(sets, axis=1)
        if self.covariance.faults:  # each sample's modes as a row, and the (batch, k) rows of the sets
            members, rows = np.unique(sets.T.ravel(), return_inverse=True)
            self.modes, self.rows = (
                self.covariance.modes(source.placed[:, members]).T.copy(),
                rows.reshape(sets.T.shape),
            )
        self.work, self.shift, self.unstable = self._factor(sets, 0.0)
        if self.unstable.any():
            self.work, self.shift, failed = self._factor(sets, NUGGETS[0] * self.unstable)
            if failed.any():
                raise indefinite(self.covariance.model, self.covariance.dim)
        width, terms = len(sets), len(source.columns) - 1
        self.trend = TrendFit(self.work[width : width + terms], self.work[width + terms :])

    def _factor(self, sets: Ints, extra: float | Floats) -> tuple[Floats, Floats | None, Bools]:
        """The factors with the whitened columns below them, an unbounded model's shift, and which systems are bad."""
        covariance, (width, batch) = self.covariance, sets.shape
        columns = len(self.source.columns)
        probed = np.isscalar(extra) and not (covariance.is_bounded and covariance.nugget * WORST_CONDITION > width)
        work = np.empty((width + columns + (not covariance.is_bounded) + probed, width, batch))
        self._fill(work, sets)
        diagonal = np.einsum("kkb->kb", work[:width])
        diagonal[:] = covariance.at_zero + extra
        if self.source.noise is not None:
            diagonal += self.source.noise.take(sets)
        for first in range(0, batch if covariance.faults else 0, _FAULTED):
            modes = self.modes[self.rows[first : first + _FAULTED]]
            work[:width, :, first : first + _FAULTED] += np.tril(modes @ modes.transpose(0, 2, 1)).transpose(1, 2, 0)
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
        low = sets[0].min()
        present = np.zeros(sets[-1].max() + 1 - low, dtype=bool)
        present[sets - low] = True
        members = np.flatnonzero(present)
        if len(members) ** 2 < sets.size * len(sets) / 1.5:
            placed, ranks = self.source.placed[:, members + low], np.empty(len(present), dtype=np.intp)
            ranks[members] = np.arange(len(members))
            table, local = self.covariance.lower_table(placed).ravel(), ranks.take(sets - low)
            starts = local * len(members)
            for row in range(1, len(sets)):
                table.take(starts[row] + local[:row], out=work[row, :row], mode="wrap")
        else:
            for row in range(1, len(sets)):
                work[row, :row] = self.covariance.between(self.placed[:, :row], self.placed[:, row, None])

    def krige(self, which: Ints, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        """Krige placed targets, each from the system that `which` names, in ascending order."""
        result = Kriged.empty(len(which), error)
        duals = None if error else batched.backward(self.work, self.trend.residuals[0].copy())
        teams, pairs = _teams(which), _FAULTED_PAIRS if self.covariance.faults else 2 * _PAIRS
        for part in np.array_split(teams, math.ceil(teams.size * self.work.shape[1] / pairs), axis=1):
            checkpoint()
            wanted = targets.take(part, axis=1), terms.take(part, axis=1)
            result.put(part, self._krige(which[part[0]], *wanted, support, duals))
        result.note(STABILISED, self.unstable[which].sum())
        result.note(SHORT_TREND, self.trend.is_short[which].sum())
        return result

    def _krige(self, which: Ints, targets: Floats, terms: Floats, support: Support, duals: Floats | None) -> Kriged:
        """Targets as (..., places, teams), with `which` for each team.

        The estimate alone comes from `duals`. Without them the sides are whitened, which gives the error too.
        """

        def own(of_systems: Floats) -> Floats:
            return of_systems.take(which, axis=-1, mode="wrap")  # the quickest mode; nothing is out of range

        trend = self.trend
        sides = self.covariance.to_support(own(self.placed)[:, :, None], targets[:, None], support)
        prior: float | Floats = support.variance
        if self.covariance.faults:
            modes = self.covariance.modes(targets.reshape(len(targets), -1), support)
            members, rows = np.unique(self.rows[which].T.ravel(), return_inverse=True)
            places = np.arange(modes.shape[1]).reshape(sides.shape[1:])
            sides += (self.modes[members] @ modes)[rows.reshape(len(sides), 1, -1), places]
            prior = prior + np.einsum("rm,rm->m", modes, modes)[places]
        if self.shift is not None:
            sides += own(self.shift)[:, None]
        if self.used is not None:
            sides *= own(self.used)[:, None]
        fitted = np.einsum("vpt,pit->vit", own(trend.coefficients), terms)
        if duals is not None:
            return Kriged(np.einsum("kt,kit->it", own(duals), sides) + fitted[0])
        for row, side in enumerate(sides):
            factor = own(self.work[row, : row + 1])
            side -= np.einsum("kt,kit->it", factor[:row], sides[:row])
            side /= factor[row]
        fitted += np.einsum("vkt,kit->vit", own(trend.residuals), sides)
        variance, lagrange = uncertainty(
            prior - np.einsum("kit,kit->it", sides, sides),
            np.einsum("pqt,qit->pit", own(trend.mixing), terms),
            np.einsum("pkt,kit->pit", own(trend.basis), sides),
        )
        return Kriged(fitted[0], variance, lagrange if self.shift is None else lagrange + fitted[1])


def _teams(which: Ints) -> Ints:
    """(places, teams) of targets that share a system, so that it is gathered once. The last fills what is left."""
    counts = np.bincount(which)
    size = min((1, 2, 3, 4, 6, 8), key=lambda size: (-(-counts // size)).sum() * (size + _GATHERING))
    needed, ends = -(-counts // size), np.cumsum(counts)
    firsts = np.repeat(ends - counts - size * (np.cumsum(needed) - needed), needed) + size * np.arange(needed.sum())
    return np.minimum(firsts + np.arange(size)[:, None], np.repeat(ends - 1, needed))
