"""The default for many samples, against one system of them all, which gstat vouches for."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import box

from krigwell.core.interpolation.kriging import Kriging, krige_polygons
from krigwell.core.spatial.patches import Patches
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import folded, on_lines, reference_drift

RNG = np.random.default_rng(3)
TARGETS = RNG.uniform(300, 3700, (400, 2))
SMOOTH = parse_model("nugget(0.01) + matern(sill=900, range=3000, nu=1.5)")
LAYOUTS = {
    "lines": on_lines(25, step=30),
    "crossing lines": np.vstack([on_lines(10, 700, 37), on_lines(85, 700, 37)]),
    "patch among wells": np.vstack([RNG.uniform(900, 1300, (1200, 2)), RNG.uniform(0, 4000, (60, 2))]),
    "scatter": RNG.uniform(0, 4000, (1300, 2)),
}
METHODS = {
    "ordinary": Kriging(SMOOTH),
    "simple": Kriging(SMOOTH, mean=5.0),
    "universal": Kriging(SMOOTH, trend=2, drift=reference_drift),
    "block": Kriging(SMOOTH, block=(80.0, 80.0), discretization=2),
    "unbounded": Kriging(parse_model("power(slope=0.01, exponent=1.5, minor=0.5, azimuth=40)")),
}


def both(method, samples, job):
    return method.fit(samples, job), replace(method, search=Search(0)).fit(samples, job)


def assert_alike(found, expected):
    """Within a small part of the standard error, which is itself never understated."""
    assert (np.abs(found.estimate - expected.estimate) < 0.25 * expected.error).all()
    assert (found.error > 0.999999 * expected.error).all() and (found.error < 1.06 * expected.error).all()


@pytest.mark.parametrize(
    ("layout", "method"), [*((name, "ordinary") for name in LAYOUTS), *(("lines", name) for name in list(METHODS)[1:])]
)
def test_patches_agree_with_one_system(job, layout, method):
    surfaces = both(METHODS[method], Samples(LAYOUTS[layout], folded(LAYOUTS[layout])), job)
    assert_alike(*(surface.predict(TARGETS, error=True) for surface in surfaces))
    assert any("overlapping patches" in message.text for message in job.messages) and not job.warnings


def test_logs_and_chords_agree_with_one_system(job):
    logs = np.column_stack([np.repeat(TARGETS[:14], 90, axis=0), np.tile(np.arange(90.0) / 2, 14)])
    shell = RNG.normal(size=(1500, 3))
    shell *= 2000 / np.linalg.norm(shell, axis=1, keepdims=True)
    for points, targets, model in (
        (logs, np.column_stack([TARGETS, RNG.uniform(0, 45, 400)]), "exponential(sill=400, range=2500, vertical=15)"),
        (shell[200:], shell[:200], "exponential(sill=400, range=2500)"),
    ):
        samples = Samples(points, folded(points) + 10 * np.sin(points[:, 2] / (4 if points is logs else 500)))
        assert_alike(*(s.predict(targets, error=True) for s in both(Kriging(parse_model(model)), samples, job)))


def test_every_sample_is_honoured_and_can_be_left_out(job):
    points = LAYOUTS["crossing lines"]
    samples = Samples(points, folded(points) + np.random.default_rng(0).normal(0, 0.1, len(points)))
    blended, whole = both(Kriging(SMOOTH), samples, job)
    found = blended.predict(points, error=True)
    np.testing.assert_allclose(found.estimate, samples.values, atol=1e-6)
    assert found.error.max() < 1e-3
    assert_alike(blended.leave_one_out(job), whole.leave_one_out(job))


def test_a_section_has_no_step_even_far_from_the_lines(job):
    """On a continuous curve, ten times the points make the largest step ten times smaller."""
    surface = Kriging(SMOOTH).fit(Samples(LAYOUTS["lines"], folded(LAYOUTS["lines"])), job)
    found = surface.predict(np.linspace([-9000, 1000], [13000, 3100], 22001), error=True)
    for values in (found.estimate, found.error):
        assert np.abs(np.diff(values)).max() < 0.13 * np.abs(np.diff(values[::10])).max()


def test_means_of_polygons_agree_with_one_system(job):
    points = on_lines(70, step=17)
    samples, shapes = Samples(points, folded(points)), [box(1000, 1000, 1500, 1300), box(0, 0, 4000, 4000)]
    assert_alike(*(krige_polygons(Kriging(SMOOTH, search), samples, shapes, job) for search in (Search(), Search(0))))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([2, 3]), st.floats(0, 4))
def test_weights_sum_to_one_and_a_patch_holds_all_under_it(seed, dim, clustering):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(1500, dim)) * np.exp(clustering * rng.normal(size=(1500, 1)))
    targets, total = np.vstack([points, rng.standard_cauchy((200, dim)) * 1e3]), np.zeros(1700)
    for patch, which, weights in Patches(points, None, lambda: None).over(targets):
        total[which] += weights
        assert weights.min() > 0  # or cells are kriged for nothing
        assert np.isin(which[(which < 1500) & (weights > 1e-12)], patch.members).all()
    np.testing.assert_allclose(total, 1)
