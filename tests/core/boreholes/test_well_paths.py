"""Positions on a path, against a circle's own equation, and the spellings of wells."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS

from krigwell.core.boreholes import curvature
from krigwell.core.boreholes.names import match_wells
from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.inputs.well_paths import read_well_paths
from krigwell.core.io.features import Features
from krigwell.core.io.wkb import encode

RADIUS, UTM = 600.0, CRS.from_epsg(32631)


def circle(md):
    """A well that builds from the vertical towards the east."""
    turn = np.asarray(md) / RADIUS
    return np.column_stack([450_000 + RADIUS * (1 - np.cos(turn)), 6_400_000 + 0 * turn, 30 - RADIUS * np.sin(turn)])


def stations(metres=1.0):
    md = np.array([0.0, 300, 900])
    table = pd.DataFrame({"well": "A-1", "md": md / metres, "inclination": np.degrees(md / RADIUS), "azimuth": 90.0})
    return Features(table, encode(circle(md)), UTM)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1.0), ("ft", 0.3048)])
def test_a_depth_between_stations_lies_on_the_arc(unit, metres):
    paths, md = read_well_paths(stations(metres), Job()), np.linspace(0, 900, 77)
    assert paths.unit == unit
    names = np.full(77, "a_01", dtype=object)
    assert np.abs(paths.place(names, md / metres, Job()) - circle(md)).max() < 0.0011
    assert np.abs(paths.place(names, md, Job(), "m") - circle(md)).max() < 0.0011


def test_a_plain_3d_line_is_measured_from_its_first_vertex():
    line = Features(pd.DataFrame({"name": ["A-1"]}), encode(circle(np.arange(901.0))[None]), UTM)
    found = read_well_paths(line, Job()).place(np.array(["A-1"], dtype=object), np.array([456.7]), Job())
    assert np.abs(found - circle([456.7])).max() < 0.001


def test_what_has_no_place_is_named():
    job, names = Job(), np.array(["A-1", "A-1", "A-1", "A-1 B"], dtype=object)
    found = read_well_paths(stations(), job).place(names, np.array([-5.0, 910, 1000, 100]), job)
    assert np.isfinite(found[:, 0]).tolist() == [False, True, False, False]
    assert np.linalg.norm(found[1] - circle([900])) == pytest.approx(10, abs=1e-3)
    assert "no path for 1 well: A-1 B" in job.warnings[0] and "A-1 (2 outside 0 to 900)" in job.warnings[1]


def test_flat_points_are_no_paths():
    with pytest.raises(InputError, match="no 3D points"):
        read_well_paths(Features(stations().table, encode(circle([0, 1, 2])[:, :2]), UTM), Job())


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(1, 300), st.floats(0, 80), st.floats(0, 360)), min_size=2, max_size=6))
def test_a_traced_path_is_as_long_as_its_depths(rows):
    steps, inclination, azimuth = np.array(rows).T
    md, along = steps.cumsum(), curvature.tangents(inclination, azimuth)
    depths, points = curvature.traced(md, along, curvature.offsets(md, along), 1e-4)
    np.testing.assert_allclose(np.linalg.norm(np.diff(points, axis=0), axis=1), np.diff(depths), rtol=2e-4)


@pytest.mark.parametrize(
    ("name", "known", "meant"),
    [
        ("15_9-F-11A", ["NO 15/9-F-11", "NO 15/9-F-11 A"], "NO 15/9-F-11 A"),
        ("F-11", ["15/9-F-11", "15/9-F-11 A", "15/9-F-1"], "15/9-F-11"),
        ("6608/10-B-4 AH", ["B-4AH"], "B-4AH"),
        ("15-007-23748", ["15007237480000"], "15007237480000"),
        ("Well A 01", ["a1"], "a1"),
        ("1-11", ["11-1", "111"], None),
        ("F-1", ["15/9-F-1", "15/12-F-1"], None),
        ("15/9-F-1", ["15/12-F-1"], None),
        ("A-1", ["A-1 ST1", "BA-1"], None),
    ],
)
def test_spellings(name, known, meant):
    assert match_wells([name], known, "PATHS", Job()).get(name) == meant
