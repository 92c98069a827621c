"""idw, shepard, nearestneighbor and naturalneighbor."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import box

from support.interpolation import lattice, reference
from support.qgis_tools import SAMPLES, delimited, points, polygons, read_map, run

TOOLS = ["idw", "shepard", "nearestneighbor", "naturalneighbor"]
WELLS, MAPS = reference("wells"), reference("maps")
GRID = {"EXTENT": "0,1000,0,800", "CELL_SIZE": 100}


@pytest.fixture
def mapped(tmp_path):
    def make(tool, wells=None, **settings):
        wells = points(WELLS[["x", "y"]], z=WELLS["z"], value=WELLS["value"]) if wells is None else wells
        results = run(tool, **{"INPUT": wells, "FIELD": "value", "OUTPUT": tmp_path / "map.tif", **settings})
        return read_map(results["OUTPUT"]), results

    return make


@pytest.mark.parametrize(
    ("column", "tool", "settings"),
    [
        ("all", "idw", {}),
        ("power3", "idw", {"POWER": 3}),
        ("nearest8", "idw", {"MAX_NEIGHBORS": 8}),
        ("radius", "idw", {"RADIUS": 150, "MIN_NEIGHBORS": 3}),
        ("in3d", "idw", {"Z_FIELD": "z", "Z_MIN": -100, "Z_MAX": 0, "Z_STEP": 100}),
        ("nearest", "nearestneighbor", {}),
        ("saga_sibson", "naturalneighbor", {}),
    ],
)
def test_maps_agree_with_gstat_and_saga(column, tool, settings, mapped):
    made, results = mapped(tool, **GRID, **settings)
    np.testing.assert_allclose(made.values.ravel(), MAPS[column], rtol=2e-7)
    assert made.epsg == "32633" and made.tags["KRIGWELL_ALGORITHM"] == f"krigwell:{tool}"
    if empty := MAPS[column].isna().sum():
        assert f": {empty}." in results.warnings


def test_smoothing_lifts_the_wells_off_the_map(mapped):
    made, _ = mapped("idw", points([[50, 50], [90, 50]], value=[0.0, 34.0]), SMOOTHING=30, **GRID)
    assert made.at(50, 50) == pytest.approx([9])


def test_shepard_on_frankes_function(field_data, mapped):
    table = pd.read_csv(field_data / "classic" / "franke100.csv")
    extent = ",".join(map(str, [-1 / 64, 1 + 1 / 64] * 2))
    made, _ = mapped("shepard", points(table[["x", "y"]], None, value=table["f1"]), EXTENT=extent, CELL_SIZE=1 / 32)
    x, y = (9 * axis for axis in made.centres())
    truth = 0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4) + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
    truth += 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4) - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    misses = np.abs(made.values[0] - truth)
    assert misses.shape == (33, 33) and misses.mean() <= 0.0058
    assert misses.max() == pytest.approx(0.0533, abs=5e-5)


def test_shepard_with_a_fixed_radius_and_constants_is_the_papers_equation_8(mapped):
    made, results = mapped("shepard", NODAL_FUNCTION=2, RADIUS=80, **GRID)
    apart = np.linalg.norm(MAPS[["x", "y"]].to_numpy()[:, None] - WELLS[["x", "y"]].to_numpy(), axis=2)
    weights = (np.maximum(80 - apart, 0) / (80 * apart)) ** 2
    expected = weights @ WELLS["value"].to_numpy() / np.where(weights.any(axis=1), weights.sum(axis=1), np.nan)
    np.testing.assert_allclose(made.values.ravel(), expected, rtol=2e-7)
    assert f"radius get no estimate (nodata): {np.isnan(expected).sum()}." in results.warnings
    assert "overshoots" not in results.warnings


def test_shepard_reaches_further_along_its_azimuth(mapped):
    settings = {"RADIUS": 350, "ANISOTROPY_RATIO": 5, "ANISOTROPY_AZIMUTH": 90}
    made, _ = mapped("shepard", points([[450, 450]], value=[1.0]), **settings, **GRID)
    assert np.argwhere(np.isfinite(made.values[0])).tolist() == [[3, col] for col in range(1, 8)]


def test_shepard_warns_of_overshoot_and_clamps_on_request(mapped):
    wells = delimited(SAMPLES / "reservoir_k" / "wells.csv", "x", "y", "EPSG:3908")
    free, results = mapped("shepard", wells, FIELD="thickness")
    assert free.values.min() < -10 and f"runs from {free.values.min():.4g}" in results.warnings
    held, results = mapped("shepard", wells, FIELD="thickness", MINIMUM=0.5, MAXIMUM=24)
    np.testing.assert_array_equal(held.values, np.clip(free.values, 0.5, 24))
    assert "overshoots" not in results.warnings and "raised to MINIMUM" in results.warnings


@pytest.mark.parametrize("tool", TOOLS)
def test_a_constant_field_with_gaps_gives_a_flat_map_inside_the_boundary(tool, mapped):
    wells = points([[0, 0], [400, 0], [150, 170], [0, 400], [400, 400]], value=[5.0, 5.0, None, 5.0, 5.0])
    made, _ = mapped(tool, wells, BOUNDARY=polygons([box(0, 0, 400, 400) - box(100, 100, 300, 300)]), CELL_SIZE=100)
    assert (made.values == 5).sum() == 12 and np.isnan(made.values).sum() == 4


@pytest.mark.parametrize("tool", TOOLS)
def test_a_small_extent_has_the_values_of_the_full_map(tool, mapped):
    whole, _ = mapped(tool, EXTENT="0,1000,0,800", CELL_SIZE=10)
    part, _ = mapped(tool, EXTENT="300,750,200,600", CELL_SIZE=10)
    np.testing.assert_allclose(part.values[0], whole.values[0, 20:60, 30:75], rtol=2e-7)


def test_natural_neighbour_fills_outside_the_hull_on_request(mapped):
    assert np.isfinite(mapped("naturalneighbor", EXTRAPOLATE=True, **GRID)[0].values).all()


@pytest.mark.parametrize(
    ("tool", "count", "settings", "words"),
    [
        ("shepard", 1, {}, "at least 2"),
        ("shepard", 9, {"QUADRATIC_NEIGHBORS": 3}, "needs 5"),
        ("shepard", 9, {"ANISOTROPY_RATIO": 0}, "ANISOTROPY_RATIO is 0"),
        ("shepard", 9, {"WEIGHT_NEIGHBORS": 999}, "limit is 200"),
        ("naturalneighbor", 9, {}, "one line"),
        ("naturalneighbor", 2, {}, "fewer than 3"),
        ("naturalneighbor", 9, {"Z_FIELD": "value"}, "2D only"),
        ("idw", 2, {"MIN_NEIGHBORS": 3}, "only 2 wells"),
        ("idw", 2, {"RADIUS": 1, **GRID}, "Widen RADIUS"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(tool, count, settings, words, mapped, tmp_path):
    with pytest.raises(QgsProcessingException, match=words):
        mapped(tool, points(lattice(count, 1), value=np.arange(count) * 1.5), **settings)
    assert not list(tmp_path.iterdir())
