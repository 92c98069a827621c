"""Reading QGIS layers into the core's raw tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsGeometry
from shapely import wkb
from shapely.errors import ShapelyError

from ..core.arrays import Floats
from ..core.execution import Job
from ..core.inputs.labels import label, named_field
from ..core.inputs.tables import PointTable, PolygonTable
from ..core.io.wkb import positions
from ..core.spatial.crs import parse_crs
from . import compat

_CHUNK = 50_000  # features that are held as Python's objects
_CURVE_STEP = math.radians(0.25)  # a circle loses 3 millionths of its area


def to_pyproj(crs: Any) -> CRS | None:
    if not crs.isValid():
        return None
    return parse_crs(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.PREFERRED_WKT))


def to_qgis(crs: CRS | None) -> Any:
    return QgsCoordinateReferenceSystem.fromWkt(crs.to_wkt()) if crs else QgsCoordinateReferenceSystem()


def features(source: Any, job: Job, fields: Sequence[int] | None = None) -> Iterator[Any]:
    """Every feature, whether or not its geometry is valid, with only these fields if they are given."""
    request = QgsFeatureRequest()
    if fields is not None:
        request.setSubsetOfAttributes(list(fields))
    return job.checked(source.getFeatures(request, compat.SKIP_VALIDITY_CHECKS), 2000)


def _name_candidate(source: Any, used: Sequence[str]) -> str | None:
    others = [field for field in source.fields() if field.name() not in used]
    texts = [field.name() for field in others if compat.is_text(field)]
    return named_field([field.name() for field in others]) or next(iter(texts), None)


def read_points(source: Any, fields: Sequence[str], job: Job, what: str, most: int | None = None) -> PointTable:
    """The points of a source, or of its first features, with the given fields and the one most likely to name them."""
    names = list(dict.fromkeys(filter(None, [_name_candidate(source, fields), *fields])))
    indices = [source.fields().indexOf(name) for name in names]
    attributes = itemgetter(*indices) if indices else lambda feature: ()
    unread, count = islice(features(source, job, indices), most), 0
    points, owners, drawn, parts = list[Floats](), [], {}, {name: list[Any]() for name in names}
    while count == _CHUNK * len(points):
        # Each call into QGIS costs a microsecond, so a feature is only taken apart here, and decoded in bulk.
        shapes: list[bytes] = []
        cells: list[Any] = []
        keep = cells.append if len(indices) == 1 else cells.extend
        for feature in islice(unread, _CHUNK):
            shapes.append(feature.geometry().asWkb().data())
            keep(attributes(feature))
        if count and not shapes:
            break
        xyz, numbers, others = positions(shapes, lambda data: _to_shapely(from_wkb(data), keep_z=True), job)
        points.append(xyz)
        owners.append(numbers + count)
        drawn.update({number + count: shape for number, shape in others.items()})
        for place, name in enumerate(names):
            parts[name].append(_column(cells[place :: len(names)]))
        count += len(shapes)
    table = pd.DataFrame({name: _joined(parts.pop(name)) for name in job.checked(names)}, pd.RangeIndex(count))
    job.check()
    table = table.iloc[np.concatenate(owners)]
    return PointTable(np.vstack(points), table, to_pyproj(source.sourceCrs()), source=what, shapes=drawn)


def _joined(parts: list[pd.Series]) -> pd.Series:
    """The parts of a column differ in type where only some have NULLs."""
    if len({str(part.dtype) for part in parts}) > 1:
        return pd.concat([part.astype(object) for part in parts], ignore_index=True).infer_objects()
    return pd.concat(parts, ignore_index=True)


def _column(values: list[Any]) -> pd.Series:
    kinds = set(map(type, values))
    if bool in kinds:  # newer QGIS takes a text column of 0 and 1 for Boolean, and those are facies codes
        values = [int(value) if isinstance(value, bool) else value for value in values]
    if kinds == {float}:
        return pd.Series(np.array(values))
    if kinds == {str}:  # a log names its well in every row, and each copy would take 60 bytes
        values = list(map(dict[str, str]().setdefault, values, values))
    return pd.Series(values if kinds == {str} else list(map(compat.plain_value, values)), dtype=object).infer_objects()


def from_wkb(data: bytes) -> Any:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry


def _to_shapely(geometry: Any, keep_z: bool = False) -> Any:
    if geometry.isNull() or geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize(_CURVE_STEP)
    if not keep_z:
        flat.dropZValue()
    flat.dropMValue()
    straight = QgsGeometry(flat)
    try:
        return wkb.loads(bytes(straight.asWkb()))
    except ShapelyError:  # a ring that is open or too short
        repaired = straight.makeValid()
        return None if repaired.isNull() else wkb.loads(bytes(repaired.asWkb()))


def read_polygons(source: Any, name_field: str | None, job: Job, what: str) -> PolygonTable:
    name_field = name_field or _name_candidate(source, [])
    shapes, names = [], []
    for number, feature in enumerate(features(source, job)):
        shapes.append(_to_shapely(feature.geometry()))
        name = label(compat.plain_value(feature.attribute(name_field))) if name_field else ""
        names.append(name or f"feature {number + 1}")
    return PolygonTable(shapes, names, to_pyproj(source.sourceCrs()), what, name_field)
