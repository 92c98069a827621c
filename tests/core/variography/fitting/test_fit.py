import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from krigwell.core.errors import Cancelled
from krigwell.core.execution import Job, Threads
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.spatial.anisotropy import axes
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting import FitSettings, Method, fit_model
from krigwell.core.variography.fitting.conditionals import NearestEarlier
from krigwell.core.variography.fitting.likelihood import Likelihood
from krigwell.core.variography.fitting.settings import STRUCTURE_NAMES
from krigwell.core.variography.lags import Lags
from krigwell.core.variography.text import format_model, parse_model
from support.variography import field, logs, scattered

ROUND = "nugget(0.1) + spherical(1, 400)"


def said(job):
    return " ".join(message.text for message in job.messages)


def textbook_deviance(samples, model, drift=None):
    """−2 log of the restricted likelihood at the best sill, from the covariance matrix."""
    design = np.column_stack([np.ones(len(samples)), *([] if drift is None else [drift])])
    covariance = model.sill - model.gamma_between(samples.coords, samples.coords)
    inverse = np.linalg.inv(covariance)
    normal = design.T @ inverse @ design
    rest = samples.values - design @ np.linalg.solve(normal, design.T @ inverse @ samples.values)
    freedom = len(samples) - design.shape[1]
    return np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1] + freedom * np.log(rest @ inverse @ rest)


def test_among_many_samples_each_is_kriged_from_its_nearest_predecessors():
    model, chosen = parse_model("nugget(0.1) + exponential(1, 400, minor=200)"), np.arange(20, 400)
    samples = field(scattered(400), ROUND)
    deviations, (errors,) = NearestEarlier(
        samples.coords, samples.noise, np.zeros((len(samples), 0)), samples.values[:, None], chosen, 8
    ).whiten(model)
    for place in (0, 100, 379):
        target = samples.take([chosen[place]])
        near = samples.take(np.argsort(np.linalg.norm(samples.coords[: chosen[place]] - target.coords, axis=1))[:8])
        found = Kriging(model).fit(near, Job()).predict(target.coords, error=True)
        assert deviations[place] == pytest.approx(found.error[0], rel=1e-8)
        assert errors[place] * deviations[place] == pytest.approx(target.values[0] - found.estimate[0], rel=1e-8)


@pytest.mark.parametrize("has_drift", [False, True])
def test_the_likelihood_is_the_textbook_one(has_drift):
    samples = field(scattered(60), "nugget(0.1) + exponential(1, 400)")
    drift = samples.coords if has_drift else None
    a, b = parse_model("nugget(0.1) + exponential(1, 400)"), parse_model("nugget(2) + exponential(3, 500, minor=200)")
    likelihood = Likelihood(samples, drift)
    assert likelihood.evaluate(a).deviance - likelihood.evaluate(b).deviance == pytest.approx(
        textbook_deviance(samples, a, drift) - textbook_deviance(samples, b, drift), rel=1e-8
    )


def test_reml_reaches_the_optimum_that_a_general_search_finds(job):
    samples = field(scattered(70), "nugget(0.2) + exponential(1, 400)")
    fitted = fit_model(samples, job, FitSettings("exponential", Method.REML, False)).model

    def deviance(x):
        return textbook_deviance(samples, parse_model(f"nugget({np.exp(x[0])}) + exponential(1, {np.exp(x[1])})"))

    assert textbook_deviance(samples, fitted) <= minimize(deviance, [-1.5, 6], method="Nelder-Mead").fun + 0.01


def test_least_squares_minimizes_cressies_statistic(job):
    samples = field(scattered(150), "nugget(0.1) + spherical(1, 150)")
    fit = fit_model(samples, job, FitSettings("spherical", Method.LEAST_SQUARES, False))
    (curve,) = fit.experimental.curves

    def cressie(x):
        r = np.minimum(curve.distance / x[2], 1)
        return np.average((curve.gamma / (abs(x[0]) + x[1] * (1.5 * r - 0.5 * r**3)) - 1) ** 2, weights=curve.pairs)

    (part,) = fit.model.structures
    assert fit.goodness == pytest.approx(cressie([fit.model.nugget, part.sill, part.range]), rel=1e-9)
    assert fit.goodness <= minimize(cressie, [0.1, 1, 150], method="Nelder-Mead").fun * 1.0001


@pytest.mark.parametrize("method", Method)
def test_a_planted_anisotropy_is_found(method, job):
    samples = field(scattered(150), "nugget(0.03) + spherical(1, 700, minor=170, azimuth=60)")
    (part,) = fit_model(samples, job, FitSettings("spherical", method)).model.structures
    assert part.anisotropy.azimuth == pytest.approx(60, abs=12)
    assert part.range > 2 * part.anisotropy.minor
    assert "Chose spherical" in said(job)
    assert "The data support anisotropy" in said(job)


def test_round_fields_seldom_get_an_anisotropy_unless_asked(job):
    fields = [field(scattered(40, seed=seed), ROUND, seed) for seed in range(10)]
    assert sum("minor" in format_model(fit_model(samples, job).model) for samples in fields) <= 2
    assert "minor" in format_model(fit_model(fields[0], job, FitSettings(anisotropy=True)).model)


def test_a_planted_dip_comes_out_the_right_way(job):
    coords = scattered(200, (1000, 1000, 500))
    # Layers that descend to the east by 1 in 2, made without the code under test.
    above = coords[:, 2] + 0.5 * coords[:, 0]
    samples = Samples(coords, field(np.column_stack([coords[:, :2], 6 * above]), "exponential(1, 1800)").values)
    shape = fit_model(samples, job, FitSettings("exponential")).model.structures[0].anisotropy
    assert abs(axes(shape.azimuth, shape.dip, shape.rake)[2] @ [0.5, 0, 1]) / np.hypot(0.5, 1) > np.cos(np.radians(6))


def test_indicator_logs_get_a_rough_model_with_a_vertical_range(job):
    samples = field(logs(10, 24), "gaussian(1, 800, vertical=8)")
    fit = fit_model(samples, job, FitSettings(lags=Lags(cutoff=0.0)))
    part = fit.model.structures[0]
    assert part.name in ("spherical", "exponential")
    assert 3 < part.anisotropy.vertical < 25
    assert part.range > 200
    assert "vertical" in [curve.direction.label for curve in fit.experimental.curves]


@pytest.mark.parametrize("structure", ["cyclic", "paddington"])
def test_the_period_of_one_well_is_found(structure, job):
    coords = logs(1, 90)
    values = np.sin(coords[:, 2] * 2 * np.pi / 12) + np.random.default_rng(0).normal(0, 0.3, 90)
    (part,) = fit_model(Samples(coords, values), job, FitSettings(structure)).model.structures
    assert part.period == pytest.approx(12, rel=0.03)
    assert "one vertical well" in said(job)
    assert "valid model in 3D only" in said(job)
    assert not fit_model(Samples(coords, values), job, FitSettings(structure, bounded=True)).model.doubts(3)


def test_a_hole_effect_is_found(job):
    samples = field(scattered(120), "nugget(0.1) + hole(1, 130)")
    assert fit_model(samples, job, FitSettings("hole")).model.structures[0].range == pytest.approx(130, rel=0.1)


@pytest.mark.parametrize(("count", "method"), [(14, Method.AUTOMATIC), (60, Method.LEAST_SQUARES), (420, Method.REML)])
def test_units_shifts_row_order_and_workers_change_nothing(count, method):
    samples = field(scattered(count), "nugget(0.05) + exponential(1, 700, minor=250, azimuth=40)")
    moved = Samples(samples.coords / 0.3048 + [5e5, 9e6], samples.values * 1e-6 + 0.2)
    chosen = FitSettings("exponential" if count > 100 else None, method)
    one = fit_model(samples, Job(workers=Threads(1)), chosen).model
    other = fit_model(moved.take(np.random.default_rng(0).permutation(count)), Job(workers=Threads(3)), chosen).model
    lags = scattered(30, seed=5) - 500
    np.testing.assert_allclose(other.gamma(lags / 0.3048) * 1e12, one.gamma(lags), rtol=1e-3)


def test_many_points_are_fitted_from_a_bounded_number_of_terms(job):
    coords = scattered(30_000)
    samples = Samples(coords, np.sin(coords[:, 0] / 90) + np.random.default_rng(1).normal(0, 0.2, len(coords)))
    assert fit_model(samples, job, FitSettings("gaussian", anisotropy=False)).model.nugget == pytest.approx(0.04, 0.15)
    assert "1,600 of them" in said(job)


def test_noise_is_warned_of_and_structure_is_not():
    noisy, smooth = Job(), Job()
    fit_model(field(scattered(60), "nugget(1)"), noisy)
    fit_model(field(scattered(60), ROUND), smooth)
    assert "no spatial structure" in noisy.warnings[0]
    assert not smooth.warnings


def test_a_drift_is_left_out_of_the_model(job):
    samples = field(scattered(50), ROUND)
    drift = np.sin(samples.coords[:, :1] / 100)
    tied = fit_model(samples.with_values(samples.values + 50 * drift[:, 0]), job, drift=drift).model
    assert tied.sill == pytest.approx(fit_model(samples, job, drift=drift).model.sill, rel=1e-4)


def test_few_wells_get_honest_intervals():
    held = []
    for seed in range(30):
        samples = field(scattered(75, seed=seed), "nugget(0.05) + matern(1, 600, 1)", seed)
        wells, others = samples.take(np.arange(10 + seed % 11)), samples.take(np.arange(20, 75))
        found = Kriging(fit_model(wells, Job()).model).fit(wells, Job()).predict(others.coords, error=True)
        held.append(np.mean(np.abs(found.estimate - others.values) <= 1.2816 * found.error))
    assert 0.75 <= np.mean(held) <= 0.85


def test_one_wild_value_buys_no_smooth_or_drawn_out_model(job):
    coords = scattered(42)
    for wild in np.argsort(-np.abs(coords - 500).max(axis=1))[:5]:
        values = 950 + ((coords - 500) ** 2).sum(axis=1) / 1e4
        values[wild] = 9902
        wells = Samples(coords, values)
        estimate = Kriging(fit_model(wells, job).model).fit(wells, job).predict(scattered(400, seed=1)).estimate
        assert estimate.min() > 0
        assert estimate.max() < 11_000


def test_too_few_wells_get_a_guess_and_a_constant_no_variance(job):
    assert fit_model(field(scattered(3), ROUND), job).model.sill > 0
    assert "at least 5 wells" in job.warnings[0]
    assert format_model(fit_model(Samples(scattered(9), np.full(9, 0.2)), job).model) == "nugget(0)"


def test_a_cancel_stops_it():
    with pytest.raises(Cancelled):
        fit_model(field(scattered(30), ROUND), Job(is_cancelled=lambda: True))


@settings(max_examples=30)
@given(
    st.lists(st.tuples(*[st.integers(0, 9)] * 4), min_size=5, max_size=14, unique_by=lambda row: row[:2]),
    st.sampled_from([2, 3]),
    st.sampled_from([None, *STRUCTURE_NAMES]),
    st.sampled_from([1e-15, 1, 1e12]),
)
def test_any_wells_give_a_model_that_prints_and_kriges(rows, dim, structure, unit):
    table = np.array(rows, float)
    samples = Samples(table[:, :dim], table[:, 3] * unit)
    model = fit_model(samples, Job(), FitSettings(structure)).model
    assert parse_model(format_model(model)) == model
    if not model.doubts(dim):
        assert np.isfinite(Kriging(model).fit(samples, Job()).predict(samples.coords + 0.5).estimate).all()
