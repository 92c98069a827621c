"""Ranking points from coarse to fine, so that the first of them cover evenly all the ground that the rest do."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints

_POOL = 10_000
_PROBES = 1000


def spacings(points: Floats) -> Floats:
    """For each of (n, dim) points, the size of the largest cell that it stands for, among ever halved cells.

    The points whose spacing is over h lie about h apart. In Morton order, each cell's first point stands for it.
    """
    dim, low = points.shape[1], points.min(axis=0)
    bits, side = 52 // dim, 1.0137 * float(np.ptp(points, axis=0).max()) or 1.0
    cells = (((points - low) / side + 0.0061) * 2**bits).astype(np.int64).T.copy()
    codes = np.zeros(len(points), dtype=np.int64)
    spread = sum((np.arange(256) >> bit & 1) << bit * dim for bit in range(8))
    for axis, cell in enumerate(cells):
        for bit in range(0, bits, 8):
            codes |= np.take(spread, cell >> bit & 255) << bit * dim + axis
    order = np.argsort(codes, kind="stable")
    parted = np.frexp(codes[order[1:]] ^ codes[order[:-1]])[1]  # the highest bit that differs from the point before
    found = np.full(len(points), side)
    found[order[1:]] = side * 2.0 ** ((parted - 1) // dim - bits)
    return found


def farthest_first(points: Floats, count: int) -> tuple[Ints, Floats]:
    """`count` of the points, each the farthest from those before it, and how far that is."""
    pool = np.arange(len(points))
    if len(points) > _POOL:
        pool = np.sort(np.argsort(-spacings(points), kind="stable")[:_POOL])
    axes, count = (points[pool] - points[0]).T.copy(), min(count, len(pool))
    # The jitter breaks the ties of a regular pattern the same way in every unit.
    axes += np.random.default_rng(0).uniform(0, 1e-9, axes.shape) * np.ptp(axes, axis=1).max()
    order, apart, squares = np.zeros(count, dtype=np.int64), np.zeros(count), np.full(len(pool), np.inf)
    for rank in range(count):
        order[rank] = last = squares.argmax()
        apart[rank], lags = squares[last], axes - axes[:, last, None]
        np.minimum(squares, np.einsum("an,an->n", lags, lags), out=squares)
    return pool[order], np.sqrt(apart)


def gap_and_spacing(points: Floats) -> tuple[float, float]:
    """The median distances to the nearest point: from places among the points, and from the points themselves.

    They are about equal for scatter. The first is far larger for lines, contours and clusters.
    """
    rng, tree = np.random.default_rng(0), cKDTree(points, leafsize=64, balanced_tree=False, compact_nodes=False)
    even = points[farthest_first(points, 64)[0]]
    places = np.einsum("mk,mkd->md", rng.dirichlet([1, 1], _PROBES), rng.choice(even, (_PROBES, 2)))
    gaps, steps = tree.query(places)[0], tree.query(rng.choice(points, _PROBES), 2)[0][:, 1]
    return float(np.median(gaps)), float(np.median(steps))
