"""A spatial index of spheres of any mix of sizes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Floats, Ints
from ..execution import Job, checkpoint

_CLASSES_PER_DOUBLING = 2
_MOST_CLASSES = 24
_PAIRS_PER_BATCH = 200_000
_PROBE_EVERY = 64
_MARGIN = 1 + 1e-7


class PairIndex:
    """A tree for each class of radius, so that one long fracture does not widen the search of all the short ones."""

    def __init__(self, centres: Floats, radii: Floats) -> None:
        self._centres, self._radii = centres, radii
        steps = np.minimum(_CLASSES_PER_DOUBLING * np.log2(radii.max() / radii), _MOST_CLASSES - 1).astype(int)
        self._class = np.unique(steps, return_inverse=True)[1]  # 0 holds the largest
        self._members = [np.flatnonzero(self._class == size) for size in range(self._class.max() + 1)]
        self._trees = [cKDTree(centres[members], balanced_tree=False) for members in self._members]
        self._reach = [_MARGIN * float(radii[members].max()) for members in self._members]

    def batches(self, job: Job, limit: int, remedy: str) -> list[Ints]:
        """Neighbours of one class, in groups with a like number of pairs. Too many pairs are refused."""
        ordered = [members[tree.indices] for members, tree in zip(self._members, self._trees)]
        loads = []
        total = 0.0
        for size, members in enumerate(ordered):
            loads.append(self._load(size, members[::_PROBE_EVERY], limit, job).repeat(_PROBE_EVERY)[: len(members)])
            total += float(loads[-1].sum())
        limits.require_within(total, limit, "tests of one fracture against another", remedy)
        return [
            batch
            for members, load in zip(ordered, loads)
            for batch in np.split(members, np.flatnonzero(np.diff(np.cumsum(load + 4) // _PAIRS_PER_BATCH)) + 1)
        ]

    def _load(self, size: int, probes: Ints, limit: int, job: Job) -> Ints:
        """How many fractures of this class, or a smaller, the search from each probe finds."""
        load = np.zeros(len(probes), dtype=np.int64)
        for start in range(0, len(probes), 64):
            job.check()
            centres = self._centres[probes[start : start + 64]]
            for tree, reach in zip(self._trees[size:], self._reach[size:]):
                load[start : start + 64] += tree.query_ball_point(
                    centres, self._reach[size] + reach, return_length=True
                )
            if load.sum() * _PROBE_EVERY > 2 * limit:  # counting on would itself take long
                load[start + 64 :] = load[: start + 64].mean()
                break
        return load

    def pairs(self, batch: Ints) -> Ints:
        """(2, n) pairs whose spheres overlap. Over all the batches, each pair comes once."""
        size, own = int(self._class[batch[0]]), cKDTree(self._centres[batch])
        found = []
        for other in range(size, len(self._trees)):
            checkpoint()
            reach = self._reach[size] + self._reach[other]
            near = own.sparse_distance_matrix(self._trees[other], reach, output_type="ndarray")
            first, second = batch[near["i"]], self._members[other][near["j"]]
            kept = near["v"] <= _MARGIN * (self._radii[first] + self._radii[second])
            if other == size:
                kept &= first < second
            found.append(np.array([first[kept], second[kept]]))
        return np.hstack(found)
