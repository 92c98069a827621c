from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import wells

if TYPE_CHECKING:
    from ..call import Call


class Infill(Algorithm):
    """Ranks places to drill by the hydrocarbons within a drainage radius. What existing wells and earlier picks drain
    is left out, and each pick keeps a spacing from them and a setback from the boundary.

    It takes the oil or gas per area of "Oil and gas in place", and adds its zones. For a cautious choice, give it the
    volume per area of "In place with uncertainty": it then uses the P90 bands. The volumes are in place, and the
    circles know nothing of permeability or faults.

    Example: choose the sample field's oil per area, its wells and outline, 5 locations, a drainage radius of 200 and a
    spacing of 300.
    """

    key = "infill"
    title = "Infill locations"
    section = "volumes"
    keywords = "well placement, drilling, sweet spot, drainage, spacing, setback, target"

    def declare(self, form: Form) -> None:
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
        form.layer_output(
            "OUTPUT", "Infill locations", "Points with their rank and the volume that each adds.", "point"
        )

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.infill import InfillRequest, added, bands_to_add, infill
        from .. import sinks

        band = call.integer("BAND")
        bands = [band] if band and band > 0 else bands_to_add(call.band_names("INPUT"), call.job)
        request = InfillRequest(
            per_area=reduce(added, (raster for band in bands if (raster := call.raster("INPUT", band, "data")))),
            count=call.integer_or("COUNT", 10),
            wells=call.points("WELLS", []) if call.source("WELLS") is not None else None,
            boundary=call.polygons("BOUNDARY", "the boundary"),
            radius=call.number("DRAINAGE_RADIUS"),
            spacing=call.number("SPACING"),
            setback=call.number_or("SETBACK", 0),
            target_crs=call.crs("TARGET_CRS"),
        )
        coords, table, crs = infill(request, call.job)
        call.write("OUTPUT", sinks.vertex_layer(table, coords, crs))
        return {}
