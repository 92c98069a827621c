"""Contacts and volume factors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import METRES_PER_FOOT
from .saturation.functions import SaturationHeight

M3_PER_BARREL = 0.158987294928
M3_PER_CUBIC_FOOT = METRES_PER_FOOT**3
_FAR_BELOW_M = 50  # of a free-water level under its contact


@dataclass(frozen=True)
class Fluids:
    """What fills a zone. Contacts are measured as the tops are, and an absent one does not limit the column.

    `owc` is the water contact, for gas too. `bo` and `bg` are reservoir volume over surface volume, and `rs` is
    Sm³ of dissolved gas per Sm³ of oil. `unit`, "m" or "ft", is that of tops, thicknesses and contacts.
    One that `is_partial` may lack its volume factor, which compartments give or the tool does not need.
    With `sw_height`, saturation goes by the height above `fwl`, or without one above the water contact.
    """

    owc: float | None = None
    goc: float | None = None
    is_gas: bool = False
    bo: float | None = None
    bg: float | None = None
    rs: float | None = None
    recovery_factor: float | None = None
    is_elevation: bool = False
    unit: str = "m"
    is_partial: bool = False
    sw_height: SaturationHeight | None = None
    fwl: float | None = None

    def __post_init__(self) -> None:
        for name, factor, usual in (("BO", self.bo, "1.0 to 2"), ("BG", self.bg, "0.003 to 0.05")):
            if factor is not None and not factor > 0:
                raise InputError(f"{name} is {factor:g}. It must be above 0, and is usually {usual}.")
        if self.lacking == "BG" and not self.is_partial:
            raise missing_bg("FLUID is gas")
        if self.lacking == "BO" and not self.is_partial:
            raise InputError("BO is not set. Give the oil's reservoir volume over its surface volume, such as 1.2.")
        if self.rs is not None and self.rs < 0:
            raise InputError(f"RS is {self.rs:g}. Give the Sm³ of gas dissolved in one Sm³ of oil, 0 or more.")
        if self.recovery_factor is not None and not 0 <= self.recovery_factor <= 1:
            raise InputError(f"RECOVERY_FACTOR is {self.recovery_factor:g}. Give a fraction from 0 to 1.")
        if self.is_gas and self.goc is not None:
            raise InputError(
                "A gas field has no GOC. Give its gas–water contact as OWC, or set FLUID to oil for a gas cap."
            )
        if self.goc is not None and self.owc is not None and self.down * (self.goc - self.owc) > 0:
            raise InputError(
                f"The GOC ({self.goc:g}) is below the OWC ({self.owc:g}), read as {self.direction}s. "
                "Swap them, or check DEPTH_DIRECTION."
            )

    def having(self, own: Mapping[str, Any]) -> Fluids:
        """With a zone's or a compartment's own values. A free-water level stands in for an absent water contact."""
        stand_in = {"owc": own["fwl"]} if "fwl" in own and self.owc in (None, self.fwl) else {}
        return replace(self, **{**stand_in, **own})

    @property
    def fwl_gap(self) -> float:
        """How far the free-water level is under the water contact."""
        return 0.0 if self.fwl is None or self.owc is None else self.down * (self.fwl - self.owc)

    @property
    def lacking(self) -> str:
        """The volume factor of the main fluid, if it is not set."""
        return "" if (self.bg if self.is_gas else self.bo) is not None else "BG" if self.is_gas else "BO"

    @property
    def down(self) -> float:
        """A top or a contact times this grows downward."""
        return -1.0 if self.is_elevation else 1.0

    @property
    def direction(self) -> str:
        return "elevation" if self.is_elevation else "depth"

    @property
    def metres(self) -> float:
        return METRES_PER_FOOT if self.unit == "ft" else 1.0

    @property
    def main(self) -> str:
        return "gas" if self.is_gas else "oil"

    def warn_of_odd_factors(self, job: Job) -> None:
        if self.is_gas and (self.bo is not None or self.rs is not None):
            job.info("FLUID is gas, so BO and RS are not used.")
        if not self.is_gas and self.bo is not None and not 1 <= self.bo <= 4:
            job.warn(f"BO is {self.bo:g}, and is usually 1.0 to 2. It is reservoir volume over surface volume.")
        if self.bg is not None and not 0.002 <= self.bg <= 0.5:
            job.warn(
                f"BG is {self.bg:g}, and is usually 0.003 to 0.05. It is reservoir volume over surface volume in one "
                "unit: not the expansion factor, and not barrels per cubic foot."
            )

    def warn_of_odd_level(self, job: Job) -> None:
        if self.fwl_gap < 0:
            job.warn(
                f"FWL ({self.fwl:g}) is above the water contact ({self.owc:g}), and the rock between them holds only "
                "water. A free-water level is usually at the contact or below it."
            )
        if self.fwl_gap * self.metres > _FAR_BELOW_M:
            job.warn(
                f"FWL ({self.fwl:g}) is {self.fwl_gap:g} {self.unit} below the water contact ({self.owc:g}), which "
                "is far even for tight rock. Check both."
            )

    def check_against(self, tops: Floats, job: Job, subject: str = "") -> None:
        """Refuse a contact whose sign is the opposite of the tops'."""
        low, high = np.nanpercentile(tops, [2, 98])

        def gap(level: float) -> float:
            return float(max(low - level, level - high, 0.0))

        for name, level in (("OWC", self.owc), ("GOC", self.goc), ("FWL", self.fwl)):
            if (
                level is not None
                and level * low < 0 < low * high
                and gap(level) > max(1.5 * (high - low), 4 * gap(-level))
            ):
                raise InputError(
                    f"{subject}The {name} is {level:g}, but the tops run from {low:.0f} to {high:.0f}: the signs "
                    f"differ. Measure contacts as the tops are, which makes it {-level:g}."
                )
        if high < 0 and not self.is_elevation:
            job.warn("The tops are negative, yet are read as depths. If they are elevations, set DEPTH_DIRECTION.")
        self.warn_of_odd_level(job)


def missing_bg(reason: str) -> InputError:
    return InputError(
        f"{reason}, but BG is not set. Give the gas's reservoir volume over its surface volume, such as 0.005."
    )
