"""A line on the map, measured along its length."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import LineString, Point

from ..arrays import Floats
from .cover import parts_of

_STATIONS = (200, 4000)
_SMEAR, _LONGEST_SMEAR = 1.5, 5.0  # cells: how far from a fault a grid smears its step, and how far along the line


class Crossing(NamedTuple):
    """Where a line meets a fault: one distance, or two for the sides of a fault polygon."""

    start: float
    end: float
    name: str = ""


class Transect:
    """`bends` has the distance of each of the (n, 2) `vertices` from the first."""

    def __init__(self, vertices: Floats) -> None:
        self.vertices = vertices[np.r_[True, np.diff(vertices, axis=0).any(axis=1)]]
        self.bends = np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(self.vertices, axis=0), axis=1))]
        self.length = float(self.bends[-1])

    def at(self, along: Floats) -> Floats:
        return np.column_stack([np.interp(along, self.bends, axis) for axis in self.vertices.T])

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """How far along the line each of (n, 2) points is, and how far from it. Beyond an end that is infinite.

        >>> Transect(np.array([[0.0, 0], [10, 0], [10, 10]])).project(np.array([[4.0, 3], [12, 5], [-1, 0]]))
        (array([ 4., 15.,  0.]), array([ 3.,  2., inf]))
        """
        along, offset = np.zeros(len(points)), np.full(len(points), np.inf)
        is_beyond = np.zeros(len(points), dtype=bool)
        for first, last, start, end in zip(self.vertices, self.vertices[1:], self.bends, self.bends[1:]):
            way = (last - first) / (end - start)
            free = (points - first) @ way
            held = np.clip(free, 0, end - start)
            gap = np.linalg.norm(points - first - held[:, None] * way, axis=1)
            near = gap < offset
            along[near], offset[near] = start + held[near], gap[near]
            is_beyond[near] = ((np.abs(free - held) > 1e-6 * self.length) & np.isin(start + held, self.bends[[0, -1]]))[
                near
            ]
        return along, np.where(is_beyond, np.inf, offset)

    def crossings(self, faults: Sequence[tuple[str, Any]]) -> list[Crossing]:
        """With named lines and polygons, in order. Leg by leg, since the line may pass a place twice."""
        found = {}
        for first, last, start in zip(self.vertices, self.vertices[1:], self.bends):
            leg = LineString([first, last])
            for name, shape in faults:
                for part in parts_of(leg.intersection(shape)):
                    ends = [start + leg.project(Point(place[:2])) for place in part.coords]
                    found[round(min(ends) / self.length, 9)] = Crossing(min(ends), max(ends), name)
        return sorted(found.values())

    def stations(self, cell: float, crossings: Sequence[Crossing]) -> Floats:
        """Distances half a cell apart, and one just on either side of each fault."""
        even = np.linspace(0, self.length, int(np.clip(round(2 * self.length / cell), *_STATIONS)) + 1)
        hair, sharp = 1e-6 * self.length, np.array([item.start for item in crossings if item.start == item.end])
        even = even[np.abs(even[:, None] - sharp).min(axis=1, initial=np.inf) > hair]
        return np.unique(np.clip(np.r_[even, sharp - hair, sharp + hair], 0, self.length))

    def sharpened(self, along: Floats, values: Floats, faults: Any, cuts: Sequence[float], cell: float) -> Floats:
        """A grid spreads a fault's step over a cell or two. There, each side's own slope is carried on to the fault."""
        values, blocks = values.copy(), np.searchsorted(cuts, along)
        is_smeared = np.abs(along[:, None] - np.array(cuts)).min(axis=1, initial=np.inf) < _LONGEST_SMEAR * cell
        is_smeared[is_smeared] = [faults.distance(Point(xy)) < _SMEAR * cell for xy in self.at(along[is_smeared])]
        is_sound = ~is_smeared & np.isfinite(values)
        for index in np.flatnonzero(is_smeared & np.isfinite(values)):
            own = np.flatnonzero(is_sound & (blocks == blocks[index]))
            gaps = np.abs(along[own] - along[index])
            if len(own) > 1 and gaps.min() <= (_LONGEST_SMEAR + 1) * cell:
                near = own[gaps <= max(gaps.min() + cell, np.partition(gaps, 1)[1])]
                values[index] = np.polyfit(along[near] - along[index], values[near], 1)[1]
        return values
