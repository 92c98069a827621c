"""Shows the variogram in all directions at once, to find the direction of greatest continuity. Each cell holds γ
of the pairs of wells whose offset falls in it, and low values stretch out from the centre along that direction.

The raster's coordinates are offsets to the east and north, with 0 in the centre, so zoom to the layer to see it.
It takes about 50 wells for a clear picture.

Example: choose the wells and the field "thickness", and read the azimuth of the dark streak in the report.
"""

from .base import Call, Form
from .groups import lags, wells

TITLE = "Variogram map"
SECTION = "variography"
KEYWORDS = "variogram, surface, map, anisotropy, direction, azimuth, continuity, geostatistics"


def declare(form: Form) -> None:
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


def run(call: Call) -> None:
    from ..reports.variogram_reports import variogram_map_report
    from ..spatial.raster import Placement
    from ..variography.variogram_map import variogram_map

    settings, (located, samples), outputs = lags.read(call), wells.read_samples(call), call.outputs
    pairing, reporting = call.job.split(9, 1)
    found = variogram_map(samples, settings, pairing)
    x, y = samples.coords[:, :2].mean(axis=0).tolist() if call["OVER_WELLS"] else (0.0, 0.0)
    corner = (x - found.half_width, found.lag, 0.0, y + found.half_width, 0.0, -found.lag)
    placement = Placement(corner, len(found.gamma), len(found.gamma), located.frame.crs)
    if outputs.wants("OUTPUT"):
        outputs.raster("OUTPUT", placement, [f"gamma of {found.field}"]).write(found.gamma)
    if outputs.wants("OUTPUT_PAIRS"):
        outputs.raster("OUTPUT_PAIRS", placement, ["pairs"], "count").write(found.pairs)
    if outputs.wants("OUTPUT_HTML"):
        outputs.text("OUTPUT_HTML", variogram_map_report(found, located.frame.unit, reporting))
