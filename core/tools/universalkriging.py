"""Maps a field that follows a trend, or a raster such as a seismic depth map. The map passes through the wells,
and takes the shape of the trend and the raster between and beyond them.

The variogram model is that of what the trend and the raster leave unexplained.

Example: choose the wells, the field "top", the seismic depth map as the drift and no trend, to tie the seismic
map to the wells.
"""

from .base import Call, Form, Results
from .groups import kriging, wells

TITLE = "Universal kriging"
SECTION = "kriging"
KEYWORDS = "kriging, universal, trend, external drift, KED, seismic, well tie, regression, interpolate, map"


def declare(form: Form) -> None:
    wells.declare(form)
    kriging.declare_trend(form)
    kriging.declare_map(form)


def run(call: Call) -> Results:
    return kriging.krige_map(call, kriging.universal)
