"""Maps the mean of a field over each cell, with the standard deviation of that mean. Use it when cells will be
summed, as for volumes. Its errors are smaller than those of ordinary kriging, since variation within a cell
averages out.

Example: choose the wells, the field "thickness" and a cell size of 50 m, to get the mean thickness of each block.
"""

from .base import Call, Form, Results
from .groups import kriging, wells

TITLE = "Block kriging"
SECTION = "kriging"
KEYWORDS = "kriging, block, cell mean, interpolate, grid, map, upscale"


def declare(form: Form) -> None:
    wells.declare(form)
    tip = "Each cell is averaged over this many points along each axis."
    form.number("DISCRETIZATION", "Points along a cell", tip, 4, minimum=1, integer=True, advanced=True)
    kriging.declare_map(form)


def run(call: Call) -> Results:
    return kriging.krige_map(call)
