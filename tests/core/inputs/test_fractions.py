import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigwell.core.errors import InputError
from krigwell.core.inputs.fractions import as_fractions


def read(values, job):
    return as_fractions(np.array(values, dtype=float), np.array(list("ABCDEFG")), "phi", job)


@pytest.mark.parametrize("values", [[0.2, 0, 1, np.nan], [0, 0], [np.nan], [1.0000001, 0.5]])
def test_fractions_stay(values, job):
    assert_allclose(read(values, job), values, rtol=1e-6)
    assert not job.messages


@pytest.mark.parametrize("values", [[20, 0, 100, np.nan], [0, 0, 0, 18], [0.8, 1.6, 2.9, 4, 7]])
def test_percent_is_recognised_and_logged(values, job):
    assert_allclose(read(values, job), np.array(values) / 100)
    assert "percent" in job.messages[0].text


@pytest.mark.parametrize(
    ("values", "well"),
    [
        ([0.2, 21, 0.25], r"B \(21\)"),
        ([20, 25, 0.21], r"C \(0.21\)"),
        ([80, 1, 95], r"B \(1\)"),
        ([0.9, 1.02, 0.8], r"B \(1.02\)"),
        ([1.05, 1.1], r"A \(1.05\)"),
        ([0.2, -0.1], r"B \(-0.1\)"),
        ([20, 120], r"B \(120\)"),
    ],
)
def test_mixed_or_impossible_values_name_the_wells(values, well, job):
    with pytest.raises(InputError, match=f"'phi'.*{well}"):
        read(values, job)
