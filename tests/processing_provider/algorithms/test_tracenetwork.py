from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from support.fractures import EAST, NORTH
from support.qgis_tools import TEMPORARY, layer, polygons, read_map, run, table

SQUARE = box(EAST, NORTH, EAST + 100, NORTH + 100)
BASE = [(10, 50), (50, 50), (90, 50)]


def lines_of(paths):
    return [LineString(np.add(path, (EAST, NORTH))) for path in paths]


def network(paths, area=SQUARE, **more):
    lines = layer("LineString", [line.wkt for line in lines_of(paths)])
    given = {"BOUNDARY": polygons([area]), "OUTPUT": TEMPORARY, "OUTPUT_BRANCHES": TEMPORARY}
    return run("tracenetwork", INPUT=lines, **given, **more)


def nodes(result):
    return tuple(result[f"{kind}_NODES"] for kind in "IYX")


def test_kb11_gives_fractopos_values_with_every_default(field_data):
    given = {"INPUT": field_data / "traces/KB11_traces.geojson", "BOUNDARY": field_data / "traces/KB11_area.geojson"}
    result = run("tracenetwork", **given, OUTPUT=TEMPORARY, OUTPUT_TRACES=TEMPORARY)
    assert nodes(result) == (476, 826, 268) and result["P21"] == pytest.approx(1.26, abs=0.005) and not result.warnings
    assert result["CONNECTIONS_PER_BRANCH"] == pytest.approx((3 * 826 + 4 * 268) / ((476 + 3 * 826 + 4 * 268) / 2))
    assert '["SHARP TURNS"]' in set(table(result["OUTPUT_TRACES"])["VALIDATION_ERRORS"])  # JSON is copied as text


@pytest.mark.parametrize(
    ("other", "expected", "kinds"),
    [
        ([(30, 20), (30, 80)], (4, 0, 1), "C-I " * 4),
        ([(40, 20), (50, 50), (50, 80)], (4, 0, 1), "C-I " * 4),  # at a vertex of each
        ([(30, 20), (30, 50)], (3, 1, 0), "C-I " * 3),
        ([(50, 20), (50, 49.95)], (3, 1, 0), "C-I " * 3),  # short of a vertex
        ([(30, 50.05), (30, 20)], (3, 1, 0), "C-I " * 3),  # past it
        ([(15, 49), (45, 50.05)], (3, 1, 0), "C-I " * 3),  # past it at 2°, which is 1.4 m after the crossing
        ([(30, 20), (30, 49.8)], (4, 0, 0), "I-I " * 2),
        ([(30, 20), (30, 50.2)], (4, 0, 1), "C-I " * 4),
        ([(90, 50), (95, 80)], (2, 0, 0), "I-I " * 2),  # end to end: two pieces of one branch
        ([(30, -20), (30, 50)], (2, 1, 0), "C-E C-I C-I "),
        ([(95, 0.05), (95, 120)], (2, 0, 0), "E-E I-I "),
        ([(20, 50), (30, 70), (40, 50)], (2, 2, 0), "C-C C-C C-I C-I "),
        ([(20, 10), (40, 10), (30, 20), (30, 10)], (3, 1, 0), "C-C C-I I-I "),  # it ends on itself
        ([(20, 10), (40, 10), (30, 20), (20, 10)], (2, 0, 0), "I-I " * 2),  # a ring
        (BASE[::-1], (2, 0, 0), "I-I "),  # a copy
    ],
)
def test_a_second_trace_against_one_that_runs_east(other, expected, kinds):
    result = network([BASE, other], SNAP=0.1)
    assert nodes(result) == expected and sorted(table(result["OUTPUT_BRANCHES"]).kind) == kinds.split()


def test_bent_traces_in_an_area_with_a_hole_equal_shapelys_overlay():
    random, area = np.random.default_rng(1), SQUARE.difference(Point(EAST + 40, NORTH + 60).buffer(11))
    paths = random.uniform(-10, 110, (120, 1, 2)) + random.normal(0, 9, (120, 3, 2)).cumsum(axis=1)
    result, lines = network(paths, area, SNAP=0, CELL_SIZE=25, OUTPUT_INTENSITY=TEMPORARY), lines_of(paths)
    crossings = unary_union([a.intersection(b) for a, b in combinations(lines, 2) if a.intersects(b)])
    tips = sum(area.contains(tip) for line in lines for tip in line.boundary.geoms)
    assert nodes(result) == (tips, 0, len(crossings.intersection(area).geoms))
    inside, branches = unary_union(lines).intersection(area), table(result["OUTPUT_BRANCHES"])
    assert len(branches) == len(inside.geoms) == table(result["OUTPUT"]).branches.sum() / 2
    assert sum(shape.length() for shape in branches.geometry) == pytest.approx(inside.length)
    assert result["P21"] == pytest.approx(inside.length / area.area)
    edges = np.arange(0, 100, 25)
    cells = [box(x, y, x + 25, y + 25) & area for y in NORTH + edges[::-1] for x in EAST + edges]
    expected = [(inside & cell).length / cell.area for cell in cells]
    assert read_map(result["OUTPUT_INTENSITY"]).values.ravel() == pytest.approx(expected, rel=1e-5)


def sticks(strikes, lengths, random):
    half = np.column_stack([np.sin(np.radians(strikes)), np.cos(np.radians(strikes))]) * lengths[:, None] / 2
    return random.uniform(10, 90, (len(strikes), 1, 2)) + np.stack([-half, half], axis=1)


def test_planted_sets_are_found_across_north_and_none_among_random_strikes():
    random, truth = np.random.default_rng(2), np.repeat([0, 1, 2], [100, 100, 60])
    paths = sticks(random.normal(np.array([178, 60, 115])[truth], 8), np.array([9.0, 4, 3])[truth], random)
    result = network(paths, OUTPUT_TABLE=TEMPORARY, OUTPUT_TRACES=TEMPORARY)
    sets = table(result["OUTPUT_TABLE"])
    assert (table(result["OUTPUT_TRACES"])["set"] == truth + 1).mean() > 0.98
    assert np.abs((sets.strike - [178, 60, 115] + 90) % 180 - 90).max() < 3
    assert sets.p21.tolist() == pytest.approx([0.09, 0.04, 0.018], rel=0.03)
    even = network(sticks(random.uniform(0, 180, 300), random.lognormal(1, 0.7, 300), random))
    assert even["SET_COUNT"] == 1 and "No strike stands out" in even.warnings


def test_faults_of_drawing_are_named_and_degrees_are_measured_in_metres():
    assert "run along another" in (said := network([BASE, [(20, 50), (40, 50)]]).warnings) and "row 2." in said
    comb = [[(x, 20), (x, 49.9)] for x in range(20, 90, 10)]
    assert "7 free tips of 16 lie within" in network([BASE, *comb]).warnings
    lines = layer("LineString", [line.wkt for line in lines_of([BASE, [(50, 20), (50, 80)]])])
    degrees = run("native:reprojectlayer", INPUT=lines, TARGET_CRS="EPSG:4326", OUTPUT=TEMPORARY)["OUTPUT"]
    result = run("tracenetwork", INPUT=degrees, OUTPUT=TEMPORARY)
    assert result["P21"] == pytest.approx(140 / 2400, rel=1e-4) and "convex hull" in result.warnings


@pytest.mark.parametrize(
    ("limit", "more", "message"),
    [
        ("VERTICES", {}, "more vertices, and the limit is 50. Filter"),
        ("PAIRS", {}, "tests of one fracture against another, and the limit is 50"),
        ("CONTACTS", {}, "more intersections, and the limit is 50"),
        ("", {"SNAP": 60}, "half the traces are shorter than 80 m"),
        ("", {"SETS": 3}, "only 2 peaks"),
        ("", {"area": box(EAST + 92, NORTH + 92, EAST + 99, NORTH + 99)}, "No trace inside the boundary"),
    ],
)
def test_refusals(monkeypatch, limit, more, message):
    if limit:
        monkeypatch.setattr(f"krigwell.core.limits.MAX_TRACE_{limit}", 50)
    rows = np.array([[(10, y), (90, y)] for y in range(15, 90, 5)])
    with pytest.raises(QgsProcessingException, match=message):
        network([*rows, *rows[:, :, ::-1]], **more)
