"""Wells and lines are found where there are some, and nowhere else."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.spatial.folds import Folds
from krigwell.core.spatial.groups import census, group_codes, grouped, to_other_groups
from krigwell.core.spatial.samples import Groups, Samples
from support.strings import holes, survey


def found(coords, names=None):
    guess = None if names is None else Groups(names, "name", is_guess=True)
    return grouped(Samples(coords, np.zeros(len(coords)), groups=guess), Job())


def agreement(samples, truth):
    table = pd.crosstab(truth, group_codes(samples))
    return min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(truth)


@pytest.mark.parametrize("azimuths", [[0], [37], [0, 90], [20, 65], [0, 60, 120]])
@pytest.mark.parametrize("jitter", [0, 0.1])
def test_lines_are_traced_through_their_crossings(azimuths, jitter):
    coords, truth = survey(azimuths, step=10, jitter=jitter)
    samples = found(coords)
    assert agreement(samples, truth) > 0.97
    assert census(samples).endswith(f"on {5 * len(azimuths)} lines")


@pytest.mark.parametrize(("each", "deviation"), [(2, 0), (30, 0), (30, 5), (30, 60)])
def test_wells_are_traced(each, deviation):
    coords, truth = holes(12, each, deviation=deviation)
    assert agreement(found(coords), truth) == 1
    assert census(found(coords)) == f"{12 * each} samples in 12 wells"


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(3, 400), st.sampled_from([(1, 1), (1, 0.15), (1, 1, 1), (1, 1, 0.01)]), st.integers(0, 999))
def test_scatter_has_no_groups_even_if_names_repeat(count, box, seed):
    coords = np.random.default_rng(seed).uniform(0, box, (count, len(box)))
    assert census(found(coords)) == f"{count} wells"
    if count > 40:
        assert census(found(coords, (3 * coords[:, 0]).astype(int))) == f"{count} wells"


@pytest.mark.parametrize("each", [2, 4, 6, 8, 15])
def test_clusters_are_no_lines(each):
    rng = np.random.default_rng(each)
    coords = np.repeat(rng.uniform(0, 5000, (60, 2)), each, axis=0) + rng.normal(0, 20, (60 * each, 2))
    assert census(found(coords)) == f"{60 * each} wells"


@pytest.mark.parametrize("steps", [(25, 25), (12.5, 25), (10, 30), (5, 5, 5), (10, 10, 5)])
def test_a_grid_has_no_groups_even_if_its_rows_are_named(steps):
    coords = np.stack(np.meshgrid(*[step * np.arange(14) for step in steps]), axis=-1).reshape(-1, len(steps))
    assert census(found(coords)) == f"{len(coords):,} wells"
    if steps[1] <= 2 * steps[0]:
        assert census(found(coords, pd.factorize(coords[:, 1])[0])) == f"{len(coords):,} wells"


def test_names_group_what_is_too_short_to_trace():
    coords, truth = holes(20, 3, deviation=10)
    assert agreement(found(coords, truth), truth) == 1


def test_the_distance_to_another_group_is_exact():
    rng = np.random.default_rng(1)
    coords, codes = rng.uniform(size=(200, 2)), rng.integers(13, size=200)
    expected = np.where(codes[:, None] == codes, np.inf, cdist(coords, coords)).min(axis=1)
    np.testing.assert_allclose(to_other_groups(coords, codes, np.arange(200)), expected)


@pytest.mark.parametrize(("count", "block"), [(0, None), (4, None), (0, 700), (3, 0)])
def test_folds_keep_wells_whole_in_any_order_of_the_rows(count, block):
    coords, truth = holes(14, 20, deviation=20)
    samples, order = Samples(coords, np.arange(280.0)), np.random.default_rng(0).permutation(280)
    one, other = (Folds.of(rows, Job(), count, 3, block) for rows in (samples, samples.take(order)))
    assert [sorted(part) for part in one.parts] == [sorted(order[part]) for part in other.parts]
    assert sorted(np.concatenate(one.parts)) == list(range(280))
    assert sum(len(set(truth[part])) for part in one.parts) == 14


def test_a_single_well_is_left_out_by_samples_and_says_so():
    samples = Samples(holes(1, 30)[0], np.zeros(30))
    folds = Folds.of(samples, Job())
    assert folds.count == 30
    assert "30 samples in 1 well" in folds.scheme
    assert "only along it" in folds.scheme
    with pytest.raises(InputError, match="BLOCK_SIZE"):
        Folds.of(replace(samples, coords=holes(3, 10)[0]), Job(), block=1e6)


def test_blocks_put_clustered_wells_as_far_from_the_rest_as_the_map_is():
    rng, job = np.random.default_rng(2), Job()
    coords = np.repeat(rng.uniform(0, 5000, (25, 2)), 8, axis=0) + rng.normal(0, 40, (200, 2))
    samples = Samples(coords, np.zeros(200))
    Folds.of(Samples(rng.uniform(0, 5000, (200, 2)), np.zeros(200)), job).advise(job)
    assert not job.messages
    Folds.of(samples, job).advise(job)
    assert "BLOCK_SIZE" in job.messages[0].text
    units = Folds.of(samples, job, block=0).units
    left_out = np.median(np.where(units[:, None] == units, np.inf, cdist(coords, coords)).min(axis=1))
    assert 0.7 < left_out / np.median(cdist(rng.uniform(500, 4500, (2000, 2)), coords).min(axis=1)) < 1.6
