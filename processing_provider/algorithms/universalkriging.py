from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..form import Form
from .ordinarykriging import OrdinaryKriging

if TYPE_CHECKING:
    from ...core.spatial.crs import Frame
    from ...core.workflows.kriging import KrigingSettings
    from ..call import Call


class UniversalKriging(OrdinaryKriging):
    """Maps a field that follows a trend, or a raster such as a seismic depth map. The map passes through the wells,
    and takes the shape of the trend and the raster between and beyond them.

    The variogram model is that of what the trend and the raster leave unexplained.

    Example: choose the wells, the field "top", the seismic depth map as the drift and no trend, to tie the seismic
    map to the wells.
    """

    key = "universalkriging"
    title = "Universal kriging"
    keywords = "kriging, universal, trend, external drift, KED, seismic, well tie, regression, interpolate, map"

    def declare_variant(self, form: Form) -> None:
        tip = "A polynomial in the coordinates. With a drift raster, None is often enough."
        form.choice("TREND", "Trend", tip, ["Linear", "Quadratic", "None"])
        tip = "A map that the field follows, up to a scale and a shift. It must have a value at every well."
        form.raster("DRIFT", "Drift raster", tip, optional=True)
        form.band("DRIFT_BAND", "Band of the drift raster", "Unset, it is the first.", "DRIFT")

    def vary(self, settings: KrigingSettings, call: Call, frame: Frame) -> KrigingSettings:
        raster = call.raster("DRIFT", max(call.integer_or("DRIFT_BAND", 1), 1))
        drift = None if raster is None else partial(raster.sample, frame=frame)
        return replace(settings, trend=call.choice("TREND", [1, 2, 0]), drift=drift)
