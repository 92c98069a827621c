"""Which fractures meet, where, and the clusters that they form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..spatial.grid import Grid
from .contacts import find_meetings, tolerance
from .discs import Discs
from .pairs import PairIndex
from .traces import Traces

_EDGES_HELD = 2_000_000
_THIN = 0.1  # of the longest side
AXIS_NAMES = ("west to east", "south to north", "top to bottom")


@dataclass(frozen=True, eq=False)
class Connectivity:
    """For each fracture, its cluster (1 is the largest) and how many others it meets. `per_cell` is flat."""

    clusters: Ints
    degrees: Ints
    per_cell: Ints

    @property
    def intersections(self) -> int:
        return int(self.degrees.sum()) // 2

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.clusters)[1:]

    @property
    def largest_share(self) -> float:
        return float((self.clusters == 1).mean())


def _meet(shared: tuple[Discs, PairIndex, Grid], batch: Ints) -> tuple[Ints, tuple[Ints, Ints]]:
    discs, index, grid = shared
    pairs, points = discs.intersections(index.pairs(batch))
    cells = grid.locate(points)
    return pairs, np.unique(cells[cells >= 0], return_counts=True)


def connect(discs: Discs, grid: Grid, job: Job) -> Connectivity:
    """Find every intersection. They are counted as they come, so memory does not grow with their number."""
    index = PairIndex(discs.centres, discs.radii)
    degrees, per_cell = np.zeros(len(discs), dtype=np.int64), np.zeros(grid.cells, dtype=np.int64)
    labels = np.arange(len(discs))
    held: list[Ints] = []
    remedy = "Check that the lengths are in the unit of the CRS, or use fewer or shorter fractures."
    batches = index.batches(job, limits.MAX_FRACTURE_PAIRS, remedy)
    for done, (pairs, (cells, counts)) in enumerate(job.map(_meet, (discs, index, grid), batches), 1):
        per_cell[cells] += counts
        held.append(pairs)
        if done == len(batches) or sum(part.shape[1] for part in held) > _EDGES_HELD:
            edges, held = np.hstack(held), []
            degrees += np.bincount(edges.ravel(), minlength=len(discs))
            labels = linked(labels[edges].T, len(discs))[labels]
    return Connectivity(_by_size(labels, discs.radii), degrees, per_cell)


def linked(links: Ints, count: int) -> Ints:
    """The group, from 0, of each of `count` things that these (n, 2) pairs join."""
    graph = sparse.coo_matrix((np.ones(len(links), dtype=bool), tuple(links.T)), (count, count))
    return connected_components(graph, directed=False)[1]


def _by_size(labels: Ints, radii: Floats) -> Ints:
    return np.argsort(np.lexsort((-np.bincount(labels, radii), -np.bincount(labels))))[labels] + 1


@dataclass(frozen=True, eq=False)
class Lines:
    """Fractures as lines on a map. `fractures` numbers the one that each trace is a part of, rising from 0."""

    traces: Traces
    fractures: Ints

    @property
    def radii(self) -> Floats:
        return np.bincount(self.fractures, self.traces.lengths) / 2

    def boxes(self) -> tuple[Floats, Floats]:
        segments, starts = self.traces.segments, self.traces.ends[0, np.unique(self.fractures, return_index=True)[1]]
        return np.minimum.reduceat(segments.min(axis=1), starts), np.maximum.reduceat(segments.max(axis=1), starts)

    def connect(self, snap: float, grid: Grid, job: Job) -> Connectivity:
        """Two fractures that meet more than once have one intersection, at one of those places."""
        contacts, count = find_meetings(self.traces, tolerance(self.traces, snap), job).contacts, len(self.radii)
        pairs = np.sort(self.fractures[self.traces.owners[contacts.segments]], axis=1)
        rows = np.unique(pairs[:, 0] * np.int64(count) + pairs[:, 1], return_index=True)[1]
        rows = rows[pairs[rows, 0] != pairs[rows, 1]]
        cells = grid.locate(self.traces.at(contacts.segments[rows, 1], contacts.shares[rows, 1]))
        degrees = np.bincount(pairs[rows].ravel(), minlength=count)
        per_cell = np.bincount(cells[cells >= 0], minlength=grid.cells)
        return Connectivity(_by_size(linked(pairs[rows], count), self.radii), degrees, per_cell)


def slices(discs: Discs | Lines, box: Floats) -> Bools:
    """The axes along which a (2, dim) box is a mere slice, as across a section. Any fracture would span those."""
    sides = box[1] - box[0]
    return (sides <= _THIN * sides.max()) & (sides <= 4 * np.median(discs.radii))


def spanning(discs: Discs | Lines, clusters: Ints, box: Floats) -> dict[int, Ints]:
    """For each axis of a box but its `slices`, the clusters that reach both faces."""
    low, high = box
    starts, ends = (corner[:, : len(low)] for corner in discs.boxes())
    slack = 1e-9 * max(float((high - low).max()), 1.0)
    inside = ((starts <= high + slack) & (ends >= low - slack)).all(axis=1)
    return {
        axis: np.intersect1d(
            clusters[inside & (starts[:, axis] <= low[axis] + slack)],
            clusters[inside & (ends[:, axis] >= high[axis] - slack)],
        )
        for axis in np.flatnonzero(~slices(discs, box)).tolist()
    }
