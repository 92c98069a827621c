import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import MultiPoint, Point, box

from krigwell.core.spatial.cover import Cover
from krigwell.core.spatial.grid import Grid, Window

GRID = Grid(500_000.0, 6_000_000.0, 10.0, 7.0, 9, 11)


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.booleans())
def test_cover_is_the_area_that_shapely_finds_in_each_cell(seed, on_grid_lines):
    random = np.random.default_rng(seed)
    corners = random.uniform(-3, 13, (2, 6, 2))
    corners = (corners.round() if on_grid_lines else corners) * [GRID.dx, -GRID.dy] + [GRID.x_min, GRID.y_max]
    first, second = (MultiPoint([tuple(point) for point in part]).convex_hull for part in corners)
    shape = first.symmetric_difference(second).difference(Point(corners.mean(axis=(0, 1))).buffer(12))
    rows, cols = np.indices((GRID.rows, GRID.cols)).reshape(2, -1)
    cells = [box(x - 5, y - 3.5, x + 5, y + 3.5) for x, y in GRID.centres(rows, cols)]
    expected = np.reshape([cell.intersection(shape).area / 70 for cell in cells], (GRID.rows, GRID.cols))
    cover, window = Cover(shape, GRID), Window(3, 2, 5, 6)
    np.testing.assert_allclose(cover.fractions(GRID.window), expected, atol=1e-8)
    np.testing.assert_allclose(cover.fractions(window), expected[window.slices], atol=1e-8)
