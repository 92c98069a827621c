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
from ...interpolation.kriging.far_field import FEWEST_CELLS, FarField, tolerance
from ...interpolation.kriging.tiles import Tile
from ...spatial.faults.throws import Throws
from ...spatial.trend import with_constant
from ...variography.model import Model
from .waves import Waves

_GIBBS_STEPS = 400
_MANY_WELLS = 60  # fewer are as quick to sum exactly


class System:
    """The dual kriging equations of wells with (n, p) trend terms besides the constant, and (n,) own `errors`.

    They are for values from which the given throws of any `faults` have been taken.
    """

    def __init__(
        self, model: Model, coords: Floats, terms: Floats, errors: Floats | None = None, faults: Throws | None = None
    ) -> None:
        least = NUGGETS[0] * Covariance(model, coords).scale
        self.model = replace(model, nugget=max(model.nugget, least))
        self.coords, self.covariance, self.errors = coords, Covariance(self.model, coords, faults), errors
        placed = self.covariance.place(coords)
        matrix = self.covariance.table(placed, placed)
        matrix[np.diag_indices(len(coords))] += self.covariance.nugget
        self.modes = self.covariance.modes(placed)
        if self.covariance.faults:
            matrix += self.modes.T @ self.modes
        self._shift = np.zeros(len(coords)) if self.covariance.is_bounded else anchor_shift(matrix[0])
        if errors is not None:
            matrix[np.diag_indices(len(coords))] += errors**2 / self.covariance.scale
        matrix += self._shift
        matrix += self._shift[:, None]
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


class Residuals:
    """The kriged part, at some points, of fields that share a model. Over a `tile`, far wells are interpolated.

    That is checked on the tile's rim for each batch, against the `deviation` of the wells' values.
    """

    def __init__(self, fields: Fields, points: Floats, tile: Tile | None, deviation: float) -> None:
        self.covariance = covariance = fields.covariance
        self._wells, self._points = covariance.place(fields.wells), covariance.place(points)
        self._far = None
        if tile and 2 * len(points) >= FEWEST_CELLS and len(fields.wells) >= _MANY_WELLS:
            weights = np.abs(fields.weights).max(axis=0) / (deviation or 1.0)
            self._far = FarField.of(tile, covariance, self._wells, covariance.place, covariance.point, weights)
        if tile and self._far:
            self._probes, self._tolerance = tile.probes(), tolerance(covariance, deviation)
            self._at_probes = covariance.table(self._wells, self._points[:, self._probes])
            self._near = covariance.table(self._wells[:, self._far.near], self._points)
        self._all: Floats | None = None

    def of(self, fields: Fields) -> Floats:
        weights = fields.weights
        if self._far:
            values = self._far.spread(weights @ self._far.at_nodes) + weights[:, self._far.near] @ self._near
            if np.abs(values[:, self._probes] - weights @ self._at_probes).max() <= self._tolerance:
                return values
        if self._all is None:
            self._all = self.covariance.table(self._wells, self._points)
        return weights @ self._all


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
