"""How much of a map leaves the range of its wells, and how far. It is counted part by part, as the map streams."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..execution import Job
from ..spatial.samples import Samples
from ..wording import number

WORST_OVERSHOOT = 0.25  # of the data's range
SET_BOUNDS, SET_BOUNDARY = "set MINIMUM and MAXIMUM", "keep the map near the wells with a BOUNDARY"
SET_TRANSFORM = "set TRANSFORM to normal score"
_ROUNDING = 1e-7  # of the data's range, besides that of the values' own type
_TAIL = 0.05  # the share of a realization that may lie far out, besides what so few wells leave unseen


@dataclass(frozen=True)
class Overshoot:
    """The range of the wells, and a tally of values: all, and those `below` it, `above` it, `far` or `impossible`.

    Impossible is below 0 where no well is, or above 1 where every well is a fraction.

    >>> wells = Samples(np.eye(2), np.array([0.0, 20.0]), field="pay")
    >>> tally = Overshoot.of(wells).counting(np.array([-1.0, 5.0])).counting(np.array([9.0, np.nan, 30.0]))
    >>> tally.count, tally.below, tally.above, tally.far, tally.impossible, tally.share
    (4, 1, 1, 1, 1, 0.5)
    """

    subject: str
    wells: int
    data_low: float
    data_high: float
    low: float = math.inf
    high: float = -math.inf
    count: int = 0
    below: int = 0
    above: int = 0
    far: int = 0
    impossible: int = 0

    @classmethod
    def of(cls, samples: Samples, what: str = "map") -> Overshoot:
        """With nothing counted yet."""
        return cls(f"{what} of {samples.field}", len(samples), float(samples.values.min()), float(samples.values.max()))

    def counting(self, values: Floats) -> Overshoot:
        """With these values counted too. NaN is no value."""
        low = float(np.fmin.reduce(values, axis=None, initial=math.inf))
        high = float(np.fmax.reduce(values, axis=None, initial=-math.inf))
        span, size = self.data_high - self.data_low, max(abs(self.data_low), abs(self.data_high))
        slack = _ROUNDING * span + max(float(np.finfo(values.dtype).eps), 1e-12) * size

        def beyond(least: float, most: float) -> tuple[int, int]:
            under = np.count_nonzero(values < least - slack) if low < least - slack else 0
            return int(under), int(np.count_nonzero(values > most + slack)) if high > most + slack else 0

        below, above = beyond(self.data_low, self.data_high)
        reach = WORST_OVERSHOOT * span or math.inf
        far = sum(beyond(self.data_low - reach, self.data_high + reach))
        count = values.size - int(np.count_nonzero(np.isnan(values)))
        fixed = self.subject, self.wells, self.data_low, self.data_high
        return self + Overshoot(*fixed, low, high, count, below, above, far, sum(beyond(*self._possible)))

    def __add__(self, other: Overshoot) -> Overshoot:
        names = ("count", "below", "above", "far", "impossible")
        sums = {name: getattr(self, name) + getattr(other, name) for name in names}
        return replace(self, low=min(self.low, other.low), high=max(self.high, other.high), **sums)

    @property
    def _possible(self) -> tuple[float, float]:
        if self.data_low < 0:
            return -math.inf, math.inf
        return 0.0, 1.0 if self.data_high <= 1 else math.inf

    @property
    def share(self) -> float:
        """The furthest that a value goes beyond the data, over the data's range. Rounding counts as 0."""
        span = self.data_high - self.data_low
        beyond = max(self.data_low - self.low, self.high - self.data_high)
        return beyond / span if span and (self.below or self.above) else 0.0

    @property
    def has_natural_tails(self) -> bool:
        """For realizations, which should leave the range of n wells 2 times in n + 1: whether few enough go far."""
        return self.far <= (_TAIL + 4 / (self.wells + 1)) * self.count

    def __str__(self) -> str:
        reach = f": it overshoots by {number(100 * self.share, 2)} % of their range" if self.share else ""
        return (
            f"runs from {number(self.low)} to {number(self.high)}, and the wells only from {number(self.data_low)} to "
            f"{number(self.data_high)}{reach}"
        )

    def report(
        self, job: Job, remedies: Sequence[str], places: str = "cells", is_free: bool = False, is_cut: bool = False
    ) -> None:
        """Log the tally, and warn of impossible or far values with the running tool's `remedies`.

        A map that `is_free`, as one that follows a seismic surface, has its own reason to go far. In one that `is_cut`,
        impossible values are put right before they are used.
        """
        if not (self.below or self.above):
            span = f"{number(self.data_low)} to {number(self.data_high)}"
            job.info(f"The {self.subject} stays within the wells' range, {span}: 0 % of the {places} leave it.")
            return
        outside, below, above, impossible = (
            f"{number(100 * count / self.count, 2)} %"
            for count in (self.below + self.above, self.below, self.above, self.impossible)
        )
        said = (
            f"The {self.subject} {self}. {outside} of the {places} leave that range: {below} below it, {above} above."
        )
        if self.impossible:
            passed = ["negative"] * (self.low < 0) + ["above 1"] * (self.high > self._possible[1])
            said += f" {impossible} are {' or '.join(passed)}, though no well is"
            said += ", and count as being at that bound." if is_cut else "."
        if (self.impossible and not is_cut) or (self.far and not is_free):
            job.warn(f"{said} If such values cannot be real, {', or '.join(remedies)}.")
        else:
            job.info(said)
