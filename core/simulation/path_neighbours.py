"""Finding each node's nearest neighbours among the nodes that come before it on a path.

While those are sparse, a k-d tree finds them. Once they are dense, it is quicker to look around the node's cell.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from ..execution import Job, checkpoint
from ..spatial.neighbours import apply_matrix

_DENSE = 1 / 20  # of the grid's cells
_WIDEST = 100  # cells looked at, per neighbour wanted
_SECTOR_CANDIDATES = 6  # per neighbour wanted
_PAIRS = 1 << 17  # of a node and a candidate, held at once
_TASK_NODES = 1 << 13
_EMPTY = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Up to `most` neighbours within `reach`. The distance of a (layer, row, col) lag is `|lag @ metric|`.

    A node with fewer than `fewest` gets none. Sectors are the quadrants or octants of the metric's axes.
    """

    metric: Floats
    most: int
    reach: float = math.inf
    fewest: int = 1
    per_sector: int | None = None


class _Finder:
    """`cells` is the (layer, row, col) of every node in order. The first `fixed` are data, maybe outside the grid."""

    def __init__(self, cells: Ints, fixed: int, shape: tuple[int, ...], around: Neighbourhood, known: Ints) -> None:
        self.cells, self.around, self.size, self.known = cells, around, len(cells), known
        self.grid_cells = math.prod(shape)
        lags, self.distances, self.is_whole = _template(shape, around)
        margin = np.abs(lags).max(axis=0, initial=0)
        _, rows, cols = padded = np.add(shape, 2 * margin)
        strides = np.array([rows * cols, cols, 1])
        self.shifts = lags @ strides
        self.places = cells[:, 0] * strides[0] + cells[:, 1] * strides[1] + cells[:, 2] + margin @ strides
        is_outside = ((cells[:fixed] < 0) | (cells[:fixed] >= shape)).any(axis=1)
        is_outside |= np.isin(self.places[:fixed], self.places[fixed:])  # its cell is a node too, so the tree holds it
        self.outside = np.flatnonzero(is_outside)
        self.outside_tree = cKDTree(self.placed(self.outside)) if len(self.outside) else None
        inside = np.delete(np.arange(self.size, dtype=np.int32), self.outside)
        self.node_at = np.full(math.prod(padded), _EMPTY, dtype=np.int32)
        self.node_at[self.places[inside]] = inside

    def placed(self, nodes: Ints | slice) -> Floats:
        return apply_matrix(self.cells[nodes].astype(float), self.around.metric)

    def density(self, node: int) -> float:
        return (int(self.known[node]) - len(self.outside)) / self.grid_cells

    def is_dense(self, node: int) -> bool:
        return self.density(node) >= _DENSE and len(self.shifts) > 0 and not self.around.per_sector

    def by_template(self, nodes: Ints) -> Ints:
        most = self.around.most
        found = np.empty((len(nodes), most), dtype=np.int32)
        pending = np.arange(len(nodes))
        width = math.ceil((most + math.sqrt(most)) / self.density(nodes[0]))
        while len(pending):
            width = min(width, len(self.shifts))
            is_last = width == len(self.shifts)
            unfinished = []
            for rows in _chunks(pending, width):
                own = nodes[rows]
                seen = self.node_at.take(self.places[own][:, None] + self.shifts[:width])
                near, taken, is_full = _first(seen, seen < self.known[own, None], most, self.size)
                if self.outside_tree is not None:
                    self._add_outside(own, near, np.where(near < self.size, self.distances[taken % width], math.inf))
                found[rows] = near
                unfinished.append(rows[~is_full])
            pending, width = np.concatenate(unfinished), 3 * width
            if is_last:
                break
        if len(pending) and not self.is_whole:
            found[pending] = self.by_tree(nodes[pending])
        return found

    def _add_outside(self, nodes: Ints, near: Ints, distances: Floats) -> None:
        """Let data outside the grid take the place of neighbours that are further."""
        tree, most = self.outside_tree, self.around.most
        points = self.placed(nodes)
        reach = min(self.around.reach, distances[:, -1].max())
        rows = np.flatnonzero(tree.query(points, distance_upper_bound=reach)[0] < distances[:, -1])  # type: ignore[union-attr]
        if len(rows):
            apart, which = tree.query(points[rows], np.arange(most) + 1, distance_upper_bound=reach)  # type: ignore[union-attr]
            order = np.argsort(np.hstack([distances[rows], apart]), axis=1, kind="stable")[:, :most]
            both = np.hstack([near[rows], np.append(self.outside, self.size)[which]])
            near[rows] = np.take_along_axis(both, order, axis=1)

    def by_tree(self, nodes: Ints) -> Ints:
        around, known = self.around, int(self.known[nodes[-1]])
        found = np.full((len(nodes), around.most), self.size, dtype=np.int32)
        if not known:
            return found
        points = self.placed(slice(nodes[-1] + 1))
        tree = cKDTree(points[:known], balanced_tree=False, compact_nodes=False)
        widest = min(known, _SECTOR_CANDIDATES * around.most) if around.per_sector else known
        pending, width = np.arange(len(nodes)), math.ceil(1.4 * around.most) + 2
        while len(pending):
            width = min(width, widest)
            unfinished = []
            for rows in _chunks(pending, width):
                own = nodes[rows]
                seen = tree.query(points[own], width, distance_upper_bound=around.reach)[1].reshape(-1, width)
                keep = seen < self.known[own, None]
                if around.per_sector:
                    _limit_sectors(points[seen] >= points[own, None], keep, around.per_sector)
                found[rows], _, is_full = _first(seen, keep, around.most, self.size)
                unfinished.append(rows[~is_full & (seen[:, -1] < known) & (width < widest)])
            pending, width = np.concatenate(unfinished), 2 * width
        return found


def _chunks(rows: Ints, width: int) -> Iterator[Ints]:
    step = max(1, _PAIRS // width)
    for first in range(0, len(rows), step):
        checkpoint()
        yield rows[first : first + step]


def _first(seen: Ints, keep: Bools, count: int, missing: int) -> tuple[Ints, Ints, Bools]:
    """The first `count` kept entries of each row, their flat positions, and which rows have so many."""
    kept = np.append(np.flatnonzero(keep), 0)
    starts = np.searchsorted(kept[:-1], np.arange(len(seen) + 1) * seen.shape[1])
    taken = kept.take(starts[:-1, None] + np.arange(count), mode="clip")
    first, totals = seen.take(taken), np.diff(starts)
    short = np.flatnonzero(totals < count)
    first[short] = np.where(np.arange(count) < totals[short, None], first[short], missing)
    return first, taken, totals >= count


def _limit_sectors(is_ahead: Bools, keep: Bools, quota: int) -> None:
    sector = np.packbits(is_ahead, axis=-1, bitorder="little")[..., 0]
    for code in range(2 ** is_ahead.shape[-1]):
        inside = keep & (sector == code)
        keep &= ~(inside & (np.cumsum(inside, axis=1, dtype=np.int16) > quota))


def _template(shape: tuple[int, ...], around: Neighbourhood) -> tuple[Ints, Floats, bool]:
    """The lags to the nearest cells, nearest first; their distances; and whether no other cell is in reach."""
    longest, wanted = np.subtract(shape, 1), _WIDEST * around.most
    used = np.flatnonzero(longest)
    if not len(used):
        return np.zeros((0, 3), dtype=np.int64), np.zeros(0), True
    metric = around.metric[used]
    spans = np.zeros(3)
    spans[used] = np.sqrt(np.diag(np.linalg.inv(metric @ metric.T)))  # of the unit ellipsoid, in cells
    radius = 2 / spans.max()
    while True:
        radius = min(radius, around.reach)
        half = np.minimum(radius * spans + 1e-9, longest).astype(np.int64)
        is_whole = radius == around.reach or bool((half == longest).all())
        if is_whole or math.prod(2 * half + 1) >= 1.5 * wanted:
            break
        radius *= 1.15
    lags = np.indices(tuple(2 * half + 1)).reshape(3, -1).T - half
    distances = np.linalg.norm(lags @ around.metric, axis=1)
    inside = np.flatnonzero((distances > 0) & (distances <= (around.reach if is_whole else radius)))
    inside = np.random.default_rng(0).permutation(inside)  # so that ties favour no direction
    order = inside[np.argsort(distances[inside], kind="stable")]
    return lags[order], distances[order], is_whole


def _find(finder: _Finder, span: tuple[int, int]) -> Ints:
    found = (finder.by_template if finder.is_dense(span[0]) else finder.by_tree)(np.arange(*span))
    if finder.around.fewest > 1:
        found[(found < finder.size).sum(axis=1) < finder.around.fewest] = finder.size
    return found


def earlier_neighbours(
    cells: Ints, fixed: int, shape: tuple[int, ...], around: Neighbourhood, job: Job, known: Ints | None = None
) -> Ints:
    """For each node after the `fixed` ones, its neighbours, nearest first. Unused places hold the number of nodes.

    `known` is how many of the first nodes each node chooses from. Otherwise that is all those before it.
    """
    finder = _Finder(cells, fixed, shape, around, np.arange(len(cells), dtype=np.int32) if known is None else known)
    spans, start = [], fixed
    while start < len(cells):
        length = max(start // 3, 4 * around.most)
        end = min(len(cells), start + (min(length, _TASK_NODES) if finder.is_dense(start) else length))
        spans.append((start, end))
        start = end
    found = np.empty((len(cells) - fixed, around.most), dtype=np.int32)
    for part, (start, end) in zip(job.map(_find, finder, spans), spans):
        found[start - fixed : end - fixed] = part
    return found
