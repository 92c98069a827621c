"""Factoring and multiplying large matrices in blocks, so that a cancel is heard between them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...arrays import Floats

_BLOCK = 512
# OpenBLAS runs a product of up to so many multiplications on the calling thread. For a larger one our threads would
# queue for its own, which pays only on large systems.
_ONE_THREAD = 1 << 18
SMALL_UP_TO = 1024


def cholesky(matrix: Floats, check: Callable[[], None]) -> bool:
    """Overwrite a matrix with its lower factor, and say whether it was positive definite."""
    for first in range(0, len(matrix), _BLOCK):
        cols = slice(first, first + _BLOCK)
        for top in range(first, len(matrix), _BLOCK):
            check()
            rows = slice(top, top + _BLOCK)
            if first:
                matrix[rows, cols] -= matrix[rows, :first] @ matrix[cols, :first].T
            if top == first:
                corner, failed = linalg.lapack.dpotrf(matrix[rows, cols].T, lower=True, clean=True)
                if failed:
                    return False
                matrix[rows, cols], matrix[rows, rows.stop :] = corner, 0.0
            else:
                matrix[rows, cols] = linalg.blas.dtrsm(1.0, corner, matrix[rows, cols].T, lower=True).T
    return True


def condition(factor: Floats, norm: float, check: Callable[[], None]) -> float:
    """An estimate of the condition number of the matrix that has this lower factor and this 1-norm.

    Inverse iteration from a vector of no pattern finds the smallest eigenvalue, to within a small factor.
    """
    probe, growth = np.sin(np.arange(1.0, len(factor) + 1) ** 2), 0.0
    for _ in range(3):
        check()
        probe /= np.linalg.norm(probe)
        probe = linalg.blas.dtrsv(factor.T, linalg.blas.dtrsv(factor.T, probe, trans=1))
        growth = float(np.linalg.norm(probe))
    return norm * growth


def invert_lower(factor: Floats, check: Callable[[], None]) -> Floats:
    inverse = np.zeros(factor.shape)
    for first in range(0, len(factor), _BLOCK):
        rows = slice(first, first + _BLOCK)
        corner = inverse[rows, rows] = linalg.lapack.dtrtri(factor[rows, rows].T, lower=False)[0].T
        for start in range(0, first, _BLOCK):
            check()
            cols = slice(start, start + _BLOCK)
            inverse[rows, cols] = -corner @ (factor[rows, start:first] @ inverse[start:first, cols])
    return inverse


def lower_form(lower: Floats, check: Callable[[], None]) -> Floats:
    """Lᵀ·L for a lower triangular L, with its upper triangle added to its lower one."""
    form = np.zeros(lower.shape)
    for first in range(0, len(lower), _BLOCK):
        rows = slice(first, first + _BLOCK)
        for start in range(0, first + 1, _BLOCK):
            check()
            cols = slice(start, start + _BLOCK)
            block = lower[first:, rows].T @ lower[first:, cols]
            form[rows, cols] = 2 * block if start < first else np.tril(block) + np.tril(block, -1)
    return form


def lower_product(lower: Floats, sides: Floats, check: Callable[[], None]) -> Floats:
    """A lower triangular matrix times each of (chunks, n, width) sides, in strips that skip its zeros."""
    size, width = sides.shape[1:]
    height = min(32, _ONE_THREAD // max(1, size * width) // 4 * 4) if size <= SMALL_UP_TO else 128
    product = np.empty_like(sides)
    for first in range(0, size, height):
        check()
        last = first + height
        np.matmul(lower[first:last, :last], sides[:, :last], out=product[:, first:last])
    return product
