from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import reservoir, volumes

if TYPE_CHECKING:
    from ..call import Call


class Hip(Algorithm):
    """Gives the oil and gas in place in a field, by zone and lease, from its wells. It block-kriges top, thickness,
    porosity, saturation and net-to-gross, cuts each cell's column at the contacts, and sums area × thickness ×
    net-to-gross × porosity × (1 − Sw) ÷ volume factor over the part of each cell that is in the boundary.

    It needs a top, a base or a thickness, a porosity and a saturation (fields or constants), and Bo, or Bg where there
    is free gas. The result is one best estimate: for P90, P50 and P10, use "In place with uncertainty".

    Example: with the sample wells, choose top, base, porosity, sw, ntg and zone, the outline and the leases, a GOC of
    1525, an OWC of 1580, a Bo of 1.25 and a Bg of 0.006.
    """

    key = "hip"
    title = "Oil and gas in place"
    section = "volumes"
    keywords = "volume, volumetrics, STOIIP, GIIP, OOIP, hydrocarbons, reserves, lease, contact"

    def declare(self, form: Form) -> None:
        reservoir.declare(form)
        volumes.declare(form)

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.hip import hip

        return volumes.write(call, hip(reservoir.read(call, on_globe=True), call.outputs, call.job))
