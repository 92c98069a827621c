"""From samples to a variogram, a variogram map or a fitted model, with their reports."""

from __future__ import annotations

from ..execution import Job
from ..io.outputs import Outputs
from ..reports.variogram_reports import fit_report, variogram_map_report, variogram_report
from ..spatial.crs import Frame
from ..spatial.raster import Placement
from ..spatial.samples import Samples
from ..variography.experimental import Experimental, experimental_variogram
from ..variography.fitting import Fit, FitSettings, Method, fit_model
from ..variography.lags import Lags
from ..variography.variogram_map import variogram_map


def write_variogram(samples: Samples, lags: Lags, frame: Frame, outputs: Outputs, job: Job) -> Experimental:
    """The experimental variogram, with its plot in OUTPUT_HTML."""
    pairing, reporting = job.split(9, 1)
    experimental = experimental_variogram(samples, lags, pairing)
    if samples.map_dim == 3 and lags.dip is None and not lags.azimuths:
        job.info("Vertical and horizontal pairs are mixed. Set DIP to 90 or 0 to see them apart.")
    if outputs.wants("OUTPUT_HTML"):
        outputs.text("OUTPUT_HTML", variogram_report(experimental, len(samples), frame.unit, reporting))
    return experimental


def write_variogram_map(
    samples: Samples, lags: Lags, frame: Frame, outputs: Outputs, job: Job, over_wells: bool = False
) -> None:
    """Write OUTPUT, OUTPUT_PAIRS and OUTPUT_HTML. Lag 0 is at the origin, or with `over_wells` at their centre."""
    pairing, reporting = job.split(9, 1)
    found = variogram_map(samples, lags, pairing)
    x, y = samples.coords[:, :2].mean(axis=0).tolist() if over_wells else (0.0, 0.0)
    corner = (x - found.half_width, found.lag, 0.0, y + found.half_width, 0.0, -found.lag)
    placement = Placement(corner, len(found.gamma), len(found.gamma), frame.crs)
    if outputs.wants("OUTPUT"):
        outputs.raster("OUTPUT", placement, [f"gamma of {found.field}"]).write(found.gamma)
    if outputs.wants("OUTPUT_PAIRS"):
        outputs.raster("OUTPUT_PAIRS", placement, ["pairs"], "count").write(found.pairs)
    if outputs.wants("OUTPUT_HTML"):
        outputs.text("OUTPUT_HTML", variogram_map_report(found, frame.unit, reporting))


def fit_variogram(
    samples: Samples,
    lags: Lags,
    job: Job,
    structure: str | None = None,
    method: Method = Method.AUTOMATIC,
    anisotropy: bool | None = None,
) -> Fit:
    """A fit that the user asked for, so too few wells are an error. It writes nothing, and runs on any thread."""
    fit = fit_model(samples, job, FitSettings(structure, method, anisotropy, fallback=False, lags=lags))
    if fit.experimental.field != samples.field:
        job.info(f"The model is of {fit.experimental.field}, so krige with the same TRANSFORM or cutoff.")
    if lags.detrend:
        job.info("The model is of the residuals from a trend, so use it in universal kriging with the same TREND.")
    if not fit.experimental.size:
        job.warn("No lag holds enough pairs, so there is no plot and no GOODNESS. Raise LAG, or lower MIN_PAIRS.")
    return fit


def write_fit_report(fit: Fit, frame: Frame, outputs: Outputs, job: Job) -> None:
    if outputs.wants("OUTPUT_HTML"):
        outputs.text("OUTPUT_HTML", fit_report(fit, frame.unit, job))
