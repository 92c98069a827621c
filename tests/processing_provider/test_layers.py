"""Awkward layers give the volume of the clean one, which is known in closed form."""

import math

import numpy as np
import pandas as pd
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from shapely.geometry import Polygon, box

from krigwell.core.execution import Job
from krigwell.core.inputs.labels import labels
from krigwell.processing_provider.layers import read_points
from support.qgis_tools import TEMPORARY, UTM, delimited, layer, points, polygons, read_map, run, start_qgis, table
from support.slab import OIL_SM3, OIL_SM3_PER_M2, OUTLINE, PARAMETERS, WELLS, moved

XY = WELLS[["x", "y"]].to_numpy()
COLUMNS = {name: WELLS[name].tolist() for name in ("well", "top", "base", "porosity", "sw")}
FEET = "+proj=utm +zone=33 +datum=WGS84 +units=us-ft"
MODEL = "spherical(sill=1, range=1500)"


def wells(xy=XY, crs=UTM, **changes):
    return points(xy, crs, **{**COLUMNS, **changes})


def hip(source=None, boundary=None, **more):
    boundary = polygons([Polygon(OUTLINE)]) if boundary is None else boundary
    return run("hip", INPUT=wells() if source is None else source, BOUNDARY=boundary, **{**PARAMETERS, **more})


def exported(source, path, **more):
    """The coordinates and numbers that the tools see."""
    results = run("exportgslib", INPUT=source, OUTPUT=path / "wells.dat", **more)
    lines = (path / "wells.dat").read_text().splitlines()
    return np.loadtxt(lines[2 + int(lines[1]) :], ndmin=2).tolist(), results


def ring(*corners):
    return "(" + ", ".join(f"{500_000 + x} {6_000_000 + y}" for x, y in [*corners, corners[0]]) + ")"


def square(x, y, side):
    return ring((x, y), (x + side, y), (x + side, y + side), (x, y + side))


@pytest.mark.parametrize(
    ("kind", "tail"), [("Point", ""), ("PointZ", " 7"), ("PointM", " 8"), ("PointZM", " 7 8"), ("Point25D", " 7")]
)
def test_every_kind_of_point_is_read(tmp_path, kind, tail):
    name = kind.replace("25D", "Z")
    single = layer(kind, [f"{name} (1000 2000{tail})", None, f"{name} (3000 4000{tail})"], v=[5.0, 6.0, 7.0])
    rows, results = exported(single, tmp_path)
    assert rows == [[1000, 2000, 5], [3000, 4000, 7]] and "1 row without a position: row 2" in results.warnings
    shapes = [f"((1000 2000{tail}), (1500 2500{tail}))", "EMPTY", f"((3000 4000{tail}))"]
    multiple = layer(f"Multi{kind}", [f"Multi{name} {shape}" for shape in shapes], v=[5.0, 6.0, 7.0])
    assert exported(multiple, tmp_path)[0] == [[1000, 2000, 5], [1500, 2500, 5], [3000, 4000, 7]]
    for source in (single, multiple):
        if "7" in tail:
            assert {row[2] for row in exported(source, tmp_path, Z_FROM_GEOMETRY=True)[0]} == {7}
        else:
            with pytest.raises(QgsProcessingException, match="have no Z"):
                exported(source, tmp_path, Z_FROM_GEOMETRY=True)


def test_a_boolean_field_holds_the_codes_0_and_1(tmp_path):
    (tmp_path / "wells.csv").write_text("x,y,sand\n1000,2000,true\n3000,4000,false\n")
    (tmp_path / "wells.csvt").write_text("CoordX,CoordY,Integer(Boolean)")
    start_qgis()
    source = QgsVectorLayer(str(tmp_path / "wells.csv"))
    assert labels(
        read_points(QgsProcessingFeatureSource(source, QgsProcessingContext()), ["sand"], Job(), "").columns["sand"]
    ).tolist() == ["1", "0"]


def test_the_corners_of_polygons_are_not_wells(tmp_path):
    with pytest.raises(QgsProcessingException, match="Choose a layer of points"):
        exported(polygons([Polygon(OUTLINE)], v=[1.0]), tmp_path)


def test_only_the_selection_or_the_filter_counts():
    source = wells(porosity=[0.215] * 6 + [0.05] * 3)
    QgsProject.instance().addMapLayer(source)
    source.selectByExpression("porosity > 0.1")
    assert hip(QgsProcessingFeatureSourceDefinition(source.id(), True))["OIL_SM3"] == pytest.approx(OIL_SM3)
    assert hip(source)["OIL_SM3"] < 0.9 * OIL_SM3
    source.setSubsetString("porosity > 0.1")
    assert hip(source)["OIL_SM3"] == pytest.approx(OIL_SM3)
    source.setSubsetString("porosity > 1")
    with pytest.raises(QgsProcessingException, match="its filter and its selection"):
        hip(source)
    QgsProject.instance().removeMapLayer(source.id())


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("porosity", ["0.215", "0,215", " 21.5 ", "21.5%", "21,5 %"])
def test_a_delimited_text_layer(tmp_path, as_text, porosity):
    frame = WELLS.assign(
        porosity=[porosity] * 7 + ["n/a", ""], base=[f"{v:,.3f}".replace(",", " ") for v in WELLS["base"]]
    )
    frame.to_csv(tmp_path / "wells.csv", sep=";", index=False)
    results = hip(delimited(tmp_path / "wells.csv", "x", "y", UTM, ";", as_text))
    assert results["OIL_SM3"] == pytest.approx(OIL_SM3) and "no value in 2 wells" in results.log


@pytest.mark.parametrize("gap", [None, math.nan, math.inf, -999.0, -999.25, -9999.0, 1e30, 1e31])
def test_a_gap_skips_the_well_for_that_field_alone(gap):
    results = hip(wells(porosity=[0.215] * 8 + [gap], top=[gap, *COLUMNS["top"][1:]]))
    assert results["OIL_SM3"] == pytest.approx(OIL_SM3) and "1 well" in results.log


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"base": ["1,234"] * 9}, "'base' is ambiguous"),
        ({"porosity": [0.215] * 8 + [21.5]}, "mixes fractions and percentages.*Brønn 9"),
        ({"sw": [0.25] * 8 + [-0.25]}, "Brønn 9"),
        ({"top": ["(5)"] + ["5"] * 8}, "may be negative"),
        ({"top": ["deep"] * 9}, "not a number"),
        ({"top": [None] * 9}, "No well has a usable value in 'top'"),
    ],
)
def test_a_doubtful_field_is_refused(changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        hip(wells(**changes))


def test_wells_a_millimetre_apart_are_merged_and_a_stray_is_named():
    results = hip(wells([*XY[:7], XY[0] + 0.001, (0, 0)], porosity=[0.2] + [0.215] * 6 + [0.23, 0.215]))
    assert results["OIL_SM3"] == pytest.approx(OIL_SM3)
    assert "Brønn 1 + Brønn 8" in results.warnings and "far from all the others: Brønn 9 (0, 0)" in results.warnings


@pytest.mark.parametrize("slip", ["ÖVRE", "Övre.", " Övre ", "O\u0308vre", "Öｖｒｅ"])
def test_a_slip_in_a_zones_name_adds_no_zone(slip):
    assert hip(wells(zone=[slip] + ["Övre"] * 8), ZONE_FIELD="zone")["OIL_SM3"] == pytest.approx(OIL_SM3)


@pytest.mark.parametrize(
    ("of_wells", "of_boundary", "of_leases"),
    [("EPSG:4326", UTM, "EPSG:3857"), ("EPSG:3857", "EPSG:4326", FEET), (FEET, "EPSG:3857", "EPSG:25832")],
)
def test_layers_in_different_crss(of_wells, of_boundary, of_leases):
    def named(crs):
        return crs if crs.startswith("EPSG") else f"PROJ:{crs}"

    half = np.array(box(500_000, 6_000_000, 501_000, 6_001_000).exterior.coords)
    results = hip(
        wells(moved(XY, of_wells), named(of_wells)),
        polygons([Polygon(moved(OUTLINE, of_boundary))], named(of_boundary)),
        LEASES=polygons([Polygon(moved(half, of_leases))], named(of_leases)),
        OUTPUT_TABLE=TEMPORARY,
    )
    assert table(results["OUTPUT_TABLE"])["oil_sm3"].tolist() == pytest.approx(
        OIL_SM3 * np.array([0.5, 0.5, 1]), rel=1e-5
    )


@pytest.mark.parametrize(
    ("xy", "crs", "message"),
    [
        (moved(XY, "EPSG:4326"), UTM, "look like degrees"),
        (XY, "EPSG:4326", "impossible in WGS 84"),
        (XY + 50_000, UTM, "nowhere near the boundary"),
    ],
)
def test_misplaced_wells_get_a_message(xy, crs, message):
    with pytest.raises(QgsProcessingException, match=message):
        hip(wells(xy, crs))


def test_wells_without_a_crs_are_metres():
    results = hip(wells(crs=None))
    assert results["OIL_SM3"] == pytest.approx(OIL_SM3) and "No CRS" in results.warnings
    for crs, name in (("EPSG:4326", "EPSG:4326"), (FEET, f"PROJ:{FEET}")):
        with pytest.raises(QgsProcessingException, match="Assign the wells their CRS"):
            hip(wells(moved(XY, crs), None), polygons([Polygon(moved(OUTLINE, crs))], name))


@pytest.mark.parametrize(
    ("wkts", "area", "is_repaired"),
    [
        ([f"Polygon ({square(0, 0, 1000)}, {square(130, 130, 300)})"], 910_000, False),
        (
            [f"Polygon ({square(0, 0, 1000)}, {square(100, 100, 600)})", f"Polygon ({square(250, 250, 100)})"],
            650_000,
            False,
        ),
        ([f"Polygon ({square(0, 0, 1000)})", f"Polygon ({square(500, 0, 1000)})", None], 1_500_000, False),
        ([f"MultiPolygon (({square(0, 0, 1000)}), ({square(500, 0, 1000)}))"], 1_500_000, False),
        (["CurvePolygon (CircularString (500000 6000500, 501000 6000500, 500000 6000500))"], math.pi * 500**2, False),
        (["PolygonZ ((500000 6000000 1, 501000 6000000 2, 501000 6001000 3, 500000 6000000 1))"], 500_000, False),
        ([f"Polygon ({ring((0, 0), (2000, 1000), (2000, 0), (0, 1000))})"], 1_000_000, True),
        ([f"Polygon ({square(0, 0, 1000)}, {square(900, 400, 200)})"], 980_000, True),
        ([f"Polygon ({square(0, 0, 1000)}, {square(100, 100, 200)}, {square(200, 100, 200)})"], 940_000, True),
        ([f"Polygon ({square(0, 0, 1000)}, {square(1200, 100, 200)})"], 1_040_000, True),
    ],
)
def test_awkward_boundaries(wkts, area, is_repaired):
    results = hip(boundary=layer("MultiSurface" if "Curve" in wkts[0] else "MultiPolygon", wkts))
    assert results["OIL_SM3"] == pytest.approx(area * OIL_SM3_PER_M2, rel=1e-5)
    assert ("Repaired" in results.warnings) == is_repaired


def krige(path, source=None, **more):
    source = wells() if source is None else source
    return read_map(run("ordinarykriging", INPUT=source, FIELD="top", MODEL=MODEL, OUTPUT=path, **more)["OUTPUT"])


def test_cells_of_a_tenth(tmp_path):
    made = krige(tmp_path / "a.tif", CELL_SIZE=0.1, EXTENT="500000,500000.3,6000000,6000000.7")
    assert made.transform == (500_000, 0.1, 0, 6_000_000.7, 0, -0.1) and made.values.shape == (1, 7, 3)


def test_a_small_extent_is_part_of_the_full_map(tmp_path):
    full = krige(tmp_path / "a.tif", CELL_SIZE=100, EXTENT="500000,502000,6000000,6001000")
    part = krige(tmp_path / "b.tif", CELL_SIZE=100, EXTENT="500300,500800,6000600,6000900")
    np.testing.assert_allclose(part.values, full.values[:, 1:4, 3:8], rtol=1e-7)


@pytest.mark.parametrize("chunk", [1, 2, 3, 6])
def test_a_layer_reads_the_same_in_chunks(chunk, monkeypatch):
    columns = {
        "a": [None, None, 1.5, 2.5, None, 3.0],
        "b": [1, 2, None, None, 5, 6],
        "c": ["x", "x", None, None, "y", None],
    }
    columns |= {"d": [None] * 6, "e": list(range(6))}
    shapes = [
        "MultiPoint ((0 1))",
        None,
        "MultiPoint ((1 1), (2 2))",
        "MultiPoint ((5 1))",
        None,
        "MultiPoint ((7 1), (8 1))",
    ]
    made = layer("MultiPoint", shapes, **columns)
    source = QgsProcessingFeatureSource(made, QgsProcessingContext())
    whole = read_points(source, list(columns), Job(), "")
    monkeypatch.setattr("krigwell.processing_provider.layers._CHUNK", chunk)
    found = read_points(source, list(columns), Job(), "")
    np.testing.assert_equal(found.xyz, whole.xyz)
    pd.testing.assert_frame_equal(found.columns, whole.columns)
