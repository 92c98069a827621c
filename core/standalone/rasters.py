"""A raster as Python takes and gives it."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, OutputError
from ..io.outputs import Outputs
from ..io.raster_backend import backend
from ..io.raster_reading import opened
from ..spatial.crs import parse_crs
from ..spatial.grid import Window
from ..spatial.raster import Placement


@dataclass(frozen=True, eq=False, repr=False)
class Raster:
    """A map in memory. `values` is (rows, cols), or (bands, rows, cols) for several bands, with NaN for nodata.

    `transform` is GDAL's: (west edge, cell width, 0, north edge, 0, -cell height). An `Affine` is taken too.
    `bands` describes each band, and `tags` record how the map was made.
    """

    values: Any
    transform: Any
    crs: Any = None
    bands: Sequence[str] = ()
    tags: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        try:
            values = np.ma.asarray(self.values)
            values = (values if values.dtype == np.float32 else values.astype(float)).filled(np.nan)
            numbers = self.transform.to_gdal() if hasattr(self.transform, "to_gdal") else self.transform
            _, a, b, _, d, e = transform = tuple(map(float, numbers))
        except (TypeError, ValueError) as error:
            raise InputError("A raster needs an array of numbers, and an Affine or GDAL's six numbers.") from error
        if values.ndim not in (2, 3) or not values.size:
            raise InputError(f"The array has the shape {values.shape}. Give (rows, cols), or (bands, rows, cols).")
        if not (np.isfinite(transform).all() and a * e != b * d) or (a == transform[3] == 0 and e):
            raise InputError("The transform is not in GDAL's order. Give (west, width, 0, north, 0, -height).")
        vars(self).update(values=values, transform=transform, crs=parse_crs(self.crs))

    @classmethod
    def of(cls, given: Any, name: str) -> Raster:
        if isinstance(given, (tuple, list)) and len(given) in (2, 3):
            return cls(*given)
        if not isinstance(given, cls):
            raise InputError(f"{name} is no raster. Give a path, a Raster, or (array, transform).")
        return given

    @classmethod
    def read(cls, path: Path) -> Raster:
        """One of Krigwell's own files."""
        with opened(path) as file:
            info = file.info
            place, names = info.placement, info.band_names
            is_coded = "KRIGWELL_CLASSES" in info.tags  # codes may pass what float32 counts exactly
            values = np.empty((len(names), place.rows, place.cols), float if is_coded else np.float32)
            for band in range(len(names)):
                values[band] = file.read(band + 1, Window(0, 0, place.rows, place.cols))
        return cls(values if len(names) > 1 else values[0], place.transform, place.crs, names, info.tags)

    def _parts(self) -> tuple[Any, Placement, list[str]]:
        values = self.values.reshape(-1, *self.values.shape[-2:])
        names = [*self.bands, *[""] * len(values)][: len(values)]
        return values, Placement(self.transform, values.shape[2], values.shape[1], self.crs), names

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a GeoTIFF."""
        if Path(path).suffix.lower() not in (".tif", ".tiff"):
            raise OutputError(f"{path} would be a GeoTIFF. Name it .tif, or use exportgrid for another format.")
        values, place, names = self._parts()
        with Outputs({"The raster": Path(path).expanduser()}) as outputs, outputs.file("The raster") as staged:
            options = {"COMPRESS": "DEFLATE", "ZLEVEL": "1", "PHOTOMETRIC": "MINISBLACK", "NUM_THREADS": "1"}
            file = backend().create_geotiff(str(staged), place, len(values), values.dtype.name, np.nan, options)
            with closing(file):
                file.write(np.ascontiguousarray(values), 1, Window(0, 0, place.rows, place.cols))
                file.describe(self.tags, [(name, {}) for name in names])

    def plot(self, band: int = 1, ax: Any = None, **style: Any) -> Any:
        """Draw a band, from 1, on matplotlib axes, and return those. `style` goes to `imshow`."""
        from ..reports.maps import draw_raster

        values, place, names = self._parts()
        if not 1 <= band <= len(values):
            raise InputError(f"There is no band {band}. Choose one from 1 to {len(values)}.")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        classes = {int(code): name for code, name in json.loads(self.tags.get("KRIGWELL_CLASSES", "{}")).items()}
        draw_raster(ax, values[band - 1], place, names[band - 1], classes, **style)
        return ax

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.values.astype(dtype or self.values.dtype, copy=bool(copy))

    def __repr__(self) -> str:
        size = " × ".join(map(str, self.values.shape))
        return f"<Raster of {size} cells in {self.crs.name if self.crs else 'no CRS'}>"

    def _repr_png_(self) -> bytes:
        from ..reports.figures import new_figure, png

        return png(self.plot(ax=new_figure(4.6, 3.6).add_subplot()).figure)
