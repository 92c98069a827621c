"""Seeded random fields with a known variogram."""

import numpy as np

from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.text import parse_model


def scattered(count, sides=(1000, 1000), seed=0):
    return np.random.default_rng(seed).uniform(0, sides, (count, len(sides)))


def logs(wells, samples, seed=0):
    """Vertical wells with a sample every metre."""
    plan = np.repeat(scattered(wells, seed=seed), samples, axis=0)
    return np.column_stack([plan, np.tile(-np.arange(samples, dtype=float), wells)])


def field(coords, text, seed=0):
    model = parse_model(text)
    covariance = model.sill * (1 + 1e-9 * np.eye(len(coords))) - model.gamma_between(coords, coords)
    return Samples(coords, np.linalg.cholesky(covariance) @ np.random.default_rng([seed, 1]).normal(size=len(coords)))
