"""GeoPackages, shapefiles and workbooks without QGIS, through GDAL's own bindings or else pyogrio."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from ..errors import InputError, OutputError
from ..execution import Job
from ..spatial.crs import parse_crs
from ..wording import listed
from . import spatial_index
from .containers import vector_library
from .features import Features
from .fields import OWN_COLUMNS, free_name, is_key, warn_of_dbf_losses
from .sources import family, split_layer
from .staging import cause
from .tables import no_formula
from .text import decode, read_bytes

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
READ = (".gpkg", ".shp", ".dbf", ".fgb", ".sqlite", ".gml", ".kml", ".tab", ".gdb", ".zip", *WORKBOOKS)
DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".xlsx": "XLSX"}
_DBF_RANGE = 1e-6, 1e22  # of the numbers of which its 15 decimals keep nine digits, and its 24 characters all


@contextmanager
def _reading(path: Path) -> Iterator[str]:
    """GDAL's name for a file."""
    try:
        path.stat()
        yield "/vsizip/" * (path.suffix.lower() == ".zip") + str(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {cause(error)}. Check the path and the format.") from error


def with_layer(given: str, geometry: str, job: Job) -> str:
    """`file|layername=…` for the layer that is named or numbered, or else the first of the first kind in `geometry`."""
    file, layer = split_layer(given)
    if "|subset=" in given:
        raise InputError(f"'{given}' has a filter, which only QGIS applies. Save the filtered layer, and give that.")
    if (path := Path(file)).suffix.lower() not in READ:
        return given
    with _reading(path) as source:
        kinds = vector_library(path).layers(source)
    if layer is None and (number := re.search(r"\|layerid=(\d+)", given)):
        layer = next(iter(list(kinds)[int(number[1]) :]), number[1])
    kinds.pop("layer_styles", None)
    if layer is None:
        matches = ([name for name, kind in kinds.items() if wanted in kind.lower()] for wanted in geometry.split())
        fitting = next(filter(None, matches), list(kinds))
        layer = fitting[0] if fitting else ""
        if len(kinds) > 1:
            say = job.warn if len(fitting) > 1 else job.info
            say(f"{path.name} holds {listed(kinds)}, and '{layer}' is read. '{path.name}|layername=…' picks one.")
    if not (found := [name for name in kinds if name.lower() == layer.lower()]):
        raise InputError(f"{path.name} has no layer '{layer}'. Choose one of: {listed(kinds, 30) or 'none'}.")
    return f"{file}|layername={found[0]}"


def read_gis_file(path: Path, layer: str | None, encoding: str | None, job: Job) -> Features:
    is_raw = _lacks_code_page(path, encoding)
    with _reading(path) as source:
        table, shapes, crs = vector_library(path).read(source, layer, "ISO-8859-1" if is_raw else None, job)
    if is_raw:  # ISO-8859-1 keeps the bytes, which are then decoded as a text table's are
        texts = [name for name, kind in table.dtypes.items() if kind.kind == "O"]
        raw = [*table, *(cell for name in texts for cell in table[name].dropna().unique())]
        read = dict(zip(raw, decode("\x1f".join(raw).encode("latin-1"), path.name, encoding, job).split("\x1f")))
        table = table.assign(**{name: table[name].map(read) for name in texts}).rename(columns=read)
    is_undefined = not crs or '["undefined ' in crs[:40].lower()  # a GeoPackage's word for no CRS
    return Features(table, shapes, None if is_undefined else parse_crs(crs), path.name)


def _lacks_code_page(path: Path, encoding: str | None) -> bool:
    """A shapefile names it in a .cpg, or less surely in byte 29 of its .dbf."""
    dbf, cpg = (
        [file for file in family(path) if file.suffix.lower() == end and file.is_file()] for end in (".dbf", ".cpg")
    )
    return bool(dbf and not cpg and (encoding or not any(read_bytes(dbf[0], 30)[29:])))


def write_gis_file(path: Path, features: Features, job: Job) -> None:
    """A failure is an `OSError`."""
    driver, table = DRIVERS[path.suffix.lower()], features.table.copy()
    key, geometry = OWN_COLUMNS.get(driver, ("", ""))
    taken = {geometry}
    for name in job.checked(list(table)):
        table[name] = column = _storable(table[name])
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
    vector_library(path).write(path, driver, table.rename(columns=no_formula), shapes, kind + " Z" * has_z, wkt, job)
    spatial_index.add(path, driver, job)


def _storable(column: pd.Series) -> pd.Series:
    """Whole numbers, reals or texts."""
    if column.dtype.kind == "f":
        return pd.Series(column.to_numpy(float, na_value=float("nan")), column.index)
    if column.dtype.kind in "bi" or (column.dtype.kind == "u" and not (column > 2**63 - 1).any()):
        return column.astype("Int64" if column.isna().any() else "int64")
    return pd.Series([None if pd.isna(cell) is True else str(cell) for cell in column], column.index, object)


def _check_dbf(name: str, column: pd.Series, job: Job) -> None:
    if len(name.encode()) > 10:
        job.warn(f"A shapefile cuts the name of field '{name}' to 10 letters. A .gpkg keeps it whole.")
    largest = column.abs().max() if column.dtype.kind == "f" else 0
    if 0 < largest < _DBF_RANGE[0] or largest > _DBF_RANGE[1]:
        raise OutputError(f"Field '{name}' reaches {largest:.3g}, which a shapefile's digits cannot hold. Use a .gpkg.")
    warn_of_dbf_losses(name, column.tolist(), job)
