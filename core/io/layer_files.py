"""Opening a file or a Python object as a layer, and saving one, without QGIS."""

from __future__ import annotations

import re
from collections.abc import Sized
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pyproj import CRS
from shapely import wkb, wkt
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from .. import limits
from ..errors import InputError, OutputError
from ..execution import Job
from ..spatial.crs import parse_crs
from . import bulk_points, gis_files
from .containers import vector_library
from .delimited import parse_points
from .features import Features
from .geojson import is_geojson, parse_geojson, write_geojson
from .las.reading import is_las, parse_las
from .rows import Rows
from .sources import split_layer
from .tables import write_csv
from .text import read_text
from .vertices import parse_vertices

_GEOJSON = (".geojson", ".json")


@dataclass(frozen=True)
class Reading:
    """What a file may not say of itself. `name_field` is the column that tells a list's polygons apart."""

    crs: CRS | None = None
    x_field: str | None = None
    y_field: str | None = None
    encoding: str | None = None
    name_field: str | None = None


def open_layer(given: Any, name: str, geometry: str, how: Reading, job: Job) -> Features:
    """What `gis_files.with_layer` gives, a DataFrame, a GeoDataFrame or shapely geometries, as the parameter `name`."""
    found = _open_file(given, geometry, how, job) if isinstance(given, str) else _from_objects(given, name)
    table, shapes, axes = found.table, None, (how.x_field, how.y_field)
    has_axes = {axis and axis.casefold() for axis in axes} <= {field.casefold() for field in found.fields}
    if found.shapes is not None:
        if name == "INPUT" and has_axes:  # such as the bottom hole's, of a layer of well heads
            return Rows(table, None, how.crs or found.crs, found.name, None, axes)
        if name == "INPUT" and any(axes):
            job.warn(f"X_FIELD and Y_FIELD are not both columns of {found.name}, so its geometry is used.")
        return replace(found, crs=found.crs or how.crs)
    if name != "INPUT" and not has_axes:  # they may be meant for the wells alone
        axes = None, None
    if "WKT" in table and not any(axes):
        table, shapes = table.drop(columns="WKT"), _as_wkb(table["WKT"], found.name)
    return Rows(table, shapes, found.crs or how.crs, found.name, getattr(found, "text", None), axes)


def _open_file(given: str, geometry: str, how: Reading, job: Job) -> Features:
    file, layer = split_layer(given)
    path = Path(file)
    if path.suffix.lower() in gis_files.READ:
        found = gis_files.read_gis_file(path, layer, how.encoding, job)
        if path.suffix.lower() not in gis_files.WORKBOOKS:
            return found
        # As text, a sheet may have titles, units and totals. GDAL numbers the columns where it sees no header.
        is_named = not all(re.fullmatch(r"Field\d+", field) for field in found.fields)
        header = [re.sub(r"^Field\d+$", "", field) for field in found.fields] if is_named else False
        text = found.table.to_csv(sep="\t", index=False, header=header, float_format="%.15g").replace("\r\n", "\n")
    else:
        is_table = geometry != "polygon" and path.suffix.lower() not in _GEOJSON
        text = read_text(path, job, how.encoding if is_table else None, limits.MAX_TABLE_BYTES)
    if is_geojson(text, path.name):
        return parse_geojson(text, path.name, job, how.crs)
    if is_las(text):
        return Rows(parse_las(text, path.name, job).table(), name=path.name)
    if not set(geometry.split()) <= {"line", "polygon"} or re.match(r'(.*[,;\t])?"?WKT"?[,;\t\n]', text):
        table = parse_points(text, path.name, job)
        return Rows(table.cells, name=path.name, text=table)
    vertices = parse_vertices(text, path.name, job, how.crs, how.name_field)
    if "line" in geometry:
        return vertices.drawn(None, job)
    areas = vertices.polygons(how.crs, job)
    names = pd.DataFrame({how.name_field or "name": areas.names})
    return Features(names, [shape.wkb for shape in areas.shapes], None, path.name)


def _from_objects(given: Any, name: str) -> Features:
    if isinstance(given, pd.DataFrame):
        shapes = getattr(given, "geometry", None)
        table = pd.DataFrame(given).drop(columns=[] if shapes is None else [shapes.name])
    else:
        shapes = given if isinstance(given, Sized) and not isinstance(given, BaseGeometry) else [given]
        table = pd.DataFrame(index=given.index if isinstance(given, pd.Series) else range(len(shapes)))
    # A name over its unit becomes "top, m", as in a file. A named index serves as columns.
    table.columns = [", ".join(filter(None, map(str, key))) if isinstance(key, tuple) else str(key) for key in table]
    levels = {str(key): table.index.get_level_values(key) for key in table.index.names if key is not None}
    if table.columns.has_duplicates:
        raise InputError(f"Two columns of {name} have one name. Rename one of them.")
    table = table.assign(**{key: values for key, values in levels.items() if key not in table})
    crs = getattr(getattr(shapes, "array", shapes), "crs", None) or getattr(given, "attrs", {}).get("crs")
    return Features(table, None if shapes is None else _as_wkb(shapes, name), parse_crs(crs), name)


def _as_wkb(shapes: Any, name: str) -> list[bytes]:
    readers: dict[type, Any] = {str: wkt.loads, bytes: wkb.loads}
    try:
        found = [readers[type(shape)](shape) if type(shape) in readers and shape else shape for shape in shapes]
        return [b"" if pd.isna(shape) is True or not shape else shape.wkb for shape in found]
    except (AttributeError, ValueError, ShapelyError) as error:
        raise InputError(
            f"{name} is no layer. Give a path, shapely geometries, or a DataFrame in which a column 'geometry' or "
            "'WKT' holds only geometries."
        ) from error


def check_format(name: str, path: Path) -> None:
    if path.suffix.lower() in gis_files.DRIVERS:
        vector_library(path, OutputError)
    elif path.suffix.lower() not in (".csv", *_GEOJSON):
        raise OutputError(f"{name} cannot be written as '{path.name}'. Name it .csv, .geojson, .gpkg, .shp or .xlsx.")


def save_layer(path: Path, features: Features, job: Job) -> None:
    """In the format that the extension names. A table holds the geometry in a column WKT."""
    suffix = path.suffix.lower()
    if suffix in (".csv", ".xlsx") and features.shapes is not None:
        texts = [shape and shape.wkt for shape in features.geometries()]
        features = Features(
            features.table.assign(WKT=texts)[["WKT", *(name for name in features.fields if name != "WKT")]]
        )
    if suffix == ".csv":
        write_csv(features.table, path)
    elif suffix in _GEOJSON:
        write_geojson(features, path)
    else:
        bulk_points.write(path, features, lambda rows: gis_files.write_gis_file(path, rows, job), job)
