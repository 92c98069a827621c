"""Gives the oil and gas in place from rasters or constants, so that any interpolator or a seismic surface can
feed it. The volumes, table, maps and report are those of "Oil and gas in place".

It works on the top's grid. Rasters on another grid or in another CRS are resampled to it, and any part of the
boundary that they leave uncovered is reported.

Example: choose the sample seismic top and outline, a constant thickness of 22, a porosity of 0.23, a saturation of
0.28, an OWC of 1600 and a Bo of 1.25.
"""

from .base import Call, Form, Results
from .groups import compartments, fluids, grid, reservoir, volumes, wells

TITLE = "In place from grids"
SECTION = "volumes"
KEYWORDS = "volume, volumetrics, STOIIP, GIIP, GRV, raster, surface, seismic, lease, contact"

_RASTERS = {
    "top": "TOP",
    "base": "BASE",
    "thickness": "THICKNESS",
    "porosity": "POROSITY_GRID",
    "saturation": "SATURATION_GRID",
    "net_to_gross": "NTG_GRID",
}
_CONSTANTS = {
    "thickness": "CONSTANT_THICKNESS",
    "porosity": "POROSITY",
    "saturation": "SATURATION",
    "net_to_gross": "NTG",
}


def declare(form: Form) -> None:
    form.raster("TOP", "Top", "The depth or elevation of the zone's top. Its grid is that of the results.")
    form.raster("BASE", "Base", "Measured as the top is. Give this or a thickness.", optional=True)
    form.raster("THICKNESS", "Thickness", "The gross vertical thickness. Give this or the base.", optional=True)
    for name, label in (("POROSITY", "Porosity"), ("SATURATION", "Saturation"), ("NTG", "Net-to-gross")):
        form.raster(f"{name}_GRID", label, f"{reservoir.FRACTION} Give this or a constant.", optional=True)
    form.number("CONSTANT_THICKNESS", "Constant thickness", "One gross thickness for the whole field.", minimum=0)
    reservoir.declare_constants(form)
    fluids.declare(form)
    compartments.declare(form, zones=False)
    tip = "A well tests a closure if the maps put it in hydrocarbons. Leave out those that were dry."
    form.under("Compartments").layer("WELLS", "Wells", tip, "point", optional=True)
    grid.declare_boundary(form)
    tip = "Smaller cells follow the contacts more closely on a coarse raster. Unset, they are the top's."
    form.distance("CELL_SIZE", "Cell size", tip, parent="TOP", advanced=True)
    wells.declare_reading(form)
    volumes.declare(form)


def run(call: Call) -> Results:
    from ..inputs.surfaces import raster_domain, read_grid_zone, zero_in

    job, contents, is_water = call.job, fluids.read(call), reservoir.is_water_saturation(call)
    rasters = {
        name: found for name, key in _RASTERS.items() if (found := call.raster(key, zero=zero_in(name, is_water)))
    }
    layout = compartments.Layout(call)
    domain = raster_domain(rasters["top"], layout.grid_options(), call["TARGET_CRS"], job, on_globe=True)
    zone = read_grid_zone(
        rasters, {name: call[key] for name, key in _CONSTANTS.items()}, contents, is_water, domain, job
    )
    return volumes.in_place(call, [zone], layout.field(domain, {zone.name: zone.fluids}), job)
