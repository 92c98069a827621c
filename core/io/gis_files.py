"""GeoPackages, shapefiles and workbooks without QGIS, through GDAL's own bindings or else pyogrio."""

from __future__ import annotations

import importlib
import importlib.util
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, OutputError
from ..execution import Job
from ..spatial.crs import parse_crs
from ..wording import listed
from .features import Features
from .fields import OWN_COLUMNS, free_name, is_key, warn_of_dbf_losses
from .staging import cause
from .tables import no_formula

WORKBOOKS = (".xlsx", ".xls", ".ods")
READ = (".gpkg", ".shp", ".dbf", ".fgb", ".sqlite", ".gml", ".kml", ".tab", ".gdb", *WORKBOOKS)
DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".xlsx": "XLSX"}
_DBF_RANGE = 1e-6, 1e22  # of the numbers of which its 15 decimals keep nine digits, and its 24 characters all


def library(path: Path, error: type[Exception] = InputError) -> Any:
    """Inside QGIS, pyogrio would bring a second GDAL."""
    for package, module in (("osgeo", ".gis_ogr"), ("pyogrio", ".gis_pyogrio")):
        if importlib.util.find_spec(package):
            return importlib.import_module(module, __package__)
    raise error(
        f"{path.name} needs pyogrio or GDAL's Python package, and neither is installed. Run: pip install pyogrio. "
        "CSV and GeoJSON need neither."
    )


def read_gis_file(path: Path, layer: str | None, geometry: str, job: Job) -> Features:
    """The named layer, or else the first of the first kind in `geometry` that the file has."""
    try:
        path.stat()
        kinds = {name: kind.lower() for name, kind in library(path).layers(str(path)).items() if name != "layer_styles"}
        if layer is None:
            matches = ([name for name, kind in kinds.items() if wanted in kind] for wanted in geometry.split())
            fitting = next(filter(None, matches), list(kinds))
            layer = fitting[0] if fitting else ""
            if len(kinds) > 1:
                say = job.warn if len(fitting) > 1 else job.info
                say(f"{path.name} holds {listed(kinds)}, and '{layer}' is read. '{path.name}|layername=…' picks one.")
        if not (found := [name for name in kinds if name.lower() == layer.lower()]):
            raise InputError(f"{path.name} has no layer '{layer}'. Choose one of: {listed(kinds, 30) or 'none'}.")
        table, shapes, crs = library(path).read(str(path), found[0], job)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {cause(error)}. Check the path and the format.") from error
    is_undefined = not crs or '["undefined ' in crs[:40].lower()  # a GeoPackage's word for no CRS
    return Features(table, shapes, None if is_undefined else parse_crs(crs), path.name)


def write_gis_file(path: Path, features: Features, job: Job) -> None:
    """A failure is an `OSError`."""
    driver, table = DRIVERS[path.suffix.lower()], features.table.copy()
    key, geometry = OWN_COLUMNS.get(driver, ("", ""))
    taken = {geometry}
    for name in list(table):
        column = table[name]
        if column.dtype.kind not in "if" or not pd.api.types.is_numeric_dtype(column):
            table[name] = column = _storable(column)
        if driver == "XLSX":
            table[name] = column.map(no_formula)
        elif driver == "ESRI Shapefile":
            _check_dbf(name, column, job)
        elif name.lower() in taken or (name.lower() == key and not is_key(column.tolist())):
            table = table.rename(columns={name: (free := free_name(name, table))})
            job.info(f"The field '{name}' is written as '{free}', since the file has a column of that name.")
        taken.add(name.lower())
    kind, has_z = features.geometry
    # A shapefile without geometry would be just a .dbf.
    shapes = [b""] * len(table) if features.shapes is None and path.suffix.lower() == ".shp" else features.shapes
    wkt = features.crs.to_wkt() if features.crs else None
    library(path).write(path, driver, table.rename(columns=no_formula), shapes, kind + " Z" * has_z, wkt, job)


def _storable(column: pd.Series) -> pd.Series:
    """Whole numbers, reals or texts."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float if column.isna().any() else "int64")
    return pd.Series([None if pd.isna(cell) is True else str(cell) for cell in column], column.index, object)


def _check_dbf(name: str, column: pd.Series, job: Job) -> None:
    if len(name.encode()) > 10:
        job.warn(f"A shapefile cuts the name of field '{name}' to 10 letters. A .gpkg keeps it whole.")
    largest = column.abs().max() if column.dtype.kind == "f" else 0
    if 0 < largest < _DBF_RANGE[0] or largest > _DBF_RANGE[1]:
        raise OutputError(f"Field '{name}' reaches {largest:.3g}, which a shapefile's digits cannot hold. Use a .gpkg.")
    warn_of_dbf_losses(name, column.tolist(), job)
