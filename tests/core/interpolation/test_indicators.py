import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.interpolation.indicators import correct_categories, correct_cumulative

KRIGED = st.lists(st.floats(-0.5, 1.5, allow_subnormal=False), min_size=1, max_size=8).map(np.array)


@given(KRIGED)
def test_cumulative_probabilities_never_fall(kriged):
    chances = correct_cumulative(kriged)
    assert (np.diff(chances, prepend=0, append=1) >= 0).all()
    np.testing.assert_array_equal(correct_cumulative(chances), chances)


@given(KRIGED)
def test_categories_add_up_to_one(kriged):
    chances = correct_categories(kriged)
    assert (chances >= 0).all()
    np.testing.assert_allclose(chances.sum(), 1)


def test_no_estimate_stays_none():
    kriged = np.array([[np.nan, 0.2], [np.nan, 0.6]])
    for correct in (correct_categories, correct_cumulative):
        assert np.isnan(correct(kriged)).tolist() == [[True, False], [True, False]]
