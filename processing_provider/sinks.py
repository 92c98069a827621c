"""Turning the core's tables into features, and writing them to files."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal
from qgis.core import QgsFeature, QgsFields, QgsVectorFileWriter
from qgis.PyQt import sip

from ..core.errors import OutputError
from ..core.execution import Job
from ..core.io import spatial_index
from ..core.io.features import Features
from ..core.io.fields import (
    OWN_COLUMNS,
    dbf_number,
    free_name,
    is_key,
    making_way,
    warn_of_dbf_losses,
    warn_of_ods_losses,
)
from ..core.io.tables import inert, no_formula
from ..core.wording import listed
from . import compat
from .layers import features, from_wkb, to_qgis


@dataclass(frozen=True)
class Layer:
    """What a sink is given. `rows` yields a geometry, or None, and the attributes of each feature, once."""

    fields: Any
    wkb_type: Any
    crs: Any
    rows: Iterable[tuple[Any, list[Any]]]


def _fields(table: pd.DataFrame, existing: Iterable[Any] = ()) -> Any:
    """A field for each column, after the existing ones."""
    fields = QgsFields()
    for field in existing:
        fields.append(field)
    for name, kind in table.dtypes.items():
        fields.append(compat.new_field(str(name), {"f": float, "i": int, "u": int, "b": int}.get(kind.kind, str)))
    return fields


def _attribute(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return None if value is pd.NA else int(value) if isinstance(value, (bool, np.integer)) else value


def _attributes(table: pd.DataFrame) -> Iterator[list[Any]]:
    for start in range(0, len(table), 10_000):
        columns = [column.tolist() for _, column in table.iloc[start : start + 10_000].items()]
        yield from (list(map(_attribute, row)) for row in zip(*columns))


def new_layer(made: Features, geometry: str) -> Layer:
    """`geometry` is the kind that the output is declared as."""
    kind = {"point": "Point", "line": "LineString", "polygon": "MultiPolygon"}.get(geometry, "NoGeometry")
    shapes = (from_wkb(shape) if shape else None for shape in made.shapes or [b""] * len(made.table))
    wkb_type = getattr(compat.WkbType, kind + "Z" * made.geometry[1])
    return Layer(_fields(made.table), wkb_type, to_qgis(made.crs), zip(shapes, _attributes(made.table)))


def _json(value: Any) -> Any:
    is_nested = isinstance(value, (list, dict))
    return json.dumps(value, ensure_ascii=False, default=compat.plain_value) if is_nested else compat.plain_value(value)


def extended_layer(source: Any, extra: pd.DataFrame, job: Job) -> Layer:
    def rows() -> Iterator[tuple[Any, list[Any]]]:
        ordered = extra.sort_index(kind="stable")
        numbers, added, position = ordered.index.tolist(), _attributes(ordered), 0
        for number, feature in enumerate(features(source, job)):
            first = position
            while position < len(numbers) and numbers[position] == number:
                position += 1
            geometry, attributes = feature.geometry() if feature.hasGeometry() else None, feature.attributes()
            for index in nested:
                attributes[index] = _json(attributes[index])
            parts = feature.geometry().asGeometryCollection() if position - first > 1 else [geometry]
            if position == first:
                yield geometry, attributes + [None] * extra.shape[1]
            elif len(parts) != position - first:
                parts = [geometry] * (position - first)
            for part in parts[: position - first]:
                if position - first > 1 and part is not None:
                    part.convertToMultiType()
                yield part, attributes + next(added)

    renamed, existing = making_way(source.fields().names(), list(extra), job), list(source.fields())
    nested = [index for index, field in enumerate(existing) if field.typeName().lower() in ("json", "jsonb")]
    for index in nested:  # which a sink would refuse
        existing[index] = compat.new_field(existing[index].name(), str)
    for field in existing:
        field.setName(renamed.get(field.name(), field.name()))
    return Layer(_fields(extra, existing), source.wkbType(), source.sourceCrs(), rows())


def fill(sink: Any, layer: Layer, job: Job, as_text: Callable[[Any], Any] | None = None) -> None:
    """Add a layer's rows to a sink. A failure is an `OSError`."""
    for geometry, attributes in job.checked(layer.rows, 2000):
        feature = QgsFeature(layer.fields)
        feature.setAttributes(list(map(as_text, attributes)) if as_text else attributes)
        if geometry is not None:
            feature.setGeometry(geometry)
        if not sink.addFeature(feature):
            raise OSError(sink.lastError() or "a feature was refused")
    if not sink.flushBuffer():
        raise OSError(sink.lastError() or "the features could not be stored")


def driver_for(path: Path) -> str:
    driver = str(QgsVectorFileWriter.driverForExtension(path.suffix))
    if not driver:
        raise OutputError(f"No format is known for {path.name}. Name it .gpkg, .shp, .geojson, .csv or .xlsx.")
    return driver


def _fitted(layer: Layer, driver: str, as_text: Callable[[Any], Any] | None, job: Job) -> Layer:
    """A layer with its fields named and sized so that a format holds them."""
    key, geometry = OWN_COLUMNS.get(driver, ("", ""))
    is_dbf, names = driver in ("ESRI Shapefile", "DBF file"), layer.fields.names()
    is_rounding = is_dbf or driver == "ODS"
    rows = list(job.checked(layer.rows, 2000)) if is_rounding or key in map(str.lower, names) else layer.rows
    fields = QgsFields()
    for index, field in enumerate(layer.fields):
        name, is_real = field.name(), field.type() == compat.new_field("", float).type()
        job.check()
        values = [compat.plain_value(row[index]) for _, row in rows] if is_rounding or name.lower() == key else []
        is_repeat = name.lower() in map(str.lower, fields.names())
        is_kept_column = name.lower() == geometry and layer.wkb_type != compat.WkbType.NoGeometry
        is_false_key = name.lower() == key and not (field.isNumeric() and not is_real and is_key(values))
        if key and (is_repeat or is_kept_column or is_false_key):
            field.setName(free_name(name, [*names, *fields.names()]))
            job.info(f"The field '{name}' is written as '{field.name()}', since the file has a column of that name.")
        elif as_text:
            field.setName(as_text(name))
        if is_dbf and is_real:
            width, decimals = dbf_number(name, values, job)
            field.setLength(width)
            field.setPrecision(decimals)
        elif is_real and driver == "ODS":
            warn_of_ods_losses(name, values, job)
        elif is_dbf:
            warn_of_dbf_losses(name, values, job)
        fields.append(field)
    if is_dbf and (long := [name for name in names if len(name.encode()) > 10]):
        job.warn(f"A shapefile cuts field names to 10 letters: {listed(long)}. A .gpkg keeps them whole.")
    return replace(layer, fields=fields, rows=rows)


def write_file(path: Path, layer: Layer, transform_context: Any, job: Job) -> None:
    """Write a layer in the format that the path's extension names."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver_for(path)
    options.layerName = path.stem if options.driverName == "GPKG" else ""  # QGIS would stop at the first dot
    options.fileEncoding = "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    own = spatial_index.layer_options(options.driverName)
    usual = (
        text for text in QgsVectorFileWriter.defaultLayerOptions(options.driverName) if text.split("=")[0] not in own
    )
    options.layerOptions = [*usual, *map("=".join, own.items())]
    as_text = {"CSV": inert, "XLSX": no_formula, "ODS": no_formula}.get(options.driverName)
    layer = _fitted(layer, options.driverName, as_text, job)
    fields, kind = layer.fields, layer.wkb_type
    if options.driverName == "CSV" and kind != compat.WkbType.NoGeometry:
        options.layerOptions = [*options.layerOptions, "GEOMETRY=AS_WKT"]
    if path.suffix.lower() == ".shp" and kind == compat.WkbType.NoGeometry:
        kind = compat.WkbType.Point  # or only a .dbf is written, and the path names nothing
    if path.suffix.lower() == ".dbf":  # the other way about: QGIS would write a.dbf.shp
        path, kind = path.with_suffix(".shp") if options.driverName != "DBF file" else path, compat.WkbType.NoGeometry
    writer = QgsVectorFileWriter.create(str(path), fields, kind, layer.crs, transform_context, options)
    failures: list[str] = []
    try:
        if writer.hasError():
            raise OSError(writer.errorMessage())
        fill(writer, layer, job, as_text)
    finally:
        # Deleting the writer commits and closes the file, and QGIS passes on no failure of that.
        gdal.PushErrorHandler(lambda level, code, text: failures.extend([text] * (level >= gdal.CE_Failure)))
        sip.delete(writer)  # whatever holds it still, as a traceback or a debugger does
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])
    spatial_index.add(path, options.driverName, job)
