import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.errors import InputError
from krigwell.core.execution import Job, Threads
from krigwell.core.interpolation.gridding import map_whole
from krigwell.core.interpolation.idw import InverseDistance
from krigwell.core.interpolation.nearest import NearestNeighbour
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.grid import Grid
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from support.interpolation import UTM_ORIGIN, estimates, noisy, reference, refitted

WELLS, MAPS = reference("wells").to_numpy(), reference("maps")


def by_formula(samples, targets, power=2, smoothing=0.0, nearest=None):
    distance = np.linalg.norm(targets[:, None] - samples.coords, axis=2)
    weights = np.hypot(distance, smoothing) ** -float(power)
    if nearest:
        weights[distance > np.sort(distance)[:, [nearest - 1]]] = 0
    return weights @ samples.values / weights.sum(axis=1)


@pytest.mark.parametrize(
    ("column", "method"),
    [
        ("all", InverseDistance()),
        ("power1", InverseDistance(1)),
        ("power3", InverseDistance(3)),
        ("power7.5", InverseDistance(7.5)),
        ("nearest8", InverseDistance(search=Search(8))),
        ("radius", InverseDistance(search=Search(radius=150, min_neighbors=3))),
        ("sector", InverseDistance(search=Search(radius=400, max_per_sector=2))),
        ("in3d", InverseDistance()),
        ("nearest", NearestNeighbour()),
    ],
)
def test_agrees_with_gstat(column, method):
    dim = 3 if column == "in3d" else 2
    targets = MAPS.assign(z=-50.0)[["x", "y", "z"]].to_numpy()[:, :dim]
    np.testing.assert_allclose(estimates(method, Samples(WELLS[:, :dim], WELLS[:, 3]), targets), MAPS[column], 1e-10)


@pytest.mark.parametrize(
    ("power", "smoothing", "nearest"),
    [
        (1, 0, 0),
        (2, 0, 0),
        (2, 30, 0),
        (2.5, 0, 0),
        (4, 0, 0),
        (6, 0, 0),
        (2, 0, 12),
        (3, 20, 12),
        (0.5, 0, 5),
        (9, 0, 5),
    ],
)
def test_the_quick_paths_of_a_map_keep_to_the_formula(power, smoothing, nearest):
    samples = noisy(np.random.default_rng(1).uniform(-1500, 2500, (200, 2)) + UTM_ORIGIN)
    grid = Grid(UTM_ORIGIN[0], UTM_ORIGIN[1] + 800, 10.0, 10.0, 100, 70)
    surface = InverseDistance(power, smoothing, Search(nearest)).fit(samples, Job())
    alone, together = (map_whole(surface, Domain(grid), Job(workers=Threads(count)))[0].ravel() for count in (1, 3))
    expected = by_formula(samples, grid.centres(*np.indices((70, 100)).reshape(2, -1)), power, smoothing, nearest)
    np.testing.assert_allclose(alone, expected, rtol=0, atol=1e-11)
    np.testing.assert_array_equal(alone, together)


@pytest.mark.parametrize("power", [0, 0.01, 1, 2, 4, 500])
@pytest.mark.parametrize("nearest", [0, 6])
def test_is_exact_at_wells_on_cell_centres(power, nearest):
    grid, cells = Grid(0.0, 640.0, 10.0, 10.0, 64, 64), np.random.default_rng(2).choice(64 * 64, 50, replace=False)
    samples = noisy(grid.centres(*np.divmod(cells, 64)))
    values = map_whole(InverseDistance(power, search=Search(nearest)).fit(samples, Job()), Domain(grid), Job())[0]
    np.testing.assert_allclose(values.take(cells), samples.values, rtol=0, atol=1e-14)
    assert np.isfinite(values).all()


def test_an_ellipse_chooses_the_wells_and_leaves_their_weights():
    samples = Samples(np.array([[90.0, 0.0], [0.0, 30.0], [0.0, -60.0]]), np.array([10.0, 20.0, 999.0]))
    method = InverseDistance(search=Search(radius=100, radius_minor=50, azimuth=90))
    assert estimates(method, samples, [[0, 0]]) == pytest.approx([(10 / 9 + 20) / (1 / 9 + 1)])


@pytest.mark.parametrize(
    "method",
    [InverseDistance(0), InverseDistance(2, 50), InverseDistance(search=Search(radius=90)), NearestNeighbour()],
)
def test_leaving_out_is_refitting(method, job):
    samples = Samples(WELLS[:, :2], WELLS[:, 3])
    np.testing.assert_allclose(cross_validate(method, samples, job).estimate, refitted(method, samples), 1e-12)


@given(st.integers(1, 40), st.floats(0, 60), st.integers(0, 9))
def test_stays_within_the_data_whatever_the_row_order(count, power, nearest):
    random = np.random.default_rng(count)
    samples, targets = noisy(random.uniform(0, 1e4, (count, 2))), random.uniform(-1e4, 2e4, (30, 2))
    method = InverseDistance(power, search=Search(nearest))
    found = estimates(method, samples, targets)
    assert samples.values.min() - 1e-12 <= found.min() <= found.max() <= samples.values.max() + 1e-12
    np.testing.assert_array_equal(found, estimates(method, samples.take(random.permutation(count)), targets))


def test_refuses_a_negative_power():
    with pytest.raises(InputError, match="POWER is -1"):
        InverseDistance(-1)
