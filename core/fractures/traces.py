"""Fracture traces: lines on a map, held as one array of straight segments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..execution import Job
from ..spatial.cover import crossings
from ..spatial.grid import Grid
from .orientations import wrapped


def strikes_of(steps: Floats) -> Floats:
    """The bearings of (n, 2) vectors, from 0 up to 180."""
    return wrapped(np.degrees(np.arctan2(*steps.T)), 180.0)


@dataclass(frozen=True, eq=False)
class Traces:
    """`segments` is (m, 2, 2), each with a start, an end and some length, in order along each trace.

    `owners` is the trace of each segment. It rises from 0, and skips no number.
    """

    segments: Floats
    owners: Ints

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Traces:
        """From (n, 2) vertices, of which each line has two that differ."""
        points, owners = np.vstack(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        kept = (owners[1:] == owners[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        return cls(np.stack([points[:-1][kept], points[1:][kept]], axis=1), owners[1:][kept])

    def __len__(self) -> int:
        return int(self.owners[-1]) + 1

    @cached_property
    def steps(self) -> Floats:
        return self.segments[:, 1] - self.segments[:, 0]

    @cached_property
    def sizes(self) -> Floats:
        """The length of each segment."""
        return np.hypot(*self.steps.T)

    @cached_property
    def before(self) -> Floats:
        """The length of all the segments ahead of each."""
        return np.append(0.0, np.cumsum(self.sizes)[:-1])

    @cached_property
    def ends(self) -> Ints:
        """(2, traces): the first and the last segment of each."""
        every = np.arange(len(self))
        return np.array([np.searchsorted(self.owners, every), np.searchsorted(self.owners, every, "right") - 1])

    @property
    def lengths(self) -> Floats:
        return np.bincount(self.owners, self.sizes)

    @property
    def strikes(self) -> Floats:
        """From tip to tip."""
        return strikes_of(self.segments[self.ends[1], 1] - self.segments[self.ends[0], 0])

    def at(self, segments: Ints, shares: Floats) -> Floats:
        return self.segments[segments, 0] + shares[:, None] * self.steps[segments]

    def pieces(self, first: tuple[Ints, Floats], last: tuple[Ints, Floats]) -> Traces:
        """The stretches from one place to another, each given as a segment and a share of it."""
        counts = last[0] - first[0] + 1
        owners = np.repeat(np.arange(len(counts)), counts)
        heads = np.cumsum(counts) - counts
        segments = self.segments[np.arange(len(owners)) + (first[0] - heads)[owners]]
        segments[heads, 0], segments[heads + counts - 1, 1] = self.at(*first), self.at(*last)
        kept = (segments[:, 0] != segments[:, 1]).any(axis=1)
        return Traces(segments[kept], owners[kept])

    def lines(self, rows: Ints | None = None) -> list[Floats]:
        return list(self.each_line(rows))

    def each_line(self, rows: Ints | None = None) -> Iterator[Floats]:
        """The (n, 2) vertices of each trace, or of these."""
        points = np.insert(self.segments[:, 1], self.ends[0], self.segments[self.ends[0], 0], axis=0)
        starts, stops = self.ends + np.arange(len(self)) + [[0], [2]]
        return (points[starts[row] : stops[row]] for row in (range(len(self)) if rows is None else rows))

    def length_per_cell(self, grid: Grid, job: Job) -> Floats:
        """The exact length in each of the (rows, cols) cells."""
        total = np.zeros(grid.cells)
        start, end = np.moveaxis((self.segments - [grid.x_min, grid.y_max]) / [grid.dx, -grid.dy], 1, 0)
        loads = np.cumsum(np.minimum(np.abs(end - start), [grid.cols, grid.rows]).sum(axis=1) + 2)
        for own in job.checked(np.split(np.arange(len(start)), np.flatnonzero(np.diff(loads // 200_000)) + 1)):
            every = np.arange(len(own))
            cuts = [(every, 0.0 * every), (every, 0.0 * every + 1)]
            cuts += [crossings(start[own, axis], end[own, axis], n) for axis, n in enumerate((grid.cols, grid.rows))]
            segment, share = (np.concatenate(column) for column in zip(*cuts))
            order = np.lexsort((share, segment))
            segment, share = own[segment[order]], share[order]
            cells = grid.locate(self.at(segment[1:], (share[1:] + share[:-1]) / 2))
            kept = (segment[1:] == segment[:-1]) & (cells >= 0)
            np.add.at(total, cells[kept], (np.diff(share) * self.sizes[segment[1:]])[kept])
        return total.reshape(grid.rows, grid.cols)
