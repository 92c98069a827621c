"""Maps a field from its values at wells, with the standard deviation of each estimate. The map passes through
the wells, and tends to the local mean away from them.

A layer and a field are enough: the variogram model is then fitted, and the log says which and why.

Example: choose the wells, the field "top" and the field outline as the boundary, to get a structure map and a
map of where it is least certain.
"""

from .base import Call, Form, Results
from .groups import kriging, wells

TITLE = "Ordinary kriging"
SECTION = "kriging"
KEYWORDS = "kriging, interpolate, grid, map, surface, error, geostatistics"


def declare(form: Form) -> None:
    wells.declare(form)
    kriging.declare_map(form)


def run(call: Call) -> Results:
    return kriging.krige_map(call)
