"""What `gis_files` asks of a library, on GDAL's own bindings. Every failure is an `OSError`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from osgeo import gdal, ogr, osr

from ..execution import Job
from . import spatial_index
from .raster_gdal import guarded, made, open_file

_TYPES = {"i": ogr.OFTInteger64, "f": ogr.OFTReal}


def layers(path: str) -> dict[str, str]:
    with guarded():
        file = open_file(path, gdal.OF_VECTOR)
        found = map(file.GetLayer, range(file.GetLayerCount()))
        return {layer.GetName(): ogr.GeometryTypeToName(layer.GetGeomType()) for layer in found}


def _wkb(geometry: Any) -> bytes:
    if geometry is None:
        return b""
    geometry.SetMeasured(False)
    return bytes(
        (geometry.GetLinearGeometry(0.25) if geometry.HasCurveGeometry() else geometry).ExportToWkb(ogr.wkbNDR)
    )


def read(path: str, layer: str, encoding: str | None, job: Job) -> tuple[pd.DataFrame, list[bytes] | None, str | None]:
    rows, shapes = [], []
    with guarded():
        file = open_file(path, gdal.OF_VECTOR, {"ENCODING": encoding} if encoding else None)
        source = made(file.GetLayerByName(layer))
        names, crs = [field.name for field in source.schema], source.GetSpatialRef()
        for feature in source:
            job.check()
            rows.append([feature.GetField(index) for index in range(len(names))])
            shapes.append(_wkb(feature.GetGeometryRef()))
        is_table = source.GetGeomType() == ogr.wkbNone
        whole = [field.name for field in source.schema if field.type in (ogr.OFTInteger, ogr.OFTInteger64)]
        table = pd.DataFrame(rows, columns=names, dtype=object)
        table = table.astype({name: "Int64" for name in whole if table[name].hasnans}).infer_objects()
        return table, None if is_table else shapes, crs and crs.ExportToWkt(["FORMAT=WKT2"])


def write(
    path: Path, driver: str, table: pd.DataFrame, shapes: Sequence[bytes] | None, kind: str, crs: str | None, job: Job
) -> None:
    with guarded():
        code = ogr.wkbNone if shapes is None else getattr(ogr, f"wkb{kind.split()[0]}")
        file = made(ogr.GetDriverByName(driver).CreateDataSource(str(path)))
        options = ["ENCODING=UTF-8"] * (driver == "ESRI Shapefile")
        options += map("=".join, spatial_index.layer_options(driver).items())
        code = ogr.GT_SetZ(code) if kind.endswith(" Z") else code
        layer = made(file.CreateLayer(path.stem, osr.SpatialReference(crs) if crs else None, code, options))
        for name, dtype in table.dtypes.items():
            layer.CreateField(ogr.FieldDefn(name, _TYPES.get(dtype.kind, ogr.OFTString)))
        layer.StartTransaction()
        columns = [column.tolist() for _, column in table.items()]
        try:
            for shape, *row in job.checked(zip(shapes or [b""] * len(table), *columns)):
                feature = ogr.Feature(layer.GetLayerDefn())
                for index, value in enumerate(row):
                    if not pd.isna(value):
                        feature[index] = value
                if shape:
                    feature.SetGeometry(ogr.CreateGeometryFromWkb(shape))
                if layer.CreateFeature(feature):
                    raise OSError(gdal.GetLastErrorMsg() or "a feature was refused")
            layer.CommitTransaction()
        finally:
            del layer, file  # which closes it, or else a traceback would hold it open
