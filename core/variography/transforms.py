"""Transforms of the values: logarithm, indicator and normal score."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats
from ..errors import InputError
from ..spatial.samples import Samples
from ..wording import counted, listed, number

_TAIL_SHARES = np.geomspace(0.8, 1e-6, 24)  # of the probability beyond the extreme value


class Transform(IntEnum):
    NONE = 0
    LOG = 1
    NORMAL_SCORE = 2


def logarithm(samples: Samples) -> Samples:
    """The natural logarithm of the values."""
    bad = np.flatnonzero(samples.values <= 0)
    if len(bad):
        wells = (f"{name} ({number(value)})" for name, value in zip(samples.names_of(bad), samples.values[bad]))
        raise InputError(
            f"The log transform needs values above 0, and {samples.field} is 0 or less in "
            f"{counted(len(bad), 'well')}: {listed(wells)}. Use the normal score transform, or leave those wells out."
        )
    return samples.mapped(np.log)


def indicator(samples: Samples, cutoff: float) -> Samples:
    """1 where the value is at most `cutoff`, else 0."""
    return replace(samples, errors=None).mapped(lambda values: (values <= cutoff).astype(float))


@dataclass(frozen=True, eq=False)
class NormalScore:
    """A piecewise linear map between values and standard normal scores, as a table of knots.

    A value's score is the normal quantile of the middle of its share of the weight. Tied values have one score, and
    the whole of their share maps back to them, so a spike at zero stays a spike. Each tail reaches one typical gap
    beyond the extreme value, uniformly in probability, but never past a tied extreme, nor below 0 for values that
    are not negative, nor above 1 for fractions.

    >>> table = NormalScore.of(np.array([1.0, 2.0, 10.0]))
    >>> float(table.forward(np.array(2.0))), float(table.back(np.array(0.0)))
    (0.0, 2.0)
    """

    scores: Floats  # rising strictly
    values: Floats  # never falling
    levels: Floats  # the distinct values
    level_scores: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> NormalScore:
        """The transform of these values, with positive (declustering) weights of any scale."""
        levels, level, counts = np.unique(values, return_inverse=True, return_counts=True)
        shares = np.bincount(level, weights).astype(float)
        shares /= shares.sum()
        middle = np.cumsum(shares) - shares / 2
        half_width = shares / 2 * (1 - 1 / counts)
        low, high = _limits(levels, counts)
        below, above = middle[0] - half_width[0], 1 - middle[-1] - half_width[-1]
        rising = _TAIL_SHARES[::-1]
        chances = np.column_stack([middle - half_width, middle + half_width]).ravel()
        scores = np.concatenate([ndtri(below * rising), ndtri(chances), -ndtri(above * _TAIL_SHARES)])
        knots = np.concatenate(
            [low + (levels[0] - low) * rising, np.repeat(levels, 2), high - (high - levels[-1]) * _TAIL_SHARES]
        )
        scores, first = np.unique(scores, return_index=True)
        return cls(scores, knots[first], levels, ndtri(middle))

    def forward(self, values: Floats) -> Floats:
        """The scores of any values. Those beyond the data take the extreme score."""
        return np.interp(values, self.levels, self.level_scores)

    def back(self, scores: Floats) -> Floats:
        """The values of scores of any shape. NaN stays NaN."""
        return np.interp(scores, self.scores, self.values)

    def probability(self, values: Floats) -> Floats:
        """The plotting position of each value."""
        return ndtr(self.forward(values))


def _limits(levels: Floats, counts: Floats) -> tuple[float, float]:
    span = min(3, len(levels) - 1)
    low, high = float(levels[0]), float(levels[-1])
    if span and counts[0] == 1:
        low -= (levels[span] - levels[0]) / span
    if span and counts[-1] == 1:
        high += (levels[-1] - levels[-1 - span]) / span
    if levels[0] >= 0:
        low, high = max(low, 0.0), min(high, 1.0) if levels[-1] <= 1 else high
    return low, high


def normal_scores(samples: Samples, weights: Floats | None = None) -> tuple[Samples, NormalScore]:
    """The samples as normal scores, and the transform that leads back."""
    table = NormalScore.of(samples.values, weights)
    return samples.mapped(table.forward), table
