"""What gstat has no figure for: the blend of patches, wells left out whole, and the fit's validity."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krigwell.core.errors import LimitError
from krigwell.core.execution import Job
from krigwell.core.interpolation.cokriging.fit import fit_coregionalization
from krigwell.core.interpolation.cokriging.secondary import Secondary
from krigwell.core.interpolation.cokriging.surface import Cokriging, check_size
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.coregionalization import parse_coregionalization

MODEL = parse_coregionalization(
    "nugget(0.02) + exponential(1, 500); nugget(0.05) + exponential(1, 500); exponential(-0.85, 500)"
)


def drawn(wells, others, seed=0):
    """Both variables from MODEL, each at places of its own."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (wells + others, 2))
    kinds = (np.arange(len(xy)) >= wells).astype(int)
    shape = np.exp(-3 * np.linalg.norm(xy[:, None] - xy, axis=2) / 500)
    covariance = MODEL.sills[1][np.ix_(kinds, kinds)] * shape + np.diag(MODEL.sills[0].diagonal()[kinds])
    both = Samples(xy, np.linalg.cholesky(covariance) @ rng.normal(size=len(xy)))
    return both.take(kinds == 0), Secondary(both.take(kinds == 1))


def test_a_few_wells_among_dense_samples_are_blended_as_one_system_would_have_them():
    wells, secondary = drawn(25, 1100)
    targets = np.vstack([wells.coords, np.random.default_rng(1).uniform(0, 1000, (200, 2))])
    blended, whole = (
        Cokriging(MODEL, secondary, search).fit(wells, Job()).predict(targets, True) for search in (Search(), Search(0))
    )
    np.testing.assert_allclose(blended.estimate[:25], wells.values, atol=1e-9)
    assert np.abs((blended.estimate - whole.estimate)[25:] / whole.error[25:]).max() < 0.25
    assert np.abs(blended.error[25:] / whole.error[25:] - 1.02).max() < 0.021


def test_leaving_out_groups_equals_refitting_without_them():
    wells, secondary = drawn(20, 30)
    groups, beside = np.arange(20).reshape(5, 4), np.arange(10).reshape(5, 2)
    found = Cokriging(MODEL, secondary).fit(wells, Job()).krige_groups_left_out(groups, Job(), beside)
    for group, others in zip(groups, beside):
        rest = Secondary(secondary.samples.take(np.delete(np.arange(30), others)))
        expected = Cokriging(MODEL, rest).fit(wells.take(np.delete(np.arange(20), group)), Job())
        expected = expected.predict(wells.coords[group], error=True)
        np.testing.assert_allclose(found.estimate[group], expected.estimate, atol=1e-9)
        np.testing.assert_allclose(found.variance[group], expected.error**2, atol=1e-9)


def test_the_fit_finds_the_correlation_with_no_shared_place_and_in_any_unit():
    wells, secondary = drawn(60, 120)
    model = fit_coregionalization(wells, secondary, Job())
    assert model.correlation == pytest.approx(MODEL.correlation, abs=0.15)
    other = Secondary(replace(secondary.samples, values=6000 - 1e4 * secondary.samples.values))
    assert fit_coregionalization(wells, other, Job()).correlation == pytest.approx(-model.correlation, abs=1e-3)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(6, 14), st.sampled_from([0.0, 1e-7, 0.01, 3.0]), st.sampled_from([-1e-6, 1e5]), st.booleans())
def test_a_fitted_model_is_valid_and_passes_through_the_wells(count, scatter, slope, is_smooth):
    rng = np.random.default_rng(count)
    xy = rng.uniform(0, 1000, (20, 2))
    other = np.sin(xy[:, 0] / 400) if is_smooth else rng.lognormal(size=20)
    wells = Samples(xy[:count], slope * (other[:count] + scatter * rng.normal(size=count)))
    secondary = Secondary(Samples(xy, other))
    text = str(fit_coregionalization(wells, secondary, Job()))
    model = parse_coregionalization(text)
    assert str(model) == text
    found = Cokriging(model, secondary).fit(wells, Job()).predict(xy)
    np.testing.assert_allclose(found.estimate[:count], wells.values, atol=1e-3 * np.ptp(wells.values))
    if scatter < 1e-6:
        np.testing.assert_allclose(found.estimate, slope * other, atol=0.02 * abs(slope) * np.ptp(other))


@pytest.mark.parametrize("count", [100, 300])
@pytest.mark.parametrize("rest", [lambda x, y: 0 * x, lambda x, y: x / 200, lambda x, y: np.sin(y / 500)])
@pytest.mark.parametrize("is_shared", [True, False])
def test_many_wells_on_two_smooth_surfaces(count, rest, is_shared):
    """The secondary leaves so little of the primary open that rounding could make it negative."""
    xy = np.random.default_rng(count).uniform(0, 1000, (2 * count + 50, 2))
    top = 1000 + np.square(xy - 480).sum(axis=1) / 8000
    wells, base = Samples(xy[:count], top[:count]), Samples(xy, top + 15 + rest(*xy.T))
    secondary = Secondary(base.take(np.arange(count) + (0 if is_shared else count)))
    model = fit_coregionalization(wells, secondary, Job())
    found = Cokriging(model, secondary).fit(wells, Job()).predict(xy[-50:])
    assert np.sqrt(np.mean(np.square(found.estimate - top[-50:]))) < 0.002 * np.ptp(top)


def test_one_system_of_both_variables_has_a_limit():
    with pytest.raises(LimitError, match="8,100 samples of both variables"):
        check_size(Search(0), 100, 8000)
