"""The raster interface on rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.errors
import rasterio.shutil
from rasterio._err import CPLE_BaseError

from ..arrays import Floats
from ..spatial.crs import parse_crs
from ..spatial.grid import Window
from ..spatial.raster import Placement
from .raster_backend import Coding, RasterInfo
from .staging import require_room


@contextmanager
def guarded() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            warnings.simplefilter("ignore", rasterio.errors.NodataShadowWarning)  # alpha is read apart
            yield
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError, SystemError) as error:
        # SystemError is rasterio's word for a failure that GDAL does not explain.
        raise OSError("GDAL failed" if isinstance(error, SystemError) else str(error.__cause__ or error)) from error


def _ranges(window: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    return (window.row, window.row + window.rows), (window.col, window.col + window.cols)


class _Dataset:
    def __init__(self, file: Any, threads: str = "1") -> None:
        self._file, self._threads = file, threads

    @property
    def info(self) -> RasterInfo:
        file = self._file
        crs = parse_crs(file.crs.to_wkt() if file.crs else None)
        placement = Placement(file.transform.to_gdal(), file.width, file.height, crs)
        bands = zip(file.descriptions, file.scales, file.offsets, file.nodatavals, file.colorinterp)
        codings = [
            Coding(name or "", scale or 1.0, offset, nodata, kind.name == "alpha")
            for name, scale, offset, nodata, kind in bands
        ]
        return RasterInfo(placement, codings, file.tags(), file.driver)

    def read(self, band: int, window: Window, masked: bool = True) -> Floats:
        with guarded(), rasterio.Env():  # or GDAL prints its errors too
            return np.ma.filled(self._file.read(band, window=_ranges(window), masked=masked).astype(float), np.nan)

    def write(self, values: Floats, first_band: int, window: Window) -> None:
        with guarded():
            self._file.write(values, list(range(first_band, first_band + len(values))), window=_ranges(window))

    def describe(self, tags: Mapping[str, str], bands: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        with guarded():
            self._file.update_tags(**tags)
            self._file.descriptions = tuple(name for name, _ in bands)
            for band, (_, band_tags) in enumerate(bands, 1):
                self._file.update_tags(band, **band_tags)

    def flush(self) -> None:
        self.reopen()  # rasterio flushes only as it closes

    def reopen(self) -> None:
        self.close()  # which reports no failure
        require_room(Path(self._file.name))
        with guarded():
            self._file = rasterio.open(self._file.name, "r+", NUM_THREADS=self._threads)

    def close(self) -> None:
        with guarded(), rasterio.Env():
            self._file.close()


def open_dataset(path: str, options: Mapping[str, str]) -> _Dataset:
    with guarded():
        return _Dataset(rasterio.open(path, **{name.upper(): value for name, value in options.items()}))


def create_geotiff(
    path: str, placement: Placement, bands: int, dtype: str, nodata: float, options: Mapping[str, str]
) -> _Dataset:
    crs = placement.crs.to_wkt() if placement.crs else None
    transform = rasterio.Affine.from_gdal(*placement.transform)
    with guarded():
        file = rasterio.open(
            path, "w", "GTiff", placement.cols, placement.rows, bands, crs, transform, dtype, nodata, **options
        )
    return _Dataset(file, options["NUM_THREADS"])


def copy(source: str, target: str, driver: str, options: Mapping[str, str]) -> None:
    with guarded():
        rasterio.shutil.copy(source, target, driver=driver, strict=False, **options)
