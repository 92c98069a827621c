import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyproj import Geod
from shapely.geometry import Polygon

from krigwell.core.execution import Job
from krigwell.core.inputs.grid_options import GridOptions, build_domain
from krigwell.core.inputs.tables import PolygonTable
from krigwell.core.spatial.crs import LON_LAT
from krigwell.core.spatial.projection import choose_frame

GEOD = Geod(ellps="WGS84")


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(-180, 180), st.floats(-89.5, 89.5), st.floats(3, 6.9), st.booleans())
@example(0, 8, 3, True)
@example(0, 44.8, 6.87, True)
@example(-76.4, -89.5, 6, True)
def test_a_disc_anywhere_has_its_area(longitude, latitude, log_radius, from_zero):
    count = 1440
    ring = np.column_stack(
        GEOD.fwd([longitude] * count, [latitude] * count, np.arange(count) / 4, [10**log_radius] * count)[:2]
    )
    ring[:, 0] = ring[:, 0] % 360 if from_zero else ring[:, 0]
    frame = choose_frame(ring, LON_LAT, None, Job())
    table = PolygonTable(shapes=[Polygon(ring)], names=["disc"], crs=LON_LAT)
    domain = build_domain(GridOptions(table), frame, Job(), side=60)
    area = (domain.cover() * domain.cell_areas_m2()).sum()
    tolerance = (
        0.006 if frame.crs.name.startswith(("WGS 84 / UTM", "WGS 84 / UPS")) and not domain.uses_true_areas else 2e-4
    )
    assert area == pytest.approx(abs(GEOD.polygon_area_perimeter(*ring.T)[0]), rel=tolerance)


@pytest.mark.parametrize(("south", "is_global"), [(2, False), (-2, True)])
def test_the_globe_starts_at_a_hemisphere(south, is_global):
    places = np.array([(east, south) for east in range(0, 360, 30)] + [(10, 50), (200, 80)], dtype=float)
    assert choose_frame(places, LON_LAT, None, Job(), on_globe=True).is_global == is_global
