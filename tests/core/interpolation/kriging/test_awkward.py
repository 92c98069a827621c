"""Wells and models that break a naive solver."""

import numpy as np
import pytest
from shapely.geometry import box

from krigwell.core.errors import Cancelled, InputError, LimitError, ModelError
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging, dense, krige_polygons
from krigwell.core.interpolation.scattered import predict_points
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import random_wells, textbook

SPHERICAL = parse_model("nugget(0.1) + spherical(sill=1, range=400)")
TARGETS = np.random.default_rng(5).uniform(0, 1000, (300, 2))
SEARCHES = pytest.mark.parametrize("search", [Search(), Search(12), Search(110)], ids=["all", "batched", "wide"])


def kriged(method, wells, job, targets=TARGETS):
    return predict_points(method.fit(wells, job), targets[:30] if method.search == Search(110) else targets, job, True)


@SEARCHES
@pytest.mark.parametrize("text", ["nugget(0)", "spherical(sill=1, range=400)", "linear(slope=1)"])
def test_a_constant_field_gives_a_constant(text, search, job):
    wells = random_wells(120).with_values(np.full(120, 0.217))
    assert (kriged(Kriging(parse_model(text), search), wells, job).estimate == 0.217).all()


@pytest.mark.parametrize("search", [Search(), Search(radius=1e4)])
@pytest.mark.parametrize("model", [SPHERICAL, parse_model("linear(slope=2)")])
def test_one_well(model, search, job):
    well = Samples(np.array([[500.0, 500.0]]), np.array([3.0]))
    prediction = kriged(Kriging(model, search), well, job)
    assert (prediction.estimate == 3).all()
    np.testing.assert_allclose(prediction.error**2, 2 * model.gamma(TARGETS - 500))


def test_wells_on_a_line_give_a_map_but_no_trend(job):
    along = np.linspace(0, 1000, 20)
    wells = Samples(np.column_stack([along, along / 2]), np.sin(along / 100))
    assert kriged(Kriging(SPHERICAL), wells, job).estimate[0] == pytest.approx(
        textbook(SPHERICAL, wells, TARGETS[0])[0]
    )
    with pytest.raises(InputError, match="lie on one line"):
        Kriging(SPHERICAL, trend=1).fit(wells, job)


def test_neighbours_on_a_line_drop_the_trend_across_it(job):
    along = np.linspace(0, 1000, 101)
    coords = np.vstack([np.column_stack([along, 0.3 * along + offset]) for offset in (0, 800)])
    wells = Samples(coords, np.sin(coords[:, 0] / 100))
    assert np.abs(kriged(Kriging(SPHERICAL, Search(9), trend=1), wells, job).estimate).max() < 3
    assert "too much in line" in job.warnings[0]


def test_a_local_trend_that_runs_away_is_counted(job):
    method, targets = Kriging(SPHERICAL, Search(12), trend=1), np.array([[500.0, 500.0], [9e4, 9e4]])
    kriged(method, random_wells(60), job, targets)
    assert job.warnings[0].startswith("At 1 locations a trend fitted to the neighbours runs beyond the data")


def test_too_few_neighbours_for_a_trend(job):
    with pytest.raises(InputError, match="6 terms, and MAX_NEIGHBORS is 5"):
        Kriging(SPHERICAL, Search(5), trend=2).fit(random_wells(40), job)
    Kriging(SPHERICAL, Search(6), trend=2).fit(random_wells(40), job)
    assert "may swing far beyond the data" in job.warnings[0]


@SEARCHES
@pytest.mark.parametrize("gap", [1.0, 0.01])
def test_a_gaussian_model_on_close_wells_is_stabilised(search, gap, job):
    wells = random_wells(120)
    wells.coords[:10] = wells.coords[10:20] + gap
    estimate = kriged(Kriging(parse_model("gaussian(sill=1, range=900)"), search), wells, job).estimate
    assert "ill-conditioned" in job.warnings[0]
    span = np.ptp(wells.values)
    assert wells.values.min() - span / 2 < estimate.min() < estimate.max() < wells.values.max() + span / 2


def test_a_sound_gaussian_model_is_left_alone(job):
    model, wells = parse_model("gaussian(sill=1, range=100)"), random_wells(30)
    assert kriged(Kriging(model), wells, job).estimate[0] == pytest.approx(textbook(model, wells, TARGETS[0])[0])
    assert not job.warnings


@SEARCHES
def test_an_indefinite_model_says_why(search, job):
    with pytest.raises(ModelError, match=r"indefinite.*cyclic is a valid model in 2D only with a decay of at most 47"):
        kriged(Kriging(parse_model("cyclic(sill=1, period=300)"), search), random_wells(120), job)


def test_simple_kriging_needs_a_sill(job):
    with pytest.raises(ModelError, match="needs a model with a sill"):
        Kriging(parse_model("linear(slope=1)"), mean=0.0).fit(random_wells(9), job)


def test_too_many_wells_for_one_system(job):
    with pytest.raises(LimitError, match=r"9,000 wells.*8,000.*MAX_NEIGHBORS"):
        Kriging(SPHERICAL, Search(0)).fit(random_wells(9000), job)


def test_targets_out_of_reach_are_counted(job):
    wells = random_wells(20)
    estimate = kriged(Kriging(SPHERICAL, Search(radius=150, min_neighbors=2)), wells, job).estimate
    short = (np.linalg.norm(TARGETS[:, None] - wells.coords, axis=2) <= 150).sum(axis=1) < 2
    np.testing.assert_array_equal(np.isnan(estimate), short)
    assert f"No estimate was made at {short.sum()} locations" in job.warnings[0]


def test_a_polygon_with_a_search_uses_the_wells_of_all_its_points(job):
    wells, shapes = random_wells(60), [box(100, 100, 900, 900), None, box(9e3, 9e3, 9.1e3, 9.1e3)]
    near = krige_polygons(Kriging(SPHERICAL, Search(30, radius=2000)), wells, shapes, job)
    every = krige_polygons(Kriging(SPHERICAL), wells, shapes, job)
    np.testing.assert_allclose([near.estimate[0], near.error[0]], [every.estimate[0], every.error[0]], rtol=1e-9)
    assert np.isnan(near.estimate[1:]).all()


def test_a_large_system_hears_a_cancel_between_its_blocks():
    matrix, calls = np.eye(1100), []

    def check():
        calls.append(None)
        if len(calls) == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        dense.cholesky(matrix, check)
    with pytest.raises(Cancelled):
        Kriging(SPHERICAL, Search(0)).fit(random_wells(3000), Job(is_cancelled=lambda: True))


def test_a_shapeless_search_of_logs_follows_the_layers(job):
    """Each level has its own value in every well. By plain distance, all neighbours would be in the nearest well."""
    heads, levels = random_wells(40).coords, np.arange(30.0)
    logs = Samples(np.column_stack([np.repeat(heads, 30, axis=0), np.tile(levels, 40)]), np.tile(levels % 2, 40))
    method = Kriging(parse_model("spherical(sill=1, range=300, vertical=0.01)"), Search(min_neighbors=2))
    estimate = method.fit(logs, job).predict(np.array([[1500.0, 500.0, 10.0], [1500.0, 500.0, 11.0]])).estimate
    np.testing.assert_allclose(estimate, [0, 1], atol=1e-12)
