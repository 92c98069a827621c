"""Finding the points that are one place."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..execution import Job

SAME_PLACE_M = 0.005


def places(coords: Floats, metres_per_unit: float, job: Job | None = None) -> Ints:
    """A number for each point, shared by points within 5 mm of each other, and counting up in the order of the rows.

    In data that span under 50 m the tolerance is a ten-thousandth of the span, so a unit square keeps its points.
    """
    tolerance, job = SAME_PLACE_M / metres_per_unit, job or Job()
    span = float(np.ptp(coords, axis=0).max())
    if span <= tolerance:
        return np.zeros(len(coords), dtype=np.int64)
    tolerance = min(tolerance, 1e-4 * span)
    # Near-copies go first, since a thousand of them would make half a million pairs.
    boxes = np.floor((coords - coords.min(axis=0)) / (tolerance / 8))
    copy_of = np.zeros(len(coords), dtype=np.int64)
    for axis in job.checked(boxes.T):
        copy_of = pd.factorize(copy_of * len(coords) + pd.factorize(axis)[0])[0]
    distinct = np.empty((copy_of.max() + 1, coords.shape[1]))
    distinct[copy_of] = coords
    job.check()
    tree = cKDTree(distinct, balanced_tree=False, compact_nodes=False)
    job.check()
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    job.check()
    if not len(pairs):
        return copy_of
    graph = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(distinct),) * 2)
    return pd.factorize(connected_components(graph, directed=False)[1][copy_of])[0]


def mean_by_place(values: Floats, place: Ints) -> Floats:
    """Means that are exact where a place's values are all the same."""
    first = values[np.unique(place, return_index=True)[1]]
    return first + np.bincount(place, values - first[place]) / np.bincount(place)


def mode_by_place(codes: Floats, place: Ints) -> Floats:
    """The most frequent code at each place; the lowest of those that tie."""
    pairs, counts = np.unique(np.column_stack([place, codes]), axis=0, return_counts=True)
    pairs = pairs[np.lexsort((pairs[:, 1], -counts, pairs[:, 0]))]
    return pairs[np.unique(pairs[:, 0], return_index=True)[1], 1]
