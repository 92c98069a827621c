"""Ranks places to drill by the hydrocarbons within a drainage radius. What existing wells and earlier picks drain
is left out, and each pick keeps a spacing from them and a setback from the boundary.

It takes the oil or gas per area of "Oil and gas in place", and adds its zones. For a cautious choice, give it the
volume per area of "In place with uncertainty": it then uses the P90 bands. The volumes are in place, and the
circles know nothing of permeability or faults.

Example: choose the sample field's oil per area, its wells and outline, 5 locations, a drainage radius of 200 and a
spacing of 300.
"""

from functools import partial, reduce

from .. import limits
from ..errors import InputError
from ..wording import counted, number
from .base import Call, Form
from .groups import wells

TITLE = "Infill locations"
SECTION = "volumes"
KEYWORDS = "well placement, drilling, sweet spot, drainage, spacing, setback, target"


def declare(form: Form) -> None:
    form.raster("INPUT", "Volume per area", "Oil or gas in place, in Sm³ per m².")
    tip = "Unset, the zones of a Krigwell map are added up, from their P90 bands if it has them."
    form.band("BAND", "Band", tip, "INPUT")
    form.layer("WELLS", "Existing wells", "What they drain is left out.", "point", optional=True)
    tip = "Locations lie inside it, and only what is inside it counts."
    form.layer("BOUNDARY", "Boundary", tip, "polygon", optional=True)
    form.number("COUNT", "Number of locations", "How many to pick, at most.", 10, minimum=1, integer=True)
    tip = "A well drains the circle of this radius. Unset, it follows the spacing or the existing wells."
    form.distance("DRAINAGE_RADIUS", "Drainage radius", tip)
    tip = "The least distance from existing wells and other picks. Unset, it is the drainage radius."
    form.distance("SPACING", "Spacing", tip)
    tip = "The least distance from the boundary, or without one, from the edge of the map."
    form.distance("SETBACK", "Setback", tip, 0)
    wells.declare_reading(form)
    form.layer_output("OUTPUT", "Infill locations", "Points with their rank and the volume that each adds.", "point")


def run(call: Call) -> None:
    import numpy as np

    from ..inputs.grid_options import GridOptions
    from ..inputs.surfaces import raster_domain, wells_on
    from ..interpolation.gridding import map_whole
    from ..volumetrics.infill import added, bands_to_add, choose_rules, pick_locations
    from ..volumetrics.zones import Lookup

    job, band = call.job, call["BAND"]
    bands = [band] if band and band > 0 else bands_to_add(call["INPUT"].info.band_names, job)
    limits.require_within(call["COUNT"], limits.MAX_INFILL_WELLS, "locations", "Lower COUNT.")
    raster = reduce(added, filter(None, (call.raster("INPUT", band, "data") for band in bands)))
    options, (reading, picking) = GridOptions(call.polygons("BOUNDARY", "the boundary")), job.split(1, 3)
    domain = raster_domain(raster, options, call["TARGET_CRS"], job, limits.MAX_INFILL_CELLS)
    per_area = map_whole(Lookup(partial(raster.sample, frame=domain.frame)), domain, reading)[0][0]
    if not (per_area > 0).any():
        raise InputError("The raster has no volume above 0 in the boundary. Choose a map of oil or gas per area.")
    drilled = wells_on(domain, call.points("WELLS", []), job)[0] if call["WELLS"] else np.zeros((0, 2))
    domain.log_areas(job)
    rules = choose_rules(
        call["COUNT"], call["DRAINAGE_RADIUS"], call["SPACING"], call["SETBACK"], per_area, domain, drilled, job
    )
    picks, table = pick_locations(per_area, domain, drilled, rules, picking)
    remedy = "Lower SPACING, SETBACK or DRAINAGE_RADIUS"
    if not len(picks):
        job.warn(f"No location keeps the spacing and the setback and has anything left to drain. {remedy}.")
    elif len(picks) < rules.count:
        job.warn(f"There is room for only {counted(len(picks), 'location')} of the {rules.count:,}. {remedy} for more.")
    job.info(f"The locations' drainage circles hold {number(table.volume_sm3.sum())} Sm³ in place.")
    call.write("OUTPUT", table, picks, domain.frame.crs)
