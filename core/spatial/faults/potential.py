"""The surface that steps by a given throw across segments, and is smooth everywhere else: a double-layer potential.

With points as complex numbers, a segment a → b and a target w, let t = (w − a)/(b − a) and L = log(1 − 1/t). A throw
that runs from α at a to β at b adds Im[(α·(1 − t) + β·t)·L]/2π.

Away from the segments this is harmonic. So within a circle, the sum over far segments follows from a few points on it.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...execution import checkpoint

_RING, _FAR = 32, 2.5  # points on a circle, and radii to a far segment. The error is about _FAR ** (-_RING / 2).
_GROUP = 1024  # points in one circle
_PAIRS = 1 << 16
_ANGLES = 2 * math.pi * np.arange(_RING) / _RING


def _harmonics(w: Any) -> Floats:
    """The (_RING − 1, m) harmonic polynomials at complex points."""
    powers = np.cumprod(np.broadcast_to(w, (_RING // 2 - 1, len(w))), axis=0)
    return np.vstack([np.ones(len(w)), powers.real, powers.imag])


_FROM_RING = np.linalg.pinv(_harmonics(np.exp(1j * _ANGLES)))


def potentials(first: Floats, last: Floats, throws: Any, points: Floats) -> Floats:
    """The (k, m) surfaces at (m, 2) points, of segments from `first` to `last`, which are (s, 2).

    `throws` is (2·s, k), dense or sparse: the throws at the first ends, and then at the last ones.
    """
    found, count = np.empty((throws.shape[1], len(points))), len(first)

    def direct(segments: Ints, at: Floats) -> Floats:
        weights = throws[np.append(segments, segments + count)].T
        step = max(8, _PAIRS // max(1, len(segments)))
        parts = (_kernel(first[segments], last[segments], at[top : top + step]) for top in range(0, len(at), step))
        return np.hstack([weights @ part for part in parts])

    pending = [np.arange(len(points))] * bool(len(points))
    while pending:
        checkpoint()
        group = pending.pop()
        at = points[group]
        low, high = at.min(axis=0), at.max(axis=0)
        if len(group) > _GROUP:
            order = group[np.argpartition(at[:, (high - low).argmax()], len(group) // 2)]
            pending += [order[: len(group) // 2], order[len(group) // 2 :]]
            continue
        centre, radius, span = (low + high) / 2, float(np.linalg.norm(high - low)) / 2, last - first
        shares = np.clip(((centre - first) * span).sum(axis=1) / np.square(span).sum(axis=1), 0, 1)
        is_far = np.linalg.norm(first + shares[:, None] * span - centre, axis=1) > _FAR * radius
        is_far &= len(group) > 2 * _RING and radius > 0
        values = direct(np.flatnonzero(~is_far), at)
        if is_far.any():
            ring = centre + radius * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
            values += direct(np.flatnonzero(is_far), ring) @ _FROM_RING @ _harmonics((at - centre) @ [1, 1j] / radius)
        if len(group) == len(points):
            return values
        found[:, group] = values
    return found


def _kernel(first: Floats, last: Floats, points: Floats) -> Floats:
    """The (2·s, m) surfaces of a throw of 1 at one end of a segment and 0 at the other, with t = u + i·v."""
    span = last - first
    east, north = (span / np.square(span).sum(axis=1, keepdims=True)).T[:, :, None]
    x, y = points[:, 0] - first[:, :1], points[:, 1] - first[:, 1:]
    u, v = x * east + y * north, y * east - x * north
    square = v * v + 1e-300
    angle = np.arctan2(v, u * (u - 1) + square)
    at_last = u * angle + 0.5 * v * np.log((np.square(u - 1) + square) / (u * u + square))
    return np.vstack([angle - at_last, at_last]) / (2 * math.pi)
