"""A volume does not depend on where the field lies, on the order of its rows, or on how large the numbers are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import Polygon

from support.qgis_tools import TEMPORARY, points, polygons, run, table
from support.slab import OUTLINE, PARAMETERS, WELLS

XY = WELLS[["x", "y"]].to_numpy() - OUTLINE[0]
VARIED = WELLS.drop(columns=["x", "y"]).assign(porosity=[0.18, 0.25, 0.21, 0.19, 0.24, 0.22, 0.2, 0.26, 0.23])
TARGETS = np.array([[300.0, 300.0], [1500.0, 800.0], XY[4]])
shifts = st.tuples(*[st.integers(-70_000, 70_000)] * 2)
orders = st.permutations(range(len(XY)))


def turned(xy, degrees, shift):
    angle = np.radians(degrees)
    return xy @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]] + 100.0 * np.array(shift)


def volume(degrees=0, shift=(0, 0), order=slice(None)):
    wells = points(turned(XY, degrees, shift)[order], None, **VARIED.iloc[order])
    boundary = polygons([Polygon(turned(OUTLINE - OUTLINE[0], degrees, shift))], None)
    return run("hip", INPUT=wells, BOUNDARY=boundary, OWC=1030, **PARAMETERS)["OIL_SM3"]


def estimates(degrees=0, shift=(0, 0), order=slice(None), scale=1.0):
    wells = points(turned(XY, degrees, shift)[order], None, v=scale * VARIED["porosity"].iloc[order])
    model = (
        f"nugget({0.1 * scale**2}) + exponential(sill={scale**2}, range=900, minor=500, azimuth={(20 - degrees) % 180})"
    )
    targets = points(turned(TARGETS, degrees, shift), None)
    found = table(run("pointkriging", INPUT=wells, FIELD="v", MODEL=model, TARGETS=targets, OUTPUT=TEMPORARY)["OUTPUT"])
    return found[["estimate", "error"]].to_numpy() / scale


@pytest.fixture(scope="module")
def plain():
    return volume(), estimates()


@settings(max_examples=12)
@given(st.sampled_from([0, 90, 180, 270]), shifts, orders)
def test_moves_that_keep_the_cells_keep_the_volume(plain, degrees, shift, order):
    assert volume(degrees, shift, order) == pytest.approx(plain[0], rel=1e-8)


@settings(max_examples=20)
@given(st.integers(0, 359), shifts, orders, st.sampled_from([1e-13, 1.0, 1e9]))
def test_estimates_follow_any_turn_shift_order_and_scale(plain, degrees, shift, order, scale):
    np.testing.assert_allclose(estimates(degrees, shift, order, scale), plain[1], rtol=1e-7, atol=1e-6)
