from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import fluids, grid, reservoir, volumes, wells

if TYPE_CHECKING:
    from ..call import Call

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


class HipFromGrids(Algorithm):
    """Gives the oil and gas in place from rasters or constants, so that any interpolator or a seismic surface can
    feed it. The volumes, table, maps and report are those of "Oil and gas in place".

    It works on the top's grid. Rasters on another grid or in another CRS are resampled to it, and any part of the
    boundary that they leave uncovered is reported.

    Example: choose the sample seismic top and outline, a constant thickness of 22, a porosity of 0.23, a saturation of
    0.28, an OWC of 1600 and a Bo of 1.25.
    """

    key = "hipfromgrids"
    title = "In place from grids"
    section = "volumes"
    keywords = "volume, volumetrics, STOIIP, GIIP, GRV, raster, surface, seismic, lease, contact"

    def declare(self, form: Form) -> None:
        form.raster("TOP", "Top", "The depth or elevation of the zone's top. Its grid is that of the results.")
        form.raster("BASE", "Base", "Measured as the top is. Give this or a thickness.", optional=True)
        form.raster("THICKNESS", "Thickness", "The gross vertical thickness. Give this or the base.", optional=True)
        for name, label in (("POROSITY", "Porosity"), ("SATURATION", "Saturation"), ("NTG", "Net-to-gross")):
            form.raster(f"{name}_GRID", label, f"{reservoir.FRACTION} Give this or a constant.", optional=True)
        form.number("CONSTANT_THICKNESS", "Constant thickness", "One gross thickness for the whole field.", minimum=0)
        reservoir.declare_constants(form)
        fluids.declare(form)
        grid.declare_boundary(form)
        tip = "Smaller cells follow the contacts more closely on a coarse raster. Unset, they are the top's."
        form.distance("CELL_SIZE", "Cell size", tip, parent="TOP", advanced=True)
        wells.declare_reading(form)
        volumes.declare(form)

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.inputs.surfaces import zero_in
        from ...core.workflows.grid_volumes import GridRequest, hip_from_grids

        is_water = reservoir.is_water_saturation(call)
        rasters = {name: call.raster(parameter, zero=zero_in(name, is_water)) for name, parameter in _RASTERS.items()}
        request = GridRequest(
            fluids=fluids.read(call),
            rasters={name: raster for name, raster in rasters.items() if raster},
            constants={name: call.number(parameter) for name, parameter in _CONSTANTS.items()},
            is_water_saturation=is_water,
            grid=grid.options(call),
            leases=fluids.read_leases(call),
            target_crs=call.crs("TARGET_CRS"),
        )
        return volumes.write(call, hip_from_grids(request, call.outputs, call.job))
