"""The inputs that only simulations have: a place without wells, and proportions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pyproj import CRS

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import Frame, Vertical
from ..spatial.domain import Domain
from ..spatial.grid import Bounds
from ..spatial.outlines import footprint
from ..spatial.projection import choose_frame
from ..spatial.raster import Placement, rectangle_outline
from ..wording import counted, listed
from .grid_options import GridOptions, build_domain
from .wells import WellOptions, Wells

_FITTING_SIDES = (20, 1_000)  # cells on the grid's longer side, for which a training image's cell size is taken


def simulation_domain(
    options: GridOptions, wells: Wells | None, reading: WellOptions, job: Job, image: Placement | None = None
) -> Domain:
    """The grid and boundary, with or without wells. A training `image` supplies what is unset, where it can."""
    if image and not (wells or options.boundary or options.extent or options.template):
        job.info("Nothing says where the grid lies, so it covers the training image.")
        if options.cell_size is None:
            options = replace(options, template=image)
        else:
            outline = image.outline()
            options = replace(options, extent=(*outline.min(axis=0), *outline.max(axis=0)), extent_crs=image.crs)
    place, vertical = wells or _frame(options, reading, job), None
    if isinstance(place, Frame) and (options.z_min, options.z_max) != (None, None):
        vertical = Vertical.of(place, reading.z_is_depth, reading.z_unit)
    if image and options.cell_size is None and options.template is None:
        grid = build_domain(options, place, job.quiet(), vertical=vertical).grid
        size = float(np.hypot(image.transform[1], image.transform[4]))
        if _FITTING_SIDES[0] <= max(grid.cols, grid.rows) * grid.dx / size <= _FITTING_SIDES[1]:
            job.info("CELL_SIZE is unset, so it is the training image's.")
            options = replace(options, cell_size=size)
    return build_domain(options, place, job, limit=limits.MAX_SIMULATED_CELLS, vertical=vertical)


def _frame(options: GridOptions, reading: WellOptions, job: Job) -> Frame:
    """The working CRS, from the first of the template, the boundary and the extent that has one."""
    places = []
    if options.template:
        places.append((footprint(options.template.outline(), options.template.crs), options.template.crs, "the grid"))
    if options.boundary:
        bounds = [shape.bounds for shape in options.boundary.shapes if shape is not None and not shape.is_empty]
        places.append((_spanned(bounds, options.boundary.crs), options.boundary.crs, options.boundary.source))
    if options.extent:
        crs = options.extent_crs or reading.target_crs
        places.append((_spanned([options.extent], crs), crs, "EXTENT"))
    if not places:
        raise InputError("Nothing says where the grid lies. Give wells, a BOUNDARY, an EXTENT or a TEMPLATE.")
    xy, crs, what = next((place for place in places if place[1]), places[0])
    return choose_frame(xy.astype(float), crs, reading.target_crs, job, what)


def _spanned(boxes: list[Bounds], crs: CRS | None) -> Floats:
    """Two corners of each box, and more of any that goes right round the Earth, since there the corners meet."""
    rings = [footprint(rectangle_outline(one), crs) for one in boxes if math.isclose(one[2] - one[0], 360)]
    return np.vstack([np.reshape(boxes, (-1, 2)), *(rings if crs and crs.is_geographic else [])])


def read_proportions(given: Sequence[float], names: Sequence[str], is_ordered: bool, job: Job) -> Floats:
    """A share for each class, from shares or percentages. For cutoffs they may also be cumulative, one for each.

    >>> read_proportions([25, 75], ["sand", "shale"], False, Job()).tolist()
    [0.25, 0.75]
    """
    shares = np.array(given, dtype=float)
    if is_ordered and len(shares) == len(names) - 1:
        job.info("PROPORTIONS has a number for each cutoff, so each is read as the share up to that cutoff.")
        shares = np.diff([0.0, *shares, 100.0 if shares.max() > 1 else 1.0])
    if len(shares) != len(names):
        raise InputError(
            f"PROPORTIONS has {counted(len(shares), 'number')} for {counted(len(names), 'class', 'classes')}: "
            f"{listed(names)}. Give one for each, in that order, with points for decimals and commas between."
        )
    if shares.min() < 0:
        raise InputError("PROPORTIONS gives a class a negative share. Give shares of 0 or more.")
    if not any(abs(shares.sum() / whole - 1) <= 0.0201 for whole in (1, 100)):
        raise InputError(f"PROPORTIONS adds up to {shares.sum():g}. Give shares that add up to 1, or to 100.")
    return shares / shares.sum()
