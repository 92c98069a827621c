import numpy as np
import pytest
from scipy.stats import truncnorm

from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.simulation.spectral.fields import System, conditional, conditioned
from krigwell.core.simulation.spectral.residuals import residuals
from krigwell.core.simulation.spectral.waves import COUNT, Waves
from krigwell.core.spatial.grid import Grid, Window
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.trend import Trend
from krigwell.core.variography.text import parse_model

CORNERS = np.array([[500_000.0, 6_000_000.0], [505_000.0, 6_005_000.0]])
MODELS = [
    "nugget(0.2) + spherical(sill=1, range=2000, minor=600, azimuth=30)",
    "exponential(sill=1, range=500) + gaussian(sill=2, range=4000)",
    "matern(sill=1, range=9000, nu=2.5)",
    "power(slope=0.001, exponent=1.2)",
    "hole(sill=1, range=900) + nugget(0.05)",
]


@pytest.mark.parametrize("text", MODELS)
def test_the_waves_have_the_variogram_of_the_model(text):
    model, random = parse_model(text), np.random.default_rng(0)
    lags = np.array([[60, 0], [0, 200], [300, 500], [-700, 400], [1500, 1500.0]])
    found = []
    for _ in range(20):
        waves = Waves.spanning(CORNERS, 20, random)
        shares, white = waves.variances(model)
        found.append(white + (1 - np.cos(lags @ waves.vectors.T)) @ shares)
    np.testing.assert_allclose(np.mean(found, axis=0), model.gamma(lags), rtol=0.03)


@pytest.mark.parametrize("shape", [(1, 1), (5, 7), (20, 64), (47, 3), (48, 9), (64, 64)])
@pytest.mark.parametrize("shortest", [2.5, 25, 1e5])
def test_a_window_has_the_sum_of_the_waves_at_its_cell_centres(shape, shortest):
    """All waves are equally high, which is harder on the short ones than any model is."""
    random, grid = np.random.default_rng(0), Grid(500_000, 6_005_000, 25, 30, 200, 160)
    waves, window = Waves.spanning(CORNERS, shortest, random), Window(90, 40, *shape)
    amplitudes = random.standard_normal((3, 2 * COUNT), dtype=np.float32)
    points = grid.centres(*np.mgrid[window.slices].reshape(2, -1))
    phases = waves.vectors @ (points - waves.origin).T
    expected = amplitudes[:, ::2] @ np.cos(phases) - amplitudes[:, 1::2] @ np.sin(phases)
    np.testing.assert_allclose(waves.at(amplitudes, points), expected, rtol=0, atol=1e-9)
    found = waves.over(amplitudes, grid, window).reshape(3, -1)
    assert np.sqrt(np.mean((found - expected) ** 2)) < 1e-6 * COUNT**0.5


@pytest.mark.parametrize("rows", [20, 48, 64])
def test_no_single_wave_suffers_from_being_interpolated(rows):
    grid, window = Grid(500_000, 6_005_000, 25, 30, 200, 160), Window(90, 40, rows, 3)
    waves = Waves.spanning(CORNERS, 25, np.random.default_rng(0))
    phases = waves.vectors @ (grid.centres(*np.mgrid[window.slices].reshape(2, -1)) - waves.origin).T
    found = waves.over(np.eye(2 * COUNT, dtype=np.float32), grid, window).reshape(COUNT, 2, -1)
    assert np.abs(found - np.stack([np.cos(phases), -np.sin(phases)], axis=1)).max() < 5e-7


@pytest.mark.parametrize(("text", "degree"), list(zip(MODELS, [0, 1, 2, 1])))
def test_the_ensemble_has_the_mean_and_error_of_universal_kriging(text, degree):
    model, random = parse_model(text), np.random.default_rng(1)
    coords, targets = random.uniform(*CORNERS, (25, 2)), random.uniform(*CORNERS, (30, 2))
    values, trend, size = random.normal(10, 0.3, 25), Trend.of(coords, degree), 100
    errors = np.resize([0.0, 0.3, 1.0], 25) if degree == 1 else None
    system, drawn = System(model, coords, trend.terms(coords), errors), []
    for _ in range(20):
        waves, normals = Waves.spanning(CORNERS, 20, random), random.standard_normal((size, 2 * COUNT))
        fields = conditioned(system, np.tile(values[:, None], size), waves, normals, np.ones(size), random)
        noise = fields.noise[:, None] * random.standard_normal((size, 30))
        mean = fields.coefficients[:, :1] + fields.coefficients[:, 1:] @ trend.terms(targets).T
        kriged = residuals(fields.covariance, coords, fields.weights, targets, None, 1)
        drawn.append(waves.at(fields.amplitudes, targets) + noise + kriged + mean)
    drawn, wells = np.vstack(drawn), Samples(coords, values, errors=errors)
    kriged = Kriging(system.model, trend=degree).fit(wells, Job()).predict(targets, error=True)
    assert np.abs((drawn.mean(axis=0) - kriged.estimate) / kriged.error).max() < 0.1
    np.testing.assert_allclose(drawn.std(axis=0), kriged.error, rtol=0.07)


@pytest.mark.parametrize(("text", "degree"), list(zip(MODELS, [0, 1, 2, 1, 0])))
def test_points_given_wells_have_the_mean_and_covariance_of_the_textbook_system(text, degree):
    model, random = parse_model(f"nugget(0.01) + {text}"), np.random.default_rng(2)
    coords, values = random.uniform(*CORNERS, (130, 2)), random.normal(10, 1, 25)
    terms, errors = Trend.of(coords[:25], degree).terms(coords), np.append(np.resize([0, 0.3], 25), np.zeros(105))
    mean, root = conditional(model, coords, terms, errors, None, values)
    matrix, design = np.diag(errors**2) - model.gamma(coords[:, None] - coords), np.c_[np.ones(130), terms]
    bordered = np.block([[matrix[:25, :25], design[:25]], [design[:25].T, np.zeros((design.shape[1],) * 2)]])
    sides = np.vstack([matrix[:25, 25:], design[25:].T])
    weights = np.linalg.solve(bordered, sides)
    np.testing.assert_allclose(mean, values @ weights[:25], atol=1e-8)
    np.testing.assert_allclose(root @ root.T, matrix[25:, 25:] - sides.T @ weights, atol=1e-8)
    assert not np.tril(root, -1).any()


def test_a_well_at_a_bound_gets_the_truncated_normal_that_the_others_give_it():
    coords, values = np.array([[0, 0], [1, 0], [0, 1], [1, 1], [2, 2.0]]), np.array([0, 1, 1, 1, 1.0])
    system = System(parse_model("nugget(4)"), coords, np.zeros((5, 0)))
    drawn = system.beyond_bounds(values, np.array([-1, 0, 0, 0, 0.0]), np.ones(20_000), np.random.default_rng(0))
    assert (drawn[1:] == 1).all() and drawn[0].max() <= 0
    assert drawn[0].mean() == pytest.approx(truncnorm.mean(-np.inf, -1 / 5**0.5, 1, 5**0.5), abs=0.03)
