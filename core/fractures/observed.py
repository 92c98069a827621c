"""Drawing orientations from the picks of one set."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .orientations import Planes, wrapped

_SMOOTHING = 0.5  # of the usual bandwidth, since the histograms should stay as they are
_WIDEST = 3.0  # degrees


def _bandwidth(degrees: Floats) -> float:
    low, high = np.quantile(degrees, [0.25, 0.75])
    return min(_SMOOTHING * min(float(degrees.std()), (high - low) / 1.349) * len(degrees) ** (-1 / 6), _WIDEST)


@dataclass(frozen=True, eq=False)
class Observed:
    """The picks' joint distribution of azimuth and dip, smoothed by a narrow normal kernel of these widths."""

    picks: Planes
    azimuth_width: float
    dip_width: float

    @classmethod
    def of(cls, picks: Planes) -> Observed:
        # A steep set dips both ways, so the spread is that of its strikes.
        middle = np.degrees(np.angle(np.exp(2j * np.radians(picks.azimuth)).sum())) / 2
        return cls(picks, _bandwidth(wrapped(picks.azimuth - middle + 90, 180.0)), _bandwidth(picks.dip))

    def sample(self, count: int, rng: np.random.Generator) -> Planes:
        """An azimuth from the smoothed distribution, and a dip conditional on it.

        Given the azimuth, the pick that it came from is a draw among the picks, weighed by their nearness in azimuth.
        So that pick's dip, smoothed, is a draw from the conditional distribution.
        """
        size, is_even = len(self.picks), self.picks.weights is None
        drawn = self.picks.take(
            rng.integers(size, size=count) if is_even else rng.choice(size, count, p=self.picks.shares)
        )
        azimuth = drawn.azimuth + self.azimuth_width * rng.standard_normal(count)
        dip = np.abs(drawn.dip + self.dip_width * rng.standard_normal(count))
        return Planes(wrapped(azimuth), np.minimum(dip, 180 - dip))
