"""The experimental variogram that a fit is made to, or shown and scored against."""

from __future__ import annotations

import math
from dataclasses import replace

from ...execution import Job
from ...spatial.anisotropy import axes
from ...spatial.samples import Samples
from ..experimental import Experimental, Lags, lag_curves
from ..model import Model
from ..pairs import subset, thinned

_MOST_PAIRS, _BRIEF_PAIRS = 1e7, 5e5  # per pass


def survey(
    samples: Samples, lags: Lags, guide: Model, job: Job, fan: bool = False, brief: bool = False
) -> Experimental:
    """The variogram in the directions of `lags`, or if it names none, along the axes of the `guide` model.

    With `fan` there are enough directions to fit an anisotropy to. A `brief` one only tells if a model is far off.
    """
    is_directed = bool(lags.azimuths) or lags.dip is not None
    passes = [lags] if is_directed else _along_axes(lags, guide, samples.dim, fan)
    steps = job.quiet().split(*[1] * len(passes))
    used, curves = subset(samples, lags.most_samples or len(samples)), []
    for one, step in zip((one.sized(samples.coords) for one in passes), steps):
        curves += list(lag_curves(thinned(used, one.reach, _BRIEF_PAIRS if brief else _MOST_PAIRS), one, step))
    filled = tuple(curve for curve in curves if len(curve.pairs))
    return Experimental(filled, float(samples.values.var(ddof=1)), samples.map_dim, samples.field)


def _along_axes(lags: Lags, guide: Model, dim: int, fan: bool) -> list[Lags]:
    if not guide.structures or guide.structures[0].stretch(dim) is None:
        return [lags]
    shape, length = guide.structures[0].anisotropy, guide.structures[0].length
    turns = (0, 45, 90, 135) if fan else (0, 90)
    azimuths = tuple(round(shape.azimuth + turn) % 180.0 for turn in turns) if shape.minor else ()
    if dim == 2:
        return [replace(lags, azimuths=azimuths)]
    # Among thin layers, a pair only a few degrees off their plane already crosses them.
    flat = min((shape.vertical or length) / length, 1.0) * math.tan(math.radians(min(lags.angle_tolerance, 89)))
    level = replace(lags, dip_tolerance=lags.dip_tolerance or math.degrees(math.atan(flat)))
    vertical = replace(lags, lag=None, tolerance=None, azimuths=(), dip=90.0)
    if not (shape.dip or shape.rake):
        return [replace(level, azimuths=azimuths, dip=0.0), vertical]
    major, minor, _ = axes(shape.azimuth, shape.dip, shape.rake)
    passes = []
    for turn in turns:
        east, north, up = major * math.cos(math.radians(turn)) + minor * math.sin(math.radians(turn))
        azimuth, dip = math.atan2(east, north), math.atan2(-up, math.hypot(east, north))
        passes.append(replace(level, azimuths=(round(math.degrees(azimuth)) % 360.0,), dip=math.degrees(dip)))
    return [*passes, vertical]
