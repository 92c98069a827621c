"""Nearest neighbour: each place takes the value of its nearest well."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..execution import Job
from ..spatial.compact import compact_groups
from ..spatial.neighbours import Neighbours
from ..spatial.samples import Samples
from ..spatial.search import Search
from .barriers import BarrierSurface, evenly
from .interface import Prediction, Surface

_GROUP = 16_384  # samples that one task leaves out


@dataclass(frozen=True)
class NearestNeighbour:
    """Thiessen polygons. Between equally near wells the choice follows their coordinates, not their row order."""

    def fit(self, samples: Samples, job: Job) -> Surface:
        if samples.faults:
            return BarrierSurface(samples, samples.faults.network, Search(max_neighbors=1), evenly)
        return NearestSurface(samples)


class NearestSurface(Surface):
    tile = 128

    def __init__(self, samples: Samples) -> None:
        self._coords, self._values = samples.coords, np.append(samples.values, np.nan)
        self._neighbours = Neighbours(samples.coords, Search(max_neighbors=1))

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return Prediction(self._values[self._neighbours.find(targets)[0][:, 0]])

    def left_out(self, group: Ints) -> Floats:
        return self._values[self._neighbours.find(self._coords[group], group)[0][:, 0]]

    def leave_one_out(self, job: Job) -> Prediction:
        estimate, groups = np.empty(len(self._coords)), compact_groups(self._coords, _GROUP)
        for group, part in zip(groups, job.map(NearestSurface.left_out, self, groups)):
            estimate[group] = part
        return Prediction(estimate)
