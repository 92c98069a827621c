from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, kriging, wells

if TYPE_CHECKING:
    from ...core.spatial.crs import Frame
    from ...core.workflows.kriging import KrigingSettings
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
        self.declare_variant(form)
        kriging.declare_model(form)
        grid.declare(form)
        kriging.declare_limits(form)
        form.raster_output("OUTPUT", "Estimate", "The kriged map, with a band per level in 3D.")
        form.raster_output("OUTPUT_ERROR", "Standard deviation", "The kriging error, in the field's unit.")

    def declare_variant(self, form: Form) -> None:
        """Add what another kind of kriging takes besides."""

    def vary(self, settings: KrigingSettings, call: Call, frame: Frame) -> KrigingSettings:
        """The settings, with what `declare_variant` added."""
        return settings

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.kriging import krige_map

        settings = kriging.read(call)
        located, samples = wells.read_samples(call, on_globe=True)
        domain = grid.read(call, located)
        settings = self.vary(settings, call, located.frame)
        return {"MODEL": krige_map(samples, domain, call.outputs, call.job, settings, call.integer("DISCRETIZATION"))}
