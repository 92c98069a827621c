"""The contours of a raster that a run has written."""

from __future__ import annotations

import math
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd
import shapely.wkt
from pyproj import CRS

from ..execution import Job
from ..spatial.contours import is_major, trace, usual_interval
from ..spatial.grid import Window
from ..spatial.raster import Placement, Raster
from .features import Features
from .raster_backend import Dataset
from .raster_reading import opened

_MOST_CELLS = 2_000_000  # of a band that are traced


def contours_of(path: Path, crs: CRS | None, interval: float | None, job: Job) -> Features:
    """Of the first band, or of every zone's top. The columns are `level`, `major`, and with zones `zone`."""
    with opened(path) as dataset:
        info = dataset.info
        is_by_zone = info.tags.get("KRIGWELL_KIND") in ("depth", "elevation")
        names = info.band_names[: None if is_by_zone else 1]
        faults = shapely.wkt.loads(text) if (text := info.tags.get("KRIGWELL_FAULTS")) else None
        rows, shapes = [], []
        for band, name in enumerate(names, 1):
            raster = thinned_band(dataset, band, job)
            step = interval or usual_interval(raster.values)
            lines = [(level, line.wkb) for level, line in trace(raster, step, faults, job)] if step else []
            if step and lines:
                thinned = f" They are traced through {raster.values.size:,} of its cells." * (
                    raster.placement.cols < info.placement.cols
                )
                job.info(f"The contours of '{name}' are {step:g} apart.{thinned}")
                for level, same in groupby(job.checked(lines, 20_000), itemgetter(0)):
                    shapes += (own := [line for _, line in same])
                    rows += [(level, is_major(level, step), name.rpartition(": ")[0])] * len(own)
            elif interval and usual_interval(raster.values):
                span = f"{np.nanmin(raster.values):.4g} to {np.nanmax(raster.values):.4g}"
                job.warn(f"'{name}' runs from {span}, and has no contours. Use a smaller CONTOUR_INTERVAL, or none.")
            else:
                job.info(f"'{name}' is flat or too small, so it has no contours.")
    table = pd.DataFrame(rows, columns=["level", "major", "zone"]).astype({"level": float, "major": int})
    return Features(table if len(names) > 1 else table.drop(columns="zone"), shapes, crs)


def thinned_band(dataset: Dataset, band: int, job: Job) -> Raster:
    """A band, or of a large one every so many cells each way, with each centre where it was."""
    place, strips = dataset.info.placement, []
    stride = math.ceil(math.sqrt(place.rows * place.cols / _MOST_CELLS))
    height = stride * max(1, 1_000_000 // (place.cols * stride))
    for row in range(0, place.rows, height):
        job.check()
        strip = dataset.read(band, Window(row, 0, min(height, place.rows - row), place.cols))
        strips.append(strip[::stride, ::stride].astype(float))
    values, (x, y) = np.vstack(strips), place.to_map(np.full(2, (1 - stride) / 2))
    _, a, b, _, d, e = (stride * term for term in place.transform)
    return Raster(values, Placement((x, a, b, y, d, e), values.shape[1], values.shape[0]))
