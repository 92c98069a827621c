"""The structures that variogram models are sums of. γ(0) = 0, and r = h / range."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar

import numpy as np
from scipy import optimize

from ..arrays import Floats
from ..spatial.anisotropy import stretch
from . import bessel

_WORTH_A_TABLE = 4096  # distances


@dataclass(frozen=True)
class Anisotropy:
    """`minor` and `vertical` are a structure's range (or period) across and up. Unset, they equal it.

    A structure without a range has a length of 1, so there they are ratios.
    """

    minor: float | None = None
    vertical: float | None = None
    azimuth: float = 0.0
    dip: float = 0.0
    rake: float = 0.0


class Structure:
    """One term of a model. Its dataclass fields, in order, are its arguments in the model text."""

    name: ClassVar[str]
    anisotropy: Anisotropy

    def gamma(self, h: Floats) -> Floats:
        """γ at distances along the major axis."""
        raise NotImplementedError

    def covariance(self, squared: Floats, scale: float) -> Floats:
        """The covariance over `scale` at squared distances, which it may overwrite. Without a sill it is −γ."""
        result = self.gamma(np.sqrt(squared, out=squared))
        result -= self.variance if math.isfinite(self.variance) else 0.0
        result *= -1 / scale
        return result

    @property
    def variance(self) -> float:
        """This structure's share of the model's sill; infinite if it has none."""
        return getattr(self, "sill", math.inf)

    @property
    def length(self) -> float:
        """The distance along the major axis that `minor` and `vertical` are compared with."""
        return getattr(self, "range", 1.0)

    @property
    def reach(self) -> float:
        """The distance along the major axis beyond which the covariance is exactly 0."""
        return math.inf

    @property
    def kink(self) -> float:
        """The distance along the major axis at which the covariance is not smooth, if any but 0."""
        return self.length if self.name in ("spherical", "paddington") else 0.0

    def stretch(self, dim: int) -> Floats | None:
        """The matrix that turns lags into distances along the major axis, or None if it is isotropic."""
        shape = self.anisotropy
        minor, vertical = ((size or self.length) / self.length for size in (shape.minor, shape.vertical))
        if minor == vertical == 1:
            return None
        return stretch(dim, minor, vertical, shape.azimuth, shape.dip, shape.rake)


def _spherical(r: Floats) -> Floats:
    r = np.minimum(r, 1.0)
    return r * (1.5 - 0.5 * r * r)


def _capped(x: Floats, most: float) -> Floats:
    """The lesser of x and `most`, in place. numpy vectorizes that against a row, and not against a number."""
    width = math.gcd(x.size, 1024) if x.size > _WORTH_A_TABLE and x.flags.c_contiguous else 1
    if width < 32:
        return np.minimum(x, most, out=x)
    rows = x.reshape(-1, width)
    np.minimum(rows, np.full(width, most), out=rows)
    return x


def _decay(x: Floats, rate: float, height: float) -> Floats:
    """height·exp(−rate·x), in place."""
    x *= -rate
    if x.min(initial=0.0) < -200:  # numbers near underflow slow down all arithmetic that they enter
        np.maximum(x, -200.0, out=x)
    np.exp(x, out=x)
    x *= height
    return x


def _damped_cosine(h: Floats, period: float, decay: float | None) -> Floats:
    wave = np.cos(h * (2 * math.pi / period))
    return 1 - (wave if decay is None else wave * np.exp(h / -decay))


@lru_cache(maxsize=256)
def matern_scale(nu: float) -> float:
    """The Matérn function's own argument at which the correlation has fallen to 5 %."""
    return float(optimize.brentq(lambda x: bessel.correlation(np.array(x), nu) - 0.05, 1e-9, 100, xtol=1e-15))


@dataclass(frozen=True)
class Spherical(Structure):
    """sill·(1.5r − 0.5r³), and the sill beyond r = 1."""

    name = "spherical"
    sill: float
    range: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * _spherical(h / self.range)

    def covariance(self, squared: Floats, scale: float) -> Floats:
        end, factor = self.range**2, 0.5 * self.sill / scale / self.range**3
        h = np.sqrt(_capped(squared, end))
        squared -= 3 * end
        squared *= h
        squared *= factor
        squared -= (end - 3 * end) * math.sqrt(end) * factor  # the same steps, so that it ends at exactly 0
        return squared

    @property
    def reach(self) -> float:
        return self.range


@dataclass(frozen=True)
class Exponential(Structure):
    """sill·(1 − exp(−3r))."""

    name = "exponential"
    sill: float
    range: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * (1 - np.exp(h * (-3 / self.range)))

    def covariance(self, squared: Floats, scale: float) -> Floats:
        return _decay(np.sqrt(squared, out=squared), 3 / self.range, self.sill / scale)


@dataclass(frozen=True)
class Gaussian(Structure):
    """sill·(1 − exp(−3r²))."""

    name = "gaussian"
    sill: float
    range: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * (1 - np.exp(-3 * np.square(h / self.range)))

    def covariance(self, squared: Floats, scale: float) -> Floats:
        return _decay(squared, 3 / self.range**2, self.sill / scale)


@dataclass(frozen=True)
class Matern(Structure):
    """sill·(1 − 2^(1−ν)/Γ(ν)·x^ν·K_ν(x)), with x scaled so that γ is 95 % of the sill at r = 1."""

    name = "matern"
    sill: float
    range: float
    nu: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * (1 - bessel.correlation(h * (matern_scale(self.nu) / self.range), self.nu))

    def covariance(self, squared: Floats, scale: float) -> Floats:
        rate = matern_scale(self.nu) / self.range
        if self.nu not in (1.5, 2.5):
            if squared.size < _WORTH_A_TABLE:
                return super().covariance(squared, scale)
            return np.multiply(bessel.tabulated(squared, rate, self.nu), self.sill / scale, out=squared)
        h = np.sqrt(squared, out=squared)
        factor = h * (rate if self.nu == 1.5 else rate**2 / 3)
        if self.nu == 2.5:
            factor += rate
            factor *= h
        factor += 1
        factor *= _decay(h, rate, self.sill / scale)
        return factor


@dataclass(frozen=True)
class Linear(Structure):
    """slope·h."""

    name = "linear"
    slope: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.slope * h


@dataclass(frozen=True)
class Power(Structure):
    """slope·h^exponent, with 0 < exponent < 2."""

    name = "power"
    slope: float
    exponent: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.slope * h**self.exponent


@dataclass(frozen=True)
class Hole(Structure):
    """sill·(1 − sin(πr)/(πr))."""

    name = "hole"
    sill: float
    range: float
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * (1 - np.sinc(h / self.range))


@dataclass(frozen=True)
class Cyclic(Structure):
    """sill·(1 − exp(−h/decay)·cos(2πh/period)). Without a decay it is undamped."""

    name = "cyclic"
    sill: float
    period: float
    decay: float | None = None
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * _damped_cosine(h, self.period, self.decay)

    @property
    def length(self) -> float:
        return self.period


@dataclass(frozen=True)
class Paddington(Structure):
    """Spherical plus damped cosine. The anisotropy of the range applies in proportion to the period."""

    name = "paddington"
    sill: float
    range: float
    cyclic_sill: float
    period: float
    decay: float | None = None
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def gamma(self, h: Floats) -> Floats:
        return self.sill * _spherical(h / self.range) + self.cyclic_sill * _damped_cosine(h, self.period, self.decay)

    @property
    def variance(self) -> float:
        return self.sill + self.cyclic_sill


STRUCTURES: dict[str, type[Structure]] = {
    kind.name: kind for kind in (Spherical, Exponential, Gaussian, Matern, Linear, Power, Hole, Cyclic, Paddington)
}
