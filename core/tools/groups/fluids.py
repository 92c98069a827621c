"""The fluids group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...inputs.tables import PolygonTable
    from ...volumetrics.fluids import Fluids
    from ...volumetrics.ranges import Range

_RANGED = {"OWC": "water contact", "GOC": "gas–oil contact", "BO": "oil volume factor", "BG": "gas volume factor"}


def declare_depths(form: Form) -> None:
    form.choice(
        "DEPTH_DIRECTION",
        "Tops and contacts are",
        "Depths grow downward, and elevations upward.",
        ["Depths", "Elevations"],
        words=["depth", "elevation"],
    )
    form.choice("DEPTH_UNIT", "Depth unit", "The unit of tops, bases, thicknesses and contacts.", ["Metres", "Feet"])


def declare_fluid(form: Form) -> None:
    form.choice(
        "FLUID", "Fluid", "An oil field may have a gas cap. A gas field has gas down to the water.", ["Oil", "Gas"]
    )


def declare(form: Form) -> None:
    form, measured = form.under("Fluids"), "Measured as the tops are."
    declare_depths(form)
    declare_fluid(form)
    form.number(
        "OWC", "Water contact (OWC)", f"Also the gas–water contact of a gas field. {measured} Unset, the zone is full."
    )
    form.number("GOC", "Gas–oil contact (GOC)", f"{measured} Unset, there is no gas cap.")
    tip = (
        "Sw by the height above the free-water level, in place of a saturation: power, brooks_corey, leverett or "
        "cuddy, such as brooks_corey(entry=2, lambda=0.6, swirr=0.1, unit=m)."
    )
    form.text("SW_HEIGHT", "Saturation by height", tip, advanced=True)
    tip = f"Where the heights of SW_HEIGHT start. {measured} Unset, it is the water contact."
    form.number("FWL", "Free-water level (FWL)", tip, advanced=True)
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


def declare_ranges(form: Form) -> None:
    for name, label in _RANGED.items():
        tip = (
            f"The lowest and the highest {label} that is possible. {name} is the likeliest; without it, all are alike."
        )
        form.under("Fluids").range(f"{name}_RANGE", f"Range of the {label}", tip)


def read_ranges(call: Call) -> list[Range]:
    from ...volumetrics.ranges import Range

    return [
        Range(name.lower(), ends[0], ends[1], call[name]) for name in _RANGED if (ends := call.range(f"{name}_RANGE"))
    ]


def read(call: Call, needs_factors: bool = True) -> Fluids:
    """A contact or factor that has only a range is the middle of it."""
    from ...inputs.reservoir import constant_fraction
    from ...volumetrics.fluids import Fluids
    from ...volumetrics.saturation.text import parse_function

    given = {name.lower(): call[name] for name in _RANGED} | {item.name: item.base for item in read_ranges(call)}
    recovery = call["RECOVERY_FACTOR"]
    function = parse_function(call["SW_HEIGHT"]) if call["SW_HEIGHT"] else None
    if call["FWL"] is not None and not function:
        call.job.warn("SW_HEIGHT is not set, so FWL is not used.")
    fwl = call["FWL"] if function else None
    return Fluids(
        owc=fwl if given["owc"] is None else given["owc"],
        goc=given["goc"],
        is_gas=call.choice("FLUID", [False, True]),
        bo=given["bo"],
        bg=given["bg"],
        rs=call["RS"],
        recovery_factor=None if recovery is None else constant_fraction(recovery, "RECOVERY_FACTOR", call.job),
        is_elevation=call.choice("DEPTH_DIRECTION", [False, True]),
        unit=call.choice("DEPTH_UNIT", ["m", "ft"]),
        is_partial=not needs_factors or call["COMPARTMENTS"] is not None,
        sw_height=function,
        fwl=fwl,
    )


def read_leases(call: Call) -> PolygonTable | None:
    return call.polygons("LEASES", "the leases", call.field("LEASE_FIELD"))
