import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from krigwell.core.interpolation.shapes import bulls_eyes

NO_WELLS = np.array([], dtype=int)


def hills(*bumps):
    rows, cols = np.indices((60, 80))
    return sum(height * np.exp(-((rows - row) ** 2 + (cols - col) ** 2) / 18) for row, col, height in bumps)


def test_counts_closed_highs_and_lows_but_no_open_or_faint_ones():
    values = hills((15, 15, 1), (45, 60, -0.5), (0, 50, 2), (45, 15, 0.01))
    eyes = bulls_eyes(values, np.array([15 * 80 + 15]), 0.02)
    assert [(eye.row, eye.col, eye.is_high, eye.at_well) for eye in eyes] == [
        (15, 15, True, True),
        (45, 60, False, False),
    ]
    assert [eye.closure for eye in eyes] == pytest.approx([1, 0.5], abs=1e-3)


def test_a_high_that_touches_the_boundary_is_open():
    values = hills((30, 40, 1))
    values[:, 41:] = np.nan
    assert bulls_eyes(values, NO_WELLS, 0.02) == []


@given(arrays(float, (7, 8), elements=st.sampled_from([0.0, 1.0, 2.0, 3.0, 4.0, np.nan]), fill=st.nothing()))
def test_closures_add_up_to_the_closed_contours_at_every_level(values):
    padded = np.pad(values, 1, constant_values=np.nan)
    closed = sum(ndimage.label(~(padded < level), np.ones((3, 3)))[1] for level in (1, 2, 3, 4))
    closed -= sum(
        len(set(ndimage.label(~(padded < level), np.ones((3, 3)))[0][np.isnan(padded)])) for level in (1, 2, 3, 4)
    )
    assert sum(eye.closure for eye in bulls_eyes(values, NO_WELLS, 0.5) if eye.is_high) == closed
