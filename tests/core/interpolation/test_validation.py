import numpy as np
import pytest

from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.validation import Validation, cross_validate
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.text import parse_model
from support.interpolation import lattice
from support.kriging import gaussian_fields, random_wells, textbook

MODEL = parse_model("nugget(0.1) + spherical(sill=1, range=400)")


def test_scores_by_hand():
    scores = Validation(
        Samples(lattice(4, 1), np.zeros(4)), np.array([1, -3, np.nan, 5]), np.array([1, 2, 1, 0])
    ).scores
    assert (scores.count, scores.mse, scores.mae, scores.me) == (3, 35 / 3, 3, 1)
    assert (scores.reduced_count, scores.mre, scores.msdr, scores.msdr_band) == (2, -0.25, 1.625, (0, 3))
    assert scores.rvar == (1.25**2 + 1.25**2) / (2 - 1)


def test_a_bias_shows_in_msdr_and_not_in_rvar():
    wells = Samples(lattice(3, 1), np.zeros(3))
    scores = Validation(wells, np.array([9.0, 10, 11]), np.ones(3)).scores
    assert (scores.rvar, scores.msdr) == (1, 302 / 3) and "too small" in scores.verdict
    single = Validation(wells, np.array([2.0, np.nan, np.nan]), np.ones(3)).scores
    assert np.isnan(single.rvar) and single.msdr == 4


@pytest.mark.parametrize(("factor", "words"), [(1, "about right"), (0.3, "too small"), (3, "too large")])
def test_the_verdict_finds_a_wrong_sill(factor, words, job):
    coords = random_wells(200).coords
    samples = Samples(coords, gaussian_fields(MODEL, coords, 1)[0])
    scores = cross_validate(Kriging(MODEL.scaled(factor)), samples, job).scores
    assert scores.msdr_band == pytest.approx((0.8, 1.2))
    assert words in scores.verdict and "no bias" in scores.verdict


def test_the_verdict_finds_a_bias():
    residuals = np.random.default_rng(0).normal(1, 1, 30)
    assert "too high" in Validation(Samples(lattice(30, 1), np.zeros(30)), residuals, None).scores.verdict


@pytest.mark.parametrize("count", [30, 210])
def test_each_fold_is_estimated_from_the_others(count, job):
    samples = random_wells(count)
    found = cross_validate(Kriging(MODEL), samples, job, 3, seed=5)
    folds = found.folds.parts
    assert sorted(np.concatenate(folds)) == list(range(count))
    for fold in folds:
        others = samples.take(np.setdiff1d(np.arange(count), fold))
        estimate, variance, _ = textbook(MODEL, others, samples.coords[fold[0]])
        assert (found.estimate[fold[0]], found.error[fold[0]] ** 2) == pytest.approx((estimate, variance), rel=1e-9)


def test_folds_do_not_depend_on_row_order():
    samples, order = random_wells(30), np.random.default_rng(0).permutation(30)
    one, other = (cross_validate(Kriging(MODEL), wells, Job(), 4).estimate for wells in (samples, samples.take(order)))
    np.testing.assert_allclose(one[order], other, 1e-12)


@pytest.mark.parametrize(("count", "folds", "words"), [(1, 0, "at least 2 wells"), (9, 1, "FOLDS is 1")])
def test_refusals(count, folds, words, job):
    with pytest.raises(InputError, match=words):
        cross_validate(Kriging(MODEL), random_wells(count), job, folds)
