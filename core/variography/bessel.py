"""The Matérn correlation of any smoothness ν: from the Bessel function, or many times faster from a table of it."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ..arrays import Floats

_STEPS, _DEGREE = 32, 5  # intervals for each unit of log x², and the degree of a polynomial on each
_LOWEST, _HIGHEST = -80, 12  # log x²


def correlation(x: Floats, nu: float) -> Floats:
    """2^(1−ν)/Γ(ν)·x^ν·K_ν(x)."""
    if nu in (0.5, 1.5, 2.5):
        return np.exp(-x) * (1.0 if nu == 0.5 else 1 + x if nu == 1.5 else 1 + x + x * x / 3)
    safe = np.clip(x, 1e-250 ** (1 / max(nu, 1)), 700.0)  # the Bessel function overflows at 0
    return np.where(x > 0, np.minimum(2 ** (1 - nu) / math.gamma(nu) * safe**nu * special.kv(nu, safe), 1.0), 1.0)


@lru_cache(maxsize=16)
def _table(nu: float) -> Floats:
    """(powers, intervals) coefficients, the highest power first. The first interval is that of x = 0."""
    nodes = (1 + np.cos((np.arange(_DEGREE + 1) + 0.5) * np.pi / (_DEGREE + 1))) / 2
    logs = (np.arange(_LOWEST * _STEPS, _HIGHEST * _STEPS + 1) + nodes[:, None]) / _STEPS
    values = correlation(np.exp(logs / 2), nu)
    values[:, 0], values[values < 1e-90] = 1.0, 0.0
    table = np.linalg.solve(np.vander(nodes), values - values[0])
    table[-1] += values[0]
    return table


def tabulated(squared: Floats, rate: float, nu: float) -> Floats:
    """The correlation at x = rate·√squared, to within about 1e-14. It overwrites `squared`."""
    squared *= rate**2
    places = np.log(np.clip(squared, math.exp(_LOWEST + 0.5 / _STEPS), math.exp(_HIGHEST), out=squared), out=squared)
    places *= _STEPS
    whole = np.floor(places)
    places -= whole
    intervals, table = whole.astype(np.intp), _table(nu)
    intervals -= _LOWEST * _STEPS
    result = table[0].take(intervals, mode="clip")
    for row in table[1:]:
        result *= places
        result += row.take(intervals, out=whole, mode="clip")
    return result
