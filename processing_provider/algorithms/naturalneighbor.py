from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form
from ..parameters import methods
from .idw import Idw

if TYPE_CHECKING:
    from ...core.interpolation.interface import Interpolator
    from ..call import Call


class NaturalNeighbor(Idw):
    """Maps a field by Sibson's natural neighbour weights. The map passes through the wells, follows a plane exactly,
    never leaves the range of the wells' values, and copes well with clusters. It works in 2D only.

    Cells outside the wells' convex hull are nodata, unless you choose to fill them from the nearest point of the hull.

    Example: choose the Reservoir K wells and the field "thickness", to get a map like one contoured by hand, with
    no settings to choose.
    """

    key = "naturalneighbor"
    title = "Natural neighbour"
    keywords = "natural neighbor, natural neighbour, sibson, voronoi, delaunay, interpolate, grid, map, few wells"

    def declare_method(self, form: Form) -> None:
        methods.declare_natural(form)

    def method(self, call: Call) -> Interpolator:
        return methods.read_natural(call)
