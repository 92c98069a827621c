"""The picks group: a layer of fractures and their orientations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...errors import InputError
from ...wording import listed
from ..base import Call, Form
from . import holes

if TYPE_CHECKING:
    from ...inputs.picks import PickFields, Picks
    from ...inputs.wells import WellOptions


def declare(form: Form, label: str, tip: str, kind: str) -> None:
    """Picks of the `kind` table may be a text file, and may come from wells."""
    form = form.under("Picks")
    if kind == "table":
        form.table("INPUT", label, tip)
    else:
        form.layer("INPUT", label, tip, kind)
    form.field(
        "AZIMUTH_FIELD",
        "Azimuth field",
        "The dip direction or the strike, in degrees clockwise from north, or as in N36E. Unset, a field with a name "
        "such as azimuth or dip_direction is used.",
        optional=True,
    )
    form.field(
        "DIP_FIELD",
        "Dip field",
        "From 0 to 90 degrees below horizontal, perhaps with its side, as in 45SE. Unset, a name such as dip is used.",
        optional=True,
    )
    form.choice(
        "CONVENTION",
        "The azimuth is",
        "With a right-hand strike, the plane dips to the right of the azimuth. Results always give the dip direction.",
        ["Dip direction", "Right-hand strike"],
    )
    if kind == "table":
        holes.declare(form)


def declare_set(form: Form, unset: str) -> None:
    form.under("Picks").field(
        "SET_FIELD", "Set field", f"The number or name of each pick's set; 0 is scatter. {unset}", optional=True
    )


def field_or_usual(call: Call, name: str, usual: Sequence[str], needed: bool = True) -> str | None:
    """The field that was chosen, else the one with the first of the `usual` names."""
    from ...inputs.picks import usual_field

    return _chosen_or(call, name, usual_field(call["INPUT"].fields, usual), needed)


def _chosen_or(call: Call, name: str, found: str | None, needed: bool = True) -> str | None:
    if chosen := call.field(name):
        return chosen
    if found:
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
    import numpy as np

    from ...inputs import picks

    fields, drilled = _angle_fields(call, needs_dip), holes.Drilled.of(call)
    names = [fields.azimuth, fields.dip, *(fields.beside or ()), set_field, options.z_field if options else None]
    is_placed = options and drilled.has_positions and not drilled.paths
    table = (call.points if is_placed else call.rows)("INPUT", [*names, *others, *drilled.fields.values()], "the picks")
    if options:
        table, options = drilled.placed(table, options)
    key = max(table.columns, key=len) + " position"
    rows = picks.numbered_rows(
        replace(table, columns=table.columns.assign(**{key: np.arange(len(table.xyz))})), options, call.job
    )
    found = picks.read_picks(rows, replace(fields, set=set_field), call.job)
    xyz, crs = table.xyz[found.rows.columns[key]], table.crs
    if found.rows.coords.shape[1] == 3:
        xyz, crs = found.rows.coords, found.rows.frame.crs
    return drilled.corrected(found, replace(table, xyz=xyz, columns=found.rows.columns, crs=crs))


def _angle_fields(call: Call, needs_dip: bool) -> PickFields:
    from ...inputs.picks import PickFields, column_of, usual_field

    names, is_strike = call["INPUT"].fields, call.choice("CONVENTION", [False, True])
    strike, direction, dip = (column_of(role, names) for role in ("strike", "dip_direction", "dip"))
    usual = (strike or usual_field(names, ["azimuth"])) if is_strike else direction or strike
    azimuth, refusal = _chosen_or(call, "AZIMUTH_FIELD", usual), ""
    if azimuth == strike and not call["AZIMUTH_FIELD"]:
        refusal = (
            f"AZIMUTH_FIELD is not set. Choose one of: {listed(names, 30)}. If '{strike}' follows the right-hand rule, "
            "set CONVENTION to that. If not, give each dip its side, as in 45SE."
        )
    beside = (strike, direction) if strike and direction and azimuth in (strike, direction) else None
    dip = _chosen_or(call, "DIP_FIELD", dip) if needs_dip else call.field("DIP_FIELD")
    return PickFields(str(azimuth), dip, is_strike, None, beside, refusal)
