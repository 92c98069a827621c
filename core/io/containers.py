"""Files of several layers: what they hold, and putting one layer into a GeoPackage. Failures are `OSError`s."""

from __future__ import annotations

import importlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..spatial.grid import Window
from .raster_backend import backend

_WAIT_SECONDS = 5.0  # for another program's lock


@dataclass(frozen=True)
class Table:
    """`kind` is a GeoPackage's data type, and empty for a table that is no layer of one."""

    name: str = ""
    kind: str = ""
    description: str = ""
    is_view: bool = False

    @property
    def is_raster(self) -> bool:
        return self.kind in ("tiles", "2d-gridded-coverage")


def osgeo() -> Any:
    """The raster interface on GDAL's own bindings, or None where they are not installed."""
    try:
        return importlib.import_module(".raster_gdal", __package__)
    except ImportError:
        return None


@contextmanager
def _connection(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, _WAIT_SECONDS, isolation_level=None)) as connection:
            yield connection
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def tables(path: Path) -> dict[str, Table]:
    """The tables and views of an SQLite file, by their names in lower case. Any other file has none."""
    if not path.is_file():
        return {}
    try:
        with _connection(path) as connection:
            rows = connection.execute("SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')")
            found = {name.lower(): Table(name, is_view=kind == "view") for name, kind in rows}
            if "gpkg_contents" in found:
                for name, kind, text in connection.execute(
                    "SELECT table_name, data_type, description FROM gpkg_contents"
                ):
                    found[name.lower()] = Table(name, kind, text or "", found.get(name.lower(), Table()).is_view)
    except OSError as error:
        if "not a database" in str(error):
            return {}
        raise
    return found


def require_unlocked(path: Path) -> None:
    with _connection(path) as connection:
        connection.execute("BEGIN IMMEDIATE")


def describe(path: Path, description: str) -> None:
    """Give the layer of a new GeoPackage its description."""
    with _connection(path) as connection:
        connection.execute("UPDATE gpkg_contents SET description = ?", (description,))


@contextmanager
def _opened(path: str | Path, *flags: str) -> Iterator[Any]:
    gdal = osgeo().gdal
    with osgeo()._guarded():
        file = gdal.OpenEx(str(path), sum(getattr(gdal, f"OF_{flag}") for flag in flags))
        if file is None:
            raise OSError(gdal.GetLastErrorMsg() or "GDAL cannot open it")
        gdal.ErrorReset()
        try:
            yield file
        finally:
            file.FlushCache()


def files_of(path: str, is_vector: bool) -> list[str]:
    """The files that GDAL reads for a data set, or none if it cannot open it."""
    with suppress(OSError):
        if osgeo():
            with _opened(path, "VECTOR" if is_vector else "RASTER") as file:
                return list(file.GetFileList() or [])
        import rasterio

        with backend()._guarded(), rasterio.open(path) as file:  # type: ignore[attr-defined]
            return list(file.files)
    return []


def layers_of(path: Path) -> list[str]:
    """The layers, sheets or variables of a file in GDAL's order, or none if it cannot open it."""
    with suppress(OSError):
        if osgeo():
            with _opened(path, "RASTER" if path.suffix.lower() == ".nc" else "VECTOR") as file:
                layers = [file.GetLayer(number).GetName() for number in range(file.GetLayerCount())]
                return layers or [text.rsplit(":", 1)[-1] for text, _ in file.GetSubDatasets()]
        import rasterio

        with backend()._guarded(), rasterio.open(path) as file:  # type: ignore[attr-defined]
            return [text.rsplit(":", 1)[-1] for text in file.subdatasets]
    return []


def add_layer(staged: Path, package: Path, name: str) -> None:
    """Copy the layer of one GeoPackage into another, in place, since QGIS may have that open."""
    new, old = tables(staged)[name.lower()], tables(package).get(name.lower())
    if not osgeo() and (old or not new.is_raster):
        raise OSError("changing a GeoPackage needs GDAL's Python package, osgeo")
    if new.is_raster or (old and old.is_raster):
        _reserve(package, staged.stat().st_size)
        _drop(package, name)
    if not new.is_raster:
        _add_features(staged, package, name, new.description)
        return
    options = {"APPEND_SUBDATASET": "YES", "RASTER_TABLE": name, "RASTER_DESCRIPTION": new.description}
    try:
        (osgeo() or backend()).copy(str(staged), str(package), "GPKG", options)
        _require_equal(
            str(staged), f"GPKG:{package}:{tables(package).get(name.lower(), new).name}"
        )  # rasterio uses capitals
    except OSError:
        with suppress(OSError):
            _drop(package, name)
        raise


def _reserve(package: Path, size: int) -> None:
    """Give a GeoPackage free pages. GDAL adds a raster in several steps, so a full disk must show before the first."""
    with _connection(package) as connection:
        connection.execute("BEGIN")
        connection.execute("CREATE TABLE IF NOT EXISTS krigwell_room (filler)")
        connection.executemany("INSERT INTO krigwell_room VALUES (zeroblob(100000))", [()] * (size // 100_000 + 1))
        connection.execute("COMMIT")
        connection.execute("DROP TABLE krigwell_room")


def _drop(package: Path, name: str) -> None:
    if osgeo() and (table := tables(package).get(name.lower())):
        with _opened(package, "UPDATE", "VECTOR") as file:
            file.ExecuteSQL(f"DELLAYER:{table.name}")  # a command of GDAL's own, which takes the rest as a name


def _add_features(staged: Path, package: Path, name: str, description: str) -> None:
    with _opened(staged, "VECTOR") as source, _opened(package, "UPDATE", "VECTOR") as target:
        layer = source.GetLayer(0)
        options = ["OVERWRITE=YES", f"FID={layer.GetFIDColumn()}", f"DESCRIPTION={description}"]
        options += [f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}"]
        target.StartTransaction()
        try:
            copy = target.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options)
            # Each call answers with a code, which is 0 for success.
            is_whole = copy is not None and not any(map(copy.CreateField, layer.schema))
            if not is_whole or any(map(copy.CreateFeature, layer)) or copy.SyncToDisk() or target.CommitTransaction():
                raise OSError(osgeo().gdal.GetLastErrorMsg() or "some of its features were refused")
        except BaseException:
            with suppress(RuntimeError):
                target.RollbackTransaction()
            raise


def _require_equal(first: str, second: str) -> None:
    """A driver may lose tiles on a full disk, and say nothing."""
    with closing(backend().open_dataset(first, {})) as one, closing(backend().open_dataset(second, {})) as other:
        rows, cols = one.info.placement.rows, one.info.placement.cols
        for row in range(0, rows, 256):
            strip = Window(row, 0, min(256, rows - row), cols)
            if not np.array_equal(one.read(1, strip), other.read(1, strip), equal_nan=True):
                raise OSError("some of its cells were lost")
