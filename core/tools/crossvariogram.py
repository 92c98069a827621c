"""Shows how two variables vary together with distance, and fits the model that cokriging uses. The cross variogram
is half the mean product of their differences in each lag. It is negative where one falls as the other rises.

The model is three variograms of the same structures, "primary; secondary; cross", and is always valid. It is fitted
by likelihood, so it does not depend on the lags, and the two variables need share no places.

Example: choose the wells, the field "ntg" and the secondary field "porosity", check the three plots in the report,
and paste the model into cokriging.
"""

from .base import Call, Form, Results
from .groups import lags, secondary, wells

TITLE = "Cross variogram"
SECTION = "variography"
KEYWORDS = "cross variogram, crossvariogram, coregionalization, LMC, cokriging, secondary, correlation, fit"


def declare(form: Form) -> None:
    wells.declare(form)
    wells.declare_error(form)
    secondary.declare(form)
    lags.declare(form)
    tip = "Azimuth, mean distance, cross gamma and pairs of each lag, and each variable's own gamma on those pairs."
    form.layer_output("OUTPUT", "Cross variogram", tip, "table")
    form.report_output("The three variograms with their model, and the two variables plotted against each other.")
    form.text_result("MODEL", "Model of coregionalization")


def run(call: Call) -> Results:
    from ..interpolation.cokriging.cross_variogram import cross_variogram

    secondary.limit_rows(call)
    located, samples = wells.read_samples(call)
    settings, other = lags.settled(call, lags.read(call), samples), secondary.read(call, located, samples)
    found = cross_variogram(samples, other, settings, call.job)
    if call.wants("OUTPUT_HTML"):
        from ..reports.cross_variogram import cross_variogram_report

        call.outputs.text("OUTPUT_HTML", cross_variogram_report(found, located.frame.unit, call.job))
    call.write("OUTPUT", found.table())
    return {"MODEL": str(found.model)}
