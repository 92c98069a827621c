"""Millions of 3D points: held as one array, and put into a GeoPackage without a call into GDAL for each."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..execution import Job
from . import wkb
from .features import Features

MANY = 200_000  # rows, which take a few seconds and 100 MB as features
_CHUNK = 50_000
_POINT_Z = 1001


class Shapes(Sequence[bytes]):
    """The WKB of (n, 3) points, made when it is asked for. A point with a NaN has none."""

    def __init__(self, xyz: Floats) -> None:
        self.xyz = xyz

    def __len__(self) -> int:
        return len(self.xyz)

    def __getitem__(self, rows: Any) -> Any:
        return wkb.encode(self.xyz[rows]) if isinstance(rows, slice) else wkb.encode(self.xyz[[rows]])[0]

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self), _CHUNK):
            yield from self[start : start + _CHUNK]


@dataclass(frozen=True, eq=False)
class BulkPoints(Features):
    """Features whose `shapes` are `Shapes` or None, and whose columns are floats or texts."""

    @property
    def geometry(self) -> tuple[str, bool]:
        return ("Unknown", False) if self.shapes is None else ("Point", True)


def are_many(layer: Any) -> bool:
    return isinstance(layer, BulkPoints) and len(layer.table) > MANY


def write(path: Path, layer: Any, write_each: Callable[[Any], None], job: Job) -> None:
    """Write a layer with `write_each`. For many points in a GeoPackage, that only makes the empty table."""
    if not (are_many(layer) and path.suffix.lower() == ".gpkg"):
        write_each(layer)
        return
    xyz = None if layer.shapes is None else layer.shapes.xyz
    write_each(replace(layer, table=layer.table.iloc[:0], shapes=None if xyz is None else Shapes(xyz[:0])))
    try:
        with closing(sqlite3.connect(path)) as connection:
            _fill(connection, layer, xyz, job)
    except Exception as error:
        if isinstance(error, sqlite3.Error) or isinstance(error.__cause__, sqlite3.Error):  # pandas may wrap it
            raise OSError(str(error.__cause__ or error)) from error
        raise


def _fill(connection: sqlite3.Connection, layer: Features, xyz: Floats | None, job: Job) -> None:
    # The file is in a hidden folder until it is whole, so it needs no journal.
    connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")
    (name,) = connection.execute("SELECT table_name FROM gpkg_contents").fetchone()
    columns = connection.execute("SELECT name, pk FROM pragma_table_info(?)", (name,)).fetchall()
    fields = [column for column, is_key in columns if not is_key][-len(layer.fields) :]  # as GDAL has named them
    # Filling a spatial index would take longer than all the rest.
    for kind, item in connection.execute(
        "SELECT type, name FROM sqlite_master WHERE name LIKE 'rtree%' AND (type = 'trigger' OR sql LIKE '%VIRTUAL%')"
    ).fetchall():
        connection.execute('DROP {} "{}"'.format(kind, item.replace('"', '""')))
        connection.execute("DELETE FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index'")
    if xyz is not None:
        geometry, srs = connection.execute("SELECT column_name, srs_id FROM gpkg_geometry_columns").fetchone()
        if np.isfinite(xyz[:, 0]).any():
            bounds = [float(extreme(xyz[:, axis])) for extreme in (np.nanmin, np.nanmax) for axis in (0, 1)]
            connection.execute("UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?", bounds)
        job.info("A layer this large gets no spatial index. 'Create spatial index' in QGIS adds one.")
    for start in range(0, len(layer.table), _CHUNK):
        rows = layer.table.iloc[start : start + _CHUNK].copy()
        rows.columns = fields
        if xyz is not None:
            rows[geometry] = _blobs(xyz[start : start + _CHUNK], srs)
        rows.to_sql(name, connection, if_exists="append", index=False)
        job.progress(start / len(layer.table))


def _blobs(xyz: Floats, srs: int) -> Any:
    """A GeoPackage's geometry is "GP", a version, flags (little-endian, no envelope), the CRS's id, and ISO WKB."""
    head = struct.pack("<2sBBiBI", b"GP", 0, 1, srs, 1, _POINT_Z)
    records = np.hstack([np.tile(list(head), (len(xyz), 1)).astype(np.uint8), xyz.astype("<f8").view(np.uint8)])
    blobs = np.array(records.view(f"V{records.shape[1]}").ravel().tolist(), dtype=object)
    blobs[~np.isfinite(xyz).all(axis=1)] = None
    return blobs
