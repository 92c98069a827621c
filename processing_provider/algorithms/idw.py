from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, methods, search, wells

if TYPE_CHECKING:
    from ...core.interpolation.interface import Interpolator
    from ..call import Call


class Idw(Algorithm):
    """Maps a field as a mean of the wells, weighted by inverse distance. It needs no variogram, passes through the
    wells, and never leaves the range of their values.

    Wells tend to show as bull's-eyes. A search radius or ellipse chooses which wells count, and does not change
    their weights.

    Example: choose the Reservoir K wells and the field "porosity", and keep the power at 2, for a quick look at a
    field with too few wells for a variogram.
    """

    key = "idw"
    title = "Inverse distance weighting (IDW)"
    section = "interpolation"
    keywords = "idw, inverse distance, weighted, power, interpolate, grid, map, few wells"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        self.declare_method(form)
        grid.declare(form)
        form.raster_output("OUTPUT", "Estimate", "The map, with a band per level in 3D.")

    def declare_method(self, form: Form) -> None:
        methods.declare_idw(form)
        search.declare(form)

    def method(self, call: Call) -> Interpolator:
        return methods.read_idw(call)

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.interpolation import interpolate_map

        method = self.method(call)
        located, samples = wells.read_samples(call, on_globe=True)
        interpolate_map(method, samples, grid.read(call, located), call.outputs, call.job)
        return {}
