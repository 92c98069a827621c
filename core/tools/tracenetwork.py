"""Describes fracture traces that are mapped as lines: their strikes, sets and lengths, their intensity, and how they
connect. A node is a free tip (I), an abutment (Y) or a crossing (X), and a branch runs from one node to the next.

P21 is the length of trace per area. Connections per branch run from 0, for traces that never meet, to 2. Give the
area that was mapped as the boundary: where it cuts a trace, the end is an E node and no free tip.

Example: choose lineaments or the traces of an outcrop, and their outline. If the log warns of tips that nearly meet a
trace, set the snapping distance to the precision of the drawing.
"""

from ..wording import counted, number
from .base import Call, Form, Results
from .groups import grid, traces, wells

TITLE = "Trace network"
SECTION = "fractures"
KEYWORDS = "traces, lineaments, outcrop, topology, nodes, branches, P21, intensity, rose, lengths, fractures, network"


def declare(form: Form) -> None:
    own = form.under("Traces")
    own.layer("INPUT", "Traces", "A line for each fracture, straight or not. Any Z is left out.", "line")
    traces.declare_snap(own)
    own.number("SETS", "Number of sets", "0 chooses it from the strikes.", 0, minimum=0, integer=True)
    grid.declare(form, levels=False, cells="a few traces in each cell")
    form.under("Grid").layer("BOUNDARY", "Boundary", "The area that was mapped. Traces are cut to it.", "polygon", True)
    wells.declare_crs(form)
    form.layer_output("OUTPUT", "Nodes", "A point with its kind, I, Y, X or E, and its number of branches.", "point")
    tip = "The traces cut at the nodes, with set, strike, length, and a kind such as C-I, where C is connected."
    form.layer_output("OUTPUT_BRANCHES", "Branches", tip, "line")
    form.raster_output("OUTPUT_INTENSITY", "Intensity (P21)", "The length of trace per area in each cell.")
    tip = "The input, with set, strike, its length within the boundary, and 1 if that cuts it."
    form.layer_output("OUTPUT_TRACES", "Traces in sets", tip, "any", by_default=False)
    form.layer_output("OUTPUT_TABLE", "Sets", "A row for each set: strike, lengths and P21.", "table", by_default=False)
    form.report_output("Maps, a rose weighted by length, the lengths, and the shares of the nodes.")
    for kind, label in (("I", "free tips"), ("Y", "abutments"), ("X", "crossings")):
        form.number_result(f"{kind}_NODES", f"Number of {label}")
    form.number_result("P21", "Length of trace per area, in 1 over the unit of the working CRS")
    form.number_result("CONNECTIONS_PER_BRANCH", "Connections per branch, from 0 to 2")
    form.number_result("SET_COUNT", "Number of sets")


def run(call: Call) -> Results:
    import pandas as pd

    from ..fractures.topology import find_topology
    from ..fractures.trace_sets import intensity_map, trace_set_table, trace_table
    from ..inputs.traces import limit_vertices, read_traces
    from ..io.features import Features
    from ..io.wkb import encode_lines

    job = call.job
    limit_vertices(2 * call["INPUT"].row_count)
    given = read_traces(call.rows("INPUT", [], "the traces"), wells.options(call).target_crs, job)
    snap, domain, unit = given.snap(call["SNAP"], job), given.domain(grid.options(call), job), given.frame.unit
    mapped = given.mapped_area(domain, job)
    finding, reporting = job.split(2, 1)
    network = find_topology(given.traces, domain.boundary, snap, finding)
    if len(network.stacked):
        job.warn(
            f"Some traces run along another, so that stretch counts twice and makes false nodes: "
            f"{given.rows(network.stacked)}. Delete what overlaps."
        )
    job.check()
    table = trace_table(given.traces, network, call["SETS"], job)
    sets = trace_set_table(table, mapped.boundary.area)
    results: Results = {f"{kind}_NODES": network.count(kind) for kind in "IYX"}
    results |= {"P21": float(sets["p21"].sum()), "CONNECTIONS_PER_BRANCH": network.connections_per_branch}
    job.info(
        f"In {number(mapped.boundary.area)} {unit}² there are {counted(len(table), 'trace')}, with P21 "
        f"{number(results['P21'])} per {unit}. They have {results['I_NODES']:,} I, {results['Y_NODES']:,} Y and "
        f"{results['X_NODES']:,} X nodes, and {network.connections_per_branch:.2f} connections per branch."
    )
    if call.wants("OUTPUT_INTENSITY", "OUTPUT_HTML"):
        intensity = intensity_map(network.pieces, mapped, job)
    if call.wants("OUTPUT_INTENSITY"):
        call.outputs.raster("OUTPUT_INTENSITY", mapped, [f"P21, per {unit}"], "count").write(intensity[None])
    if call.wants("OUTPUT_HTML"):
        from ..reports.trace_network import network_report

        call.outputs.text("OUTPUT_HTML", network_report(network, table, sets, intensity, mapped, reporting))
    call.write(
        "OUTPUT", pd.DataFrame({"kind": network.kinds, "branches": network.degrees}), network.nodes, given.frame.crs
    )
    if call.wants("OUTPUT_BRANCHES"):
        pieces = network.pieces
        columns = {
            "branch": network.branches + 1,
            "kind": network.classes,
            "feature": given.features[network.sources] + 1,
        }
        columns |= {"set": table["set"][network.sources].to_numpy(), "strike": pieces.strikes, "length": pieces.lengths}
        shapes = encode_lines(pieces.each_line(), job)
        call.store("OUTPUT_BRANCHES", Features(pd.DataFrame(columns), shapes, given.frame.crs))
    call.extend("OUTPUT_TRACES", "INPUT", given.by_feature(table))
    call.write("OUTPUT_TABLE", sets)
    return {**results, "SET_COUNT": len(sets)}
