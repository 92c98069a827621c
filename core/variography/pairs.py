"""Sums over all pairs of samples within a distance, a small patch of pairs at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix
from scipy.spatial.distance import cdist, pdist

from .. import limits
from ..arrays import Floats, Ints
from ..execution import Job, checkpoint
from ..spatial.compact import compact_groups
from ..spatial.samples import Samples

_BLOCK = 64  # samples
_PATCH = 1 << 16  # pairs: a few arrays of this size stay in cache
_BLOCKS_PER_TASK = 16
_PILOT = 700  # samples that estimate the share of pairs within reach
_SUBSET_PAIRS = 1e9


class Patch:
    """The pairs of each point of `a` with each of `b`, as flat arrays that are reused from one patch to the next.

    Fresh arrays of this size cost more in page faults than all the arithmetic on them.
    """

    def __init__(self, size: int, bins: int, robust: bool) -> None:
        self._floats, self._ones, self._robust, self.bins = np.zeros((2, size)), np.ones(size), robust, bins
        # A sparse column times 1 adds up its entries by row, in half the time of `bincount`.
        self._column = csc_matrix((bins + 1, 1))
        self._column.indices, self._column.indptr = np.zeros(size, np.int32), np.zeros(2, np.int32)
        self._last = np.full(size, bins, np.uint32)
        self.a = self.b = self.distance = self.amounts = np.zeros(0)

    def fill(self, a: Floats, b: Floats, a_values: Floats, b_values: Floats) -> None:
        """Set `distance`, and `amounts`: the squared differences, or if robust the roots of the absolute ones."""
        self.a, self.b = a, b
        self.distance, self.amounts = distance, amounts = tuple(self._floats[:, : len(a) * len(b)])
        cdist(a, b, "sqeuclidean", out=distance.reshape(len(a), -1))
        np.sqrt(distance, out=distance)
        np.subtract(a_values[:, None], b_values, out=amounts.reshape(len(a), -1))
        if self._robust:
            np.sqrt(np.abs(amounts, out=amounts), out=amounts)
        else:
            np.multiply(amounts, amounts, out=amounts)

    def offsets(self, pairs: Ints) -> list[Floats]:
        """The lag along each axis of some of the pairs."""
        return [(self.b[:, axis] - self.a[:, axis, None]).take(pairs) for axis in range(self.a.shape[1])]

    def sums(self, index: Floats, *weights: Floats) -> Floats:
        """Rows of the count and of each weight's sum, by bin. An index rounds down, and stops at `bins`."""
        column, rows = self._column, []
        with np.errstate(invalid="ignore"):
            column.indices[: len(index)], column.indptr[1] = index, len(index)
        unsigned = column.indices[: len(index)].view(np.uint32)  # so that an index that overflowed is stopped too
        np.minimum(unsigned, self._last[: len(index)], out=unsigned)
        for column.data in (self._ones, *weights):
            rows.append(column @ self._ones[:1])
        return np.array(rows)


Tally = Callable[[Patch], Floats]


def shuffled_order(coords: Floats) -> Ints:
    """A pseudo-random order of the points that does not depend on the order of the rows, nor on the unit."""
    checkpoint()
    order = np.lexsort(coords.T)
    checkpoint()
    return order[np.random.default_rng(0).permutation(len(coords))]


def subset(samples: Samples, count: int) -> Samples:
    """At most `count` of the samples, evenly at random."""
    return samples if count >= len(samples) else samples.take(shuffled_order(samples.coords)[:count])


def pairs_within(samples: Samples, reach: float) -> float:
    """The number of pairs within `reach`, estimated from a few hundred samples."""
    return len(samples) * (len(samples) - 1) / 2 * float(np.mean(pdist(subset(samples, _PILOT).coords) <= reach))


def thinned(samples: Samples, reach: float, most_pairs: float) -> Samples:
    """The samples, or a subset of them that has about `most_pairs` pairs within `reach`."""
    if len(samples) ** 2 / 2 <= most_pairs:
        return samples
    return subset(samples, int(len(samples) * math.sqrt(most_pairs / max(pairs_within(samples, reach), most_pairs))))


def within_pair_limit(samples: Samples, reach: float, most: int | None, may_thin: bool, job: Job) -> Samples:
    """The `most` samples to pair. Too many pairs are a `LimitError`, or with `may_thin` lead to a subset."""
    used = subset(samples, most or len(samples))
    if len(used) ** 2 / 2 > limits.MAX_PAIRS and (pairs := pairs_within(used, reach)) > limits.MAX_PAIRS:
        if most or not may_thin:
            fits = int(0.9 * len(used) * math.sqrt(limits.MAX_PAIRS / pairs))
            remedy = f"Lower LAG or LAG_COUNT, or set MAX_SAMPLES to {fits:,} or less."
            limits.require_within(pairs, limits.MAX_PAIRS, "pairs of samples", remedy)
        used = thinned(used, reach, _SUBSET_PAIRS)
    if len(used) < len(samples):
        job.info(f"Pairing {len(used):,} of the {len(samples):,} samples, taken evenly at random (MAX_SAMPLES).")
    return used


@dataclass(frozen=True)
class Binning:
    """A `tally` sums a patch's pairs into `bins` bins and one more, for those that are beyond `reach`."""

    tally: Tally
    bins: int
    reach: float
    robust: bool


@dataclass(frozen=True, eq=False)
class _Blocks:
    """Points sorted into compact blocks, with each block's box. `columns`, `low` and `high` have a row per axis."""

    coords: Floats
    columns: Floats
    values: Floats
    starts: Ints
    low: Floats
    high: Floats
    binning: Binning


def _within(low: Floats, high: Floats, blocks: _Blocks, number: int) -> Ints:
    """Which of these boxes are within reach of a block."""
    gap = np.maximum(np.maximum(low - blocks.high[:, number, None], blocks.low[:, number, None] - high), 0)
    return np.flatnonzero(np.einsum("ij,ij->j", gap, gap) <= blocks.binning.reach**2 * (1 + 1e-9))


def _sum_blocks(blocks: _Blocks, numbers: range) -> Floats:
    binning, count, total = blocks.binning, len(blocks.values), np.zeros(1)
    patch = Patch(min(_PATCH, count * _BLOCK), binning.bins, binning.robust)
    for number in numbers:
        own = slice(blocks.starts[number], blocks.starts[number] + _BLOCK)
        a, values = blocks.coords[own], blocks.values[own]
        patch.fill(a, a, values, values)
        patch.distance[np.tri(len(a), dtype=bool).ravel()] = 2 * binning.reach  # each pair counts once
        total = total + binning.tally(patch)
        later = number + 1 + _within(blocks.low[:, number + 1 :], blocks.high[:, number + 1 :], blocks, number)
        # One point from each block in turn, since adding to the same bin twice running stalls the processor.
        near = (blocks.starts[later] + np.arange(_BLOCK)[:, None]).ravel()
        near = near[near < count]
        points = blocks.columns.take(near, axis=1)
        near = near[_within(points, points, blocks, number)]
        points, others = blocks.coords.take(near, axis=0), blocks.values.take(near)
        for start in range(0, len(near), _PATCH // _BLOCK):
            checkpoint()
            part = slice(start, start + _PATCH // _BLOCK)
            patch.fill(a, points[part], values, others[part])
            total += binning.tally(patch)
    return total


def sum_over_pairs(coords: Floats, values: Floats, binning: Binning, job: Job) -> Floats:
    """The sum of the tally over patches that hold each pair within reach once, and some pairs beyond it."""
    order = np.lexsort(coords.T)  # so that not even rounding depends on the order of the rows
    order = order[np.concatenate(compact_groups(coords[order], _BLOCK))]
    coords, starts = coords[order], np.arange(0, len(order), _BLOCK)
    low, high = np.minimum.reduceat(coords, starts), np.maximum.reduceat(coords, starts)
    blocks = _Blocks(coords, coords.T.copy(), values[order], starts, low.T.copy(), high.T.copy(), binning)
    tasks = [range(len(starts))[first : first + _BLOCKS_PER_TASK] for first in range(0, len(starts), _BLOCKS_PER_TASK)]
    return sum(job.map(_sum_blocks, blocks, tasks), np.zeros(1))
