"""The summaries of two seeds differ only by Monte Carlo noise, and follow the data."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from support.every_tool import good_wells
from support.fractures import EAST, NORTH, PAPER_SETS, coordinates, planted
from support.qgis_tools import TEMPORARY, points, polygons, run, table, write_map
from support.reservoirs import square
from support.simulation import simulate

RNG = np.random.default_rng(8)
CELLS = RNG.choice(900, 25, replace=False)
CENTRES = np.column_stack([np.arange(900) % 30, 29 - np.arange(900) // 30]) * 20 + 10.0
XY, VALUES = CENTRES[CELLS], RNG.normal(size=25)
FACIES = np.digitize(np.sin(XY[:, 0] / 130) + VALUES / 3, [0.3, 0.9]) + 1
GRID = {"EXTENT": "0,600,0,600", "CELL_SIZE": 20, "FIELD": "v"}


def assert_noise(scores, most=1.25):
    """Neighbouring cells err together, so the root mean square of a map of standard scores is only about 1."""
    assert np.sqrt(np.square(scores).mean()) < most and np.abs(scores).max() < 4.5 * most


def binomial_scores(tool, count, **given):
    first, second = (simulate(tool, "OUTPUT_PROBABILITY", REALIZATIONS=count, SEED=n, **given)[0] for n in (1, 2))
    # The arcsine gives a share the variance 1 / (4 n), whatever its chance.
    rises = np.arcsin(np.sqrt(first.values)) - np.arcsin(np.sqrt(second.values))
    is_common = np.abs(first.values + second.values - 1) < 1 - 20 / count  # rarer than 10 times is far from normal
    assert np.abs(first.values - second.values)[~is_common].max() < 20 / count
    return rises[is_common] * np.sqrt(2 * count)


def simple_kriging(values, mean, length):
    def covariance(points):
        return np.exp(-3 * cdist(points, XY) / length)

    return mean + covariance(CENTRES) @ np.linalg.solve(covariance(XY), values - mean)


def zoned_picks(upper, lower):
    """One well. Set 1 is 89 % of the picks in its upper 100 m, and 11 % in its lower 100 m."""
    depth = np.append(np.linspace(2000.5, 2099.5, upper), np.linspace(2100.5, 2199.5, lower))
    sets = np.where((np.arange(len(depth)) % 9 == 4) == (depth < 2100), 2, 1)
    picks = points([(EAST, NORTH)] * len(sets), depth=depth, azimuth=100.0 * sets, dip=30.0 * sets, set=sets)
    return {"INPUT": picks, "Z_FIELD": "depth", "Z_DIRECTION": 1, "CELL_SIZE": 20, "Z_STEP": 5}


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"MODEL": "spherical(sill=1, range=250)", "PROPORTIONS": "0.2, 0.3, 0.5"},
        {"MODEL": "exponential(sill=1, range=300)", "RADIUS": 80, "MAX_NEIGHBORS": 8},
        {"MODEL": "spherical(sill=1, range=250)", "CUTOFFS": "1.5, 2.5"},
    ],
)
def test_indicator_simulation(given):
    assert_noise(binomial_scores("indicatorsimulation", 1500, INPUT=points(XY, v=FACIES), **GRID, **given))


def test_indicator_probabilities_are_those_of_kriging():
    holds = 1.0 * (FACIES > 1)
    given = {"MODEL": "exponential(sill=1, range=300)", "DECLUSTER": False, "REALIZATIONS": 2000}
    made, _ = simulate("indicatorsimulation", "OUTPUT_PROBABILITY", INPUT=points(XY, v=holds), **GRID, **given)
    kriged, found = np.clip(simple_kriging(holds, holds.mean(), 300), 0, 1), made.values[1].ravel()
    assert found.mean() == pytest.approx(holds.mean(), abs=0.015)
    assert np.abs(found - kriged).max() < 0.06 + abs(kriged.mean() - holds.mean())


@pytest.mark.parametrize("search", [{}, {"RADIUS": 100}, {"MAX_NEIGHBORS": 6}])
def test_gaussian_simulation(search):
    given = {"MODEL": "exponential(sill=1, range=300)", "TRANSFORM": 1, "MEAN": 0, "REALIZATIONS": 3000, **search}
    first, second = (
        np.delete(made.values.reshape(5, -1), CELLS, axis=1)
        for made, _ in (
            simulate("gaussiansimulation", "OUTPUT_SUMMARY", INPUT=points(XY, v=VALUES), SEED=n, **GRID, **given)
            for n in (1, 2)
        )
    )
    error = first[1] / np.sqrt(3000)
    assert_noise((first[0] - np.delete(simple_kriging(VALUES, 0, 300), CELLS)) / error)
    # The standard errors of a normal sample's mean, deviation, P90, P50 and P10, in those of its mean.
    for rises, factor in zip(first - second, (1, 0.707, 1.709, 1.253, 1.709)):
        assert_noise(rises / (np.sqrt(2) * factor * error))


def test_direct_sampling(tmp_path):
    row, col = np.indices((60, 60))
    image = write_map(tmp_path / "image.tif", 1.0 + (np.sin(row / 2 + np.sin(col / 4)) > 0.3), 0, 60, 1, None)
    given = {**GRID, "CELL_SIZE": 50, "INPUT": points(XY[:8], v=np.minimum(FACIES[:8], 2)), "TRAINING_IMAGE": image}
    assert_noise(binomial_scores("directsampling", 120, **given))


def test_fracture_probabilities():
    assert_noise(binomial_scores("fractureorientations", 1000, OUTPUT=TEMPORARY, **zoned_picks(90, 270)))


@pytest.mark.parametrize(("upper", "lower"), [(90, 450), (450, 90), (180, 180)])
def test_a_zone_keeps_its_set_however_dense_the_picks_are_elsewhere(upper, lower):
    made = table(
        run("fractureorientations", OUTPUT=TEMPORARY, SEED=1, DENSITY=4, **zoned_picks(upper, lower))["OUTPUT"]
    )
    x, y, z = coordinates(made)[:, 0].T
    is_near, is_first = np.hypot(x - EAST, y - NORTH) < 50, made["set"].to_numpy() == 1
    assert [is_first[is_near & zone].mean() for zone in (z > -2100, z < -2100)] == pytest.approx([0.89, 0.11], abs=0.06)
    assert is_first[z > -2100].mean() > 0.78 and is_first[z < -2100].mean() < 0.22


def test_fracture_sets():
    azimuth, dip, _ = planted([*PAPER_SETS, (200, 85, 30, 5)], [3, 2, 1], 600, np.random.default_rng(4))
    picks = points(np.zeros((600, 2)), azimuth=azimuth, dip=dip)
    first, *others = (table(run("fracturesets", INPUT=picks, SEED=n, OUTPUT=TEMPORARY)["OUTPUT"]) for n in (1, 2, 3))
    assert all((other["set"] == first["set"]).mean() > 0.99 for other in others)


def test_volumes():
    """With one fixed set of models, a seed's every stretch of realizations would lean the same way."""
    wells, noise = good_wells(12), np.random.default_rng(0).normal(0, 2, 12)
    given = {"INPUT": points(wells[["x", "y"]].to_numpy(), top=wells.top.to_numpy() + noise, h=[15.0] * 12)}
    given |= {"TOP_FIELD": "top", "THICKNESS_FIELD": "h", "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "OWC": 1025}
    given |= {"BOUNDARY": polygons([square()]), "CELL_SIZE": 125, "OUTPUT_REALIZATIONS": TEMPORARY}
    found = (run("hipuncertainty", REALIZATIONS=2048, SEED=n, **given)["OUTPUT_REALIZATIONS"] for n in range(5))
    oil = np.array([table(each).oil_sm3 for each in found], dtype=float)
    stretches = oil.reshape(5, 4, 512).mean(axis=2)
    ratio = 4 * stretches.mean(axis=1).var(ddof=1) / stretches.var(axis=1, ddof=1).mean()
    assert ratio < 4.89  # the 99th percentile of F(4, 15)
    assert stretches.std(ddof=1) < 2.5 * oil.std() / np.sqrt(512)  # batches of 16 share a model
