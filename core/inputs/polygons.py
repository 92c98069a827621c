"""From raw polygons to a valid boundary, or named areas, in the working CRS."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from pyproj import CRS
from shapely import ops
from shapely.geometry import MultiPolygon, Polygon
from shapely.validation import explain_validity

from ..backports import enclosed_by
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import polygons_of
from ..spatial.crs import Frame
from ..spatial.domain import Area
from ..spatial.outlines import project_ring
from ..wording import listed
from .tables import PointTable, PolygonTable


def _valid_parts(polygon: Any) -> list[Any]:
    return polygons_of(polygon if polygon.is_valid else enclosed_by(polygon.exterior))


def _projected(polygon: Any, name: str, table: PolygonTable, frame: Frame, job: Job) -> list[Any]:
    """The valid polygons that one makes in the working CRS."""
    rings = [np.asarray(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]
    if not all(np.isfinite(ring).all() for ring in rings):
        raise InputError(f"A vertex of {table.source} is not a number. Repair the layer with 'Fix geometries'.")
    shell, *holes = (project_ring(ring, table.crs, frame, table.source) for ring in rings)
    if all(len(ring) == 1 and not ring[0].interiors for ring in (shell, *holes)):
        moved = Polygon(shell[0].exterior, [hole[0].exterior for hole in holes])
        if moved.is_valid:
            return [moved]
    if not polygon.is_valid:  # else the fault is a seam that the projection has closed, as round a pole
        job.warn(f"Repaired '{name}' of {table.source}: {explain_validity(polygon).split('[')[0].lower()}.")
    # Ring by ring, or any part of a hole that leaves its shell, or meets another hole, would count as area.
    outer, *cuts = (
        ops.unary_union([part for piece in ring for part in _valid_parts(piece)]) for ring in (shell, *holes)
    )
    islands = [hole for hole in cuts if not hole.intersection(outer).area]
    inner = ops.unary_union([hole for hole in cuts if hole.intersection(outer).area])
    return [part for shape in (outer.difference(inner), *islands) for part in polygons_of(shape)]


def _refuse_other_units(table: PolygonTable | PointTable, crs: CRS) -> None:
    """Wells with no CRS count as metres, which would make a wrong area of feet or degrees."""
    if crs.is_geographic:  # GeoJSON in a local grid is labelled so too
        shapes = table.shapes.values() if isinstance(table, PointTable) else table.shapes
        bounds = [shape.bounds for shape in shapes if shape is not None and not shape.is_empty]
        is_other = bool(bounds and (np.abs(bounds) <= [360, 90, 360, 90]).all())
    else:
        is_other = Frame(crs).metres_per_unit != 1
    if is_other:
        raise InputError(
            f"The wells have no CRS, so they count as metres, but {table.source} is in {crs.name}, which does not. "
            "Assign the wells their CRS."
        )


def check_crs(table: PolygonTable | PointTable, frame: Frame, job: Job) -> None:
    """Say what is assumed if only one of a layer and the wells has a CRS."""
    if table.crs is None and frame.crs is not None:
        job.warn(f"No CRS is set for {table.source}. Its coordinates are taken to be in {frame.name}.")
    if table.crs is not None and frame.crs is None:
        _refuse_other_units(table, table.crs)
        job.warn(f"The wells have no CRS, so the coordinates of {table.source} are used as they are.")


def read_areas(table: PolygonTable, frame: Frame, job: Job) -> list[Area]:
    """Each feature that has an area, repaired where it is invalid."""
    check_crs(table, frame, job)
    areas, empty = [], []
    for feature, (name, shape) in enumerate(zip(table.names, table.shapes)):
        job.check()
        parts = []
        for part in [] if shape is None else polygons_of(shape):
            parts += _projected(part, name, table, frame, job)
        if parts:
            areas.append(Area(name, ops.unary_union(parts), feature))
        else:
            empty.append(name)
    if not areas:
        raise InputError(f"There is no polygon in {table.source}. Check the layer, its filter and its selection.")
    if empty:
        job.warn(f"Skipped features of {table.source} that have no area: {listed(empty)}.")
    return areas


def union(areas: list[Area]) -> Any:
    return ops.unary_union([area.shape for area in areas])


def read_boundary(table: PolygonTable, frame: Frame, job: Job) -> Any:
    """The union of all features and parts, minus their holes."""
    return union(read_areas(table, frame, job))


def clipped(shape: Any, boundary: Any) -> Any:
    """The polygons that a shape shares with a boundary, or all of it if there is none."""
    return shape if boundary is None else MultiPolygon(polygons_of(shape.intersection(boundary)))


def overlaps(areas: list[Area]) -> list[tuple[Area, Area]]:
    """The pairs that share more than a sliver, in a sweep from west to east."""
    boxes = sorted(((area.shape.bounds, area) for area in areas), key=lambda item: item[0])
    found = []
    for index, (box, area) in enumerate(boxes):
        for other_box, other in itertools.islice(boxes, index + 1, None):
            if other_box[0] >= box[2]:
                break
            near = other_box[1] < box[3] and box[1] < other_box[3]
            if near and area.shape.intersection(other.shape).area > 1e-4 * min(area.shape.area, other.shape.area):
                found.append((area, other))
    return found
