"""The ranges of constant fractions: of the rock's properties, and of the recovery factor."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...errors import InputError
from ..base import Call, Form

if TYPE_CHECKING:
    from ...volumetrics.ranges import Range

_FRACTIONS = {  # in the order of their draws
    "POROSITY": ("porosity", "constant porosity", "Reservoir"),
    "SATURATION": ("saturation", "constant saturation", "Reservoir"),
    "NTG": ("net_to_gross", "constant net-to-gross", "Reservoir"),
    "RECOVERY_FACTOR": ("recovery_factor", "recovery factor", "Fluids"),
}


def declare_ranges(form: Form) -> None:
    for name, (_, label, group) in _FRACTIONS.items():
        tip = f"The lowest and the highest that is possible. {name} is the likeliest; without it, all are alike."
        form.under(group).range(f"{name}_RANGE", f"Range of the {label}", tip)


def read_ranges(call: Call) -> list[Range]:
    return [found for name in _FRACTIONS if (found := _range(call, name))]


def read(call: Call, name: str) -> float | None:
    """A constant as it was typed, or else the middle of its range."""
    found = _range(call, name)
    return found.base if found and call[name] is None else call[name]


def _range(call: Call, name: str) -> Range | None:
    from ...inputs.reservoir import constant_fraction, fraction_ends
    from ...volumetrics.ranges import Range

    if not (ends := call.range(f"{name}_RANGE")):
        return None
    if source := next((key for key in (f"{name}_FIELD", *["SW_HEIGHT"] * (name == "SATURATION")) if call[key]), None):
        raise InputError(f"{name}_RANGE is the range of a constant, but {source} is set. Clear one of them.")
    likeliest = None if call[name] is None else constant_fraction(call[name], name, call.job.quiet())
    return Range(_FRACTIONS[name][0], *fraction_ends(ends, f"{name}_RANGE", call.job), likeliest)
