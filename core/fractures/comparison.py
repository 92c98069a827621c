"""How well simulated orientations match the picks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..execution import Job
from ..spatial.domain import Domain
from ..wording import counted
from .kent import Kent
from .orientations import Planes

_KENT_DRAWS = 50_000


class Distances(NamedTuple):
    """Kolmogorov–Smirnov distances. Azimuths are counted from north."""

    azimuth: float
    dip: float

    @classmethod
    def between(cls, first: Planes, second: Planes) -> Distances:
        shares = np.append(first.shares, -second.shares)
        return cls(
            *(_gap(np.append(*pair), shares) for pair in ((first.azimuth, second.azimuth), (first.dip, second.dip)))
        )


def _gap(values: Floats, shares: Floats) -> float:
    """The largest gap between the cumulative distributions of two samples, whose shares have opposite signs."""
    return float(np.abs(np.bincount(np.unique(values, return_inverse=True)[1], shares).cumsum()).max())


def kent_baseline(kents: Mapping[int, Kent], proportions: Floats) -> Planes:
    """A large, fixed sample of the sets' Kent distributions."""
    rng = np.random.default_rng(0)
    drawn = [kent.sample(round(share * _KENT_DRAWS), rng) for kent, share in zip(kents.values(), proportions)]
    return Planes(np.concatenate([part.azimuth for part in drawn]), np.concatenate([part.dip for part in drawn]))


def compare_with_picks(series: dict[str, Planes], domain: Domain, job: Job) -> Distances:
    picked, simulated, *_ = series.values()
    job.info(f"Simulated {counted(len(simulated), 'fracture')}.")
    if (levels := domain.grid.levels) and (levels.vertical.is_depth or levels.vertical.scale != 1):
        job.info(f"The fractures' Z is an elevation in {domain.frame.unit}, negative below the datum.")
    found = {name: Distances.between(picked, planes) for name, planes in list(series.items())[1:]}
    for name, (azimuth, dip) in found.items():
        job.info(f"{name}: the KS distance from the picks is {azimuth:.3f} in dip direction, and {dip:.3f} in dip.")
    return next(iter(found.values()))
