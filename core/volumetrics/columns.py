"""The volumes in a column of rock. Every tool's volumes come from here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from .compartments import OWN
from .fluids import Fluids, missing_bg

FLUID_CLASSES = {1: "Gas", 2: "Gas over oil", 3: "Oil", 4: "Water", 5: "No reservoir"}
VOLUMES = ("area_m2", "grv_m3", "net_m3", "pore_m3", "hcpv_m3", "oil_sm3", "free_gas_sm3", "solution_gas_sm3")
QUANTITIES = (*VOLUMES, "productive_m2")


class Rock(NamedTuple):
    """A zone's properties at some cells. `saturation` is of hydrocarbons, and `top` is measured as the user's is."""

    top: Floats
    thickness: Floats
    porosity: Floats
    saturation: Floats
    net_to_gross: Floats

    def bounded(self) -> Rock:
        """With no negative thickness, and fractions from 0 to 1."""
        return Rock(self.top, np.maximum(self.thickness, 0.0), *(np.clip(part, 0.0, 1.0) for part in self[2:]))

    @property
    def is_known(self) -> Floats:
        return np.isfinite(sum(self))


@dataclass(frozen=True, eq=False)
class Columns:
    """Rock cut at the contacts. The legs are gross heights in the user's unit, and volumes are per m².

    `gas_filled` and `oil_filled` are the legs less the water that a saturation by height leaves in them.
    """

    rock: Rock
    fluids: Fluids
    gas_leg: Floats
    oil_leg: Floats
    bo: Floats | float
    bg: Floats | float
    rs: Floats | float
    gas_filled: Floats
    oil_filled: Floats

    @classmethod
    def cut(
        cls, rock: Rock, fluids: Fluids, drawn: Mapping[str, Floats] | None = None, counted: Bools | None = None
    ) -> Columns:
        """For (realizations, cells) of rock, `drawn` may give each realization or cell its own of `OWN`.

        A column that is not `counted` holds only water.
        """

        def above(contact: Floats | float) -> Floats:
            return np.minimum(np.maximum(fluids.down * (contact - rock.top), 0.0), rock.thickness)

        owc, goc, bo, bg, rs = ((drawn or {}).get(name, getattr(fluids, name)) for name in OWN)
        filled = rock.thickness if owc is None else above(owc)
        filled = filled if counted is None else filled * counted
        gas = filled if fluids.is_gas else 0.0 * filled if goc is None else np.minimum(above(goc), filled)
        lacks_bg = bg is None or np.isnan(bg)
        if np.any(lacks_bg) and ((gas > 0) & lacks_bg).any():
            raise missing_bg("There is gas above the GOC")
        bg = 1.0 if bg is None else np.where(lacks_bg, 1.0, bg)
        legs = gas, filled - gas
        holding = _less_water(legs, rock, fluids, owc, goc, (drawn or {}).get("fwl_gap", fluids.fwl_gap))
        return cls(rock, fluids, *legs, 1.0 if bo is None else bo, bg, 0.0 if rs is None else rs, *holding)

    @property
    def net_pay(self) -> Floats:
        return (self.gas_leg + self.oil_leg) * self.rock.net_to_gross

    @property
    def _hydrocarbon_share(self) -> Floats:
        """Reservoir m³ of hydrocarbons per m² and per unit of gross height."""
        return self.rock.net_to_gross * self.fluids.metres * self.rock.porosity * self.rock.saturation

    @property
    def oil(self) -> Floats:
        return self.oil_filled * self._hydrocarbon_share / self.bo

    @property
    def free_gas(self) -> Floats:
        return self.gas_filled * self._hydrocarbon_share / self.bg

    @property
    def gas(self) -> Floats:
        """Free and solution gas."""
        return self.free_gas + self.oil * self.rs

    @property
    def main_fluid(self) -> Floats:
        """The gas of a gas field, and else the oil."""
        return self.free_gas if self.fluids.is_gas else self.oil

    @property
    def hcpv(self) -> Floats:
        return (self.gas_filled + self.oil_filled) * self._hydrocarbon_share

    def quantities(self) -> Floats:
        """A row for each of `QUANTITIES`, per m². A cell that lacks a property counts for nothing."""
        rock, share = self.rock, self._hydrocarbon_share
        parts = (rock.top, self.gas_filled, self.oil_filled, share, self.bo, self.bg, self.rs)
        rows = np.empty((len(QUANTITIES), *np.broadcast(*parts).shape))
        area, gross, net, pore, hcpv, oil, free_gas, solution_gas, productive = (rows[at, ...] for at in range(9))
        area[...] = 1.0
        np.add(self.gas_leg, self.oil_leg, out=gross)
        gross *= self.fluids.metres
        np.multiply(gross, rock.net_to_gross, out=net)
        np.multiply(net, rock.porosity, out=pore)
        if self.fluids.sw_height:
            hcpv[...] = self.hcpv
        else:
            np.multiply(pore, rock.saturation, out=hcpv)
        for volume, leg, factor in ((oil, self.oil_filled, self.bo), (free_gas, self.gas_filled, self.bg)):
            np.multiply(leg, share, out=volume)
            volume /= factor
        np.multiply(oil, self.rs, out=solution_gas)
        np.greater(hcpv, 0, out=productive)
        if not np.isfinite(hcpv.sum() + rock.top.sum() + rock.thickness.sum()):
            rows[:, ~rock.is_known] = 0.0
        return rows

    def classes(self) -> Floats:
        """The code in `FLUID_CLASSES` of each column."""
        gas, oil = self.gas_filled > 0, self.oil_filled > 0
        found = np.select([gas & oil, gas, oil, self.rock.thickness > 0], [2.0, 1.0, 3.0, 4.0], 5.0)
        return np.where(self.rock.is_known, found, np.nan)


def _less_water(
    legs: tuple[Floats, Floats], rock: Rock, fluids: Fluids, owc: Any, goc: Any, gap: Any
) -> tuple[Floats, Floats]:
    """The free-water level is `gap` under the contact, so it moves with a drawn one."""
    if not fluids.sw_height:
        return legs
    if owc is None or np.any(fluids.down * owc == np.inf):
        raise InputError("SW_HEIGHT needs a free-water level in every zone and compartment. Set FWL, or OWC.")

    def height(level: Floats) -> Floats:  # an absent GOC, and the contact where all is water, are infinitely high
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(found := fluids.down * (owc - level) + gap), 0.0, found)

    cap = None if goc is None else np.maximum(np.nan_to_num(height(goc)), 0.0)
    return fluids.sw_height.legs(height(rock.top), *legs, cap, rock.porosity, fluids.unit)
