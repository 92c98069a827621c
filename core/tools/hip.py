"""Gives the oil and gas in place in a field, by zone and lease, from its wells. It block-kriges top, thickness,
porosity, saturation and net-to-gross, cuts each cell's column at the contacts, and sums area × thickness ×
net-to-gross × porosity × (1 − Sw) ÷ volume factor over the part of each cell that is in the boundary.

It needs a top, a base or a thickness, a porosity and a saturation (fields or constants), and Bo, or Bg where there
is free gas. The result is one best estimate: for P90, P50 and P10, use "In place with uncertainty".

Example: with the sample wells, choose top, base, porosity, sw, ntg and zone, the outline and the leases, a GOC of
1525, an OWC of 1580, a Bo of 1.25 and a Bg of 0.006.
"""

from .base import Call, Form, Results
from .groups import faults, reservoir, volumes, wells

TITLE = "Oil and gas in place"
SECTION = "volumes"
KEYWORDS = "volume, volumetrics, STOIIP, GIIP, OOIP, hydrocarbons, reserves, lease, contact"


def declare(form: Form) -> None:
    reservoir.declare(form)
    wells.declare_error(form, "top")
    faults.declare(form, "top")
    volumes.declare(form)
    form.number_result("OIL_EXPECTED_SM3", "Oil to expect under the top's error (Sm³)")
    form.number_result("GAS_EXPECTED_SM3", "Gas to expect under the top's error (Sm³)")
    form.number_result("GRV_EXPECTED_M3", "Gross rock to expect under the top's error (m³)")
    faults.declare_output(form)


def run(call: Call) -> Results:
    (zones, area), (fitting, summing) = reservoir.read(call, on_globe=True), call.job.split(1, 3)
    kriged = reservoir.krige(call, zones, area, fitting)
    reservoir.write_throws(call, kriged, area)
    return volumes.in_place(call, kriged, area, summing)
