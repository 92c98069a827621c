"""Layers of lines as input."""

import math

import numpy as np
import pytest
from pyproj import CRS, Transformer
from shapely import wkt

from krigwell.core.execution import Job
from krigwell.core.inputs.lines import read_lines
from krigwell.core.io.features import Features
from krigwell.core.spatial.crs import Frame
from krigwell.processing_provider.layers import read_points
from support.qgis_tools import UTM, layer


class Source:
    def __init__(self, made):
        self.fields, self.sourceCrs = made.fields, made.crs
        self.getFeatures = lambda request, flags: made.getFeatures(request)


def test_parts_keep_their_z_and_their_feature_in_the_working_crs():
    shapes = ["MultiLineString Z ((15 60 1, 15.01 60 2), (15 60.01 3, 15 60.02 4))", None]
    in_qgis = read_points(
        Source(layer("MultiLineStringZ", shapes, "EPSG:4326", throw=[5.0, 6.0])), ["throw"], Job(), ""
    )
    outside = Features(in_qgis.columns, [wkt.loads(shapes[0]).wkb, b""], CRS(4326)).points(["throw"], Job(), "")
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform([15, 15], [60.01, 60.02])
    for table in (in_qgis, outside):
        (first, _), (second, line) = read_lines(table, Frame(CRS(UTM)), Job())
        assert (first, second, table.columns["throw"][second]) == (0, 0, 5)
        np.testing.assert_allclose(line.coords, np.column_stack([x, y, [3, 4]]))


def test_a_curve_is_followed():
    table = read_points(Source(layer("CircularString", ["CircularString (0 0, 100 100, 200 0)"])), [], Job(), "")
    ((_, line),) = read_lines(table, Frame(CRS(UTM)), Job())
    assert line.length == pytest.approx(100 * math.pi, rel=1e-5)
