"""The faults group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...arrays import Floats
    from ...spatial.crs import Frame
    from ...spatial.faults.network import Network


def declare_layer(form: Form, effect: str) -> None:
    """`effect` is a sentence on what faults do in this tool."""
    tip = f"Fault lines or fault polygons, in any CRS. {effect}"
    form.under("Faults").layer("FAULTS", "Faults", tip, "line polygon", optional=True)


def read_network(call: Call, frame: Frame, places: Floats, values: Floats | None = None) -> Network | None:
    """The joined faults of the map that holds the (n, 2) `places`. Its `lines` are a shapely geometry."""
    from ...inputs import faults

    if call["FAULTS"] is None:
        return None
    field = call.field("THROW_FIELD")
    return faults.read_network(call.points("FAULTS", [field], "the faults"), frame, places, call.job, field, values)
