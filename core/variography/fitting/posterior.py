"""The many models that few wells allow: draws from the posterior, by sequential Monte Carlo."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ...spatial.samples import Samples
from ..model import Model
from .forms import ELONGATED, Family, Form, Scales
from .many_likelihoods import ManyLikelihoods
from .scoring import THROW

# A Gaussian structure is left out: it claims to know the ground between the wells better than any rock allows.
_FAMILIES = (Family("spherical"), Family("exponential"), Family("matern", 1.5), Family("matern", 2.5))
_PARTICLES = 96
_MOVES = 3
_JUMP = 0.25  # the chance that a move also tries another structure, and likewise another trend


@dataclass(frozen=True)
class Plausible:
    """A model, and which trend it goes with. Its sill is uncertain by a factor of freedom/χ²(freedom)."""

    model: Model
    trend: int = 0
    freedom: float = math.inf


class _Particles(NamedTuple):
    """Each has a row per particle."""

    trend: Ints
    family: Ints
    point: Floats
    penalty: Floats
    deviance: Floats
    scale: Floats


class _Posterior:
    def __init__(self, samples: Samples, trends: Sequence[Floats]) -> None:
        scales = Scales.of(samples.coords, bounded=False)
        self.forms = [Form(scales, (family,), (ELONGATED,)) for family in _FAMILIES]
        self.likelihoods, self.trends = ManyLikelihoods(samples, trends, self.forms), len(trends)
        self.parameters = self.forms[0].parameters() + [THROW] * bool(samples.faults and samples.faults.count)
        grids = [np.linspace(item.low, item.high, 200) for item in self.parameters]
        self._priors = [(grid, np.array([*map(item.penalty, grid)])) for item, grid in zip(self.parameters, grids)]

    def model(self, family: int, point: Floats) -> Model:
        values = {item.name: value for item, value in zip(self.parameters, point.tolist())}
        return replace(self.forms[family].model(values), throw=math.exp(values.get("throw", -math.inf)))

    def particles(self, trend: Ints, family: Ints, point: Floats) -> _Particles:
        checkpoint()
        penalty = sum(np.interp(values, *prior, np.inf, np.inf) for values, prior in zip(point.T, self._priors))
        values = {p.name: np.clip(column, p.low, p.high) for p, column in zip(self.parameters, point.T)}
        return _Particles(trend, family, point, np.array(penalty), *self.likelihoods.evaluate(trend, family, values))

    def from_prior(self, rng: np.random.Generator) -> _Particles:
        columns, index = [], np.arange(_PARTICLES)
        for values, penalties in self._priors:
            cumulative = np.cumsum(np.exp(-penalties / 2))
            columns.append(np.interp(rng.random(_PARTICLES), cumulative / cumulative[-1], values))
        return self.particles(index // len(self.forms) % self.trends, index % len(self.forms), np.column_stack(columns))

    def move(self, old: _Particles, spread: Floats, heat: float, rng: np.random.Generator) -> None:
        """One Metropolis step on the prior times the likelihood to the power `heat`."""
        trend, family = (
            np.where(rng.random(_PARTICLES) < _JUMP, rng.integers(count, size=_PARTICLES), own)
            for own, count in ((old.trend, self.trends), (old.family, len(self.forms)))
        )
        new = self.particles(trend, family, old.point + spread * rng.standard_normal(old.point.shape))
        rise = heat * (new.deviance - old.deviance) + new.penalty - old.penalty
        taken = rise < 2 * rng.exponential(size=_PARTICLES)
        for old_part, new_part in zip(old, new):
            old_part[taken] = new_part[taken]


def plausible_models(
    samples: Samples, trends: Sequence[Floats], count: int, rng: np.random.Generator
) -> list[Plausible]:
    """Draw `count` models of exact 2D samples that vary, each with one of the `trends`: (n, p) terms of its own."""
    posterior = _Posterior(samples, trends)
    particles, heat = posterior.from_prior(rng), 0.0
    while heat < 1:
        step, weights = _tempered(particles.deviance, 1 - heat)
        heat = 1.0 if step == 1 - heat else heat + step
        chosen = evenly(weights, _PARTICLES, rng)
        particles = _Particles(*(part[chosen] for part in particles))
        spread = 0.8 * particles.point.std(axis=0) + 0.02
        for _ in range(_MOVES):
            posterior.move(particles, spread, heat, rng)
    drawn = np.resize(rng.permutation(_PARTICLES), count)
    return [
        Plausible(
            posterior.model(family, point).scaled(float(scale)), int(trend), posterior.likelihoods.freedoms[trend]
        )
        for trend, family, point, _, _, scale in zip(*(part[drawn] for part in particles))
    ]


def evenly(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling: `count` indices, each about as often as its weight says."""
    ends = np.cumsum(weights)
    return np.searchsorted(ends, (np.arange(count) + rng.random()) / count * ends[-1])


def _tempered(deviances: Floats, most: float) -> tuple[float, Floats]:
    """The longest step towards the posterior that keeps half of the particles in play, and their weights."""
    step = most
    while True:
        weights = np.exp(-step * (deviances - deviances.min()) / 2)
        weights /= weights.sum()
        if 1 / (weights @ weights) >= np.isfinite(deviances).sum() / 2:
            return step, weights
        step *= 0.7
