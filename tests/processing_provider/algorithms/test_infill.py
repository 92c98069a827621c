import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from osgeo import gdal
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist, pdist
from shapely.geometry import Point

from support.qgis_tools import TEMPORARY, points, polygons, run, table, write_map
from support.reservoirs import EAST, NORTH, square, tank

X, Y = np.meshgrid(np.arange(10.0, 1000, 20), np.arange(990.0, 0, -20))


def spot(x, y, height=1.0):
    return height * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / (2 * 80**2))


def picks(path, values=None, **parameters):
    source = path if values is None else write_map(path / "map.tif", values, EAST, NORTH + 1000, 20)
    found = run("infill", INPUT=source, OUTPUT=TEMPORARY, **parameters)
    rows = table(found["OUTPUT"])
    xy = np.reshape([(point.asPoint().x() - EAST, point.asPoint().y() - NORTH) for point in rows.geometry], (-1, 2))
    return xy, rows, found


def test_planted_sweet_spots_are_found_in_order_with_their_volumes(tmp_path):
    xy, rows, _ = picks(tmp_path, spot(710, 310, 2) + spot(250, 750), COUNT=2, DRAINAGE_RADIUS=150)
    assert xy.tolist() == [[710, 310], [250, 750]] and rows["rank"].tolist() == [1, 2]
    within = 2 * np.pi * 80**2 * (1 - np.exp(-(150**2) / (2 * 80**2)))
    np.testing.assert_allclose(rows.cumulative_sm3, [2 * within, 3 * within], rtol=0.005)


def test_an_existing_well_drains_its_spot(tmp_path):
    wells = points([(EAST + 710, NORTH + 310)])
    xy, _, _ = picks(tmp_path, spot(710, 310, 2) + spot(250, 750), WELLS=wells, COUNT=1, DRAINAGE_RADIUS=150, SPACING=0)
    assert xy.tolist() == [[250, 750]]


def test_nothing_is_drained_twice(tmp_path):
    _, rows, found = picks(tmp_path, np.ones(X.shape), COUNT=500, DRAINAGE_RADIUS=300, SPACING=0)
    assert rows.volume_sm3[0] == pytest.approx(np.pi * 300**2, rel=1e-3) and rows.volume_sm3.sum() == pytest.approx(1e6)
    assert "room for only" in found.warnings


@settings(max_examples=25)
@given(st.integers(0, 999), st.floats(5, 400), st.floats(0, 400), st.floats(0, 150), st.integers(0, 8), st.booleans())
def test_no_spacing_rule_is_broken(tmp_path_factory, seed, radius, spacing, setback, existing, is_bounded):
    random = np.random.default_rng(seed)
    wells = random.uniform(0, 1000, (existing, 2))
    shape = square(-50, 33, 970, 905).difference(
        Point(np.add(random.uniform(0, 1000, 2), [EAST, NORTH])).buffer(170, 2)
    )
    xy, rows, _ = picks(
        tmp_path_factory.mktemp("infill"),
        random.random(X.shape) + spot(*random.uniform(0, 1000, 2), 5),
        WELLS=points(np.add(wells, [EAST, NORTH])) if existing else None,
        BOUNDARY=polygons([shape]) if is_bounded else None,
        COUNT=12,
        DRAINAGE_RADIUS=radius,
        SPACING=spacing,
        SETBACK=setback,
    )
    shape = shape if is_bounded else square()
    assert (pdist(xy) >= spacing).all() and (cdist(xy, wells) >= spacing).all()
    for point in map(Point, np.add(xy, [EAST, NORTH])):
        assert shape.contains(point) and shape.boundary.distance(point) >= setback
    assert (np.diff(rows.volume_sm3) <= 1e-6).all()
    assert len(xy) or spacing > 100 or radius > 100


def test_the_zones_of_hip_add_up_and_a_summary_gives_its_p90(tmp_path):
    given = tank({"zone": ["A"] * 9 + ["B"] * 9}, ZONE_FIELD="zone", OWC_RANGE="1005,1015", REALIZATIONS=200, SEED=1)
    run("hip", **given, OUTPUT_OIL=tmp_path / "oil.tif")
    run("hipuncertainty", **given, OUTPUT_SUMMARY=tmp_path / "summary.tif")
    for name, band, metres in (("oil", None, 40), ("oil", 2, 20), ("summary", None, 12), ("summary", 5, 14)):
        _, rows, _ = picks(tmp_path / f"{name}.tif", BAND=band, COUNT=1, DRAINAGE_RADIUS=100)
        assert rows.volume_sm3[0] == pytest.approx(np.pi * 100**2 * 0.1 * metres, rel=0.01)


def test_a_map_in_degrees_is_searched_in_metres_with_logged_defaults(tmp_path):
    source = write_map(tmp_path / "map.tif", spot(710, 310), EAST, NORTH + 1000, 20)
    gdal.Warp(str(tmp_path / "degrees.tif"), source, dstSRS="EPSG:4326", resampleAlg="bilinear")
    xy, _, found = picks(tmp_path / "degrees.tif")
    assert np.hypot(*(xy[0] - [710, 310])) < 25 and "DRAINAGE_RADIUS is not set" in found.log


def test_a_map_without_volume_is_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="no volume above 0"):
        picks(tmp_path, np.zeros(X.shape))
