"""The spatial index of a new GeoPackage, packed in steps. GDAL builds its own in one, which no cancel interrupts.

SQLite keeps an R-tree in three plain tables. A node is the tree's depth (in the root, which is node 1), a count, and
for each entry an id and a box of four floats, all big-endian. The entries of a leaf are features, and else nodes.
"""

from __future__ import annotations

import math
import sqlite3
import struct
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints
from ..execution import Job

_CHUNK = 2_000  # rows between checks: so few that they never set off a full garbage collection
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # the least x, the greatest x, and likewise y
_HEAD = 40  # bytes of a geometry, which hold its envelope or else its point
_LITTLE_ENDIAN, _ENVELOPE, _EMPTY = 1, 14, 16  # among its flags
_TREE = "CREATE VIRTUAL TABLE {tree} USING rtree(id, minx, maxx, miny, maxy)"

# What follows is the standard's: https://www.geopackage.org/spec140/#extension_rtree
_EXTENSIONS = (
    "CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, "
    "definition TEXT NOT NULL, scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))"
)
_EXTENSION = "gpkg_rtree_index", "http://www.geopackage.org/spec120/#extension_rtree", "write-only"
_PHRASES = {
    "reshaped": "UPDATE OF {shape} ON {table} WHEN OLD.{key} = NEW.{key}",
    "renumbered": "UPDATE ON {table} WHEN OLD.{key} != NEW.{key}",
    "has": "(NEW.{shape} NOTNULL AND NOT ST_IsEmpty(NEW.{shape}))",
    "had": "(OLD.{shape} NOTNULL AND NOT ST_IsEmpty(OLD.{shape}))",
    "lacks": "(NEW.{shape} ISNULL OR ST_IsEmpty(NEW.{shape}))",
    "lacked": "(OLD.{shape} ISNULL OR ST_IsEmpty(OLD.{shape}))",
    "entry": "(NEW.{key}, ST_MinX(NEW.{shape}), ST_MaxX(NEW.{shape}), ST_MinY(NEW.{shape}), ST_MaxY(NEW.{shape}))",
    "drop": "DELETE FROM {tree} WHERE id = OLD.{key}",
}
_TRIGGERS = {
    "insert": "INSERT ON {table} WHEN {has} BEGIN INSERT OR REPLACE INTO {tree} VALUES {entry}",
    "update2": "{reshaped} AND {lacks} BEGIN {drop}",
    "update4": "{renumbered} AND {lacks} BEGIN DELETE FROM {tree} WHERE id IN (OLD.{key}, NEW.{key})",
    "delete": "DELETE ON {table} WHEN OLD.{shape} NOTNULL BEGIN {drop}",
}
_BEFORE_1_4 = {
    "update1": "{reshaped} AND {has} BEGIN INSERT OR REPLACE INTO {tree} VALUES {entry}",
    "update3": "{renumbered} AND {has} BEGIN {drop}; INSERT OR REPLACE INTO {tree} VALUES {entry}",
}
_SINCE_1_4 = {
    "update5": _BEFORE_1_4["update3"],
    "update6": "{reshaped} AND {has} AND {had} BEGIN UPDATE {tree} SET minx = ST_MinX(NEW.{shape}), "
    "maxx = ST_MaxX(NEW.{shape}), miny = ST_MinY(NEW.{shape}), maxy = ST_MaxY(NEW.{shape}) WHERE id = NEW.{key}",
    "update7": "{reshaped} AND {has} AND {lacked} BEGIN INSERT INTO {tree} VALUES {entry}",
}
_BOXES = "SELECT {key}, substr({shape}, 1, ?) FROM {table} WHERE {shape} NOTNULL"
_NODES, _LEAVES, _PARENTS = (
    "INSERT OR REPLACE INTO {node} VALUES (?, ?)",
    "INSERT INTO {rowid} VALUES (?, ?)",
    "INSERT INTO {parent} VALUES (?, ?)",
)


@cache
def _can_pack() -> bool:
    """Python's SQLite may be built without R-trees, or forbid writing their tables."""
    try:
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.execute(_TREE.format(tree="tree"))
            connection.execute("UPDATE tree_node SET data = data")
    except sqlite3.Error:
        return False
    return True


def layer_options(driver: str) -> dict[str, str]:
    """What GDAL must be told of a layer that `add` will index."""
    return {"SPATIAL_INDEX": "NO"} if driver == "GPKG" and _can_pack() else {}


def add(path: Path, driver: str, job: Job) -> None:
    """Index the layer of a closed file that was written with `layer_options`. A failure is an `OSError`."""
    if not layer_options(driver):
        return
    try:
        with closing(sqlite3.connect(path)) as connection:
            # The file is of no use until it is whole, so it needs no journal.
            connection.execute("PRAGMA journal_mode = OFF")
            for table, shape in connection.execute(
                "SELECT table_name, column_name FROM gpkg_geometry_columns"
            ).fetchall():
                _index(connection, table, shape, job)
            connection.commit()
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _index(connection: sqlite3.Connection, table: str, shape: str, job: Job) -> None:
    tree = f"rtree_{table}_{shape}"
    (key,) = connection.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (table,)).fetchone()
    parts = {part: f"{tree}_{part}" for part in ("node", "rowid", "parent")}
    names = {role: _quoted(name) for role, name in dict(parts, table=table, shape=shape, key=key, tree=tree).items()}
    names |= {role: text.format_map(names) for role, text in _PHRASES.items()}
    connection.execute("BEGIN")
    connection.execute(_EXTENSIONS)
    connection.execute("INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, ?)", (table, shape, *_EXTENSION))
    connection.execute(_TREE.format_map(names))
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    for name, text in (_TRIGGERS | (_SINCE_1_4 if version >= 10400 else _BEFORE_1_4)).items():
        connection.execute(f"CREATE TRIGGER {_quoted(f'{tree}_{name}')} AFTER {text.format_map(names)}; END")
    found, rows = [np.zeros(0, _ENTRY)], connection.execute(_BOXES.format_map(names), (_HEAD,))
    with closing(rows):
        while some := rows.fetchmany(_CHUNK):
            job.check()
            found.append(_entries(*zip(*some)))
    _pack(connection, names, np.concatenate(found).astype(_ENTRY), job)


def _entries(ids: tuple[int, ...], heads: tuple[bytes, ...]) -> np.ndarray:
    """A geometry is "GP", a version, flags, the CRS's id, an envelope and WKB. GDAL gives a point no envelope."""
    data = np.array(heads, f"S{_HEAD}").view(np.uint8).reshape(-1, _HEAD)
    flags = data[:, 3:4]

    def numbers(columns: slice, is_little: np.ndarray) -> Floats:
        raw = data[:, columns].copy()
        return np.where(is_little, raw.view("<f8"), raw.view(">f8"))

    points = numbers(slice(13, 29), data[:, 8:9]).repeat(2, axis=1)
    boxes = np.where(flags & _ENVELOPE, numbers(slice(8, 40), flags & _LITTLE_ENDIAN), points)
    is_kept = (flags[:, 0] & _EMPTY == 0) & ~np.isnan(boxes).any(axis=1)
    boxes, entries = boxes[is_kept], np.zeros(is_kept.sum(), _ENTRY)
    with np.errstate(over="ignore"):
        rounded, outward = boxes.astype(np.float32), np.array([-np.inf, np.inf] * 2, np.float32)
    is_inward = np.where(outward < 0, rounded > boxes, rounded < boxes)
    entries["id"], entries["box"] = np.array(ids)[is_kept], np.where(is_inward, np.nextafter(rounded, outward), rounded)
    return entries


def _tiled(boxes: Floats, per_node: int, job: Job) -> Ints:
    """An order in which each `per_node` boxes in a row lie close together: strips by x, each sorted by y."""
    order = np.argsort(boxes[:, 0] / 2 + boxes[:, 1] / 2)
    per_strip = per_node * math.ceil(math.sqrt(len(boxes) / per_node))
    for start in range(0, len(order), per_strip):
        job.check()
        strip = order[start : start + per_strip]
        strip[:] = strip[np.argsort(boxes[strip, 2] / 2 + boxes[strip, 3] / 2)]
    return order


def _pack(connection: sqlite3.Connection, names: dict[str, str], entries: np.ndarray, job: Job) -> None:
    """Write the nodes of each level, from the leaves up."""
    (size,) = connection.execute("SELECT length(data) FROM {node}".format_map(names)).fetchone()
    per_node, depth, free = (size - 4) // _ENTRY.itemsize, 0, 2
    while len(entries):
        order, starts = _tiled(entries["box"], per_node, job), np.arange(0, len(entries), per_node)
        is_root, above, holders = len(starts) == 1, np.zeros(len(starts), _ENTRY), np.empty(len(order), np.int64)
        above["id"] = 1 if is_root else free + np.arange(len(starts))
        holders[order], packed = above["id"].repeat(per_node)[: len(order)], entries[order]
        for side, extreme in enumerate([np.minimum.reduceat, np.maximum.reduceat] * 2):
            above["box"][:, side] = extreme(packed["box"][:, side].astype(np.float32), starts)
        for number, start in zip(above["id"].tolist(), starts.tolist()):
            if not number % 1000:
                job.check()
            own = packed[start : start + per_node]
            node = struct.pack(">HH", depth * is_root, len(own)) + own.tobytes()
            connection.execute(_NODES.format_map(names), (number, node.ljust(size, b"\0")))
        for start in range(0, len(entries), _CHUNK):
            job.check()
            pairs = zip(entries["id"][start : start + _CHUNK].tolist(), holders[start : start + _CHUNK].tolist())
            connection.executemany((_PARENTS if depth else _LEAVES).format_map(names), pairs)
        entries, depth, free = above[: 0 if is_root else None], depth + 1, free + len(starts)
