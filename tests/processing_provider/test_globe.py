"""Wells that no hemisphere holds: distances are chords."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import Point, box

from support.globe import DEGREES, MODEL, box_area, chords, field, moved, scatter, textbook_kriging, wells
from support.qgis_tools import TEMPORARY, points, polygons, read_map, run, table, write_map

WORLD = (-180, -90, 180, 90)
PLACES = scatter(*WORLD, 70, seed=3)
SEAMS = np.array([(180, 12), (-180, 12), (179.999, -40), (-179.999, -40), (0, 90), (135, 90), (-60, -90), (300, 5)])
ROCK = {"TOP_FIELD": "top", "THICKNESS_FIELD": "h", "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.0}


def on_globe(tool, places=PLACES, crs=DEGREES, **parameters):
    return run(tool, INPUT=wells(places, crs), FIELD="z", **parameters)


def places_of(made):
    """The longitude and latitude of every seventh cell."""
    return moved(np.column_stack([axis.ravel()[::7] for axis in made.centres()]), DEGREES, f"EPSG:{made.epsg}")


@pytest.mark.parametrize(
    ("places", "crs"),
    [(PLACES, DEGREES), (np.add(PLACES, [180, 0]), DEGREES), (PLACES, "EPSG:6933"), (PLACES, "EPSG:3857")],
)
def test_points_get_the_textbook_estimates(places, crs):
    targets = np.vstack([SEAMS, scatter(*WORLD, seed=4), places[:2]])
    results = on_globe("pointkriging", places, crs, TARGETS=points(targets, DEGREES), MODEL=MODEL, OUTPUT=TEMPORARY)
    found, expected = table(results["OUTPUT"]), textbook_kriging(places, field(places), targets)
    assert np.allclose([found.estimate, found.error], expected, rtol=0, atol=1e-5)
    assert "chords" in results.log


def test_a_local_search_takes_the_nearest_by_chord():
    targets = points(SEAMS, DEGREES)
    found = table(on_globe("pointkriging", TARGETS=targets, MODEL=MODEL, MAX_NEIGHBORS=9, OUTPUT=TEMPORARY)["OUTPUT"])
    nearest = PLACES[np.argsort(chords(SEAMS, PLACES), axis=1)[:, :9]]
    expected = [textbook_kriging(near, field(near), [at])[0][0] for near, at in zip(nearest, SEAMS)]
    assert found.estimate.tolist() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("target", [None, "EPSG:6933", "EPSG:8857"])
def test_a_map_covers_the_world(target, tmp_path):
    files = {"OUTPUT": tmp_path / "z.tif", "OUTPUT_ERROR": tmp_path / "error.tif"}
    on_globe("ordinarykriging", MODEL=MODEL, TARGET_CRS=target, **files)
    made, error = map(read_map, files.values())
    is_on = np.isfinite(made.values.ravel()[::7])
    expected = textbook_kriging(PLACES, field(PLACES), places_of(made)[is_on])
    assert np.allclose([one.values.ravel()[::7][is_on] for one in (made, error)], expected, rtol=0, atol=1e-4)
    assert made.epsg == (target or "EPSG:4087")[5:]
    if target:  # both are equal-area
        assert np.isfinite(made.values).sum() * made.transform[1] ** 2 == pytest.approx(box_area(*WORLD), rel=0.01)
    else:
        assert made.values.shape == (1, 180, 360) and is_on.all()


def test_a_template_in_degrees_keeps_its_cells_and_a_drift_is_read_on_the_globe(tmp_path):
    lon, lat = np.meshgrid(np.arange(1, 360, 2), np.arange(89, -90, -2))
    truth = field(np.column_stack([lon.ravel(), lat.ravel()])).reshape(lon.shape)
    drift = write_map(tmp_path / "drift.tif", 2 * truth, 0, 90, 2, DEGREES)
    on_globe("universalkriging", MODEL=MODEL, DRIFT=drift, TREND=2, TEMPLATE=drift, OUTPUT=tmp_path / "z.tif")
    assert np.allclose(read_map(tmp_path / "z.tif").values[0], np.roll(truth, 90, axis=1), atol=0.02)


@pytest.mark.parametrize(
    ("tool", "more"), [("ordinarykriging", {"TRANSFORM": 1}), ("simplekriging", {}), ("universalkriging", {})]
)
def test_fitted_maps_recover_a_smooth_field(tool, more, tmp_path):
    results = on_globe(tool, OUTPUT=tmp_path / "z.tif", **more)
    made = read_map(tmp_path / "z.tif")
    assert np.std(made.values.ravel()[::7] - field(places_of(made))) < 0.15 * field(PLACES).std()
    assert "minor" not in results["MODEL"] and "vertical" not in results["MODEL"]


def test_indicators_idw_and_nearest_go_by_chords(tmp_path):
    on_globe("indicatorkriging", CUTOFFS="21", MODEL=MODEL, OUTPUT=tmp_path / "p.tif")
    on_globe("idw", OUTPUT=tmp_path / "idw.tif")
    on_globe("nearestneighbor", OUTPUT=tmp_path / "near.tif")
    maps, values = [read_map(tmp_path / f"{name}.tif") for name in ("p", "idw", "near")], field(PLACES)
    gaps = chords(places_of(maps[0]), PLACES)
    expected = [
        np.clip(textbook_kriging(PLACES, 1.0 * (values <= 21), places_of(maps[0]))[0], 0, 1),
        gaps**-2 @ values / (gaps**-2).sum(axis=1),
        values[gaps.argmin(axis=1)],
    ]
    assert np.allclose([made.values.ravel()[::7] for made in maps], expected, rtol=0, atol=1e-4)


def test_a_crs_that_cannot_hold_the_world_gives_way(tmp_path):
    on_globe("idw", TARGET_CRS="EPSG:32633", EXTENT="-20,40,30,70", CELL_SIZE=111319.5, OUTPUT=tmp_path / "z.tif")
    made = read_map(tmp_path / "z.tif")
    assert made.epsg == "4087" and made.values.shape == (1, 40, 60)


def test_cross_validation_leaves_out_each_point(tmp_path):
    places = np.vstack([PLACES[:20], PLACES[:20] * [1, -1]])  # mirrored pairs are not one well
    results = on_globe("crossvalidate", places, MODEL=MODEL, OUTPUT=TEMPORARY, OUTPUT_HTML=tmp_path / "r.html")
    others = [np.delete(places, row, axis=0) for row in range(len(places))]
    expected = [textbook_kriging(rest, field(rest), [at])[0][0] for rest, at in zip(others, places)]
    assert table(results["OUTPUT"]).estimate.tolist() == pytest.approx(expected, abs=1e-8)


def test_the_variogram_pairs_by_chord():
    found = table(on_globe("variogram", LAG=1e6, LAG_COUNT=13, OUTPUT=TEMPORARY)["OUTPUT"])
    first, second = np.triu_indices(len(PLACES), 1)
    lag, values = np.ceil(chords(PLACES, PLACES)[first, second] / 1e6), field(PLACES)
    halves = (values[first] - values[second]) ** 2 / 2
    assert found.gamma.tolist() == pytest.approx([halves[lag == k].mean() for k in np.unique(lag)])
    assert found.pairs.sum() == len(lag) and "dip" not in found


def test_a_fit_does_not_depend_on_where_the_map_is_cut():
    models = [
        run("fitvariogram", INPUT=points(at, DEGREES, z=field(PLACES)), FIELD="z", OUTPUT=TEMPORARY)
        for at in (PLACES, np.add(PLACES, [77, 0]))
    ]
    estimates = [
        table(on_globe("pointkriging", TARGETS=points(SEAMS, DEGREES), MODEL=one["MODEL"], OUTPUT=TEMPORARY)["OUTPUT"])
        for one in models
    ]
    assert np.allclose(estimates[0][["estimate", "error"]], estimates[1][["estimate", "error"]], rtol=0.02)


@pytest.mark.parametrize("bounds", [None, (-179, -89, 179, 89), (150, -90, 260, 20)])
def test_volumes_on_the_globe(bounds, tmp_path):
    layer = points(PLACES, DEGREES, top=1000 + field(PLACES), h=[10.0] * len(PLACES))
    boundary = bounds and polygons([box(*bounds)], DEGREES)
    report = None if bounds else tmp_path / "r.html"
    results = run("hip", INPUT=layer, BOUNDARY=boundary, OUTPUT_TABLE=TEMPORARY, OUTPUT_HTML=report, **ROCK)
    assert results["GRV_M3"] == pytest.approx(10 * box_area(*bounds or WORLD), rel=1e-3)


def test_a_lease_round_the_pole_is_laid_on_the_map_of_the_world():
    cap = polygons([Point(0, 0).buffer(2e6, 256)], "EPSG:6932")  # an equal-area CRS
    results = run("hip", INPUT=wells(PLACES), BOUNDARY=cap, OUTPUT_TABLE=TEMPORARY, **ROCK)
    assert results["GRV_M3"] == pytest.approx(10 * np.pi * 2e6**2, rel=2e-3)


@pytest.mark.parametrize(
    ("tool", "more"),
    [
        ("blockkriging", {}),
        ("naturalneighbor", {}),
        ("shepard", {}),
        ("gaussiansimulation", {}),
        ("comparemethods", {}),
        ("variogrammap", {}),
        ("variogram", {"AZIMUTHS": "30"}),
        ("universalkriging", {"TREND": 1}),
        ("ordinarykriging", {"Z_FIELD": "top"}),
        ("ordinarykriging", {"MODEL": "spherical(sill=1, range=9e6, minor=4e6)"}),
        ("idw", {"MAX_PER_SECTOR": 3}),
    ],
)
def test_what_needs_a_flat_map_says_so(tool, more):
    with pytest.raises(QgsProcessingException, match=r"No hemisphere holds the wells.*flat map.*one region"):
        on_globe(tool, OUTPUT=TEMPORARY, **more)


def test_a_flat_tool_takes_the_equal_area_map_that_its_refusal_names():
    assert "edges do not join" in on_globe("variogrammap", TARGET_CRS="EPSG:6933", OUTPUT=TEMPORARY).warnings
