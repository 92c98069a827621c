"""Finds every closure of a top surface, with its crest, spill point, area and rock volume. Two closures that meet
at a saddle are nested in a larger one, which fills on from there. Each says which closure it spills into, and whether
the edge of the data cuts it.

With a base or a thickness, the volume is that of the reservoir. Without, it is all the rock above the spill level.
Faults that you give are sealing. With a contact, it also gives the rock above that. The report has the area–depth and
volume–depth curves.

Example: choose the sample seismic top and wells, and a constant thickness of 22.
"""

from __future__ import annotations

from .. import limits
from .base import Call, Form, Results
from .groups import faults, fluids, wells

TITLE = "Traps and spill points"
SECTION = "volumes"
KEYWORDS = "closure, spill point, crest, prospect, lead, structure, fill and spill, GRV, area-depth, fault seal"


def declare(form: Form) -> None:
    form.raster("TOP", "Top", "The depth or elevation of the reservoir's top.")
    form.raster("BASE", "Base", "Measured as the top is. Give this, a thickness or neither.", optional=True)
    form.raster("THICKNESS", "Thickness", "The gross vertical thickness.", optional=True)
    form.number("CONSTANT_THICKNESS", "Constant thickness", "One gross thickness for the whole map.", minimum=0)
    fluids.declare_depths(form)
    faults.declare_layer(form, "They seal: nothing spills across one.")
    form.layer("WELLS", "Wells", "Each closure gets the count and the names of those in it.", "point", optional=True)
    tip = "A crest that stands less than this above its spill point is no closure. Unset, it is 1 on most surfaces."
    form.number("MIN_RELIEF", "Least relief", tip, minimum=0)
    tip = "In m². Unset, it is 10 cells, or fewer on a small grid. With a least relief of 0, it is 0."
    form.number("MIN_AREA", "Least area", tip, minimum=0, advanced=True)
    form.number("OWC", "Water contact", "Measured as the top is. It adds the area and the rock above it.")
    wells.declare_reading(form)
    form.layer_output("OUTPUT", "Closures", "The closing contour of each, from the largest.", "polygon")
    form.layer_output("OUTPUT_SPILL_POINTS", "Spill points", "Where each closure spills, and into which.", "point")
    tip = "The area and the rock of each closure above 41 levels, from its crest to its spill point."
    form.layer_output("OUTPUT_TABLE", "Area and volume by depth", tip, "table", by_default=False)
    form.report_output("The map, the table, the area–depth and volume–depth curves and every warning, in one file.")
    form.number_result("CLOSURE_COUNT", "Number of closures, nested ones included")


def run(call: Call) -> Results:
    import numpy as np

    from ..inputs.grid_options import GridOptions
    from ..inputs.structure import read_structure
    from ..inputs.surfaces import raster_domain, wells_on, zero_in
    from ..spatial.raster import rectangle_outline
    from ..volumetrics.traps.selection import Least
    from ..volumetrics.traps.survey import survey

    job, contents = call.job, fluids.read(call, needs_factors=False)
    reading, finding, reporting = job.split(1, 5, call.wants("OUTPUT_HTML"))
    place = call["TOP"].info.placement
    limits.require_within(place.rows * place.cols, limits.MAX_TRAP_CELLS, "cells", "Clip TOP, or resample it.")
    call.limit_rows("WELLS", limits.MAX_SHOWN_WELLS, "rows", "Filter it, or give a point for each well.")
    names = ("top", "base", "thickness")
    rasters = {name: read for name in names if (read := call.raster(name.upper(), zero=zero_in(name, False)))}
    domain = raster_domain(rasters["top"], GridOptions(), call["TARGET_CRS"], job, 2 * limits.MAX_TRAP_CELLS)
    domain.log_areas(job)
    network = faults.read_network(call, domain.frame, rectangle_outline(domain.grid.bounds, 1))
    structure = read_structure(rasters, call["CONSTANT_THICKNESS"], contents, network, domain, reading)
    drilled = wells_on(domain, call.points("WELLS", []), job) if call["WELLS"] else None
    found = survey(structure, Least(call["MIN_RELIEF"], call["MIN_AREA"]), drilled, finding)
    if call.wants("OUTPUT_HTML"):
        from ..reports.traps import trap_report

        report = trap_report(found, structure, network, drilled, call.outputs.parameters, reporting)
        call.outputs.text("OUTPUT_HTML", report)
    spills = np.isfinite(found.spill_points[:, 0])
    call.write("OUTPUT", found.table, found.outlines, domain.frame.crs)
    columns = ["closure", "spill", "parent", "spills_into", "limit", "edge"]
    call.write("OUTPUT_SPILL_POINTS", found.table.loc[spills, columns], found.spill_points[spills], domain.frame.crs)
    call.write("OUTPUT_TABLE", found.curves)
    return {"CLOSURE_COUNT": len(found.table)}
