"""Tables of surveys, heads, picks and logs, whose columns are guessed unless they are chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING

from ...errors import InputError
from ...wording import listed
from ..base import Call, Form

if TYPE_CHECKING:
    from ...inputs.well_tables import WellTable


def declare_column(form: Form, name: str, label: str, usual: str, parent: str = "INPUT") -> None:
    form.field(name, label, f"Unset, a name such as {usual} is looked for.", parent, optional=True, advanced=True)


def declare_reading(form: Form) -> None:
    tip = "The unit of depths, unless a column's name ends in another, as MD (ft) does."
    form.choice("DEPTH_UNIT", "Depth unit", tip, ["Metres", "Feet"])
    form.crs("CRS", "CRS of the files", "What x and y are in, for a file or a layer that names no CRS.")


def depth_unit(call: Call) -> str:
    return call.choice("DEPTH_UNIT", ["m", "ft"])


def read(call: Call, name: str, roles: Mapping[str, str], required: Sequence[str], placed: bool = False) -> WellTable:
    """The layer `name`. `roles` has the parameter that may choose each role's column, or "".

    If it is `placed` and has no points, its columns of x and y are read too.
    """
    from ...inputs.well_tables import WellTable, column_for, no_column
    from ...io.columns import axis_columns

    layer = call[name]
    fields = {role: layer.find(call[key], key) for role, key in roles.items() if call[key]}
    if len(set(fields.values())) < len(fields):
        raise InputError(f"One column is chosen twice among {listed(roles[role] for role in fields)}. Choose others.")
    for role in roles:
        free = [field for field in layer.fields if field not in fields.values()]
        if role not in fields and (found := column_for(role, free)):
            fields[role] = found
    for role in required:
        if role not in fields:
            raise no_column(role, layer.fields, name, f"Set {roles[role]}." if roles[role] else "Rename one.")
    for axis, role in enumerate("xy" if placed and "Point" not in layer.geometry[0] else ""):
        if role not in fields and len(axes := axis_columns(layer.fields, axis)) == 1:
            fields[role] = axes[0]
    shown = (f"{role.replace('_', ' ')} from '{field}'" for role, field in fields.items())
    call.job.info(f"{name} gives {listed(shown, 20) or 'only its points'}.")
    stem = PurePath(layer.name).stem if layer.name[-3:].isalpha() else layer.name
    return WellTable(call.rows(name, list(fields.values()), name), fields, stem)
