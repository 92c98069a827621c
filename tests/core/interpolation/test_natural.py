import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import MultiPoint, Point

from krigwell.core.errors import InputError
from krigwell.core.interpolation.natural import NaturalNeighbour
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.spatial.samples import Samples
from support.interpolation import UTM_ORIGIN, estimates, lattice, noisy, refitted, sibson_by_areas

RANDOM = np.random.default_rng(0)
ANGLES = np.arange(12) * np.pi / 6
LAYOUTS = {
    "scattered": RANDOM.uniform(0, 400, (18, 2)),
    "grid": lattice(5, 4),
    "turned grid": lattice(5, 4, turn=0.4),
    "circle": 200 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]),
    "line and a point": np.vstack([lattice(8, 1, turn=1.0), [[0, 300]]]),
    "twins": np.vstack([lattice(3, 3), lattice(3, 3) + RANDOM.normal(0, 0.01, (9, 2))]),
}


def inside(wells, count):
    return np.random.default_rng(1).dirichlet(np.full(len(wells), 0.4), count) @ wells


@pytest.mark.parametrize("name", LAYOUTS)
def test_weights_are_the_areas_that_shapely_measures(name):
    wells = LAYOUTS[name]
    targets = inside(wells, 3)
    if name == "grid":  # on an edge, on both diagonals, and on a circumcircle
        targets = np.vstack([targets, [[150, 100], [150, 150], [150 + 50 * 2**0.5, 150]]])
    weights = [estimates(NaturalNeighbour(), Samples(wells, one), targets) for one in np.eye(len(wells))]
    expected = [sibson_by_areas(wells, target) for target in targets]
    np.testing.assert_allclose(np.transpose(weights), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("wells", [*LAYOUTS.values(), lattice(40, 40, 10, 0.3), RANDOM.normal(0, 300, (2000, 2))])
def test_reproduces_a_plane_inside_and_on_the_hull(wells):
    pairs = (wells[:40, None] + wells[-40:]).reshape(-1, 2) / 2
    targets = np.vstack([inside(wells, 200), pairs, wells, wells * (1 - 1e-8) + 1e-8 * wells.mean(axis=0)])
    found = estimates(NaturalNeighbour(), Samples(wells + UTM_ORIGIN, wells @ [0.002, -0.001]), targets + UTM_ORIGIN)
    np.testing.assert_allclose(found, targets @ [0.002, -0.001], rtol=0, atol=1e-9)


@given(st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=8, max_size=30), st.floats(0, 3))
def test_any_part_of_a_grid_keeps_a_plane_and_its_hull(places, turn):
    wells, targets = np.array(sorted(places), dtype=float), lattice(15, 15, 0.5) - 0.5
    hull = MultiPoint(wells.tolist()).convex_hull
    expected = np.where([hull.intersects(Point(*target)) for target in targets], targets @ [1.0, 2.0], np.nan)
    matrix = 100 * np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    samples = Samples(wells @ matrix + UTM_ORIGIN, wells @ [1.0, 2.0])
    np.testing.assert_allclose(
        estimates(NaturalNeighbour(), samples, targets @ matrix + UTM_ORIGIN), expected, atol=1e-8
    )


def test_outside_the_hull_is_empty_or_takes_the_nearest_point_of_it():
    samples = Samples(lattice(3, 2), np.array([0.0, 1.0, 10.0, 1.0, 4.0, 1.0]))
    targets = [[50, -70], [150, -1], [-30, -30], [900, 50]]
    assert np.isnan(estimates(NaturalNeighbour(), samples, targets)).all()
    assert estimates(NaturalNeighbour(extrapolate=True), samples, targets) == pytest.approx([5, 7, 0, 2.5])


def test_collinear_wells_are_refused_or_interpolated_along_their_line(job):
    samples = Samples(lattice(3, 1, turn=0.7) + UTM_ORIGIN, np.array([0.0, 10.0, 4.0]))
    with pytest.raises(InputError, match="one line.*EXTRAPOLATE"):
        NaturalNeighbour().fit(samples, job)
    beside = lattice(7, 2, 50, 0.7)[1::2] + UTM_ORIGIN
    assert estimates(NaturalNeighbour(True), samples, beside) == pytest.approx([0, 5, 10, 7, 4, 4, 4], abs=1e-8)


@pytest.mark.parametrize("wells", [*LAYOUTS.values(), lattice(6, 1), lattice(2, 1), lattice(2, 2)[:3]])
def test_leaving_out_is_refitting(wells, job):
    samples, method = noisy(wells), NaturalNeighbour(extrapolate=True)
    np.testing.assert_allclose(cross_validate(method, samples, job).estimate, refitted(method, samples), atol=1e-9)
