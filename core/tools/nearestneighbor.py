"""Gives each cell the value of its nearest well. The map is zonal: a flat Thiessen polygon around each well.

It is the only map that fewer than five wells support.

Example: choose three wells, the field "porosity" and the field outline as the boundary, to give each well's
porosity to the part of the field that lies nearest to it.
"""

from .base import Call, Form, Results
from .groups import faults, methods, wells

TITLE = "Nearest neighbour"
SECTION = "interpolation"
KEYWORDS = "nearest neighbor, nearest neighbour, thiessen, voronoi, zonal, polygonal, grid, map, few wells"


def declare(form: Form) -> None:
    wells.declare(form)
    faults.declare_barriers(form)
    methods.declare_map(form)


def run(call: Call) -> Results:
    from ..interpolation.nearest import NearestNeighbour

    return methods.interpolate(call, NearestNeighbour())
