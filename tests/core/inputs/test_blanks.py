import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from krigwell.core.execution import Job
from krigwell.core.inputs.blanks import clear_fills

Y, X = np.mgrid[-1:1:60j, -1:1:70j]
RADIUS = np.hypot(X, Y)
OUTSIDE = np.abs(X) + np.abs(Y) > 1
TOP = 2000 + 80 * RADIUS**2


def cleared(values, **options):
    values, job = np.array(values, dtype=float), Job()
    clear_fills(values, "The raster", job, **options)
    return values, " ".join(job.warnings)


def field(seed):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=X.shape), 4) * 14


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "fill", [0, -32768, -32767, -9999, 32767, 65535, 9999900, -(2**31), 2**31 - 1, 3.4e38, -3.4e38]
)
def test_fills_far_from_the_data_are_blank(fill, sign):
    values, warnings = cleared(np.where(OUTSIDE, fill, sign * TOP).astype(np.float32))
    np.testing.assert_array_equal(np.isnan(values), OUTSIDE)
    assert warnings.count("is taken as missing") == 1


@pytest.mark.parametrize(
    "top", [500 + 2000 * RADIUS**2, 300 * RADIUS**2 - 50, np.full(X.shape, 100.0), 0.25 + 0.5 * RADIUS**2]
)
@pytest.mark.parametrize("blank", [OUTSIDE, X > 0.8, np.hypot(X - 0.6, Y - 0.6) < 0.1])
def test_zeros_beside_a_cliff_are_blank_in_a_top(top, blank):
    values, _ = cleared(np.where(blank, 0, top), zero="fill")
    np.testing.assert_array_equal(np.isnan(values), blank)


def test_the_cells_that_a_fill_is_blended_into_go_with_it():
    values, _ = cleared(np.where(OUTSIDE, 0, TOP * np.where(ndimage.binary_dilation(OUTSIDE), 0.4, 1)))
    np.testing.assert_array_equal(np.isnan(values), ndimage.binary_dilation(OUTSIDE))


@given(st.integers(0, 10_000), st.sampled_from(["data", "either"]))
def test_real_zeros_are_kept_without_a_warning(seed, zero):
    noise = field(seed)
    for real in (
        np.maximum(30 * (0.7 - RADIUS) + 3 * noise, 0),  # a lens that pinches out
        np.rint(np.maximum(30 * (0.7 - RADIUS) + 3 * noise, 0)),
        np.maximum(noise, 0),
        np.digitize(noise, [-0.5, 0.5]),  # facies
        np.where(OUTSIDE, 0, 10 + 10 * (noise > 0)),
        255.0 * (noise > 0),
        np.where(np.sin(9 * Y + noise / 2) > 0.3, 0.25 + noise / 100, 0),  # porosity in channels
    ):
        values, warnings = cleared(real, zero=zero)
        assert np.array_equal(values, real) and not warnings


@given(st.integers(0, 10_000))
def test_a_top_in_whole_metres_may_pass_through_zero_and_the_markers(seed):
    for level in (0, 255, 999, -999):
        top = level + np.rint(60 * X + 5 * field(seed))
        values, warnings = cleared(top, zero="fill")
        assert np.array_equal(values, top) and not warnings


def test_a_slab_in_zeros_is_data_where_zero_is_natural():
    slab = np.where(OUTSIDE, 0, 20 + X)
    assert np.array_equal(cleared(slab, zero="data")[0], slab)
    assert np.array_equal(np.isnan(cleared(slab, zero="data", nodata=0)[0]), OUTSIDE)
    assert np.array_equal(cleared(slab, zero="fill", nodata=-1)[0], slab)


def test_a_fill_that_is_not_sure_is_kept_and_named():
    for real, zero in ((np.where(OUTSIDE, -1, TOP), "either"), (np.maximum(0.7 - RADIUS, 0), "fill")):
        values, warnings = cleared(real, zero=zero)
        assert np.array_equal(values, real) and "set NODATA" in warnings
