"""Summary statistics of one field, and a check for a trend."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from ..arrays import Floats
from ..spatial.samples import Samples
from ..spatial.trend import DEGREE_NAMES, Trend, with_constant
from ..wording import number

_STRONG = 0.25  # of the variance, for a trend to matter
_CHANCE = 0.001  # low, because the F test takes neighbouring wells for independent


def summary(values: Floats, weights: Floats) -> dict[str, float]:
    """Statistics by name, NaN where there are too few values. Skewness and kurtosis are those of spreadsheets.

    >>> found = summary(np.array([1.0, 2.0, 3.0, 10.0]), np.ones(4))
    >>> found["median"], round(found["skewness"], 4), round(found["kurtosis"], 3)
    (2.5, 1.7636, 3.228)
    """
    n, shifted = len(values), values - values[0]  # a constant field then has a variance of exactly 0
    mean = float(values[0] + shifted.mean())
    variance = float(shifted.var(ddof=1)) if n > 1 else math.nan
    skewness = kurtosis = math.nan
    if variance > 0 and n > 2:
        scores = (shifted - shifted.mean()) / math.sqrt(variance)
        skewness = float(n / (n - 1) / (n - 2) * np.sum(scores**3))
        if n > 3:
            kurtosis = float((n * (n + 1) / (n - 1) * np.sum(scores**4) - 3 * (n - 1) ** 2) / (n - 2) / (n - 3))
    low, lower, median, upper, high = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
    return {
        "count": n,
        "mean": mean,
        "declustered_mean": float(values[0] + np.average(shifted, weights=weights)),
        "median": median,
        "variance": variance,
        "standard_deviation": math.sqrt(variance),
        "coefficient_of_variation": math.sqrt(variance) / abs(mean) if mean else math.nan,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "minimum": low,
        "lower_quartile": lower,
        "upper_quartile": upper,
        "maximum": high,
    }


def is_skewed(values: Floats) -> bool:
    """Whether values that are not negative have a long upper tail, judged without their extremes."""
    low, middle, high = np.percentile(values, [10, 50, 90])
    return bool(values.min() >= 0 and high - middle > 2 * (middle - low) and high > 2 * middle > 0)


@dataclass(frozen=True, eq=False)
class TrendCheck:
    """The shares of the variance that a plane and a quadratic explain (R²), and the plane's slope along each axis.

    `degree` is that of the trend that matters, or 0.
    """

    linear: float
    quadratic: float
    gradient: Floats
    degree: int

    @property
    def azimuth(self) -> float:
        """The direction in which the plane rises."""
        return math.degrees(math.atan2(self.gradient[0], self.gradient[1])) % 360

    def verdict(self, unit: str) -> str:
        if math.isnan(self.linear):
            return "There are too few wells, or too little variation, to look for a trend."
        slope = math.hypot(*self.gradient[:2])
        rises = [f"{number(slope, 3)} per {unit} toward azimuth {self.azimuth:.0f}°"] * (slope > 0)
        rises += [f"{number(abs(up), 3)} per {unit} {'upward' if up > 0 else 'downward'}" for up in self.gradient[2:]]
        text = f"A plane explains {100 * self.linear:.0f} % of the variance, and rises {' and '.join(rises) or 'by 0'}."
        if not math.isnan(self.quadratic):
            text += f" A quadratic explains {100 * self.quadratic:.0f} %."
        if not self.degree:
            return f"There is no clear trend. {text}"
        name = DEGREE_NAMES[self.degree]
        return f"There is a {name} trend. {text} Try DETREND {name} in the variogram, and universal kriging."


def check_trend(samples: Samples) -> TrendCheck:
    """Least squares in the coordinates. Wells on a line get the trend along it."""
    count, values = len(samples), samples.values - samples.values[0]
    values = values - values.mean()
    base = Trend.of(samples.coords, 0)
    shares, ranks, gradient, degree = [0.0, math.nan, math.nan], [1, 1, 1], np.zeros(samples.dim), 0
    for order in (1, 2) if values.any() else ():
        design = with_constant(Trend(order, base.centre, base.scale).terms(samples.coords))
        weights, _, ranks[order], _ = np.linalg.lstsq(design, values, rcond=1e-7)
        added, freedom = ranks[order] - ranks[degree], count - ranks[order]
        if freedom < 2 or added < 1:
            break
        shares[order] = min(float(np.sum((design @ weights) ** 2) / (values @ values)), 1.0)
        if order == 1:
            gradient = np.where(np.abs(weights[1:]) > 1e-9 * values.std(), weights[1:], 0.0) / base.scale
        gain = shares[order] - shares[degree]
        if gain >= _STRONG and fdtrc(added, freedom, gain / added * freedom / max(1 - shares[order], 1e-30)) < _CHANCE:
            degree = order
    return TrendCheck(shares[1], shares[2], gradient, degree)
