import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krigwell.core.simulation.proportions import tilted


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(2, 6), st.sampled_from([1.0, 1.5, 1e9]))
def test_a_tilt_meets_its_targets_or_spends_its_leeway_and_keeps_the_contrasts(seed, classes, leeway):
    rng = np.random.default_rng(seed)
    chances, targets = rng.dirichlet(np.ones(classes), 50).T, rng.dirichlet(2 * np.ones(classes))
    found = tilted(chances, targets, leeway)
    factors = found / chances / (found / chances).min(axis=0)
    assert found.sum(axis=0) == pytest.approx(1) and np.ptp(factors, axis=1) == pytest.approx(0, abs=1e-6)
    assert factors.max() <= leeway * (1 + 1e-9)
    assert found.mean(axis=1) == pytest.approx(targets, abs=1e-3) or factors.max() == pytest.approx(leeway)


def test_a_class_that_is_ruled_out_stays_out_and_the_others_still_meet():
    found = tilted(np.array([[0.0, 0.0], [1.0, 0.5], [0.0, 0.5]]), np.array([0.2, 0.6, 0.2]), 1e9)
    assert found == pytest.approx(np.array([[0, 0], [1, 0.5], [0, 0.5]]), abs=1e-3)
