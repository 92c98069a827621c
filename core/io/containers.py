"""Files of several layers: what they hold, and putting one layer into a GeoPackage. Failures are `OSError`s."""

from __future__ import annotations

import importlib
import importlib.util
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..execution import Job
from ..spatial.grid import Window
from .raster_backend import backend
from .raster_reading import opened

_WAIT_SECONDS = 5.0  # for another program's lock
_CHUNK = 5_000  # features between checks
_HOUSEKEEPING = re.compile(  # the tables of SQLite, GeoPackage and SpatiaLite themselves
    r"sqlite_|gpkg_|rtree_|idx_|(views_|virts_)?geometry_columns|geom_cols_ref_sys|spatial_ref_sys|spatialite_history"
    r"|sql_statements_log|vector_layers|data_licenses|(spatialindex|elementarygeometries|knn2?)$"
)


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


def vector_library(path: Path, error: type[Exception] = InputError) -> Any:
    """GDAL's own bindings, or else pyogrio, which inside QGIS would bring a second GDAL."""
    for package, module in (("osgeo", ".gis_ogr"), ("pyogrio", ".gis_pyogrio")):
        if importlib.util.find_spec(package):
            return importlib.import_module(module, __package__)
    raise error(
        f"{path.name} needs pyogrio or GDAL's Python package, and neither is installed. Run: pip install pyogrio. "
        "CSV and GeoJSON need neither."
    )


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


def own_tables(path: Path) -> list[str]:
    """The tables of an SQLite file that hold data. GDAL does not list them all."""
    return [key for key in tables(path) if not _HOUSEKEEPING.match(key)]


def require_unlocked(path: Path) -> None:
    with _connection(path) as connection:
        connection.execute("BEGIN IMMEDIATE")


def describe(path: Path, description: str) -> None:
    """Give the layer of a new GeoPackage its description."""
    with _connection(path) as connection:
        connection.execute("UPDATE gpkg_contents SET description = ?", (description,))


@contextmanager
def _opened(path: str | Path, *flags: str) -> Iterator[Any]:
    with osgeo().guarded():
        file = osgeo().open_file(str(path), sum(getattr(osgeo().gdal, f"OF_{flag}") for flag in flags))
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

        with backend().guarded(), rasterio.open(path) as file:  # type: ignore[attr-defined]
            return list(file.files)
    return []


def layers_of(path: Path) -> list[str]:
    """The layers, sheets or variables of a file in GDAL's order, or none if it cannot open it."""
    with suppress(OSError):
        if path.suffix.lower() != ".nc":
            return list(vector_library(path, OSError).layers(str(path)))
        if osgeo():
            with _opened(path, "RASTER") as file:
                return [text.rsplit(":", 1)[-1] for text, _ in file.GetSubDatasets()]
        import rasterio

        with backend().guarded(), rasterio.open(path) as file:  # type: ignore[attr-defined]
            return [text.rsplit(":", 1)[-1] for text in file.subdatasets]
    return []


def add_layer(staged: Path, package: Path, name: str) -> None:
    """Copy the layer of one GeoPackage into another, in place, since QGIS may have that open."""
    new, old = tables(staged).get(name.lower()), tables(package).get(name.lower())
    if new is None:
        raise OSError("a GeoPackage holds layers, and this output is none")
    if new.is_raster or (old and old.is_raster):
        _reserve(package, staged.stat().st_size)
        _drop(package, name)
    if not new.is_raster:
        _add_features(staged, package, name, new.description)
        return
    # QGIS 3.44 caches one raster's tags and statistics here, and GDAL would give them to the new raster.
    cache, aside = package.with_name(f"{package.name}.aux.xml"), staged.parent.with_name("aside.xml")
    if is_cached := cache.is_file():
        cache.replace(aside)
    try:
        _add_raster(staged, package, name, new.description)
    finally:
        if is_cached and not old:
            aside.replace(cache)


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


class Addition:
    """Layers of features, copied into a GeoPackage in one transaction. It is as it was unless they are committed."""

    def __init__(self, package: Path) -> None:
        with osgeo().guarded():
            self._target = osgeo().open_file(str(package), osgeo().gdal.OF_UPDATE | osgeo().gdal.OF_VECTOR)
            self._target.StartTransaction()
        self._is_committed = False

    def copy(self, staged: Path, name: str, job: Job) -> None:
        description = tables(staged)[name.lower()].description
        with _opened(staged, "VECTOR") as source:
            layer = source.GetLayer(0)
            options = ["OVERWRITE=YES", f"FID={layer.GetFIDColumn()}", f"DESCRIPTION={description}"]
            options += [f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}"]
            copy = self._target.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options)
            _require_done(copy is None or any(map(copy.CreateField, layer.schema)))
            for number, feature in enumerate(layer):
                if not number % _CHUNK:  # GDAL would else leave the whole spatial index to the end
                    _require_done(copy.SyncToDisk())
                    job.check()
                _require_done(copy.CreateFeature(feature))
            _require_done(copy.SyncToDisk())
            osgeo().gdal.ErrorReset()  # an older GDAL fails to drop a newer one's triggers, which go with their table

    def commit(self) -> None:
        with osgeo().guarded():
            _require_done(self._target.CommitTransaction())
            self._is_committed = True

    def close(self) -> None:
        with suppress(OSError), osgeo().guarded():
            target, self._target = self._target, None
            try:
                if not self._is_committed:
                    target.RollbackTransaction()
            finally:
                del target


def _require_done(code: int) -> None:
    """Each call of GDAL's answers with a code, which is 0 for success."""
    if code:
        raise OSError(osgeo().gdal.GetLastErrorMsg() or "some of its features were refused")


def _add_features(staged: Path, package: Path, name: str, description: str) -> None:
    if not osgeo():
        _append_by_pyogrio(staged, package, name, description)
        return
    with closing(Addition(package)) as addition:
        addition.copy(staged, name, Job())
        addition.commit()


def _append_by_pyogrio(staged: Path, package: Path, name: str, description: str) -> None:
    try:
        from pyogrio.raw import open_arrow, write_arrow

        with open_arrow(staged, return_fids=True) as (meta, rows):
            shape = {key: meta[key] or None for key in ("geometry_name", "geometry_type", "crs")}
            options = {"FID": meta["fid_column"], "DESCRIPTION": description}
            # Unless it appends, pyogrio deletes a file that it cannot open.
            write_arrow(rows, package, name, "GPKG", append=True, layer_options=options, **shape)
    except (ImportError, RuntimeError) as error:
        raise OSError(str(error)) from error


def _add_raster(staged: Path, package: Path, name: str, description: str) -> None:
    options = {"APPEND_SUBDATASET": "YES", "RASTER_TABLE": name, "RASTER_DESCRIPTION": description}
    try:
        (osgeo() or backend()).copy(str(staged), str(package), "GPKG", options)
        stored = tables(package).get(name.lower(), Table(name)).name  # rasterio may write it in capitals
        # A driver may lose tiles on a full disk, and say nothing.
        with opened(staged) as source, opened(f"GPKG:{package}:{stored}") as copy:
            rows, cols = source.info.placement.rows, source.info.placement.cols
            strips = (Window(row, 0, min(256, rows - row), cols) for row in range(0, rows, 256))
            is_whole = all(np.array_equal(source.read(1, at), copy.read(1, at), equal_nan=True) for at in strips)
        if not is_whole:
            raise OSError("some of its cells were lost")
    except (OSError, InputError) as error:
        with suppress(OSError):
            _drop(package, name)
        raise OSError(str(error)) from error
