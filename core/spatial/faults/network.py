"""Joined faults, as straight segments: what lies on them, and what they hide."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import GeometryCollection, MultiLineString

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from .centre_lines import densified
from .joining import diagonal
from .trace import Trace, nearest_rows

_NUDGE = np.array([0.8191725, 0.5735473]) * 1e-9  # of the diagonal, in a direction that no fault is drawn in
_PAIRS = 1 << 18


class Network:
    """`first` and `last` are the (segments, 4) rows of each segment's ends, trace after trace."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces = tuple(traces)
        self.first = np.vstack([trace.table[:-1] for trace in traces])
        self.last = np.vstack([trace.table[1:] for trace in traces])
        self.owner = np.repeat(np.arange(len(traces)), [len(trace.table) - 1 for trace in traces])
        self.size = diagonal(np.vstack([self.first, self.last])[:, :2])
        self.widest = float(max(trace.half.max() for trace in traces))

    @property
    def lines(self) -> Any:
        """The faults as a shapely MultiLineString. Of a polygon it has the centre line."""
        return MultiLineString([trace.line for trace in self.traces])

    @property
    def gaps(self) -> Any:
        """Roughly the ground that the faults take up: a line for each, or a polygon if it has a width."""
        shapes = (trace.line.buffer(trace.half.mean(), 1) if trace.half.any() else trace.line for trace in self.traces)
        return GeometryCollection([shape.simplify(2e-4 * self.size) for shape in shapes])

    def nudged(self, points: Floats) -> Floats:
        """The points, moved by a hair, so that one exactly on a fault is on one side of it."""
        return points + self.size * _NUDGE

    @cached_property
    def _marks(self) -> tuple[Any, Ints, float]:
        """A tree of points along the faults, the segment of each, and how far apart they are at most."""
        step = sum(trace.length for trace in self.traces) / (4 * len(self.first))
        marks = [densified(np.array([a, b]), step) for a, b in zip(self.first[:, :2], self.last[:, :2])]
        return cKDTree(np.vstack(marks)), np.repeat(np.arange(len(marks)), list(map(len, marks))), step

    def distances(self, points: Floats) -> Floats:
        """About how far each point is from the nearest fault."""
        return self._marks[0].query(points)[0]

    def within(self, points: Floats, margin: float = 0.0) -> tuple[Ints, Ints, Floats]:
        """Which points lie in a fault's gap or within `margin` of it, that fault's number, and its nearest row."""
        tree, segment_of, step = self._marks
        reach = self.widest + margin + step
        close = np.flatnonzero(np.isfinite(tree.query(points, distance_upper_bound=reach)[0]))
        segments = segment_of[tree.query(points[close], min(8, tree.n))[1]]
        rows, gaps, best = nearest_rows(self.first[segments], self.last[segments], points[close])
        is_in = gaps <= rows[:, 2] + margin
        return close[is_in], self.owner[segments[is_in, best[is_in]]], rows[is_in]

    def hidden(self, wells: Floats, targets: Floats) -> Bools:
        """Whether a fault lies between each of (n, 2) wells and each of (m, 2) targets, which should be close together.

        What a segment hides from a well is where three linear functions are all positive. Few of these shadows reach
        the targets' box.
        """
        centre = targets.mean(axis=0)
        wells, targets = self.nudged(wells - centre), self.nudged(targets - centre)
        first, last = self.first[:, :2] - centre, self.last[:, :2] - centre
        half, found = np.abs(targets).max(axis=0), np.zeros((len(wells), len(targets)), dtype=bool)
        places, step = np.vstack([targets.T, np.ones(len(targets))]), max(1, _PAIRS // len(first))
        for start in range(0, len(wells), step):
            checkpoint()
            some = wells[start : start + step]
            # A shadow reaches the box only if its segment comes near the line from the well to the centre.
            lengths = np.linalg.norm(some, axis=1, keepdims=True)
            across = some[:, ::-1] * [1, -1] / np.maximum(lengths, 1e-300)
            a, b, radius = across @ first.T, across @ last.T, np.linalg.norm(half) + 1e-8 * self.size
            well, segment = np.nonzero((np.minimum(a, b) <= radius) & (np.maximum(a, b) >= -radius))
            w, a, b = some[well], first[segment], last[segment]
            planes = np.stack([_left_of(w, a), -_left_of(w, b), -_left_of(a, b)])
            planes *= -np.sign((planes[2, :, :2] * w).sum(axis=1) + planes[2, :, 2])[:, None]
            reach = np.abs(planes[..., :2]) @ half
            covers = (planes[..., 2] > reach).all(axis=0)
            found[start + well[covers]] = True
            partly = np.flatnonzero((planes[..., 2] > -reach).all(axis=0) & ~np.isin(well, well[covers]))
            for part in np.array_split(partly, 1 + len(partly) * len(targets) // _PAIRS) if len(partly) else ():
                whose, starts = np.unique(well[part], return_index=True)
                shaded = ((planes[:, part] @ places) >= 0).all(axis=0)
                found[start + whose] |= np.logical_or.reduceat(shaded, starts, axis=0)
        return found


def _left_of(a: Floats, b: Floats) -> Floats:
    """The (k, 3) coefficients of x, y and 1 of functions that are positive on the left of the lines from a to b."""
    return np.column_stack([a[:, 1] - b[:, 1], b[:, 0] - a[:, 0], a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]])
