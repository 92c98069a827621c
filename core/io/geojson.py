"""Features from and to GeoJSON, for use without QGIS."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely.geometry
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry import GeometryCollection, mapping

from ..errors import InputError
from ..execution import Job
from ..spatial.crs import parse_crs
from .features import Features

_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}


def is_geojson(text: str, source: str) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*("|$)', text)) or source.lower().endswith("json")


def parse_geojson(text: str, source: str, job: Job, default_crs: CRS | None = None) -> Features:
    """Without a `crs` member, coordinates that fit are WGS 84, as GeoJSON says."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno} of {source} is not valid JSON ({error.msg}). Export it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{source} is not valid JSON. Export it again.") from error
    try:
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        shapes = [_shape(feature["geometry"] if feature["type"] == "Feature" else feature) for feature in features]
        table = pd.DataFrame([dict(feature.get("properties") or {}) for feature in features], range(len(features)))
        crs = _stated_crs(document)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, ShapelyError, TypeError, ValueError) as error:
        raise InputError(
            f"{source} is not valid GeoJSON: a type is unknown, or a shape has too few [x, y] pairs. Export it again."
        ) from error
    if crs is None and any(shapes):
        if (np.abs([shape.bounds for shape in shapes if shape]) <= [360, 90, 360, 90]).all():
            crs = CRS.from_epsg(4326)
        elif (crs := default_crs) is None:
            job.warn(f"{source} names no CRS, and is not in degrees. It is taken to be in the working CRS.")
    return Features(table, [shape.wkb if shape else b"" for shape in shapes] if any(shapes) else None, crs, source)


def _shape(geometry: Any) -> Any:
    if geometry is None:
        return None
    if geometry["type"] == "GeometryCollection":
        return GeometryCollection(list(filter(None, map(_shape, geometry["geometries"]))))
    kind = geometry["type"]
    coordinates = _checked(geometry["coordinates"], _DEPTHS[kind], 3 if "Polygon" in kind else 0)
    if "Polygon" in kind:  # Z is kept if every corner has it
        rings = coordinates if kind == "Polygon" else [ring for part in coordinates for ring in part]
        if any(len(corner) < 3 for ring in rings for corner in ring):
            for ring in rings:
                ring[:] = [corner[:2] for corner in ring]
    return shapely.geometry.shape({"type": kind, "coordinates": coordinates}) if coordinates else None


def _checked(items: Any, depth: int, corners: int) -> list[Any]:
    """Nested lists of positions, without empty parts. A ring has at least so many `corners`."""
    if not isinstance(items, list) or (depth == 1 and len(items) < corners):
        raise TypeError
    if depth:
        return list(filter(None, (_checked(item, depth - 1, corners) for item in items)))
    position = [float(value) for value in items[:3] if value is not None and not isinstance(value, bool)]
    if (items or corners) and (len(position) < 2 or not all(abs(value) < 1e12 for value in position)):
        raise ValueError
    return position


def _stated_crs(document: Any) -> CRS | None:
    if not document.get("crs"):
        return None
    stated = document["crs"]["properties"]
    return parse_crs(f"EPSG:{stated['code']}" if "code" in stated else str(stated["name"]))


def write_geojson(layer: Features, path: Path) -> None:
    """The features in their own CRS."""
    table = layer.table.astype(object)
    rows = table.where(table.notna() & ~table.isin([np.inf, -np.inf]), None).to_dict("records")
    features = [
        {"type": "Feature", "properties": row, "geometry": shape and mapping(shape)}
        for row, shape in zip(rows, layer.geometries())
    ]
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if layer.crs:
        code = layer.crs.to_epsg()
        name = f"urn:ogc:def:crs:EPSG::{code}" if code else layer.crs.to_wkt()
        document["crs"] = {"type": "name", "properties": {"name": name}}
    path.write_text(json.dumps({**document, "features": features}, default=str), encoding="utf-8")
