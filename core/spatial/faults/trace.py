"""One fault as a line on the map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import LineString

from ...arrays import Floats, Ints


class End(Enum):
    FREE = "free"  # a tip, where the throw dies out
    JOINED = "joined"  # it lies on another fault
    OPEN = "open"  # the fault goes on beyond the map


class Given(Enum):
    """What is known of the throw."""

    NOTHING = "estimated"
    LARGEST = "largest"
    PROFILE = "profile"


def nearest_rows(first: Floats, last: Floats, points: Floats) -> tuple[Floats, Floats, Ints]:
    """For each of (m, 2) points, among its k segments of (m, k, 4) ends: the nearest row, its gap and its segment."""
    span, lags = last - first, points[:, None] - first[..., :2]
    shares = np.clip((lags * span[..., :2]).sum(axis=2) / np.square(span[..., :2]).sum(axis=2), 0, 1)
    rows = first + shares[..., None] * span
    gaps = np.linalg.norm(points[:, None] - rows[..., :2], axis=2)
    best = np.arange(len(points)), gaps.argmin(axis=1)
    return rows[best], gaps[best], best[1]


@dataclass(frozen=True, eq=False)
class Trace:
    """`table` has a row for each vertex: x, y, half the width of the fault's gap, and the given throw or 0.

    A throw is the value on the left of the line less that on its right. It `is_signed` if that side is known.
    """

    name: str
    table: Floats
    given: Given = Given.NOTHING
    is_signed: bool = True
    ends: tuple[End, End] = (End.FREE, End.FREE)

    @classmethod
    def of(cls, name: str, xy: Floats, half: Floats | float = 0.0, throw: Floats | float = 0.0, **more: Any) -> Trace:
        table = np.column_stack([xy, np.broadcast_to(half, len(xy)), np.broadcast_to(throw, len(xy))])
        return cls(name, table, **more).with_table(table)

    def with_table(self, table: Floats) -> Trace:
        """This fault through other vertices, less any that repeat."""
        steps = np.hypot(*np.diff(table[:, :2], axis=0).T)
        return replace(self, table=table[np.append(True, steps > 1e-9 * steps.sum())])

    @property
    def xy(self) -> Floats:
        return self.table[:, :2]

    @property
    def half(self) -> Floats:
        return self.table[:, 2]

    @property
    def throw(self) -> Floats:
        return self.table[:, 3]

    @cached_property
    def along(self) -> Floats:
        """Each vertex's distance from the first, along the line."""
        return np.append(0.0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T)))

    @property
    def length(self) -> float:
        return float(self.along[-1])

    @cached_property
    def line(self) -> Any:
        return LineString(self.xy)

    @property
    def box(self) -> Floats:
        return np.append(self.xy.min(axis=0), self.xy.max(axis=0))

    def nearest(self, point: Floats) -> Floats:
        """The row of the line's nearest point."""
        return nearest_rows(self.table[None, :-1], self.table[None, 1:], point[None])[0][0]

    def rows_at(self, along: Floats) -> Floats:
        return np.column_stack([np.interp(along, self.along, column) for column in self.table.T])

    def turned(self) -> Trace:
        """The same fault, drawn from its other end."""
        return replace(self, table=self.table[::-1] * [1, 1, 1, -1], ends=self.ends[::-1])

    def heading(self) -> Floats:
        """The direction in which the line leaves its last vertex, over enough of it to be rid of a shaky hand."""
        before, last = self.rows_at(np.array([0.95, 1.0]) * self.length)[:, :2]
        return (last - before) / (np.linalg.norm(last - before) or 1.0)

    def resampled(self, pieces: int, tolerance: float, kept: Floats) -> Trace:
        """Vertices at the bends, at the distances `kept`, and enough between them to make about so many `pieces`."""
        bends = np.asarray(LineString(np.column_stack([self.xy, self.along])).simplify(tolerance).coords)[:, 2]
        fixed = np.unique(np.concatenate([bends, kept]))
        counts = np.append(0, np.cumsum(np.maximum(np.round(np.diff(fixed) * pieces / self.length), 1)))
        return self.with_table(self.rows_at(np.interp(np.arange(counts[-1] + 1), counts, fixed)))
