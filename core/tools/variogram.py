"""Shows how the difference between wells grows with their distance. The result is a table of γ, half the mean
squared difference of the pairs in each lag, and a plot with the number of pairs at each point.

A layer and a field are enough. Give azimuths to compare directions: the field is most continuous where γ rises
most slowly. With a Z field, a dip of 90 gives the variogram down the wells, and 0 the horizontal one.

Example: choose the wells, the field "porosity" and the azimuths 0, 45, 90, 135, to see whether porosity follows
the direction of the channels.
"""

from .base import Call, Form
from .groups import lags, wells

TITLE = "Experimental variogram"
SECTION = "variography"
KEYWORDS = "variogram, semivariogram, directional, anisotropy, lag, indicator, autocorrelation, geostatistics"


def declare(form: Form) -> None:
    wells.declare(form)
    lags.declare(form)
    form.layer_output("OUTPUT", "Variogram", "Azimuth, mean distance, gamma and pairs of each lag.", "table")
    form.report_output("The plot and its table.")


def run(call: Call) -> None:
    from ..reports.variogram_reports import variogram_report
    from ..variography.experimental import experimental_variogram

    settings, (located, samples) = lags.read(call), wells.read_samples(call, on_globe=True)
    pairing, reporting = call.job.split(9, 1)
    experimental = experimental_variogram(samples, lags.settled(call, settings, samples), pairing)
    if samples.map_dim == 3 and settings.dip is None and not settings.azimuths:
        call.job.info("Vertical and horizontal pairs are mixed. Set DIP to 90 or 0 to see them apart.")
    if call.wants("OUTPUT_HTML"):
        call.outputs.text("OUTPUT_HTML", variogram_report(experimental, len(samples), located.frame.unit, reporting))
    call.write("OUTPUT", experimental.table())
