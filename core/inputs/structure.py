"""From the rasters of a top and a base to the structure that traps are sought in."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..interpolation.gridding import map_whole
from ..spatial.domain import Domain
from ..spatial.faults.network import Network
from ..spatial.raster import Placement, Raster
from ..volumetrics.fluids import Fluids
from ..volumetrics.traps.roof import Roof, Structure, sealed_by
from ..volumetrics.zones import Lookup
from ..wording import counted
from .surfaces import aligned, check_order


def read_structure(
    rasters: dict[str, Raster],
    thickness: float | None,
    fluids: Fluids,
    faults: Network | None,
    domain: Domain,
    job: Job,
) -> Structure:
    """`rasters` has the top, and perhaps the base or the thickness. It is emptied, since they may be large."""
    if len(rasters) + (thickness is not None) > 2:
        raise InputError("Set only one of BASE, THICKNESS and CONSTANT_THICKNESS.")
    if min(domain.grid.rows, domain.grid.cols) < 3:
        raise InputError("TOP is under 3 cells across, so nothing can close in it. Use a larger or a finer grid.")
    job.info(f"The top is read as {fluids.direction}s in {fluids.unit}.")
    if domain.frame.unit == "ft" and fluids.unit == "m":
        job.warn("The CRS is in feet, but the top is read as metres. If it is in feet, set DEPTH_UNIT.")
    top = _on_grid(rasters.pop("top"), domain, job)
    fluids.check_against(top, job)
    top *= fluids.down
    floor = None if thickness is None else top + thickness
    if rasters:
        name, floor = next(iter(rasters)), _on_grid(rasters.popitem()[1], domain, job)
        floor = fluids.down * floor if name == "base" else top + floor
        if not np.isfinite(heights := floor - top).any():
            raise InputError(f"{name.upper()} has no value where TOP has. Check that each has its true CRS.")
        check_order(heights, fluids)
        if inverted := np.count_nonzero(heights < 0):
            job.warn(f"The base is above the top in {counted(inverted, 'cell')}, which count as having no thickness.")
        del heights
    if floor is None:
        job.info("No base or thickness is given, so a closure's volume is all the rock above its spill level.")
    else:
        floor = np.pad(floor, 1, constant_values=np.nan)
    job.check()
    roof = Roof.of(top, *(sealed_by(faults, domain.grid, np.isnan(top)) if faults else ()))
    if holes := np.count_nonzero(roof.holes):
        job.info(f"The top has {counted(holes, 'blank cell')} among its data. They neither seal nor leak.")
    return Structure(domain, roof, floor, fluids)


def _on_grid(raster: Raster, domain: Domain, job: Job) -> Floats:
    if aligned(raster, domain, job).placement == Placement.of(domain.grid, domain.frame):
        return raster.values
    return map_whole(Lookup(partial(raster.sample, frame=domain.frame)), domain, job)[0][0]
