"""The polygons round a set of cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPolygon, Polygon

from ...arrays import Bools, Floats, Ints


def side_count(inside: Bools) -> int:
    return np.count_nonzero(inside[1:] != inside[:-1]) + np.count_nonzero(inside[:, 1:] != inside[:, :-1])


def traced(inside: Bools, place: Callable[[Ints, Ints], Floats]) -> Any:
    """The outline of the cells that are `inside`, none of which is on the array's border.

    It has a vertex on each link from a cell inside to one outside, where `place` puts it, given the flat indices of
    the two. With each strictly between its cells, no rings touch. Cells that share only a corner are apart.
    """
    flat, steps = inside.ravel(), np.array([1, inside.shape[1], -1, -inside.shape[1]])
    rim = np.flatnonzero(inside & ~ndimage.binary_erosion(inside))
    which, side = np.nonzero(~flat[rim[:, None] + steps])
    cell = rim[which]
    ahead = cell + steps[(side + 1) % 4]
    turn = np.where(flat[ahead], np.where(flat[ahead + steps[side]], -1, 0), 1)
    following = np.choose(turn + 1, [ahead + steps[side], ahead, cell])
    successors = np.searchsorted(4 * cell + side, 4 * following + (side + turn) % 4).tolist()
    points, parts = place(cell, cell + steps[side]), ndimage.label(inside)[0].ravel()[cell]
    rings: dict[int, list[Floats]] = {}
    for start in range(len(cell)):
        ring, link = [], start
        while successors[link] >= 0:
            ring.append(link)
            successors[link], link = -1, successors[link]
        if ring:  # a shell turns once to the right in all, and a hole once to the left
            own = rings.setdefault(parts[start], [])
            own.insert(0 if turn[ring].sum() > 0 else len(own), points[ring])
    return MultiPolygon([Polygon(shell, holes) for shell, *holes in rings.values()])
