import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.inputs.number_columns import read_numbers

NAN = np.nan


def read(cells, job=None, nodata=None, dtype=None):
    names = np.array([f"W{row + 1}" for row in range(len(cells))])
    return read_numbers(pd.Series(cells, name="top", dtype=dtype), names, job or Job(), nodata)


@pytest.mark.parametrize("nothing", [None, NAN, np.inf, -np.inf, "", "  ", "n/a", "NULL", "#N/A", "-", "1e999"])
def test_a_missing_value_is_skipped_and_counted(nothing, job):
    assert_array_equal(read([5, 5, nothing, 5], job), [5, 5, NAN, 5])
    assert "1 well" in job.messages[0].text
    assert "W3" in job.messages[0].text
    assert not job.warnings


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "object", "category", "float32"])
def test_any_kind_of_column(dtype):
    assert_array_equal(read([1, None, 3], dtype=dtype), [1, NAN, 3])


def test_the_column_is_left_as_it_was(job):
    column = pd.Series([1.0, -999.0, np.inf], name="top")
    read_numbers(column, np.array(["A", "B", "C"]), job)
    assert column.tolist() == [1, -999, np.inf]


@pytest.mark.parametrize("sentinel", [-999, -999.25, -999.9999, -9999, 1e30, 1e31, -1e30, 1.70141e38])
@pytest.mark.parametrize("store", [float, str, lambda value: float(np.float32(value))])
@pytest.mark.parametrize("data", [[0.1, 0.2], [0.5, 25000.0], [-3.0, 3.0], [-2000.0, -2100.0]])
def test_sentinels_are_missing_even_as_the_majority(sentinel, store, data, job):
    assert_array_equal(read([*data, *[store(sentinel)] * 3], job), [*data, NAN, NAN, NAN])
    assert "3 wells" in job.warnings[0]


@pytest.mark.parametrize("cells", [[-950, -999, -1050], [-900, -980, -999], [-1000, -999], [-3000, -999, 500]])
def test_an_elevation_that_looks_like_a_sentinel_is_data(cells):
    assert_array_equal(read(cells), cells)


def test_a_repeated_sentinel_among_elevations_is_kept_with_a_warning(job):
    assert np.isfinite(read([-950, -999.25, -999.25, -1050], job)).all()
    assert "NODATA" in job.warnings[0]


def test_nodata_overrides():
    assert_array_equal(read([-950, -999, -1050], nodata=-999), [-950, NAN, -1050])
    assert_array_equal(read([5, -999, 0], nodata=0), [5, -999, NAN])
    assert_array_equal(read([5, -99.9], nodata=-99.9, dtype="float32"), [5, NAN])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0,217", "0,2"], [0.217, 0.2]),
        ([" 12.5 ", "3"], [12.5, 3]),
        (["1 234,5", "2\u00a0000"], [1234.5, 2000]),
        (["6,421,096", "1,234"], [6421096, 1234]),
        (["6.421.096", "1.234"], [6421096, 1234]),
        (["1,234", "12,5"], [1.234, 12.5]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "987"], [1234.5, 987]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["0,21", "0.25"], [0.21, 0.25]),
        (["23%", "7,5 %", "n/a"], [23, 7.5, NAN]),
        (["\u2212950", "+3", "'12", "1'234.5"], [-950, 3, 12, 1234.5]),
        (["1.5D+02", "1E-3", ".5", "5."], [150, 0.001, 0.5, 5]),
        (["1,5E+02", ",5"], [150, 0.5]),
        ([Decimal("1.5"), "2,5", 3], [1.5, 2.5, 3]),
    ],
)
def test_numbers_in_text(cells, expected):
    assert_array_equal(read(cells), expected)


@pytest.mark.parametrize(
    "cells", [["1,234", "2,345"], ["950", "1,002"], ["950", "987", "1.002"], ["0,5", "0.5", "1,234"]]
)
def test_an_ambiguous_column_is_refused_by_name(cells):
    with pytest.raises(InputError, match=r"'top' is ambiguous: '1[.,]\d{3}'"):
        read(cells)


@pytest.mark.parametrize("word", ["<LOD", "12 m", "1_000", "1-2", "1,2,3", "10²", "1 2", "0x10", "1.2.3", "e5"])
def test_a_word_is_never_a_number(word, job):
    assert_array_equal(read(["1.5", word, "2.5"], job), [1.5, NAN, 2.5])
    assert f"W2 ('{word}')" in job.warnings[0]


@pytest.mark.parametrize("cells", [["sand", "shale", "1"], [datetime.date(2020, 1, 2)], pd.to_datetime(["2020-01-02"])])
def test_a_field_of_words_or_dates_is_refused(cells):
    with pytest.raises(InputError, match="not a number: W1"):
        read(cells)


@given(st.lists(st.floats(0, 1e9), min_size=1), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_every_convention_reads_back(values, marks):
    texts = [f"{value:,.2f}".translate(str.maketrans(",.", marks)) for value in values]
    assert_array_equal(read(texts), [float(f"{value:.2f}") for value in values])


@given(st.lists(st.one_of(st.none(), st.floats(), st.text("0123456789.,-+eE% 'n/a", max_size=8), st.text(max_size=4))))
def test_any_cells_give_numbers_or_a_clean_error(cells):
    try:
        values = read(cells, dtype=object)
    except InputError:
        return
    assert values.shape == (len(cells),)
    assert not np.isinf(values).any()
