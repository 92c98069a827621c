from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, model, search, wells

if TYPE_CHECKING:
    from ..call import Call


class OrdinaryKriging(Algorithm):
    """Maps a field from its values at wells, with the standard deviation of each estimate. The map passes through
    the wells, and tends to the local mean away from them.

    A layer and a field are enough: the variogram model is then fitted, and the log says which and why.

    Example: choose the wells, the field "top" and the field outline as the boundary, to get a structure map and a
    map of where it is least certain.
    """

    key = "ordinarykriging"
    title = "Ordinary kriging"
    section = "kriging"
    keywords = "kriging, interpolate, grid, map, surface, error, geostatistics"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        model.declare(form)
        grid.declare(form)
        search.declare(form)
        form.number("MINIMUM", "Smallest allowed value", "Lower estimates are raised to this.", advanced=True)
        form.number("MAXIMUM", "Largest allowed value", "Higher estimates are lowered to this.", advanced=True)
        form.raster_output("OUTPUT", "Estimate", "The kriged map, with a band per level in 3D.")
        form.raster_output("OUTPUT_ERROR", "Standard deviation", "The kriging error, in the field's unit.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.interpolation.clamping import Clamp
        from ...core.workflows.kriging import krige_map

        settings = model.read(call), search.read(call), Clamp(call.number("MINIMUM"), call.number("MAXIMUM"))
        located, samples = wells.read_samples(call)
        domain = grid.read(call, located)
        return {"MODEL": krige_map(samples, domain, call.outputs, call.job, *settings, call.integer("DISCRETIZATION"))}
