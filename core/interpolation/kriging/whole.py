"""One system of many samples, factored once, which serves any number of targets."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import linalg

from ...arrays import Floats, Ints
from ...execution import checkpoint
from . import dense
from .covariance import CACHED, Covariance, Support
from .equations import SHORT_TREND, WORST_CONDITION, Kriged, TrendFit, anchor_shift, uncertainty

_PAIRS = 1 << 19  # of a sample and a target, held at once
_STRIP = 128  # rows of a triangular factor that are multiplied at once


class WholeSystem:
    """Kriging from all of (axes, n) placed samples, with their (p, n) trend terms.

    It is usable only if `is_definite`. `extra` is a nugget on top of the model's.
    """

    def __init__(
        self,
        covariance: Covariance,
        placed: Floats,
        values: Floats,
        terms: Floats,
        extra: float = 0.0,
        check: Callable[[], None] = checkpoint,
    ) -> None:
        self.covariance, self.placed, self.values, self.terms = covariance, placed, values, terms
        count = len(values)
        matrix, step = np.empty((count, count)), max(1, min(64, _PAIRS // count))
        for first in range(0, count, step):
            check()
            rows, last = slice(first, first + step), first + step
            matrix[rows, :last] = covariance.table(placed[:, rows], placed[:, :last])
            matrix[:first, rows] = matrix[rows, :first].T
        np.fill_diagonal(matrix, covariance.at_zero + extra)
        self._shift = None if covariance.is_bounded else anchor_shift(matrix[0])
        if self._shift is not None:
            matrix += self._shift
            matrix += self._shift[:, None]
        surely_stable = covariance.is_bounded and covariance.nugget * WORST_CONDITION > count
        norm = 0.0 if surely_stable else float(linalg.lapack.dlange("1", matrix.T))
        self.is_definite = dense.cholesky(matrix, check)
        self.is_stable = self.is_definite and (surely_stable or dense.condition(matrix, norm) < WORST_CONDITION)
        if not self.is_definite:
            return
        self._factor = matrix
        columns = [values] if self._shift is None else [values, self._shift]
        white = np.array([self._solve(side, "T") for side in (*terms, *columns)])[:, :, None]
        self._trend = trend = TrendFit(white[: len(terms)], white[len(terms) :])
        # Dotted with a target's covariances, these give the residual of each column, then the basis of the trend.
        self._duals = np.array([self._solve(side[:, 0], "N") for side in (*trend.residuals, *trend.basis)])

    def _solve(self, side: Floats, transposed: str) -> Floats:
        """Solve with Lᵀ, or with its transpose. One side at a time keeps BLAS on this thread."""
        return linalg.blas.dtrsv(self._factor.T, side, trans=int(transposed == "T"))

    @cached_property
    def _whitener(self) -> Floats:
        return dense.invert_lower(self._factor, checkpoint)

    @cached_property
    def _inverse(self) -> Floats:
        return dense.lower_gram(dense.invert_lower(self._factor, checkpoint), checkpoint)

    def krige(self, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        """Krige (axes, m) placed targets that have (p, m) trend terms."""
        near = None
        if self.covariance.is_compact:
            near = np.flatnonzero(self.covariance.reaches(self.placed, targets, support))
            if 2 * len(near) ** 2 > len(self.values) ** 2:
                near = None
        samples = self.placed if near is None else self.placed[:, near]
        inverse = self._inverse[np.ix_(near, near)] if error and near is not None else None
        result = Kriged.empty(targets.shape[1], error)
        step = max(64, _PAIRS // max(1, samples.shape[1]))
        for first in range(0, targets.shape[1], step):
            part = slice(first, first + step)
            sides = np.empty((samples.shape[1], targets[:, part].shape[1]))
            height = max(1, CACHED // sides.shape[1])
            for top in range(0, len(sides), height):
                checkpoint()
                rows = slice(top, top + height)
                sides[rows] = self.covariance.to_support(samples[:, rows, None], targets[:, None, part], support)
            result.put(part, self.krige_sides(sides, terms[:, part], support.variance, error, near, inverse))
        return result

    def krige_sides(
        self,
        sides: Floats,
        terms: Floats,
        variance: float,
        error: bool,
        near: Ints | None = None,
        inverse: Floats | None = None,
    ) -> Kriged:
        """Krige from the (n, m) covariances of samples with targets, or just those of the samples in `near`."""
        if self._shift is not None:
            sides = sides + self._shift[:, None]
        duals = self._duals if near is None else self._duals[:, near]
        coefficients = self._trend.coefficients[:, :, 0]
        result = Kriged(np.einsum("n,nm->m", duals[0], sides) + np.einsum("p,pm->m", coefficients[0], terms))
        result.note(SHORT_TREND, self._trend.is_short[0] * sides.shape[1])
        if error:
            explained = self._explained(sides) if inverse is None else np.einsum("nm,nm->m", inverse @ sides, sides)
            given = np.einsum("pn,nm->pm", duals[1:], sides)
            wanted = np.einsum("pq,qm->pm", self._trend.mixing[:, :, 0], terms)
            result.variance, result.lagrange = uncertainty(variance - explained, wanted, given[len(coefficients) - 1 :])
            if self._shift is not None:
                result.lagrange += given[0] + np.einsum("p,pm->m", coefficients[1], terms)
        return result

    def _explained(self, sides: Floats) -> Floats:
        total = np.zeros(sides.shape[1])
        for first in range(0, len(sides), _STRIP):
            last = first + _STRIP
            white = self._whitener[first:last, :last] @ sides[:last]
            total += np.einsum("nm,nm->m", white, white)
        return total

    def leave_one_out(self, check: Callable[[], None]) -> Kriged:
        """Each sample from the others, in closed form from the diagonal of the inverse of the bordered matrix."""
        whitener = dense.invert_lower(self._factor, check)
        basis = self._duals[len(self._trend.residuals) :]
        plain = np.einsum("kn,kn->n", whitener, whitener)
        precision = plain - np.einsum("pn,pn->n", basis, basis)
        needed = precision <= 1e-12 * plain  # without this sample the trend is not fixed
        variance = 1 / np.where(needed, np.nan, precision)
        lagrange = -np.einsum("pn,pq,qn->n", basis, self._trend.mixing[:, :, 0], self.terms) * variance
        if self._shift is not None:
            lagrange -= self._duals[1] * variance
        return Kriged(self.values - self._duals[0] * variance, variance, lagrange)
