"""What samples say of the throws of faults, given the variogram model of the surface between them.

Whitened by the model and rid of the trend, the values are e = W·ξ + white noise, where W (n, r) holds the modes'
surfaces and ξ their weights, each of variance s². With W = U·Λ·Vᵀ and u = Uᵀ·e, the deviance of s² is
Σ log(1 + s²λ²) − s²λ²u²/(1 + s²λ²). Along V, the weights have the means s²λu/(1 + s²λ²) and variances s²/(1 + s²λ²).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg

from ..arrays import Floats, Ints
from ..blas import one_blas_thread
from ..errors import ModelError
from ..spatial.faults.throws import Throws
from ..spatial.faults.trace import Given
from ..spatial.samples import Samples
from ..spatial.thinning import spacings
from .model import Model

# The mode of log s² over the variance of the values, and its deviations below and above. Where a surface is merely
# rough around its faults, the likelihood alone would take that for huge throws.
_PRIOR = (-1.3, 1.5, 0.5)
_MOST = 1200  # samples
_JITTER = 1e-8  # of γ across the samples


@dataclass(frozen=True, eq=False)
class ThrowEstimate:
    """The modes' weights are `mean` + `root` · (r,) standard normals. `variance` is s²."""

    faults: Throws
    variance: float
    mean: Floats
    root: Floats

    @classmethod
    def of(cls, samples: Samples, model: Model, terms: Floats | None = None) -> ThrowEstimate:
        """From samples that have faults, and (n, p) trend terms. s² is the model's, or else estimated."""
        faults = samples.faults
        if faults is None:
            raise TypeError("The samples have no faults.")
        if not faults.count or not model.sill:
            return cls(faults, 0.0, np.zeros(faults.count), np.zeros((faults.count, 0)))
        chosen = telling(samples, faults)
        some = samples.take(chosen).less_given_throws()
        columns = np.column_stack([faults.modes_at(some.coords).T, some.values])
        with one_blas_thread():
            white = whitened(some, model, columns, None if terms is None else terms[chosen])
            squares, axes = np.linalg.eigh(white[:, :-1].T @ white[:, :-1])
        squares, pulls = np.maximum(squares, 0.0), axes.T @ (white[:, :-1].T @ white[:, -1])  # λ², and λ·u
        variance = model.throw or _expected(squares, pulls, float(some.values.var()) or model.nugget or 1.0)
        left = variance / (1 + variance * squares)
        return cls(faults, variance, axes @ (left * pulls), axes * np.sqrt(left))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """(r, count) errors of the weights."""
        return self.root @ rng.standard_normal((self.root.shape[1], count))

    def removed_from(self, samples: Samples) -> Samples:
        """The samples as they would be without the faults."""
        steps = self.faults.surfaces(self._throws[:, None], samples.coords)[0]
        return replace(samples, values=samples.values - steps, faults=None)

    @property
    def _throws(self) -> Floats:
        return self.faults.known + self.faults.modes @ self.mean

    def table(self) -> tuple[pd.DataFrame, Floats]:
        """A row for each segment, and its (2, 2) ends. Each is drawn with the larger values on its left."""
        faults, network = self.faults, self.faults.network
        throws, lines = faults.along_faults(self._throws), np.stack([network.first, network.last], axis=1)[..., :2]
        lines = np.where((throws < 0)[:, None, None], lines[:, ::-1], lines)
        east, north = (lines[:, 1] - lines[:, 0]).T
        is_given = [trace.given != Given.NOTHING and bool(faults.given_traces) for trace in network.traces]
        columns = {
            "fault": np.array([trace.name for trace in network.traces], dtype=object)[network.owner],
            "distance": np.concatenate([(trace.along[1:] + trace.along[:-1]) / 2 for trace in network.traces]),
            "throw": np.abs(throws),
            "error": np.linalg.norm(faults.along_faults(faults.modes) @ self.root, axis=1),
            "azimuth": np.degrees(np.arctan2(-north, east)) % 360,
            "source": np.where(is_given, "given", "estimated").astype(object)[network.owner],
        }
        return pd.DataFrame(columns), lines


def estimate_throws(samples: Samples, model: Model, terms: Floats | None = None) -> ThrowEstimate | None:
    return ThrowEstimate.of(samples, model, terms) if samples.faults else None


def with_throws(model: Model, samples: Samples, terms: Floats | None = None) -> Model:
    """The model with the variance of the throws, if the samples have faults and it lacks that."""
    if model.throw or not (samples.faults and samples.faults.count):
        return model
    return replace(model, throw=ThrowEstimate.of(samples, model, terms).variance)


def telling(samples: Samples, faults: Throws) -> Ints:
    """The samples, or of too many a part that is dense at the faults and thins away from them."""
    if len(samples) <= _MOST:
        return np.arange(len(samples))
    remoteness = (faults.network.distances(samples.coords) + 0.02 * faults.network.size) / spacings(samples.coords)
    return np.argsort(remoteness, kind="stable")[:_MOST]


def whitened(samples: Samples, model: Model, columns: Floats, terms: Floats | None = None) -> Floats:
    """(n, k) columns as (n − 1, k) that are white if they follow the model, less their fit by the trend's terms."""
    count = columns.shape[1]
    if len(samples) < 2:
        return np.zeros((0, count))
    gamma = model.gamma_between(samples.coords, samples.coords)
    noise = samples.noise + _JITTER * gamma.max()
    matrix = gamma[1:, :1] + gamma[:1, 1:] - gamma[1:, 1:] + np.diag(noise[1:]) + noise[0]  # of zᵢ − z₀
    columns = columns if terms is None else np.column_stack([columns, terms])
    try:
        white = linalg.solve_triangular(linalg.cholesky(matrix, lower=True), columns[1:] - columns[0], lower=True)
    except linalg.LinAlgError as error:
        raise ModelError("The model implies a negative variance at these wells. Check it, or add a nugget.") from error
    if white.shape[1] > count:
        white -= white[:, count:] @ np.linalg.lstsq(white[:, count:], white, rcond=1e-10)[0]
    return white[:, :count]


def throw_penalty(logs: Floats) -> Floats:
    """−2 log of the prior density of log s² over the variance of the values. Its upper tail is Student's."""
    lags = logs - _PRIOR[0]
    return np.where(lags < 0, (lags / _PRIOR[1]) ** 2, 5 * np.log1p((lags / _PRIOR[2]) ** 2 / 4))


def _expected(squares: Floats, pulls: Floats, seen: float) -> float:
    """The square of the posterior mean of s. `seen` is the variance of the values."""
    logs = np.linspace(-14, 5, 191)
    variances = seen * np.exp(logs)[:, None]
    deviance = (np.log1p(variances * squares) - variances * pulls**2 / (1 + variances * squares)).sum(axis=1)
    deviance += throw_penalty(logs)
    weights = np.exp((deviance.min() - deviance) / 2)
    return seen * float(np.average(np.exp(logs / 2), weights=weights)) ** 2
