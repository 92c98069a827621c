"""Processing's parameter values, as a `Call` holds them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsWkbTypes

from ..core.errors import InputError
from ..core.execution import Job
from ..core.inputs.tables import PointTable, PolygonTable
from ..core.io.layer_files import Reading, open_layer
from ..core.io.raster_reading import RasterFile
from ..core.tools.base import Parameter
from ..core.wording import listed
from . import compat, layers, sinks
from .definitions import is_own_file

_BARE_EXTENT = re.compile(r"[-+\d.eE\s]+(,[-+\d.eE\s]+){3}(\[\s*\])?")
_UNSET_RANGE = re.compile(r"(none|nan|null|[,;\s])*", re.IGNORECASE)
_GLIMPSE, _SLOW = 2_000, 50_000  # rows


class SourceLayer:
    """A feature source as a `Layer`."""

    def __init__(self, source: Any) -> None:
        self._source, self.name, self.fields = source, source.sourceName(), source.fields().names()
        kind = source.wkbType()
        self.geometry = QgsWkbTypes.displayString(QgsWkbTypes.flatType(kind)), bool(QgsWkbTypes.hasZ(kind))

    @property
    def row_count(self) -> int:
        return int(self._source.featureCount())

    def glimpse(self, job: Job) -> PointTable | None:
        return layers.read_points(self._source, [], job, self.name, _GLIMPSE) if self.row_count > _SLOW else None

    def find(self, field: str, parameter: str) -> str:
        if (index := self._source.fields().lookupField(field)) < 0:
            raise InputError(
                f"{parameter} is '{field}', but the layer has no such field. It has: {listed(self.fields, 30)}."
            )
        return str(self.fields[index])

    def points(self, fields: Sequence[str], job: Job, what: str, placed: bool = True) -> PointTable:
        return layers.read_points(self._source, fields, job, what)

    def polygons(self, name_field: str | None, job: Job, what: str) -> PolygonTable:
        return layers.read_polygons(self._source, name_field, job, what)

    def extended(self, extra: pd.DataFrame, job: Job) -> sinks.Layer:
        return sinks.extended_layer(self._source, extra, job)


def is_given(value: Any) -> bool:
    return compat.plain_value(value) not in (None, "")


def value_of(item: Parameter, algorithm: Any, parameters: dict[str, Any], context: Any, job: Job) -> Any:
    name, kind, given = item.name, item.kind, parameters.get(item.name, "")

    def get(reader: str, *more: Any) -> Any:
        return getattr(algorithm, f"parameterAs{reader}")(parameters, name, context, *more)

    if kind in ("flag", "choice"):
        return get("Boolean" if kind == "flag" else "Enum")
    if kind == "rasters":
        return _rasters(name, given, get("LayerList") if given else [])
    if not is_given(given):
        return item.default
    if item.takes_files and is_own_file(given):
        return open_layer(given, name, item.geometry, Reading(), job)
    if kind == "layer":
        if (source := get("Source")) is None:
            raise InputError(f"The layer given as {name} cannot be opened. Check its path and its format.")
        return SourceLayer(source)
    if kind == "raster":
        return _raster(name, get("RasterLayer"))
    if kind == "file":
        return Path(get("File"))
    if kind == "crs":
        if not (crs := get("Crs")).isValid() and isinstance(given, str) and given.strip():
            raise InputError(f"{name} is '{given}', which is no known CRS. Give a code such as EPSG:32633.")
        return layers.to_pyproj(crs)
    if kind == "extent":
        box = get("Extent", QgsCoordinateReferenceSystem())
        # For these QGIS would answer with the project's CRS, which the user never said.
        is_bare = type(given) is QgsRectangle or (isinstance(given, str) and _BARE_EXTENT.fullmatch(given.strip()))
        bounds = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        return bounds, None if is_bare else layers.to_pyproj(get("ExtentCrs"))
    is_list = kind in ("numbers", "range") and isinstance(given, (list, tuple, np.ndarray))
    text = "; ".join(map(str, given)) if is_list else get("String") or ""
    if not text.strip() or (kind == "range" and _UNSET_RANGE.fullmatch(text)):
        return item.default
    if kind in ("field", "text", "numbers", "range"):
        return text if kind == "field" else text.strip()
    if not math.isfinite(number := float(get("Double"))):
        raise InputError(f"{name} is {number}. Give a finite number.")
    return round(number) if kind in ("integer", "band") else number


def _rasters(name: str, given: Any, found: list[Any]) -> list[RasterFile] | None:
    """QGIS leaves out what it cannot open, and says nothing."""
    lost = len(given) - len(found) if isinstance(given, (list, tuple)) else bool(given) and not found
    return [_raster(name, layer) for layer in [*[None] * lost, *found]] or None


def _raster(name: str, layer: Any) -> RasterFile:
    if layer is None:
        raise InputError(f"The raster given as {name} cannot be opened. Check its path, or convert it with importgrid.")
    if layer.providerType() != "gdal":
        raise InputError(f"The raster given as {name} is not a file. Save it as a GeoTIFF first.")
    gaps = {
        band: [(gap.min(), gap.max()) for gap in layer.dataProvider().userNoDataValues(band)]
        for band in range(1, layer.bandCount() + 1)
    }
    return RasterFile(layer.source(), layer.name(), layers.to_pyproj(layer.crs()), gaps)
