"""Maps a field by Renka's modified Shepard method, which blends a small quadratic surface from each well. It
passes through the wells, and has fewer bull's-eyes than inverse distance weighting.

It follows slopes beyond the wells, so it can overshoot their range by far. The log then warns, and the smallest
and largest allowed values clamp it. Cells beyond the radius of every well are nodata.

Example: choose the Reservoir K wells and the field "thickness", and set the smallest allowed value to 0, to get
a smooth map without negative thickness.
"""

from .base import Call, Form, Results
from .groups import kriging, methods, wells

TITLE = "Modified Shepard"
SECTION = "interpolation"
KEYWORDS = "shepard, renka, modified quadratic, MSM, smooth, interpolate, grid, map, few wells"


def declare(form: Form) -> None:
    wells.declare(form)
    methods.declare_shepard(form)
    tip = "One radius of influence for every well, along the azimuth. Unset, each has its own, from its neighbours."
    form.distance("RADIUS", "Fixed radius", tip, advanced=True)
    kriging.declare_clamp(form)
    methods.declare_map(form)


def run(call: Call) -> Results:
    return methods.interpolate(call, kriging.read_clamp(call).around(methods.read_shepard(call)))
