"""Splitting points into groups that lie close together."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Ints


def compact_groups(points: Floats, size: int) -> list[Ints]:
    """The indices of points, in groups of at most `size` that each cover a small patch."""
    groups, pending = [], [np.arange(len(points))] if len(points) else []
    while pending:
        group = pending.pop()
        if len(group) <= size:
            groups.append(group)
            continue
        along = max((points[group, axis] for axis in range(points.shape[1])), key=np.ptp)
        half = size * math.ceil(len(group) / size / 2)
        order = np.argpartition(along, half)
        pending += [group[order[half:]], group[order[:half]]]
    return groups
