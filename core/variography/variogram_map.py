"""The variogram map: γ for each square cell of the plane of lags."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Samples
from ..wording import counted, number
from .experimental import paired_values, semivariance
from .lags import Lags
from .pairs import Binning, Patch, sum_over_pairs, within_pair_limit

_LAYERS = 20  # in 3D, pairs count within this share of the vertical extent


@dataclass(frozen=True, eq=False)
class VariogramMap:
    """Square arrays with north up and lag 0 in the middle cell. `gamma` is NaN where pairs are too few."""

    gamma: Floats
    pairs: Floats
    lag: float
    variance: float
    field: str

    @property
    def half_width(self) -> float:
        return len(self.gamma) * self.lag / 2


@dataclass(frozen=True)
class _Cells:
    """Sums of 1 and the contribution by cell, for each pair in one of its two senses. Lengths are in lags."""

    count: int
    thickness: float

    def __call__(self, patch: Patch) -> Floats:
        near = np.flatnonzero(patch.distance <= self.reach)
        east, north, *up = patch.offsets(near)
        # Halves round away from 0, and rounding error does not decide which way a regular pattern's pairs fall.
        col, row = (np.copysign(np.floor(np.abs(lag) + 0.5 + 1e-9), lag) for lag in (east, -north))
        inside = np.maximum(np.abs(col), np.abs(row)) <= self.count
        if up:
            inside &= np.abs(up[0]) <= self.thickness * (1 + 1e-9)
        index = (row + self.count) * (2 * self.count + 1) + col + self.count
        return patch.sums(np.where(inside, index, patch.bins), patch.amounts[near])

    @property
    def reach(self) -> float:
        return math.hypot(math.sqrt(2) * (self.count + 0.5), self.thickness)


def variogram_map(samples: Samples, lags: Lags, job: Job) -> VariogramMap:
    """Cells of side `lags.lag`, `lags.count` of them each way. In 3D, of the pairs at about the same height."""
    limits.require_within(lags.count or 0, limits.MAX_MAP_LAGS, "lags each way", "Lower LAG_COUNT.")
    samples = paired_values(samples, lags)
    lag, count = _size(samples, lags, job)
    thickness = 0.0
    if samples.dim == 3:
        thickness = lags.vertical_bandwidth or float(np.ptp(samples.coords[:, 2])) / _LAYERS
        job.info(f"The map is horizontal, and takes pairs whose heights differ by at most {number(thickness)}.")
    cells, side = _Cells(count, thickness / lag), 2 * count + 1
    used = within_pair_limit(samples, cells.reach * lag, lags.most_samples, lags.lag is None, job)
    binning = Binning(cells, side * side, cells.reach, lags.robust)
    sums = sum_over_pairs((used.coords - used.coords.min(axis=0)) / lag, used.values, binning, job)[:, :-1]
    sums = sums + sums[:, ::-1]
    sums[:, side * side // 2] /= 2
    pairs, amounts = sums.reshape(2, side, side)
    enough = max(lags.min_pairs, 1)
    if pairs.max() < enough:
        raise InputError(
            f"No cell of {number(lag)} holds {counted(enough, 'pair')} of wells. Raise LAG, or lower MIN_PAIRS."
        )
    gamma = semivariance(amounts, np.where(pairs >= enough, pairs, np.nan), lags.robust)
    return VariogramMap(gamma, pairs, lag, float(samples.values.var(ddof=1)), samples.field)


def _size(samples: Samples, lags: Lags, job: Job) -> tuple[float, int]:
    """The lag and the count. By default a cell holds some ten pairs or more."""
    places = len(np.unique(samples.coords[:, :2], axis=0)) if samples.dim == 3 else len(samples)
    if places < 2:
        raise InputError("All the samples are in one vertical well, so there is no map. Use variogram with DIP 90.")
    if lags.lag is None and lags.count is None:
        lags = replace(lags, count=int(np.clip(places // 10, 3, 15)))
    sized = lags.sized(samples.coords[:, :2])
    lag, count = sized.lag or 1.0, sized.count or 1
    if sized != lags:
        job.info(f"Using {counted(count, 'lag')} of {number(lag)} each way.")
    return lag, count
