"""The secondary variable: samples at places of their own, or a raster."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ...spatial.neighbours import apply_matrix
from ...spatial.samples import Samples

_ASKED = 100_000  # places between checks for a cancel


@dataclass(frozen=True, eq=False)
class Everywhere:
    """A secondary that is known nearly everywhere. `at` gives it at (m, 2) points, and NaN where it has no value.

    `survey` is a spread of its values, to fit its variogram to.
    """

    at: Callable[[Floats], Floats]
    survey: Samples


@dataclass(frozen=True, eq=False)
class Secondary:
    """Samples that share a place with a well have exactly its coordinates. Those of a `raster` are all at wells."""

    samples: Samples
    raster: Everywhere | None = None

    def shared_with(self, primary: Samples) -> tuple[Ints, Ints]:
        """The rows of the primary and of the secondary that are at the same places."""
        gaps, nearest = nearest_of(self.samples.coords, primary.coords)
        return np.flatnonzero(gaps == 0), nearest[gaps == 0]


def nearest_of(coords: Floats, places: Floats) -> tuple[Floats, Ints]:
    """The distance from each place to the nearest of the points, and its row."""
    checkpoint()
    tree, found = cKDTree(coords, balanced_tree=False), []
    for part in np.array_split(places, 1 + len(places) // _ASKED):
        checkpoint()
        found.append(tree.query(part))
    gaps, rows = map(np.concatenate, zip(*found))
    return gaps, rows


class Closest:
    """Picks, among many points, those that say most about a few places. A `metric` M makes distances `|lag @ M|`."""

    def __init__(self, coords: Floats, metric: Floats | None = None) -> None:
        self._metric = np.eye(coords.shape[1]) if metric is None else metric
        checkpoint()
        self._tree = cKDTree(apply_matrix(coords, self._metric), balanced_tree=False)

    def to(self, places: Floats, most: int) -> Ints:
        """At most so many rows, ascending: the nearest to each place, then the second nearest, and so on."""
        if self._tree.n <= most:
            return np.arange(self._tree.n)
        depth = min(most, 4 + 4 * most // len(places))
        found = self._tree.query(apply_matrix(places, self._metric), depth)[1].reshape(len(places), -1).T.ravel()
        return np.sort(found[np.sort(np.unique(found, return_index=True)[1])[:most]])
