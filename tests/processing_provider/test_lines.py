"""Layers of lines as input."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS, Transformer
from qgis.core import QgsProcessingException
from shapely import wkt
from shapely.geometry import LineString

import krigwell
from krigwell.core.cli import main
from krigwell.core.execution import Job
from krigwell.core.inputs.lines import read_lines
from krigwell.core.io.features import Features
from krigwell.core.io.geojson import write_geojson
from krigwell.core.spatial.crs import Frame
from krigwell.processing_provider.layers import read_points
from support.qgis_tools import TEMPORARY, UTM, layer, points, read_map, run, table

CENTRE, RADII = np.array([500_000.0, 6_000_000.0]), np.arange(200.0, 1001, 200)


class Source:
    def __init__(self, made):
        self.fields, self.sourceCrs = made.fields, made.crs
        self.getFeatures = lambda request, flags: made.getFeatures(request)


def test_parts_keep_their_z_and_their_feature_in_the_working_crs():
    shapes = ["MultiLineString Z ((15 60 1, 15.01 60 2), (15 60.01 3, 15 60.02 4))", None]
    in_qgis = read_points(
        Source(layer("MultiLineStringZ", shapes, "EPSG:4326", throw=[5.0, 6.0])), ["throw"], Job(), ""
    )
    outside = Features(in_qgis.columns, [wkt.loads(shapes[0]).wkb, b""], CRS(4326)).points(["throw"], Job(), "")
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform([15, 15], [60.01, 60.02])
    for raw in (in_qgis, outside):
        (first, _), (second, line) = read_lines(raw, Frame(CRS(UTM)), Job())
        assert (first, second, raw.columns["throw"][second]) == (0, 0, 5)
        np.testing.assert_allclose(line.coords, np.column_stack([x, y, [3, 4]]))


def test_a_curve_is_followed():
    table = read_points(Source(layer("CircularString", ["CircularString (0 0, 100 100, 200 0)"])), [], Job(), "")
    ((_, line),) = read_lines(table, Frame(CRS(UTM)), Job())
    assert line.length == pytest.approx(100 * math.pi, rel=1e-5)


def ring(radius, vertices, z=None):
    angles = np.append(np.linspace(0, 2 * math.pi, vertices, endpoint=False), 0)
    xy = CENTRE + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return LineString(xy if z is None else np.column_stack([xy, np.full(len(xy), z)]))


def cone(vertices, kind="LineString"):
    """Contours every 10 m of the depth 1500 + r / 20."""
    shapes = [ring(radius, vertices, 1500 + radius / 20 if "Z" in kind else None).wkt for radius in RADII]
    return layer(kind, shapes, depth=1500 + RADII / 20, thickness=[500.0] * len(RADII))


def samples_of(lines, **given):
    found = run("describe", INPUT=lines, OUTPUT=TEMPORARY, **given)
    rows = table(found["OUTPUT"])
    return found, rows, np.array([(v.x(), v.y(), v.z()) for shape in rows.geometry for v in shape.vertices()])


def test_contours_of_a_cone_give_its_slope_without_terraces(tmp_path):
    extent = f"{CENTRE[0]},{CENTRE[0] + 1000},{CENTRE[1] - 10},{CENTRE[1] + 10}"
    found = run(
        "ordinarykriging", INPUT=cone(5000), FIELD="depth", EXTENT=extent, CELL_SIZE=20, OUTPUT=tmp_path / "a.tif"
    )
    profile = read_map(found["OUTPUT"]).values.ravel()
    np.testing.assert_allclose(np.diff(profile[10:]) / 20, 1 / 20, rtol=0.2)
    assert "5 lines with 25,005 vertices" in found.log
    assert "merged" not in found.log


def test_the_samples_hardly_depend_on_how_densely_a_contour_was_drawn():
    counts = [len(samples_of(cone(vertices), FIELD="depth")[1]) for vertices in (12, 100, 20_000)]
    assert max(counts) < 2 * min(counts) < 2000


def test_corners_are_kept_and_long_edges_filled():
    lines = layer("LineString", ["LineString (0 0, 1013 0, 1013 777)", "LineString (0 500, 300 500)"], depth=[1, 2])
    _, rows, xyz = samples_of(lines, FIELD="depth")
    first = xyz[rows.feature == 1, :2]
    assert [1013, 0] in first.tolist()
    assert np.linalg.norm(np.diff(first, axis=0), axis=1).max() <= 20
    assert rows.groupby("feature").depth.mean().tolist() == [1, 2]


def test_z_is_the_value_and_none_is_made_up_beside_a_marker():
    shapes = ["LineString Z (0 0 10, 1 0 17, 1000 0 20)", "LineString Z (0 500 30, 500 500 -999.25, 1000 500 40)"]
    found, rows, xyz = samples_of(layer("LineStringZ", shapes), VALUE_FROM_Z=True)
    first = rows.feature == 1
    np.testing.assert_allclose(rows.Z[first], np.interp(xyz[first, 0], [0, 1, 1000], [10, 17, 20]))
    assert (rows.Z[first][1], rows.Z[~first].tolist()) == (17, [30, 40])
    assert "-999.25" in found.warnings


def test_points_give_their_z_and_come_back_as_they_are():
    found, rows, _ = samples_of(points([(0, 0, 5), (100, 0, 6), (0, 100, 10)], other=[1, 2, 3]), VALUE_FROM_Z=True)
    assert (found["MEAN"], rows.other.tolist()) == (7, [1, 2, 3])


def test_paths_in_3d_keep_their_depths():
    shapes = [f"LineString Z ({x} {x % 7} 1000, {x} {x % 7} 1100)" for x in (0, 100, 200)]
    _, _, xyz = samples_of(layer("LineStringZ", shapes, v=[1, 2, 3]), FIELD="v", Z_FROM_GEOMETRY=True, Z_DIRECTION=1)
    assert (xyz[:, 2].min(), xyz[:, 2].max(), len(xyz) > 30) == (1000, 1100, True)


def test_each_line_is_left_out_whole_even_in_pieces():
    parts = [f"({x} {y} {y / 10}, {x + 500} {y} {y / 10})" for y in (0, 300, 600, 900) for x in (0, 500)]
    lines = layer("MultiLineStringZ", [f"MultiLineString Z ({', '.join(parts)})"])
    found = run("crossvalidate", INPUT=lines, VALUE_FROM_Z=True, METHOD=3, OUTPUT=TEMPORARY)
    assert found["RMSE"] == pytest.approx(30)  # the nearest other line is 300 m off
    assert "4 lines" in found.log
    np.testing.assert_allclose(table(found["OUTPUT"]).residual.abs(), 30)


def test_the_volume_under_contours_is_the_cone_s():
    given = {
        "POROSITY": 0.2,
        "SATURATION": 0.2,
        "OWC": 1545,
        "BO": 1.2,
        "CELL_SIZE": 25,
        "MODEL_TOP": "power(slope=1, exponent=1.8)",
    }
    found = run("hip", INPUT=cone(200, "LineStringZ"), VALUE_FROM_Z=True, THICKNESS_FIELD="thickness", **given)
    assert found["GRV_M3"] == pytest.approx(math.pi * 900**2 * 45 / 3, rel=0.02)


def test_python_and_the_command_read_lines_as_qgis_does(tmp_path, capsys):
    shapes = [ring(radius, 50, 1500 + radius / 20) for radius in RADII]
    expected = samples_of(cone(50, "LineStringZ"), VALUE_FROM_Z=True)[0]
    assert krigwell.describe(shapes, value_from_z=True, crs=UTM)["MEAN"] == pytest.approx(expected["MEAN"])
    write_geojson(
        Features(pd.DataFrame({"radius": RADII}), [s.wkb for s in shapes], CRS(UTM)), path := tmp_path / "c.geojson"
    )
    assert main(["describe", str(path), "--value-from-z", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["COUNT"] == expected["COUNT"]


@pytest.mark.parametrize(
    ("kind", "given", "words"),
    [
        ("LineString", {}, "FIELD is not set"),
        ("LineString", {"VALUE_FROM_Z": True}, "has a Z"),
        ("LineStringZ", {"VALUE_FROM_Z": True, "Z_FROM_GEOMETRY": True}, "both the value and a coordinate"),
    ],
)
def test_lines_without_a_value_are_refused(kind, given, words):
    with pytest.raises(QgsProcessingException, match=words):
        samples_of(cone(8, kind), **given)
