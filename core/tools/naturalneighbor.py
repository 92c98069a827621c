"""Maps a field by Sibson's natural neighbour weights. The map passes through the wells, follows a plane exactly,
never leaves the range of the wells' values, and copes well with clusters. It works in 2D only.

Cells outside the wells' convex hull are nodata, unless you choose to fill them from the nearest point of the hull.

Example: choose the Reservoir K wells and the field "thickness", to get a map like one contoured by hand, with
no settings to choose.
"""

from .base import Call, Form, Results
from .groups import methods, wells

TITLE = "Natural neighbour"
SECTION = "interpolation"
KEYWORDS = "natural neighbor, natural neighbour, sibson, voronoi, delaunay, interpolate, grid, map, few wells"


def declare(form: Form) -> None:
    wells.declare(form)
    methods.declare_natural(form)
    methods.declare_map(form)


def run(call: Call) -> Results:
    return methods.interpolate(call, methods.read_natural(call))
