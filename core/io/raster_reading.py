"""Reading the rasters that users bring."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from pyproj import CRS

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.blanks import Zero, clear_fills
from ..inputs.sentinels import matches
from ..spatial.grid import Window
from ..spatial.raster import Raster
from .raster_backend import Dataset, RasterInfo, backend

_OPEN_OPTION = re.compile(r"\|option:([^|=]+)=([^|]*)")  # as QGIS adds them to a layer's source
_KINDS_WITH_ZEROS = ("error", "thickness", "volume", "probability", "entropy", "count", "category")


@contextmanager
def opened(path: str | Path) -> Iterator[Dataset]:
    file, options = _OPEN_OPTION.sub("", str(path)), dict(_OPEN_OPTION.findall(str(path)))
    try:
        with closing(backend().open_dataset(file, options)) as dataset:
            yield dataset
    except OSError as error:
        raise InputError(
            f"Cannot read {file} as a raster: {str(error).rstrip('. ')}. "
            "Save it as a GeoTIFF, or convert it with importgrid."
        ) from error


def raster_info(path: str | Path) -> RasterInfo:
    with opened(path) as dataset:
        return dataset.info


def read_raster(
    path: str | Path,
    job: Job,
    band: int = 1,
    name: str | None = None,
    nodata: float | None = None,
    zero: Zero = "either",
    gaps: Sequence[tuple[float, float]] = (),
) -> Raster:
    """One band, in memory. `name` is what messages call it, and the rest is as for `read_band`."""
    name = name or f"the raster {Path(path).name}"
    with opened(path) as dataset:
        info = dataset.info
        if not 1 <= band <= len(info.band_names):
            raise InputError(
                f"There is no band {band} in {name}, which has {len(info.band_names)}. Choose one of those."
            )
        cells, remedy = info.placement.rows * info.placement.cols, f"Clip {name} to the field, or resample it."
        limits.require_within(cells, limits.MAX_RASTER_CELLS, "cells of an input raster", remedy)
        values = read_band(dataset, info, band, name[0].upper() + name[1:], job, nodata, zero, gaps)
    return Raster(values, info.placement, name)


def read_band(
    dataset: Dataset,
    info: RasterInfo,
    band: int,
    subject: str,
    job: Job,
    nodata: float | None = None,
    zero: Zero = "either",
    gaps: Sequence[tuple[float, float]] = (),
) -> Floats:
    """A band's values, with NaN for every kind of blank. `gaps` are the ranges that its layer declares as nodata."""
    rows, cols, coding = info.placement.rows, info.placement.cols, info.codings[band - 1]
    values, step = np.empty((rows, cols)), max(1, 1_000_000 // cols)
    with np.errstate(over="ignore", invalid="ignore"):
        for row in range(0, rows, step):
            job.check()
            window = Window(row, 0, min(step, rows - row), cols)
            strip = values[window.slices]
            strip[:] = dataset.read(band, window)
            # GDAL's mask follows just one of a mask band, the nodata value and alpha, and alpha only in integers.
            if coding.nodata is not None:
                strip[matches(strip, coding.nodata)] = np.nan
            if info.alpha not in (None, band):
                strip[~(dataset.read(info.alpha or 0, window, masked=False) > 0)] = np.nan
            for low, high in gaps:
                scaled = strip * coding.scale + coding.offset
                strip[((scaled >= low) & (scaled <= high)) | matches(scaled, low)] = np.nan
        if zero == "either" and info.tags.get("KRIGWELL_KIND") in _KINDS_WITH_ZEROS:
            zero = "data"
        clear_fills(values, subject, job, nodata, zero)  # before scaling, which would disguise them
        values *= coding.scale
        values += coding.offset
    values[np.isinf(values)] = np.nan
    return values


@dataclass(frozen=True)
class RasterFile:
    """A raster that a tool is given. The user may have corrected its `crs`, and declared `gaps` of nodata by band."""

    path: str
    name: str
    crs: CRS | None
    gaps: Mapping[int, Sequence[tuple[float, float]]] = field(default_factory=dict)

    @cached_property
    def info(self) -> RasterInfo:
        found = raster_info(self.path)
        return replace(found, placement=replace(found.placement, crs=self.crs))

    def read(self, band: int, name: str, job: Job, nodata: float | None, zero: Zero) -> Raster:
        found = read_raster(self.path, job, band, name, nodata, zero, self.gaps.get(band, ()))
        return replace(found, placement=self.info.placement)
