"""The fluids group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form

if TYPE_CHECKING:
    from ...core.inputs.tables import PolygonTable
    from ...core.volumetrics.fluids import Fluids
    from ..call import Call


def declare(form: Form) -> None:
    measured = "Measured as the tops are."
    form.choice(
        "DEPTH_DIRECTION",
        "Tops and contacts are",
        "Depths grow downward, and elevations upward.",
        ["Depths", "Elevations"],
    )
    form.choice("DEPTH_UNIT", "Depth unit", "The unit of tops, bases, thicknesses and contacts.", ["Metres", "Feet"])
    form.choice(
        "FLUID", "Fluid", "An oil field may have a gas cap. A gas field has gas down to the water.", ["Oil", "Gas"]
    )
    form.number(
        "OWC", "Water contact (OWC)", f"Also the gas–water contact of a gas field. {measured} Unset, the zone is full."
    )
    form.number("GOC", "Gas–oil contact (GOC)", f"{measured} Unset, there is no gas cap.")
    form.number("BO", "Oil volume factor (Bo)", "Reservoir volume over surface volume, such as 1.2. Required for oil.")
    form.number(
        "BG", "Gas volume factor (Bg)", "Reservoir volume over surface volume, such as 0.005. Required for free gas."
    )
    form.number(
        "RS",
        "Solution gas–oil ratio (Rs)",
        "Sm³ of gas in one Sm³ of oil (scf/STB ÷ 5.615). It adds to the gas.",
        advanced=True,
    )
    form.number(
        "RECOVERY_FACTOR",
        "Recovery factor",
        "A fraction or a percentage. It adds recoverable volumes to the table.",
        advanced=True,
    )
    form.layer("LEASES", "Leases", "Polygons that each get their own volumes.", "polygon", optional=True)
    form.field("LEASE_FIELD", "Lease name", "Polygons of one name are one lease.", "LEASES", optional=True)


def read(call: Call) -> Fluids:
    from ...core.inputs.reservoir import constant_fraction
    from ...core.volumetrics.fluids import Fluids

    recovery = call.number("RECOVERY_FACTOR")
    return Fluids(
        owc=call.number("OWC"),
        goc=call.number("GOC"),
        is_gas=call.choice("FLUID", [False, True]),
        bo=call.number("BO"),
        bg=call.number("BG"),
        rs=call.number("RS"),
        recovery_factor=None if recovery is None else constant_fraction(recovery, "RECOVERY_FACTOR", call.job),
        is_elevation=call.choice("DEPTH_DIRECTION", [False, True]),
        unit=call.choice("DEPTH_UNIT", ["m", "ft"]),
    )


def read_leases(call: Call) -> PolygonTable | None:
    return call.polygons("LEASES", "the leases", call.field("LEASE_FIELD"))
