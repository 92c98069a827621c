"""Draws a vertical section along a line, with surfaces, fluids, contacts, faults and projected wells. A surface's
standard deviation gives it an error band, and a 3D raster is cut into a slice of its property.

Each band of a raster is a surface. The top and the base of a volume tool bring their own contacts and faults, so
those two are enough. Fluids are coloured above each surface that is named as a base, or between two lone surfaces.

Example: run "Oil and gas in place" with its Base output, then choose its Top and Base, and the wells.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import limits
from .base import Call, Form
from .groups import compartments, faults, fluids, image, wells

if TYPE_CHECKING:
    from ..volumetrics.contacts import Contacts
    from ..volumetrics.section import Section

TITLE = "Cross-section"
SECTION = "volumes"
KEYWORDS = "section, profile, transect, slice, fence, structure, contacts, well projection, figure"


def declare(form: Form) -> None:
    form.rasters("SURFACES", "Surfaces", "Depth or elevation maps, and at most one 3D raster.")
    tip = "It may bend, and starts at the left of the figure. Unset, it runs west to east through the crest."
    form.layer("LINE", "Line", tip, "line", optional=True)
    tip = "The standard deviation of each surface, in the order of the surfaces. The band is from P90 to P10."
    form.rasters("ERRORS", "Errors of the surfaces", tip, optional=True)
    form.number(
        "PROPERTY",
        "Property or realization (3D)",
        "Which of a 3D raster's, from 1.",
        1,
        integer=True,
        advanced=True,
        minimum=1,
    )
    form.text("TITLE", "Title", "Unset, it is 'Cross-section'.")
    drilled = form.under("Wells")
    drilled.layer("WELLS", "Wells", "Points, 3D samples, or the 3D paths of wells.", "point line", optional=True)
    drilled.field("TOP_FIELD", "Top", "A pick, or a sample's depth. Unset, it is any Z of the points.", "WELLS", True)
    drilled.field("BASE_FIELD", "Base", "A second pick.", "WELLS", optional=True)
    tip = "It colours the samples as the slice is coloured."
    drilled.field("VALUE_FIELD", "Value of the samples (3D)", tip, "WELLS", optional=True, advanced=True)
    tip = "Wells this near to the line are projected onto it. Unset, it is 5 % of the line's length."
    drilled.distance("CORRIDOR", "Greatest offset of a well", tip, parent="LINE")
    filled, measured = form.under("Fluids"), "Measured as the surfaces are. It replaces the contacts that they carry."
    fluids.declare_depths(filled)
    fluids.declare_fluid(filled)
    filled.number("OWC", "Water contact (OWC)", measured)
    filled.number("GOC", "Gas–oil contact (GOC)", measured)
    filled.layer("COMPARTMENTS", "Compartments", "Fault blocks with their own contacts.", "polygon", True, True)
    compartments.declare_fields(filled, ["owc", "goc"])
    faults.declare_layer(form, "Unset, they are those that the surfaces were made with.")
    wells.declare_reading(form)
    image.declare(form, "The section")
    tip = (
        "A row for each step along each surface or level: distance, x, y, surface, z, and any error, contacts or value."
    )
    form.layer_output("OUTPUT_TABLE", "Profiles", tip, "table", by_default=False)


def run(call: Call) -> None:
    from ..inputs.section import project_wells, read_line
    from ..inputs.zone_table import own_fields
    from ..io import section_rasters as rasters
    from ..reports.section import section_figure
    from ..spatial.outlines import footprint
    from ..spatial.projection import choose_frame
    from ..volumetrics.section import Section

    job, files, nodata, given = call.job, call["SURFACES"], call["NODATA"], fluids.read(call, needs_factors=False)
    call.limit_rows("WELLS", limits.MAX_SHOWN_WELLS, "rows", "Filter it to the wells near the line.")
    plan = rasters.plan_of(files, nodata, job)
    crs, outline = plan.placement.crs, footprint(plan.placement.outline(), plan.placement.crs)
    frame = choose_frame(outline, crs, call["TARGET_CRS"], job, plan.name)
    vertical = rasters.vertical_of(files, frame, not given.is_elevation, given.unit, job)
    if call["LINE"]:
        line = read_line(call.points("LINE", [], "the line"), frame, job)
    else:
        line = rasters.line_through_crest(plan, frame, vertical, not all(map(rasters.is_3d, files)), job)
    if network := faults.read_network(call, frame, frame.project(outline, crs, plan.name)):
        cutting = list(zip((trace.name for trace in network.traces), network.gaps.geoms))
    else:
        cutting = [] if call["FAULTS"] else rasters.own_faults(files, frame, job)
    crossings = line.crossings(cutting)
    along = line.stations(min(rasters.cell_size(file, frame) for file in files), crossings)
    section = Section(line, along, frame, vertical, plan, cutting, crossings)
    rasters.cut(section, files, call["ERRORS"] or [], call["PROPERTY"], nodata, job.split(1, 1)[0])
    given.check_against(section.heights, job.quiet())
    section.contacts = _contacts(call, section, given.main) or rasters.own_contacts(files, frame, job)
    if section.contacts and section.profiles and not section.reservoirs():
        job.info("No surface is a base, so the contacts are drawn but the fluids are not coloured.")
    if call["WELLS"]:
        picks, value = list(filter(None, map(call.field, ("TOP_FIELD", "BASE_FIELD")))), call.field("VALUE_FIELD")
        if "base" in picks and own_fields(call["WELLS"].fields):
            job.info("In a table of zonewells a base may lie far to the side of its top, so it is not drawn.")
            picks.remove("base")
        table = call.points("WELLS", [*picks, value])
        section.wells = project_wells(table, picks, value, call["CORRIDOR"], section, nodata, job)
    image.write(call, lambda: section_figure(section, call["TITLE"] or TITLE, job), "The section")
    if call.wants("OUTPUT_TABLE"):
        call.write("OUTPUT_TABLE", section.table())


def _contacts(call: Call, section: Section, fluid: str) -> list[Contacts]:
    from ..inputs.section import read_contacts
    from ..volumetrics.contacts import Contacts

    common, what = Contacts(owc=call["OWC"], goc=call["GOC"], fluid=fluid), "the compartments"
    if (areas := call.polygons("COMPARTMENTS", what)) is None:
        return [common] if (common.owc, common.goc) != (None, None) else []
    chosen = {
        key: compartments.chosen_or_named(call, f"COMPARTMENT_{key.upper()}_FIELD", key) for key in ("owc", "goc")
    }
    fields = {key: name for key, name in chosen.items() if name}
    rows = call.rows("COMPARTMENTS", list(fields.values()), what)
    return read_contacts(areas, rows, fields, common, section.frame, call.job)
