"""Sums over all pairs of samples within a distance, a small patch of pairs at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial.distance import pdist

from ..arrays import Floats, Ints
from ..execution import Job, checkpoint
from ..spatial.samples import Samples

_BLOCK = 64  # samples
_PATCH = 1 << 16  # pairs: a few arrays of this size stay in cache
_BLOCKS_PER_TASK = 8
_PILOT = 700  # samples that estimate the share of pairs within reach


class Tally(Protocol):
    """What is summed over pairs."""

    def __call__(self, a: Floats, b: Floats, differences: Floats, same: bool) -> Floats:
        """Sums over the points of `a` (rows) paired with those of `b` (columns). It may overwrite `differences`.

        With `same`, `a` is `b`, and only the pairs above the diagonal count.
        """


def shuffled_order(coords: Floats) -> Ints:
    """A pseudo-random order of the points that does not depend on the order of the rows, nor on the unit."""
    return np.lexsort(coords.T)[np.random.default_rng(0).permutation(len(coords))]


def thinned(samples: Samples, reach: float, most_pairs: float) -> Samples:
    """The samples, or a pseudo-random subset of them that has about `most_pairs` pairs within `reach`."""
    everything = len(samples) ** 2 / 2
    if everything <= most_pairs:
        return samples
    order = shuffled_order(samples.coords)
    pairs = everything * np.mean(pdist(samples.coords[order[:_PILOT]]) <= reach)
    return samples if pairs <= most_pairs else samples.take(order[: int(len(samples) * math.sqrt(most_pairs / pairs))])


@dataclass(frozen=True, eq=False)
class _Blocks:
    """Points sorted into compact blocks, with each block's box."""

    coords: Floats
    values: Floats
    starts: Ints
    low: Floats
    high: Floats
    reach: float
    tally: Tally


def _compact_groups(coords: Floats, members: Ints) -> Iterator[Ints]:
    if len(members) <= _BLOCK:
        yield members
        return
    points = coords[members]
    half = math.ceil(len(members) / _BLOCK) // 2 * _BLOCK
    members = members[np.argpartition(points[:, np.ptp(points, axis=0).argmax()], half)]
    yield from _compact_groups(coords, members[:half])
    yield from _compact_groups(coords, members[half:])


def _within(low: Floats, high: Floats, box: tuple[Floats, Floats], reach: float) -> Ints:
    gap = np.maximum(np.maximum(low - box[1], box[0] - high), 0)
    return np.flatnonzero(np.einsum("ij,ij->i", gap, gap) <= reach * reach)


def _sum_blocks(blocks: _Blocks, numbers: range) -> Floats:
    total = np.zeros(1)
    for number in numbers:
        own = slice(blocks.starts[number], blocks.starts[number] + _BLOCK)
        a, values, box = blocks.coords[own], blocks.values[own, None], (blocks.low[number], blocks.high[number])
        total = total + blocks.tally(a, a, values - values.T, True)
        later = number + 1 + _within(blocks.low[number + 1 :], blocks.high[number + 1 :], box, blocks.reach)
        near = (blocks.starts[later, None] + np.arange(_BLOCK)).ravel()
        near = near[near < len(blocks.values)]
        points = blocks.coords.take(near, axis=0)
        close = _within(points, points, box, blocks.reach)
        points, others = points.take(close, axis=0), blocks.values[near[close]]
        for start in range(0, len(close), _PATCH // _BLOCK):
            checkpoint()
            patch = slice(start, start + _PATCH // _BLOCK)
            total += blocks.tally(a, points[patch], values - others[patch], False)
    return total


def sum_over_pairs(coords: Floats, values: Floats, reach: float, tally: Tally, job: Job) -> Floats:
    """The sum of `tally` over patches that hold each pair within `reach` once, and some pairs beyond it."""
    order = np.concatenate(list(_compact_groups(coords, np.lexsort(coords.T))))
    coords, starts = coords[order], np.arange(0, len(order), _BLOCK)
    low, high = np.minimum.reduceat(coords, starts), np.maximum.reduceat(coords, starts)
    blocks = _Blocks(coords, values[order], starts, low, high, reach * (1 + 1e-9), tally)
    tasks = [range(len(starts))[first : first + _BLOCKS_PER_TASK] for first in range(0, len(starts), _BLOCKS_PER_TASK)]
    return sum(job.map(_sum_blocks, blocks, tasks), np.zeros(1))
