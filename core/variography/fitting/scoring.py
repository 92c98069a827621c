"""Maximizing the likelihood of one form of model, by Fisher scoring."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...execution import checkpoint
from ..model import Model
from .forms import Form, Parameter, Values
from .likelihood import Evaluation, Likelihood

THROW = Parameter("throw", -16, 14, -1.5, 4.0)  # the likelihood holds the rest of its prior
_STEP = 1e-4  # of the finite differences
_LONGEST_MOVE = 2.0
_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class Candidate:
    """A form at its best parameters. `cost` is what was minimized, and `model` has its sill."""

    form: Form
    values: Values
    model: Model
    cost: float


@dataclass(frozen=True, eq=False)
class Scoring:
    """Minimizes the deviance, plus the priors' penalties if `priors`, until it gains less than `tolerance`."""

    likelihood: Likelihood
    priors: bool
    tolerance: float

    def __call__(self, form: Form, starts: Sequence[Values]) -> Candidate:
        """Climb from the best of the starting points."""
        is_noisy = self.likelihood.is_noisy
        parameters = form.parameters() + [Parameter("size", -25, 12)] * is_noisy + [THROW] * self.likelihood.is_faulted
        names = [parameter.name for parameter in parameters]
        low, high = np.array([(p.low, p.high) for p in parameters]).reshape(-1, 2).T

        def model(values: Values) -> Model:
            shape = replace(form.model(values), throw=math.exp(values.get("throw", -math.inf)))
            return shape.scaled(self.likelihood.variance * math.exp(values["size"])) if is_noisy else shape

        def judge(point: Floats) -> tuple[float, Floats, Evaluation]:
            checkpoint()
            numbers = point.tolist()
            found = self.likelihood.evaluate(model(dict(zip(names, numbers))))
            penalty = sum(p.penalty(value) for p, value in zip(parameters, numbers)) if self.priors else 0.0
            return found.deviance + penalty, point, found

        points = (np.clip([start.get(p.name, p.mean) for p in parameters], low, high) for start in starts)
        cost, point, found = min(map(judge, points), key=lambda trial: round(trial[0], 7))
        for _ in range(_ITERATIONS if names and math.isfinite(cost) else 0):
            nudged = [judge(point + nudge) for nudge in _STEP * np.eye(len(point))]
            if not all(math.isfinite(trial[0]) for trial in nudged):
                break
            curvature = _information(found, [trial[2] for trial in nudged], is_noisy)
            bends = [p.penalty(x + 0.01) - 2 * p.penalty(x) + p.penalty(x - 0.01) for p, x in zip(parameters, point)]
            curvature += np.diag(np.array(bends) * 1e4 * self.priors + 1e-4)
            slope = (np.array([trial[0] for trial in nudged]) - cost) / _STEP - _STEP / 2 * curvature.diagonal()
            free = ~(((point <= low) & (slope > 0)) | ((point >= high) & (slope < 0)))
            move = _move(curvature, slope, free)
            promised = -float(slope @ move)
            if promised < self.tolerance:
                break
            for _ in range(6):
                trial = judge(np.clip(point + move, low, high))
                if trial[0] < cost - 0.1 * promised:
                    break
                move, promised = move / 3, promised / 3
            gain = cost - trial[0]
            if gain > 0:
                cost, point, found = trial
            if gain < self.tolerance / 2:
                break
        values = dict(zip(names, point.tolist()))
        return Candidate(form, values, model(values).scaled(found.scale), cost)


def _move(curvature: Floats, slope: Floats, free: Floats) -> Floats:
    """Newton's step in the free parameters, damped until it is short enough."""
    move, matrix, damping = np.zeros(len(slope)), curvature[np.ix_(free, free)], 0.0
    while free.any():
        move[free] = -np.linalg.solve(matrix + damping * np.eye(len(matrix)), slope[free])
        if not np.abs(move).max() > _LONGEST_MOVE:
            break
        damping = 3 * damping + 1e-3
    return move


def _information(here: Evaluation, nudged: list[Evaluation], has_sill: bool) -> Floats:
    """The deviance's expected curvature, from how each prediction and its deviation move with each parameter.

    It is 4·WWᵀ + 2·SSᵀ, for the (parameters, terms) slopes W of log σ, and S of the predictions in units of σ.
    """
    widening = (np.array([found.log_deviations for found in nudged]) - here.log_deviations) / _STEP
    errors = np.array([found.errors * math.sqrt(found.scale / here.scale) for found in nudged])
    shift = (errors - here.errors) / _STEP + here.errors * widening
    if not has_sill:  # among the parameters: the best sill then takes up what is common to all
        widening -= widening.mean(axis=1, keepdims=True)
    return 4 * np.einsum("in,jn->ij", widening, widening) + 2 * np.einsum("in,jn->ij", shift, shift)
