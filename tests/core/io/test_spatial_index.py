"""A GeoPackage's spatial index is as good as GDAL's own, on whichever of GDAL's bindings and pyogrio is installed."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import LineString, Point, box

from krigwell.core.execution import Job
from krigwell.core.io import spatial_index
from krigwell.core.io.features import Features
from krigwell.core.io.layer_files import save_layer
from krigwell.core.io.wkb import encode


def query(path, text, *values):
    with closing(sqlite3.connect(path)) as file:
        return file.execute(text, values).fetchall()


def save(path, shapes, job=None, **columns):
    path.parent.mkdir(exist_ok=True)
    save_layer(path, Features(pd.DataFrame({"row": range(len(shapes)), **columns}), shapes), job or Job())
    return path


def by_gdal(path, shapes, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(spatial_index, "_can_pack", lambda: False)
        return save(path, shapes)


def places(count, *shape):
    random = np.random.default_rng(count)
    return random.uniform(-1e5, 5e6, (count, *[1] * (len(shape) - 1), shape[-1])) + random.normal(
        0, 9e3, (count, *shape)
    )


@pytest.mark.parametrize("shape", [(2,), (3,), (4, 2), (2, 3)])
@pytest.mark.parametrize("count", [1, 51, 52, 51 * 51 + 1])  # a node holds 51
def test_the_tree_is_sound_and_finds_what_is_in_a_window(tmp_path, count, shape):
    coords = places(count, *shape)
    path = save(tmp_path / "a.gpkg", encode(coords))
    assert query(path, "SELECT rtreecheck('rtree_a_geom')") == query(path, "PRAGMA integrity_check") == [("ok",)]
    corners = coords.reshape(count, -1, shape[-1])[..., :2]
    low, high = corners.min(axis=1), corners.max(axis=1)
    boxes = np.array(query(path, "SELECT minx, miny, maxx, maxy FROM rtree_a_geom ORDER BY id"))
    margins = np.hstack([low - boxes[:, :2], boxes[:, 2:] - high])
    assert margins.min() >= 0 and margins.max() <= 0.5
    found = query(path, "SELECT id FROM rtree_a_geom WHERE maxx >= 1e6 AND minx <= 2e6 AND maxy >= 1e6 AND miny <= 2e6")
    assert sorted(row - 1 for (row,) in found) == np.flatnonzero(((high >= 1e6) & (low <= 2e6)).all(axis=1)).tolist()


def test_leaves_hold_neighbours(tmp_path):
    path = save(tmp_path / "a.gpkg", encode(np.random.default_rng(0).random((5000, 2))))
    areas = "SELECT (max(maxx) - min(minx)) * (max(maxy) - min(miny)) FROM rtree_a_geom JOIN rtree_a_geom_rowid AS leaf"
    assert np.sum(query(path, f"{areas} ON id = leaf.rowid GROUP BY nodeno")) < 1.1


@pytest.mark.parametrize(
    "shapes",
    [[], [b""], [Point(1, 2).wkb, b"", LineString().wkb, box(0, -8, 4, 0).wkb, LineString([(3, 3), (0, 9)]).wkb]],
)
def test_it_has_gdals_own_tables_triggers_and_entries(tmp_path, shapes, monkeypatch):
    ours, theirs = save(tmp_path / "ours/a.gpkg", shapes), by_gdal(tmp_path / "theirs/a.gpkg", shapes, monkeypatch)
    for text in ("SELECT * FROM rtree_a_geom ORDER BY id", "SELECT * FROM gpkg_extensions ORDER BY extension_name"):
        assert query(ours, text) == query(theirs, text)

    def schema(path):
        rows = query(path, "SELECT name, sql FROM sqlite_master WHERE name LIKE 'rtree%'")
        return {name: "".join(text.lower().split()) for name, text in rows}

    assert schema(ours) == schema(theirs)


def test_a_layers_name_and_its_own_keys_are_kept(tmp_path):
    path = save(tmp_path / "it's {a} é.gpkg", encode(places(3, 2)), fid=[9, 4, 2**40])
    assert query(path, 'SELECT id FROM "rtree_it\'s {a} é_geom" ORDER BY id') == [(4,), (9,), (2**40,)]


def test_a_long_layer_is_written_and_indexed_in_steps(tmp_path):
    checks, count = [], 45_000
    path = tmp_path / "a.gpkg"
    save(path, encode(places(count, 2)), Job(is_cancelled=lambda: checks.append(path.exists())), name="a")
    assert sum(checks) > 30
    assert query(path, "SELECT count(*), sum(row + 1 = fid) FROM a JOIN rtree_a_geom ON id = fid") == [(count, count)]
