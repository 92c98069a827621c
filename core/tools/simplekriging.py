"""Maps a field whose mean is known, with the standard deviation of each estimate. Away from the wells the map
returns to that mean. The variogram model must have a sill.

Example: choose the wells, a field of depth residuals and a mean of 0, to get a correction that fades to nothing
beyond the range of the wells.
"""

from .base import Call, Form, Results
from .groups import kriging, wells

TITLE = "Simple kriging"
SECTION = "kriging"
KEYWORDS = "kriging, simple, known mean, residual, interpolate, grid, map"


def declare(form: Form) -> None:
    wells.declare(form)
    kriging.declare_mean(form)
    kriging.declare_map(form)


def run(call: Call) -> Results:
    return kriging.krige_map(call, kriging.simple)
