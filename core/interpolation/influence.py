"""Which wells or circles influence each small patch of targets, and sums of their weighted values."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints
from ..execution import checkpoint

PAIRS = 1 << 17  # of a target and a well, held at once: they fit the cache
_UNINDEXED = 512  # the largest discs, which are quicker to try than to look up
_STACK = 32  # rows of a product that BLAS takes on one thread


def squared_distances(targets: Floats, points: Floats) -> Floats:
    """(m, n), from differences, so that a target on a point is at exactly 0."""
    return cdist(targets, points, "sqeuclidean")


def weighted_sums(weights: Floats, columns: Floats) -> Floats:
    """`weights @ columns`, as a stack of products too small for BLAS to start threads that would fight with ours."""
    whole = len(weights) - len(weights) % _STACK
    sums = np.empty((len(weights), columns.shape[1]))
    stacks = whole // _STACK, _STACK
    np.matmul(
        weights[:whole].reshape(*stacks, len(columns)), columns, out=sums[:whole].reshape(*stacks, columns.shape[1])
    )
    if whole < len(weights):
        sums[whole:] = weights[whole:] @ columns
    return sums


class Discs:
    """Circles, or balls, of very different sizes. Those of a like size share a tree."""

    def __init__(self, centres: Floats, radii: Floats) -> None:
        self._centres, self._radii = centres, radii * (1 + 1e-9)
        order = np.argsort(-radii, kind="stable")
        self._largest, rest = order[:_UNINDEXED], order[_UNINDEXED:]
        sizes = np.floor(np.log2(radii[rest[:1]] / radii[rest]))
        groups = [rest[sizes == size] for size in np.unique(sizes)]
        self._trees = [(group, cKDTree(centres[group], balanced_tree=False)) for group in groups]

    def patches(self, targets: Floats, pairs: int = PAIRS) -> Iterator[tuple[Ints, Ints]]:
        """Groups of targets, each with the discs that touch its box, ascending. Targets near no disc are left out."""
        if not len(targets):
            return
        axes = np.ascontiguousarray(targets.T)
        low, high = axes.min(axis=1), axes.max(axis=1)
        reach = float(np.linalg.norm(high - low)) / 2
        found = [
            group[tree.query_ball_point((low + high) / 2, reach + self._radii[group[0]])] for group, tree in self._trees
        ]
        pending = [(np.arange(len(targets)), np.sort(np.concatenate([self._largest, *found])))]
        while pending:
            checkpoint()
            rows, discs = pending.pop()
            part, centres = axes.take(rows, axis=1), self._centres.take(discs, axis=0)
            low, high = part.min(axis=1), part.max(axis=1)
            gaps = np.maximum(np.maximum(low - centres, centres - high), 0.0)
            discs = discs[np.einsum("nd,nd->n", gaps, gaps) <= self._radii[discs] ** 2]
            if len(rows) * len(discs) > pairs and len(rows) > 1:
                axis = np.argmax(high - low)
                first = part[axis] < (low[axis] + high[axis]) / 2
                first = first if first.any() else np.arange(len(rows)) < len(rows) // 2
                pending += [(rows[first], discs), (rows[~first], discs)]
            elif len(discs):
                yield rows, discs
