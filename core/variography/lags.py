"""The settings of an experimental variogram: lag classes, directions, and what is done to the values first."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..spatial.anisotropy import axes
from ..spatial.samples import Samples
from ..wording import number
from .transforms import Transform, indicator, logarithm, normal_scores

_FEW_WELLS = 100


@dataclass(frozen=True)
class Direction:
    """Where the pairs of one curve point. No azimuth means any azimuth, and no dip any dip."""

    azimuth: float | None = None
    dip: float | None = None

    @property
    def is_vertical(self) -> bool:
        return self.dip is not None and abs(self.dip) == 90

    @property
    def is_line(self) -> bool:
        return self.is_vertical or self.azimuth is not None

    @property
    def label(self) -> str:
        if self.is_vertical:
            return "vertical"
        dip = f"dip {self.dip:.3g}°" if self.dip else ""
        if self.azimuth is None:
            return "all directions" if self.dip is None else dip or "horizontal"
        return f"azimuth {self.azimuth:.4g}°" + (f", {dip}" if dip else "")

    def vectors(self, dim: int) -> Floats:
        """Unit vectors that stand for this direction: one, or an even fan where an angle is free."""
        azimuths = np.arange(0, 360, 15) if self.azimuth is None else [self.azimuth]
        dips = [self.dip or 0.0]
        if self.dip is None and dim == 3:
            dips = list(np.degrees(np.arcsin([0.125, 0.375, 0.625, 0.875])))
        return np.array([axes(azimuth, dip)[0, :dim] for azimuth in azimuths for dip in dips])


@dataclass(frozen=True)
class Lags:
    """Lengths are in the working CRS's unit, and angles in degrees. What is None comes from the data.

    Class k holds the pairs with (k − 1)·lag < h ≤ k·lag, or with a `tolerance` those within it of k·lag.
    `robust` chooses the Cressie–Hawkins estimator, `cutoff` an indicator, and `detrend` is a polynomial's degree.
    """

    lag: float | None = None
    count: int | None = None
    tolerance: float | None = None
    min_pairs: int = 1
    azimuths: tuple[float, ...] = ()
    angle_tolerance: float = 22.5
    bandwidth: float | None = None
    dip: float | None = None
    dip_tolerance: float | None = None
    vertical_bandwidth: float | None = None
    robust: bool = False
    transform: Transform = Transform.NONE
    cutoff: float | None = None
    detrend: int = 0
    most_samples: int | None = None

    def __post_init__(self) -> None:
        for name, length in (
            ("LAG", self.lag),
            ("LAG_TOLERANCE", self.tolerance),
            ("BANDWIDTH", self.bandwidth),
            ("VERTICAL_BANDWIDTH", self.vertical_bandwidth),
        ):
            if length is not None and not 1e-30 < length < 1e30:
                raise InputError(f"{name} is {length:g}. Give a distance above 0, or leave it unset.")
        for name, angle in (("ANGLE_TOLERANCE", self.angle_tolerance), ("DIP_TOLERANCE", self.dip_tolerance)):
            if angle is not None and not 0 < angle <= 90:
                raise InputError(f"{name} is {angle:g}. Give an angle above 0 and up to 90 degrees.")
        if self.count is not None and self.count < 1:
            raise InputError(f"LAG_COUNT is {self.count}. Give 1 or more, or leave it unset.")
        if self.most_samples is not None and self.most_samples < 2:
            raise InputError(f"MAX_SAMPLES is {self.most_samples}. Give 2 or more, or leave it unset.")
        if self.dip is not None and not abs(self.dip) <= 90:
            raise InputError(f"DIP is {self.dip:g}. Give degrees below horizontal, from -90 to 90.")
        if wrong := [azimuth for azimuth in self.azimuths if not abs(azimuth) <= 360]:
            raise InputError(f"AZIMUTHS holds {wrong[0]:g}. Give degrees from north, from -360 to 360.")
        if self.cutoff is not None and not math.isfinite(self.cutoff):
            raise InputError(f"CUTOFF is {self.cutoff:g}. Give a value of the field, or leave it unset.")
        limits.require_within(self.count or 0, limits.MAX_LAGS, "lags", "Lower LAG_COUNT.")
        limits.require_within(len(self.azimuths), limits.MAX_AZIMUTHS, "azimuths", "Give fewer AZIMUTHS.")

    @property
    def reach(self) -> float:
        """The longest distance that counts, once the settings are `sized`."""
        return (self.lag or 0.0) * (self.count or 0) + (self.tolerance or 0.0)

    def directions(self, dim: int) -> list[Direction]:
        if dim == 2 and self.dip:
            raise InputError(f"DIP is {self.dip:g}, but the wells have no heights. Set Z_FIELD, or leave DIP unset.")
        if dim == 3 and self.dip is not None and abs(self.dip) == 90:
            return [Direction(None, self.dip)]
        if not self.azimuths:
            return [Direction(None, self.dip if dim == 3 else None)]
        return [Direction(azimuth, self.dip or 0.0 if dim == 3 else None) for azimuth in dict.fromkeys(self.azimuths)]

    def sized(self, coords: Floats) -> Lags:
        """These settings with a lag and a count, which reach a third of the way across many wells, half across few."""
        spans = np.ptp(coords, axis=0)
        across = float(np.linalg.norm(spans))
        if self.dip and len(spans) == 3 and spans[2] > 0:
            across = min(across, spans[2] / max(abs(math.sin(math.radians(self.dip))), 1e-9))
        reach = across / (3 if len(coords) >= _FEW_WELLS else 2 if len(coords) >= 10 else 1 - 1e-9)
        if self.lag is not None:
            return replace(self, count=self.count or int(np.clip(math.ceil(reach / self.lag), 1, 100)))
        count = self.count or int(np.clip(len(coords) // (4 if self.azimuths else 3), 5, 15))
        return replace(self, lag=reach / count or 1.0, count=count)  # at one place there are no pairs to sort

    def transformed(self, samples: Samples) -> Samples:
        """The samples as an indicator, or with the transform applied. Detrending comes after."""
        samples.require_flat(self.azimuths or self.dip is not None, "a direction", "Leave AZIMUTHS and DIP unset")
        samples.require_flat(self.detrend == 2, "a quadratic trend", "Choose a simpler trend")
        if self.cutoff is not None:
            low, high = samples.values.min(), samples.values.max()
            if not low <= self.cutoff < high:
                raise InputError(
                    f"CUTOFF is {number(self.cutoff)}, but {samples.field} runs from {number(low)} to {number(high)}, "
                    "so every well is on one side of it. Give a cutoff between the two."
                )
            return replace(indicator(samples, self.cutoff), field=f"{samples.field} ≤ {self.cutoff:g}")
        if self.transform == Transform.LOG:
            return replace(logarithm(samples), field=f"ln({samples.field})")
        if self.transform == Transform.NORMAL_SCORE:
            return replace(normal_scores(samples)[0], field=f"normal score of {samples.field}")
        return samples
