"""The way from skewed values to Gaussian ones, and the unbiased way back.

Kriging smooths, so putting its estimate through the inverse transform gives about a median. The mean is the inverse
transform averaged over a normal spread: the variance of a point that the estimator `lacks`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from scipy import fft

from ...arrays import Floats
from ...errors import InputError
from ...spatial.samples import Samples
from ...variography.transforms import NormalScore, logarithm
from ...wording import number

Deviation = Callable[[Floats, Floats], Floats]

_EXPONENT = 700.0  # beyond this exp overflows
_EDGE, _STEPS = 12.0, 4096  # the scores of a table
_SCORES = (np.arange(_STEPS) + 0.5) * (2 * _EDGE / _STEPS) - _EDGE
_VARIANCES = np.append(0.0, np.geomspace(1e-4, 100.0, 96))


class Anamorphosis:
    """A transform, fitted to samples. `samples` are the transformed ones."""

    samples: Samples

    def mean(self, estimate: Floats, lacks: Floats) -> Floats:
        """The mean, in data units, of a normal distribution with this centre and variance."""
        raise NotImplementedError

    def deviation(self, within: float) -> Deviation:
        """The error in data units, from an estimate and its variance, of a support with this variance within it."""
        raise NotImplementedError

    def centre(self, mean: float, variance: float) -> float:
        """The transformed mean of a field that has this `mean` in data units, and this transformed variance."""
        raise NotImplementedError


class Logarithm(Anamorphosis):
    def __init__(self, samples: Samples) -> None:
        self.samples = replace(logarithm(samples), field=f"log of {samples.field}")

    def mean(self, estimate: Floats, lacks: Floats) -> Floats:
        return np.exp(np.minimum(estimate + lacks / 2, _EXPONENT))

    def deviation(self, within: float) -> Deviation:
        return partial(_lognormal_deviation, within)

    def centre(self, mean: float, variance: float) -> float:
        if mean <= 0:
            raise InputError(f"MEAN is {mean:g}, but with the log transform it must be above 0. Give it in data units.")
        return math.log(mean) - variance / 2


def _lognormal_deviation(within: float, estimate: Floats, variance: Floats) -> Floats:
    return np.exp(np.minimum(estimate + within / 2 + variance, _EXPONENT)) * np.sqrt(-np.expm1(-variance))


class NormalScores(Anamorphosis):
    """Normal scores. The averages are tabulated by score and variance."""

    def __init__(self, samples: Samples) -> None:
        self._table = NormalScore.of(samples.values)
        self.samples = replace(samples.mapped(self._table.forward), field=f"normal score of {samples.field}")
        self._level = float(self._table.back(np.array(0.0)))
        self._curve = self._table.back(_SCORES) - self._level
        self._means = _blurred(self._curve, _VARIANCES)

    def mean(self, estimate: Floats, lacks: Floats) -> Floats:
        # The table rounds the corners of the transform, which must stay sharp at a well.
        rounded = np.interp(estimate, _SCORES, self._curve) + self._level
        sharpness = np.clip(1 - lacks / _VARIANCES[1], 0.0, 1.0)
        mean = _look_up(self._means, estimate, lacks) + self._level + sharpness * (self._table.back(estimate) - rounded)
        return np.clip(mean, self._table.values[0], self._table.values[-1])

    def deviation(self, within: float) -> Deviation:
        curve = _blurred(self._curve, np.array([max(within, 0.0)]))[0]
        variances = np.maximum(_blurred(curve**2, _VARIANCES) - _blurred(curve, _VARIANCES) ** 2, 0.0)
        variances[0] = 0.0
        return partial(_tabulated_deviation, variances)

    def centre(self, mean: float, variance: float) -> float:
        low, high = self._table.levels[[0, -1]]
        if not low <= mean <= high:
            raise InputError(
                f"MEAN is {number(mean)}, but with the normal score transform it must lie among the values, "
                f"{number(low)} to {number(high)}. Give it in data units, or leave it unset."
            )
        means = np.maximum.accumulate(self.mean(_SCORES, np.full(_STEPS, variance)))
        return float(np.interp(mean, means, _SCORES))


def _tabulated_deviation(variances: Floats, estimate: Floats, variance: Floats) -> Floats:
    return np.sqrt(_look_up(variances, estimate, variance))


def _blurred(curve: Floats, variances: Floats) -> Floats:
    """A row for each variance: the curve, which is flat at both ends, averaged over that normal spread."""
    return fft.idct(fft.dct(curve) * _damping(tuple(variances)))


@lru_cache(maxsize=2)
def _damping(variances: tuple[float, ...]) -> Floats:
    frequencies = np.arange(_STEPS) * (math.pi / (2 * _EDGE))
    return np.exp(np.maximum(-0.5 * np.outer(variances, frequencies**2), -200.0))


def _look_up(table: Floats, scores: Floats, variances: Floats) -> Floats:
    """Bilinear interpolation. NaN stays NaN."""
    x = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, _STEPS - 1)
    y = np.interp(variances, _VARIANCES, np.arange(len(_VARIANCES)))
    col = np.minimum(np.nan_to_num(x).astype(np.intp), _STEPS - 2)
    row = np.minimum(np.nan_to_num(y).astype(np.intp), len(_VARIANCES) - 2)
    low, high = (table[r, col] + (x - col) * (table[r, col + 1] - table[r, col]) for r in (row, row + 1))
    return low + (y - row) * (high - low)
