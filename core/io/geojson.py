"""Polygons from and to GeoJSON, for use without QGIS."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon, mapping

from ..errors import InputError
from ..execution import Job
from ..inputs.labels import label
from ..inputs.tables import PolygonTable
from ..spatial.crs import parse_crs
from .columns import find_column, label_column

POLYGON_NAMES = ("lease", "name", "licence", "license", "block", "polygon", "poly", "part", "ring", "id")
_IS_SINGLE = {"Polygon": True, "MultiPolygon": False}


def parse_geojson(
    text: str, source: str, job: Job, name_field: str | None = None, default_crs: CRS | None = None
) -> PolygonTable:
    """A shape and a name for each feature. Without a `crs` member, coordinates that fit are WGS 84, as GeoJSON says."""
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
        parts = [_polygons(feature["geometry"] if feature["type"] == "Feature" else feature) for feature in features]
        properties = [dict(feature.get("properties") or {}) for feature in features]
        crs = _stated_crs(document)
    except (AttributeError, IndexError, KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"{source} is not GeoJSON with polygons: a type is unknown, or a ring lacks three [x, y] pairs. "
            "Export it again."
        ) from error
    if not any(parts):
        raise InputError(f"{source} holds no polygons. Give a file of polygons, not of points or lines.")
    if crs is None:
        bounds = np.abs([polygon.bounds for polygons in parts for polygon in polygons])
        if (bounds <= [360, 90, 360, 90]).all():
            crs = CRS.from_epsg(4326)
        elif (crs := default_crs) is None:
            job.warn(f"{source} names no CRS, and is not in degrees. It is taken to be in the working CRS.")
    shapes = [None if not p else p[0] if len(p) == 1 else MultiPolygon(p) for p in parts]
    keys = list(dict.fromkeys(key for row in properties for key in row))
    key = find_column(keys, name_field, source) if name_field else label_column(keys, POLYGON_NAMES)
    values = [row.get(key) if key else None for row in properties]
    names = [label(value) or f"feature {place}" for place, value in enumerate(values, 1)]
    return PolygonTable(shapes, names, crs, source, key)


def _polygons(geometry: Any) -> list[Any]:
    if geometry is None:
        return []
    if geometry["type"] == "GeometryCollection":
        return [polygon for member in geometry["geometries"] for polygon in _polygons(member)]
    if geometry["type"] in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        return []
    polygons = []
    for rings in [geometry["coordinates"]] if _IS_SINGLE[geometry["type"]] else geometry["coordinates"]:
        arrays = [np.array([(vertex[0], vertex[1]) for vertex in map(_position, ring)], dtype=float) for ring in rings]
        if any(len(ring) < 3 or not (np.abs(ring) < 1e12).all() for ring in arrays):
            raise ValueError
        polygons += [Polygon(arrays[0], arrays[1:])] if arrays else []
    return polygons


def _position(vertex: Any) -> list[Any]:
    if not isinstance(vertex, list) or any(isinstance(value, (list, dict, bool)) for value in vertex):
        raise TypeError
    return vertex


def _stated_crs(document: Any) -> CRS | None:
    if not document.get("crs"):
        return None
    stated = document["crs"]["properties"]
    return parse_crs(f"EPSG:{stated['code']}" if "code" in stated else str(stated["name"]))


def write_geojson(table: PolygonTable, columns: pd.DataFrame, path: Path) -> None:
    """The polygons in their own CRS, each with its name and its row of `columns`, which is indexed by feature."""
    rows = columns.to_dict("index")
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, **rows.get(place, dict.fromkeys(columns))},
            "geometry": None if shape is None else mapping(shape),
        }
        for place, (name, shape) in enumerate(zip(table.names, table.shapes))
    ]
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if table.crs:
        code = table.crs.to_epsg()
        name = f"urn:ogc:def:crs:EPSG::{code}" if code else table.crs.to_wkt()
        document["crs"] = {"type": "name", "properties": {"name": name}}
    path.write_text(json.dumps({**document, "features": features}), encoding="utf-8")
