from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form
from ..parameters import kriging, methods
from .idw import Idw

if TYPE_CHECKING:
    from ...core.interpolation.interface import Interpolator
    from ..call import Call


class Shepard(Idw):
    """Maps a field by Renka's modified Shepard method, which blends a small quadratic surface from each well. It
    passes through the wells, and has fewer bull's-eyes than inverse distance weighting.

    It follows slopes beyond the wells, so it can overshoot their range by far. The log then warns, and the smallest
    and largest allowed values clamp it. Cells beyond the radius of every well are nodata.

    Example: choose the Reservoir K wells and the field "thickness", and set the smallest allowed value to 0, to get
    a smooth map without negative thickness.
    """

    key = "shepard"
    title = "Modified Shepard"
    keywords = "shepard, renka, modified quadratic, MSM, smooth, interpolate, grid, map, few wells"

    def declare_method(self, form: Form) -> None:
        methods.declare_shepard(form)
        tip = "One radius of influence for every well, along the azimuth. Unset, each has its own, from its neighbours."
        form.distance("RADIUS", "Fixed radius", tip, advanced=True)
        kriging.declare_clamp(form)

    def method(self, call: Call) -> Interpolator:
        return kriging.read_clamp(call).around(methods.read_shepard(call))
