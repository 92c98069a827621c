"""Streaming a raster to disk."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import LimitError, OutputError
from ..spatial.grid import BLOCK, Window
from ..spatial.raster import Placement
from .raster_backend import Dataset, backend
from .staging import cannot_write

NODATA = {"float32": float(np.finfo(np.float32).min), "uint8": 255, "int16": -32768, "int32": -2147483648}

_GEOTIFF = ("", "tif", "tiff")
_PREFERRED_DRIVERS = {"asc": "AAIGrid", "gpkg": "GPKG", "grd": "GS7BG", "nc": "netCDF", "img": "HFA"}
_ONE_BAND_DRIVERS = ("AAIGrid", "GPKG", "GS7BG", "XYZ", "ZMap", "SAGA")
_UNFIT_DRIVERS = ("VRT", "PNG", "JPEG", "GIF", "BMP", "PDF", "WEBP", "MBTiles")  # they would not hold the values
_REOPEN_AFTER_BYTES = 32 << 20  # GDAL keeps written tiles in its cache, up to 5 % of memory, until the file closes


def integer_type(codes: Sequence[int]) -> str:
    """The smallest raster type that holds these category codes and its own nodata."""
    low, high = min(codes, default=0), max(codes, default=0)
    return "uint8" if low >= 0 and high < 255 else "int16" if low > -32768 and high <= 32767 else "int32"


def driver_for(path: Path, bands: int = 1) -> str:
    """The GDAL driver that a file's extension asks for."""
    extension = path.suffix.lower().lstrip(".")
    if extension in _GEOTIFF:
        return "GTiff"
    driver = _PREFERRED_DRIVERS.get(extension) or backend().drivers().get(extension)
    if driver is None or driver in _UNFIT_DRIVERS:
        raise OutputError(f"{path.name} cannot hold this raster's values. Name it .tif, or .asc, .gpkg, .img or .nc.")
    if bands > 1 and driver in _ONE_BAND_DRIVERS:
        raise OutputError(f"{path.name} can hold one band, and this raster has {bands}. Name it .tif.")
    return driver


class _Statistics:
    """Running moments of each band, about its first value so that a large mean costs no digits."""

    def __init__(self, bands: int) -> None:
        self._origin = np.full(bands, np.nan)
        self._sums = np.zeros((3, bands))
        self._low, self._high = np.full(bands, np.inf), np.full(bands, -np.inf)

    def add(self, band: int, values: Floats) -> None:
        if not values.size:
            return
        if np.isnan(self._origin[band]):
            self._origin[band] = values.flat[0]
        shifted = values.astype(float) - self._origin[band]
        self._sums[:, band] += values.size, shifted.sum(), np.square(shifted).sum()
        self._low[band], self._high[band] = min(self._low[band], values.min()), max(self._high[band], values.max())

    def tags(self, band: int, cells: int) -> dict[str, str]:
        count, total, squares = self._sums[:, band]
        if not count:
            return {}
        found = {
            "MINIMUM": self._low[band],
            "MAXIMUM": self._high[band],
            "MEAN": self._origin[band] + total / count,
            "STDDEV": np.sqrt(max(squares / count - (total / count) ** 2, 0.0)),
            "VALID_PERCENT": 100 * count / cells,
        }
        return {f"STATISTICS_{name}": repr(float(value)) for name, value in found.items()}


class RasterWriter:
    """A tiled, compressed GeoTIFF, written a window at a time, and converted if the name asks for another format.

    Write each cell of each band once, in windows that are whole blocks or whole bands. `Outputs.raster` makes these.
    """

    def __init__(
        self, path: Path, shown: Path, placement: Placement, bands: Sequence[str], dtype: str, tags: Mapping[str, str]
    ) -> None:
        limits.require_within(len(bands), limits.MAX_BANDS, "bands", "Use fewer realizations, classes or levels.")
        self.tags = dict(tags)
        self._path, self._shown, self._placement, self._bands, self._dtype = path, shown, placement, list(bands), dtype
        self._driver = driver_for(shown, len(bands))
        self._geotiff = path if self._driver == "GTiff" else path.parent.parent / "whole.tif"
        self._statistics = _Statistics(len(bands))
        self._backend = backend()
        self._dataset: Dataset | None = None
        self._unflushed = 0
        self._check_room()
        options = {
            "TILED": "YES",
            "BLOCKXSIZE": str(min(BLOCK, -(-placement.cols // 16) * 16)),
            "BLOCKYSIZE": str(min(BLOCK, -(-placement.rows // 16) * 16)),
            "INTERLEAVE": "BAND",
            "PHOTOMETRIC": "MINISBLACK",
            "COMPRESS": "DEFLATE",
            "ZLEVEL": "1",
            "PREDICTOR": "3" if dtype == "float32" else "1",
            "BIGTIFF": "IF_SAFER",
            "SPARSE_OK": "TRUE",  # only while it is created: every tile is written afterwards
        }
        with self._guarded():
            self._backend.create_geotiff(str(self._geotiff), placement, len(bands), dtype, NODATA[dtype], options)

    def _check_room(self) -> None:
        size = self._placement.rows * self._placement.cols * len(self._bands) * np.dtype(self._dtype).itemsize
        free = shutil.disk_usage(self._path.parent).free
        if size / 2 > free:  # compression seldom halves a map
            raise LimitError(
                f"{self._shown} needs up to {size / 1e6:,.0f} MB, and its disk has {free / 1e6:,.0f} MB free. "
                "Use a larger CELL_SIZE or fewer bands, or write to another disk."
            )

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise cannot_write(self._shown, str(error).replace(str(self._geotiff), self._shown.name)) from error

    def _open(self) -> Dataset:
        if self._dataset is None:
            self._dataset = self._backend.open_dataset(str(self._geotiff), update=True)
        return self._dataset

    def _close(self) -> None:
        dataset, self._dataset, self._unflushed = self._dataset, None, 0
        if dataset is not None:
            dataset.close()

    def write(self, values: Floats, window: Window | None = None, first_band: int = 0) -> None:
        """Write (rows, cols) or (bands, rows, cols) values, with NaN for nodata. Bands count from 0."""
        window = window or Window(0, 0, self._placement.rows, self._placement.cols)
        values = values.reshape(-1, window.rows, window.cols)
        known = np.abs(values) < -NODATA["float32"]
        if (known == np.isnan(values)).any():
            raise OutputError(
                f"Values for {self._shown.name} are too large to store. Rescale the field, or check the model."
            )
        stored = np.where(known, values, NODATA[self._dtype]).astype(self._dtype)
        for band in range(len(stored)):
            self._statistics.add(first_band + band, stored[band][known[band]])
        with self._guarded():
            self._open().write(stored, first_band + 1, window)
            self._unflushed += stored.nbytes
            if self._unflushed > _REOPEN_AFTER_BYTES:
                self._close()

    def finish(self) -> None:
        cells = self._placement.rows * self._placement.cols
        bands = [(name, self._statistics.tags(band, cells)) for band, name in enumerate(self._bands)]
        with self._guarded():
            self._close()
            self._open().describe(self.tags, bands)
            self._close()
            # A write that fails while the file closes raises nothing. The tags went last, so they show one.
            with closing(self._backend.open_dataset(str(self._geotiff))) as written:
                if "KRIGWELL_VERSION" not in written.info.tags:
                    raise OSError("the file was cut short")
            if self._driver != "GTiff":
                self._backend.copy(str(self._geotiff), str(self._path), self._driver, {})

    def abandon(self) -> None:
        with suppress(OSError):
            self._close()
