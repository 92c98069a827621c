"""Drawing tops that pass through the wells and fit further evidence, by sequential Monte Carlo.

A top at m points is  means[k] + s·factors[k] @ ξ,  where k is one of the models that the picks allow, s² is the factor
on its sill, and ξ is standard normal. All three move with the evidence, so the covariance is fitted with the siting.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from ...variography.fitting.posterior import evenly

_PARTICLES = 640
_MOVES = 3  # of each kind, at each heat
_MOST_HEATS = 40


class Tops(NamedTuple):
    """Each has a row per draw. `values` are at the points, and `is_sited` says whether the siting is evidence."""

    model: Ints
    spread: Floats
    normals: Floats
    values: Floats
    is_sited: Bools

    def take(self, which: Ints) -> Tops:
        return Tops(*(part[which] for part in self))


@dataclass(frozen=True, eq=False)
class Sampler:
    """`means` is (models, m), `factors` is (models, m, m), and a sill's factor is freedom/χ²(freedom).

    `evidence` gives the log likelihood of each of some `Tops`.
    """

    means: Floats
    factors: Floats
    freedoms: Floats
    evidence: Callable[[Tops], Floats]
    rng: np.random.Generator

    def _models(self, count: int) -> tuple[Ints, Floats]:
        model = self.rng.integers(len(self.means), size=count)
        freedom = np.minimum(self.freedoms[model], 1e9)
        return model, np.sqrt(freedom / self.rng.chisquare(freedom)).astype(np.float32)

    def _normals(self, count: int) -> Floats:
        return self.rng.standard_normal((count, self.means.shape[1]), dtype=np.float32)

    def _tops(self, model: Ints, spread: Floats, normals: Floats, is_sited: Bools) -> Tops:
        values = np.empty_like(normals)
        for index in np.unique(model):
            rows = np.flatnonzero(model == index)
            values[rows] = spread[rows, None] * (normals[rows] @ self.factors[index].T) + self.means[index]
        return Tops(model, spread, normals, values, is_sited)

    def moved(self, tops: Tops, heat: float, stride: float, keep_model: bool = False) -> tuple[Tops, float]:
        """Metropolis steps, in turn of ξ (Crank–Nicolson) and of k and s. Also returns a better stride for ξ."""
        logs, count = self.evidence(tops), len(tops.model)
        for move in range(2 * _MOVES):
            checkpoint()
            model, spread, normals = tops[:3]
            if is_step := keep_model or move % 2 == 0:
                normals = np.float32(math.sqrt(1 - stride**2)) * normals + np.float32(stride) * self._normals(count)
            else:
                model, spread = self._models(count)
            new = self._tops(model, spread, normals, tops.is_sited)
            new_logs = self.evidence(new)
            taken = heat * (new_logs - logs) > -self.rng.exponential(size=count)
            for old_part, new_part in zip((*tops, logs), (*new, new_logs)):
                old_part[taken] = new_part[taken]
            stride = min(stride * math.exp(2 * (taken.mean() - 0.35)), 1.0) if is_step else stride
        return tops, stride

    def tempered(self, is_sited: bool) -> tuple[Tops, float]:
        """Equally likely tops given the evidence, and the log of that evidence's mean over all tops."""
        tops = self._tops(*self._models(_PARTICLES), self._normals(_PARTICLES), np.full(_PARTICLES, is_sited))
        heat, total, stride = 0.0, 0.0, 0.5
        for left in reversed(range(_MOST_HEATS)):
            if not (logs := self.evidence(tops)).any():
                break
            step = 1 - heat
            while (
                weights := np.exp(step * (logs - logs.max()))
            ).sum() ** 2 < _PARTICLES / 2 * weights @ weights and left:
                step *= 0.8
            total += math.log(weights.mean()) + step * logs.max()
            is_last, heat = step == 1 - heat, heat + step
            tops, stride = self.moved(tops.take(evenly(weights, _PARTICLES, self.rng)), heat, stride)
            if is_last:
                break
        return tops, total

    def posterior(self, prior: float) -> tuple[Tops, Floats]:
        """Tops and their weights, where the wells sought high ground with a `prior` chance."""
        cases = [(self.tempered(sited), share) for sited, share in ((False, 1 - prior), (True, prior)) if share]
        logs = np.array([total + math.log(share) for (_, total), share in cases])
        weights = np.repeat(np.exp(logs - logs.max()), _PARTICLES)
        return Tops(*map(np.concatenate, zip(*(tops for (tops, _), _ in cases)))), weights / weights.sum()

    def batches(self, tops: Tops, weights: Floats, sizes: Sequence[int]) -> list[Tops]:
        """Batches of distinct draws, each of which shares one model."""
        models = evenly(np.bincount(tops.model, weights), len(sizes), self.rng)
        rows = [evenly(weights * (tops.model == model), size, self.rng) for model, size in zip(models, sizes)]
        drawn = self.moved(tops.take(np.concatenate(rows)), 1.0, 0.5, keep_model=True)[0]
        return [drawn.take(part) for part in np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])]
