"""The grids of the fracture tools, and the box that a cluster must span."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..fractures.discs import Discs
from ..spatial.domain import Domain
from ..wording import number
from .grid_options import GridOptions, build_domain
from .picks import Picks

_SIDES = {2: 100, 3: 40}  # default cells on the longer side


def fracture_domain(picks: Picks, options: GridOptions, job: Job) -> Domain:
    """The grid. Around one upright well, it is by default as wide as the picks are long."""
    rows = picks.rows
    low, high = rows.coords.min(axis=0), rows.coords.max(axis=0)
    sides = high - low
    if not (options.template or options.extent or options.boundary) and sides[:2].max() <= 0.1 * sides.max():
        if not sides.any():
            raise InputError(
                "The picks are all at one place, so nothing says how far the grid reaches. Give a BOUNDARY, an EXTENT "
                "or a TEMPLATE. If the picks have depths, set Z_FIELD."
            )
        job.info(f"The grid is a square of about {number(sides[2], 3)} {rows.frame.unit} around the well.")
        margin = np.append((sides[2] - sides[:2]) / 2, 0.0)
        rows = replace(rows, coords=np.array([low - margin, high + margin]))
    return build_domain(options, rows, job, limit=limits.MAX_SIMULATED_CELLS, side=_SIDES[len(sides)])


def connectivity_domain(fractures: Picks, discs: Discs, options: GridOptions, job: Job) -> Domain:
    """Unless told otherwise, the grid holds the fractures to their tips, and has a few of them in each cell."""
    dim = fractures.rows.coords.shape[1]
    low, high = discs.boxes()
    tips = replace(fractures.rows, coords=np.array([low.min(axis=0), high.max(axis=0)])[:, :dim])
    side = int(np.clip(math.sqrt(len(discs) / 2), 10, 250 if dim == 2 else 50))
    return build_domain(options, tips, job, limit=limits.MAX_FRACTURE_CELLS, side=side)


def box_to_span(coords: Floats, domain: Domain, options: GridOptions) -> Floats:
    """What a cluster must span: the faces that the user set, and elsewhere the outermost centres."""
    box, corners = np.array([coords.min(axis=0), coords.max(axis=0)]), domain.grid.corners
    if options.template or options.extent:
        box[:, :2] = corners[:, :2]
    if domain.boundary is not None:
        box[:, :2] = np.clip(np.reshape(domain.boundary.bounds, (2, 2)), corners[0, :2], corners[1, :2])
    if levels := domain.grid.levels:
        for face, given in enumerate((options.z_min, options.z_max)[:: -1 if levels.vertical.is_depth else 1]):
            if given is not None:
                box[face, 2] = corners[face, 2]
    return box
