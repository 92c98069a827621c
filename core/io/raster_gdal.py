"""The raster interface on the GDAL that QGIS ships."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from osgeo import gdal

from ..arrays import Floats
from ..spatial.crs import parse_crs
from ..spatial.grid import Window
from ..spatial.raster import Placement
from .raster_backend import Coding, RasterInfo


@contextmanager
def guarded() -> Iterator[None]:
    """Turn GDAL's failures into `OSError`, whether or not the host has switched its exceptions on."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # GDAL asks for that choice, which is the host's to make
            yield
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise OSError(gdal.GetLastErrorMsg())
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        gdal.PopErrorHandler()


def made(result: Any) -> Any:
    if result is None:
        raise OSError(gdal.GetLastErrorMsg() or "GDAL gave no result")
    return result


def _option_list(options: Mapping[str, str]) -> list[str]:
    return [f"{name}={value}" for name, value in options.items()]


class _Dataset:
    def __init__(self, file: Any) -> None:
        self._file = file

    @property
    def info(self) -> RasterInfo:
        file = self._file
        placement = Placement(
            file.GetGeoTransform(), file.RasterXSize, file.RasterYSize, parse_crs(file.GetProjection())
        )
        codings = [
            Coding(
                band.GetDescription(),
                band.GetScale() or 1.0,
                band.GetOffset() or 0.0,
                band.GetNoDataValue(),
                band.GetColorInterpretation() == gdal.GCI_AlphaBand,
            )
            for band in map(file.GetRasterBand, range(1, file.RasterCount + 1))
        ]
        return RasterInfo(placement, codings, file.GetMetadata(), file.GetDriver().ShortName)

    # Raw buffers, since GDAL's array module is tied to the numpy that it was built with.
    def read(self, band: int, window: Window, masked: bool = True) -> Floats:
        area = (window.col, window.row, window.cols, window.rows)
        with guarded():
            source = self._file.GetRasterBand(band)
            values = np.frombuffer(made(source.ReadRaster(*area, buf_type=gdal.GDT_Float64)), dtype=float)
            if masked:
                valid = made(source.GetMaskBand().ReadRaster(*area, buf_type=gdal.GDT_Byte))
                values = np.where(np.frombuffer(valid, dtype=np.uint8) > 0, values, np.nan)
        return values.reshape(window.rows, window.cols)

    def write(self, values: Floats, first_band: int, window: Window) -> None:
        bands = list(range(first_band, first_band + len(values)))
        with guarded():
            self._file.WriteRaster(window.col, window.row, window.cols, window.rows, values.tobytes(), band_list=bands)

    def describe(self, tags: Mapping[str, str], bands: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        with guarded():
            self._file.SetMetadata({**self._file.GetMetadata(), **tags})
            for number, (name, band_tags) in enumerate(bands, 1):
                band = self._file.GetRasterBand(number)
                band.SetDescription(name)
                band.SetMetadata(dict(band_tags))

    def flush(self) -> None:
        with guarded():
            self._file.FlushCache()

    def reopen(self) -> None:
        path = self._file.GetDescription()
        self.close()
        with guarded():
            self._file = open_file(path, gdal.OF_RASTER | gdal.OF_UPDATE)

    def close(self) -> None:
        file, self._file = self._file, None
        with guarded():
            if file is not None:
                file.FlushCache()
            del file


def open_file(path: str, flags: int, options: Mapping[str, str] | None = None) -> Any:
    """Call it while `guarded`."""
    file = made(gdal.OpenEx(path, flags | gdal.OF_VERBOSE_ERROR, open_options=_option_list(options or {})))
    gdal.ErrorReset()  # drivers that were tried first may have left theirs
    return file


def open_dataset(path: str, options: Mapping[str, str]) -> _Dataset:
    with guarded():
        return _Dataset(open_file(path, gdal.OF_RASTER, options))


def create_geotiff(
    path: str, placement: Placement, bands: int, dtype: str, nodata: float, options: Mapping[str, str]
) -> _Dataset:
    kind = gdal.GetDataTypeByName("Byte" if dtype == "uint8" else dtype)
    with guarded():
        driver = gdal.GetDriverByName("GTiff")
        file = made(driver.Create(path, placement.cols, placement.rows, bands, kind, _option_list(options)))
        file.SetGeoTransform(placement.transform)
        if placement.crs:
            file.SetProjection(placement.crs.to_wkt())
        for band in range(bands):
            file.GetRasterBand(band + 1).SetNoDataValue(nodata)
    return _Dataset(file)


def copy(source: str, target: str, driver: str, options: Mapping[str, str]) -> None:
    with guarded():
        writer = made(gdal.GetDriverByName(driver))
        made(writer.CreateCopy(target, made(gdal.Open(source)), 0, _option_list(options))).FlushCache()
