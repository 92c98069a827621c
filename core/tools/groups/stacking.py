"""The stacking group: whether zones are built on each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...spatial.crs import Frame
    from ...volumetrics.zones import WellZone


def declare(form: Form) -> None:
    form.under("Structure").choice(
        "STACK",
        "Stack the zones",
        "Builds the zones from one top and their thicknesses, so that they cannot overlap. Automatic stacks those that "
        "touch in the wells, unless the top has a given model. Yes stacks the others too, with a kriged gap.",
        ["Automatic", "No", "Yes"],
        advanced=True,
    )


def read(call: Call, zones: list[WellZone], frame: Frame, has_top_model: bool) -> list[WellZone]:
    from ...volumetrics.stacking.forming import stacked

    wanted = call.choice("STACK", [None, False, True])
    if len(zones) < 2 or wanted is False:
        return zones
    if has_top_model and not wanted:
        call.job.info("MODEL_TOP is given and STACK is automatic, so each zone's top is mapped on its own.")
        return zones
    return stacked(zones, frame.metres_per_unit, bool(wanted), call.job)
