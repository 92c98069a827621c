"""Maps a field as a mean of the wells, weighted by inverse distance. It needs no variogram, passes through the
wells, and never leaves the range of their values.

Wells tend to show as bull's-eyes. A search radius or ellipse chooses which wells count, and does not change
their weights.

Example: choose the Reservoir K wells and the field "porosity", and keep the power at 2, for a quick look at a
field with too few wells for a variogram.
"""

from .base import Call, Form, Results
from .groups import faults, methods, search, wells

TITLE = "Inverse distance weighting (IDW)"
SECTION = "interpolation"
KEYWORDS = "idw, inverse distance, weighted, power, interpolate, grid, map, few wells"


def declare(form: Form) -> None:
    wells.declare(form)
    methods.declare_idw(form)
    search.declare(form, unset="all wells up to 1,000, else the 32 nearest")
    faults.declare_barriers(form)
    methods.declare_map(form)


def run(call: Call) -> Results:
    return methods.interpolate(call, methods.read_idw(call))
