"""Minimum curvature: between two stations a hole is the circular arc that is tangent to both.

With unit tangents a and b, a dogleg β between them and a length L, the point at the share u of the arc is

    L u · sinc(uβ/2) / sinc(β) · [(1 − u/2) · sinc((1 − u/2)β) · a + (u/2) · sinc(uβ/2) · b]

from its start, with sinc(x) = sin(x) / x. At u = 1 that is the usual L/2 · (a + b) · tan(β/2) / (β/2).
Depths are (n,). Tangents and points are (n, 3): east, north and up.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints


def tangents(inclination: Floats, azimuth: Floats) -> Floats:
    """From degrees off the downward vertical, and degrees clockwise from north."""
    tilt, turn = np.radians(inclination), np.radians(azimuth)
    return np.column_stack([np.sin(tilt) * np.sin(turn), np.sin(tilt) * np.cos(turn), -np.cos(tilt)])


def doglegs(along: Floats) -> Floats:
    """The angle in radians between each tangent and the next. An arc cosine would lose the small ones."""
    apart, together = (np.linalg.norm(along[1:] + sign * along[:-1], axis=1) for sign in (-1, 1))
    return 2 * np.arctan2(apart, together)


def _on_arcs(md: Floats, along: Floats, arcs: np.ndarray, share: Floats) -> Floats:
    """The step from the start of each of the numbered arcs to a share of its length."""
    turn, half = doglegs(along)[arcs] / np.pi, share / 2  # numpy's sinc holds the π
    size = np.diff(md)[arcs] * share * np.sinc(half * turn) / np.sinc(turn)
    first, second = size * (1 - half) * np.sinc((1 - half) * turn), size * half * np.sinc(half * turn)
    return first[:, None] * along[arcs] + second[:, None] * along[arcs + 1]


def offsets(md: Floats, along: Floats) -> Floats:
    """Each station's position from the first, in the unit of `md`."""
    steps = _on_arcs(md, along, np.arange(len(md) - 1), np.ones(len(md) - 1))
    return np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


def chords(md: Floats, along: Floats, tolerance: float) -> Ints:
    """How many each arc needs, for them to stay within `tolerance` of it."""
    return np.maximum(np.ceil(np.sqrt(np.diff(md) * doglegs(along) / (8 * tolerance))), 1).astype(int)


def traced(md: Floats, along: Floats, points: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Depths and points, the stations among them, whose chords stay within `tolerance` of the arcs.

    Where rounding or a map's scale makes an arc miss its next point, the miss is spread along it.
    """
    counts = chords(md, along, tolerance)
    arcs = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(arcs)) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[arcs]
    miss = np.diff(points - offsets(md, along), axis=0)
    inner = points[arcs] + _on_arcs(md, along, arcs, share) + share[:, None] * miss[arcs]
    return np.append(md[arcs] + share * np.diff(md)[arcs], md[-1]), np.vstack([inner, points[-1]])
