"""Ranked infill locations, from a map of volume per area."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.domain import GridOptions
from ..inputs.surfaces import raster_domain
from ..inputs.tables import PointTable, PolygonTable
from ..inputs.wells import WellOptions, Wells
from ..interpolation.gridding import map_whole
from ..spatial.domain import Domain
from ..spatial.grid import round_size
from ..spatial.raster import Raster
from ..volumetrics.infill import Rules, pick_locations
from ..volumetrics.zones import Lookup
from ..wording import counted, listed, number


@dataclass(frozen=True, eq=False)
class InfillRequest:
    """An unset radius or spacing follows the other, or else the existing wells."""

    per_area: Raster
    count: int
    wells: PointTable | None = None
    boundary: PolygonTable | None = None
    radius: float | None = None
    spacing: float | None = None
    setback: float = 0.0
    target_crs: CRS | None = None


def bands_to_add(names: Sequence[str], job: Job) -> list[int]:
    """Of a raster with these band descriptions, those that make its map of volume per area, from 1."""
    volumes = {band: name for band, name in enumerate(names, 1) if "in place (Sm³/m²)" in name}
    chosen = {band: name for band, name in volumes.items() if name.endswith(", P90")} or volumes
    if len(names) > 1 and chosen:
        job.info(f"BAND is not set, so the map is the sum of: {listed(chosen.values())}.")
    elif len(names) > 1:
        job.warn(f"The raster has {len(names)} bands, and the first is used. Set BAND to use another.")
    return list(chosen) or [1]


def added(total: Raster, other: Raster) -> Raster:
    """Two bands of one raster together. A cell needs a value in only one."""
    values = np.nan_to_num(total.values) + np.nan_to_num(other.values)
    return replace(total, values=np.where(np.isnan(total.values) & np.isnan(other.values), np.nan, values))


def infill(request: InfillRequest, job: Job) -> tuple[Floats, pd.DataFrame, CRS | None]:
    """The locations, best first, a row for each, and their CRS."""
    limits.require_within(request.count, limits.MAX_INFILL_WELLS, "locations", "Lower COUNT.")
    raster, (reading, picking) = request.per_area, job.split(1, 3)
    domain = raster_domain(raster, GridOptions(request.boundary), request.target_crs, job, limits.MAX_INFILL_CELLS)
    per_area = map_whole(Lookup(partial(raster.sample, frame=domain.frame)), domain, reading)[0][0]
    if not (per_area > 0).any():
        raise InputError("The raster has no volume above 0 in the boundary. Choose a map of oil or gas per area.")
    wells = np.zeros((0, 2))
    if request.wells is not None and len(request.wells.xyz):
        wells = np.unique(Wells.locate(request.wells, WellOptions(), job, domain.frame).coords, axis=0)
        if (domain.grid.locate(wells) < 0).all():
            job.warn("None of the WELLS lies on the raster. Check that each has its true CRS.")
    domain.log_areas(job)
    rules = _rules(request, per_area, domain, wells, job)
    picks, table = pick_locations(per_area, domain, wells, rules, picking)
    remedy = "Lower SPACING, SETBACK or DRAINAGE_RADIUS"
    if not len(picks):
        job.warn(f"No location keeps the spacing and the setback and has anything left to drain. {remedy}.")
    elif len(picks) < rules.count:
        job.warn(f"There is room for only {counted(len(picks), 'location')} of the {rules.count:,}. {remedy} for more.")
    job.info(f"The locations' drainage circles hold {number(table.volume_sm3.sum())} Sm³ in place.")
    return picks, table, domain.frame.crs


def _rules(request: InfillRequest, per_area: Floats, domain: Domain, wells: Floats, job: Job) -> Rules:
    radius, spacing, grid, unit = request.radius, request.spacing, domain.grid, domain.frame.unit
    if radius == 0:
        raise InputError("DRAINAGE_RADIUS is 0. Give a distance above 0, or leave it unset.")
    if radius is None:
        if spacing:
            radius, reason = spacing / 2, "half of SPACING"
        elif len(wells) > 2:
            radius = round_size(float(np.median(cKDTree(wells).query(wells, 2)[0][:, 1])) / 3)
            reason = "about a third of the existing wells' spacing"
        else:
            radius = round_size((np.count_nonzero(per_area > 0) * grid.dx * grid.dy / request.count) ** 0.5 / 3)
            reason = "which leaves room for COUNT wells"
        job.info(f"DRAINAGE_RADIUS is not set, so it is {radius:g} {unit}, {reason}.")
    if spacing is None:
        spacing = radius
        job.info(f"SPACING is not set, so it is the drainage radius, {spacing:g} {unit}.")
    if radius < max(grid.dx, grid.dy):
        job.warn(f"The drainage radius ({radius:g} {unit}) is under one cell. A finer raster would rank better.")
    return Rules(request.count, radius, spacing, request.setback)
