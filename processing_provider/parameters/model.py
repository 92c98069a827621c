"""The model group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form

if TYPE_CHECKING:
    from ...core.variography.model import Model
    from ..call import Call

TIP = "Leave it empty to have one fitted, or type one such as nugget(0.05) + spherical(sill=0.6, range=900)."


def declare_text(
    form: Form, name: str = "MODEL", label: str = "Variogram model", tip: str = TIP, advanced: bool = False
) -> None:
    """Every parameter that takes a model's text is declared here."""
    form.text(name, label, tip, advanced=advanced)


def declare(form: Form) -> None:
    declare_text(form)
    form.text_result("MODEL", "Variogram model used")


def read(call: Call, name: str = "MODEL") -> Model | None:
    """The model that was typed, or None if one is to be fitted."""
    from ...core.variography.text import parse_model

    text = call.text(name)
    return parse_model(text) if text else None
