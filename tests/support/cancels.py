"""Cancelling a run at a chosen check, and what its folder then holds."""

import sqlite3
from contextlib import closing

import psutil


class Countdown:
    """An `is_cancelled` that says yes from its check number `at` on, and counts them."""

    def __init__(self, at=float("inf")):
        self.at, self.asked = at, 0

    def __call__(self):
        self.asked += 1
        return self.asked > self.at


def some_of(count):
    """Numbers of checks: a spread, and more of the last, which come while outputs are written."""
    return sorted({*range(0, count, count // 6 + 1), *range(max(count - 16, 0), count, 3), count - 1})


def state_of(folder):
    """Every table of each GeoPackage in a folder. Anything else there, or a file that is still open, fails."""
    assert not [file for file in psutil.Process().open_files() if str(folder) in file.path]
    found = {}
    for path in folder.iterdir():
        assert path.suffix == ".gpkg"
        with closing(sqlite3.connect(path)) as file:
            assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            found[path.name] = list(file.iterdump())
    return found


def indexed_rows(path):
    """The rows of each layer of features, all of which a sound spatial index must hold."""
    found = {}
    with closing(sqlite3.connect(path)) as file:
        for (name,) in file.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall():
            assert file.execute("SELECT rtreecheck(?)", (f"rtree_{name}_geom",)).fetchall() == [("ok",)]
            counts = [
                file.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in (name, f"rtree_{name}_geom")
            ]
            (stated,) = file.execute(
                "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = ?", (name,)
            ).fetchone()
            assert counts[0] == counts[1] and stated in (None, counts[0])
            found[name] = counts[0]
    return found
