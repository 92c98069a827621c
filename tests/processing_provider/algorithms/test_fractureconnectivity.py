from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.sparse.csgraph import connected_components
from shapely.geometry import LineString, MultiLineString

from krigwell.core.execution import Job, Threads
from krigwell.core.fractures import connectivity, pairs
from krigwell.core.fractures.discs import Discs
from krigwell.core.fractures.orientations import Planes
from krigwell.core.spatial.grid import Grid
from support.fractures import EAST, NORTH, angles, normals
from support.qgis_tools import SAMPLES, TEMPORARY, layer, points, read_map, run, table

EXTENT = f"{EAST},{EAST + 100},{NORTH},{NORTH + 100}"


def connect(coords, azimuth, dip, length, **more):
    coords = np.array(coords, float)
    coords[:, :2] += EAST, NORTH
    fractures = points(coords, azimuth=azimuth, dip=dip, length=length)
    return run("fractureconnectivity", INPUT=fractures, OUTPUT=TEMPORARY, OUTPUT_FRACTURES=TEMPORARY, **more)


def assert_same_network(result, met, count):
    matrix = np.zeros((count, count), int)
    matrix[tuple(np.transpose(met))] = 1
    labels, found = connected_components(matrix, directed=False)[1], table(result["OUTPUT_FRACTURES"])
    assert result["INTERSECTIONS"] == len(met) > 100
    assert found.meets.tolist() == (matrix + matrix.T).sum(axis=0).tolist()
    assert len(set(zip(labels, found.cluster))) == len(set(labels)) == found.cluster.max()
    assert result["LARGEST_CLUSTER"] == np.bincount(labels).max() / count == (found.cluster == 1).mean()


def test_traces_equal_a_brute_force_count_in_every_cell():
    random, count = np.random.default_rng(1), 300
    centres, azimuth = random.uniform(0, 100, (count, 2)), random.uniform(0, 360, count)
    length = random.lognormal(2, 0.9, count)
    half = normals(azimuth - 90, np.full(count, 90))[:, :2] * length[:, None] / 2
    lines = [LineString(ends) for ends in zip(centres - half, centres + half)]
    met = [(a, b) for a, b in combinations(range(count), 2) if lines[a].intersects(lines[b])]
    result = connect(centres, azimuth, random.uniform(0, 90, count), length, EXTENT=EXTENT, CELL_SIZE=10)
    assert_same_network(result, met, count)
    x, y = np.transpose([lines[a].intersection(lines[b]).coords[0] for a, b in met])
    assert (read_map(result["OUTPUT"]).values[0] == np.histogram2d(y, x, 10, [(0, 100)] * 2)[0][::-1]).all()


def test_discs_equal_a_brute_force_count_in_every_cell():
    """For every pair, the planes' common line is solved for, and cut by each disc's sphere."""
    random, count = np.random.default_rng(2), 400
    centres, poles = random.uniform(0, 100, (count, 3)), normals(*angles(random.normal(size=(count, 3))))
    length, every = random.lognormal(2.6, 0.6, count), np.array(np.triu_indices(count, 1))
    line = np.cross(*poles[every])
    line /= np.linalg.norm(line, axis=1, keepdims=True)
    heights = np.stack([*(poles * centres).sum(axis=1)[every], np.zeros(len(line))], axis=1)
    origin = np.linalg.solve(np.stack([*poles[every], line], axis=1), heights[..., None])[..., 0]
    middle = ((centres[every] - origin) * line).sum(axis=2)
    squared = middle**2 - np.square(centres[every] - origin).sum(axis=2) + (length[every] / 2) ** 2
    start, end = (middle - np.sqrt(np.abs(squared))).max(axis=0), (middle + np.sqrt(np.abs(squared))).min(axis=0)
    meet = (squared >= 0).all(axis=0) & (start <= end)
    result = connect(centres, *angles(poles), length, EXTENT=EXTENT, CELL_SIZE=20, Z_MIN=0, Z_MAX=100, Z_STEP=20)
    assert_same_network(result, every.T[meet], count)
    expected = np.histogramdd((origin + line * (start + end)[:, None] / 2)[meet, ::-1], 5, [(0, 100)] * 3)[0]
    assert (read_map(result["OUTPUT"]).values == expected[::-1, ::-1]).all()


@pytest.mark.parametrize(
    ("second", "azimuth", "dip", "met"),
    [
        ((5, 0), 0, 90, 1),  # ends on the first
        ((5.001, 0), 0, 90, 0),
        ((0, 9), 270, 90, 1),  # in line, and overlapping
        ((0, 11), 270, 90, 0),
        ((0.01, 0), 90, 90, 0),  # side by side
        ((0, 0), 90, 90, 1),  # a repeat is not merged
        ((0, 9.9, 0), 0, 0, 1),  # a level disc, rim through rim
        ((0, 8.1, 4), 0, 0, 0),  # the spheres overlap, and the chords of 3 and 5 do not
        ((0, 7.9, 4), 0, 0, 1),
        ((0, 6, 7), 90, 90, 1),  # in one plane
    ],
)
def test_a_second_fracture_against_one_that_strikes_north(second, azimuth, dip, met):
    result = connect([(0,) * len(second), second], [90, azimuth], [90, dip], [10, 10])
    assert result["INTERSECTIONS"] == met == read_map(result["OUTPUT"]).values.sum()


@pytest.mark.parametrize(("length", "spans"), [(62, "west to east"), (58, "")])
def test_spanning_needs_both_faces(tmp_path, length, spans):
    """Two east-west traces joined by a north-south one, and one apart."""
    centres, report = [(30, 40), (70, 60), (50, 50), (10, 90)], tmp_path / "report.html"
    more = {"EXTENT": EXTENT, "CONVENTION": 1, **({"OUTPUT_HTML": report} if spans else {})}
    result = connect(centres, [90, 270, 0, 45], [90] * 4, [62, length, 30, 5], **more)
    assert (result["INTERSECTIONS"], result["LARGEST_CLUSTER"]) == (2, 0.75)
    assert (result["SPANS"], result["SPAN_DIRECTIONS"]) == (bool(spans), spans)
    assert not spans or "75.0 %" in report.read_text()


def test_100000_traces_match_the_closed_form_however_the_work_is_split(monkeypatch):
    """Two random sticks of length L in an area A cross with a chance of 2L² / πA, less a little at the edges."""
    random, count = np.random.default_rng(3), 100_000
    planes = Planes(random.uniform(0, 360, count), np.full(count, 90.0))
    discs = Discs.of(random.uniform(0, 1000, (count, 2)), planes, np.full(count, 5.0))
    grid = Grid.from_extent((0, 0, 1000, 1000), 100)
    found = connectivity.connect(discs, grid, Job())
    assert found.intersections == pytest.approx(count**2 / 2 * 2 * 25 / (np.pi * 1e6), rel=0.015)
    monkeypatch.setattr(connectivity, "_EDGES_HELD", 10_000)
    monkeypatch.setattr(pairs, "_PAIRS_PER_BATCH", 30_000)
    again = connectivity.connect(discs, grid, Job(workers=Threads(1)))
    assert (again.clusters == found.clusters).all() and (again.per_cell == found.per_cell).all()


@pytest.mark.parametrize("levels", [{}, {"Z_FIELD": "depth", "Z_DIRECTION": 1, "Z_STEP": 40}])
def test_simulated_traces_connect_as_their_points_do(levels):
    settings = {"METHOD": 1, "SET_FIELD": "true_set", "CELL_SIZE": 20, "LENGTH_SPREAD": 0.5, "SEED": 1, **levels}
    picks = SAMPLES / "fractures" / "picks.geojson"
    made = run("fractureorientations", INPUT=picks, OUTPUT=TEMPORARY, OUTPUT_TRACES=TEMPORARY, **settings)
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_FRACTURES": TEMPORARY}
    centres, lines = (
        table(run("fractureconnectivity", INPUT=made[key], **outputs)["OUTPUT_FRACTURES"])
        for key in ("OUTPUT", "OUTPUT_TRACES")
    )
    assert lines.meets.tolist() == centres.meets.tolist() and lines.meets.sum() > 200
    assert lines.cluster.tolist() == centres.cluster.tolist() and lines.geometry[0].length() > 0


def test_bent_lines_equal_a_brute_force_count_and_need_no_field(tmp_path):
    random, count = np.random.default_rng(4), 150
    paths = random.uniform(0, 100, (count, 1, 2)) + random.normal(0, 4, (count, 6, 2)).cumsum(axis=1) + (EAST, NORTH)
    lines = [MultiLineString([path[:3], path[3:]]) for path in paths]
    met = [(a, b) for a, b in combinations(range(count), 2) if lines[a].intersects(lines[b])]
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_FRACTURES": TEMPORARY, "OUTPUT_HTML": tmp_path / "report.html"}
    result = run(
        "fractureconnectivity", INPUT=layer("MultiLineString", [line.wkt for line in lines]), SNAP=0, **outputs
    )
    assert_same_network(result, met, count)
    assert read_map(result["OUTPUT"]).values.sum() == len(met)


def test_bad_lengths_and_too_many_pairs_are_refused(monkeypatch):
    with pytest.raises(QgsProcessingException, match="must be above 0.*row 2 has -1"):
        connect([(0, 0), (1, 1)], [0, 0], [90, 90], [1, -1])
    monkeypatch.setattr("krigwell.core.limits.MAX_FRACTURE_PAIRS", 1000)
    with pytest.raises(QgsProcessingException, match="10,000 tests.*limit is 1,000.*unit of the CRS"):
        connect([(row, 0) for row in range(100)], [0] * 100, [90] * 100, [500] * 100)
