"""Sibson's weights: the areas that a new point's Voronoi cell takes from the cells of the wells.

A target changes the Delaunay triangles whose circumcircles hold it. The area taken from a well is a polygon of their
circumcentres and of the corners of the new cell, and its shoelace sum splits into one term for each edge of each such
triangle. An edge between two such triangles is split at its own midpoint, which lies on the same bisector. So nothing
is divided by zero for a target on an edge, and co-circular wells need no special case.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay

from ...arrays import Floats, Ints
from ...execution import Job
from ..influence import PAIRS, Discs
from .rim import cross

_FLAT = 1e-13  # twice a triangle's area over its longest side squared; such slivers line a straight stretch of hull


def _circumcentre(a: Floats, b: Floats) -> Floats:
    """Of the triangle with corners 0, a and b."""
    return 0.5j * (a * (b.real**2 + b.imag**2) - b * (a.real**2 + a.imag**2)) / cross(a, b)


def _plane(points: Floats) -> Floats:
    return np.column_stack([points.real, points.imag])


class Triangles:
    """The Delaunay triangles of complex points, anticlockwise, with (3, t) corners."""

    def __init__(self, points: Floats, job: Job) -> None:
        mesh = Delaunay(_plane(points))
        job.check()
        corners, across = mesh.simplices.T, mesh.neighbors.T
        self._adjacent = mesh.vertex_neighbor_vertices
        a, b = points[corners[1]] - points[corners[0]], points[corners[2]] - points[corners[0]]
        kept = cross(a, b) > _FLAT * np.maximum(np.abs(a), np.abs(b)) ** 2
        numbers = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        self._points, self._corners = points, corners[:, kept]
        self._beyond = numbers[across[[2, 0, 1]][:, kept]]  # the triangle beyond the edge from each corner to the next
        self._to_centre = _circumcentre(a[kept], b[kept])  # from the first corner, which keeps its digits in a sliver
        self._discs = Discs(_plane(points[self._corners[0]] + self._to_centre), np.abs(self._to_centre))

    def interpolate(self, targets: Floats, values: Floats) -> Floats:
        """At targets that are strictly inside the hull, and at no well: Σ Aᵢ·zᵢ / Σ Aᵢ over the areas taken.

        The areas are (3, pairs): a corner, and a pair of a target and a triangle that it changes.
        """
        estimate = np.full(len(targets), np.nan)
        for rows, triangles in self._discs.patches(_plane(targets), PAIRS // 2):
            target, wells, areas = self._taken(targets[rows], triangles)
            total = np.bincount(target, areas.sum(axis=0), len(rows))
            weighted = np.bincount(target, np.einsum("cp,cp->p", areas, values[wells]), len(rows))
            estimate[rows] = weighted / np.where(total > 0, total, np.nan)
        return estimate

    def _taken(self, targets: Floats, triangles: Ints) -> tuple[Ints, Ints, Floats]:
        """For each pair of a target and a triangle that it changes: the target, the corners, and twice their areas."""
        first, to_centre = self._points[self._corners[0, triangles]], self._to_centre[triangles]
        x, y = targets.real[:, None] - first.real, targets.imag[:, None] - first.imag
        changes = np.zeros((len(targets), len(triangles) + 1), dtype=bool)  # the last is for any other triangle
        changes[:, :-1] = x * (x - 2 * to_centre.real) < y * (2 * to_centre.imag - y)
        beyond = self._beyond[:, triangles]
        place = np.searchsorted(triangles, beyond)
        place[triangles.take(place, mode="clip") != beyond] = len(triangles)
        target, column = np.divmod(np.flatnonzero(changes), changes.shape[1])
        wells = self._corners[:, triangles].take(column, axis=1)
        start = self._points[wells] - targets[target]
        end, centre = start[[1, 2, 0]], start[0] + to_centre[column]
        split = (start + end) / 2
        outer = ~changes[target, place.take(column, axis=1)]
        split[outer] = _circumcentre(start[outer], end[outer])
        # About the midpoint of the target and a well, the side that closes the well's polygon adds nothing.
        return target, wells, cross(split - split[[2, 0, 1]], centre - start / 2)

    def independent_sets(self, job: Job) -> Ints:
        """A small number for each point, which none of its neighbours shares."""
        starts, adjacent = (array.tolist() for array in self._adjacent)
        colours = [-1] * len(self._points)
        for point in range(len(colours)):
            if not point % 20_000:
                job.check()
            taken = {colours[other] for other in adjacent[starts[point] : starts[point + 1]]}
            colours[point] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
        return np.array(colours)
