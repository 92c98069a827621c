"""Volumes and areas in units that are easy to read: metric, or those of the oil field."""

from __future__ import annotations

from dataclasses import dataclass

from ..spatial.crs import METRES_PER_FOOT
from ..volumetrics.fluids import M3_PER_BARREL, M3_PER_CUBIC_FOOT
from ..wording import number

M2_PER_ACRE = 43_560 * METRES_PER_FOOT**2
_METRIC = {"rock": "m³", "oil": "Sm³", "gas": "Sm³", "stb": "STB", "scf": "scf"}
_FIELD = {  # a unit's size, and its name for each power of a thousand
    "area": (M2_PER_ACRE, ("acres",)),
    "rock": (M2_PER_ACRE * METRES_PER_FOOT, ("acre-ft", "thousand acre-ft", "million acre-ft")),
    "oil": (M3_PER_BARREL, ("STB", "MSTB", "MMSTB")),
    "gas": (M3_PER_CUBIC_FOOT, ("scf", "Mcf", "MMcf", "Bcf")),
}
FIELD_KEY = "M is a thousand, MM a million and B a billion. Gas is in standard cubic feet."


def scale_of(largest: float, unit: str) -> tuple[float, str]:
    """The divisor and the unit that make a volume easy to read.

    >>> scale_of(5.4e6, "Sm³")
    (1000000.0, 'million Sm³')
    """
    for divisor, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"), (1e3, "thousand")):
        if largest >= divisor:
            return divisor, f"{word} {unit}"
    return 1.0, unit


@dataclass(frozen=True)
class Units:
    """A `kind` is area (m²), rock (m³), oil or gas (Sm³). A metric report also has some columns of stb and scf."""

    is_field: bool = False

    def scale(self, largest: float, kind: str) -> tuple[float, str]:
        """The divisor and the unit for values of up to `largest`."""
        if self.is_field:
            size, names = _FIELD[kind]
            power = sum(largest >= size * 1000**step for step in range(1, len(names)))
            return size * 1000**power, names[power]
        if kind == "area":
            return (1e6, "km²") if largest >= 1e5 else (1.0, "m²")
        return scale_of(largest, _METRIC[kind])

    def amount(self, value: float, kind: str) -> str:
        """
        >>> Units().amount(5411319, "oil"), Units(is_field=True).amount(5411319, "oil")
        ('5.411 million Sm³', '34.04 MMSTB')
        """
        divisor, unit = self.scale(value, kind)
        return f"{number(value / divisor)} {unit}"

    def per_area(self, fluid: str) -> tuple[float, str]:
        """The divisor and the unit for a map of Sm³/m²."""
        if not self.is_field:
            return 1.0, "Sm³/m²"
        size, unit = (M3_PER_BARREL, "STB") if fluid == "oil" else (1e6 * M3_PER_CUBIC_FOOT, "MMcf")
        return size / M2_PER_ACRE, f"{unit}/acre"
