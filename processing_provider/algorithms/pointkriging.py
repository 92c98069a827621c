from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import kriging, wells

if TYPE_CHECKING:
    from ..call import Call


class PointKriging(Algorithm):
    """Estimates a field at chosen points, with the standard deviation of each estimate. The result is the target
    layer with the fields "estimate" and "error" added.

    Example: choose the wells, the field "top" and a layer of planned wells as the targets, to get the depth to expect
    in each, and how far off it may be.
    """

    key = "pointkriging"
    title = "Kriging at points"
    section = "kriging"
    keywords = "kriging, point, target, planned well, prognosis, predict, estimate"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        form.layer("TARGETS", "Targets", "The points to estimate at, in any CRS.", "point")
        tip = "Measured as the wells' Z is. Unset, it is the field named as the wells' Z field, else the points' own Z."
        form.field("TARGET_Z_FIELD", "Z field of the targets (3D)", tip, "TARGETS", optional=True, advanced=True)
        kriging.declare_model(form)
        kriging.declare_limits(form)
        form.layer_output("OUTPUT", "Estimates", "The targets, with their estimate and error.", "point")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.kriging import krige_points
        from ..sinks import extended_layer

        settings = kriging.read(call)
        located, samples = wells.read_samples(call, on_globe=True)
        table, model = krige_points(samples, kriging.read_targets(call, located), call.job, settings)
        call.write("OUTPUT", extended_layer(call.source("TARGETS"), table, call.job))
        return {"MODEL": model}
