"""Factoring and multiplying large matrices in blocks, so that a cancel is heard between them.

Matrices are (n, n), and C = L·Lᵀ. By blocks, Lⱼⱼ·Lⱼⱼᵀ = Cⱼⱼ − Σₖ Lⱼₖ·Lⱼₖᵀ and Lᵢⱼ = (Cᵢⱼ − Σₖ Lᵢₖ·Lⱼₖᵀ)·Lⱼⱼ⁻ᵀ,
over k < j.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...arrays import Floats

# OpenBLAS runs a product of up to so many multiplications on the calling thread. For a larger one our threads would
# queue for its own, which then spin on a core long after it. That pays only on large systems.
_ONE_THREAD = 1 << 18
SMALL_UP_TO = 1024
_SMALL_BLOCK, _LARGE_BLOCK = 56, 512  # from 64 on, its Cholesky takes threads too


def _blocks(size: int) -> list[slice]:
    side = _SMALL_BLOCK if size <= SMALL_UP_TO else _LARGE_BLOCK
    return [slice(first, min(first + side, size)) for first in range(0, size, side)]


def _times(left: Floats, right: Floats) -> Floats:
    """A product. That of a small block is taken in strips, which keeps it on this thread."""
    (rows, inner), cols = left.shape, right.shape[1]
    if cols > _SMALL_BLOCK or inner > SMALL_UP_TO or rows * inner * cols <= _ONE_THREAD:
        return left @ right
    height = _ONE_THREAD // (inner * cols) // 4 * 4
    whole, right, product = rows // height * height, np.ascontiguousarray(right), np.empty((rows, cols))
    np.matmul(left[:whole].reshape(-1, height, inner), right, out=product[:whole].reshape(-1, height, cols))
    product[whole:] = left[whole:] @ right
    return product


def _inverse(lower: Floats) -> Floats:
    return linalg.lapack.dtrtri(lower.T, lower=False)[0].T


def cholesky(matrix: Floats, check: Callable[[], None]) -> bool:
    """Overwrite a matrix with its lower factor, and say whether it was positive definite."""
    for cols in _blocks(len(matrix)):
        for top in range(cols.start, len(matrix), SMALL_UP_TO):
            check()
            panel = matrix[top : top + SMALL_UP_TO, cols]
            panel -= _times(matrix[top : top + SMALL_UP_TO, : cols.start], matrix[cols, : cols.start].T)
            if top == cols.start:
                corner, failed = linalg.lapack.dpotrf(matrix[cols, cols].T, lower=True, clean=True)
                if failed:
                    return False
                matrix[cols, cols], matrix[cols, cols.stop :] = corner, 0.0
                panel, inverse = panel[len(corner) :], _inverse(corner).T
            # A triangular solve would start BLAS's threads. One step of refinement makes the inverse as accurate.
            solved = _times(panel, inverse)
            panel[:] = solved + _times(panel - _times(solved, corner.T), inverse)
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
    """W = L⁻¹, by blocks: Wᵢⱼ = −Lᵢᵢ⁻¹·Σₖ Lᵢₖ·Wₖⱼ over j ≤ k < i."""
    inverse, blocks = np.zeros(factor.shape), _blocks(len(factor))
    for index, rows in enumerate(blocks):
        corner = inverse[rows, rows] = _inverse(factor[rows, rows])
        for cols in blocks[:index]:
            check()
            between = slice(cols.start, rows.start)
            inverse[rows, cols] = -corner @ _times(factor[rows, between], inverse[between, cols])
    return inverse


def lower_form(lower: Floats, check: Callable[[], None]) -> Floats:
    """Lᵀ·L for a lower triangular L, with its upper triangle added to its lower one."""
    form, blocks = np.zeros(lower.shape), _blocks(len(lower))
    for index, rows in enumerate(blocks):
        left = lower[rows.start :, rows].T.copy()
        for cols in blocks[: index + 1]:
            check()
            block = _times(left, lower[rows.start :, cols])
            form[rows, cols] = 2 * block if cols != rows else np.tril(block) + np.tril(block, -1)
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
