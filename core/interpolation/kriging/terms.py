"""The terms of the mean that kriging estimates: a constant, a polynomial and an external drift."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...spatial.samples import Samples
from ...spatial.trend import Trend, is_independent
from ...wording import counted, listed


class Terms:
    """The terms for a set of samples, scaled to order 1. Simple kriging has none, not even the `constant`."""

    def __init__(
        self, samples: Samples, constant: bool = True, degree: int = 0, drift: Callable[[Floats], Floats] | None = None
    ) -> None:
        samples.require_flat(degree == 2, "a quadratic trend", "Choose a simpler trend")
        self._constant, self._drift = constant, drift
        self._trend = Trend.of(samples.coords, degree) if degree else None
        if drift is not None:
            self._centre, self._spread = _drift_moments(drift(samples.coords), samples)
        self.at_samples = self.at(samples.coords)
        if drift is not None and (len(samples) <= len(self.at_samples) or not is_independent(self.at_samples[1:].T)):
            raise InputError(
                f"At {counted(len(samples), 'well')} the DRIFT raster cannot be told from the trend: there are too "
                "few wells, or the raster is itself such a trend. Use a simpler TREND, or more wells."
            )

    def at(self, points: Floats, offsets: Floats | None = None) -> Floats:
        """The (p, m) terms at points, or for blocks around them. A block takes the drift at its centre."""
        rows = [np.ones((int(self._constant), len(points)))]
        if self._trend is not None:
            terms = self._trend.terms(points)
            if offsets is not None:  # up to degree 2, a block's mean is its centre's plus the same amount everywhere
                centre = self._trend.centre
                terms = terms + self._trend.terms(centre + offsets).mean(axis=0) - self._trend.terms(centre)
            rows.append(terms.T)
        if self._drift is not None:
            rows.append((self._drift(points)[None] - self._centre) / self._spread)
        return np.concatenate(rows)


def _drift_moments(values: Floats, samples: Samples) -> tuple[float, float]:
    missing = ~np.isfinite(values)
    if missing.any():
        raise InputError(
            f"The DRIFT raster has no value at {int(missing.sum()):,} of {counted(len(samples), 'well')}: "
            f"{listed(samples.names_of(missing))}. Use a raster that covers them, check its CRS, or leave them out."
        )
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise InputError("The DRIFT raster has the same value at every well, so it says nothing. Leave it unset.")
    return float(values.mean()), float(values.std())
