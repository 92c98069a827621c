"""Factoring and multiplying large matrices in blocks, so that a cancel is heard between them.

Matrices are (n, n), and C = L·Lᵀ. By blocks, Lⱼⱼ·Lⱼⱼᵀ = Cⱼⱼ − Σₖ Lⱼₖ·Lⱼₖᵀ and Lᵢⱼ = (Cᵢⱼ − Σₖ Lᵢₖ·Lⱼₖᵀ)·Lⱼⱼ⁻ᵀ,
over k < j.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

import numpy as np
from scipy import linalg

from ...arrays import Floats
from ...blas import one_blas_thread

SMALL_UP_TO = 1024
_SMALL_BLOCK, _LARGE_BLOCK = 64, 512


def _threads(size: int) -> AbstractContextManager[None]:
    """BLAS's own threads spin on a core long after their work, so they pay only on large systems."""
    return one_blas_thread() if size <= SMALL_UP_TO else nullcontext()


def _blocks(size: int, side: int = 0) -> list[slice]:
    side = side or (_SMALL_BLOCK if size <= SMALL_UP_TO else _LARGE_BLOCK)
    return [slice(first, min(first + side, size)) for first in range(0, size, side)]


def _inverse(lower: Floats) -> Floats:
    return linalg.lapack.dtrtri(lower.T, lower=False)[0].T


def cholesky(matrix: Floats, check: Callable[[], None]) -> bool:
    """Overwrite a matrix with its lower factor, and say whether it was positive definite."""
    size = len(matrix)
    with _threads(size):
        for cols in _blocks(size, size if size <= SMALL_UP_TO else 0):
            for top in range(cols.start, size, SMALL_UP_TO):
                check()
                panel = matrix[top : top + SMALL_UP_TO, cols]
                if cols.start:
                    panel -= matrix[top : top + SMALL_UP_TO, : cols.start] @ matrix[cols, : cols.start].T
                if top == cols.start:
                    try:
                        corner = np.linalg.cholesky(matrix[cols, cols])  # scipy's would hold the GIL
                    except np.linalg.LinAlgError:
                        return False
                    matrix[cols, cols], matrix[cols, cols.stop :] = corner, 0.0
                    panel = panel[len(corner) :]
                if len(panel):
                    panel[:] = linalg.solve_triangular(corner, panel.T, lower=True, check_finite=False).T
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
    with _threads(len(factor)):
        for index, rows in enumerate(blocks):
            corner = inverse[rows, rows] = _inverse(factor[rows, rows])
            for cols in blocks[:index]:
                check()
                between = slice(cols.start, rows.start)
                inverse[rows, cols] = -corner @ (factor[rows, between] @ inverse[between, cols])
    return inverse


def lower_form(lower: Floats, check: Callable[[], None]) -> Floats:
    """Lᵀ·L for a lower triangular L, with its upper triangle added to its lower one."""
    form, blocks = np.zeros(lower.shape), _blocks(len(lower))
    with _threads(len(lower)):
        for index, rows in enumerate(blocks):
            left = lower[rows.start :, rows].T.copy()
            for cols in blocks[: index + 1]:
                check()
                block = left @ lower[rows.start :, cols]
                form[rows, cols] = 2 * block if cols != rows else np.tril(block) + np.tril(block, -1)
    return form


def lower_product(lower: Floats, sides: Floats, check: Callable[[], None]) -> Floats:
    """A lower triangular matrix times each of (chunks, n, width) sides, in strips that skip its zeros."""
    size, product = sides.shape[1], np.empty_like(sides)
    with _threads(size):
        for rows in _blocks(size, 32 if size < 200 else 48 if size <= SMALL_UP_TO else 128):
            check()
            np.matmul(lower[rows, : rows.stop], sides[:, : rows.stop], out=product[:, rows])
    return product
