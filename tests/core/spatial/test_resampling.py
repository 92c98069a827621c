import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiPoint, Point

from krigwell.core.spatial.resampling import joined, resampled, step_along

PATHS = st.lists(st.tuples(*[st.integers(0, 20)] * 3), min_size=2, max_size=8).map(lambda rows: np.array(rows, float))


@given(PATHS, st.booleans())
def test_samples_lie_on_the_path_and_cover_it(path, keep_vertices):
    found = resampled(path, 1.0, 2, keep_vertices)[:, :2]
    assert max(LineString(path[:, :2]).distance(Point(point)) for point in found) < 1e-9 or len(found) == 1
    assert max(MultiPoint(found).distance(Point(point)) for point in path[:, :2]) < (1e-9 if keep_vertices else 0.51)
    assert np.linalg.norm(np.diff(found, axis=0), axis=1).max(initial=0) < 1.001
    assert step_along([path], 2) > 0


def test_pieces_that_run_on_are_one_line_and_a_corner_is_two():
    ends = [[(0, 0), (1, 0)], [(2, 0.1), (1, 0)], [(2, 0.1), (2, 5)], [(3, 0), (4, 0)]]
    assert joined([np.array(pair, float) for pair in ends], 0.005).tolist() == [0, 0, 1, 2]


def test_a_lone_line_that_is_nearly_straight_gets_no_tiny_step():
    assert step_along([np.array([(0, 0, 0), (500, 0.001, 0), (1000, 0, 0)])], 2) >= 0.5
