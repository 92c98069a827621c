from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form
from ..parameters import methods
from .idw import Idw

if TYPE_CHECKING:
    from ...core.interpolation.interface import Interpolator
    from ..call import Call


class NearestNeighbor(Idw):
    """Gives each cell the value of its nearest well. The map is zonal: a flat Thiessen polygon around each well.

    It is the only map that fewer than five wells support.

    Example: choose three wells, the field "porosity" and the field outline as the boundary, to give each well's
    porosity to the part of the field that lies nearest to it.
    """

    key = "nearestneighbor"
    title = "Nearest neighbour"
    keywords = "nearest neighbor, nearest neighbour, thiessen, voronoi, zonal, polygonal, grid, map, few wells"

    def declare_method(self, form: Form) -> None:
        """It has no settings."""

    def method(self, call: Call) -> Interpolator:
        return methods.read_nearest(call)
