"""How well models predict wells or lines that are left out whole."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import stdtrit

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ...spatial.groups import group_codes, group_rows, standard_error
from ...spatial.samples import Samples
from ..model import Model
from ..pairs import shuffled_order
from .likelihood import independent_columns

_MOST_SAMPLES = 600


@dataclass(frozen=True, eq=False)
class Misses:
    """Squared errors, real and as stated. The real are infinite if the model cannot predict."""

    real: Floats
    stated: Floats
    units: Ints

    @property
    def rmse(self) -> float:
        return math.sqrt(self.real.mean())

    def clearly_beats(self, other: Misses, least: float) -> bool:
        """Whether the gain, group by group, is beyond chance at 2.5 %, and `least` of the mean square or more."""
        if not self.rmse**2 < (1 - least) * other.rmse**2 < math.inf:
            return False
        gains = other.real - self.real
        return bool(gains.mean() > stdtrit(self.units.max(), 0.975) * standard_error(gains, self.units))


class Rehearsal:
    """Kriging of each group from the rest, on at most 600 of the samples, with their (n, p) trend `terms`.

    With Q the samples' block of the inverse of the kriging matrix, the misses of group g have the covariance
    V = (Q[g, g])⁻¹, and are V·(Qz)[g].
    """

    def __init__(self, samples: Samples, terms: Floats) -> None:
        kept = shuffled_order(samples.coords)[:_MOST_SAMPLES]
        self._samples = some = samples.take(kept).less_given_throws()
        modes = some.faults.modes_at(some.coords).T if some.faults and some.faults.count else None
        self._steps = 0.0 if modes is None else cdist(modes, modes, "sqeuclidean") / 2
        self._units, rows = group_codes(some), group_rows(some)
        self._batches = [np.array([row for row in rows if len(row) == size]) for size in sorted(set(map(len, rows)))]
        self._terms = np.column_stack([np.ones(len(kept)), independent_columns(terms[kept])])
        self._values = some.values - some.values.mean()
        self.is_possible = len(kept) - max(map(len, rows)) > self._terms.shape[1]

    def of_the_mean(self) -> Misses:
        others = -np.bincount(self._units, self._values) / (len(self._units) - np.bincount(self._units))
        real = (self._values - others[self._units]) ** 2
        return Misses(real, real, self._units)

    def _gamma(self, model: Model) -> Floats:
        return model.gamma_between(self._samples.coords, self._samples.coords) + model.throw * self._steps

    def swing(self, model: Model) -> float:
        """The variance that the model expects among the samples, over their own about the trend."""
        terms = self._terms
        basis, gamma = terms / np.linalg.norm(terms, axis=0), self._gamma(model)
        return float(np.sum(basis * (gamma @ basis)) / np.sum((self._values - basis @ (self._values @ basis)) ** 2))

    def __call__(self, model: Model) -> Misses:
        checkpoint()
        some, (count, terms) = self._samples, self._terms.shape
        gamma = self._gamma(model)
        if some.errors is not None:
            gamma -= np.diag(some.errors**2)
        unit, real, stated = np.abs(gamma).max(), np.full(count, np.inf), np.ones(count)
        try:
            matrix = np.block([[-gamma / unit, self._terms], [self._terms.T, np.zeros((terms, terms))]])
            inverse = np.linalg.inv(matrix)[:count, :count]
            duals = inverse @ self._values
            for rows in self._batches:
                spread = np.linalg.inv(inverse[rows[:, :, None], rows[:, None, :]])
                real[rows] = np.einsum("gij,gj->gi", spread, duals[rows]) ** 2
                stated[rows] = unit * np.einsum("gii->gi", spread)
        except np.linalg.LinAlgError:
            real[:] = np.inf
        return Misses(real if (stated > 0).all() else np.full(count, np.inf), stated, self._units)
