"""Overlapping boxes that cover all space, each with few enough samples for one system, and weights that blend them.

A box is halved until few samples lie under its weight, which fades out over a margin around it. Its patch holds all of
those, so a blend of exact interpolators is exact. The rest of the patch lies farther out and thins with distance, so it
reaches across the gaps between lines, contours and wells.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, Union

import numpy as np

from ..arrays import Floats, Ints
from .neighbours import apply_matrix
from .thinning import spacings

_UNDER, _SIZE = 144, 288  # samples under a patch's weight, and in all
_MARGIN = 0.15  # of a box's side
_REACH = 8.0  # of a sample, in its own spacings
_EVERYWHERE = 24  # samples that all patches share, which fix a trend
# Among logs a patch is a thin slice, whose own mean is a poor one. So a small set in 3D shares this many more.
_MORE_IN_3D, _SMALL = 224, 10_000
_ROOM = 4.31  # the first box's side, in extents of the samples. A round number would put its cuts on their lattice.
_DEEPEST = 120


class Patch(NamedTuple):
    centre: Floats
    half: Floats
    members: Ints


class _Fork(NamedTuple):
    """The lower half has weight below `cut + margin` along the axis, and the upper half above `cut - margin`."""

    axis: int
    cut: float
    margin: float
    lower: _Node
    upper: _Node


_Node = Union[_Fork, Patch]


class Patches:
    """The patches of (n, dim) distinct points. A `metric` M makes the distance `|lag @ M|`."""

    def __init__(self, coords: Floats, metric: Floats | None, check: Callable[[], None]) -> None:
        self._origin, dim = coords.min(axis=0), coords.shape[1]
        self._matrix = np.eye(dim) if metric is None else np.linalg.cholesky(metric @ metric.T)
        points = apply_matrix(coords - self._origin, self._matrix)
        low, high = points.min(axis=0), points.max(axis=0)
        self._half = np.full(dim, _ROOM * (high - low).max() / 2)
        self._centre = (low + high) / 2 + 0.0473 * self._half
        self.spacing = spacings(points)
        self._more = _MORE_IN_3D if dim == 3 and len(points) <= _SMALL else 0
        self.spacing[np.argsort(-self.spacing, kind="stable")[: _EVERYWHERE + self._more]] = np.inf
        self.all: list[Patch] = []
        table = np.vstack([points.T, _REACH * self.spacing, np.arange(len(points))])
        self._root = self._grow(table, self._centre, self._half, 0, check)

    def _grow(self, table: Floats, centre: Floats, half: Floats, depth: int, check: Callable[[], None]) -> _Node:
        """`table` has a column for each sample that may reach the box: its coordinates, its reach and its index."""
        check()
        outside = np.maximum(np.abs(table[:-2] - centre[:, None]) - half[:, None], 0.0)
        is_under = (outside < 2 * _MARGIN * half[:, None]).all(axis=0)
        remoteness = np.where(is_under, -1.0, np.sqrt(np.einsum("an,an->n", outside, outside)) / table[-2])
        del outside
        kept = np.flatnonzero(remoteness <= 1)
        if (count := np.count_nonzero(is_under)) <= _UNDER or depth == _DEEPEST:
            kept = kept[np.argsort(remoteness[kept], kind="stable")[: max(_SIZE + self._more, count)]]
            self.all.append(Patch(centre, half, np.sort(table[-1, kept]).astype(np.int32)))
            return self.all[-1]
        axis, table = depth % len(half), table.take(kept, axis=1)
        step = np.eye(len(half))[axis] * half / 2
        halves = (self._grow(table, centre + side * step, half - step, depth + 1, check) for side in (-1, 1))
        return _Fork(axis, centre[axis], _MARGIN * half[axis], *halves)

    def over(self, targets: Floats) -> Iterator[tuple[Patch, Ints, Floats]]:
        """Each patch with weight at any of (m, dim) targets, with those and its weights, which sum to 1 at each."""
        points = apply_matrix(targets - self._origin, self._matrix)
        points = np.clip(points, self._centre - self._half, self._centre + self._half).T.copy()
        found, total = [], np.zeros(len(targets))
        pending: list[tuple[_Node, Ints]] = [(self._root, np.arange(len(targets)))]
        while pending:
            node, which = pending.pop()
            if isinstance(node, _Fork):
                along = points[node.axis, which] - node.cut
                halves = (node.lower, which[along < node.margin]), (node.upper, which[along > -node.margin])
                pending += [half for half in halves if len(half[1])]
                continue
            inside = 1 - np.abs(points[:, which] - node.centre[:, None]) / node.half[:, None]
            rise = np.clip(0.5 + inside / (4 * _MARGIN), 0.0, 1.0)
            weight = (rise * rise * (3 - 2 * rise)).prod(axis=0)
            which, weight = which[weight > 0], weight[weight > 0]  # a fork's margin is wider than its leaves'
            total[which] += weight
            if len(which):
                found.append((node, which, weight))
        return ((patch, which, weight / total[which]) for patch, which, weight in found)
