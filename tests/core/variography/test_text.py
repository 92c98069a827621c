import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krigwell.core.errors import KrigwellError, LimitError, ModelError
from krigwell.core.variography.model import Model
from krigwell.core.variography.structures import STRUCTURES, Anisotropy
from krigwell.core.variography.text import format_model, parse_model

SIZES, ANGLES = st.floats(1e-5, 1e6), st.floats(-360, 360)
SPECIAL = {
    "nu": st.floats(0.05, 20),
    "exponent": st.floats(0.01, 1.99),
    "decay": st.none() | SIZES,
    "anisotropy": st.builds(Anisotropy, st.none() | SIZES, st.none() | SIZES, ANGLES, ANGLES, ANGLES),
}
PARTS = st.one_of(
    st.builds(kind, **{field.name: SPECIAL.get(field.name, SIZES) for field in dataclasses.fields(kind)})
    for kind in STRUCTURES.values()
)
MODELS = st.builds(Model, st.just(0.0) | SIZES, st.lists(PARTS, max_size=3).map(tuple))
WORDS = [*STRUCTURES, "nugget", "range", "minor", *"()=,+-.e;²٣\0\n ", "0", "1e999", "1e-999", "nan", "2.5"]


@given(MODELS)
def test_a_model_prints_and_parses_back_unchanged(model):
    assert parse_model(format_model(model)) == model


def test_text_parses_and_prints_back_unchanged():
    text = "nugget(0.05) + spherical(sill=0.59, range=897, minor=450, azimuth=30) + exponential(sill=0.1, range=3000)"
    assert format_model(parse_model(text)) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nugget(1) + sperical(1, 2)", "position 13.*Did you mean 'spherical'"),
        ("spherical(sill=1, rnage=2)", "position 19.*Did you mean 'range'"),
        ("exp(1, 2)", "position 1.*Did you mean 'exponential'"),
        ("spherical(sill=0,5, range=2)", "position 18.*point for decimals"),
        ("spherical(1)", "also needs range"),
        ("spherical(1, 2", "position 15.*the end"),
        ("spherical(1, -2)", "position 14.*range must be above 0"),
        ("spherical(1, 2, sill=3)", "sill is given twice"),
        ("power(1, 2)", "below 2"),
        ("nugget(-1)", "0 or more"),
        ("nugget(1e999)", "not inf"),
        ("nugget(1 + 1)", "position 10"),
        ("print(1)", "is no structure"),
    ],
)
def test_a_mistake_is_located_and_named(text, message):
    with pytest.raises(ModelError, match=message):
        parse_model(text)


@pytest.mark.parametrize("text", ["nugget(1) + " * 400 + "nugget(1)", " + ".join(["linear(1)"] * 21)])
def test_the_length_is_limited(text):
    with pytest.raises(LimitError):
        parse_model(text)


@st.composite
def damaged(draw):
    text = format_model(draw(MODELS))
    at = draw(st.integers(0, len(text)))
    return text[:at] + draw(st.sampled_from(["", *WORDS])) + text[at + draw(st.integers(0, 3)) :]


@settings(max_examples=200)
@given(st.text() | st.lists(st.sampled_from(WORDS)).map("".join) | damaged())
def test_any_text_gives_a_usable_model_or_a_clean_error(text):
    try:
        model = parse_model(text)
    except KrigwellError:
        return
    assert parse_model(format_model(model)) == model
    assert np.isfinite(model.gamma(np.array([[0.0, 0.0, 0.0], [30.0, 40.0, 1.0]]))).all()
