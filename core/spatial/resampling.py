"""Samples along lines, however densely the lines were drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ..arrays import Floats, Ints
from .grid import round_size

_OF_GAP = 0.5  # the longest step, as a share of the mean gap between lines
_STEPS_ACROSS = (100, 2000)  # the fewest and the most, over the extent of all lines
_MOST_STEPS = 200_000
_STRAY = 0.1  # of a step: how far a level line may lie from the chords between its samples
_LEAST_EDGES = 4  # of a ring


def _along(path: Floats, dim: int) -> Floats:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(path[:, :dim], axis=0), axis=1)))


def step_along(paths: Sequence[Floats], dim: int) -> float:
    """A round spacing of samples that is close beside the gaps between (n, 3) paths, so that they act as lines."""
    lengths = np.array([_along(path, dim)[-1] for path in paths])
    if not lengths.any():
        return 1.0
    area = LineString(np.vstack(paths)[:, :2]).convex_hull.area
    across = float(np.linalg.norm(np.ptp(np.vstack(paths)[:, :dim], axis=0)))
    step = min(_OF_GAP * area / lengths.sum() or np.inf, across / _STEPS_ACROSS[0])
    return round_size(max(step, across / _STEPS_ACROSS[1], lengths.sum() / _MOST_STEPS))


def resampled(path: Floats, step: float, dim: int, keep_vertices: bool) -> Floats:
    """Points of an (n, 3) path, no more than `step` apart in its first `dim` axes. A ring's start comes once.

    Unless `keep_vertices`, only those stay that give the path its shape. No Z is made up beside a missing one.
    """
    along = _along(path, dim)
    if not along[-1]:
        return path[:1]
    is_ring, knots = np.array_equal(path[0], path[-1], equal_nan=True), np.unique(along)
    if not keep_vertices:  # GEOS carries the third coordinate through
        line = LineString(np.column_stack([path[:, :2], along])).simplify(_STRAY * step, preserve_topology=False)
        knots = np.unique([0.0, along[-1], *(vertex[2] for vertex in line.coords)])
    step = min(step, along[-1] / _LEAST_EDGES) if is_ring else step
    at = np.append(0, np.cumsum(np.ceil(np.diff(knots) / step - 1e-6).clip(1)))
    places = np.interp(np.arange(at[-1] + 1 - is_ring), at, knots)
    return np.column_stack([np.interp(places, along, axis) for axis in path.T])


def joined(paths: Sequence[Floats], within: float) -> Ints:
    """A code for each path, shared by pieces that continue one another, as CAD files and map sheets leave them."""
    ends = np.array([path[end, :2] for path in paths for end in (0, -1)])
    outward = ends - [path[end % len(path), :2] for path in paths for end in (1, -2)]
    own, (gaps, two) = np.arange(len(ends)), cKDTree(ends).query(ends, 2)
    gap, nearest = gaps[:, 1], np.where(two[:, 0] == own, two[:, 1], two[:, 0])
    sizes = np.linalg.norm(outward, axis=1)
    meets = (gap <= within) & ((outward * outward[nearest]).sum(axis=1) < -0.5 * sizes * sizes[nearest])
    graph = coo_matrix((np.ones(meets.sum()), (own[meets] // 2, nearest[meets] // 2)), shape=(len(paths),) * 2)
    return connected_components(graph, directed=False)[1]
