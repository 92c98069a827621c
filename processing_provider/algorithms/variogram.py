from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import lags, wells

if TYPE_CHECKING:
    from ..call import Call


class Variogram(Algorithm):
    """Shows how the difference between wells grows with their distance. The result is a table of γ, half the mean
    squared difference of the pairs in each lag, and a plot with the number of pairs at each point.

    A layer and a field are enough. Give azimuths to compare directions: the field is most continuous where γ rises
    most slowly. With a Z field, a dip of 90 gives the variogram down the wells, and 0 the horizontal one.

    Example: choose the wells, the field "porosity" and the azimuths 0, 45, 90, 135, to see whether porosity follows
    the direction of the channels.
    """

    key = "variogram"
    title = "Experimental variogram"
    section = "variography"
    keywords = "variogram, semivariogram, directional, anisotropy, lag, indicator, autocorrelation, geostatistics"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        lags.declare(form)
        form.layer_output("OUTPUT", "Variogram", "Azimuth, mean distance, gamma and pairs of each lag.", "table")
        form.report_output("The plot and its table.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.variograms import write_variogram
        from ..sinks import table_layer

        settings = lags.read(call)
        located, samples = wells.read_samples(call, on_globe=True)
        experimental = write_variogram(samples, settings, located.frame, call.outputs, call.job)
        call.write("OUTPUT", table_layer(experimental.table()))
        return {}
