"""The model group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...variography.model import Model
    from ...variography.transforms import Transform

TIP = "Leave it empty to have one fitted, or type one such as nugget(0.05) + spherical(sill=0.6, range=900)."
TRANSFORMS = ("None", "Log", "Normal score", "Automatic")
AUTOMATIC = "Automatic takes the one whose errors prove truest in cross-validation."


def declare_text(
    form: Form, name: str = "MODEL", label: str = "Variogram model", tip: str = TIP, advanced: bool = False
) -> None:
    """Every parameter that takes a model's text is declared here."""
    form.under("Model").text(name, label, tip, advanced=advanced)


def declare(form: Form) -> None:
    declare_text(form)
    form.text_result("MODEL", "Variogram model used")


def read(call: Call, name: str = "MODEL") -> Model | None:
    """The model that was typed, or None if one is to be fitted."""
    from ...variography.text import parse_model

    text = call[name]
    return parse_model(text) if text else None


def declare_transform(
    form: Form,
    tip: str = "For skewed values, such as permeability. The model is then that of the transformed values, and the "
    "results are back in the field's unit. " + AUTOMATIC,
    advanced: bool = False,
) -> None:
    form.under("Model").choice("TRANSFORM", "Transform", tip, TRANSFORMS, advanced)


def read_transform(call: Call) -> Transform | None:
    """None is automatic."""
    from ...variography.transforms import Transform

    return call.choice("TRANSFORM", [*Transform, None])


def read_each(call: Call) -> list[Model]:
    """The models that were typed with semicolons between them; none if they are to be fitted."""
    from ...variography.text import parse_model

    return [parse_model(text.strip()) for text in (call["MODEL"] or "").split(";") if text.strip()]
