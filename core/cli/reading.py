"""From the command's options and files to the workflows' inputs."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from pyproj import CRS

from ..errors import InputError
from ..execution import Job
from ..inputs.domain import GridOptions
from ..inputs.reservoir import ContactTable, ReservoirOptions, constant_fraction
from ..inputs.tables import PointTable, PolygonTable
from ..inputs.wells import WellOptions, Wells
from ..io.delimited import read_table
from ..io.points import read_points
from ..io.raster_reading import raster_info, read_raster
from ..io.vertices import read_polygons
from ..spatial.crs import parse_crs
from ..spatial.search import Search
from ..variography.text import parse_model
from ..volumetrics.fluids import Fluids
from ..workflows.hip import HipRequest
from .arguments import MODELS


def search(args: Namespace) -> Search:
    return Search(
        max_neighbors=args.max_neighbors,
        min_neighbors=args.min_neighbors or 1,
        radius=args.radius or None,
        radius_minor=args.radius_minor or None,
        azimuth=args.search_azimuth or 0.0,
        max_per_sector=args.max_per_sector or None,
    )


def _polygons(path: str | None, args: Namespace, job: Job, name_field: str | None = None) -> PolygonTable | None:
    return None if path is None else read_polygons(path, job, crs=parse_crs(args.crs), name_field=name_field)


def grid(args: Namespace, job: Job) -> GridOptions:
    return GridOptions(
        boundary=_polygons(args.boundary, args, job),
        extent=args.extent,
        cell_size=args.cell_size,
        template=None if args.template is None else raster_info(args.template).placement,
    )


def wells(
    args: Namespace, fields: Sequence[str], options: GridOptions, job: Job, leases: PolygonTable | None = None
) -> Wells:
    crs, target = parse_crs(args.crs), parse_crs(args.target_crs)
    table = read_points(
        args.input, fields, job, crs=crs, x_field=args.x_field, y_field=args.y_field, encoding=args.encoding
    )
    if crs is None and (area := next((item for item in (options.boundary, leases) if item and item.crs), None)):
        table = replace(table, crs=_borrowed_crs(table, area.crs, area.source, job))
    if target is None and options.template and options.template.crs and options.template.crs.is_projected:
        target = options.template.crs  # a map can only share the template's grid in the template's CRS
    return Wells.locate(table, WellOptions(args.nodata, target, on_globe=True), job)


def _borrowed_crs(table: PointTable, crs: CRS, source: str, job: Job) -> CRS:
    """A CSV holds no CRS, and taking feet or degrees for metres would give a wrong volume."""
    if crs.is_geographic and (np.abs(table.xyz[:, :2]) > [360, 90]).any():
        raise InputError(f"{source} is in degrees, and {table.source} is not. Give the wells' CRS with --crs.")
    job.warn(f"--crs is not given, so {table.source} is taken to be in {crs.name}, as {source} is.")
    return crs


def _contacts(path: str, args: Namespace, job: Job) -> ContactTable:
    table = read_table(path, job, args.encoding)
    named = {name.lower(): name for name in table.names}
    zone, owc, goc = map(named.get, ("zone", "owc", "goc"))
    if not zone or not (owc or goc):
        raise InputError(f"{table.source} needs a column 'zone', and 'owc' or 'goc'. Rename its columns.")
    columns = pd.DataFrame({name: table.column(name) for name in (owc, goc) if name} | {zone: table.cells[zone]})
    return ContactTable(PointTable(np.full((len(columns), 3), np.nan), columns, source=table.source), zone, owc, goc)


def hip_request(args: Namespace, job: Job) -> HipRequest:
    reservoir = ReservoirOptions(
        top_field=args.top_field,
        base_field=args.base_field,
        thickness_field=args.thickness_field,
        porosity_field=args.porosity_field,
        saturation_field=args.saturation_field,
        net_to_gross_field=args.ntg_field,
        zone_field=args.zone_field,
        porosity=args.porosity,
        saturation=args.saturation,
        net_to_gross=args.ntg,
        is_water_saturation=args.saturation_kind == "water",
    )
    recovery = args.recovery_factor
    fluids = Fluids(
        owc=args.owc,
        goc=args.goc,
        is_gas=args.fluid == "gas",
        bo=args.bo,
        bg=args.bg,
        rs=args.rs,
        recovery_factor=None if recovery is None else constant_fraction(recovery, "RECOVERY_FACTOR", job),
        is_elevation=args.depth_direction == "elevation",
        unit="ft" if args.depth_unit == "feet" else "m",
    )
    models = {name: parse_model(text) for name, option in MODELS.items() if (text := getattr(args, option.lower()))}
    options, leases = grid(args, job), _polygons(args.leases, args, job, args.lease_field)
    return HipRequest(
        wells=wells(args, reservoir.fields, options, job, leases),
        reservoir=reservoir,
        fluids=fluids,
        grid=options,
        leases=leases,
        models=models,
        search=search(args),
        seismic_top=None if args.drift is None else read_raster(args.drift, job, nodata=args.nodata, zero="fill"),
        contacts=None if args.contacts is None else _contacts(args.contacts, args, job),
    )
