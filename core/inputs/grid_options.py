"""From the grid parameters to the domain of a map."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS
from shapely.geometry import MultiPoint, box

from .. import limits
from ..arrays import Floats
from ..errors import InputError, LimitError
from ..execution import Job
from ..spatial import grid as grids
from ..spatial.crs import LON_LAT, WORLD, Frame, Vertical, is_on_earth, transform
from ..spatial.domain import Domain
from ..spatial.grid import Bounds, Grid, Levels
from ..spatial.outlines import footprint
from ..spatial.raster import Placement, rectangle_outline
from ..wording import number
from .polygons import read_boundary
from .tables import PointTable, PolygonTable
from .wells import WellOptions, Wells

DEFAULT_LEVELS = 20

_WORLD_SIDE = 360  # cells, so that each is a degree
_HALF_EQUATOR_M = 20_037_508.342789244


@dataclass(frozen=True)
class GridOptions:
    """An extent without a CRS is in the working CRS. The z limits are faces, measured as the wells' z is."""

    boundary: PolygonTable | None = None
    extent: Bounds | None = None
    extent_crs: CRS | None = None
    cell_size: float | None = None
    template: Placement | None = None
    z_min: float | None = None
    z_max: float | None = None
    z_step: float | None = None


def bounds_of(points: Floats) -> Bounds:
    (x_min, y_min), (x_max, y_max) = points[:, :2].min(axis=0).tolist(), points[:, :2].max(axis=0).tolist()
    return x_min, y_min, x_max, y_max


def build_domain(
    options: GridOptions,
    wells: Wells | Frame,
    job: Job,
    *,
    limit: int = limits.MAX_CELLS,
    side: int = grids.DEFAULT_SIDE,
    vertical: Vertical | None = None,
) -> Domain:
    """The grid and boundary for `wells`, or, given a frame alone, for a tool that can do without wells.

    `limit` is the most cells that the tool can take, and `side` the default number of cells on the longer side.
    The grid is 3D if the wells are, or if `vertical` is given.
    """
    located = wells if isinstance(wells, Wells) else None
    frame = wells.frame if isinstance(wells, Wells) else wells
    boundary = read_boundary(options.boundary, frame, job) if options.boundary else None
    vertical = vertical or (located.vertical if located else None)
    levels = _levels(options, vertical, located, job) if vertical else None
    if not vertical and (options.z_min, options.z_max, options.z_step) != (None, None, None):
        job.warn("Z_MIN, Z_MAX and Z_STEP are ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
    layers = levels.count if levels else 1

    if options.template:
        if options.extent or options.cell_size:
            job.warn("TEMPLATE sets the grid, so EXTENT and CELL_SIZE are ignored.")
        grid = template_grid(options.template, frame, job)
        limits.require_within(
            grid.cells * layers, limit, "cells", "Use a smaller TEMPLATE, or a CELL_SIZE in its place."
        )
    else:
        extent = _extent(options, frame, located) if options.extent else None
        cell_size = options.cell_size
        if frame.is_global and extent is None and boundary is None:
            extent = _world(frame)
            cell_size = (extent[2] - extent[0]) / _WORLD_SIDE if cell_size is None else cell_size
        bounds = extent or (boundary.bounds if boundary is not None else _well_bounds(located))
        if located:
            _check_near(located, box(*bounds) if boundary is None else boundary, boundary is not None)
        cell_size = grids.default_cell_size(bounds, side) if cell_size is None else cell_size
        grids.check_size(bounds, cell_size, layers, limit)
        grid = Grid.from_extent(bounds, cell_size) if extent else Grid.around(bounds, cell_size)
    if options.template and located:
        _check_near(located, box(*grid.bounds), is_boundary=False)
    if boundary is not None and boundary.intersection(box(*grid.bounds)).area == 0:
        raise InputError("The boundary lies wholly outside the grid. Check each layer's CRS. Try a wider EXTENT.")
    if located and boundary is not None and not frame.is_global and not boundary.intersects(_hull(located)):
        job.warn("All the wells lie outside the boundary, so the whole map is extrapolated.")

    size = f"{grid.dx:g}" if grid.dx == grid.dy else f"{grid.dx:g} × {grid.dy:g}"
    job.info(f"The grid has {grid.cols:,} × {grid.rows:,} cells of {size} {frame.unit}, in {frame.name}.")
    return Domain(grid.with_levels(levels), frame, boundary)


def refuse_hopeless(options: GridOptions, first: PointTable, reading: WellOptions, limit: int, job: Job) -> None:
    """Refuse a cell size that gives far too many cells for the `first` wells, since more wells give no fewer.

    All the wells may get another CRS than these, in metres where this is in feet, so a near miss is left to them.
    """
    flat = WellOptions(target_crs=reading.target_crs, on_globe=reading.on_globe, along_lines=reading.along_lines)
    quiet = job.quiet()
    try:
        wells = Wells.locate(first, flat, quiet)
    except (InputError, LimitError):  # all the wells will tell
        return
    try:
        build_domain(replace(options, cell_size=4 * (options.cell_size or 0)), wells, quiet, limit=limit)
    except InputError:
        return
    except LimitError:
        try:
            build_domain(options, wells, quiet, limit=limit)
        except LimitError as error:
            raise LimitError(
                f"{error} That is for the first {len(first.xyz):,} wells, and all may need more."
            ) from None


def template_grid(template: Placement, frame: Frame, job: Job) -> Grid:
    """A raster's own grid; or, if it is rotated or in another CRS, a north-up grid as fine that holds it."""
    same_crs = not (is_on_earth(template.crs) and is_on_earth(frame.crs)) or template.crs == frame.crs
    if same_crs and not template.is_rotated:
        x_min, _, _, y_max = bounds_of(template.outline())
        return Grid(x_min, y_max, abs(template.transform[1]), abs(template.transform[5]), template.cols, template.rows)
    outline = frame.project(footprint(template.outline(), template.crs), template.crs, "the raster")
    if frame.crs == WORLD and template.crs and template.crs.is_geographic and not template.is_rotated:
        x_min, y_min, x_max, y_max = bounds_of(outline)
        if x_max - x_min > 1.99 * _HALF_EQUATOR_M:  # it crosses 180°
            x_min, x_max = -_HALF_EQUATOR_M, _HALF_EQUATOR_M
        dx, dy = (abs(template.transform[axis]) * _HALF_EQUATOR_M / 180 for axis in (1, 5))
        return Grid(x_min, y_max, dx, dy, grids.cells_along(x_max - x_min, dx), grids.cells_along(y_max - y_min, dy))
    cell_size = float(f"{math.sqrt(MultiPoint(outline).convex_hull.area / template.cols / template.rows):.3g}")
    job.warn(
        f"The raster that sets the grid is {'rotated' if same_crs else 'not in the working CRS'}, so a north-up grid "
        f"of {cell_size:g} {frame.unit} cells that holds it is used."
    )
    return Grid.around(bounds_of(outline), cell_size)


def _extent(options: GridOptions, frame: Frame, wells: Wells | None) -> Bounds:
    extent = options.extent or (0.0, 0.0, 0.0, 0.0)
    if not (np.isfinite(extent).all() and extent[0] < extent[2] and extent[1] < extent[3]):
        raise InputError("EXTENT has no area. Give xmin, xmax, ymin, ymax, with each maximum above its minimum.")
    crs = options.extent_crs
    if crs is None and wells and wells.source_crs != frame.crs and _is_typed_as_layer(extent, wells):
        crs = wells.source_crs
    return bounds_of(frame.project(footprint(rectangle_outline(extent), crs), crs, "EXTENT"))


def _is_typed_as_layer(extent: Bounds, wells: Wells) -> bool:
    """Whether an extent without a CRS is in the layer's coordinates, and not in the working CRS's."""
    hull, area, source = _hull(wells), box(*extent), wells.source_crs
    if source and source.is_geographic and (np.abs(extent) <= [360, 90, 360, 90]).all():
        return area.length < 0.01 * hull.length or not area.intersects(hull)  # a wide map's origin is among its wells
    own = box(*bounds_of(transform(wells.coords[:, :2], wells.frame.crs, source)))
    return not area.intersects(hull) and bool(area.intersects(own))


def _world(frame: Frame) -> Bounds:
    """The whole map, or as much of a Mercator as makes a square."""
    points = transform(footprint(rectangle_outline((-180, -90, 180, 90)), LON_LAT), LON_LAT, frame.crs)
    reach = _HALF_EQUATOR_M / frame.metres_per_unit
    return bounds_of(np.clip(points[np.isfinite(points).all(axis=1)], -reach, reach))


def _well_bounds(wells: Wells | None) -> Bounds:
    if wells is None:
        raise InputError("Nothing says where the grid lies. Give a BOUNDARY, an EXTENT or a TEMPLATE.")
    return bounds_of(wells.coords)


def _hull(wells: Wells) -> Any:
    """The wells' convex hull, from those that are outermost in 32 directions."""
    xy = wells.coords[:, :2]
    angles = np.linspace(0, 2 * math.pi, 32, endpoint=False)
    return MultiPoint(
        [tuple(xy[np.argmax(xy[:, 0] * math.cos(a) + xy[:, 1] * math.sin(a))]) for a in angles]
    ).convex_hull


def _check_near(wells: Wells, area: Any, is_boundary: bool) -> None:
    hull = _hull(wells)
    gap = hull.distance(area)
    if not wells.frame.is_global and gap > max(math.dist(shape.bounds[:2], shape.bounds[2:]) for shape in (hull, area)):
        what = "the boundary" if is_boundary else "the grid"
        raise InputError(
            f"The wells are nowhere near {what}: it lies {number(gap * wells.frame.metres_per_unit / 1000, 3)} km from "
            "them. Check that each layer has its true CRS, and that x and y are not swapped."
        )


def _levels(options: GridOptions, vertical: Vertical, wells: Wells | None, job: Job) -> Levels:
    low, high, step = options.z_min, options.z_max, options.z_step
    if wells is not None and wells.vertical is not None:
        z = wells.coords[:, 2] / vertical.factor
        low, high = float(z.min()) if low is None else low, float(z.max()) if high is None else high
    if low is None or high is None:
        raise InputError("A 3D grid without wells needs both Z_MIN and Z_MAX. Set them.")
    if not -math.inf < low <= high < math.inf:
        raise InputError(
            f"The levels would run from {low:g} up to {high:g}. Make Z_MIN the smaller number, and Z_MAX the larger."
        )
    if step is None:
        step = grids.round_size((high - low) / DEFAULT_LEVELS) if high > low else 1.0
    if not 0 < step < math.inf:
        raise InputError(f"Z_STEP is {step:g}. Give a thickness above 0, or leave it unset.")
    limits.require_within((high - low) / step, limits.MAX_BANDS, "levels", "Use a larger Z_STEP.")
    if low == high:  # one level, centred there
        low, high = low - step / 2, high + step / 2
    else:
        snapped = grids.snap_outward(low, high, step)
        low, high = snapped[0] if options.z_min is None else low, snapped[1] if options.z_max is None else high
    top = max(low * vertical.factor, high * vertical.factor)
    levels = Levels(top, step * vertical.scale, grids.cells_along(high - low, step), vertical)
    ends = replace(levels, count=1).labels[0], vertical.describe(levels.centres[-1])
    job.info(f"The grid has {levels.count:,} levels of {step:g} {vertical.unit}, centred from {ends[0]} to {ends[1]}.")
    return levels


def prism_heights(wells: Wells, z_min: float | None, z_max: float | None, job: Job) -> tuple[float, float] | None:
    """The core's lowest and highest z of a polygon's prism, from limits that are measured as the wells' z is."""
    vertical = wells.vertical
    if vertical is None:
        if (z_min, z_max) != (None, None):
            job.warn("Z_MIN and Z_MAX are ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
        return None
    z = wells.coords[:, 2] / vertical.factor
    low, high = float(z.min()) if z_min is None else z_min, float(z.max()) if z_max is None else z_max
    if low > high:
        raise InputError(f"Z would run from {low:g} up to {high:g}. Make Z_MIN the smaller number, Z_MAX the larger.")
    ends = low * vertical.factor, high * vertical.factor
    job.info(f"Each polygon's mean is taken from {vertical.describe(ends[0])} to {vertical.describe(ends[1])}.")
    return min(ends), max(ends)
