"""From rasters to the domain that they span, and to a zone of a reservoir."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from pyproj import CRS

from .. import limits
from ..arrays import Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import Frame
from ..spatial.domain import Domain
from ..spatial.outlines import footprint
from ..spatial.projection import choose_frame
from ..spatial.raster import Raster
from ..volumetrics.fluids import Fluids
from ..volumetrics.zones import Lookup, Zone
from ..wording import counted, number
from .blanks import Zero
from .grid_options import GridOptions, bounds_of, build_domain
from .reservoir import FRACTION_PARAMETERS, left_to_height, log_reading, stand_in
from .tables import PointTable
from .wells import WellOptions, Wells

_PROBES = 64  # along each side of the grid
_WIDE_SIDE = 500  # cells along a wide raster that is resampled, so that they follow its curved edge
_OVERSHOOT = 1.5  # an interpolated fraction may pass 1, but not this


def raster_domain(
    raster: Raster,
    options: GridOptions,
    target: CRS | None,
    job: Job,
    limit: int = limits.MAX_CELLS,
    on_globe: bool = False,
) -> Domain:
    """The raster's own grid in a working CRS; or, with a cell size, such cells over the same area."""
    place = raster.placement
    points = footprint(outline := place.outline(), place.crs)
    frame = choose_frame(points, place.crs, target, job, raster.name, on_globe)
    if options.cell_size is None:
        if points is not outline and frame.crs != place.crs and not frame.is_global:
            place = place.divided(-(-_WIDE_SIDE // max(place.cols, place.rows)))
        return build_domain(replace(options, template=place), frame, job, limit=limit)
    extent = bounds_of(frame.project(points, place.crs, raster.name))
    return build_domain(replace(options, extent=extent), frame, job, limit=limit)


def wells_on(domain: Domain, table: PointTable, job: Job) -> tuple[Floats, Texts]:
    """The distinct (n, 2) places of the wells that go with a raster, and their names."""
    if not len(table.xyz):
        return np.zeros((0, 2)), np.zeros(0, dtype=object)
    wells = Wells.locate(table, WellOptions(), job, domain.frame)
    if (domain.grid.locate(wells.coords) < 0).all():
        job.warn("None of the WELLS lies on the raster. Check that each has its true CRS.")
    job.check()
    first = ~pd.DataFrame(wells.coords).duplicated().to_numpy()
    return wells.coords[first], wells.names[first]


def zero_in(name: str, is_water_saturation: bool) -> Zero:
    """What 0 is likely to be in the raster of a zone's property. No rock is free of water."""
    return "fill" if name in ("top", "base") or (name == "saturation" and is_water_saturation) else "data"


def read_grid_zone(
    rasters: Mapping[str, Raster],
    constants: Mapping[str, float | None],
    fluids: Fluids,
    is_water_saturation: bool,
    domain: Domain,
    job: Job,
) -> Zone:
    """`rasters` has the top, and any of base, thickness and the fractions. `constants` stand in for the last four."""
    if ("base" in rasters) + ("thickness" in rasters) + (constants.get("thickness") is not None) != 1:
        raise InputError("The zone needs a base or a thickness. Set one of BASE, THICKNESS and CONSTANT_THICKNESS.")
    log_reading(fluids, is_water_saturation, domain.frame.unit, job)
    sources = {name: aligned(raster, domain, job) for name, raster in rasters.items()}
    surfaces = {}
    if (thickness := constants.get("thickness")) is not None:
        surfaces["thickness"] = Lookup(thickness)
    for name in FRACTION_PARAMETERS:
        if name == "saturation" and fluids.sw_height:
            is_given = sources.pop(name, None) is not None or constants.get(name) is not None
            surfaces[name] = Lookup(left_to_height(is_given, is_water_saturation, job))
        elif (constant := stand_in(name, constants.get(name), name in sources, "GRID", job)) is None:
            sources[name] = _as_fractions(sources[name], job)
        else:
            surfaces[name] = Lookup(constant)
    surfaces |= {name: Lookup(partial(raster.sample, frame=domain.frame)) for name, raster in sources.items()}
    fluids.check_against(sources["top"].values, job)
    check_order(_probed_thickness(surfaces, fluids, domain), fluids)
    return Zone("", surfaces, fluids, is_water_saturation)


def aligned(raster: Raster, domain: Domain, job: Job) -> Raster:
    """The raster as it is, once the log says how it will be read."""
    if np.isnan(raster.values).all():
        raise InputError(f"No cell of {raster.name} has a value. Check the raster, and NODATA.")
    place, frame = raster.placement, domain.frame
    if place.crs is None and frame.crs is not None:
        job.warn(f"No CRS is set for {raster.name}. Its coordinates are taken to be in {frame.name}.")
    if not _shares_grid(raster, domain.grid.centres(np.array([0, 1]), np.array([0, 1])), frame):
        job.info(f"The grid or the CRS of {raster.name} is another, so it is resampled bilinearly.")
    return raster


def _shares_grid(raster: Raster, diagonal: Floats, frame: Frame) -> bool:
    cells = raster.placement.to_cells(diagonal) - 0.5
    is_on_centres = np.allclose(cells, np.rint(cells), rtol=0, atol=1e-6) and np.allclose(abs(cells[1] - cells[0]), 1)
    return bool(is_on_centres and raster.placement.crs in (None, frame.crs))


def _as_fractions(raster: Raster, job: Job) -> Raster:
    values = raster.values[np.isfinite(raster.values)]
    low, high, is_percent = values.min(), values.max(), np.mean(values > _OVERSHOOT) > np.mean(values > 0) / 2
    whole = 100 if is_percent else 1
    if high > _OVERSHOOT * whole or low < (1 - _OVERSHOOT) * whole or np.median(values) > whole * 1.001:
        raise InputError(
            f"The values of {raster.name} run from {number(low)} to {number(high)}, so they are neither fractions nor "
            "percentages throughout. Check that it is the right raster, and set NODATA if one value means missing."
        )
    if is_percent:
        job.info(f"The values of {raster.name} run up to {number(high)}, so they are read as percent.")
    if outside := int(((values < 0) | (values > whole * (1 + 1e-6))).sum()):
        job.warn(f"In {counted(outside, 'cell')}, {raster.name} is outside 0 to {whole}, and counts as the nearer end.")
    return replace(raster, values=raster.values / whole) if is_percent else raster


def _probed_thickness(surfaces: Mapping[str, Lookup], fluids: Fluids, domain: Domain) -> Floats:
    grid = domain.grid
    rows, cols = np.meshgrid(*(np.linspace(0, count - 1, _PROBES).astype(int) for count in (grid.rows, grid.cols)))
    values = {name: item.predict(grid.centres(rows.ravel(), cols.ravel())).estimate for name, item in surfaces.items()}
    return fluids.down * (values["base"] - values["top"]) if "base" in values else values["thickness"]


def check_order(thickness: Floats, fluids: Fluids) -> None:
    if (thickness < 0).sum() > 3 * (thickness > 0).sum():
        raise InputError(
            f"The base is above the top nearly everywhere, read as {fluids.direction}s. Check DEPTH_DIRECTION, that "
            "TOP and BASE are not swapped, and that a thickness is positive."
        )
