"""Reading the rasters that users bring."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from .. import limits
from ..errors import InputError
from ..spatial.grid import Window
from ..spatial.raster import Raster
from .raster_backend import Dataset, RasterInfo, backend


@contextmanager
def opened(path: str | Path) -> Iterator[Dataset]:
    try:
        with closing(backend().open_dataset(str(path))) as dataset:
            yield dataset
    except OSError as error:
        raise InputError(
            f"Cannot read {path} as a raster: {str(error).rstrip('. ')}. "
            "Save it as a GeoTIFF, or convert it with importgrid."
        ) from error


def raster_info(path: str | Path) -> RasterInfo:
    with opened(path) as dataset:
        return dataset.info


def read_raster(path: str | Path, band: int = 1, name: str | None = None) -> Raster:
    """One band, in memory. `name` is what messages call it."""
    name = name or Path(path).name
    with opened(path) as dataset:
        info = dataset.info
        if not 1 <= band <= len(info.band_names):
            raise InputError(
                f"There is no band {band} in {name}, which has {len(info.band_names)}. Choose one of those."
            )
        rows, cols = info.placement.rows, info.placement.cols
        remedy = f"Clip {name} to the field, or resample it."
        limits.require_within(rows * cols, limits.MAX_RASTER_CELLS, "cells of an input raster", remedy)
        values = np.empty((rows, cols))
        step = max(1, 1_000_000 // cols)
        for row in range(0, rows, step):
            with np.errstate(over="ignore", invalid="ignore"):
                strip = dataset.read(band, Window(row, 0, min(step, rows - row), cols))
            # Infinities and values such as 1e30 mark gaps in files that declare no nodata.
            values[row : row + step] = np.where(np.abs(strip) < 9.9e29, strip, np.nan)
    return Raster(values, info.placement, name)
