from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import fluids, reservoir, runs, volumes

if TYPE_CHECKING:
    from ..call import Call


class HipUncertainty(Algorithm):
    """Gives P90, P50, P10 and the mean of the oil and gas in place, by zone and lease. It simulates top, thickness,
    porosity, saturation and net-to-gross through the wells many times, and sums each realization as "Oil and gas in
    place" does. P90 is the low case.

    The range carries the trend of the structure, the link between porosity and saturation, and how little a few wells
    say of the mean and the variogram. Leave the models empty to carry their uncertainty. Contacts and volume factors
    may have ranges.

    Example: fill it in as for "Oil and gas in place" on the sample wells, and give the water contact a range of 1575 to
    1588. The report's tornado chart shows that the contact matters most.
    """

    key = "hipuncertainty"
    title = "In place with uncertainty"
    section = "volumes"
    keywords = "P90, P50, P10, Monte Carlo, probabilistic, STOIIP, GIIP, reserves, risk, tornado, volume"

    def declare(self, form: Form) -> None:
        reservoir.declare(form)
        fluids.declare_ranges(form)
        runs.declare_realizations(form, 500)
        runs.declare_seed(form)
        volumes.declare_tables(form)
        tip = "The field's volumes in each realization, with the contacts and factors that it drew."
        form.layer_output("OUTPUT_REALIZATIONS", "Realizations", tip, "table", by_default=False)
        tip = "The share of realizations with oil or gas in each cell, with a band per zone."
        form.raster_output("OUTPUT_PROBABILITY", "Probability of hydrocarbons", tip)
        tip = "Mean, standard deviation, P90, P50 and P10 of the oil (or a gas field's gas) in Sm³/m², for each zone."
        form.raster_output("OUTPUT_SUMMARY", "Volume per area", tip)
        form.report_output("The tables, exceedance curves, a tornado chart, maps and every warning, in one file.")
        for fluid in ("Oil", "Gas"):
            for case in ("P90", "P50", "P10", "mean"):
                form.number_result(f"{fluid}_{case}".upper(), f"{fluid} in place, {case} (Sm³)")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.uncertainty import hip_uncertainty
        from .. import sinks

        count, seed = runs.read_realizations(call), runs.read_seed(call)
        found = hip_uncertainty(reservoir.read(call), fluids.read_ranges(call), count, seed, call.outputs, call.job)
        volumes.write_tables(call, found.table, found.leases)
        call.write("OUTPUT_REALIZATIONS", sinks.table_layer(found.realizations))
        return found.totals
