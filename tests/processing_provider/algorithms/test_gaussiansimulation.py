import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist
from shapely.geometry import box

from support.qgis_tools import points, polygons
from support.simulation import semivariance, simulate

RANDOM = np.random.default_rng(4)
XY = 20 * RANDOM.choice(50, (15, 2), replace=False) + 10.0  # the centres of distinct cells
VALUES = RANDOM.normal(10, 2, 15)
GRID = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 20}


def gaussian(*outputs, xy=XY, values=VALUES, **given):
    return simulate("gaussiansimulation", *outputs, **{"INPUT": points(xy, v=values), "FIELD": "v", **GRID, **given})


def spherical(r):
    return np.where(r < 1, 1.5 * r - 0.5 * r**3, 1.0)


@pytest.mark.parametrize("search", [{}, {"RADIUS": 2000, "MAX_NEIGHBORS": 64}])
def test_a_large_ensemble_matches_simple_kriging(search):
    count, given = 2000, {"MODEL": "spherical(sill=4, range=400)", "TRANSFORM": 1, "MEAN": 10}
    summary, _ = gaussian("OUTPUT_SUMMARY", REALIZATIONS=count, **given, **search)
    cells = np.column_stack([axis.ravel() for axis in summary.centres()])
    sides = 4 - 4 * spherical(cdist(XY, cells) / 400)
    weights = np.linalg.solve(4 - 4 * spherical(cdist(XY, XY) / 400), sides)
    mean, variance = 10 + (VALUES - 10) @ weights, 4 - (weights * sides).sum(axis=0)
    free = variance > 1e-6
    found_mean, deviation, p90, p50, p10 = summary.values.reshape(5, -1)[:, free]
    mean, error = mean[free], variance[free] ** 0.5
    assert np.sqrt(np.square((found_mean - mean) / error).mean() * count) < 1.4  # 1 for sampling error alone
    assert np.sqrt(np.square(deviation / error - 1).mean() * 2 * count) < 1.4
    assert [((case - mean) / error).mean() for case in (p90, p50, p10)] == pytest.approx([-1.2816, 0, 1.2816], abs=0.03)


def test_unconditional_realizations_reproduce_an_anisotropic_variogram():
    model = "nugget(0.1) + spherical(sill=0.9, range=300, minor=100, azimuth=60)"
    made, _ = simulate("gaussiansimulation", MODEL=model, REALIZATIONS=100, EXTENT=GRID["EXTENT"], CELL_SIZE=10)
    for rows, cols in [(0, 1), (1, 0), (0, 5), (5, 0), (3, 3), (0, 12), (8, 5), (20, 20)]:
        turned = 10 * (cols - 1j * rows) * np.exp(-1j * np.radians(30))
        expected = 0.1 + 0.9 * spherical(np.hypot(turned.real / 300, turned.imag / 100))
        assert semivariance(made.values, rows, cols) == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("transform", [0, 1, 2])
@pytest.mark.parametrize("count", [1, 3])
def test_wells_hold_their_values_and_only_the_boundary_is_filled(transform, count):
    made, _ = gaussian(TRANSFORM=transform, REALIZATIONS=count, BOUNDARY=polygons([box(0, 0, 600, 1000)]))
    assert made.values.shape == (count, 50, 50) and (np.isfinite(made.values) == (made.centres()[0] < 600)).all()
    for (x, y), value in zip(XY[XY[:, 0] < 600], VALUES[XY[:, 0] < 600]):
        assert made.at(x, y) == pytest.approx([value] * count)


def test_a_well_outside_the_grid_informs():
    given = {"MODEL": "spherical(sill=1, range=400)", "TRANSFORM": 1, "MEAN": 0, "REALIZATIONS": 200}
    summary, _ = gaussian("OUTPUT_SUMMARY", xy=[(-30, 510)], values=[5.0], **given)
    assert summary.at(10, 510)[0] == pytest.approx(5 * (1 - spherical(0.1)), abs=0.15)


def test_normal_scores_keep_a_skewed_histogram():
    xy, values = 100 * np.indices((10, 10)).reshape(2, -1).T + 50.0, RANDOM.lognormal(3, 1, 100)
    made, _ = gaussian(xy=xy, values=values, MODEL="spherical(sill=1, range=100)", REALIZATIONS=30)
    assert np.percentile(made.values, [25, 50, 75]) == pytest.approx(np.percentile(values, [25, 50, 75]), rel=0.08)
    assert made.values.min() > 0 and made.values.max() < 2 * values.max()


def test_in_3d_bands_go_by_realization_and_then_by_level_from_the_top():
    xyz = np.array([(510, 510, z) for z in (-5, -15, -25)])
    given = {"Z_FROM_GEOMETRY": True, "Z_MIN": -30, "Z_MAX": 0, "Z_STEP": 10, "TRANSFORM": 1, "REALIZATIONS": 2}
    made, _ = gaussian(xy=xyz, values=[1.0, 2.0, 3.0], MODEL="spherical(sill=1, range=300, vertical=20)", **given)
    assert made.at(510, 510).tolist() == [1, 2, 3, 1, 2, 3] and made.bands[3].startswith("realization 2")


def test_wells_in_one_cell_are_averaged_with_a_warning():
    made, results = gaussian(xy=[*XY, XY[0] + 3], values=[*VALUES, VALUES[0] + 2], REALIZATIONS=2)
    assert made.at(*XY[0]) == pytest.approx([VALUES[0] + 1] * 2) and "disagree within 1 cell" in results.warnings


def test_a_drawn_seed_is_logged_and_repeats_the_run():
    first, results = gaussian(SEED=None, REALIZATIONS=2)
    seed = int(first.tags["KRIGWELL_SEED"])
    assert str(seed) in results.log
    assert (gaussian(SEED=seed, REALIZATIONS=2)[0].values == first.values).all()
    assert (gaussian(SEED=seed ^ 1, REALIZATIONS=2)[0].values != first.values).any()


def test_summaries_are_those_of_the_realizations_whether_or_not_they_are_kept(tmp_path):
    made, summary, _ = gaussian("OUTPUT", "OUTPUT_SUMMARY", REALIZATIONS=21, OUTPUT_HTML=tmp_path / "report.html")
    expected = [made.values.mean(axis=0), made.values.std(axis=0, ddof=1), *np.percentile(made.values, [10, 50, 90], 0)]
    np.testing.assert_allclose(summary.values, expected, atol=1e-4)
    np.testing.assert_array_equal(gaussian("OUTPUT_SUMMARY", REALIZATIONS=21)[0].values, summary.values)
    assert all(word in (tmp_path / "report.html").read_text("utf-8") for word in ("istogram", "ariogram"))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"MODEL": "linear(slope=1)"}, "needs a model with a sill"),
        ({"REALIZATIONS": 20_000}, "bands.*skip OUTPUT"),
        ({"CELL_SIZE": 0.2}, "limit"),
        ({"INPUT": None}, "Without wells"),
        ({"MEAN": 500}, "histogram allows"),
    ],
)
def test_what_cannot_be_simulated_is_explained(given, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        gaussian(**given)
