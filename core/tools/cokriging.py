"""Maps a field from its wells and from a second variable that is known at more places. The secondary is a raster,
such as a seismic attribute, or samples at the wells or anywhere else. The map passes through the wells.

The variograms of both and their cross variogram are fitted together, and the log says by cross-validation how much
the secondary helps, or that it does not. A search applies to each variable on its own.

Example: choose the wells, the field "porosity" and an impedance map as the secondary raster, to get a porosity map
that follows the seismic between the wells.
"""

from .base import Call, Form, Results
from .groups import grid, kriging, secondary, wells

TITLE = "Cokriging"
SECTION = "kriging"
KEYWORDS = "cokriging, co-kriging, collocated, secondary, covariate, seismic attribute, coregionalization, LMC, map"


def declare(form: Form) -> None:
    wells.declare(form)
    secondary.declare(form)
    kriging.declare_unfaulted_map(form)


def run(call: Call) -> Results:
    secondary.limit_rows(call)
    located, samples = wells.read_samples(call)
    settings, (fitting, mapping) = secondary.settings(call, located, samples), call.job.split(1, 2)
    domain = grid.blanked(call, grid.read(call, located), samples.coords)
    method, model = settings.interpolator(samples, fitting)
    kriging.write_surface(call, settings, method.fit(samples, fitting), samples, domain, model, mapping)
    return {"MODEL": model}
