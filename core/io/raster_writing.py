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
from ..spatial.support import Support
from .raster_backend import backend
from .staging import cannot_write, require_room
from .surfer7 import write_surfer7

NODATA = {"float32": float(np.finfo(np.float32).min), "uint8": 255, "int16": -32768, "int32": -2147483648}

# GDAL has more drivers, but they round the values, compress with loss, or shift the grid by half a cell.
_DRIVERS = {
    **dict.fromkeys(("", "tif", "tiff"), "GTiff"),
    **{"asc": "AAIGrid", "gpkg": "GPKG", "grd": "GS7BG", "nc": "netCDF", "img": "HFA"},
}
_ONE_BAND_DRIVERS = ("AAIGrid", "GPKG", "GS7BG", "netCDF")  # netCDF would make a data set of each band
_FLUSH_AFTER_VALUES = 8 << 20  # more would take so long to compress that a cancel goes unheard
_THREADS_FROM_BYTES = 1 << 19
_PLAIN_FROM_BYTES = 64 << 20  # of realizations: their noise shrinks by a fifth, in nearly twice the time to write


def integer_type(codes: Sequence[int]) -> str:
    """The smallest raster type that holds these category codes and its own nodata."""
    low, high = min(codes, default=0), max(codes, default=0)
    return "uint8" if low >= 0 and high < 255 else "int16" if low > -32768 and high <= 32767 else "int32"


def driver_for(path: Path, bands: int = 1) -> str:
    """The GDAL driver that a file's extension asks for."""
    driver = _DRIVERS.get(path.suffix.lower().lstrip("."))
    if driver is None:
        raise OutputError(
            f"{path.name} cannot hold this raster's values. Name it .tif, or .asc, .gpkg, .grd, .img or .nc. "
            "exportgrid turns a raster into ZMAP+, Irap, GSLIB or XYZ."
        )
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
        shifted = np.subtract(values.ravel(), self._origin[band], dtype=float)
        self._sums[:, band] += values.size, shifted.sum(), np.einsum("i,i", shifted, shifted)
        self._low[band], self._high[band] = min(self._low[band], values.min()), max(self._high[band], values.max())

    def count(self, band: int) -> int:
        return int(self._sums[0, band])

    def range(self, band: int) -> tuple[float, float]:
        return (self._low[band], self._high[band]) if self.count(band) else (0.0, 0.0)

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
    """A tiled GeoTIFF, written a window at a time, and converted if the name asks for another format.

    Write each cell of each band once, in windows that are whole blocks or whole bands. `Outputs.raster` makes these.
    """

    support: Support | None = None  # beyond which cells are nodata

    def __init__(
        self,
        path: Path,
        shown: Path,
        placement: Placement,
        bands: Sequence[str],
        dtype: str,
        tags: Mapping[str, str],
        is_noisy: bool = False,
    ) -> None:
        limits.require_within(len(bands), limits.MAX_BANDS, "bands", "Use fewer realizations, classes or levels.")
        self.tags = dict(tags)
        self._driver = driver_for(shown, len(bands))
        if self._driver == "GPKG" and dtype == "uint8":  # GDAL 3.3 would store bytes as a picture, with no nodata
            dtype = "int16"
        self._path, self._shown, self.placement, self._bands, self._dtype = path, shown, placement, list(bands), dtype
        if self._driver == "GPKG" and dtype == "int32":
            raise OutputError(f"{shown.name} cannot hold codes beyond ±32,767. Name it .tif.")
        if self._driver == "GS7BG" and min(placement.rows, placement.cols) < 2:
            raise OutputError(f"{shown.name} needs two rows and two columns to state where it lies. Name it .tif.")
        self.geotiff = path if self._driver == "GTiff" else path.parent.parent / "whole.tif"
        self._statistics = _Statistics(len(bands))
        self._backend = backend()
        self._unflushed = 0
        size = placement.rows * placement.cols * len(bands) * np.dtype(dtype).itemsize
        is_plain = is_noisy and dtype == "float32" and size > _PLAIN_FROM_BYTES
        self._check_room(size, 1.0 if is_plain else 0.5)  # compression seldom halves a map
        packing = {"COMPRESS": "DEFLATE", "ZLEVEL": "1", "PREDICTOR": "3" if dtype == "float32" else "1"}
        options = {
            "TILED": "YES",
            "BLOCKXSIZE": str(min(BLOCK, -(-placement.cols // 16) * 16)),
            "BLOCKYSIZE": str(min(BLOCK, -(-placement.rows // 16) * 16)),
            "INTERLEAVE": "BAND",
            "PHOTOMETRIC": "MINISBLACK",
            **({"SPARSE_OK": "TRUE"} if is_plain else packing),
            "BIGTIFF": "IF_SAFER",
            "NUM_THREADS": "4" if size > _THREADS_FROM_BYTES else "1",
        }
        with self._guarded():
            self._dataset = self._backend.create_geotiff(
                str(self.geotiff), placement, len(bands), dtype, NODATA[dtype], options
            )
            # Unless it is sparse, a new file has every missing tile filled as it closes, for a flush or after a cancel.
            # Once it is reopened it stores each tile that it is given, blank ones too, which other readers need.
            if is_plain:
                self._dataset.reopen()

    def _check_room(self, size: int, least_share: float) -> None:
        free = shutil.disk_usage(self._path.parent).free
        if size * least_share > free:
            raise LimitError(
                f"{self._shown} needs up to {size / 1e6:,.0f} MB, and its disk has {free / 1e6:,.0f} MB free. "
                "Use a larger CELL_SIZE or fewer bands, or write to another disk."
            )

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise cannot_write(self._shown, str(error).replace(str(self.geotiff), self._shown.name)) from error

    def write(self, values: Floats, window: Window | None = None, first_band: int = 0) -> None:
        """Write (rows, cols) or (bands, rows, cols) values, with NaN for nodata. Bands count from 0."""
        window = window or Window(0, 0, self.placement.rows, self.placement.cols)
        values = values.reshape(-1, window.rows, window.cols)
        if self.support:
            values = self.support.blanked(values, window, first_band, len(self._bands))
        known = np.abs(values) < -NODATA["float32"]
        is_full = known.all()
        if not is_full and (known == np.isnan(values)).any():
            raise OutputError(
                f"Values for {self._shown.name} are too large to store. Rescale the field, or check the model."
            )
        stored = (values if is_full else np.where(known, values, NODATA[self._dtype])).astype(self._dtype, order="C")
        for band, layer in enumerate(stored):
            self._statistics.add(first_band + band, layer if is_full else layer[known[band]])
        with self._guarded():
            self._dataset.write(stored, first_band + 1, window)
            self._unflushed += stored.size
            if self._unflushed > _FLUSH_AFTER_VALUES:
                self._dataset.flush()
                self._unflushed = 0

    def finish(self) -> None:
        cells = self.placement.rows * self.placement.cols
        bands = [(name, self._statistics.tags(band, cells)) for band, name in enumerate(self._bands)]
        with self._guarded():
            self._dataset.describe(self.tags, bands)
            self._dataset.close()
            require_room(self.geotiff)
            if self._driver != "GTiff":
                self._convert()

    def _convert(self) -> None:
        """Copy the GeoTIFF to its format, and read that back, since a driver may lose tiles on a full disk."""
        if self._driver == "GS7BG":
            with closing(self._backend.open_dataset(str(self.geotiff), {})) as whole:
                write_surfer7(whole, self._path, *self._statistics.range(0))
        else:
            self._backend.copy(str(self.geotiff), str(self._path), self._driver, {})
        rows, cols = self.placement.rows, self.placement.cols
        step = max(1, 1_000_000 // cols)
        with closing(self._backend.open_dataset(str(self._path), {})) as copy:
            for band in range(len(self._bands)):
                strips = (
                    copy.read(band + 1, Window(row, 0, min(step, rows - row), cols)) for row in range(0, rows, step)
                )
                if sum(np.count_nonzero(~np.isnan(strip)) for strip in strips) != self._statistics.count(band):
                    raise OSError("some of its cells were lost")

    def abandon(self) -> None:
        with suppress(OSError):
            self._dataset.close()
