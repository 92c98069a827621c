"""Two variables as one covariance, so that kriging's systems solve cokriging too.

A point has one more coordinate, its *kind*: the primary, the secondary, or (for a target only) their sum. The
secondary is rescaled to the primary's sill, which changes no estimate, and makes every sample's variance 1.
"""

from __future__ import annotations

import itertools

import numpy as np

from ...arrays import Bools, Floats
from ...variography.coregionalization import Coregionalization
from ...variography.model import Model
from ..kriging.covariance import Covariance, Support
from ..kriging.distances import squared_distance

PRIMARY, SECONDARY, SUM = range(3)
MIXES = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])  # of the two variables, in each kind


def of_kind(points: Floats, kind: int) -> Floats:
    return np.column_stack([points, np.full(len(points), float(kind))])


class JointCovariance(Covariance):
    """Placed points have each shape's own axes, then the map's, then the kind. The nugget counts wherever they meet.

    `sills` is (1 + shapes, kinds, kinds), and `factor` rescales the secondary.
    """

    def __init__(self, model: Coregionalization, coords: Floats) -> None:
        super().__init__(model.primary, coords)
        deviations = np.sqrt(model.sills.sum(axis=0).diagonal())
        self.factor = float(deviations[0] / deviations[1])
        self.sills = MIXES @ (model.sills / deviations / deviations[:, None]) @ MIXES.T
        self.nugget = max(float(np.linalg.eigvalsh(self.sills[0, :2, :2])[0]), 0.0)  # bounds the condition number
        self.is_compact = False
        self._parts = [Covariance(Model(0.0, (shape,)), coords) for shape in model.shapes]
        ends = [0, *itertools.accumulate(len(part.place(coords[:1])) for part in self._parts)]
        self._axes, self._map = [slice(*pair) for pair in zip(ends, ends[1:])], slice(ends[-1], -1)

    def place(self, points: Floats) -> Floats:
        """(m, dim + 1) points as (axes, m)."""
        return np.vstack([*(part.place(points[:, :-1]) for part in self._parts), points.T])

    def between(self, a: Floats, b: Floats, nugget: bool = True) -> Floats:
        pair = a[-1].astype(np.intp) * len(MIXES) + b[-1].astype(np.intp)
        total = self.sills[0].take(pair) * (squared_distance(a[self._map], b[self._map]) == 0)
        for part, axes, sills in zip(self._parts, self._axes, self.sills[1:]):
            total += sills.take(pair) * part.between(a[axes], b[axes])
        return total

    def roughens(self, lags: Floats, corners: Floats) -> Bools:
        is_near = np.square(lags[self._map]).sum(axis=0) <= np.square(corners).sum(axis=1).max()  # for the nugget
        for part, axes in zip(self._parts, self._axes):
            is_near |= part.roughens(lags[axes], corners)
        return is_near

    def to_chunks(self, samples: Floats, targets: Floats, width: int, support: Support, nugget: bool = True) -> Floats:
        """The targets are all of one kind, and the samples' kinds ascend."""
        nuggets, *weights = self.sills[:, samples[-1].astype(np.intp), int(targets[-1, 0])]
        sides = np.zeros((targets.shape[1] // width, samples.shape[1], width))
        for part, axes, sills in zip(self._parts, self._axes, weights):
            if len(used := np.flatnonzero(sills)):
                rows = slice(used[0], used[-1] + 1)
                table = part.to_chunks(samples[axes, rows], targets[axes], width, support, nugget=False)
                table *= sills[rows, None]
                sides[:, rows] += table
        if not nugget:
            return sides
        here, there = samples[self._map], targets[self._map]
        inside = (here >= there.min(axis=1, keepdims=True)) & (here <= there.max(axis=1, keepdims=True))
        close = np.flatnonzero(inside.all(axis=0))
        row, target = np.nonzero((here[:, close, None] == there[:, None]).all(axis=0))
        sides[target // width, close[row], target % width] += nuggets[close[row]]
        return sides
