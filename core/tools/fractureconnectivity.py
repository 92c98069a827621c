"""Finds which fractures intersect, maps the intersections per cell, and groups the fractures into connected
clusters. It tells what share the largest cluster holds, and whether that spans the grid.

Each point is a fracture's centre. With a Z, the fracture is a disc whose diameter is its length. Without one, it
is a straight trace along its strike. Lines are tested as they are drawn, and need no field. To count in the cells of
a simulation, give that simulation's probability raster as the template.

Example: choose the points from "Simulate fracture orientations" and leave the fields unset. Do so for both of its
methods, and compare the numbers of intersections.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import limits
from ..wording import counted
from .base import Call, Form, Results
from .groups import grid, picks, traces, wells

if TYPE_CHECKING:
    from ..arrays import Floats
    from ..execution import Job
    from ..fractures.connectivity import Connectivity, Lines
    from ..fractures.discs import Discs
    from ..inputs.grid_options import GridOptions
    from ..inputs.picks import Picks
    from ..spatial.domain import Domain
    from ..spatial.grid import Grid

TITLE = "Fracture connectivity"
SECTION = "fractures"
KEYWORDS = "fractures, connectivity, intersections, clusters, percolation, DFN, network, traces, discs"


def declare(form: Form) -> None:
    picks.declare(
        form, "Fractures", "A line for each fracture, or a point at its centre; with Z for discs.", "point line"
    )
    form.field(
        "LENGTH_FIELD",
        "Length field",
        "The full length of a trace, or the diameter of a disc, in the unit of the working CRS. Unset, it is the "
        "field length.",
        optional=True,
    )
    traces.declare_snap(form, advanced=True)
    wells.declare_reading(form)
    wells.declare_3d(form, on_request=False)
    grid.declare(form, cells="a few fractures in each cell")
    form.raster_output("OUTPUT", "Intersections per cell", "A count in each cell, with a band per level in 3D.")
    form.layer_output(
        "OUTPUT_FRACTURES",
        "Fractures in clusters",
        "The input, with its cluster (1 is the largest) and the number of fractures that it meets.",
        "any",
    )
    form.report_output("Maps of the clusters and the intersections, and their statistics.")
    form.number_result("INTERSECTIONS", "Number of intersections")
    form.number_result("LARGEST_CLUSTER", "Share of the fractures in the largest cluster, from 0 to 1")
    form.number_result("SPANS", "1 if the largest cluster spans the grid in any direction, else 0")
    form.text_result("SPAN_DIRECTIONS", "Directions that the largest cluster spans")


def run(call: Call) -> Results:
    import numpy as np
    import pandas as pd

    from ..fractures.connectivity import AXIS_NAMES, slices, spanning
    from ..inputs.fracture_grids import box_to_span

    job, area = call.job, grid.options(call)
    is_lines = "Line" in call["INPUT"].geometry[0] or "Curve" in call["INPUT"].geometry[0]
    discs, coords, features, domain, connect, network = (_lines if is_lines else _points)(call, area)
    cells, writer = domain.grid, None
    if call.wants("OUTPUT"):
        writer = call.outputs.raster("OUTPUT", domain, cells.band_names(["intersections"]), "count")
    testing, reporting = job.split(4, 1)
    found = connect(cells, testing)
    per_cell = np.where(domain.mask(), found.per_cell.reshape(cells.layers, cells.rows, cells.cols), np.nan)
    job.info(
        f"Found {counted(found.intersections, 'intersection')}. The largest cluster holds "
        f"{100 * found.largest_share:.1f} % of the fractures."
    )
    if outside := found.intersections - int(np.nansum(per_cell)):
        job.info(f"Off the grid, and so missing from the raster, but counted: {counted(outside, 'intersection')}.")
    if writer:
        writer.write(per_cell)

    box, spans = box_to_span(coords, domain, area), {}
    for axis, clusters in spanning(discs, found.clusters, box).items():
        spans[AXIS_NAMES[axis]] = 1 in clusters
        other = f", but cluster {clusters[0]} does" if len(clusters) and 1 not in clusters else ""
        job.info(f"The largest cluster {'spans' if 1 in clusters else 'does not span'} {AXIS_NAMES[axis]}{other}.")
    if call.wants("OUTPUT_HTML"):
        from ..reports.fracture_connectivity import connectivity_report
        from ..reports.fracture_maps import View

        thin = np.flatnonzero(slices(discs, box)).tolist()
        view = View(domain, thin[0] if cells.levels and thin in ([0], [1]) else None)
        call.outputs.text("OUTPUT_HTML", connectivity_report(network, found, per_cell, spans, view, reporting))
    columns = pd.DataFrame({"cluster": found.clusters, "meets": found.degrees}, features)
    call.extend("OUTPUT_FRACTURES", "INPUT", columns)
    return {
        "INTERSECTIONS": found.intersections,
        "LARGEST_CLUSTER": found.largest_share,
        "SPANS": int(any(spans.values())),
        "SPAN_DIRECTIONS": ", ".join(direction for direction, spanned in spans.items() if spanned),
    }


class _Fractures(NamedTuple):
    """`centres` and `features` have a row for each, and `drawn` is what the report takes."""

    shapes: Discs | Lines
    centres: Floats
    features: Any
    domain: Domain
    connect: Callable[[Grid, Job], Connectivity]
    drawn: Any


def _points(call: Call, area: GridOptions) -> _Fractures:
    from ..inputs.picks import read_lengths

    field = picks.field_or_usual(call, "LENGTH_FIELD", ["length", "diameter"])
    options = replace(wells.options(call), z_from_geometry=picks.has_z(call))
    given = picks.read(call, None, options, [field], needs_dip=bool(options.z_field or options.z_from_geometry))
    if call["SNAP"]:
        call.job.warn("SNAP is for lines, so it is ignored.")
    return _discs(*read_lengths(given, str(field), call.job), area, call.job)


def _discs(fractures: Picks, lengths: Floats, area: GridOptions, job: Job) -> _Fractures:
    from ..fractures.connectivity import connect
    from ..fractures.discs import Discs
    from ..inputs.fracture_grids import connectivity_domain

    coords = fractures.rows.coords
    discs = Discs.of(coords, fractures.planes, lengths)
    job.info(f"Testing {counted(len(discs), 'disc' if coords.shape[1] == 3 else 'trace')} for intersections.")
    if coords.shape[1] == 3 and not coords[:, 2].any():
        job.warn("Every Z is 0, and the fractures are tested as discs. To test their traces on a map, drop the Z.")
    domain, drawn = connectivity_domain(fractures, discs, area, job), (coords, fractures.planes, lengths)
    return _Fractures(discs, coords, fractures.rows.columns.index, domain, partial(connect, discs), drawn)


def _lines(call: Call, area: GridOptions) -> _Fractures:
    import numpy as np

    from ..fractures.connectivity import Lines
    from ..inputs.traces import SIMULATED, read_diameters, read_traces

    job, options = call.job, wells.options(call)
    call.limit_rows("INPUT", limits.MAX_FRACTURES, "fractures", "Filter the layer, or split it.")
    is_simulated = set(SIMULATED) <= set(call["INPUT"].fields)
    table = call.rows("INPUT", SIMULATED * is_simulated, "the traces")
    if is_simulated and picks.has_z(call) and (found := read_diameters(table, options, job)):
        return _discs(*found, area, job)
    given = read_traces(table, options.target_crs, job, drop_repeats=False)
    features, fractures = np.unique(given.features, return_inverse=True)
    job.info(f"Testing {counted(len(features), 'line')} for intersections as they lie on the map. No field is used.")
    is_exact = is_simulated and call["SNAP"] is None and len(given.traces.owners) == len(features)
    lines, snap = Lines(given.traces, fractures), 0.0 if is_exact else given.snap(call["SNAP"], job)
    centres, drawn = np.mean(lines.boxes(), axis=0), (given.traces, fractures)
    return _Fractures(lines, centres, features, given.domain(area, job), partial(lines.connect, snap), drawn)
