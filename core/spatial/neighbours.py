"""Finding the samples that inform each target."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from ..execution import checkpoint
from .anisotropy import stretch
from .nearest_by_patch import Selection, select_nearest
from .search import Search

SECTOR_CANDIDATES = 1024  # a sector is filled from at most so many nearest samples, or 8 per neighbour if that is more
_PAIRS = 1 << 19  # of a target and a candidate, held at once


def canonical_order(coords: Floats) -> Ints:
    """An order of points that does not depend on the order they came in."""
    checkpoint()
    order = np.argsort(coords[:, 0])
    x = coords[order, 0]
    same = x[1:] == x[:-1]
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if len(x) else order
    checkpoint()
    order[tied] = order[tied][np.lexsort(coords[order[tied]].T[::-1])]
    return order


def winding_order(xy: Floats, run: int) -> Ints:
    """An order of (2, m) points in which any `run` in a row lie close together: up one strip, and down the next."""
    low, count = xy.min(axis=1, keepdims=True), xy.shape[1]
    spans = xy.max(axis=1, keepdims=True) - low
    if count <= run or not spans.all():
        return np.arange(count)
    strips = int(np.clip(round(math.sqrt(count / run * spans[0, 0] / spans[1, 0])), 1, min(count // run, 256)))
    strip, along = ((xy - low) * (np.array([[strips], [256]]) * (1 - 1e-9) / spans)).astype(np.uint16)
    return np.argsort(strip * 256 + (along ^ (strip & 1) * 255), kind="stable")  # 16 bits sort in linear time


def apply_matrix(points: Floats, matrix: Floats) -> Floats:
    """`points @ matrix`, with each row rounded the same way wherever it stands, which BLAS does not promise."""
    total = points[..., :1] * matrix[0]
    for axis in range(1, len(matrix)):
        total += points[..., axis : axis + 1] * matrix[axis]
    return total


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """A place of each distinct key, ascending, and which of them each key is. It sorts runs of equal keys."""
    starts = np.ones(len(keys), dtype=bool)
    starts[1:] = keys[1:] != keys[:-1]
    places = np.flatnonzero(starts)
    distinct, which = np.unique(keys[places], return_inverse=True)
    first = np.empty(len(distinct), dtype=np.intp)
    first[which] = places
    is_first = np.zeros(len(keys), dtype=bool)
    is_first[first] = True
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first[which]][np.cumsum(starts) - 1]


class Neighbours:
    """A search over fixed points. Nearness is measured in the search ellipse, as a distance along its major axis.

    Equally near samples are chosen by their coordinates, never by their row order. For a search with no shape of
    its own, a `metric` M makes the distance `|lag @ M|`.
    """

    def __init__(self, coords: Floats, search: Search, metric: Floats | None = None) -> None:
        self.search = search
        self.size, dim = coords.shape
        self._sectors = 2**dim
        self.count = search.count(self.size)
        if search.max_per_sector:
            self.count = min(self.count, search.max_per_sector * self._sectors)
        self._matrix = metric
        if search.radius_minor or search.radius_vertical or search.max_per_sector:
            radius = search.radius or 1.0
            ratios = ((size or radius) / radius for size in (search.radius_minor, search.radius_vertical))
            self._matrix = stretch(dim, next(ratios), next(ratios), search.azimuth)
        self._reach = search.radius * (1 + 1e-12) if search.radius else math.inf  # a sample on the rim is inside
        order = canonical_order(coords)
        self._origin = coords[order[0]]
        self._rows = np.append(order, self.size)
        checkpoint()
        self._tree = cKDTree(self._placed(coords[order]), balanced_tree=False)
        self._axes = self._tree.data.T.copy() if search.max_per_sector else self._tree.data.T
        # The sum of its members' keys names a set. Two sets share a name once in 2⁶⁴ times.
        self._keys = np.random.default_rng(0).integers(0, 2**64, self.size + 1, dtype=np.uint64)

    def _placed(self, points: Floats) -> Floats:
        return points if self._matrix is None else apply_matrix(points - self._origin, self._matrix)

    def find(self, targets: Floats, exclude: Ints | None = None) -> tuple[Ints, Floats]:
        """The (m, k) indices and distances of each target's neighbours, nearest first, with 1 ≤ k ≤ `count`.

        Unused places hold the index `size` and an infinite distance, and so do all places of a target with fewer
        than `min_neighbors`. `exclude` names, for each target, one sample that it may not use.
        """
        points = self._placed(targets)
        if self.search.max_per_sector:
            found, distance = self._by_sector(points, exclude)
        else:
            width = self.count
            if self.search.radius and width > 64:
                within = self._tree.query_ball_point(points, self._reach, return_length=True)
                width = int(np.clip(within.max(initial=0), 1, width))
            found, distance = self._nearest(points, width + (exclude is not None))
            if exclude is not None:
                found, distance = self._first(found, distance, self._rows[found] != exclude[:, None], width)
        if self.search.min_neighbors > 1:
            short = (found < self.size).sum(axis=1) < self.search.min_neighbors
            found[short], distance[short] = self.size, math.inf
        width = max(1, int((found.min(axis=0, initial=self.size) < self.size).sum()))
        return self._rows[found[:, :width]], distance[:, :width]

    def select(self, targets: Floats) -> Selection | None:
        """The neighbours of most targets of a dense patch, more quickly than `find`; or None if that cannot be."""
        if self.search.max_per_sector or self.search.min_neighbors > self.count:
            return None
        return select_nearest(self._tree, self._rows, self._placed(targets), self.count, self._reach)

    def find_sets(self, targets: Floats, exclude: Ints | None = None) -> tuple[Ints, Ints]:
        """The distinct sets of neighbours as (k, sets) ascending indices, and which of them each target has."""
        keys, places = np.empty(len(targets), dtype=np.uint64), np.full(len(targets), -1)
        quick = self.select(targets) if exclude is None else None
        if quick is not None:
            sure = np.flatnonzero(quick.is_sure)
            served = quick.targets.take(sure)
            places[served] = sure
            keys[served] = quick.sums(self._keys).take(sure)
        rest = np.flatnonzero(places < 0)
        found = self.find(targets[rest], None if exclude is None else exclude[rest])[0]
        keys[rest] = self._keys[found].sum(axis=1)
        first, which = _distinct(keys)
        is_quick = places[first] >= 0
        sets = np.full((self.count if is_quick.any() else found.shape[1], len(first)), self.size)
        sets[: found.shape[1], ~is_quick] = np.sort(found[np.searchsorted(rest, first[~is_quick])], axis=1).T
        if quick is not None and is_quick.any():
            sets[:, is_quick] = quick.members(places[first[is_quick]]).T
        return sets, which

    def _nearest(self, points: Floats, count: int) -> tuple[Ints, Floats]:
        distance, found = self._tree.query(points, count, distance_upper_bound=self._reach)
        return found.reshape(-1, count), distance.reshape(-1, count)

    def _first(self, found: Ints, distance: Floats, keep: Bools, width: int) -> tuple[Ints, Floats]:
        """The first `width` kept candidates of each row."""
        rows, cols = np.divmod(np.flatnonzero(keep), keep.shape[1])
        place = np.arange(len(rows)) - np.searchsorted(rows, np.arange(len(found)))[rows]
        rows, cols, place = (part[place < width] for part in (rows, cols, place))
        kept, kept_distance = np.full((len(found), width), self.size), np.full((len(found), width), math.inf)
        kept[rows, place] = found[rows, cols]
        kept_distance[rows, place] = distance[rows, cols]
        return kept, kept_distance

    def _by_sector(self, points: Floats, exclude: Ints | None) -> tuple[Ints, Floats]:
        """Look further and further out, for just the targets that still have a sector to fill."""
        found = np.full((len(points), self.count), self.size)
        distance = np.full(found.shape, math.inf)
        most = min(self.size, max(SECTOR_CANDIDATES, 8 * self.count))
        pending, width = np.arange(len(points)), self.count
        while len(pending):
            width = 3 * width if 5 * width < most else most
            unfinished = []
            for rows in np.array_split(pending, math.ceil(len(pending) * width / _PAIRS)):
                checkpoint()
                near, apart = self._nearest(points[rows], width)
                keep = near < self.size
                if exclude is not None:
                    keep &= self._rows[near] != exclude[rows, None]
                could_grow = self._limit_sectors(points[rows], near, apart[:, -1], keep)
                found[rows], distance[rows] = self._first(near, apart, keep, self.count)
                unfinished.append(rows[could_grow & (found[rows, -1] == self.size) & (width < most)])
            pending = np.concatenate(unfinished)
        return found, distance

    def _limit_sectors(self, points: Floats, near: Ints, searched: Floats, keep: Bools) -> Bools:
        """Strike each sector's surplus from `keep`, and say which targets may find more beyond `searched`."""
        tree, quota = self._tree, min(self.search.max_per_sector or 0, self.count)
        sector = np.zeros(near.shape, dtype=np.uint8)
        for axis in range(tree.m):
            ahead = self._axes[axis].take(near, mode="clip") >= points[:, axis, None]
            sector += ahead.view(np.uint8) * np.uint8(1 << axis)
        rows, could_grow = np.arange(len(points)), np.zeros(len(points), dtype=bool)
        for code in range(self._sectors):
            left, is_full = keep & (sector == code), np.ones(len(points), dtype=bool)
            for _ in range(quota):  # argmax stops at the first, so this is quicker than a cumsum
                nearest = left.argmax(axis=1)
                is_full = left[rows, nearest]
                left[rows, nearest] = False
            keep &= ~left
            room = np.where(code >> np.arange(tree.m) & 1, tree.maxes - points, points - tree.mins)
            unseen = (room >= 0).all(axis=1) & (np.linalg.norm(room, axis=1) * (1 + 1e-12) >= searched)
            could_grow |= unseen & ~is_full
        return could_grow
