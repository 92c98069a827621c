"""Weighted least squares on an experimental variogram, with Cressie's weights."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Floats
from ...execution import checkpoint
from ...wording import number
from ..experimental import Experimental
from ..model import Model
from .forms import Form, Values
from .scoring import Candidate

_RESTARTS = 3
_FAR, _FEWEST_POINTS = 2.0, 4
_SHAPE = ("north", "northeast", "flatness", "east_slope", "north_slope")
_LOOSE, _FIRM = 0.01, 10.0  # weights that tie the anisotropy to the guide


class Misfit:
    """How far models are from an experimental variogram."""

    def __init__(self, experimental: Experimental) -> None:
        curves = experimental.curves
        self._lags = [curve.distance[:, None, None] * curve.direction.vectors(experimental.dim) for curve in curves]
        self._gamma = np.concatenate([np.zeros(0), *(curve.gamma for curve in curves)])
        pairs = np.concatenate([np.zeros(0), *(curve.pairs for curve in curves)])
        self._weights = pairs / max(pairs.sum(), 1)

    def _ratios(self, model: Model) -> Floats:
        modelled = np.concatenate([model.gamma(lags).mean(axis=1) for lags in self._lags])
        return np.divide(self._gamma, modelled, out=np.ones(len(modelled)), where=modelled > 0)

    def goodness(self, model: Model) -> float:
        """Cressie's statistic per pair, Σ N·(γ̂/γ − 1)² / Σ N. It is 0 for a perfect fit."""
        return float(self._weights @ (self._ratios(model) - 1) ** 2) if len(self._gamma) else math.nan

    def departure(self, model: Model) -> str:
        """In words, how far the model is from the outer half of the points, if that is over a factor of 2."""
        distances = np.concatenate([np.zeros(0), *(np.linalg.norm(lags[:, 0], axis=-1) for lags in self._lags)])
        if len(distances) < _FEWEST_POINTS:
            return ""
        ratio = float(np.median(self._ratios(model)[distances >= np.median(distances)]))
        if not ratio or 1 / _FAR < ratio < _FAR:
            return ""
        size, side = number(max(ratio, 1 / ratio), 2), "below" if ratio > 1 else "above"
        return f"At long lags the model is {size} times {side} the variogram's points"

    def fit(self, form: Form, starts: Sequence[Values], guide: Candidate, may_turn: bool) -> Candidate:
        """The model of this form with the least `goodness`, from the best few starting points.

        What the curves' directions leave open of the anisotropy stays as it is in the `guide`. Without `may_turn`
        all of it but the vertical range does, since noise at long lags turns it far more than it does the likelihood.
        """
        parameters = form.parameters()
        names = [parameter.name for parameter in parameters]
        low, high = np.array([(p.low, p.high) for p in parameters]).reshape(-1, 2).T
        tethered = [index for index, name in enumerate(names) if name in _SHAPE]
        anchors = np.array([guide.values[names[index]] for index in tethered])
        firmness = np.array([_LOOSE if may_turn or names[index] == "flatness" else _FIRM for index in tethered])

        def best_scale(ratios: Floats) -> float:
            return float(self._weights @ ratios**2 / (self._weights @ ratios))

        def residuals(point: Floats) -> Floats:
            checkpoint()
            ratios = self._ratios(form.model(dict(zip(names, point.tolist()))))
            misfits = np.sqrt(self._weights) * (ratios / best_scale(ratios) - 1)
            return np.concatenate([misfits, firmness * (point[tethered] - anchors)])

        def cost(point: Floats) -> float:
            return round(float(np.sum(residuals(point) ** 2)), 10)

        points = [np.clip([start.get(p.name, p.mean) for p in parameters], low + 1e-3, high - 1e-3) for start in starts]
        if names:
            points = [
                least_squares(residuals, point, bounds=(low, high), ftol=1e-10, max_nfev=80).x
                for point in sorted(points, key=cost)[:_RESTARTS]
            ]
        values = dict(zip(names, min(points, key=cost).tolist()))
        shape = form.model(values)
        model = shape.scaled(best_scale(self._ratios(shape)))
        return Candidate(form, values, model, self.goodness(model))
