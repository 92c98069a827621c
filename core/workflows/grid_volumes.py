"""Oil and gas in place from rasters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyproj import CRS

from ..execution import Job
from ..inputs.domain import GridOptions
from ..inputs.leases import bounded_by_leases, read_field
from ..inputs.surfaces import raster_domain, read_grid_zone
from ..inputs.tables import PolygonTable
from ..io.outputs import Outputs
from ..spatial.raster import Raster
from ..volumetrics.fluids import Fluids
from .hip import Volumes, in_place


@dataclass(frozen=True, eq=False)
class GridRequest:
    """`rasters` and `constants` are keyed by top, base, thickness, porosity, saturation and net_to_gross."""

    rasters: Mapping[str, Raster]
    constants: Mapping[str, float | None]
    fluids: Fluids
    is_water_saturation: bool = True
    grid: GridOptions = field(default_factory=GridOptions)
    leases: PolygonTable | None = None
    target_crs: CRS | None = None


def hip_from_grids(request: GridRequest, outputs: Outputs, job: Job) -> Volumes:
    """Sum the volumes on the top's grid, and write whichever of `hip`'s rasters and report are wanted."""
    options = bounded_by_leases(request.grid, request.leases, job)
    domain = raster_domain(request.rasters["top"], options, request.target_crs, job, on_globe=True)
    zone = read_grid_zone(request.rasters, request.constants, request.fluids, request.is_water_saturation, domain, job)
    return in_place([zone], read_field(domain, request.leases, job), outputs, job)
