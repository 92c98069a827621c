"""Samples with standard errors of their own."""

from dataclasses import replace

import numpy as np
import pytest

from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.fitting import fit_model
from krigwell.core.variography.text import parse_model
from krigwell.core.variography.transforms import logarithm
from support.kriging import gaussian_fields, random_wells

MODEL = parse_model("exponential(sill=4, range=500)")


def noisy_wells(count):
    return replace(random_wells(count), errors=np.resize([0.0, 0.3, 1.5], count))


def by_the_book(model, wells, targets):
    """Ordinary kriging by the bordered system of γ, with each error's variance taken from its diagonal."""
    among = model.gamma_between(wells.coords, wells.coords) - np.diag(wells.errors**2)
    sides = np.vstack([model.gamma_between(wells.coords, targets), np.ones(len(targets))])
    solved = np.linalg.solve(np.block([[among, np.ones((len(wells), 1))], [np.ones(len(wells)), 0.0]]), sides)
    return wells.values @ solved[:-1], (solved * sides).sum(axis=0)


@pytest.mark.parametrize("model", [MODEL, parse_model("nugget(0.1) + linear(slope=0.01)")], ids=["sill", "no sill"])
@pytest.mark.parametrize(
    ("count", "search", "tolerance"),
    [(40, Search(), 1e-8), (40, Search(radius=1e4), 1e-8), (110, Search(radius=1e4), 1e-8), (1100, Search(), 0.02)],
    ids=["all", "batched", "wide", "patches"],
)
def test_kriging_filters_each_error(job, model, count, search, tolerance):
    wells = noisy_wells(count)
    targets, surface = np.vstack([wells.coords[:6], random_wells(20, 1).coords]), Kriging(model, search).fit(wells, job)
    found = surface.predict(targets, error=True)
    np.testing.assert_allclose([found.estimate, found.error**2], by_the_book(model, wells, targets), atol=tolerance)
    np.testing.assert_allclose(found.estimate[[0, 3]], wells.values[[0, 3]], atol=1e-8)
    estimate, variance = by_the_book(model, wells.take(np.arange(count) != 2), wells.coords[2:3])
    left_out = surface.leave_one_out(job)
    assert (left_out.estimate[2], left_out.error[2] ** 2) == pytest.approx(
        (estimate[0], variance[0] + 1.5**2), abs=tolerance
    )


@pytest.mark.parametrize(("count", "unit"), [(240, 1.0), (500, 1e-3)])
def test_the_fit_takes_no_known_error_for_a_nugget(job, count, unit):
    wells = noisy_wells(count)
    values = gaussian_fields(MODEL, wells.coords, 1)[0] + np.random.default_rng(1).normal(0, wells.errors)
    wells = replace(wells, values=values * unit, errors=wells.errors * unit)
    lags = np.array([[10.0, 0.0], [0.0, 100.0]])
    found, blind = (fit_model(one, job).model.gamma(lags) / unit**2 for one in (wells, replace(wells, errors=None)))
    np.testing.assert_allclose(found, MODEL.gamma(lags), rtol=0.3)
    assert blind[0] > 3 * found[0]


def test_the_error_of_a_logarithm_is_relative():
    wells = Samples(np.eye(2), np.array([5.0, 200.0]), errors=np.array([0.0, 2.0]))
    np.testing.assert_allclose(logarithm(wells).errors, [0, 0.01], rtol=0.01)
