import numpy as np
import pytest
from scipy import special, stats

from krigwell.core.fractures.kent import Kent, fit_kent, log_area
from support.fractures import degrees_between, normals

CASES = [(0.5, 0.25), (1.0, 0.0), (4.0, 1.5), (20.0, 5.0), (20.0, 10.0), (300.0, 150.0)]


@pytest.mark.parametrize(("kappa", "beta"), [*CASES, (1e5, 2e4)])
def test_the_normalizing_constant_is_kents_series(kappa, beta):
    j = np.arange(100)
    gammas = np.exp(special.gammaln(j + 0.5) - special.gammaln(j + 1))
    terms = gammas * (2 * beta / kappa) ** (2 * j) * (kappa / 2) ** -0.5 * special.ive(2 * j + 0.5, kappa)
    assert log_area(kappa, beta) == pytest.approx(np.log(2 * np.pi * terms.sum()), abs=1e-8)


@pytest.mark.parametrize(("kappa", "beta"), CASES)
def test_samples_follow_the_density_by_quadrature(kappa, beta):
    """A chi-square test in cells of the angle from the mean, and of the turn about it from the strike."""
    count = 100_000
    poles = Kent(130, 70, kappa, beta).sample(count, np.random.default_rng(1)).poles
    mean, strike = normals(130, 70), normals(40, 90)
    a, b, c = np.abs(np.array([mean, strike, np.cross(mean, strike)]) @ poles.T)
    seen = np.histogram2d(np.arccos(a), np.arctan2(c, b), [20, 10], [(0, np.pi / 2)] * 2)[0]
    theta, phi = (np.mgrid[:1000, :500] + 0.5) * np.pi / 2 / np.array([1000, 500])[:, None, None]
    density = np.sin(theta) * np.cosh(kappa * np.cos(theta)) * np.exp(beta * np.sin(theta) ** 2 * np.cos(2 * phi))
    expected = count * density.reshape(20, 50, 10, 50).sum(axis=(1, 3)) / density.sum()
    full = expected > 10
    assert stats.chi2.sf(((seen - expected) ** 2)[full] @ (1 / expected[full]), full.sum()) > 0.001
    assert seen[~full].sum() <= 1.5 * expected[~full].sum() + 10


@pytest.mark.parametrize("kent", [Kent(0, 89, 5, 2, 40), Kent(200, 35, 20, 10, 90), Kent(20, 50, 5000, 1000, 130)])
def test_a_fit_gives_back_all_five_parameters(kent):
    fitted = fit_kent(kent.sample(20_000, np.random.default_rng(2)).poles)
    assert (fitted.kappa, fitted.beta) == pytest.approx((kent.kappa, kent.beta), rel=0.06)
    assert degrees_between(fitted.axes, kent.axes).max() < 2


def test_a_rake_of_90_spreads_the_dip():
    planes = Kent(200, 45, 200, 80, 90).sample(5000, np.random.default_rng(3))
    assert planes.dip.std() > 2 * planes.azimuth.std() * np.sin(np.radians(45))


def test_no_nearby_distribution_is_likelier_than_the_fit():
    random = np.random.default_rng(4)
    poles = Kent(10, 80, 15, 4, 30).sample(60, random).poles
    best = fit_kent(poles)
    others = (Kent(*(np.array(list(vars(best).values())) + random.normal(0, 0.1, 5))) for _ in range(100))
    assert best.log_density(poles).sum() > max(other.log_density(poles).sum() for other in others)
