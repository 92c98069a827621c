import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from krigwell.core.interpolation.screening import global_outliers, local_outliers
from krigwell.core.spatial.declustering import declustering_weights, well_spacing
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.statistics import check_trend, summary
from krigwell.core.variography.transforms import NormalScore
from support.variography import field, scattered


def test_the_summary_agrees_with_scipy():
    values = np.random.default_rng(0).lognormal(size=57)
    found, expected = summary(values, np.ones(57)), stats.describe(values, bias=False)
    names = ["count", "minimum", "maximum", "mean", "variance", "skewness", "kurtosis", "coefficient_of_variation"]
    assert [found[name] for name in names] == pytest.approx(
        [57, *expected.minmax, *expected[2:], stats.tstd(values) / expected.mean], rel=1e-12
    )


def test_a_constant_has_no_variance_and_no_skewness():
    found = summary(np.full(7, 0.1), np.ones(7))
    assert (found["mean"], found["variance"], math.isnan(found["skewness"])) == (0.1, 0, True)


def test_infill_wells_share_the_weight_of_one():
    pattern = 100.0 * np.indices((8, 8)).reshape(2, -1).T
    coords = np.vstack([pattern, pattern[27] + scattered(30, (1, 1))])
    assert well_spacing(coords) == pytest.approx(100, rel=0.05)
    assert declustering_weights(coords, 100)[[27, *range(64, 94)]].sum() == pytest.approx(1 / 64, rel=0.1)


def test_a_plane_a_dome_and_noise_are_told_apart():
    coords = scattered(60)
    noise = np.random.default_rng(1).normal(size=60)
    plane = check_trend(Samples(coords + 6e6, coords @ [0.03, -0.03]))
    assert (plane.degree, plane.linear, plane.azimuth) == (1, pytest.approx(1), pytest.approx(135))
    assert "0.0424 per m toward azimuth 135°" in plane.verdict("m")
    assert check_trend(Samples(coords, ((coords - 500) ** 2).sum(axis=1) + noise)).degree == 2
    assert check_trend(Samples(coords, noise)).degree == 0


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([*range(930, 1005, 3), 9902], [25]),
        ([5] * 20 + [500], [20]),
        ([0] * 30 + [1], []),
        (np.exp(1.5 * stats.norm.ppf(np.linspace(0.005, 0.995, 100))), []),
    ],
)
def test_global_outliers(values, expected):
    assert np.flatnonzero(global_outliers(np.array(values, float))).tolist() == expected


@pytest.mark.parametrize("count", [25, 120])
def test_only_the_odd_well_is_flagged_though_its_value_is_common(count, job):
    coords = scattered(count)
    clean = field(coords, "nugget(0.002) + matern(1, 1500, 1.5)").values + coords[:, 0] / 200
    none = np.zeros(count, bool)
    assert not local_outliers(Samples(coords, clean), none, job).is_odd.any()
    odd, values = np.argsort(clean)[count // 6], clean.copy()
    values[odd] = np.sort(clean)[-2]
    found = local_outliers(Samples(coords, values), none, job)
    assert np.flatnonzero(found.is_odd).tolist() == [odd]
    assert found.expected[odd] == pytest.approx(clean[odd], abs=0.1 * np.ptp(clean))


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=40))
def test_normal_scores_keep_the_order_and_lead_back(numbers):
    values = np.sort(np.array(numbers, float))
    table = NormalScore.of(values)
    assert (np.sign(np.diff(table.forward(values))) == np.sign(np.diff(values))).all()
    np.testing.assert_allclose(table.back(table.forward(values)), values, atol=1e-9)
