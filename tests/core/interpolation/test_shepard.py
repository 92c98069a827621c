import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.interpolation.shepard import Shepard
from krigwell.core.interpolation.shepard.nodes import radius_beyond
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.spatial.samples import Samples
from support.interpolation import UTM_ORIGIN, estimates, lattice, noisy, refitted, textbook_shepard


def scattered(count, dim=2, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, dim))


def quadratic(points, seed):
    random, scaled = np.random.default_rng(seed), points / 1000
    dim = points.shape[1]
    return random.normal() + scaled @ random.normal(size=dim) + ((scaled @ random.normal(size=(dim, dim))) ** 2).sum(1)


@pytest.mark.parametrize("count", [12, 900])
@pytest.mark.parametrize("settings", [(13, 19, 2, None), (9, 6, 1, None), (13, 19, 0, 120.0), (20, 19, 2, 90.0)])
def test_agrees_with_the_textbook(count, settings):
    samples, targets = noisy(scattered(count, seed=3)), scattered(25, seed=4) * 1.2 - 100
    expected = [textbook_shepard(samples, target, *settings) for target in targets]
    np.testing.assert_allclose(estimates(Shepard(*settings), samples, targets), expected, rtol=1e-9, atol=1e-9)


@given(st.integers(12, 200), st.sampled_from([2, 3]), st.floats(1, 4), st.floats(0, 180))
def test_reproduces_any_quadratic(count, dim, ratio, azimuth):
    wells, targets, origin = (
        scattered(count + 10 * dim, dim, count),
        scattered(50, dim, 999),
        np.append(UTM_ORIGIN, 0)[:dim],
    )
    samples = Samples(wells + origin, quadratic(wells, count))
    found = estimates(Shepard(17, 32, ratio=ratio, azimuth=azimuth), samples, targets + origin)
    np.testing.assert_allclose(found, quadratic(targets, count), rtol=0, atol=1e-9)


@pytest.mark.parametrize("wells", [lattice(11, 11), lattice(20, 5) * [0.5, 1.6], lattice(3, 3)[[0, 1, 2, 3, 4, 6]]])
def test_reproduces_a_quadratic_on_grids_on_lines_and_from_six_wells(wells):
    targets = wells[:-1] * 0.7 + wells[1:] * 0.3
    found = estimates(Shepard(), Samples(wells, quadratic(wells, 1)), targets)
    np.testing.assert_allclose(found, quadratic(targets, 1), rtol=0, atol=1e-9)


def test_is_exact_at_wells():
    samples = noisy(scattered(700) + UTM_ORIGIN)
    np.testing.assert_allclose(estimates(Shepard(), samples, samples.coords), samples.values, rtol=0, atol=1e-10)


def test_a_radius_takes_in_ties_and_passes_the_last_well():
    distance = np.array([[1.0], [2.0], [2.0], [3.0]])
    assert [radius_beyond(distance, count)[0][0] for count in (1, 2, 3, 4, 9)] == [2, 3, 3, *[3 * 1.1**0.5] * 2]


def test_anisotropy_is_a_stretch_across_the_azimuth():
    samples, targets = noisy(scattered(40)), scattered(20, seed=5)
    stretched = Samples(samples.coords * [1, 3], samples.values)
    expected = [textbook_shepard(stretched, target * [1, 3]) for target in targets]
    np.testing.assert_allclose(estimates(Shepard(ratio=3, azimuth=90), samples, targets), expected, 1e-9)


@pytest.mark.parametrize(
    ("wells", "warning"),
    [
        (scattered(5), "falls back to linear"),
        (lattice(12, 2), "toward a linear"),
        (scattered(2), "falls back to constant"),
    ],
)
def test_falls_back_with_a_warning(wells, warning, job):
    surface = Shepard().fit(Samples(wells, wells @ [1.0, 2.0]), job)
    assert warning in job.warnings[0]
    assert surface.predict(wells.mean(axis=0)[None]).estimate == pytest.approx(wells.mean(axis=0) @ [1, 2])


def test_collinear_wells_get_constant_functions(job):
    samples = noisy(lattice(15, 1, turn=0.5) + UTM_ORIGIN)
    targets = samples.coords + 30
    found = Shepard().fit(samples, job).predict(targets).estimate
    assert "collinear" in job.warnings[0]
    np.testing.assert_allclose(found, estimates(Shepard(degree=0), samples, targets))


@pytest.mark.parametrize(
    ("wells", "method"),
    [
        (scattered(2), Shepard(radius=2000)),
        (scattered(3), Shepard()),
        (scattered(6), Shepard()),
        (scattered(21), Shepard()),
        (scattered(60), Shepard(ratio=2, azimuth=40)),
        (scattered(60), Shepard(radius=400)),
        (scattered(50), Shepard(6, 2, degree=1)),
        (scattered(45, 3), Shepard()),
        (lattice(7, 7), Shepard()),
        (lattice(8, 2), Shepard()),
    ],
)
def test_a_left_out_well_takes_no_part_in_any_fit_or_radius(wells, method, job):
    samples = noisy(wells)
    np.testing.assert_allclose(cross_validate(method, samples, job).estimate, refitted(method, samples), atol=1e-9)


def test_neither_units_nor_row_order_matter():
    samples, targets = noisy(np.vstack([lattice(12, 2), [[2000, 30]]])), scattered(20) * [1, 0.1]
    shuffled = samples.take(np.random.default_rng(0).permutation(len(samples)))
    in_km = Samples(shuffled.coords / 1000, shuffled.values)
    np.testing.assert_allclose(
        estimates(Shepard(), in_km, targets / 1000), estimates(Shepard(), samples, targets), 1e-8
    )
