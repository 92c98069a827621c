"""What must not change a kriged result, and what must hold for any."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.execution import Job, Threads
from krigwell.core.interpolation.gridding import map_whole
from krigwell.core.interpolation.kriging import Kriging, NormalScores, TransformedKriging
from krigwell.core.interpolation.scattered import predict_points
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.grid import Grid
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import random_wells, textbook

MODELS = [
    "spherical(sill=1, range=300)",
    "nugget(0.1) + exponential(sill=1, range=600, minor=200, azimuth={0})",
    "nugget(0.1) + gaussian(sill=1, range=400) + spherical(sill=1, range=900, minor=300, azimuth={0})",
    "power(slope=0.001, exponent=1.2)",
]
VARIANTS = [{}, {"trend": 1}, {"trend": 2}, {"block": (40.0, 40.0)}]
CASES = st.tuples(
    st.sampled_from(MODELS),
    st.sampled_from([0, 14]),
    st.sampled_from(VARIANTS),
    st.integers(15, 50),
    st.integers(0, 99),
)


def build(case, azimuth=20.0):
    text, nearest, variant, count, seed = case
    targets = np.random.default_rng(seed + 100).uniform(0, 1000, (9, 2))
    return Kriging(parse_model(text.format(azimuth)), Search(nearest), **variant), random_wells(count, seed), targets


def kriged(method, wells, targets):
    prediction = method.fit(wells, Job()).predict(targets, error=True)
    return np.array([prediction.estimate, prediction.error])


@given(CASES)
def test_a_shift_to_map_coordinates(case):
    method, wells, targets = build(case)
    shift = np.array([6e5, 9e6])
    moved = kriged(method, Samples(wells.coords + shift, wells.values), targets + shift)
    np.testing.assert_allclose(moved, kriged(method, wells, targets), atol=1e-8)


@given(CASES, st.floats(0, 300))
def test_a_rotation_of_wells_and_model(case, degrees):
    method, wells, targets = build(case)
    degrees = 90.0 if method.block else degrees  # a block does not turn with them
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    clockwise = np.array([[cos, -sin], [sin, cos]])
    turned = kriged(build(case, 20 + degrees)[0], Samples(wells.coords @ clockwise, wells.values), targets @ clockwise)
    np.testing.assert_allclose(turned, kriged(method, wells, targets), atol=1e-9)


@given(CASES)
def test_row_order(case):
    method, wells, targets = build(case)
    shuffled = wells.take(np.random.default_rng(0).permutation(len(wells)))
    np.testing.assert_allclose(kriged(method, shuffled, targets), kriged(method, wells, targets), atol=1e-11)


@given(CASES, st.sampled_from([1e-13, 1e9]))
def test_the_unit_of_the_values(case, factor):
    method, wells, targets = build(case)
    scaled = replace(method, model=method.model.scaled(factor**2))
    result = kriged(scaled, wells.with_values(wells.values * factor), targets)
    np.testing.assert_allclose(result / factor, kriged(method, wells, targets), atol=1e-10)


@given(CASES)
def test_points_at_wells_get_their_values_and_no_error(case):
    method, wells, _ = build(case)
    estimate, error = kriged(replace(method, block=None), wells, wells.coords)
    np.testing.assert_allclose(estimate, wells.values, atol=1e-9)
    assert error.max() < 1e-6


@pytest.mark.parametrize("nearest", [0, 14])
def test_a_trend_or_a_drift_is_reproduced(nearest):
    def surface(points):
        x, y = points.T / 1000
        return 3 + x - 2 * y + x * y + 5 * np.sin(7 * x)

    wells, targets = random_wells(40), np.array([[-300.0, 500.0], [400.0, 450.0]])
    method = Kriging(
        parse_model(MODELS[0]), Search(nearest), trend=2, drift=lambda points: np.sin(points[:, 0] * 0.007)
    )
    estimate = kriged(method, wells.with_values(surface(wells.coords)), targets)[0]
    np.testing.assert_allclose(estimate, surface(targets), rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "count", "nearest"),
    [(MODELS[0], 400, 0), (MODELS[1], 200, 0), (MODELS[2], 400, 24), (MODELS[3], 300, 0), (MODELS[0], 1100, 0)],
)
def test_a_map_is_textbook_kriging_on_any_number_of_threads(text, count, nearest):
    """Maps take short cuts that single targets do not: patches of cells, and wells out of range left out."""
    model, wells = parse_model(text.format(20)), random_wells(count)
    domain = Domain(Grid.from_extent((100, 100, 800, 325), 5.0))
    wells.coords[0] = domain.grid.centres(np.array([20]), np.array([31])) + 1e-4
    surface = Kriging(model, Search(nearest)).fit(wells, Job())
    one, two = (map_whole(surface, domain, Job(workers=Threads(count)), error=True) for count in (1, 2))
    np.testing.assert_array_equal(one, two)
    for row, col in [(20, 31), (0, 0), (44, 139)]:
        target = domain.grid.centres(np.array([row]), np.array([col]))[0]
        near = wells.take(np.argsort(np.linalg.norm(wells.coords - target, axis=1))[: nearest or None])
        expected = textbook(model, near, target)[:2]
        point, cell = surface.predict(target[None], error=True), [one[0][0, row, col], one[1][0, row, col]]
        np.testing.assert_allclose([point.estimate[0], point.error[0] ** 2], expected, rtol=1e-8, atol=1e-13)
        if surface.covariance.is_compact or nearest:
            np.testing.assert_allclose([cell[0], cell[1] ** 2], expected, rtol=1e-8, atol=1e-13)
        else:  # the bound that maps are promised
            np.testing.assert_allclose(cell, [point.estimate[0], point.error[0]], 0, 1e-6 * wells.values.std())


@pytest.mark.parametrize("nearest", [0, 8])
def test_a_block_is_the_mean_of_its_points_even_with_a_well_on_one(nearest):
    wells, model = random_wells(8), parse_model(MODELS[0])
    points = wells.coords[0] + np.stack(np.meshgrid(*[[-10.0, 0.0, 10.0, 20.0]] * 2), axis=-1).reshape(-1, 2)
    search = Search(radius=1e4 if nearest else None)
    block = kriged(Kriging(model, search, (40.0, 40.0)), wells, points.mean(axis=0)[None])
    np.testing.assert_allclose(block[0], kriged(Kriging(model), wells, points)[0].mean(), rtol=1e-12)


def test_a_dipping_anisotropy_descends_along_its_azimuth():
    model = parse_model("spherical(sill=1, range=1000, minor=100, vertical=50, azimuth=90, dip=30)")
    east, down = 300 * np.cos(np.radians(30)), 150.0
    targets = np.array([[east, 0, -down], [-east, 0, down], [east, 0, down], [0, east, -down]])
    estimate = kriged(Kriging(model, mean=0.0), Samples(np.zeros((1, 3)), np.ones(1)), targets)[0]
    np.testing.assert_allclose(estimate, [1 - 0.45 + 0.0135] * 2 + [0, 0], atol=1e-12)


@pytest.mark.parametrize("nearest", [0, 14])
def test_a_surface_can_be_sent_to_another_process(nearest, job):
    method, wells, targets = build((MODELS[0], nearest, {}, 30, 0))
    surface = TransformedKriging(method, NormalScores).fit(wells, job)
    targets[0] = np.nan
    here, there = (predict_points(item, targets, job, True) for item in (surface, pickle.loads(pickle.dumps(surface))))
    np.testing.assert_array_equal([here.estimate, here.error], [there.estimate, there.error])
    assert np.isnan(here.estimate).tolist() == [True] + [False] * 8
