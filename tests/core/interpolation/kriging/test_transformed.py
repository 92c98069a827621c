"""The way back from logarithms and normal scores is unbiased."""

import numpy as np
import pytest
from scipy import stats
from shapely.geometry import box

from krigwell.core.errors import InputError, ModelError
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging, Logarithm, NormalScores, TransformedKriging, krige_polygons
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import gaussian_fields, random_wells, textbook

MODEL = parse_model("nugget(0.2) + spherical(sill=0.8, range=500)")
TARGET = np.array([[480.0, 530.0]])


def weights_of(method, wells, target):
    """Kriging is linear in the values, so unit values give its weights."""
    units = (wells.with_values(unit) for unit in np.eye(len(wells)))
    return np.array([method.fit(unit, Job()).predict(target).estimate[0] for unit in units])


@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"trend": 1},
        {"search": Search(6)},
        {"block": (300.0, 300.0)},
        {"search": Search(6), "block": (300.0, 300.0)},
    ],
)
def test_lognormal_kriging_has_the_mean_of_the_field_in_closed_form(variant, job):
    """The estimate is k·exp(w·Y), whose mean is k·exp(w·C·w/2). The field's, for any support, is exp(sill/2)."""
    wells, method = random_wells(12), Kriging(MODEL, **variant)
    weights = weights_of(method, wells, TARGET)
    estimate = TransformedKriging(method, Logarithm).fit(wells.with_values(np.exp(wells.values)), job).predict(TARGET)
    factor = estimate.estimate[0] / np.exp(weights @ wells.values)
    covariance = MODEL.sill - MODEL.gamma_between(wells.coords, wells.coords)
    assert factor * np.exp(weights @ covariance @ weights / 2) == pytest.approx(np.exp(MODEL.sill / 2), rel=1e-10)


@pytest.mark.parametrize("nearest", [0, 6])
def test_lognormal_kriging_with_an_unbounded_model(nearest, job):
    model, wells = parse_model("nugget(0.1) + linear(slope=0.001)"), random_wells(12)
    near = wells.take(np.argsort(np.linalg.norm(wells.coords - TARGET, axis=1))[: nearest or None])
    estimate, _, spread = textbook(model, near, TARGET[0])
    method = TransformedKriging(Kriging(model, Search(nearest)), Logarithm)
    result = method.fit(wells.with_values(np.exp(wells.values)), job).predict(TARGET).estimate[0]
    assert result == pytest.approx(np.exp(estimate + spread / 2), rel=1e-10)


def test_simple_lognormal_kriging_is_the_conditional_distribution(job):
    wells = random_wells(12)
    covariance = MODEL.sill - MODEL.gamma_between(*[np.vstack([wells.coords, TARGET])] * 2)
    weights = np.linalg.solve(covariance[:-1, :-1], covariance[:-1, -1])
    centre = np.log(5.0) - MODEL.sill / 2
    spread = np.sqrt(MODEL.sill - weights @ covariance[:-1, -1])
    truth = stats.lognorm(spread, scale=np.exp(centre + weights @ (wells.values - centre)))
    surface = TransformedKriging(Kriging(MODEL, mean=5.0), Logarithm).fit(wells.with_values(np.exp(wells.values)), job)
    result = surface.predict(np.vstack([TARGET, [[9e3, 9e3]]]), error=True)
    np.testing.assert_allclose(result.estimate, [truth.mean(), 5.0], rtol=1e-10)
    assert result.error[0] == pytest.approx(truth.std(), rel=1e-10)


@pytest.mark.parametrize("transform", [Logarithm, NormalScores])
def test_skewed_fields_come_back_with_their_mean_and_their_error(transform, job):
    model = parse_model("nugget(0.2) + spherical(sill=0.8, range=150)")
    points, count = random_wells(500).coords, 200
    shape = 1.0 if transform is Logarithm else 0.8
    truths, estimates, errors, medians = [], [], [], []
    for field in gaussian_fields(model, points, 60):
        wells = Samples(points[:count], np.exp(shape * field[:count]))
        surface = TransformedKriging(Kriging(model), transform).fit(wells, job)
        prediction = surface.predict(points[count:], error=True)
        truths.append(np.exp(shape * field[count:]))
        estimates.append(prediction.estimate)
        errors.append(prediction.error)
        medians.append(surface.anamorphosis.mean(surface.surface.predict(points[count:]).estimate, np.zeros(300)))
    assert np.mean(estimates) / np.mean(truths) == pytest.approx(1, abs=0.03)
    assert np.mean(medians) / np.mean(truths) < 0.85  # what the plain inverse transform would give
    assert np.sqrt(np.mean(np.square(np.subtract(estimates, truths) / errors))) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("transform", [Logarithm, NormalScores])
def test_wells_keep_their_values_and_a_constant_stays_constant(transform, job):
    wells = random_wells(30)
    wells = wells.with_values(np.exp(wells.values))
    prediction = TransformedKriging(Kriging(MODEL), transform).fit(wells, job).predict(wells.coords, error=True)
    np.testing.assert_allclose(prediction.estimate, wells.values, rtol=1e-7)
    assert prediction.error.max() < 1e-5
    flat = TransformedKriging(Kriging(parse_model("nugget(0)")), transform).fit(
        wells.with_values(np.full(30, 7.0)), job
    )
    np.testing.assert_allclose(flat.predict(TARGET).estimate, 7.0)


@pytest.mark.parametrize("transform", [Logarithm, NormalScores])
def test_a_polygon_is_the_mean_of_its_points(transform, job):
    wells, method = random_wells(30), TransformedKriging(Kriging(MODEL), transform)
    wells = wells.with_values(np.exp(wells.values))
    points = np.stack(np.meshgrid(*[np.arange(205.0, 600, 10)] * 2), axis=-1).reshape(-1, 2)
    each = method.fit(wells, job).predict(points, error=True)
    whole = krige_polygons(method, wells, [box(200, 200, 600, 600)], job)
    assert whole.estimate[0] == pytest.approx(each.estimate.mean(), rel=1e-3)
    assert 0 < whole.error[0] < each.error.mean() / 2


def test_a_model_of_the_raw_values_is_refused(job):
    wells = random_wells(30)
    method = TransformedKriging(Kriging(parse_model("spherical(sill=90000, range=500)")), Logarithm)
    with pytest.raises(ModelError, match="must be of the transformed values"):
        method.fit(wells.with_values(300 * np.exp(wells.values)), job)


@pytest.mark.parametrize("transform", [Logarithm, NormalScores])
def test_a_mean_that_the_transform_cannot_have(transform, job):
    wells = random_wells(30)
    with pytest.raises(InputError, match="MEAN is -1"):
        TransformedKriging(Kriging(MODEL, mean=-1.0), transform).fit(wells.with_values(np.exp(wells.values)), job)
