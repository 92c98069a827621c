"""Each routine against a closed form, both as the library has it and with it taken away."""

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path as Outline
from shapely import validation
from shapely.geometry import Polygon, box

from krigwell.core.backports import colour_map, contains_xy, enclosed_by


@pytest.fixture(params=["own", "fallback"], autouse=True, scope="module")
def routines(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "fallback":
            patch.delattr(validation, "make_valid", raising=False)
        yield


@pytest.mark.parametrize(
    ("ring", "area"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], 2),
        ([(0, 0), (2, 0), (2, 2), (2, 5), (2, 2), (0, 2)], 4),
        ([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 2), (2, 2), (2, 1), (0, 0)], 14),
        ([(0, 0), (1, 1), (2, 2)], 0),
    ],
    ids=["bow tie", "spike", "loop inside", "flat"],
)
def test_a_repaired_polygon_has_its_known_area(ring, area):
    repaired = enclosed_by(Polygon(ring).exterior)
    assert repaired.is_valid and repaired.area == pytest.approx(area)


@given(st.integers(0, 10**6), st.integers(4, 12))
def test_a_tangled_ring_keeps_what_it_goes_round_an_odd_number_of_times(seed, corners):
    rng = np.random.default_rng(seed)
    ring, probes = rng.uniform(0, 1, (corners, 2)), rng.uniform(0, 1, (200, 2))
    inside = contains_xy(enclosed_by(Polygon(ring).exterior), *probes.T.copy())
    assert (inside == Outline(ring).contains_points(probes)).all()


def test_a_point_in_a_hole_is_outside():
    frame = box(0, 0, 3, 3).difference(box(1, 1, 2, 2))
    assert contains_xy(frame, np.array([0.5, 1.5, 4]), np.array([0.5, 1.5, 1])).tolist() == [True, False, False]


def test_a_colour_map_takes_extremes_and_leaves_the_shared_one_alone():
    as_hex = matplotlib.colors.to_hex
    colours = colour_map("viridis", under="red", over="blue")
    assert [as_hex(colours(at)) for at in (-1.0, 0.0, 1.0, 2.0)] == ["#ff0000", "#440154", "#fde725", "#0000ff"]
    assert as_hex(colour_map("viridis")(-1.0)) == "#440154"
