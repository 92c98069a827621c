"""The siting group: why the wells are where they are."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...volumetrics.siting.site import Siting


def declare(form: Form) -> None:
    form = form.under("Structure")
    form.choice(
        "SITING",
        "The wells were drilled",
        "Wells that sought high ground make the undrilled ground likely to be deep. Automatic allows for that as far "
        "as their places suggest it, unless the top has a given model or a seismic map.",
        ["Automatic", "Anywhere", "On the structure"],
        advanced=True,
    )
    form.flag(
        "CLOSED",
        "The trap closes inside the boundary",
        "The top is then below the contact all along the boundary. If that is not so, the volume is too low.",
    )


def read(call: Call) -> Siting:
    from ...volumetrics.siting.site import ANYWHERE, AUTOMATIC, ON_STRUCTURE, Siting

    return Siting(call.choice("SITING", [AUTOMATIC, ANYWHERE, ON_STRUCTURE]), bool(call["CLOSED"]))
