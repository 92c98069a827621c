"""The four forms of saturation by height. Each is one curve, and they differ in its entry height:

    Sw(h) = swirr + (1 − swirr) · min(1, (entry / h)^λ)

    power          Sw = a·h^b              λ = −b    entry = a^(1/λ)
    brooks_corey   as above
    leverett       Sw = a·J^b              λ = −b    entry = a^(1/λ) / (J/h)
    cuddy          φ·Sw = a·h^b            λ = −b    entry = (a/φ)^(1/λ)

J is h·√(k/φ), with k = k₀·10^(k_slope·φ) in mD. With `drho` (kg/m³) and `sigma` (σ·cos θ in mN/m) it is the
dimensionless Δρ·g·h·√(k/φ) / (σ·cos θ). Heights and porosities broadcast against each other.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import constants, special

from ...arrays import Floats
from ...spatial.crs import METRES_PER_FOOT

# The arguments that each form needs, and those that it may have besides `gas`.
FORMS = {
    "power": (("a", "b"), ("swirr",)),
    "brooks_corey": (("entry", "lambda"), ("swirr",)),
    "leverett": (("a", "b", "k"), ("k_slope", "swirr", "drho", "sigma")),
    "cuddy": (("a", "b"), ()),
}
_METRES = {"m": 1.0, "ft": METRES_PER_FOOT}
_M2_PER_MILLIDARCY = 9.869233e-16
_TINY = 1e-30  # stands for a height or a porosity of 0 under a logarithm


@dataclass(frozen=True)
class SaturationHeight:
    """`values` are the form's arguments. `unit` is that of its heights, and if it is empty, that of the depths."""

    form: str
    values: Mapping[str, float]
    unit: str = ""

    @property
    def exponent(self) -> float:
        return self.values["lambda"] if "lambda" in self.values else -self.values["b"]

    @property
    def swirr(self) -> float:
        return self.values.get("swirr", 0.0)

    @property
    def gas(self) -> float:
        """How many times faster Pc/(σ·cos θ) grows with height in a gas cap than in the oil under it."""
        return self.values.get("gas", 1.0)

    def log_entry(self, porosity: Floats | float, unit: str) -> Floats | float:
        """The logarithm of the height, in `unit`, up to which the pores hold only water."""
        values, own = self.values, _METRES[self.unit or unit]
        found = math.log(values["entry"]) if "entry" in values else math.log(values["a"]) / self.exponent
        if self.form == "cuddy":
            found = found - np.log(np.maximum(porosity, _TINY)) / self.exponent
        if self.form == "leverett":
            log_k = math.log(values["k"]) + math.log(10) * values.get("k_slope", 0.0) * porosity
            found = found - (log_k - np.log(np.maximum(porosity, _TINY))) / 2
        if "drho" in values:
            found -= math.log(values["drho"] * constants.g * own * _M2_PER_MILLIDARCY**0.5 / (values["sigma"] / 1000))
        return found + math.log(own / _METRES[unit])

    def water(self, height: Floats, porosity: Floats | float, unit: str) -> Floats:
        """Sw at heights in `unit`."""
        return self.swirr + (1 - self.swirr) * np.exp(-self.exponent * self._past_entry(height, porosity, unit))

    def filled(self, height: Floats, porosity: Floats | float, unit: str) -> Floats:
        """∫(1 − Sw) dh from the free-water level up to `height`.

        With t = ln(h/entry), that is (1 − swirr)·h·[1 − e^−t − e^−t·(e^((1−λ)t) − 1)/(1 − λ)]. It is written with
        exprel, which passes smoothly through λ = 1, and with no positive exponent.
        """
        past, power = self._past_entry(height, porosity, unit), self.exponent
        wet = past * np.exp(-min(power, 1.0) * past) * special.exprel(-abs(1 - power) * past)
        return (1 - self.swirr) * np.maximum(height, 0.0) * np.maximum(-np.expm1(-past) - wet, 0.0)

    def legs(
        self, top: Floats, gas: Floats, oil: Floats, goc: Floats | None, porosity: Floats, unit: str
    ) -> tuple[Floats, Floats]:
        """∫(1 − Sw) dh over a gas leg and over the oil leg under it. `top` and `goc` are heights."""

        def over(upper: Floats, length: Floats) -> Floats:
            if not length.any():
                return length
            return np.maximum(self.filled(upper, porosity, unit) - self.filled(upper - length, porosity, unit), 0.0)

        if goc is None:
            return over(top, gas), over(top - gas, oil)
        return over(goc + self.gas * (top - goc), self.gas * gas) / self.gas, over(top - gas, oil)

    def _past_entry(self, height: Floats, porosity: Floats | float, unit: str) -> Floats:
        past = np.maximum(np.log(np.maximum(height, _TINY)) - self.log_entry(porosity, unit), 0.0)
        return past * (height > 0)
