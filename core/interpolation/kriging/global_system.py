"""One system of many samples, factored once, which serves any number of targets.

With the samples' (n, n) covariances C, (n, p) trend terms F and (n,) values z, and a target's c and f:

    β = (FᵀC⁻¹F)⁻¹FᵀC⁻¹z,    estimate = fᵀβ + cᵀC⁻¹(z − Fβ)
    u = f − FᵀC⁻¹c,          variance = C₀ − cᵀC⁻¹c + uᵀ(FᵀC⁻¹F)⁻¹u
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ...spatial.neighbours import winding_order
from . import dense
from .covariance import Covariance, Support
from .equations import NUGGETS, SHORT_TREND, WORST_CONDITION, Kriged, TrendFit, anchor_shift, indefinite, uncertainty

_PAIRS = 1 << 19  # of a sample and a target, held at once
_CHUNK = 32  # targets in one small matrix product
_FEW = 150  # samples; with more, it pays to drop those beyond the range of a run
_COMPACT_RUN, _LONGEST_RUN = 2048, 4096  # targets
_MAKING = threading.Lock()  # or every worker would make its own copy of a large inverse


class Data(NamedTuple):
    """(axes, n) placed samples, with their (p, n) trend terms, and the variances of their own errors over the scale."""

    covariance: Covariance
    placed: Floats
    values: Floats
    terms: Floats
    noise: Floats

    def take(self, which: Ints) -> Data:
        return Data(self.covariance, *(array.take(which, axis=-1) for array in self[1:]))

    def stable_system(self, check: Callable[[], None] = checkpoint) -> tuple[GlobalSystem, bool]:
        """Their system, with the least of nuggets if it needs one, and whether it did without."""
        system = GlobalSystem(self, check)
        if system.is_stable:
            return system, True
        system = GlobalSystem(self._replace(noise=self.noise + NUGGETS[0]), check)
        if not system.is_definite:
            raise indefinite(self.covariance.model, self.covariance.dim)
        return system, False


class GlobalSystem:
    """Kriging from all of the data. It is usable only if `is_definite`."""

    def __init__(self, data: Data, check: Callable[[], None] = checkpoint) -> None:
        covariance, placed, values, terms, noise = data
        self.covariance, self.placed, self.values, self.terms = covariance, placed, values, terms
        count = len(values)
        matrix, step = np.empty((count, count)), max(1, min(64, _PAIRS // count))
        for first in range(0, count, step):
            check()
            rows, last = slice(first, first + step), first + step
            matrix[rows, :last] = covariance.table(placed[:, rows], placed[:, :last])
            matrix[:first, rows] = matrix[rows, :first].T
        np.fill_diagonal(matrix, covariance.at_zero + noise)
        self.modes = covariance.modes(placed)
        for first in range(0, count if covariance.faults else 0, step):
            check()
            matrix[first : first + step] += self.modes[:, first : first + step].T @ self.modes
        self.shift = None if covariance.is_bounded else anchor_shift(matrix[0])
        if self.shift is not None:
            matrix += self.shift
            matrix += self.shift[:, None]
        surely_stable = covariance.is_bounded and covariance.nugget * WORST_CONDITION > count
        norm = 0.0 if surely_stable else float(linalg.lapack.dlange("1", matrix.T))
        self.is_definite = dense.cholesky(matrix, check)
        self.is_stable = self.is_definite and (surely_stable or dense.condition(matrix, norm, check) < WORST_CONDITION)
        if not self.is_definite:
            return
        self._factor = matrix
        self._made: dict[str, Floats] = {}
        columns = [values] if self.shift is None else [values, self.shift]
        white = np.array([self._solve(side, "T", check) for side in (*terms, *columns)])[:, :, None]
        self._trend = trend = TrendFit(white[: len(terms)], white[len(terms) :])
        # Dotted with a target's covariances, these give the residual of each column, then the basis of the trend.
        self.duals = np.array([self._solve(side[:, 0], "N", check) for side in (*trend.residuals, *trend.basis)])

    def _solve(self, side: Floats, transposed: str, check: Callable[[], None]) -> Floats:
        """Solve with Lᵀ, or with its transpose. One side at a time keeps BLAS on this thread."""
        check()
        return linalg.blas.dtrsv(self._factor.T, side, trans=int(transposed == "T"))

    def whitener(self) -> Floats:
        """L⁻¹, which only errors need."""
        return self._once("whitener", dense.invert_lower, self._factor)

    def white_modes(self) -> Floats:
        """The faults' (n, r) modes at the samples, times L⁻¹."""
        return self._once("modes", lambda whitener, _: whitener @ self.modes.T, self.whitener())

    def _form(self) -> Floats:
        """The lower triangular T for which cᵀ·T·c is cᵀ·C⁻¹·c. Samples of no covariance can be struck from it."""
        return self._once("form", dense.lower_form, self.whitener())

    def _once(self, name: str, make: Callable[[Floats, Callable[[], None]], Floats], matrix: Floats) -> Floats:
        if name not in self._made:
            with _MAKING:
                if name not in self._made:
                    self._made[name] = make(matrix, checkpoint)
        return self._made[name]

    def krige(self, targets: Floats, terms: Floats, support: Support, error: bool) -> Kriged:
        """Krige (axes, m) placed targets that have (p, m) trend terms, in runs that each cover a small patch."""
        count, size = targets.shape[1], len(self.values)
        may_drop = self.covariance.is_compact and size > _FEW and not (error and self.covariance.faults)
        run = min(8 * _PAIRS // size, _COMPACT_RUN) if may_drop else min(_PAIRS // size, _LONGEST_RUN)
        run = max(run, min(2 * run, _COMPACT_RUN)) if self.covariance.faults else run  # each run visits every fault
        run, chunk = max(256, run // _CHUNK * _CHUNK), min(count, _CHUNK)
        order = winding_order(targets[:2], run)
        padded = order.take(np.arange(-(-count // chunk) * chunk), mode="clip")
        targets, starts = targets.take(padded, axis=1), np.arange(0, count, run)
        reached = self.covariance.reaches(self.placed, targets, support, starts) if may_drop else None
        dotted, explained = np.empty((len(self.duals), len(padded))), np.empty(len(padded)) if error else None
        for index, first in enumerate(starts.tolist()):
            near = None if reached is None else reached[index].nonzero()[0]
            near = None if near is None or len(near) > 0.9 * size else near
            samples, part = self.placed if near is None else self.placed.take(near, axis=1), slice(first, first + run)
            width = chunk if samples.shape[1] <= dense.SMALL_UP_TO else len(padded[part])
            sides = self.covariance.to_chunks(samples, targets[:, part], width, support)
            project = (
                self._project if self.covariance.faults is None else partial(self._across, targets[:, part], support)
            )
            project(sides, near, dotted[:, part], None if explained is None else explained[part])
        back = np.empty(count, dtype=np.intp)
        back[order] = np.arange(count)
        return self.combine(
            dotted.take(back, axis=1), explained if explained is None else explained.take(back), terms, support.variance
        )

    def krige_sides(self, sides: Floats, terms: Floats, variance: float) -> Kriged:
        """Krige one target from its covariances with the samples, and its trend terms."""
        dotted, explained = np.empty((len(self.duals), 1)), np.empty(1)
        self._project(sides[None, :, None], None, dotted, explained)
        return self.combine(dotted, explained, terms[:, None], variance)

    def _project(self, sides: Floats, near: Ints | None, dotted: Floats, explained: Floats | None) -> None:
        """Fill in the duals times c, and cᵀ·C⁻¹·c, for (chunks, n, width) covariances with all or the `near`."""
        chunks, _, width = sides.shape
        if self.shift is not None:
            sides += self.shift[:, None]
        duals = self.duals if near is None else self.duals.take(near, axis=1)
        # BLAS would start its own threads for a single row.
        found = duals @ sides if len(duals) > 1 else np.einsum("dn,cnw->cdw", duals, sides)
        dotted.reshape(-1, chunks, width)[:] = found.transpose(1, 0, 2)
        if explained is not None:
            lower = self.whitener() if near is None else self._form().take(near[:, None] * len(self.values) + near)
            product = dense.lower_product(lower, sides, checkpoint)
            np.einsum("cnw,cnw->cw", product, product if near is None else sides, out=explained.reshape(chunks, width))

    def _across(
        self,
        targets: Floats,
        support: Support,
        sides: Floats,
        near: Ints | None,
        dotted: Floats,
        explained: Floats | None,
    ) -> None:
        """As `_project` across faults, whose own variance at the targets is taken off what is explained."""
        mixing, local = self.covariance.factored_modes(targets, support)
        if explained is None:
            self._project(sides, near, dotted, None)
            dotted += self.duals @ self.modes.T @ mixing @ local
            return
        weights, chunks = self.modes.T @ mixing, local.reshape(len(local), len(sides), -1).transpose(1, 0, 2).copy()
        for side, chunk in zip(sides, chunks):  # one at a time, they stay in the cache
            side += weights @ chunk
        self._project(sides, near, dotted, explained)
        explained -= np.einsum("qm,qm->m", mixing.T @ mixing @ local, local)

    def combine(self, dotted: Floats, explained: Floats | None, terms: Floats, variance: float) -> Kriged:
        """The module's formulas, from the (duals, m) products, the (m,) cᵀC⁻¹c and the (p, m) terms."""
        coefficients = self._trend.coefficients[:, :, 0]
        result = Kriged(dotted[0] + np.einsum("p,pm->m", coefficients[0], terms))
        result.note(SHORT_TREND, self._trend.is_short[0] * terms.shape[1])
        if explained is not None:
            wanted = np.einsum("pq,qm->pm", self._trend.mixing[:, :, 0], terms)
            result.variance, result.lagrange = uncertainty(variance - explained, wanted, dotted[len(coefficients) :])
            if self.shift is not None:
                result.lagrange += dotted[1] + np.einsum("p,pm->m", coefficients[1], terms)
        return result

    def leave_one_out(self, check: Callable[[], None]) -> Kriged:
        """Each sample from the others: zᵢ − (Qz)ᵢ/Qᵢᵢ, of variance 1/Qᵢᵢ, for Q = C⁻¹ − C⁻¹F(FᵀC⁻¹F)⁻¹FᵀC⁻¹."""
        whitener = dense.invert_lower(self._factor, check)
        basis = self.duals[len(self._trend.residuals) :]
        plain = np.einsum("kn,kn->n", whitener, whitener)
        precision = plain - np.einsum("pn,pn->n", basis, basis)
        needed = precision <= 1e-12 * plain  # without this sample the trend is not fixed
        variance = 1 / np.where(needed, np.nan, precision)
        lagrange = -np.einsum("pn,pq,qn->n", basis, self._trend.mixing[:, :, 0], self.terms) * variance
        if self.shift is not None:
            lagrange -= self.duals[1] * variance
        return Kriged(self.values - self.duals[0] * variance, variance, lagrange)

    def leave_groups_out(self, groups: Sequence[Ints], check: Callable[[], None]) -> Kriged:
        """Each group g from the rest. Its misses have the covariance V = (Q[g, g])⁻¹, and are V·(Qz)[g]."""
        whitener, result = dense.invert_lower(self._factor, check), Kriged.empty(len(self.values), error=True)
        basis, wanted = self.duals[len(self._trend.residuals) :], self._trend.mixing[:, :, 0] @ self.terms
        for group in groups:
            check()
            columns, part = whitener[group.min() :, group], basis[:, group]
            plain = columns.T @ columns
            precisions, axes = np.linalg.eigh(plain - part.T @ part)
            if precisions[0] > 1e-13 * plain.diagonal().max():  # or the rest do not fix the trend
                spread = axes / precisions @ axes.T
                lagrange = -np.einsum("pg,pg->g", part @ spread, wanted[:, group])
                if self.shift is not None:
                    lagrange -= spread @ self.duals[1, group]
                estimate = self.values[group] - spread @ self.duals[0, group]
                result.put(group, Kriged(estimate, spread.diagonal(), lagrange))
        return result
