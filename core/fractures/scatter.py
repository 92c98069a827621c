"""Telling sets from scatter: a mixture of an oval bell for each set, and an even background."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..execution import checkpoint
from .density import LEAST_PEAK
from .orientations import principal_axes

_FIRST_SCATTER = 0.05
_LEAST_SHARE = 0.03
_PARAMETERS = 6  # of a set: its share, three angles and two variances
_LEAST_VARIANCE = math.radians(1.0) ** 2  # picks are rounded, so a bell could shrink onto repeats of one value


def _squared_offsets(poles: Floats, axes: Floats) -> Floats:
    """(2, n) squared coordinates on the equal-area plane about the first axis. There a Fisher set is a normal bell."""
    local = axes @ poles.T
    return np.square(local[1:]) * (2 / (1 + np.abs(local[0])))


@dataclass(frozen=True, eq=False)
class Mixture:
    """For each set, its principal axes and the variances along the last two. `shares` starts with the scatter's."""

    axes: Floats
    variances: Floats
    shares: Floats

    @classmethod
    def of(cls, poles: Floats, weights: Floats, scatter: float = _FIRST_SCATTER) -> Mixture:
        """From (sets, n) weights of the poles in each set."""
        weights = weights + 1e-12  # a set may have lost all its poles
        totals = weights.sum(axis=1)
        axes = np.array([principal_axes(poles, row) for row in weights])
        sums = np.array([_squared_offsets(poles, frame) @ row for frame, row in zip(axes, weights)])
        shares = np.append(max(scatter, 1e-12), max(1 - scatter, 1e-12) * totals / totals.sum())
        return cls(axes, sums / totals[:, None] + _LEAST_VARIANCE, shares)

    def log_densities(self, poles: Floats) -> Floats:
        """(1 + sets, n): the logarithm of each part's share times its density, the scatter's first."""
        rows = [np.zeros(len(poles))]
        for axes, variances in zip(self.axes, self.variances):
            rows.append(-0.5 * ((1 / variances) @ _squared_offsets(poles, axes) + np.log(variances).sum()))
        return np.array(rows) + np.log(self.shares / (2 * math.pi))[:, None]

    def settled(self, poles: Floats, steps: int) -> tuple[float, Mixture]:
        """The log-likelihood, and the mixture, after some steps of expectation–maximization."""
        mixture, likelihood = self, -math.inf
        for _ in range(steps):
            checkpoint()
            parts = np.exp(np.maximum(mixture.log_densities(poles), -200.0))
            total = parts.sum(axis=0)
            parts /= total
            mixture, likelihood = Mixture.of(poles, parts[1:], float(parts[0].mean())), float(np.log(total).sum())
        return likelihood, mixture

    def improves_on(self, simpler: Mixture, poles: Floats) -> bool:
        """Whether one more set is worth having, by the integrated classification likelihood.

        Each pole counts in its best part alone, so cutting one set into overlapping halves gains nothing. No set may
        be tiny, or too thin to count as a peak.
        """
        gain = (self.log_densities(poles).max(axis=0) - simpler.log_densities(poles).max(axis=0)).sum()
        shares = self.shares[1:]
        are_sets = (shares >= _LEAST_SHARE) & (shares >= LEAST_PEAK * np.sqrt(self.variances.prod(axis=1)))
        return bool(gain > _PARAMETERS / 2 * math.log(len(poles)) and are_sets.all())
