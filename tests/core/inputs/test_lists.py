import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.inputs.lists import read_exactly, read_list

NUMBERS = st.lists(st.integers(-99_999, 99_999).map(lambda hundredths: hundredths / 100), min_size=2, max_size=6)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("values", "", ()),
        ("values", "2,5; 6,4", (2.5, 6.4)),
        ("values", "2,5;6,4;10", (2.5, 6.4, 10)),
        ("values", "2,5 6,4", (2.5, 6.4)),
        ("values", "2,5;", (2.5,)),
        ("values", "0,05", (0.05,)),
        ("values", "0,125; 1,250", (0.125, 1.25)),
        ("values", "−2,5; 1,5e2", (-2.5, 150)),
        ("values", "0.5, 10", (0.5, 10)),
        ("values", "0.5,10", (0.5, 10)),
        ("values", "0.3,0.35", (0.3, 0.35)),
        ("values", "2, 5", (2, 5)),
        ("values", "1,2,5", (1, 2, 5)),
        ("values", "30,10,20", (30, 10, 20)),
        ("values", "-20,-10", (-20, -10)),
        ("values", "1500,1550, 1600", (1500, 1550, 1600)),
        ("values", "100 200 300", (100, 200, 300)),
        ("values", "5 100", (5, 100)),
        ("values", "[1.125, 100]", (1.125, 100)),
        ("azimuths", "0,45,90", (0, 45, 90)),
        ("azimuths", "0,90", (0, 90)),
        ("azimuths", "0,90,45,135", (0, 90, 45, 135)),
        ("azimuths", "0, 45,90 135", (0, 45, 90, 135)),
        ("azimuths", "000,045 090", (0, 45, 90)),
        ("azimuths", "22,5; 112,5", (22.5, 112.5)),
        ("azimuths", "22,5 112,5", (22.5, 112.5)),
        ("shares", "30,70", (30, 70)),
        ("shares", "5,95", (5, 95)),
        ("shares", "25,25,50", (25, 25, 50)),
        ("shares", "0,25 0,75", (0.25, 0.75)),
        ("shares", "0,25, 0,75", (0.25, 0.75)),
        ("shares", "33,3; 66,7", (33.3, 66.7)),
    ],
)
def test_lists_are_read_as_a_whole(kind, text, expected):
    job = Job()
    assert read_list(text, "LIST", job, kind) == expected and not job.warnings


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *(("values", text) for text in ("2,5", "0,25", "12,5", "1,500", "1,000", "2,5, 6,4", "2,5,6,4", "0,5, 10")),
        *(("values", text) for text in ("1,250; 2,500", "0.5; 1,5", "1 500; 2 500", "1 000", "950; 1.002")),
        *(("values", text) for text in ("1,500, 2,500", "10,500, 12,500", "1.234,5; 2.000,5", "0,5,1,1,5")),
        ("azimuths", "22,5"),
        ("azimuths", "0,22,5,45"),
        ("shares", "0,3,0,7"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(kind, text):
    with pytest.raises(InputError, match=r"LIST is .* ambiguous"):
        read_list(text, "LIST", Job(), kind)


def test_a_lone_pair_that_is_likely_two_numbers_gets_a_warning():
    job = Job()
    assert read_list("12,15", "CUTOFFS", job) == (12, 15) and "write 12.15" in job.warnings[0]


def test_a_known_count_settles_the_commas():
    for text, expected in {
        "985,995": (985, 995),
        "1,2": (1, 2),
        "1,2; 1,4": (1.2, 1.4),
        "1,2, 1,4": (1.2, 1.4),
    }.items():
        assert read_exactly(text, "RANGE", Job(), 2, "its ends") == expected
    for text in ("1,2,1,4", "985,5;", "1,05", "1, 2, 3", "985", "1,250; 1,350", "1,inf"):
        with pytest.raises(InputError, match="RANGE is"):
            read_exactly(text, "RANGE", Job(), 2, "its ends")


@given(NUMBERS, st.sampled_from([(",", "; "), (",", ";"), (".", "; "), (".", ", "), (".", ","), (".", " ")]))
def test_a_list_in_one_style_comes_back(values, style):
    mark, separator = style
    text = separator.join(f"{value:.2f}".replace(".", mark) for value in values)
    assert read_list(text, "LIST", Job()) == tuple(values)


@given(st.text("0123456789,,;. -e[n", max_size=14), st.sampled_from(["values", "azimuths", "shares"]))
def test_any_text_gives_finite_numbers_or_a_message(text, kind):
    try:
        assert all(abs(value) < float("inf") for value in read_list(text, "LIST", Job(), kind))
    except InputError as error:
        assert str(error).startswith("LIST is")
