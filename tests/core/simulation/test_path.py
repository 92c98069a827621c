import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from krigwell.core.execution import Job
from krigwell.core.simulation.conditioning import Conditioning, steps_of
from krigwell.core.simulation.path import batches, plan_path
from krigwell.core.simulation.path_neighbours import Neighbourhood, earlier_neighbours
from krigwell.core.simulation.rounds import plan_rounds
from krigwell.core.spatial.anisotropy import stretch
from krigwell.core.spatial.crs import Frame, Vertical
from krigwell.core.spatial.grid import Grid, Levels
from krigwell.core.spatial.samples import Samples

SHAPES = st.sampled_from([(1, 1, 1), (1, 1, 40), (1, 30, 33), (9, 1, 50), (7, 11, 12), (1, 2, 400)])


def metric_of(seed):
    random = np.random.default_rng(seed)
    return stretch(3, *random.choice([1, 0.5, 0.05], 2), *random.uniform(0, 90, 2))


@settings(max_examples=60, deadline=None)
@given(SHAPES, st.integers(0, 99), st.sampled_from([1, 5, 16]), st.sampled_from([math.inf, 3.1, 20.1]), st.booleans())
def test_neighbours_are_the_nearest_earlier_nodes(shape, seed, most, reach, has_gap):
    random, metric = np.random.default_rng(seed), metric_of(seed)
    mask = np.ones(shape, dtype=bool)
    mask[..., 1 : shape[2] // 2] = not has_gap
    outside = np.unique(random.integers(-4, 0, (seed % 6, 3)), axis=0)
    cells = np.vstack([outside, random.permutation(np.argwhere(mask))])
    found = earlier_neighbours(cells, len(outside), shape, Neighbourhood(metric, most, reach), Job())
    for node in random.integers(len(outside), len(cells), 100):
        distances = np.linalg.norm((cells[:node] - cells[node]) @ metric, axis=1)
        near = found[node - len(outside)]
        near = near[near < len(cells)]
        assert len(set(near)) == len(near)
        np.testing.assert_allclose(distances[near], np.sort(distances[distances <= reach])[:most])


def test_sectors_and_the_fewest_neighbours_are_kept():
    cells = np.random.default_rng(0).permutation(np.argwhere(np.ones((1, 20, 20))))
    around = Neighbourhood(np.eye(3)[:, 1:], 8, fewest=3, per_sector=2)
    found = earlier_neighbours(cells, 0, (1, 20, 20), around, Job())
    counts = (found < 400).sum(axis=1)
    assert set(counts) <= {0, 3, 4, 5, 6, 7, 8}
    assert np.median(counts) == 8
    for node, near in enumerate(found):
        assert np.bincount((cells[near[near < 400], 1:] >= cells[node, 1:]) @ [1, 2], minlength=1).max() <= 2


@pytest.mark.parametrize("plan", [plan_path, plan_rounds])
@settings(max_examples=25, deadline=None)
@given(SHAPES, st.integers(0, 99))
def test_waves_fill_each_cell_once_from_earlier_waves(plan, shape, seed):
    random = np.random.default_rng(seed)
    grid = Grid(0, shape[1], 1, 1, shape[2], shape[1], Levels(shape[0], 1, shape[0], Vertical.of(Frame(), False, None)))
    mask = random.random(shape) < 0.8
    samples = Samples(random.uniform(-1, np.add(shape[::-1], 1), (12, 3)), np.arange(12.0))
    data = Conditioning.of(samples, grid, Job(), is_categorical=False)
    path = plan(mask, data, Neighbourhood(steps_of(grid) @ metric_of(seed), 8), random, Job())
    assert ((path.node_of_cell < path.size) == mask).all()
    assert (path.cells[path.node_of_cell[mask]] == np.argwhere(mask)).all()
    assert [row for wave in path.waves for row in range(wave.start, wave.stop)] == list(range(len(path.neighbours)))
    for wave in path.waves:
        near = path.neighbours[wave]
        assert ((near < path.fixed + wave.start) | (near == path.size)).all()


@pytest.mark.parametrize("shape", [(1, 1, 300), (1, 70, 61), (14, 1, 90), (13, 17, 18)])
def test_a_round_is_spread_out_and_has_the_nearest_of_earlier_rounds(shape):
    random = np.random.default_rng(1)
    grid = Grid(0, shape[1], 1, 1, shape[2], shape[1], Levels(shape[0], 1, shape[0], Vertical.of(Frame(), False, None)))
    samples = Samples(random.uniform(-1, np.add(shape[::-1], 1), (12, 3)), np.arange(12.0))
    data = Conditioning.of(samples, grid, Job(), is_categorical=True)
    path = plan_rounds(np.ones(shape, dtype=bool), data, Neighbourhood(np.eye(3), 8), random, Job())
    for wave in path.waves:
        known, own = path.cells[: path.fixed + wave.start], path.cells[path.fixed :][wave]
        assert pdist(own).min(initial=4) >= 4
        distances = cdist(own, known)
        found = np.take_along_axis(distances, path.neighbours[wave], axis=1)
        np.testing.assert_allclose(found, np.sort(distances)[:, :8])


@given(st.integers(1, 5000), st.integers(0, 10**9))
def test_batches_hold_every_realization(realizations, values):
    sizes = [size for _, size in batches(realizations, values)]
    assert sum(sizes) == realizations
    assert 1 <= min(sizes) >= max(sizes) - 1
