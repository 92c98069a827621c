"""Fractures as discs. A trace on a map is an upright disc with its centre at z = 0, so one test serves both."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .orientations import Planes

_TOUCH = 1e-8  # of the two radii: fractures that end on each other meet, whatever the rounding
_PARALLEL = 1e-8  # the sine of the angle between two planes


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)


@dataclass(frozen=True, eq=False)
class Discs:
    centres: Floats
    normals: Floats
    radii: Floats

    @classmethod
    def of(cls, coords: Floats, planes: Planes, lengths: Floats) -> Discs:
        """Discs at (n, 3) points, or traces along the strike at (n, 2) points. A length is a diameter."""
        if coords.shape[1] == 2:
            coords = np.column_stack([coords, np.zeros(len(coords))])
            planes = Planes(planes.azimuth, np.full(len(planes), 90.0))
        return cls(coords, planes.poles, lengths / 2)

    def __len__(self) -> int:
        return len(self.radii)

    def boxes(self) -> tuple[Floats, Floats]:
        """The lowest and the highest corner of the box around each disc."""
        reach = self.radii[:, None] * np.sqrt(np.maximum(1 - np.square(self.normals), 0))
        return self.centres - reach, self.centres + reach

    def intersections(self, pairs: Ints) -> tuple[Ints, Floats]:
        """Those of the (2, n) pairs that meet, and the middle of what each of them shares.

        Two planes meet in a line, which cuts a chord from each disc. The discs meet if the chords overlap.
        """
        offset = self.centres[pairs[1]] - self.centres[pairs[0]]
        normal, other = self.normals[pairs[0]], self.normals[pairs[1]]
        line = np.cross(normal, other)
        sine = np.sqrt(_dot(line, line))
        heights, radii = np.array([_dot(other, offset), _dot(normal, offset)]), self.radii[pairs]
        slack = _TOUCH * radii.sum(axis=0)
        is_parallel = sine < _PARALLEL
        cut = (np.abs(heights) <= (radii + slack) * sine + slack * is_parallel).all(axis=0)
        pairs, heights, radii = pairs[:, cut], heights[:, cut], radii[:, cut]
        offset, normal, line, sine, slack, is_parallel = (
            values[cut] for values in (offset, normal, line, sine, slack, is_parallel)
        )

        # Discs in one plane are compared along the line through their centres.
        line[is_parallel] = offset[is_parallel]
        line /= np.maximum(np.sqrt(_dot(line, line)), 1e-300)[:, None]
        to_line = heights / np.where(is_parallel, np.inf, sine)
        half = np.sqrt(np.maximum(np.square(radii) - np.square(to_line), 0))
        along = _dot(line, offset)
        start, end = np.maximum(-half[0], along - half[1]), np.minimum(half[0], along + half[1])
        points = self.centres[pairs[0]] + to_line[0, :, None] * np.cross(line, normal)
        points += ((start + end) / 2)[:, None] * line
        meet = start <= end + slack
        return pairs[:, meet], points[meet]


def trace_lines(coords: Floats, planes: Planes, lengths: Floats, across: int | None = None) -> Floats:
    """The (n, 2, dim) ends of each fracture's diameter along its strike.

    On a vertical section, `across` is the axis at right angles to it, and the diameter lies in the section, at the
    apparent dip.
    """
    direction = planes.strikes
    if across is not None:
        cut = np.cross(planes.poles, np.eye(3)[across])
        size = np.linalg.norm(cut, axis=1, keepdims=True)
        direction = np.where(size > _PARALLEL, cut / np.maximum(size, _PARALLEL), direction)
    half = direction[:, : coords.shape[1]] * lengths[:, None] / 2
    return np.stack([coords - half, coords + half], axis=1)
