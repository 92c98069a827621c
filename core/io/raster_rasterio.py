"""The raster interface on rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import rasterio
import rasterio.drivers
import rasterio.errors
import rasterio.shutil
from rasterio._err import CPLE_BaseError

from ..arrays import Floats
from ..spatial.crs import parse_crs
from ..spatial.grid import Window
from ..spatial.raster import Placement
from .raster_backend import RasterInfo


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            yield
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error


def _ranges(window: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    return (window.row, window.row + window.rows), (window.col, window.col + window.cols)


class _Dataset:
    def __init__(self, path: str, update: bool) -> None:
        with _guarded():
            self._file = rasterio.open(path, "r+" if update else "r")

    @property
    def info(self) -> RasterInfo:
        file = self._file
        crs = parse_crs(file.crs.to_wkt() if file.crs else None)
        placement = Placement(file.transform.to_gdal(), file.width, file.height, crs)
        return RasterInfo(placement, [name or "" for name in file.descriptions], file.tags(), file.driver)

    def read(self, band: int, window: Window) -> Floats:
        with _guarded():
            values = self._file.read(band, window=_ranges(window), masked=True).astype(float).filled(np.nan)
        return values * self._file.scales[band - 1] + self._file.offsets[band - 1]

    def write(self, values: Floats, first_band: int, window: Window) -> None:
        with _guarded():
            self._file.write(values, list(range(first_band, first_band + len(values))), window=_ranges(window))

    def describe(self, tags: Mapping[str, str], bands: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        with _guarded():
            self._file.update_tags(**tags)
            self._file.descriptions = tuple(name for name, _ in bands)
            for band, (_, band_tags) in enumerate(bands, 1):
                self._file.update_tags(band, **band_tags)

    def close(self) -> None:
        with _guarded():
            self._file.close()


def open_dataset(path: str, update: bool = False) -> _Dataset:
    return _Dataset(path, update)


def create_geotiff(
    path: str, placement: Placement, bands: int, dtype: str, nodata: float, options: Mapping[str, str]
) -> None:
    crs = placement.crs.to_wkt() if placement.crs else None
    transform = rasterio.Affine.from_gdal(*placement.transform)
    with _guarded():
        rasterio.open(
            path, "w", "GTiff", placement.cols, placement.rows, bands, crs, transform, dtype, nodata, **options
        ).close()


def copy(source: str, target: str, driver: str, options: Mapping[str, str]) -> None:
    with _guarded():
        rasterio.shutil.copy(source, target, driver=driver, strict=False, **options)


def drivers() -> dict[str, str]:
    return dict(rasterio.drivers.raster_driver_extensions())
