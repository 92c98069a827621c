"""The nearest samples of targets that lie close together, as the cells of a map do.

A tree is asked once for each patch of targets. Each target then looks, by bisection, for a distance within which it
has just the wanted number of its patch's candidates. That takes a few passes over an array, and no sorting.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints

_PATCH = 64  # targets
_MOST_CANDIDATES = 255  # a count must fit a byte
_STEPS = 10
_MARGIN = np.float32(4e-6)  # above the rounding of a squared distance, in units of its patch's reach


@dataclass(frozen=True, eq=False)
class Selection:
    """Which of its patch's `candidates` (c, patches) each of `targets` (patches, 64) has `chosen` (c, patches, 64).

    A choice counts only where it `is_sure`. One that a tie or rounding could change is not.
    """

    targets: Ints
    candidates: Ints
    chosen: Bools
    is_sure: Bools

    def members(self, places: Ints) -> Ints:
        """The (m, k) choices at sure places of the flattened `targets`, in the order of the candidates."""
        chosen = self.chosen.reshape(len(self.chosen), -1).take(places, axis=1).T.copy()
        candidates = self.candidates.T.astype(np.int32, order="C").take(places // _PATCH, axis=0)
        return candidates.take(np.flatnonzero(chosen)).reshape(len(places), -1)

    def sums(self, keys: Ints) -> Ints:
        """Each target's sum of the 64-bit keys of its choices, from their quarters, which float32 adds exactly."""
        quarters = keys[self.candidates.T].astype("<u8", order="C")[..., None].view("<u2").astype(np.float32)
        sums = (quarters.transpose(0, 2, 1) @ self.chosen.astype(np.float32).transpose(1, 0, 2)).astype(np.int64)
        return (sums[:, 0] + (sums[:, 1] << 16) + (sums[:, 2] << 32) + (sums[:, 3] << 48)).view(np.uint64)


def select_nearest(tree: Any, rows: Ints, points: Floats, count: int, reach: float) -> Selection | None:
    """The `count` nearest within `reach`, as `rows` names them. None if the points are too few or too far apart."""
    if len(points) < 4 * _PATCH or count >= min(tree.n, _MOST_CANDIDATES):
        return None
    targets = _patches(points.T)
    offsets = points.T.take(targets, axis=1)
    centres = (offsets.min(axis=2) + offsets.max(axis=2)) / 2
    offsets -= centres[:, :, None]
    off_centre = np.sqrt(np.einsum("aps,aps->ps", offsets, offsets))
    typical = tree.query(centres.T, [count, count + 1])[0].mean(axis=1)
    radius = off_centre.max(axis=1)
    if np.median(typical) > reach or (2 * radius > 3 * typical).mean() > 0.5:
        return None
    needed = tree.query_ball_point(centres.T[::5], (typical + 1.7 * radius)[::5], return_length=True)
    width = min(max(int(np.sort(needed)[len(needed) * 3 // 4]), count) + 3, tree.n)
    if width > min(_MOST_CANDIDATES, 8 * count + 32):
        return None
    distance, found = tree.query(centres.T, width)
    found = np.take_along_axis(found, np.argsort(rows[found], axis=1), axis=1)
    unit = (distance[:, -1] + radius)[:, None]
    squared = _squared_distances((tree.data[found] - centres.T[:, None]) / unit[:, :, None], offsets / unit)
    limit, chosen, is_sure = _bisect(squared, typical[:, None] / unit, off_centre / unit, count)
    within = np.sqrt(limit + _MARGIN) * unit
    is_sure &= within < reach
    if width < tree.n:
        is_sure &= within + off_centre < distance[:, -1:]  # no sample beyond the candidates is as near
    return Selection(targets, np.ascontiguousarray(rows[found].T), chosen, is_sure)


def _patches(points: Floats) -> Ints:
    """The indices of (dim, m) points, cut into strips and those into patches. The last point fills what is left."""
    count, spans = points.shape[1], np.array([np.ptp(axis) for axis in points])
    short, long = np.argsort(spans)[-2:]
    patches = math.ceil(count / _PATCH)
    across = max(1, round(math.sqrt(patches * spans[short] / (spans[long] or 1.0))))
    strips = math.ceil(patches / across)
    order = np.argsort(points[long], kind="stable")
    order = np.append(order, np.full(strips * across * _PATCH - count, order[-1])).reshape(strips, -1)
    return np.take_along_axis(order, np.argsort(points[short][order], axis=1, kind="stable"), 1).reshape(-1, _PATCH)


def _squared_distances(samples: Floats, offsets: Floats) -> Floats:
    """|a|² − 2a·b + |b|² as (c, patches, 64) float32, from (patches, c, dim) a and (dim, patches, 64) b."""
    lengths = np.einsum("pca,pca->pc", samples, samples)[:, :, None]
    left = np.concatenate([-2 * samples, lengths, np.ones_like(lengths)], axis=2, dtype=np.float32)
    lengths = np.einsum("aps,aps->ps", offsets, offsets)[None]
    right = np.concatenate([offsets, np.ones_like(lengths), lengths], dtype=np.float32)
    squared = np.empty((samples.shape[1], *offsets.shape[1:]), dtype=np.float32)
    np.matmul(left, right.transpose(1, 0, 2), out=squared.transpose(1, 0, 2))
    return squared


def _bisect(squared: Floats, guess: Floats, doubt: Floats, count: int) -> tuple[Floats, Bools, Bools]:
    """A squared distance for each target, the candidates within it, and whether those are surely `count`."""
    inside = np.empty(squared.shape, dtype=bool)

    def surplus(limit: Floats) -> Floats:
        np.less(squared, limit, out=inside)
        return np.add.reduce(inside.view(np.uint8), axis=0, dtype=np.uint8) - np.float32(count)

    limit = np.broadcast_to(guess**2, doubt.shape).astype(np.float32, order="C")
    step = (guess * doubt).astype(np.float32)
    for _ in range(_STEPS):
        limit -= step * np.sign(surplus(limit))
        step *= np.float32(0.5)
    limit = np.maximum(limit, np.float32(0))
    is_sure = (surplus(limit - _MARGIN) == 0) & (surplus(limit + _MARGIN) == 0)
    return limit, inside, is_sure
