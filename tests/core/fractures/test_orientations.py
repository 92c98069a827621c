import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp

from krigwell.core.fractures.comparison import Distances
from krigwell.core.fractures.density import Density
from krigwell.core.fractures.discs import trace_lines
from krigwell.core.fractures.orientations import Planes, from_net, to_net, wrapped


def plane(azimuth, dip):
    return Planes(np.array([azimuth], float), np.array([dip], float))


def test_a_plane_dipping_30_east():
    east = plane(90, 30)
    assert east.poles[0] == pytest.approx([-0.5, 0, -np.sqrt(3) / 2])
    assert east.strikes[0] == pytest.approx([0, 1, 0])
    assert east.dip_lines[0] == pytest.approx([np.sqrt(3) / 2, 0, -0.5])
    assert to_net(east.poles)[0] == pytest.approx([-np.sqrt(2) * np.sin(np.radians(15)), 0])


@given(st.floats(0, 359.9), st.floats(0.1, 89.9), st.sampled_from([-3.0, 1.0]))
def test_either_end_of_a_pole_gives_the_plane_back(azimuth, dip, factor):
    poles = plane(azimuth, dip).poles
    back = Planes.of(factor * poles)
    assert (back.azimuth[0] - azimuth + 180) % 360 == pytest.approx(180)
    assert back.dip[0] == pytest.approx(dip)
    assert from_net(to_net(np.sign(factor) * poles)) == pytest.approx(poles)


def test_an_angle_just_short_of_north_is_not_360():
    assert wrapped(np.array([-1e-20, 360.0])).tolist() == [0, 0]


def test_the_density_averages_one_over_the_net():
    random = np.random.default_rng(0)
    density = Density.of(Planes(random.normal(0, 10, 300), random.uniform(70, 90, 300)).poles)
    xy = np.mgrid[-1:1:101j, -1:1:101j].reshape(2, -1).T + 0.003
    values = density.count_at(from_net(xy[np.hypot(*xy.T) < 1])) / density.even_count
    assert values.mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("across", "along", "sine"), [(1, 0, np.sin(np.radians(60))), (0, 1, 0.5)])
def test_a_trace_on_a_section_has_the_apparent_dip(across, along, sine):
    ((start, end),) = trace_lines(np.zeros((1, 3)), plane(60, 50), np.array([8.0]), across)
    assert (np.linalg.norm(end - start), end[across]) == pytest.approx((8, 0))
    assert end[2] / end[along] == pytest.approx(-np.tan(np.radians(50)) * sine)


@given(*[st.lists(st.integers(0, 9), min_size=3, max_size=30)] * 2)
def test_the_ks_distance_is_scipys(first, second):
    found = Distances.between(*(Planes(np.array(values), np.array(values)) for values in (first, second)))
    assert found.dip == pytest.approx(ks_2samp(first, second, "two-sided", "asymp").statistic)
