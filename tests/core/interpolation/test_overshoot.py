import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.execution import Job
from krigwell.core.interpolation.overshoot import Overshoot
from krigwell.core.spatial.samples import Samples


def tally(low, high, *values, dtype=float):
    return Overshoot.of(Samples(np.eye(2), np.array([low, high]), field="pay")).counting(np.array(values, dtype))


def said(counted, **options):
    counted.report(job := Job(), ["do this", "that"], **options)
    (message,) = job.messages
    return message


def test_overshoot_is_a_share_of_the_range():
    assert tally(0, 20, -25, 30).share == 1.25
    assert tally(0, 20, 1, 20 + 1e-12).share == tally(5, 5, 5).share == 0
    assert tally(2000.1, 2000.3, 2000.1, 2000.3, dtype=np.float32).share == 0


def test_the_message_gives_the_shares_the_reach_and_the_remedies():
    assert said(tally(2, 22, -8, 1, 5, 23, np.nan)).text == (
        "The map of pay runs from -8 to 23, and the wells only from 2 to 22: it overshoots by 50 % of their range. "
        "75 % of the cells leave that range: 50 % below it, 25 % above. 25 % are negative, though no well is. "
        "If such values cannot be real, do this, or that."
    )
    assert "100 % of the cells leave" in said(tally(2, 22, 1)).text


@pytest.mark.parametrize(
    ("low", "high", "value", "options", "warns"),
    [
        (10, 30, 20, {}, False),
        (10, 30, 34, {}, False),
        (10, 30, 36, {}, True),
        (10, 30, 36, {"is_free": True}, False),
        (0, 30, -0.1, {"is_free": True}, True),
        (0, 30, -0.1, {"is_cut": True}, False),
        (-1, 30, -2, {}, False),
        (0.2, 1, 1.01, {}, True),
        (0.2, 1.1, 1.11, {}, False),
    ],
)
def test_only_far_or_impossible_values_warn(low, high, value, options, warns):
    assert said(tally(low, high, value), **options).is_warning == warns


@given(st.lists(st.floats(-50, 50) | st.just(np.nan)), st.integers(0, 9))
def test_a_tally_does_not_depend_on_the_blocks(values, cut):
    assert tally(0, 20, *values[:cut]).counting(np.array(values[cut:])) == tally(0, 20, *values)
