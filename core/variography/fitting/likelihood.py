"""The restricted likelihood (REML) of a variogram model, for Gaussian values with an unknown mean or trend."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...spatial.samples import Samples
from ..model import Model
from ..throws import throw_penalty
from .conditionals import AllEarlier, NearestEarlier
from .subset import judged

EXACT_UP_TO = 250  # samples
MOST_TERMS = 1_500
_LEADING = 100  # samples that are taken exactly when the rest are not
_NEIGHBORS = 16
_MOST_FAULTED = 20_000  # samples, each of which then holds hundreds of numbers


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A model's shape, judged at its best sill.

    `deviance` is −2 log L up to a constant of the data, and infinite for an invalid model. `model.scaled(scale)` is
    the best model of this shape; given the shape, the true factor is distributed as scale·freedom/χ²(freedom).
    `log_deviations` and `errors` (of mean square 1) describe the independent prediction errors.
    """

    deviance: float
    scale: float
    log_deviations: Floats
    errors: Floats


_INVALID = Evaluation(math.inf, math.nan, np.zeros(0), np.zeros(0))


class Likelihood:
    """The likelihood of models for these samples, which must outnumber the constant and the `drift` columns.

    It is exact up to `EXACT_UP_TO` samples. Beyond, each sample is conditioned on its nearest predecessors in a fixed
    shuffled order, and at most `MOST_TERMS` samples, spread over all scales, are predicted. Of samples that leave
    wide gaps in a map, as lines do, only an even part is judged.
    """

    def __init__(self, samples: Samples, drift: Floats | None = None) -> None:
        order = judged(samples)[: _MOST_FAULTED if samples.faults else None]
        coords, values = samples.coords[order], samples.take(order).less_given_throws().values
        self.is_faulted = bool(samples.faults and samples.faults.count)
        coords = coords - coords.mean(axis=0)
        noise, self.variance = samples.noise[order], float(values.var()) or 1.0
        self.is_noisy = bool(noise.any())
        self._unit = 1.0 if self.is_noisy else math.sqrt(self.variance)
        basis = independent_columns(np.zeros((len(order), 0)) if drift is None else drift[order])
        columns = np.column_stack([basis, (values - values.mean()) / self._unit])
        leading = len(order) if len(order) <= EXACT_UP_TO else _LEADING
        chosen: Ints = np.arange(leading, len(order))
        if len(chosen) > MOST_TERMS:
            steps = np.linspace(0, 1, MOST_TERMS) ** 3  # early samples are far apart, and tell of the long lags
            chosen = leading + np.arange(MOST_TERMS) + (steps * (len(chosen) - MOST_TERMS)).astype(np.int64)
        modes = samples.faults.modes_at(samples.coords[order]).T if samples.faults else np.zeros((len(order), 0))
        self._parts: list[AllEarlier | NearestEarlier] = [AllEarlier(coords[:leading], noise, modes, columns[:leading])]
        if len(chosen):
            self._parts.append(NearestEarlier(coords, noise, modes, columns, chosen, _NEIGHBORS))
        self.is_thinned = len(order) < len(samples)
        self.terms = leading + len(chosen)
        self.freedom = self.terms - 1 - basis.shape[1]

    def evaluate(self, model: Model) -> Evaluation:
        """Judge a model. Multiplying it by a constant changes only `scale`, unless the samples have errors.

        With the (terms,) deviations σ, whitened trend columns X and whitened residuals e, the scale is eᵀe / freedom,
        and the deviance 2·Σ log σ + log det XᵀX + freedom·log scale.
        """
        parts = [whitened for part in self._parts if (whitened := part.whiten(model))]
        if len(parts) < len(self._parts):
            return _INVALID
        deviations, columns = parts[0] if len(parts) == 1 else (np.hstack(arrays) for arrays in zip(*parts))
        log_deviations = np.log(deviations)
        deviance = 2 * float(log_deviations.sum())
        for index, column in enumerate(columns[:-1]):  # generalized least squares, by Gram–Schmidt
            square = column @ column
            if not square > 0:
                return _INVALID
            deviance += math.log(square)
            columns[index + 1 :] -= np.outer((columns[index + 1 :] * column).sum(axis=1) / square, column)
        scale = float(columns[-1] @ columns[-1]) / self.freedom
        if not 0 < scale < math.inf:
            return _INVALID
        if model.throw:
            throw = model.throw * (1.0 if self.is_noisy else scale * self._unit**2)
            deviance += float(throw_penalty(np.log(throw / self.variance)))
        if self.is_noisy:  # their size is known, so the model is judged at its own sill
            return Evaluation(deviance + self.freedom * scale, 1.0, log_deviations, columns[-1])
        deviance += self.freedom * math.log(scale)
        return Evaluation(deviance, scale * self._unit**2, log_deviations, columns[-1] / math.sqrt(scale))


def independent_columns(drift: Floats) -> Floats:
    """Uncorrelated columns of mean 0 and variance 1 that span, with the constant, what `drift` does."""
    centred = drift - drift.mean(axis=0)
    spread = centred.std(axis=0)
    varies = spread > 1e-12 * np.abs(drift).max(axis=0)
    if not varies.any():
        return centred[:, :0]
    basis, singular, _ = np.linalg.svd(centred[:, varies] / spread[varies], full_matrices=False)
    return basis[:, singular > 1e-9 * singular[0]] * math.sqrt(len(drift))
