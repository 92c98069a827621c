import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.errors import InputError, LimitError
from krigwell.core.spatial.compact import compact_groups
from krigwell.core.spatial.neighbours import Neighbours, winding_order
from krigwell.core.spatial.search import Search


def by_hand(coords, target, search):
    """The neighbours of one target, nearest first, one sample at a time."""
    turn, lags = np.radians(search.azimuth), coords - target
    along, left = lags[:, :2] @ [np.sin(turn), np.cos(turn)], lags[:, :2] @ [-np.cos(turn), np.sin(turn)]
    radius = search.radius or 1.0
    axes = [along, left * radius / (search.radius_minor or radius)]
    axes += [z * radius / (search.radius_vertical or radius) for z in lags.T[2:]]
    distance, chosen, sectors = np.linalg.norm(axes, axis=0), [], []
    for index in np.argsort(distance):
        sector = tuple(axis[index] >= 0 for axis in axes)
        if len(chosen) == search.count(len(coords)) or distance[index] > (search.radius or np.inf):
            break
        if sectors.count(sector) < (search.max_per_sector or np.inf):
            chosen.append(index)
            sectors.append(sector)
    return chosen if len(chosen) >= search.min_neighbors else []


SEARCHES = [
    Search(1),
    Search(9),
    Search(24),
    Search(0, radius=250),
    Search(9, radius=150, min_neighbors=4),
    Search(12, radius=500, radius_minor=150, radius_vertical=60, azimuth=30),
    Search(9, max_per_sector=3),
    Search(0, radius=600, radius_minor=300, azimuth=110, max_per_sector=2),
]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("search", SEARCHES)
def test_the_search_takes_the_wells_that_it_describes(search, dim):
    random = np.random.default_rng(1)
    coords, targets = random.uniform(0, 1000, (150, dim)), random.uniform(-100, 1100, (25, dim))
    for target, row in zip(targets, Neighbours(coords, search).find(targets)[0]):
        assert row[row < len(coords)].tolist() == by_hand(coords, target, search)


def lattice(cols, rows, step):
    return np.stack(np.meshgrid(np.arange(cols), np.arange(rows)), axis=-1).reshape(-1, 2) * step


@given(
    seed=st.integers(0, 1000),
    search=st.sampled_from(SEARCHES),
    layout=st.sampled_from(["uniform", "clustered", "pattern", "line", "logs"]),
    cols=st.integers(1, 60),
    step=st.sampled_from([0.0, 0.001, 2.5, 12.5, 50.0]),
)
def test_cells_in_patches_get_the_neighbours_that_each_would_alone(seed, search, layout, cols, step):
    random = np.random.default_rng(seed)
    coords = {
        "uniform": random.uniform(0, 1000, (int(random.integers(2, 400)), 2)),
        "clustered": random.normal(300, 1, (200, 2)) * random.choice([1, 1.1, 2], (200, 1)),
        "pattern": lattice(12, 12, 100.0),  # ties everywhere
        "line": lattice(100, 1, 10.0),
        "logs": np.column_stack([np.repeat(random.uniform(0, 1000, (20, 2)), 10, axis=0), np.arange(200) % 10]),
    }[layout]
    targets = np.pad(lattice(cols, 1200 // cols, step) + 200.0, ((0, 0), (0, coords.shape[1] - 2)))
    coords[:, :2] += 5e6
    targets[:, :2] += 5e6
    neighbours = Neighbours(coords, search)
    sets, which = neighbours.find_sets(targets)
    np.testing.assert_array_equal(sets.T[which], np.sort(neighbours.find(targets)[0], axis=1))
    assert len(np.unique(sets, axis=1).T) == sets.shape[1]


def test_ties_do_not_depend_on_row_order():
    coords, targets = lattice(8, 8, 10.0), lattice(14, 14, 5.0)
    shuffled = np.random.default_rng(0).permutation(coords)
    first, second = (points[Neighbours(points, Search(5)).find(targets)[0]] for points in (coords, shuffled))
    np.testing.assert_array_equal(first, second)


def test_a_well_on_the_rim_is_inside():
    assert Neighbours(np.array([[3.0, 4.0]]), Search(radius=5)).find(np.zeros((1, 2)))[0].tolist() == [[0]]


def test_compact_groups_hold_each_point_once():
    groups = compact_groups(np.random.default_rng(0).random((1000, 2)), 64)
    assert max(map(len, groups)) <= 64
    assert sorted(np.concatenate(groups)) == list(range(1000))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"radius": -1}, "RADIUS is -1"),
        ({"radius_minor": 5}, "Set RADIUS too"),
        ({"max_neighbors": 4, "min_neighbors": 5}, "MIN_NEIGHBORS .5. is above"),
        ({"max_neighbors": 10**6}, "Lower MAX_NEIGHBORS"),
    ],
)
def test_a_search_that_cannot_work_is_refused(settings, message):
    with pytest.raises((InputError, LimitError), match=message):
        Search(**settings)


@pytest.mark.parametrize("shape", [(128, 128), (1, 5000), (3, 4000), (4000, 3)])
def test_runs_of_a_winding_order_are_compact(shape):
    xy = np.indices(shape).reshape(2, -1).astype(float)
    order = winding_order(xy, 1024)
    assert sorted(order) == list(range(xy.shape[1]))
    boxes = [np.prod(np.ptp(xy[:, order[first : first + 1024]], axis=1) + 1) for first in range(0, len(order), 1024)]
    assert max(boxes) <= 2.5 * 1024
