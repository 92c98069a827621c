"""Polynomial trends in the coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..wording import counted
from .samples import Samples

DEGREE_NAMES = ("constant", "linear", "quadratic")

_SINGULAR = 1e-7  # of the largest singular value


@dataclass(frozen=True, eq=False)
class Trend:
    """The terms of a polynomial of degree 0, 1 or 2, besides the constant, centred and scaled on the samples.

    >>> Trend.of(np.array([[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [2.0, 2.0]]), 1).terms(np.array([[3.0, 1.0]])).tolist()
    [[2.0, 0.0]]
    """

    degree: int
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, coords: Floats, degree: int) -> Trend:
        """The trend for samples at `coords`, or an `InputError` if they cannot determine it."""
        spread = coords.std(axis=0)
        spread[:2] = np.sqrt(np.mean(spread[:2] ** 2))  # one scale for x and y, so that a line stays a line
        trend = cls(degree, coords.mean(axis=0), np.where(spread > 0, spread, 1.0))
        if degree == 0:
            return trend
        terms = trend.terms(coords)
        name, needed = DEGREE_NAMES[degree], terms.shape[1] + 2
        if len(coords) < needed:
            raise InputError(
                f"A {name} trend needs at least {needed} wells, and there are only {counted(len(coords), 'well')}. "
                "Choose a simpler trend."
            )
        if not is_independent(terms):
            shape = "line" if coords.shape[1] == 2 else "plane"
            raise InputError(
                f"The wells lie on one {shape}{' or curve' if degree == 2 else ''}, so they do not determine a "
                f"{name} trend. Choose a simpler trend."
            )
        return trend

    @property
    def name(self) -> str:
        return DEGREE_NAMES[self.degree]

    def terms(self, points: Floats) -> Floats:
        """The (..., p) terms at (..., dim) points: x, y, [z], then their squares and products. Degree 0 has none."""
        scaled = (points - self.centre) / self.scale
        if self.degree < 2:
            return scaled if self.degree else scaled[..., :0]
        first, second = np.array(list(combinations_with_replacement(range(len(self.centre)), 2))).T
        return np.concatenate([scaled, scaled[..., first] * scaled[..., second]], axis=-1)


class Dome(Trend):
    """One term that is 0 at the middle of some ground, and about 1 at its edge: the square of an elliptical radius."""

    name = "a dome"

    @classmethod
    def over(cls, ground: Floats) -> Dome:
        """For (n, 2) points that cover the ground evenly."""
        variances, axes = np.linalg.eigh(np.cov(ground.T))
        return cls(2, ground.mean(axis=0), axes / np.sqrt(4 * np.maximum(variances, 1e-3 * variances[-1])))

    def terms(self, points: Floats) -> Floats:
        return np.square((points - self.centre) @ self.scale).sum(axis=-1, keepdims=True)


def with_constant(terms: Floats) -> Floats:
    """The design matrix: a column of ones, then the (n, p) terms."""
    return np.column_stack([np.ones(len(terms)), terms])


def is_independent(terms: Floats) -> bool:
    """Whether (n, p) terms of order 1 and the constant are linearly independent."""
    singular = np.linalg.svd(with_constant(terms), compute_uv=False)
    return len(singular) > terms.shape[1] and bool(singular[-1] > _SINGULAR * singular[0])


def residuals(values: Floats, terms: Floats) -> Floats:
    """What ordinary least squares on the constant and the (n, p) terms leaves of the values."""
    design, centred = with_constant(terms), values - values.mean()
    return centred - design @ np.linalg.lstsq(design, centred, rcond=None)[0]


def detrended(samples: Samples, degree: int) -> Samples:
    """The samples less their least-squares polynomial. Degree 0 leaves them as they are."""
    if degree == 0:
        return samples
    return samples.with_values(residuals(samples.values, Trend.of(samples.coords, degree).terms(samples.coords)))
