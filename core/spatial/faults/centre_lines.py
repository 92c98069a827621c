"""The centre lines of a fault polygon, which may branch and have holes.

Points along the outline are triangulated. The middles of the chords that cross the polygon lie on its axis. It is the
longest path through them, and then each path to the farthest that is left. The lines are its stretches between forks.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay, cKDTree

from ...arrays import Floats, Ints
from ...backports import contains_xy

_POINTS = (200, 20_000)  # along the outline
_BRANCH = 5.0  # half-widths at its root. A shorter one is a corner or a bulge.
_THIN = 0.12  # of the mean width over half the outline


def is_thin(polygon: Any) -> bool:
    """Whether a polygon is the gap of a fault, and not a block between faults."""
    return bool(4 * polygon.area < _THIN * polygon.length**2)


def centre_lines(polygon: Any, heights: Floats | None = None) -> list[Floats]:
    """A table for each line, as a `Trace` has it. `heights` are (n, 3) points along the outline, and give the throw."""
    origin = np.array(polygon.bounds[:2])
    step = float(np.clip(polygon.area / polygon.length, *(polygon.length / count for count in _POINTS[::-1])))
    rings = [np.asarray(ring.coords)[:, :2] - origin for ring in (polygon.exterior, *polygon.interiors)]
    outline = np.vstack([densified(ring, step)[:-1] for ring in rings])
    middles, graph = _axis(polygon, outline, origin)
    if not graph.nnz:
        return []
    edge = cKDTree(np.vstack([densified(ring, step / 8) for ring in rings]))
    radii, found = edge.query(middles)[0], []
    paths = _paths(graph, radii)
    forks = [path[0] for path in paths[1:]]
    for path in (piece for whole in paths for piece in _cut(whole, forks)):
        xy, half = middles[path], radii[path]
        for end in (path[-1], path[0]):
            xy, half = (part[::-1] for part in ((xy, half) if end in forks else _squared_off(xy, half)))
        xy = _smoothed(xy, step) + origin
        throw = np.zeros(len(xy)) if heights is None else _throws(xy, half, heights)
        found.append(np.column_stack([xy, half, throw]))
    return found


def densified(line: Floats, step: float) -> Floats:
    """The rows of a line, and more between them, at most `step` apart in plan."""
    counts = np.append(0, np.cumsum(np.maximum(np.ceil(np.hypot(*np.diff(line[:, :2], axis=0).T) / step), 1)))
    return np.column_stack([np.interp(np.arange(counts[-1] + 1), counts, column) for column in line.T])


def _axis(polygon: Any, outline: Floats, origin: Floats) -> tuple[Floats, Any]:
    """The middles of the inner chords, and the distances between those that share a triangle."""
    corners = Delaunay(outline).simplices.astype(np.int64)
    corners = np.sort(corners[contains_xy(polygon, *(outline[corners].mean(axis=1) + origin).T)], axis=1)
    keys = corners[:, [0, 0, 1]] * len(outline) + corners[:, [1, 2, 2]]
    chords, sides, uses = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    middles, sides = (outline[chords // len(outline)] + outline[chords % len(outline)]) / 2, sides.reshape(-1, 3)
    first, second = sides.ravel(), np.roll(sides, 1, axis=1).ravel()
    is_inner = (uses[first] == 2) & (uses[second] == 2)
    first, second = first[is_inner], second[is_inner]
    lengths = np.linalg.norm(middles[first] - middles[second], axis=1)
    return middles, sparse.csr_matrix((lengths, (first, second)), shape=(len(chords),) * 2)


def _paths(graph: Any, radii: Floats) -> list[Ints]:
    def farthest(sources: Ints) -> tuple[Ints, float]:
        lengths, before, _ = dijkstra(graph, False, sources, return_predecessors=True, min_only=True)
        path = [int(np.where(np.isfinite(lengths), lengths, -1).argmax())]
        while before[path[-1]] >= 0:
            path.append(before[path[-1]])
        return np.array(path[::-1]), float(lengths[path[0]])

    widest = np.where(graph.getnnz(axis=1) > 0, radii, -1).argmax()
    paths = [farthest(farthest(np.array([widest]))[0][-1:])[0]]
    while True:
        path, length = farthest(np.unique(np.concatenate(paths)))
        if length <= _BRANCH * max(radii[path].max(), np.median(radii[paths[0]])):
            return paths
        paths.append(path)


def _cut(path: Ints, forks: list[int]) -> list[Ints]:
    cuts = np.union1d([0, len(path) - 1], np.flatnonzero(np.isin(path, forks)))
    return [path[first : last + 1] for first, last in zip(cuts, cuts[1:])]


def _squared_off(xy: Floats, half: Floats) -> tuple[Floats, Floats]:
    """At a blunt end the axis veers into a corner. Its last stretch is made to go straight on instead."""
    back = np.linalg.norm(xy - xy[-1], axis=1)
    veers = np.flatnonzero(half > 0.45 * back)
    last = veers[0] - 1
    if last < 2:
        return xy, half
    heading = xy[last] - xy[max(last - 8, 0)]
    heading /= np.linalg.norm(heading)
    reach = max(float((xy[-1] - xy[last]) @ heading), 0.0) + half[-1]
    return np.vstack([xy[: last + 1], xy[last] + reach * heading]), np.append(half[: last + 1], half[last])


def _smoothed(xy: Floats, step: float) -> Floats:
    """Without the zigzag of the chords. No vertex moves far, and the ends stay."""
    moves = ndimage.uniform_filter1d(xy, 5, axis=0, mode="nearest") - xy
    moves[:3] = moves[-3:] = 0.0
    return xy + moves * (step / 4 / np.maximum(np.linalg.norm(moves, axis=1, keepdims=True), step / 4))


def _throws(xy: Floats, half: Floats, heights: Floats) -> Floats:
    """The outline's Z on the left less that on the right."""
    tangents = np.gradient(xy, axis=0)
    right = tangents[:, ::-1] * [1, -1] * (half / np.maximum(np.linalg.norm(tangents, axis=1), 1e-300))[:, None]
    tree = cKDTree(heights[:, :2])
    throws = heights[tree.query(xy - right)[1], 2] - heights[tree.query(xy + right)[1], 2]
    return ndimage.median_filter(throws, 9, mode="nearest")  # where a branch leaves, one side has no outline
