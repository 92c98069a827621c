"""Estimates the mean of a field over each polygon, with the standard error of that mean. The result is the
polygon layer with the fields "estimate" and "error" added.

The error is far smaller than the mean of an error map over the polygon, since highs and lows cancel.

Example: choose the wells, the field "net_pay" and the leases as the polygons, to get the mean net pay of each
lease and how well it is known.
"""

from .base import Call, Form, Results
from .groups import faults, kriging, wells

TITLE = "Kriging of polygon means"
SECTION = "kriging"
KEYWORDS = "kriging, polygon, lease, area, areal mean, average, zonal, block, standard error"


def declare(form: Form) -> None:
    wells.declare(form)
    form.layer("POLYGONS", "Polygons", "The areas to average over, in any CRS. They may overlap.", "polygon")
    faults.declare(form)
    kriging.declare_model(form)
    kriging.declare_limits(form)
    tip = "In the direction and unit of the wells' Z. Unset, it follows the wells."
    form.number("Z_MIN", "Smallest Z of the mean (3D)", tip, advanced=True)
    form.number("Z_MAX", "Largest Z of the mean (3D)", tip, advanced=True)
    form.layer_output("OUTPUT", "Polygon means", "The polygons, with their estimate and error.", "polygon")
    faults.declare_output(form)


def run(call: Call) -> Results:
    import numpy as np

    from ..inputs.grid_options import prism_heights
    from ..inputs.polygons import read_areas

    settings, (located, samples) = kriging.read(call), wells.read_samples(call)
    heights = prism_heights(located, call["Z_MIN"], call["Z_MAX"], call.job)
    areas = read_areas(call["POLYGONS"].polygons(None, call.job, "the polygons"), located.frame, call.job)
    samples = faults.read(call, samples, located.frame, np.reshape([area.shape.bounds for area in areas], (-1, 2)))
    table, model = settings.over_areas(samples, [area.shape for area in areas], heights, call.job)
    call.extend("OUTPUT", "POLYGONS", table.rename(index=lambda row: areas[row].feature))
    faults.write_throws(call, located.frame, lambda: {"": settings.throws(samples, model, call.job)})
    return {"MODEL": model}
