import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy import stats
from shapely.geometry import Point

from krigwell.core.variography.text import parse_model
from support.fractures import (
    EAST,
    NORTH,
    PAPER_SETS,
    coordinates,
    grimsel_case,
    normals,
    paper_case,
    paper_well,
    rows,
)
from support.qgis_tools import SAMPLES, TEMPORARY, points, polygons, read_map, run, table, write_map

GRID = {"EXTENT": f"{EAST},{EAST + 100},{NORTH},{NORTH + 100}", "CELL_SIZE": 10}


def simulate(picks, **settings):
    result = run("fractureorientations", INPUT=picks, OUTPUT=TEMPORARY, **{"SEED": 1, **GRID, **settings})
    return table(result["OUTPUT"]), result


def one_set(azimuth=(90.0,) * 5, dip=(30.0,) * 5):
    return points([(EAST + 50, NORTH + 50)] * len(dip), azimuth=azimuth, dip=dip, set=[1] * len(dip))


def counts(made):
    x, y, _ = coordinates(made)[:, 0].T
    return np.histogram2d(y - NORTH, x - EAST, 10, [(0, 100)] * 2)[0][::-1]


@pytest.mark.parametrize("sets", [0, 3])
def test_grimsel_is_reproduced(field_data, sets):
    picks, made, distances = grimsel_case(field_data, 0, sets)
    assert len(picks) > 450 and set(made["set"]) == set(picks["set"])
    assert max(distances["azimuth"], distances["dip"]) <= 0.06 and distances["proportions"] <= 0.05


def test_the_papers_section_runs_by_both_methods(tmp_path):
    outputs = {"OUTPUT_PROBABILITY": tmp_path / "p.tif", "OUTPUT_HTML": tmp_path / "r.html", "OUTPUT_TRACES": TEMPORARY}
    (ours, our_count), (kent, kent_count) = paper_case(tmp_path, 0, **outputs), paper_case(tmp_path, 1)
    assert ours["MODEL"] == "nugget(0.17) + hole(sill=0.1, range=180, vertical=30)"
    assert "Kent, for comparison" in (tmp_path / "r.html").read_text()

    chances = read_map(tmp_path / "p.tif")
    assert chances.values.shape == (2 * 47, 1, 73) and chances.transform[1::4] == (5, -10)
    first, second = chances.values.reshape(2, 47, 73)
    assert first + second == pytest.approx(1) and first * 50 == pytest.approx(np.round(first * 50), abs=1e-4)
    beds = np.sin(2 * np.pi * (2002.5 + 5 * np.arange(47)) / 60)
    near, far = (np.polyfit(beds, first[:, columns].mean(axis=1), 1)[0] for columns in (slice(1, 8), slice(-7, None)))
    assert near == pytest.approx(0.3, abs=0.04) and 0 < far < near / 2  # the well's beds swing by 0.3

    made, baseline = table(ours["OUTPUT"]), table(kent["OUTPUT"])
    assert len(made) == 73 * 47 and (coordinates(made) == coordinates(baseline)).all()
    assert (coordinates(made)[:, 0, 2] < -2000).all()
    for code, (azimuth, dip, _, _) in enumerate(PAPER_SETS, 1):
        own = baseline[baseline["set"] == code]
        poles = normals(own.azimuth, own.dip)
        _, major, mean = np.linalg.eigh(poles.T @ poles)[1].T
        assert abs(mean @ normals(azimuth, dip)) > 0.999 and abs(major @ normals(azimuth - 90, 90)) > 0.99
    along = np.diff(coordinates(table(ours["OUTPUT_TRACES"])), axis=1)[:, 0]
    assert np.abs(along[:, 1]).max() < 1e-6 > np.abs((along * normals(made.azimuth, made.dip)).sum(axis=1)).max()
    for count in (our_count, kent_count):
        assert read_map(count["OUTPUT"]).values.shape == (47, 1, 73)
        assert 0.9 * count["INTERSECTIONS"] < read_map(count["OUTPUT"]).values.sum() <= count["INTERSECTIONS"]


def test_one_well_gets_its_vertical_variogram_and_the_ratio_times_that_range_across():
    unset = {"EXTENT": None, "CELL_SIZE": 40, "Z_STEP": 20, "REALIZATIONS": 2, "RANGE_RATIO": 6}
    made, result = simulate(paper_well(), Z_FIELD="depth", Z_DIRECTION=1, STRUCTURE=3, **unset)
    (hole,) = parse_model(result["MODEL"]).structures
    assert hole.name == "hole" and 15 < hole.anisotropy.vertical < 35
    assert hole.range == pytest.approx(6 * hole.anisotropy.vertical, rel=1e-4)
    assert np.ptp(coordinates(made)[:, 0], axis=0).min() > 200


def test_picks_at_one_place_all_count_and_fractures_follow_their_cells_mixture(tmp_path):
    sets = np.repeat([2, 5, 2, 5], [16, 4, 2, 18])
    wells = np.repeat([(EAST + 15, NORTH + 55), (EAST + 85, NORTH + 55)], 20, axis=0)
    picks = points(wells, azimuth=40.0 * sets, dip=10.0 * sets, set=sets)
    settings = {"MODEL": "spherical(sill=0.25, range=60)", "REALIZATIONS": 1000, "DENSITY": 100}
    made, result = simulate(picks, OUTPUT_PROBABILITY=tmp_path / "p.tif", **settings)
    chances = read_map(tmp_path / "p.tif")
    assert chances.bands == ["P(set 2)", "P(set 5)"] and not result.warnings
    assert [chances.at(*wells[0])[0], chances.at(*wells[-1])[0]] == pytest.approx([0.8, 0.1], abs=0.04)
    expected, seen = 100 * chances.values[0], counts(made[made.azimuth == 80])
    assert stats.chi2.sf(((seen - expected) ** 2 / (expected * (1 - expected / 100))).sum(), 100) > 0.001
    assert (made.dip == 10 * made["set"]).all()


def test_the_dip_goes_with_the_azimuth_across_north():
    turn = np.random.default_rng(0).uniform(-40, 40, 300)
    made, _ = simulate(one_set(turn % 360, 50 + turn / 2), DENSITY=20)
    drawn = (made.azimuth + 180) % 360 - 180
    assert drawn.abs().max() < 55 and made.azimuth.between(0, 360).all() and made.azimuth.is_unique
    assert (made.dip - 50 - drawn / 2).std() < 3.5


@pytest.mark.parametrize(("convention", "azimuth"), [(0, 90.0), (1, 0.0)])
def test_a_plane_dipping_east_has_a_north_south_trace(convention, azimuth):
    made, result = simulate(one_set([azimuth] * 5), CONVENTION=convention, LENGTH=8, OUTPUT_TRACES=TEMPORARY)
    assert (set(made.azimuth), set(made.dip), set(made.length)) == ({90}, {30}, {8})
    ends = coordinates(table(result["OUTPUT_TRACES"])) - coordinates(made)
    assert ends[:, :, :2] == pytest.approx(np.broadcast_to([[0, -4], [0, 4]], (100, 2, 2)), abs=1e-8)
    assert (counts(made) == 1).all()


def test_density_and_length_from_distributions():
    made, _ = simulate(one_set(), DENSITY=40, DENSITY_DISTRIBUTION=1, LENGTH=10, LENGTH_SPREAD=0.5)
    assert counts(made).mean() == pytest.approx(40, abs=2) and 25 < counts(made).var() < 60
    assert stats.kstest(made.length, stats.lognorm(0.5, scale=10 * np.exp(-0.125)).cdf).pvalue > 0.001
    assert set(counts(simulate(one_set(), DENSITY=1.5)[0]).ravel()) == {1, 2}


def test_density_and_length_from_rasters(tmp_path):
    row, col = np.indices((10, 10))
    density = np.where(col == 0, np.nan, row % 4)
    rasters = {
        "DENSITY_GRID": write_map(tmp_path / "d.tif", density, EAST, NORTH + 100, 10),
        "LENGTH_GRID": write_map(tmp_path / "l.tif", 1 + col, EAST, NORTH + 100, 10),
    }
    made, result = simulate(one_set(), EXTENT=None, CELL_SIZE=None, **rasters)
    assert (counts(made) == np.nan_to_num(density)).all() and "no value in 10 cells" in result.warnings
    assert (made.length == 1 + (coordinates(made)[:, 0, 0] - EAST) // 10).all()


def test_a_density_band_for_each_level_from_the_top(tmp_path):
    density = write_map(
        tmp_path / "d.tif", np.array([2, 0, 1])[:, None, None] * np.ones((10, 10)), EAST, NORTH + 100, 10
    )
    made, _ = simulate(one_set(), DENSITY_GRID=density, Z_FIELD="dip", Z_MIN=0, Z_MAX=60, Z_STEP=20)
    assert np.histogram(coordinates(made)[:, 0, 2], [0, 20, 40, 60])[0].tolist() == [100, 0, 200]
    with pytest.raises(QgsProcessingException, match="has 3 bands, and the grid has 1 level"):
        simulate(one_set(), DENSITY_GRID=density)


def test_a_boundary_holds_every_centre_at_the_full_density():
    made, _ = simulate(one_set(), BOUNDARY=polygons([Point(EAST + 50, NORTH + 50).buffer(33)]), DENSITY=50)
    assert np.hypot(*(coordinates(made)[:, 0, :2] - (EAST + 50, NORTH + 50)).T).max() <= 33
    assert len(made) == pytest.approx(50 * np.pi * 3.3**2, rel=0.03)


def test_the_tools_chain_on_the_sample_with_no_field_named(tmp_path):
    picks = SAMPLES / "fractures" / "picks.geojson"
    sets = run("fracturesets", INPUT=picks, OUTPUT=tmp_path / "sets.shp", OUTPUT_TABLE=tmp_path / "sets.csv", SEED=1)
    found, fitted = table(sets["OUTPUT"]), table(sets["OUTPUT_TABLE"]).astype(float)
    assert (found["set"] == found.true_set)[found.true_set > 0].mean() > 0.97
    settings = {"EXTENT": None, "Z_FIELD": "depth", "Z_DIRECTION": 1, "CELL_SIZE": 20, "Z_STEP": 10, "METHOD": 1}
    made, result = simulate(sets["OUTPUT"], KENT_TABLE=sets["OUTPUT_TABLE"], **settings)
    assert made["set"].value_counts(normalize=True).tolist() == pytest.approx(fitted.proportion.tolist(), abs=0.03)
    assert made.dip.tolist() == pytest.approx(simulate(sets["OUTPUT"], **settings)[0].dip.tolist())
    met = run("fractureconnectivity", INPUT=result["OUTPUT"], OUTPUT=TEMPORARY)
    assert "discs" in met.log and met["INTERSECTIONS"] == read_map(met["OUTPUT"]).values.sum() > 0


def test_a_seed_fixes_the_result_and_sets_are_found_when_none_are_given():
    settings = {"EXTENT": None, "CELL_SIZE": 20, "MODEL": "nugget(0.1) + spherical(sill=0.1, range=200)"}
    first, second, other = (simulate(SAMPLES / "fractures" / "picks.geojson", SEED=n, **settings)[0] for n in (1, 1, 2))
    assert set(first["set"]) == {1, 2, 3} and first.dip.tolist() == second.dip.tolist() != other.dip.tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"DENSITY": 30_000}, "3,000,000 fractures, and the limit is 2,000,000. Multiply the density by 0.6"),
        ({"DENSITY": 0}, "DENSITY is 0"),
        ({"DENSITY": 1e-9}, "no fracture was drawn"),
        ({"LENGTH": 0}, "LENGTH is 0"),
        ({"LENGTH_SPREAD": 20}, "natural logarithm"),
        ({"RANGE_RATIO": 0}, "RANGE_RATIO is 0"),
        ({"EXTENT": None}, "all at one place"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        simulate(one_set(), **settings)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"beta": [11]}, "beta must be from 0 to half of kappa, but row 1 has 11"),
        ({"kappa": [0]}, "kappa must be above 0"),
        ({"kappa": [None]}, "no 'kappa' in row 1"),
        ({"dip": [-5]}, "row 1 has -5"),
        ({"set": [4]}, "has the sets 4, and the picks have 1"),
    ],
)
def test_a_bad_kent_table_is_refused(columns, message):
    given = rows(**{"azimuth": [100], "dip": [50], "kappa": [20], "beta": [5], **columns})
    with pytest.raises(QgsProcessingException, match=message):
        simulate(one_set(), METHOD=1, KENT_TABLE=given)
