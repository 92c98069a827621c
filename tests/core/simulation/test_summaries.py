import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from krigwell.core.errors import LimitError
from krigwell.core.execution import Job
from krigwell.core.simulation import summaries
from krigwell.core.simulation.summaries import ClassSummary, ValueSummary


@settings(max_examples=20, deadline=None)
@given(st.integers(1, 40), st.integers(1, 9), st.booleans())
def test_values_match_numpy_in_memory_and_on_disk(count, batch, on_disk):
    values = np.random.default_rng(count).normal(1000, 3, (count, 4, 7)).astype(np.float32)
    values[:, 0, 0] = np.nan
    with pytest.MonkeyPatch.context() as patch:
        if on_disk:
            patch.setattr(summaries, "_IN_MEMORY_BYTES", 0)
            patch.setattr(summaries, "_STRIP_VALUES", 100)
            patch.setattr(summaries, "_TASK_VALUES", 30)
        with ValueSummary((4, 7), count) as summary:
            for first in range(0, count, batch):
                summary.add(values[first : first + batch])
            found = summary.result(Job())
    exact = values.astype(float)
    expected = [exact.mean(axis=0), exact.std(axis=0, ddof=count > 1), *np.percentile(exact, [10, 50, 90], axis=0)]
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_an_ensemble_larger_than_the_disk_is_refused():
    with pytest.raises(LimitError, match="temporary folder"), ValueSummary((10**9,), 10**6):
        pass


def test_classes_match_scipy():
    drawn = np.random.default_rng(1).choice(3, (600, 20), p=[0.1, 0.45, 0.45])
    summary = ClassSummary((20,), 3)
    summary.add(drawn)
    shares = np.array([(drawn == position).mean(axis=0) for position in range(3)])
    np.testing.assert_allclose(summary.probabilities(), shares)
    np.testing.assert_allclose(summary.entropy(), stats.entropy(shares, base=3))
    assert (summary.mode() == shares.argmax(axis=0)).all()
