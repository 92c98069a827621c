from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..form import Form
from .ordinarykriging import OrdinaryKriging

if TYPE_CHECKING:
    from ...core.spatial.crs import Frame
    from ...core.workflows.kriging import KrigingSettings
    from ..call import Call


class SimpleKriging(OrdinaryKriging):
    """Maps a field whose mean is known, with the standard deviation of each estimate. Away from the wells the map
    returns to that mean. The variogram model must have a sill.

    Example: choose the wells, a field of depth residuals and a mean of 0, to get a correction that fades to nothing
    beyond the range of the wells.
    """

    key = "simplekriging"
    title = "Simple kriging"
    keywords = "kriging, simple, known mean, residual, interpolate, grid, map"

    def declare_variant(self, form: Form) -> None:
        tip = "In the field's unit, also with a transform. Unset, it is the declustered mean of the wells."
        form.number("MEAN", "Mean", tip)

    def vary(self, settings: KrigingSettings, call: Call, frame: Frame) -> KrigingSettings:
        return replace(settings, is_simple=True, mean=call.number("MEAN"))
