"""The many models that few wells allow: draws from the posterior, by sequential Monte Carlo."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...execution import checkpoint
from ...spatial.samples import Samples
from ..model import Model
from .forms import ELONGATED, Family, Form, Scales
from .likelihood import Likelihood
from .scoring import THROW

# A Gaussian structure is left out: it claims to know the ground between the wells better than any rock allows.
_FAMILIES = (Family("spherical"), Family("exponential"), Family("matern", 1.5), Family("matern", 2.5))
_PARTICLES = 96
_MOVES = 2
_JUMP = 0.25  # the chance that a move also tries another structure, and likewise another trend


@dataclass(frozen=True)
class Plausible:
    """A model, and which trend it goes with. Its sill is uncertain by a factor of freedom/χ²(freedom)."""

    model: Model
    trend: int = 0
    freedom: float = math.inf


@dataclass(frozen=True, eq=False)
class _Particle:
    trend: int
    family: int
    point: Floats
    penalty: float
    deviance: float
    scale: float


class _Posterior:
    def __init__(self, samples: Samples, trends: Sequence[Floats]) -> None:
        scales = Scales.of(samples.coords, bounded=False)
        self.forms = [Form(scales, (family,), (ELONGATED,)) for family in _FAMILIES]
        # The terms are scaled to the values' spread, so the deviances of different trends compare as evidence does.
        self.likelihoods = [Likelihood(samples, terms) for terms in trends]
        self.parameters = self.forms[0].parameters() + [THROW] * self.likelihoods[0].is_faulted

    def model(self, family: int, point: Floats) -> Model:
        values = {item.name: value for item, value in zip(self.parameters, point.tolist())}
        return replace(self.forms[family].model(values), throw=math.exp(values.get("throw", -math.inf)))

    def particle(self, trend: int, family: int, point: Floats) -> _Particle:
        pairs = list(zip(self.parameters, point.tolist()))
        if not all(item.low <= value <= item.high for item, value in pairs):
            return _Particle(trend, family, point, math.inf, math.inf, math.nan)
        found = self.likelihoods[trend].evaluate(self.model(family, point))
        return _Particle(trend, family, point, sum(p.penalty(x) for p, x in pairs), found.deviance, found.scale)

    def from_prior(self, rng: np.random.Generator) -> list[_Particle]:
        columns = []
        for item in self.parameters:
            values = np.linspace(item.low, item.high, 200)
            cumulative = np.cumsum([math.exp(-item.penalty(value) / 2) for value in values])
            columns.append(np.interp(rng.random(_PARTICLES), cumulative / cumulative[-1], values))
        return [
            self.particle(index // len(self.forms) % len(self.likelihoods), index % len(self.forms), point)
            for index, point in enumerate(np.column_stack(columns))
        ]

    def moved(self, old: _Particle, spread: Floats, heat: float, rng: np.random.Generator) -> _Particle:
        """One Metropolis step on the prior times the likelihood to the power `heat`."""
        trend = int(rng.integers(len(self.likelihoods))) if rng.random() < _JUMP else old.trend
        family = int(rng.integers(len(self.forms))) if rng.random() < _JUMP else old.family
        new = self.particle(trend, family, old.point + spread * rng.standard_normal(len(spread)))
        rise = heat * (new.deviance - old.deviance) + new.penalty - old.penalty
        return new if rise < 2 * rng.exponential() else old


def plausible_models(
    samples: Samples, trends: Sequence[Floats], count: int, rng: np.random.Generator
) -> list[Plausible]:
    """Draw `count` models of 2D samples that vary, each with one of the `trends`: (n, p) terms besides the constant."""
    posterior = _Posterior(samples, trends)
    particles, heat = posterior.from_prior(rng), 0.0
    while heat < 1:
        deviances = np.array([particle.deviance for particle in particles])
        step, weights = _tempered(deviances, 1 - heat)
        heat = 1.0 if step == 1 - heat else heat + step
        chosen = np.searchsorted(np.cumsum(weights), (np.arange(_PARTICLES) + rng.random()) / _PARTICLES)
        particles = [particles[index] for index in np.minimum(chosen, _PARTICLES - 1)]
        spread = 0.8 * np.std([particle.point for particle in particles], axis=0) + 0.02
        for _ in range(_MOVES):
            checkpoint()
            particles = [posterior.moved(particle, spread, heat, rng) for particle in particles]
    drawn = [particles[index] for index in np.resize(rng.permutation(_PARTICLES), count)]
    return [
        Plausible(posterior.model(p.family, p.point).scaled(p.scale), p.trend, posterior.likelihoods[p.trend].freedom)
        for p in drawn
    ]


def _tempered(deviances: Floats, most: float) -> tuple[float, Floats]:
    """The longest step towards the posterior that keeps half of the particles in play, and their weights."""
    step = most
    while True:
        weights = np.exp(-step * (deviances - deviances.min()) / 2)
        weights /= weights.sum()
        if 1 / (weights @ weights) >= np.isfinite(deviances).sum() / 2:
            return step, weights
        step *= 0.7
