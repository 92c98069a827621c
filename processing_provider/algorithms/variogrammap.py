from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import lags, wells

if TYPE_CHECKING:
    from ..call import Call


class VariogramMap(Algorithm):
    """Shows the variogram in all directions at once, to find the direction of greatest continuity. Each cell holds γ
    of the pairs of wells whose offset falls in it, and low values stretch out from the centre along that direction.

    The raster's coordinates are offsets to the east and north, with 0 in the centre, so zoom to the layer to see it.
    It takes about 50 wells for a clear picture.

    Example: choose the wells and the field "thickness", and read the azimuth of the dark streak in the report.
    """

    key = "variogrammap"
    title = "Variogram map"
    section = "variography"
    keywords = "variogram, surface, map, anisotropy, direction, azimuth, continuity, geostatistics"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        lags.declare_size(form)
        lags.declare_pairing(form, "How far apart in height a pair may be. Unset, a twentieth of the samples' span.")
        form.flag(
            "OVER_WELLS",
            "Place the map over the wells",
            "Put offset 0 at the centre of the wells, to see the map beside them.",
            advanced=True,
        )
        form.raster_output("OUTPUT", "Variogram map", "γ, with the number of lags each way from the centre cell.")
        form.raster_output("OUTPUT_PAIRS", "Pairs", "The number of pairs in each cell.", by_default=False)
        form.report_output("The map beside its pair counts.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.variograms import write_variogram_map

        settings = lags.read(call)
        located, samples = wells.read_samples(call)
        write_variogram_map(samples, settings, located.frame, call.outputs, call.job, call.flag("OVER_WELLS"))
        return {}
