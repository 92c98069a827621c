from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from krigwell.core import limits
from krigwell.core.errors import Cancelled, InputError, LimitError
from krigwell.core.execution import Job, Threads
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography import pairs
from krigwell.core.variography.experimental import experimental_variogram
from krigwell.core.variography.lags import Lags
from krigwell.core.variography.transforms import Transform
from krigwell.core.variography.variogram_map import variogram_map
from support.variography import logs, scattered

REFERENCE = Path(__file__).parents[2] / "reference" / "variography"
CASES = {
    "plain": {},
    "directional": {"azimuths": (0, 45, 90, 135)},
    "overlapping": {"azimuths": (20, 70), "angle_tolerance": 40},
    "cressie": {"robust": True},
    "cressie_directional": {"robust": True, "azimuths": (110,), "angle_tolerance": 30},
    "log": {"transform": Transform.LOG},
    "normal_score": {"transform": Transform.NORMAL_SCORE},
    "indicator": {"cutoff": 1.5},
    "linear": {"detrend": 1},
    "quadratic": {"detrend": 2},
    "3d": {},
    "3d_linear": {"detrend": 1},
    "3d_horizontal": {"azimuths": (30, 120), "angle_tolerance": 25, "dip_tolerance": 15},
    "3d_vertical": {"dip": 90},
    "3d_dipping": {"azimuths": (60,), "dip": 30, "angle_tolerance": 30, "dip_tolerance": 20},
    "bandwidth": {"azimuths": (50,), "angle_tolerance": 35, "bandwidth": 70},
    "wide_tolerance": {"azimuths": (50,), "angle_tolerance": 35, "tolerance": 45},
    "narrow_tolerance": {"azimuths": (50,), "angle_tolerance": 35, "tolerance": 10},
}


def noise(coords):
    return Samples(coords, np.random.default_rng(1).normal(size=len(coords)))


@pytest.mark.parametrize("case", CASES)
def test_agrees_with_gstat(case, job):
    wells = pd.read_csv(REFERENCE / "wells.csv").to_numpy()
    expected = pd.read_csv(REFERENCE / "variograms.csv").query("case == @case")
    samples = Samples(wells[:, : 3 if case.startswith("3d") else 2], wells[:, 3])
    found = experimental_variogram(samples, Lags(60, 8, **CASES[case]), job).table()
    assert found["pairs"].tolist() == expected["pairs"].tolist()
    np.testing.assert_allclose(found[["distance", "gamma"]], expected[["distance", "gamma"]], rtol=1e-8)
    np.testing.assert_array_equal(found["azimuth"].fillna(0), expected["azimuth"])


@given(st.integers(2, 400), st.sampled_from([2, 3]), st.floats(20, 900), st.integers(1, 20))
def test_blocks_hold_every_pair_once(count, dim, lag, lags):
    samples = noise(scattered(count, [1000] * dim, count) + 6e6)
    index = np.ceil(pdist(samples.coords) / lag).astype(int)
    counts = np.bincount(index)[: lags + 1]
    if counts.any():
        (curve,) = experimental_variogram(samples, Lags(lag, lags), Job()).curves
        sums = np.bincount(index, pdist(samples.values[:, None]) ** 2)[: lags + 1]
        assert curve.pairs.tolist() == counts[counts > 0].tolist()
        np.testing.assert_allclose(curve.gamma, sums[counts > 0] / counts[counts > 0] / 2, rtol=1e-10)


@pytest.mark.parametrize("step", [1, 0.1, 0.3048, 7.7])
def test_a_distance_of_exactly_k_lags_is_in_class_k(step, job):
    along = np.arange(200.0)
    samples = Samples(np.column_stack([along * step, 0 * along]), along)
    (curve,) = experimental_variogram(samples, Lags(step, 5), job).curves
    assert curve.pairs.tolist() == [199, 198, 197, 196, 195]
    np.testing.assert_allclose(curve.gamma, np.arange(1, 6) ** 2 / 2)


def test_logs_give_exact_vertical_and_horizontal_pairs(job):
    samples = noise(logs(4, 20))
    (down,) = experimental_variogram(samples, Lags(1, 3, dip=90), job).curves
    (level,) = experimental_variogram(samples, Lags(2000, 1, dip=0, vertical_bandwidth=0.5), job).curves
    assert (down.pairs.tolist(), level.pairs.tolist()) == ([76, 72, 68], [6 * 20])


def test_neither_workers_nor_row_order_change_a_digit():
    samples, lags = noise(scattered(2500)), Lags(azimuths=(0, 90))
    one = experimental_variogram(samples, lags, Job(workers=Threads(1))).table()
    other = experimental_variogram(samples.take(np.arange(2500)[::-1]), lags, Job(workers=Threads(3))).table()
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_lags_far_shorter_than_the_gaps_between_most_wells(job):
    coords = np.vstack([scattered(20, (1e7, 1e7)), [[0, 0], [0, 0.0009]]])
    assert experimental_variogram(noise(coords), Lags(0.001, 2), job).table()["pairs"].tolist() == [1]


@pytest.mark.parametrize("compute", [experimental_variogram, variogram_map])
def test_too_many_pairs_are_refused_before_any_work(compute):
    job = Job(on_progress=lambda _: pytest.fail("work began"))
    with pytest.raises(LimitError, match=r"pairs of samples, and the limit is 10,000,000,000.*MAX_SAMPLES to 1\d\d,"):
        compute(noise(scattered(200_000)), Lags(100, 15), job)


def test_default_lags_take_a_subset_over_the_limit(job, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 1e5)
    monkeypatch.setattr(pairs, "_SUBSET_PAIRS", 5e4)
    found = experimental_variogram(noise(scattered(2000)), Lags(), job)
    assert found.table()["pairs"].sum() == pytest.approx(5e4, rel=0.15)
    assert any("of the 2,000 samples" in message.text for message in job.messages)


def test_a_cancel_stops_it():
    with pytest.raises(Cancelled):
        experimental_variogram(noise(scattered(3000)), Lags(), Job(is_cancelled=lambda: True))


@pytest.mark.parametrize("dim", [2, 3])
def test_the_map_matches_a_count_of_every_pair(dim, job):
    samples = noise(scattered(200, [1000, 700, 50][:dim]))
    found = variogram_map(samples, Lags(90, 4, vertical_bandwidth=10), job)
    lags = samples.coords[:, None] - samples.coords
    used = ~np.eye(200, dtype=bool) & (np.abs(lags[..., 2:]) <= 10).all(axis=-1)
    squares, edges = (samples.values[:, None] - samples.values)[used] ** 2, np.arange(-4.5, 5) * 90
    counts, sums = (np.histogram2d(-lags[used, 1], lags[used, 0], edges, weights=w)[0] for w in (None, squares))
    np.testing.assert_allclose(found.gamma, sums / counts / 2, rtol=1e-10)
    counts[4, 4] /= 2  # both senses of a pair fall in the centre
    np.testing.assert_array_equal(found.pairs, counts)


def test_one_vertical_well_has_no_map(job):
    with pytest.raises(InputError, match="one vertical well"):
        variogram_map(noise(logs(1, 30)), Lags(), job)
