"""The automatic fit on logs, and on fields so smooth that the likelihood runs away."""

import numpy as np
import pandas as pd
import pytest

from krigwell.core.execution import Job
from krigwell.core.inputs.tables import PointTable
from krigwell.core.inputs.wells import WellOptions
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.reports.editor_views import Subject, appraise, read_study, survey
from krigwell.core.spatial.groups import grouped
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting import FitSettings, Method, fit_model
from krigwell.core.variography.fitting.rehearsal import Rehearsal
from krigwell.core.variography.lags import Lags
from krigwell.core.variography.text import parse_model
from support.strings import holes, layered


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_the_rehearsal_is_kriging_without_each_well():
    coords, well = holes(6, 10)
    samples = grouped(layered(coords), Job())
    model, misses, errors = parse_model("nugget(0.1) + spherical(sill=1, range=1500, vertical=12)"), [], []
    for out in well == np.arange(6)[:, None]:
        found = Kriging(model).fit(samples.take(~out), Job()).predict(coords[out], error=True)
        misses += list(found.estimate - samples.values[out])
        errors += list(found.error)
    rehearsed = Rehearsal(samples, np.zeros((60, 0)))(model)
    np.testing.assert_allclose(np.sort([rehearsed.real, rehearsed.stated]), np.sort(np.square([misses, errors])))


@pytest.mark.parametrize(("seed", "is_skewed"), [(1, False), (3, True)])
def test_new_wells_are_predicted_as_well_as_stated(seed, is_skewed):
    coords, well = holes(60, 12, seed, deviation=20)
    field, job = layered(coords, seed, noise=0.3), Job()
    field = field.with_values(np.exp(0.8 * field.values)) if is_skewed else field
    known, new = field.take(well < 20), field.take(well >= 20)
    fit = fit_model(known, job)
    assert "240 samples in 20 wells" in fit.reasons and ("normal scores" in fit.reasons) == is_skewed
    assert not job.warnings
    real = rms(Kriging(fit.model).fit(known, job).predict(new.coords).estimate - new.values)
    assert real < 0.85 * rms(new.values - known.values.mean())
    assert cross_validate(Kriging(fit.model), known, job).scores.rmse == pytest.approx(real, rel=0.25)


def test_wells_that_share_no_layers_are_said_to_be_too_few():
    coords, well = holes(26, 25, seed=4)
    field, job = layered(coords, 4, ranges=(15, 15, 3)), Job()
    known, new = field.take(well < 6), field.take(well >= 6)
    model = fit_model(known, job).model
    assert "too few or too far apart" in job.warnings[0] and "150 samples in 6 wells" in job.warnings[0]
    real = rms(Kriging(model).fit(known, job).predict(new.coords).estimate - new.values)
    assert real < 1.02 * rms(new.values - known.values.mean())
    assert model.gamma(np.array([0, 0, 1.0])) == pytest.approx(1 - np.exp(-1 / 18) + 0.01, rel=0.5)


@pytest.fixture(scope="module")
def dome():
    rng = np.random.default_rng(0)
    coords = rng.normal(0, 1, (120, 2)) * [500, 1500]
    crest = 2000 - 40 * ((coords / [500, 1500]) ** 2).sum(axis=1)
    return Samples(coords, crest + 4 * layered(coords, noise=1).values)


def test_a_dome_gets_a_tamer_model_that_predicts_alike(dome):
    fit, plain = fit_model(dome, Job()), fit_model(dome, Job(), FitSettings(method=Method.REML))
    assert "strays less" in fit.reasons and fit.model.sill < plain.model.sill / 2
    assert "above the variogram's points. The likelihood follows" in plain.reasons
    ours, theirs = (cross_validate(Kriging(one.model), dome, Job()).scores.rmse for one in (fit, plain))
    assert ours < 1.1 * theirs


def test_the_editor_does_not_pass_a_model_that_leaves_the_points(dome):
    table = PointTable(np.column_stack([dome.coords, np.zeros(120)]), pd.DataFrame({"top": dome.values}), None)
    study = read_study(table, Subject("top"), WellOptions(), Job())
    model = fit_model(dome, Job(), FitSettings(method=Method.REML)).model
    found = appraise(study, survey(study, Lags(), 0, Job()), model, Job())
    assert "about right" in found.scores.verdict
    assert "about right" not in found.verdict and "above the variogram's points" in found.verdict
