"""Ranking points from coarse to fine, so that the first cover all their ground evenly, and measuring their gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..execution import checkpoint
from .neighbours import canonical_order
from .samples import Samples

_POOL = 10_000
_PROBES = 1000
_WIDE = 1.6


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
    checkpoint()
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


@dataclass(frozen=True, eq=False)
class Gaps:
    """The median distances to the nearest sample: `width` from `places` among them, and `spacing` from themselves.

    The two are about equal for scatter. The first is far larger for lines, contours, logs and clusters.
    """

    width: float
    spacing: float
    places: Floats
    headings: Floats  # a unit vector at each place, along which the samples spread

    @classmethod
    def of(cls, samples: Samples) -> Gaps:
        rng, points = np.random.default_rng(0), samples.coords[canonical_order(samples.coords)]
        even = points[farthest_first(points, 64)[0]]
        first = rng.integers(len(even), size=_PROBES)
        lags = even[first - rng.integers(1, len(even), _PROBES)] - even[first]
        places = even[first] + rng.random((_PROBES, 1)) * lags
        if samples.globe:  # up from the chords
            places = samples.globe.lift(samples.globe.plan(places))
        checkpoint()
        is_on, tree = np.isfinite(places[:, 0]), cKDTree(points, 64, False, balanced_tree=False)
        width, spacing = tree.query(places[is_on])[0], tree.query(rng.choice(points, _PROBES), 2)[0][:, 1]
        headings = lags / np.linalg.norm(lags, axis=1, keepdims=True)
        return cls(float(np.median(width)), float(np.median(spacing)), places[is_on], headings[is_on])

    @property
    def are_wide(self) -> bool:
        return self.width > _WIDE * self.spacing

    def sections(self, count: int) -> Floats:
        """The (2, count, dim) ends of sections that are as long as lines are apart."""
        return self.places[:count] + np.multiply.outer([-2, 2], self.width * self.headings[:count])
