"""The picks group: a layer of fractures and their orientations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...errors import InputError
from ...wording import listed
from ..base import Call, Form

if TYPE_CHECKING:
    from ...inputs.picks import Picks
    from ...inputs.wells import WellOptions


def declare(form: Form, label: str, tip: str, kind: str) -> None:
    form = form.under("Picks")
    form.layer("INPUT", label, tip, kind)
    form.field(
        "AZIMUTH_FIELD",
        "Azimuth field",
        "The dip direction or the strike, from 0 to 360 degrees clockwise from north. Unset, a field with a name "
        "such as azimuth or dip_direction is used.",
        optional=True,
    )
    form.field(
        "DIP_FIELD", "Dip field", "From 0 to 90 degrees below horizontal. Unset, it is the field dip.", optional=True
    )
    form.choice(
        "CONVENTION",
        "The azimuth is",
        "With a right-hand strike, the plane dips to the right of the azimuth. Results always give the dip direction.",
        ["Dip direction", "Right-hand strike"],
    )


def declare_set(form: Form, unset: str) -> None:
    form.under("Picks").field(
        "SET_FIELD", "Set field", f"The number or name of each pick's set; 0 is scatter. {unset}", optional=True
    )


def field_or_usual(call: Call, name: str, usual: Sequence[str], needed: bool = True) -> str | None:
    """The field that was chosen, else the one with the first of the `usual` names."""
    from ...inputs.picks import usual_field

    if chosen := call.field(name):
        return chosen
    if found := usual_field(call["INPUT"].fields, usual):
        call.job.info(f"{name} is unset, so the field '{found}' is used.")
    elif needed:
        raise InputError(f"{name} is not set. Choose one of: {listed(call['INPUT'].fields, 30)}.")
    return found


def has_z(call: Call) -> bool:
    return bool(call["INPUT"].geometry[1])


def read(
    call: Call,
    set_field: str | None = None,
    options: WellOptions | None = None,
    others: Sequence[str | None] = (),
    needs_dip: bool = True,
) -> Picks:
    """The picks, with `others` of their fields. With `options` they are placed in the working CRS."""
    from ...inputs import picks

    is_strike = call.choice("CONVENTION", [False, True])
    azimuth = field_or_usual(call, "AZIMUTH_FIELD", picks.STRIKE_NAMES if is_strike else picks.DIP_DIRECTION_NAMES)
    dip = field_or_usual(call, "DIP_FIELD", picks.DIP_NAMES) if needs_dip else call.field("DIP_FIELD")
    if options and call["INPUT"].geometry[0] not in ("Point", "MultiPoint", "Unknown"):
        raise InputError(
            "INPUT must have a point for each fracture. Make points from its coordinates or its centroids."
        )
    fields = [azimuth, dip, set_field, options.z_field if options else None, *others]
    table = (call.points if options else call.rows)("INPUT", fields, "the picks")
    rows = picks.numbered_rows(table, options, call.job)
    return picks.read_picks(rows, picks.PickFields(str(azimuth), dip, is_strike, set_field), call.job)
