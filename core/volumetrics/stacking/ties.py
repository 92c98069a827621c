"""Bending a whole stack to the picks that are not under those of its top, as in deviated wells.

With r the (picks,) misses of the horizons, every horizon is moved by the same c(x)·C⁻¹·r, for a spherical covariance
that ends at the wells' spacing. No thickness changes, so the zones still fit together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Floats
from ...execution import Job
from ...spatial.samples import Samples
from ...spatial.thinning import farthest_first
from ..zones import Ties
from .horizons import SAME_PLACE

_MOST = 1000  # picks of the top, and as many of the other horizons


def picks_to_tie(horizons: Sequence[Samples], job: Job) -> Ties | None:
    """One exact pick at each place. None if all are under the top's own, where the thicknesses honour them already."""
    if horizons[0].globe:
        return None
    rows = np.zeros((0, 5))  # x, y, depth, horizon, noise
    for level in (*range(0, len(horizons), 2), *range(1, len(horizons), 2)):
        picks = horizons[level]
        own = np.column_stack([picks.coords, picks.values, np.full(len(picks), level), picks.noise])
        rows = np.vstack([rows, own[cKDTree(rows[:, :2]).query(picks.coords)[0] > SAME_PLACE] if level else own])
    rows = rows[rows[:, 4] == 0]
    top, loose = rows[rows[:, 3] == 0], rows[rows[:, 3] > 0]
    if not len(loose):
        return None
    if len(loose) > _MOST:
        job.warn(
            f"The stack is tied to {_MOST:,} of the {len(loose):,} deeper picks. To use them all, set STACK to no."
        )
        loose = loose[farthest_first(loose[:, :2], _MOST)[0]]
    else:
        job.info(f"The stack is bent to honour {len(loose):,} deeper picks that are not under a pick of its top.")
    rows = np.vstack([top[cKDTree(loose[:, :2]).query(top[:, :2])[0].argsort()[:_MOST]], loose])
    spacing = math.sqrt(6 * rows[:, :2].var(axis=0).sum() / max(map(len, horizons)))
    return Ties(rows[:, :2], rows[:, 2], rows[:, 3].astype(int), max(spacing, SAME_PLACE))


def _covariances(ties: Ties, points: Floats) -> Floats:
    lags = np.minimum(cdist(ties.places, points) / ties.reach, 1.0)
    return 1 - lags * (1.5 - 0.5 * lags**2)


@dataclass(frozen=True, eq=False)
class Bend:
    """`weights` is (picks,), or (realizations, picks)."""

    ties: Ties
    weights: Floats

    @classmethod
    def of(cls, ties: Ties, top: Floats, layers: Sequence[Floats | float], down: float) -> Bend:
        """From the values that the top and each layer's thickness have at the picks. Where they have none, no bend."""
        depths = down * top + sum(np.where(ties.levels > at, np.maximum(own, 0), 0) for at, own in enumerate(layers))
        misses = down * np.nan_to_num(ties.depths - depths)
        matrix = _covariances(ties, ties.places) + 1e-9 * np.eye(len(ties.places))
        return cls(ties, linalg.cho_solve(linalg.cho_factor(matrix), misses.T).T)

    def at(self, points: Floats) -> Floats:
        return self.weights @ _covariances(self.ties, points)
