"""The experimental variogram: half the mean squared difference of the pairs in each class of lag and direction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Samples
from ..spatial.trend import detrended
from ..wording import counted, number
from .lags import Direction, Lags
from .model import Model
from .pairs import Binning, Patch, sum_over_pairs, within_pair_limit

__all__ = ["Curve", "Experimental", "Lags", "experimental_variogram"]

_SLACK = 1e-12  # what rounding may add to a distance or an angle that is exactly on a limit


@dataclass(frozen=True, eq=False)
class Curve:
    """One direction's classes that hold enough pairs. `distance` is the pairs' mean."""

    direction: Direction
    distance: Floats
    gamma: Floats
    pairs: Ints


@dataclass(frozen=True, eq=False)
class Experimental:
    """`variance` is that of the values that were paired, and `field` says what they are."""

    curves: tuple[Curve, ...]
    variance: float
    dim: int
    field: str = "value"

    @property
    def size(self) -> int:
        return sum(len(curve.pairs) for curve in self.curves)

    def modelled(self, model: Model, direction: Direction, distance: Floats) -> Floats:
        """The model's γ along a direction, averaged over the angles that the direction leaves free."""
        return model.gamma(distance[:, None, None] * direction.vectors(self.dim)).mean(axis=1)

    def table(self) -> pd.DataFrame:
        """A row per class: azimuth (empty for any), distance, gamma, pairs, and in 3D the dip."""
        sizes = [len(curve.pairs) for curve in self.curves]
        angles = np.array([(c.direction.azimuth, c.direction.dip) for c in self.curves], float).reshape(-1, 2)
        azimuth, dip = np.repeat(angles, sizes, axis=0).T
        columns = {"azimuth": azimuth}
        for name in ("distance", "gamma", "pairs"):
            columns[name] = np.concatenate([np.zeros(0, int), *(getattr(curve, name) for curve in self.curves)])
        return pd.DataFrame({**columns, "dip": dip} if self.dim == 3 else columns)


def semivariance(sums: Floats, pairs: Floats, robust: bool) -> Floats:
    """Matheron's estimate, or Cressie and Hawkins's: ½·mean(√|d|)⁴ / (0.457 + 0.494/N)."""
    return 0.5 * (sums / pairs) ** 4 / (0.457 + 0.494 / pairs) if robust else 0.5 * sums / pairs


@dataclass(frozen=True, eq=False)
class _Classes:
    """Sums of 1, distance and contribution, by direction and bin. Lengths are in lags.

    Without `edges` bin k runs from k to k + 1. The last bin takes what is out of reach.
    """

    lags: Lags
    directions: list[Direction]
    unit: float
    edges: Floats | None

    def __call__(self, patch: Patch) -> Floats:
        distance, amounts = patch.distance, patch.amounts
        if self.directions == [Direction()]:
            return patch.sums(self._bin(distance), distance, amounts)[None]
        near = np.flatnonzero(distance <= (patch.bins if self.edges is None else self.edges[-1]))
        distance, amounts, offsets = distance[near], amounts[near], patch.offsets(near)
        index = self._bin(distance)
        chosen = (np.flatnonzero(self._points_along(direction, offsets, distance)) for direction in self.directions)
        return np.array([patch.sums(index[which], distance[which], amounts[which]) for which in chosen])

    def _bin(self, distance: Floats) -> Floats:
        return distance if self.edges is None else np.searchsorted(self.edges, distance)

    def _points_along(self, direction: Direction, offsets: list[Floats], distance: Floats) -> Bools:
        """Which lags, as a (pairs,) array for each axis, have |h·u| ≥ |h|·cos(tolerance) in plan, and are within the
        dip's tolerance and the bandwidths."""
        lags, (east, north, *up) = self.lags, offsets
        level = np.sqrt(east * east + north * north) if up else distance
        inside = np.ones(len(distance), bool)
        if direction.azimuth is None:
            forward, aside = level, level if direction.is_vertical else None
        else:
            sin, cos = _sin_cos(direction.azimuth)
            forward, aside = east * sin + north * cos, None if lags.bandwidth is None else east * cos - north * sin
            inside &= np.abs(forward) >= level * (_sin_cos(lags.angle_tolerance)[1] - _SLACK)
        if lags.bandwidth is not None and aside is not None:
            inside &= np.abs(aside) <= lags.bandwidth / self.unit + _SLACK * distance
        if direction.dip is None:
            return inside
        sin, cos = _sin_cos(direction.dip)
        if direction.azimuth is None:
            down, sin = np.abs(up[0]), abs(sin)
        else:
            down = np.where(forward < 0, up[0], -up[0])
        tolerance = lags.dip_tolerance or lags.angle_tolerance
        inside &= np.abs(level * sin - down * cos) <= distance * (_sin_cos(tolerance)[0] + _SLACK)
        if band := lags.vertical_bandwidth or lags.bandwidth:
            inside &= np.abs(np.abs(forward) * sin - down * cos) <= band / self.unit + _SLACK * distance
        return inside


def _sin_cos(degrees: float) -> tuple[float, float]:
    return math.sin(math.radians(degrees)), math.cos(math.radians(degrees))


def lag_curves(samples: Samples, lags: Lags, job: Job) -> tuple[Curve, ...]:
    """A curve per direction, perhaps empty, of the values as they are."""
    lags = lags.sized(samples.coords)
    lag, count, directions = lags.lag or 1.0, lags.count or 1, lags.directions(samples.dim)
    spread = (lags.tolerance or 0.0) / lag
    centred = samples.coords - samples.coords.min(axis=0)
    slack = _SLACK + min(4e-16 * centred.max() / lag, 1e-9)
    unit = lag * (1 + slack)  # so that a distance of exactly k lags falls in class k
    edges, first, last = None, np.arange(count), np.arange(count)
    if spread:
        lows, highs = (first + 1 - spread) * (1 - 2 * slack), first + 1 + spread
        edges = np.unique([lows, highs])
        first, last = np.searchsorted(edges, lows) + 1, np.searchsorted(edges, highs)
    bins = count if edges is None else len(edges)
    binning = Binning(_Classes(lags, directions, unit, edges), bins, count + spread, lags.robust)
    binned = sum_over_pairs(centred / unit, samples.values, binning, job)
    sums = np.stack([binned[..., start : stop + 1].sum(axis=-1) for start, stop in zip(first, last)], axis=-1)
    curves = []
    for direction, totals in zip(directions, sums):
        pairs, distance, amounts = totals[:, totals[0] >= max(lags.min_pairs, 1)]
        gamma = semivariance(amounts, pairs, lags.robust)
        curves.append(Curve(direction, distance / pairs * unit, gamma, pairs.astype(np.int64)))
    return tuple(curves)


def paired_values(samples: Samples, lags: Lags) -> Samples:
    """The samples as a variogram pairs them: transformed, then detrended."""
    if len(samples) < 2:
        raise InputError(
            f"A variogram needs at least 2 wells at different places, and {samples.field} has a value in "
            f"{counted(len(samples), 'well')}. Add wells, or choose another field."
        )
    return detrended(lags.transformed(samples), lags.detrend)


def experimental_variogram(samples: Samples, lags: Lags, job: Job) -> Experimental:
    """The variogram in each direction of `lags`. It is an `InputError` if no class holds enough pairs."""
    samples, sized = paired_values(samples, lags), lags.sized(samples.coords)
    classes = f"{counted(sized.count or 0, 'lag')} of {number(sized.lag or 0)}"
    if sized != lags:
        job.info(f"Using {classes}.")
    if lags.bandwidth and lags.directions(samples.dim) == [Direction()]:
        job.warn("BANDWIDTH has no effect without a direction. Give AZIMUTHS.")
    used = within_pair_limit(samples, sized.reach, lags.most_samples, lags.lag is None, job)
    variance = float(samples.values.var(ddof=1))
    result = Experimental(lag_curves(used, sized, job), variance, samples.map_dim, samples.field)
    enough = counted(max(lags.min_pairs, 1), "pair")
    if not result.size:
        raise InputError(
            f"None of the {classes} holds {enough} of wells. There are {counted(len(samples), 'well')}, across "
            f"{number(float(np.linalg.norm(np.ptp(samples.coords, axis=0))))}. "
            "Raise LAG or the tolerances, or lower MIN_PAIRS."
        )
    for curve in result.curves:
        if not len(curve.pairs):
            job.warn(f"No lag holds {enough} along {curve.direction.label}. Raise ANGLE_TOLERANCE or LAG.")
    return result
