"""From fractures to their intersections and clusters."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..execution import Job
from ..fractures.connectivity import AXIS_NAMES, Connectivity, connect, slices, spanning
from ..fractures.discs import Discs
from ..inputs.domain import GridOptions, build_domain
from ..inputs.picks import Picks
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..wording import counted


def measure_connectivity(
    fractures: Picks, lengths: Floats, options: GridOptions, outputs: Outputs, job: Job
) -> tuple[Connectivity, dict[str, bool]]:
    """Write OUTPUT and OUTPUT_HTML. Returns the clusters, and whether the largest spans each direction."""
    coords = fractures.rows.coords
    discs = Discs.of(coords, fractures.planes, lengths)
    job.info(f"Testing {counted(len(discs), 'disc' if coords.shape[1] == 3 else 'trace')} for intersections.")
    if coords.shape[1] == 3 and not coords[:, 2].any():
        job.warn("Every Z is 0, and the fractures are tested as discs. To test their traces on a map, drop the Z.")
    domain = _domain(fractures, discs, options, job)
    grid, writer = domain.grid, None
    if outputs.wants("OUTPUT"):
        writer = outputs.raster("OUTPUT", domain, grid.band_names(["intersections"]), "count")
    testing, reporting = job.split(4, 1)
    found = connect(discs, grid, testing)
    per_cell = np.where(domain.mask(), found.per_cell.reshape(grid.layers, grid.rows, grid.cols), np.nan)
    job.info(
        f"Found {counted(found.intersections, 'intersection')}. The largest cluster holds "
        f"{100 * found.largest_share:.1f} % of the fractures."
    )
    if outside := found.intersections - int(np.nansum(per_cell)):
        job.info(f"Off the grid, and so missing from the raster, but counted: {counted(outside, 'intersection')}.")
    if writer:
        writer.write(per_cell)

    box, spans = _box(coords, domain, options), {}
    for axis, clusters in spanning(discs, found.clusters, box).items():
        spans[AXIS_NAMES[axis]] = 1 in clusters
        other = f", but cluster {clusters[0]} does" if len(clusters) and 1 not in clusters else ""
        job.info(f"The largest cluster {'spans' if 1 in clusters else 'does not span'} {AXIS_NAMES[axis]}{other}.")
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.fracture_connectivity import connectivity_report
        from ..reports.fracture_maps import View

        thin = np.flatnonzero(slices(discs, box)).tolist()
        view = View(domain, thin[0] if grid.levels and thin in ([0], [1]) else None)
        network = coords, fractures.planes, lengths
        outputs.text("OUTPUT_HTML", connectivity_report(network, found, per_cell, spans, view, reporting))
    return found, spans


def _domain(fractures: Picks, discs: Discs, options: GridOptions, job: Job) -> Domain:
    """Unless told otherwise, the grid holds the fractures to their tips, and has a few of them in each cell."""
    dim = fractures.rows.coords.shape[1]
    low, high = discs.boxes()
    tips = replace(fractures.rows, coords=np.array([low.min(axis=0), high.max(axis=0)])[:, :dim])
    side = int(np.clip(math.sqrt(len(discs) / 2), 10, 250 if dim == 2 else 50))
    return build_domain(options, tips, job, limit=limits.MAX_FRACTURE_CELLS, side=side)


def _box(coords: Floats, domain: Domain, options: GridOptions) -> Floats:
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
