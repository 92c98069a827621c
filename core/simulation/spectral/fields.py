"""Tying fields of waves to wells, by kriging what they miss there.

The kriging is universal, so each realization gets its own mean and trend, as uncertain as the wells leave them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from ...arrays import Floats
from ...execution import checkpoint
from ...interpolation.kriging.covariance import Covariance
from ...interpolation.kriging.dense import cholesky
from ...interpolation.kriging.equations import NUGGETS, anchor_shift, indefinite
from ...spatial.faults.throws import Throws
from ...spatial.trend import with_constant
from ...variography.model import Model
from .waves import Waves

_GIBBS_STEPS = 400
_ROWS = 96  # of a matrix, made at once


def _matrix(
    model: Model, coords: Floats, errors: Floats | None, faults: Throws | None
) -> tuple[Covariance, Floats, Floats, Floats]:
    """The covariance with the least of nuggets, and at some points its matrix, the shift in that, and faults' modes."""
    least = NUGGETS[0] * Covariance(model, coords).scale
    covariance = Covariance(replace(model, nugget=max(model.nugget, least)), coords, faults)
    placed, count = covariance.place(coords), len(coords)
    matrix, modes = np.empty((count, count)), covariance.modes(placed)
    for first in range(0, count, _ROWS):
        rows = slice(first, first + _ROWS)
        matrix[rows, : rows.stop] = covariance.table(placed[:, rows], placed[:, : rows.stop])
        if covariance.faults:
            matrix[rows, : rows.stop] += modes[:, rows].T @ modes[:, : rows.stop]
        matrix[:first, rows] = matrix[rows, :first].T
    matrix.flat[:: count + 1] += covariance.nugget
    shift = np.zeros(count) if covariance.is_bounded else anchor_shift(matrix[0])
    if errors is not None:
        matrix.flat[:: count + 1] += errors**2 / covariance.scale
    if not covariance.is_bounded:
        matrix += shift
        matrix += shift[:, None]
    return covariance, matrix, shift, modes


def conditional(
    model: Model, coords: Floats, terms: Floats, errors: Floats | None, faults: Throws | None, values: Floats
) -> tuple[Floats, Floats]:
    """The mean at the last of some points, given the `values` at the first, and the upper triangular R for which the
    covariance there is R·Rᵀ. The other arguments are as a `System` takes them."""
    covariance, matrix, _, _ = _matrix(model, coords, errors, faults)
    count, design, level = len(values), with_constant(terms), values.mean()
    if not cholesky(factor := matrix[:count, :count], checkpoint):
        raise indefinite(model, 2)
    sides = np.column_stack([values - level, design[:count], matrix[:count, count:]])
    white = linalg.solve_triangular(factor, sides, lower=True, check_finite=False)
    own, trend, across = white[:, 0], *np.split(white[:, 1:], [design.shape[1]], axis=1)
    unexplained = design[count:] - across.T @ trend
    gain = unexplained @ np.linalg.pinv(trend.T @ trend)
    left = matrix[count:, count:] - np.hstack([across.T, -gain]) @ np.vstack([across, unexplained.T])
    root, failed = linalg.lapack.dpotrf(left[::-1, ::-1].T, lower=True, clean=True)
    if failed:
        raise indefinite(model, 2)
    return level + own @ across + gain @ (own @ trend), root[::-1, ::-1] * covariance.scale**0.5


class System:
    """The dual kriging equations of wells with (n, p) trend terms besides the constant, and (n,) own `errors`.

    They are for values from which the given throws of any `faults` have been taken.
    """

    def __init__(
        self, model: Model, coords: Floats, terms: Floats, errors: Floats | None = None, faults: Throws | None = None
    ) -> None:
        self.covariance, matrix, self._shift, self.modes = _matrix(model, coords, errors, faults)
        self.model, self.coords, self.errors = self.covariance.model, coords, errors
        if not cholesky(matrix, checkpoint):
            raise indefinite(model, 2)
        self._factor, self._design = matrix, with_constant(terms)
        weighted = self._solve(self._design)
        self._to_coefficients = np.linalg.pinv(self._design.T @ weighted) @ weighted.T

    def _solve(self, right: Floats) -> Floats:
        return linalg.cho_solve((self._factor.T, False), right, check_finite=False)

    def dual(self, values: Floats) -> tuple[Floats, Floats]:
        """The (n, m) weights of the covariances and the (1 + p, m) coefficients that krige (n, m) values."""
        coefficients = self._to_coefficients @ values
        weights = self._solve(values - self._design @ coefficients)
        coefficients[0] += self._shift @ weights
        return weights, coefficients

    def beyond_bounds(self, values: Floats, sides: Floats, spreads: Floats, rng: np.random.Generator) -> Floats:
        """(n, fields) values in which each well at a bound has one from beyond it, by Gibbs sampling.

        `sides` is −1 at a lower bound, 1 at an upper one, and else 0. A thickness of 0 says that the well lies
        somewhere past the pinch-out, not on it: taken as it is, half of the ground around would get some thickness.
        """
        drawn = np.repeat(values[:, None], len(spreads), axis=1)
        bound = np.flatnonzero(sides)
        if not len(bound):
            return drawn
        precision = self.dual(1.0 * (np.arange(len(values))[:, None] == bound))[0].T
        for step in range(len(bound) * min(len(bound) ** 2, max(_GIBBS_STEPS // len(bound), 3))):
            checkpoint()
            well, row = bound[step % len(bound)], precision[step % len(bound)]
            if row[well] > 1e-6:  # else the trend passes through this well whatever it holds
                mean = drawn[well] - row @ drawn / row[well]
                deviation = spreads * (self.covariance.scale / row[well]) ** 0.5
                past = special.ndtr(sides[well] * (mean - values[well]) / deviation) * rng.random(len(spreads))
                found = mean - sides[well] * deviation * special.ndtri(np.maximum(past, 1e-300))
                drawn[well] = np.where(past > 1e-300, found, values[well])
        return drawn


@dataclass(frozen=True, eq=False)
class Fields:
    """Conditioned fields that share a model: waves, white noise, kriged residuals and a trend.

    Arrays have a row per field. `coefficients` are of the constant and of each term, and `throws` of faults' modes.
    """

    covariance: Covariance
    wells: Floats
    amplitudes: Floats
    noise: Floats
    weights: Floats
    coefficients: Floats
    throws: Floats


def conditioned(
    system: System, values: Floats, waves: Waves, normals: Floats, spreads: Floats, rng: np.random.Generator
) -> Fields:
    """Fields through (n, fields) values. `normals` are the waves' amplitudes, and `spreads` scale each field."""
    shares, white = waves.variances(system.model)
    amplitudes = (normals * np.repeat(np.sqrt(shares), 2) * spreads[:, None]).astype(np.float32)
    noise = spreads * white**0.5
    at_wells = waves.at(amplitudes, system.coords).T + noise * rng.standard_normal(values.shape)
    if system.errors is not None:
        at_wells += system.errors[:, None] * rng.standard_normal(values.shape)
    scale = system.covariance.scale
    throws = rng.standard_normal((len(system.modes), len(spreads))) * spreads * scale**0.5
    weights, coefficients = system.dual(values - at_wells - system.modes.T @ throws)
    throws = (throws + system.modes @ weights) * (system.model.throw / scale) ** 0.5
    return Fields(system.covariance, system.coords, amplitudes, noise, weights.T, coefficients.T, throws.T)
