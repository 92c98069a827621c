"""Ranking points from coarse to fine, so that the first of them cover evenly all the ground that the rest do."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats


def spacings(points: Floats) -> Floats:
    """For each of (n, dim) points, the size of the largest cell that it stands for, among ever halved cells.

    The points whose spacing is over h lie about h apart. In Morton order, each cell's first point stands for it.
    """
    dim, low = points.shape[1], points.min(axis=0)
    bits, side = 52 // dim, 1.0137 * float(np.ptp(points, axis=0).max()) or 1.0
    cells = (((points - low) / side + 0.0061) * 2**bits).astype(np.int64).T.copy()
    codes = np.zeros(len(points), dtype=np.int64)
    spread = sum((np.arange(256) >> bit & 1) << bit * dim for bit in range(8))
    for axis, cell in enumerate(cells):
        for bit in range(0, bits, 8):
            codes |= np.take(spread, cell >> bit & 255) << bit * dim + axis
    order = np.argsort(codes, kind="stable")
    parted = np.frexp(codes[order[1:]] ^ codes[order[:-1]])[1]  # the highest bit that differs from the point before
    found = np.full(len(points), side)
    found[order[1:]] = side * 2.0 ** ((parted - 1) // dim - bits)
    return found
