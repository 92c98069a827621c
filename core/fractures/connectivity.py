"""Which fractures meet, where, and the clusters that they form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..spatial.grid import Grid
from .discs import Discs
from .pairs import PairIndex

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
    batches = index.batches(job)
    for done, (pairs, (cells, counts)) in enumerate(job.map(_meet, (discs, index, grid), batches), 1):
        per_cell[cells] += counts
        held.append(pairs)
        if done == len(batches) or sum(part.shape[1] for part in held) > _EDGES_HELD:
            edges, held = np.hstack(held), []
            degrees += np.bincount(edges.ravel(), minlength=len(discs))
            graph = sparse.coo_matrix((np.ones(edges.shape[1], dtype=bool), tuple(labels[edges])), (len(discs),) * 2)
            labels = connected_components(graph, directed=False)[1][labels]
    order = np.lexsort((-np.bincount(labels, discs.radii), -np.bincount(labels)))
    return Connectivity(np.argsort(order)[labels] + 1, degrees, per_cell)


def slices(discs: Discs, box: Floats) -> Bools:
    """The axes along which a (2, dim) box is a mere slice, as across a section. Any fracture would span those."""
    sides = box[1] - box[0]
    return (sides <= _THIN * sides.max()) & (sides <= 4 * np.median(discs.radii))


def spanning(discs: Discs, clusters: Ints, box: Floats) -> dict[int, Ints]:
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
