from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import kriging, wells

if TYPE_CHECKING:
    from ..call import Call


class PolygonKriging(Algorithm):
    """Estimates the mean of a field over each polygon, with the standard error of that mean. The result is the
    polygon layer with the fields "estimate" and "error" added.

    The error is far smaller than the mean of an error map over the polygon, since highs and lows cancel.

    Example: choose the wells, the field "net_pay" and the leases as the polygons, to get the mean net pay of each
    lease and how well it is known.
    """

    key = "polygonkriging"
    title = "Kriging of polygon means"
    section = "kriging"
    keywords = "kriging, polygon, lease, area, areal mean, average, zonal, block, standard error"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        form.layer("POLYGONS", "Polygons", "The areas to average over, in any CRS. They may overlap.", "polygon")
        kriging.declare_model(form)
        kriging.declare_limits(form)
        tip = "In the direction and unit of the wells' Z. Unset, it follows the wells."
        form.number("Z_MIN", "Smallest Z of the mean (3D)", tip, advanced=True)
        form.number("Z_MAX", "Largest Z of the mean (3D)", tip, advanced=True)
        form.layer_output("OUTPUT", "Polygon means", "The polygons, with their estimate and error.", "polygon")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.kriging import krige_areas, prism_heights
        from ..sinks import extended_layer

        settings = kriging.read(call)
        located, samples = wells.read_samples(call)
        heights = prism_heights(located, call.number("Z_MIN"), call.number("Z_MAX"), call.job)
        table, model = krige_areas(samples, kriging.read_polygons(call, located), call.job, settings, heights)
        call.write("OUTPUT", extended_layer(call.source("POLYGONS"), table, call.job))
        return {"MODEL": model}
