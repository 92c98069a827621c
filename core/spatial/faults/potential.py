"""The surface that steps by a given throw across segments, and is smooth everywhere else: a double-layer potential.

With points as complex numbers, a segment a → b and a target w, let t = (w − a)/(b − a) and L = log(1 − 1/t). A throw
that runs from α at a to β at b adds Im[(α·(1 − t) + β·t)·L]/2π.

Away from the segments this is harmonic. So within a circle, the sum over far segments follows from a few points on it.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats
from ...execution import checkpoint
from ..compact import compact_groups

_RING, _FAR = 28, 2.5  # points on a circle, and radii to a far segment. The error is about _FAR ** (-_RING / 2).
_GROUP = 512  # points in one circle
_PAIRS = 1 << 14
_ANGLES = 2 * math.pi * np.arange(_RING) / _RING


def _harmonics(w: Any) -> Floats:
    """The (_RING − 1, m) harmonic polynomials at complex points."""
    powers = np.cumprod(np.broadcast_to(w, (_RING // 2 - 1, len(w))), axis=0)
    return np.vstack([np.ones(len(w)), powers.real, powers.imag])


_FROM_RING = np.linalg.pinv(_harmonics(np.exp(1j * _ANGLES)))


class Circle:
    """The circle round (m, 2) points."""

    def __init__(self, points: Floats) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        self._points, self.centre, self.radius = points, (low + high) / 2, float(np.linalg.norm(high - low)) / 2

    @property
    def ring(self) -> Floats:
        return self.centre + self.radius * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

    def is_far(self, first: Floats, last: Floats, margin: float = 0.0) -> Bools:
        """Which segments are. None are, where the ring would save nothing."""
        span = last - first
        shares = np.clip(((self.centre - first) * span).sum(axis=1) / np.square(span).sum(axis=1), 0, 1)
        gaps = np.linalg.norm(first + shares[:, None] * span - self.centre, axis=1)
        return (gaps > _FAR * self.radius + margin) & (len(self._points) > 2 * _RING and self.radius > 0)

    def inward(self, on_ring: Floats) -> tuple[Floats, Floats]:
        """Two factors whose product is the (k, m) surfaces that have these (k, ring) values."""
        return on_ring @ _FROM_RING, _harmonics((self._points - self.centre) @ [1, 1j] / self.radius)


def potentials(first: Floats, last: Floats, throws: Any, points: Floats) -> Floats:
    """The (k, m) surfaces at (m, 2) points, of segments from `first` to `last`, which are (s, 2).

    `throws` is (2·s, k), dense or sparse: the throws at the first ends, and then at the last ones.
    """
    found, count = np.empty((throws.shape[1], len(points))), len(first)
    is_active = (throws.getnnz(axis=1) if sparse.issparse(throws) else throws.any(axis=1)).reshape(2, -1).any(axis=0)

    def direct(is_chosen: Bools, at: Floats) -> Floats:
        segments = np.flatnonzero(is_chosen & is_active)
        weights = throws[np.append(segments, segments + count)].T
        step = max(_RING, _PAIRS // max(1, len(segments)))
        parts = (_kernel(first[segments], last[segments], at[top : top + step]) for top in range(0, len(at), step))
        return np.hstack([weights @ part for part in parts])

    for group in compact_groups(points, _GROUP):
        checkpoint()
        circle = Circle(points[group])
        is_far = circle.is_far(first, last)
        values = direct(~is_far, points[group])
        if (is_far & is_active).any():
            values += np.matmul(*circle.inward(direct(is_far, circle.ring)))
        found[:, group] = values
    return found


def _kernel(first: Floats, last: Floats, points: Floats) -> Floats:
    """The (2·s, m) surfaces of a throw of 1 at one end of a segment and 0 at the other, with t = u + i·v."""
    span = last - first
    east, north = (span / np.square(span).sum(axis=1, keepdims=True)).T[:, :, None]
    x, y = points[:, 0] - first[:, :1], points[:, 1] - first[:, 1:]
    u, v = x * east + y * north, y * east - x * north
    square, back = v * v + 1e-300, u - 1
    angle, found = np.arctan2(v, u * back + square) / (2 * math.pi), np.empty((2, *u.shape))
    found[1] = u * angle + v * np.log((back * back + square) / (u * u + square)) / (4 * math.pi)
    np.subtract(angle, found[1], out=found[0])
    return found.reshape(-1, len(points))
