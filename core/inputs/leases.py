"""The field that volumes are summed over: its domain, and its leases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..execution import Job
from ..spatial.domain import Area, Domain
from ..volumetrics.parcels import Field
from ..volumetrics.table import OUTSIDE, TOTAL, UNLEASED
from ..wording import listed
from .grid_options import GridOptions
from .polygons import clipped, overlaps, read_areas
from .tables import PolygonTable


def not_total(name: str, kind: str, job: Job) -> str:
    """The name of a zone, a lease or a compartment, changed if the table's own rows have it."""
    if name not in (TOTAL, UNLEASED, OUTSIDE):
        return name
    job.info(f"The {kind} '{name}' is listed as '{name} ({kind})', to tell it from the table's own rows.")
    return f"{name} ({kind})"


def bounded_by(options: GridOptions, layers: Mapping[str, PolygonTable | None], job: Job) -> GridOptions:
    """Without a boundary, the field is the first of these layers that is given."""
    if options.boundary is not None:
        return options
    for what, table in layers.items():
        if table is not None:
            job.info(f"No BOUNDARY is given, so the {what} together are the boundary.")
            return replace(options, boundary=table)
    job.warn("No BOUNDARY is given, so volumes are summed over the whole grid.")
    return options


def read_field(domain: Domain, table: PolygonTable | None, job: Job) -> Field:
    domain.log_areas(job)
    if table is None:
        return Field(domain, [])
    areas = read_areas(table, domain.frame, job)
    if table.name_field:
        job.info(f"The leases are named by their field '{table.name_field}'.")
    leases = [
        Area(not_total(area.name, "lease", job), clipped(area.shape, domain.boundary), area.feature) for area in areas
    ]
    if outside := [lease.name for lease in leases if lease.shape.is_empty]:
        job.warn(f"These leases lie outside the boundary, and get no volume: {listed(outside)}.")
    if cut := [new.name for old, new in zip(areas, leases) if 0 < new.shape.area < 0.999 * old.shape.area]:
        job.info(f"These leases reach beyond the boundary, and only their part inside it counts: {listed(cut)}.")
    if pairs := overlaps([lease for lease in leases if not lease.shape.is_empty]):
        job.warn(
            f"Leases overlap: {listed(f'{a.name} and {b.name}' for a, b in pairs)}. Each counts the shared part, so "
            "the leases add up to more than the field's total."
        )
    return Field(domain, leases)
