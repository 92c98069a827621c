"""How far a zone's top descends between two nearby places, going by the picks, and how sure that is.

A top pick is S(x) and a base pick S(x) + T(x), for a structure S with a linear trend and a thickness T. The step
S(b) − S(a) is kriged from both, so bases say as much of the dip as the thickness is steady, and a plane is exact.
With the trend's own weights w, the picks' contrasts y in the eigenbasis of a kernel (eigenvalues λ), and their
covariances c with what w leaves, whose variance is v,

    step = w·z + Σ c y / (λ + ν)        variance = σ² (v + ν w·w − Σ c² / (λ + ν))        σ² = mean of y² / (λ + ν)

Kernels from rough to smooth, shares of T in them, and nuggets ν are averaged by their restricted likelihood.
Picks are (n, 3): x, y and depth, in metres.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Floats

_NEIGHBOURS = 24  # on each of the top and the base
_POWERS = (1.0, 2.4, 3.3, 3.9)  # of distance, in generalized covariances of S
_LENGTHS = (1.0, 2.0)  # of Gaussian covariances of S, in spreads of the picks
_THICKNESS_POWER = 1.7
_THICKNESS_SHARES = 10.0 ** np.array([-6, -4, -3, -2, -1, 0, 2, 6])
_NUGGETS = 10.0 ** np.arange(-8, 0)  # as shares of the mean eigenvalue
_LEAST_BASES = 4
_PICK_ERROR_M = 0.3
_SAME_PLACE_M = 2.0
_UNKNOWN_SLOPE = 0.15  # the standard deviation of a slope that no pick constrains: about 8°
_UNTESTED_SLOPE = 0.03  # the same, about a plane that no spare pick tests


class _Picks:
    def __init__(self, points: Floats) -> None:
        # Sidetracks repeat their parent's picks, which would pass for a horizon without noise.
        repeats = cKDTree(points[:, :2]).query_pairs(_SAME_PLACE_M, output_type="ndarray")[:, 1]
        self._points = np.delete(points, repeats, axis=0)
        self._tree = cKDTree(self._points[:, :2])

    def near(self, place: Floats) -> Floats:
        count = min(_NEIGHBOURS, len(self._points))
        return self._points[self._tree.query(place, range(1, count + 1))[1] if count else []]


class Layer:
    """There is one top pick or more. `unknown_slope` is for directions in which those do not spread."""

    def __init__(self, tops: Floats, bases: Floats, unknown_slope: float = _UNKNOWN_SLOPE) -> None:
        self._tops, self._bases, self._unknown_slope = _Picks(tops), _Picks(bases), unknown_slope

    def step(self, start: Floats, end: Floats) -> tuple[float, float]:
        """The top's depth at `end` less that at `start`, and its standard deviation."""
        if not (length := float(np.hypot(*(end - start)))):
            return 0.0, 0.0
        tops, bases = (picks.near((start + end) / 2) for picks in (self._tops, self._bases))
        centre = tops.mean(axis=0)
        variances, axes = np.linalg.eigh((tops - centre)[:, :2].T @ (tops - centre)[:, :2] / len(tops))
        spreads = np.sqrt(np.maximum(variances, 0))
        is_spanned = spreads > max(0.01 * spreads[-1], _SAME_PLACE_M)
        is_tested = is_spanned.any() and len(tops) > 1 + is_spanned.sum()
        # Bases would else fix a plane that nothing tests, by taking the thickness for constant.
        picks = np.vstack([tops, bases] if is_tested and len(bases) >= _LEAST_BASES else [tops]) - centre
        places = np.vstack([picks[:, :2], start - centre[:2], end - centre[:2]]) @ axes[:, is_spanned]
        places, is_base = places / max(spreads[-1], 1), np.arange(len(places)) >= len(tops)
        is_base[-2:] = False
        terms = np.column_stack([np.ones(len(places)), places, *[is_base] * int(is_base.any())])
        weights = np.linalg.pinv(terms[:-2].T) @ (terms[-1] - terms[-2])
        blind = self._unknown_slope * np.linalg.norm((end - start) @ axes[:, ~is_spanned])
        bend, doubt = 0.0, (min(_UNTESTED_SLOPE, self._unknown_slope) * length) ** 2
        if is_tested:
            bend, doubt = _bend(cdist(places, places), is_base, picks[:, 2], terms[:-2], weights)
        variance = doubt + blind**2 + _PICK_ERROR_M**2 * (weights @ weights)
        return float(weights @ picks[:, 2] + bend), float(np.sqrt(variance))


def _bend(apart: Floats, is_base: Floats, depths: Floats, trend: Floats, weights: Floats) -> tuple[float, float]:
    """What the picks' departures from the trend add to the step, and its variance. `apart` ends with a and b."""
    freedom = len(trend) - trend.shape[1]
    # The contrasts, and last what the trend's weights leave of the step.
    combinations = np.zeros((len(apart), freedom + 1))
    combinations[:-2, :-1] = np.linalg.qr(trend, mode="complete")[0][:, trend.shape[1] :]
    combinations[:, -1] = np.append(-weights, [-1, 1])

    def covariance(kernel: Floats) -> Floats:
        found = combinations.T @ kernel @ combinations
        return found / max(np.trace(found[:-1, :-1]) / freedom, 1e-12)

    structures = [covariance(np.sign(power - 2) * apart**power) for power in _POWERS]
    structures += [covariance(np.exp(-((apart / length) ** 2))) for length in _LENGTHS]
    thickness = covariance(-(apart**_THICKNESS_POWER) * np.outer(is_base, is_base))
    parts = _THICKNESS_SHARES if is_base.any() else [0.0]
    both = np.array([(structure + part * thickness) / (1 + part) for structure in structures for part in parts])
    values, vectors = np.linalg.eigh(both[:, :-1, :-1])
    y, c = depths @ combinations[:-2, :-1] @ vectors, np.einsum("ki,kij->kj", both[:, -1, :-1], vectors)
    spectrum = np.maximum(values, 0) + _NUGGETS[:, None, None]  # (nuggets, kernels, contrasts)
    scale, bends = ((y**2 + 1e-12) / spectrum).mean(axis=2), (c * y / spectrum).sum(axis=2)
    unit = both[:, -1, -1] + _NUGGETS[:, None] * (weights @ weights) - (c**2 / spectrum).sum(axis=2)
    likelihood = -(np.log(spectrum).sum(axis=2) + freedom * np.log(scale)) / 2
    shares = np.exp(likelihood - likelihood.max())
    bend = np.average(bends, weights=shares)
    student = freedom / max(freedom - 2, freedom / 3)  # σ² is itself an estimate
    return float(bend), float(np.average(student * scale * np.maximum(unit, 0) + (bends - bend) ** 2, weights=shares))
