"""The small raster interface that rasterio and GDAL both implement, and the choice between them."""

from __future__ import annotations

import importlib
import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, cast

from ..arrays import Floats
from ..requirements import is_recent
from ..spatial.grid import Window
from ..spatial.raster import Placement


class Coding(NamedTuple):
    """How a band stores its values."""

    name: str
    scale: float
    offset: float
    nodata: float | None
    is_alpha: bool


@dataclass(frozen=True)
class RasterInfo:
    placement: Placement
    codings: list[Coding]
    tags: dict[str, str]
    driver: str

    @property
    def alpha(self) -> int | None:
        """The band that says which cells of the others are blank."""
        return next((band for band, coding in enumerate(self.codings[1:], 2) if coding.is_alpha), None)

    @property
    def band_names(self) -> list[str]:
        """A name, perhaps empty, for each band but a last one of alpha."""
        return [coding.name for coding in self.codings[: -1 if self.alpha == len(self.codings) else None]]


class Dataset(Protocol):
    """An open raster. Bands count from 1, and every failure is an `OSError`."""

    @property
    def info(self) -> RasterInfo: ...

    def read(self, band: int, window: Window, masked: bool = True) -> Floats:
        """Values as they are stored. If `masked`, they are NaN where GDAL's mask says that there is none."""

    def write(self, values: Floats, first_band: int, window: Window) -> None:
        """Write (bands, rows, cols) values of the raster's own type."""

    def describe(self, tags: Mapping[str, str], bands: Sequence[tuple[str, Mapping[str, str]]]) -> None:
        """Set the raster's tags, and each band's description and tags."""

    def flush(self) -> None:
        """Move written tiles from GDAL's cache, which would grow to 5 % of memory, to the file."""

    def reopen(self) -> None:
        """Close the file, and open it for more writing."""

    def close(self) -> None: ...


class Backend(Protocol):
    def open_dataset(self, path: str, options: Mapping[str, str]) -> Dataset: ...

    def create_geotiff(
        self, path: str, placement: Placement, bands: int, dtype: str, nodata: float, options: Mapping[str, str]
    ) -> Dataset: ...

    def copy(self, source: str, target: str, driver: str, options: Mapping[str, str]) -> None: ...


def _is_installed(name: str) -> Any:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _rasterio_is_usable() -> bool:
    spec = _is_installed("rasterio")
    if spec is None or spec.origin is None:
        return False
    if not _is_installed("osgeo"):
        return True
    # A wheel brings a GDAL and a PROJ of its own. Merely importing it can break the host's, so look first.
    if (Path(spec.origin).parent / "gdal_data").is_dir():
        return False
    try:
        import rasterio
        from osgeo import gdal
    except ImportError as error:
        return "osgeo" in str(error.name) or "_gdal" in str(error)
    return is_recent("rasterio", rasterio.__version__) and rasterio.__gdal_version__ == gdal.__version__


def backend() -> Backend:
    """rasterio, unless it is missing, too old or built on another GDAL than the host's; then `osgeo.gdal`."""
    return cast(
        Backend, importlib.import_module(".raster_rasterio" if _rasterio_is_usable() else ".raster_gdal", __package__)
    )
