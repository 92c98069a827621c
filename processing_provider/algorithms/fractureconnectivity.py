from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, picks, wells

if TYPE_CHECKING:
    from ..call import Call


class FractureConnectivity(Algorithm):
    """Finds which fractures intersect, maps the intersections per cell, and groups the fractures into connected
    clusters. It tells what share the largest cluster holds, and whether that spans the grid.

    Each point is a fracture's centre. With a Z, the fracture is a disc whose diameter is its length. Without one, it
    is a straight trace along its strike. To count in the cells of a simulation, give that simulation's probability
    raster as the template.

    Example: choose the points from "Simulate fracture orientations" and leave the fields unset. Do so for both of its
    methods, and compare the numbers of intersections.
    """

    key = "fractureconnectivity"
    title = "Fracture connectivity"
    section = "fractures"
    keywords = "fractures, connectivity, intersections, clusters, percolation, DFN, network, traces, discs"

    def declare(self, form: Form) -> None:
        picks.declare(form, "Fractures", "A point at the centre of each fracture; with Z for discs.", "point")
        form.field(
            "LENGTH_FIELD",
            "Length field",
            "The full length of a trace, or the diameter of a disc, in the unit of the working CRS. Unset, it is the "
            "field length.",
            optional=True,
        )
        wells.declare_reading(form)
        wells.declare_3d(form, on_request=False)
        grid.declare(form, cells="a few fractures in each cell")
        form.raster_output("OUTPUT", "Intersections per cell", "A count in each cell, with a band per level in 3D.")
        form.layer_output(
            "OUTPUT_FRACTURES",
            "Fractures in clusters",
            "The input, with its cluster (1 is the largest) and the number of fractures that it meets.",
            "point",
        )
        form.report_output("Maps of the clusters and the intersections, and their statistics.")
        form.number_result("INTERSECTIONS", "Number of intersections")
        form.number_result("LARGEST_CLUSTER", "Share of the fractures in the largest cluster, from 0 to 1")
        form.number_result("SPANS", "1 if the largest cluster spans the grid in any direction, else 0")
        form.text_result("SPAN_DIRECTIONS", "Directions that the largest cluster spans")

    def execute(self, call: Call) -> dict[str, Any]:
        import pandas as pd

        from ...core.inputs.picks import read_lengths
        from ...core.workflows.fracture_connectivity import measure_connectivity
        from .. import sinks

        field = picks.field_or_usual(call, "LENGTH_FIELD", ["length", "diameter"])
        options = replace(wells.options(call), z_from_geometry=picks.has_z(call))
        given = picks.read(call, None, options, [field], needs_dip=bool(options.z_field or options.z_from_geometry))
        fractures, lengths = read_lengths(given, str(field), call.job)
        found, spans = measure_connectivity(fractures, lengths, grid.options(call), call.outputs, call.job)
        columns = pd.DataFrame({"cluster": found.clusters, "meets": found.degrees}, fractures.rows.columns.index)
        call.write("OUTPUT_FRACTURES", sinks.extended_layer(call.source("INPUT"), columns, call.job))
        return {
            "INTERSECTIONS": found.intersections,
            "LARGEST_CLUSTER": found.largest_share,
            "SPANS": int(any(spans.values())),
            "SPAN_DIRECTIONS": ", ".join(direction for direction, spanned in spans.items() if spanned),
        }
