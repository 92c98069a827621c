"""Fault networks as people digitise them, and the surfaces of their throws."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box

from krigwell.core.execution import Job
from krigwell.core.inputs.faults import read_network
from krigwell.core.inputs.tables import PointTable
from krigwell.core.spatial.crs import Frame
from krigwell.core.spatial.faults.throws import Throws
from krigwell.core.spatial.faults.trace import End

MAP = np.array([[0.0, 0.0], [5000.0, 0.0], [5000.0, 5000.0], [0.0, 5000.0]])
MAIN = LineString([(1000, 2500), (4000, 2500)])


def network(shapes, throws=None, values=None, job=None):
    columns = pd.DataFrame({"throw": throws or [0] * len(shapes)})
    table = PointTable(np.full((len(shapes), 3), np.nan), columns, shapes=dict(enumerate(shapes)))
    return read_network(table, Frame(), MAP, job or Job(), throws and "throw", values)


def ends(found):
    kinds = [end for trace in found.traces for end in trace.ends]
    return tuple(kinds.count(kind) for kind in (End.FREE, End.JOINED, End.OPEN))


@pytest.mark.parametrize(
    ("y", "expected"), [(2500, (3, 1, 0)), (2470, (3, 1, 0)), (2530, (3, 1, 0)), (2200, (4, 0, 0))]
)
def test_an_end_that_misses_a_fault_by_a_little_lies_on_it(y, expected):
    found = network([MAIN, LineString([(2500, 500), (2500, y)])])
    assert ends(found) == expected
    assert found.lines.length == pytest.approx(3000 + (2000 if expected[1] else y - 500))


def test_pieces_become_one_fault_and_a_relay_ramp_stays_open():
    pieces = MultiLineString([[(1000, 2500), (2000, 2500)], [(4000, 2500), (3000, 2500)], [(2010, 2500), (3000, 2500)]])
    assert [trace.length for trace in network([pieces]).traces] == pytest.approx([3000])
    assert ends(network([MAIN, LineString([(3500, 2540), (4800, 2540)])])) == (4, 0, 0)


def test_what_is_drawn_twice_counts_once():
    assert network([MAIN, LineString(MAIN.coords[::-1])], [30, 30]).lines.length == pytest.approx(3000)
    assert network([box(1000, 1000, 2000, 2000), box(2000, 1000, 3000, 2000)]).lines.length == pytest.approx(7000)


def test_a_fault_across_the_whole_map_keeps_its_throw_to_the_edge():
    throws = Throws(network([LineString([(0, 2500), (5000, 2500)])], [30]))
    x = np.array([1.0, 2500.0, 4999.0])
    left, right = (throws.known_at(np.column_stack([x, np.full(3, y)])) for y in (2500.001, 2499.999))
    assert left - right == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("cap", [1, 2])
def test_the_centre_lines_of_a_branched_polygon(cap):
    lines = MultiLineString([MAIN, [(2500, 2500), (3300, 800)]])
    found = network([lines.buffer(40, cap_style=cap)])
    assert ends(found) == (3, 1, 0) and found.lines.hausdorff_distance(lines) < 45
    assert np.median(found.first[:, 2]) == pytest.approx(40, abs=1)


@pytest.mark.parametrize(
    ("sign", "values", "step"), [(1, [1500, 1700], 40), (-1, [1500, 1700], 40), (1, [0.1, 0.3], 0)]
)
def test_a_polygons_z_gives_its_throw_if_it_is_like_the_values(sign, values, step):
    ring = np.array([(1000, 2500, 1600), (2500, 2450, 1580), (4000, 2500, 1600), (2500, 2550, 1620)]) * [1, 1, sign]
    throws = Throws(network([Polygon(ring)], values=np.array(values)))
    across = throws.known_at(np.column_stack([np.full(3, 2500.0), [2450, 2500, 2550]]))
    assert np.abs(throws.known).max() == pytest.approx(step, abs=1.5)
    assert across[1] == pytest.approx(across.mean(), abs=0.1) and across[2] - across[0] >= 0.85 * step  # a ramp


def test_a_wide_polygon_is_a_block_and_far_faults_are_left_out():
    job = Job()
    assert network([box(1000, 1000, 3000, 3000)], job=job).lines.length == pytest.approx(8000)
    assert network([LineString([(9e4, 0), (9e4, 900)])], job=job) is None
    assert "outlines are faults" in job.warnings[0] and "No fault lies" in job.warnings[1]


def test_the_surface_of_a_fault_is_its_integral():
    """Far and near, against the midpoint rule for ∫ throw(s)·y / (2π·r²) ds."""
    throws = Throws(network([MAIN], ["0 20 50 10 0"]))
    points = np.random.default_rng(0).uniform(0, 5000, (3000, 2))
    points = points[np.abs(points[:, 1] - 2500) > 20]
    s = np.arange(1001.0, 4000, 2)
    x, y = points[:, :1] - s, points[:, 1:] - 2500
    profile = np.interp(s, np.linspace(1000, 4000, 5), [0, 20, 50, 10, 0])
    assert throws.known_at(points) == pytest.approx((profile * y / (x * x + y * y)).sum(axis=1) / np.pi, abs=1e-3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.integers(1, 9)] * 4).filter(lambda c: c[:2] != c[2:]), min_size=1, max_size=5))
def test_a_surface_has_no_seam_or_spiral_off_the_faults(corners):
    """Ends on a coarse lattice often meet, cross and overlap."""
    found = network([LineString(500.0 * np.reshape(four, (2, 2))) for four in corners])
    throws, lines = Throws(found), found.lines
    weights = throws.modes @ np.random.default_rng(0).normal(size=(throws.count, 1))
    circle = 0.1 * np.exp(1j * (np.linspace(0, 2 * np.pi, 25) + 0.01))
    for end in (xy for trace in found.traces for xy in trace.xy[[0, -1]]):
        points = end + np.column_stack([circle.real, circle.imag])
        is_clear = [not lines.intersects(LineString(pair)) for pair in zip(points, points[1:])]
        assert np.abs(np.diff(throws.surfaces(weights, points)[0])[is_clear]).max() < 0.005


def test_what_faults_hide_is_what_shapely_finds():
    rng = np.random.default_rng(1)
    found = network([LineString(rng.uniform(500, 4500, (3, 2))) for _ in range(3)])
    wells, lines = rng.uniform(0, 5000, (25, 2)), found.lines
    for size in (300, 3000):
        targets = 1500 + rng.uniform(0, size, (30, 2))
        expected = [[lines.intersects(LineString([well, target])) for target in targets] for well in wells]
        assert found.hidden(wells, targets).tolist() == expected
    points = rng.uniform(0, 5000, (500, 2))
    assert found.within(points, 60)[0].tolist() == [n for n, xy in enumerate(points) if lines.distance(Point(xy)) < 60]
