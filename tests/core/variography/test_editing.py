import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.variography.editing import NUGGET, Handle, dragged, handles, new_structure, with_kind
from krigwell.core.variography.model import Model
from krigwell.core.variography.structures import STRUCTURES
from krigwell.core.variography.text import format_model, parse_model

NAMES, AZIMUTHS = st.sampled_from(list(STRUCTURES)), st.none() | st.floats(0, 180)
OVAL = parse_model("nugget(1) + spherical(sill=4, range=800, minor=300, azimuth=30)")


@given(st.floats(0, 180))
def test_a_handle_is_where_the_model_reaches_its_sill(azimuth):
    along = np.array([math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))])
    end = handles(OVAL, azimuth, 1000)[1]
    before, at = OVAL.gamma(np.outer([0.99, 1], end.distance * along))
    assert before < 5 - 1e-5 and at == pytest.approx(5) == end.gamma


@given(AZIMUTHS, st.floats(0.85, 1.15), st.floats(2, 9))
def test_a_handle_follows_the_mouse(azimuth, factor, gamma):
    to = Handle(0, factor * handles(OVAL, azimuth, 1000)[1].distance, gamma)
    moved = dragged(OVAL, to, azimuth, 1000)
    end = handles(moved, azimuth, 1000)[1]
    assert end.gamma == pytest.approx(gamma, rel=1e-3) and moved.nugget == 1
    assert end.distance == pytest.approx(to.distance, rel=1e-3 if azimuth in (None, 30, 120) else 0.15)


@given(st.lists(NAMES, min_size=1, max_size=3), NAMES, AZIMUTHS, st.floats(-2e3, 2e3), st.floats(-20, 20), st.data())
def test_any_edit_leaves_a_valid_model(names, other, azimuth, distance, gamma, data):
    model = Model(0.5, tuple(new_structure(name, 2.0, 400.0) for name in names))
    assert not model.doubts(2)
    index = data.draw(st.integers(NUGGET, len(names) - 1))
    model = with_kind(dragged(model, Handle(index, distance, gamma), azimuth, 1000), max(index, 0), other, 1000)
    assert parse_model(format_model(model)) == model and model.structures[max(index, 0)].name == other
