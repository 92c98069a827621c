"""Many small positive definite systems at once, with the batch on the last axis.

For (k, k, batch) matrices A = L·Lᵀ, column j is Lᵢⱼ = (Aᵢⱼ − Σ Lᵢₗ·Lⱼₗ) / Lⱼⱼ, summed over l < j.
Each step is one `einsum` along the batch. That uses no BLAS, whose own threads fight with ours on small matrices.
"""

from __future__ import annotations

import numpy as np

from .arrays import Bools, Floats


def cholesky(matrices: Floats, floor: float | Floats = 0.0) -> Bools:
    """Overwrite the lower triangles of (k, k, batch) matrices with their factors, and say which failed.

    A matrix fails at a squared pivot of `floor` or less. Its factor stays finite: that unknown comes out as 0.
    The upper triangles are neither read nor written. With (k + r, k, batch), the r extra rows are right-hand
    sides, and come back as `forward` would give them, at less cost.
    """
    failed = np.zeros(matrices.shape[-1], dtype=bool)
    for j in range(matrices.shape[1]):
        column = matrices[j:, j]
        if j:
            column -= np.einsum("ikb,kb->ib", matrices[j:, :j], matrices[j, :j])
        usable = column[0] > floor
        if not usable.all():
            failed |= ~usable
            column[:, ~usable] = 0.0
            column[0, ~usable] = 1e200
        column *= 1 / np.sqrt(column[0])
    return failed


def forward(factors: Floats, sides: Floats) -> Floats:
    """Overwrite (k, batch) or (k, r, batch) right-hand sides b with the solutions of L·x = b."""
    for j in range(len(sides)):
        if j:
            sides[j] -= np.einsum("kb,k...b->...b", factors[j, :j], sides[:j])
        sides[j] /= factors[j, j]
    return sides


def backward(factors: Floats, sides: Floats) -> Floats:
    """Overwrite (k, batch) or (k, r, batch) right-hand sides b with the solutions of Lᵀ·x = b."""
    size = len(sides)
    for j in reversed(range(size)):
        if j < size - 1:
            sides[j] -= np.einsum("kb,k...b->...b", factors[j + 1 : size, j], sides[j + 1 :])
        sides[j] /= factors[j, j]
    return sides


def solve(factors: Floats, sides: Floats) -> Floats:
    """Overwrite right-hand sides b with the solutions of L·Lᵀ·x = b.

    >>> matrix = np.array([[4.0, 2.0], [2.0, 2.0]])[:, :, None]
    >>> cholesky(matrix).tolist(), solve(matrix, np.array([[8.0], [6.0]])).tolist()
    ([False], [[1.0], [2.0]])
    """
    return backward(factors, forward(factors, sides))
