"""FAULTS in every tool that takes it, on a dome whose eastern half has dropped by 30 m."""

import json

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer
from shapely.geometry import LineString, Polygon, box, mapping

import krigwell
from support.qgis_tools import TEMPORARY, UTM, layer, points, polygons, read_map, run, table, write_map

ORIGIN, THROW = np.array([500_000.0, 5_000_000.0]), 30.0
FAULT = np.array([[1000.0, -100.0], [1000.0, 2100.0]])
X, Y = np.meshgrid(np.arange(20.0, 2000, 40), np.arange(1980.0, 0, -40))
ROCK = {"THICKNESS_FIELD": "thickness", "POROSITY_FIELD": "porosity", "SATURATION": 0, "BO": 1, "OWC": 1560}


def dome(x, y):
    return 1500 + 40 * np.hypot(1, np.hypot(x - 900, y - 1000) / 400) - 40 + 3 * np.sin(x / 190 + y / 270)


def truth(x, y):
    return dome(x, y) + THROW * (x > 1000)


def wells(xy=None):
    xy = np.random.default_rng(4).uniform(0, 2000, (60, 2)) if xy is None else xy
    names, rock = [f"W{n}" for n in range(len(xy))], {"thickness": [20.0] * len(xy), "porosity": 0.2 + xy[:, 0] / 1e5}
    return points(xy + ORIGIN, name=names, top=truth(*xy.T), **rock)


def faults(line=FAULT, crs=UTM, **columns):
    line = np.column_stack(Transformer.from_crs(UTM, crs, always_xy=True).transform(*(line + ORIGIN).T))
    return layer("LineString", [LineString(line).wkt], crs, **columns)


def area():
    return {"BOUNDARY": polygons([box(*ORIGIN, *ORIGIN + 2000)]), "CELL_SIZE": 40}


def mapped(tool, folder, **more):
    given = {"INPUT": wells(), "FIELD": "top", "FAULTS": faults(), **area(), "OUTPUT": folder / "map.tif", **more}
    results = run(tool, **given)
    return read_map(results["OUTPUT"]).values.reshape(-1, *X.shape), results


def step(values):
    """Across the fault, less the slope on either side."""
    return (
        values[..., 25] - values[..., 24] - (values[..., 26] - values[..., 25] + values[..., 24] - values[..., 23]) / 2
    )


@pytest.mark.parametrize("tool", ["ordinarykriging", "simplekriging", "universalkriging", "blockkriging"])
def test_the_map_steps_by_the_throw(tool, tmp_path):
    values, results = mapped(tool, tmp_path, FAULTS=faults(crs="EPSG:4326", name=["F1"]), OUTPUT_THROWS=TEMPORARY)
    assert np.sqrt(np.mean((values - truth(X, Y)) ** 2)) < 2 and step(values).mean() == pytest.approx(THROW, abs=2)
    throws = table(results["OUTPUT_THROWS"])
    assert set(throws["fault"]) == {"F1"} and throws["azimuth"].tolist() == pytest.approx([90] * len(throws), abs=0.1)
    assert (np.abs(throws["throw"] - THROW) < 3 * throws["error"]).all() and throws["error"].median() < 3


@pytest.mark.parametrize("line", [FAULT, FAULT[::-1]])
def test_a_given_throw_is_kept_whichever_way_the_line_is_drawn(line, tmp_path):
    values, results = mapped("ordinarykriging", tmp_path, FAULTS=faults(line, t=[THROW]), THROW_FIELD="t")
    assert step(values) == pytest.approx(np.full((1, 50), THROW), abs=0.2) and not results.warnings


def test_a_throw_in_the_wrong_unit_is_named(tmp_path):
    assert "contradict" in mapped("ordinarykriging", tmp_path, FAULTS=faults(t=[98.4]), THROW_FIELD="t")[1].warnings


@pytest.mark.parametrize("surface", [dome, truth])
def test_a_drift_does_not_double_a_given_throw(surface, tmp_path):
    drift = write_map(tmp_path / "seismic.tif", surface(X, Y) * 0.8, ORIGIN[0], ORIGIN[1] + 2000, 40, UTM)
    xy = np.random.default_rng(4).uniform(50, 1950, (25, 2))
    given = {"INPUT": wells(xy[np.abs(xy[:, 0] - 1000) > 30]), "FAULTS": faults(t=[THROW]), "THROW_FIELD": "t"}
    values, _ = mapped("universalkriging", tmp_path, DRIFT=drift, TREND=2, **given)
    assert step(values).mean() == pytest.approx(THROW, abs=1)


def test_dense_lines(tmp_path):
    xy = np.array([(x, y) for y in range(100, 2000, 300) for x in np.arange(5.0, 2000, 10)])
    values, _ = mapped("ordinarykriging", tmp_path, INPUT=wells(xy))
    assert np.abs(values - truth(X, Y))[:, 2:-2].max() < 2


def test_points_polygons_and_the_fit_agree_with_the_map(tmp_path):
    given = {"INPUT": wells(), "FIELD": "top", "FAULTS": faults(), "OUTPUT": TEMPORARY, "OUTPUT_THROWS": TEMPORARY}
    fit, sides = run("fitvariogram", **given), np.array([[999.0, 900.0], [1001.0, 900.0]])
    at_points = run("pointkriging", TARGETS=points(sides + ORIGIN), **given)
    assert at_points["MODEL"] == fit["MODEL"] and table(fit["OUTPUT_THROWS"])["throw"].mean() == pytest.approx(
        30, abs=2
    )
    assert table(at_points["OUTPUT"])["estimate"].to_numpy() == pytest.approx(truth(*sides.T), abs=1.5)
    means = run("polygonkriging", POLYGONS=polygons([box(*np.add(ORIGIN, [[960, 0], [1120, 2000]]).ravel())]), **given)
    assert table(means["OUTPUT"])["estimate"][0] == pytest.approx(truth(X, Y)[:, 24:28].mean(), abs=0.7)


@pytest.mark.parametrize(("method", "gain"), [(0, 0.5), (1, 0.9), (3, 0.9)])
def test_cross_validation_rewards_the_fault(method, gain):
    given = {"INPUT": wells(), "FIELD": "top", "METHOD": method, "OUTPUT": TEMPORARY}
    assert run("crossvalidate", FAULTS=faults(), **given)["RMSE"] < gain * run("crossvalidate", **given)["RMSE"]


@pytest.mark.parametrize("tool", ["idw", "nearestneighbor", "indicatorkriging"])
def test_two_levels_stay_apart(tool, tmp_path):
    xy = np.random.default_rng(4).uniform(0, 2000, (40, 2))
    values, _ = mapped(tool, tmp_path, INPUT=points(xy + ORIGIN, top=1.0 * (xy[:, 0] > 1000)))
    assert np.abs(values[-1] - (X > 1000)).max() < (0.15 if tool == "indicatorkriging" else 1e-6)


@pytest.mark.parametrize("throw", [0.0, THROW])
def test_realizations_step_at_the_fault(throw, tmp_path):
    given = {"FAULTS": faults(t=[throw]), "THROW_FIELD": "t", "TRANSFORM": 1, "OUTPUT_THROWS": TEMPORARY}
    values, results = mapped("gaussiansimulation", tmp_path, REALIZATIONS=100, SEED=1, **given)
    steps, stated = step(values)[:, 20:30].mean(axis=1), table(results["OUTPUT_THROWS"])["error"][13:19].mean()
    assert steps.mean() == pytest.approx(THROW, abs=2) and steps.std() == pytest.approx(stated, rel=0.3, abs=0.4)


def test_normal_scores_keep_the_step_in_every_realization(tmp_path):
    steps = step(mapped("gaussiansimulation", tmp_path, REALIZATIONS=20, SEED=1)[0])[:, 20:30].mean(axis=1)
    assert steps.mean() == pytest.approx(THROW, abs=2) and 0.2 < steps.std() < 2


@pytest.mark.parametrize("front_end", ["Processing", "Python"])
def test_a_polygons_z_gives_the_throw(front_end, tmp_path):
    corners = np.array([[995.0, -100.0], [1005.0, -100.0], [1005.0, 2100.0], [995.0, 2100.0]])
    gap = Polygon(np.column_stack([corners + ORIGIN, 1560 + THROW * (corners[:, 0] > 1000)]))
    path = tmp_path / "faults.geojson"
    path.write_text(json.dumps({**mapping(gap), "crs": {"type": "name", "properties": {"name": UTM}}}))
    if front_end == "Processing":
        values, results = mapped("ordinarykriging", tmp_path, FAULTS=path)
        assert step(values).mean() == pytest.approx(THROW, abs=0.3)
        log = results.log
    else:
        xy = np.random.default_rng(4).uniform(0, 2000, (20, 2))
        given = pd.DataFrame(xy + ORIGIN, columns=["x", "y"]).assign(top=truth(*xy.T))
        log = " ".join(krigwell.ordinarykriging(given, field="top", crs=UTM, faults=path, cell_size=100).log)
    assert "Z gives their throws" in log


def test_wells_on_a_fault_are_named(tmp_path):
    xy = np.vstack([np.random.default_rng(4).uniform(0, 2000, (60, 2)), [1000, 700]])
    values, results = mapped("ordinarykriging", tmp_path, INPUT=wells(xy), FAULTS=faults(name=["F1"]))
    assert "on a fault: W60 (F1)" in results.warnings and np.abs(values - truth(X, Y))[0, 25:40, 20:30].max() < 3
    gap = polygons([LineString(FAULT + ORIGIN).buffer(3)], name=["F1"])
    assert "polygon: W10 (F1)." in mapped("idw", tmp_path, INPUT=wells(xy[50:]), FAULTS=gap)[1].warnings


def test_faults_are_refused_in_3d(tmp_path):
    with pytest.raises(Exception, match="FAULTS works on maps"):
        mapped("ordinarykriging", tmp_path, Z_FIELD="porosity")


def true_oil():
    x, y = np.meshgrid(*[np.arange(2.5, 2000, 5)] * 2)
    return (np.clip(1560 - truth(x, y), 0, 20) * (0.2 + x / 1e5)).sum() * 25


def test_the_volume_and_its_contours(tmp_path):
    files = {"OUTPUT_CONTOURS": TEMPORARY, "OUTPUT_HTML": tmp_path / "hip.html", "OUTPUT_THROWS": TEMPORARY}
    results = run("hip", INPUT=wells(), TOP_FIELD="top", FAULTS=faults(), **ROCK, **area(), **files)
    assert results["OIL_SM3"] == pytest.approx(true_oil(), rel=0.02) and "throws in porosity" not in results.log
    assert table(results["OUTPUT_THROWS"])["throw"].mean() == pytest.approx(THROW, abs=2)
    lines = table(results["OUTPUT_CONTOURS"]).geometry
    fault = next(faults().getFeatures()).geometry()
    assert 20 < min(line.distance(fault) for line in lines) < 60
