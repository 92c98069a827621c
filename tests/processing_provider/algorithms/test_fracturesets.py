import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from krigwell.core.fractures.orientations import Planes
from krigwell.core.fractures.sets import find_sets
from support.fractures import PAPER_SETS, angles, degrees_between, kent_normals, normals, planted, rows
from support.qgis_tools import ROOT, SAMPLES, TEMPORARY, layer, run, table

ACROSS_NORTH, NEAR_VERTICAL = (358, 50, 40, 5), (95, 88, 40, 8)
SETS = [ACROSS_NORTH, NEAR_VERTICAL, (220, 35, 30, 0)]


def cluster(azimuth, dip, **more):
    picks = rows(azimuth=azimuth, dip=dip)
    result = run("fracturesets", INPUT=picks, SEED=1, OUTPUT=TEMPORARY, OUTPUT_TABLE=TEMPORARY, **more)
    return table(result["OUTPUT"])["set"].to_numpy(), table(result["OUTPUT_TABLE"]), result


@pytest.mark.parametrize(("seed", "count"), [(1, 0), (2, 0), (3, 3)])
def test_planted_sets_are_recovered(seed, count):
    azimuth, dip, truth = planted(SETS, (5, 3, 2), 800, np.random.default_rng(seed))
    found, sets, _ = cluster(azimuth, dip, SETS=count)
    assert sets["set"].tolist() == [1, 2, 3]
    assert min((found[truth == code] == code).mean() for code in (1, 2, 3)) >= 0.95
    far = np.min([degrees_between(normals(azimuth, dip), normals(*kent[:2])) for kent in SETS], axis=0) > 45
    assert far.any() and not found[far].any()
    assert degrees_between(normals(sets.azimuth, sets.dip), normals(*np.transpose(SETS)[:2])).max() < 3
    assert sets.proportion.tolist() == pytest.approx(np.bincount(found)[1:] / (found > 0).sum())


@pytest.mark.parametrize("kent", PAPER_SETS)
def test_20000_kent_samples_give_back_kappa_and_beta(kent):
    _, sets, _ = cluster(*angles(kent_normals(*kent, 20_000, np.random.default_rng(1))))
    assert len(sets) == 1
    assert (sets.kappa[0], sets.beta[0]) == pytest.approx(kent[2:], rel=0.05)
    assert abs(sets.major_axis[0] - 90) > 87


def test_the_papers_overlapping_sets_are_told_apart():
    azimuth, dip, truth = planted(PAPER_SETS[::-1], (64, 30), 1000, np.random.default_rng(0))
    found, sets, _ = cluster(azimuth, dip)
    assert len(sets) == 2 and (found == truth)[truth > 0].mean() > 0.93


def test_fisher_kappa_of_a_given_set_across_the_vertical():
    """Six poles, each 5° from north: R = 6·cos 5°."""
    picks = rows(azimuth=[0, 180, 5, 355, 185, 175], dip=[85, 85, 90, 90, 90, 90], set=[7] * 6)
    result = run("fracturesets", INPUT=picks, SET_FIELD="set", OUTPUT=TEMPORARY, OUTPUT_TABLE=TEMPORARY)
    found = table(result["OUTPUT_TABLE"]).iloc[0]
    assert (found["set"], found.fisher_kappa) == pytest.approx((7, 5 / (6 - 6 * np.cos(np.radians(5)))))
    assert degrees_between(normals(found.azimuth, found.dip), normals(0, 90)) < 0.01


def test_50000_picks_need_little_memory(job):
    random = np.random.default_rng(0)
    truth = random.integers(3, size=50_000)
    planes = Planes.of(normals(*np.transpose(SETS)[:2])[truth] + random.normal(0, 0.12, (50_000, 3)))
    tracemalloc.start()
    sets = find_sets(planes, 0, random, job)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert sorted(sets.counts) == pytest.approx(sorted(np.bincount(truth)), rel=0.01)


def test_assign_all_leaves_no_scatter_and_a_pick_without_a_dip_gets_no_set():
    azimuth, dip, _ = planted(SETS, (1, 1, 1), 200, np.random.default_rng(0))
    found, _, _ = cluster(azimuth, [*dip[:-1], None], ASSIGN_ALL=True)
    assert set(found[:-1]) == {1, 2, 3} and np.isnan(found[-1])


def test_poles_spread_evenly_get_a_warning():
    found, _, result = cluster(*angles(np.random.default_rng(0).normal(size=(500, 3))))
    assert "No concentration" in result.warnings and (found == 1).all()


def test_identical_picks_and_lines_are_one_set_with_a_row_per_feature(tmp_path):
    lines = layer("LineString", ["LineString (0 0, 1 1, 2 0)"] * 12, azimuth=[360] * 12, dip=[90] * 12)
    result = run("fracturesets", INPUT=lines, OUTPUT=TEMPORARY, OUTPUT_HTML=tmp_path / "sets.html")
    assert table(result["OUTPUT"])["set"].tolist() == [1] * 12


@pytest.mark.parametrize(
    ("count", "settings", "message"),
    [
        (3, {}, "needs at least 10 picks, and there are only 3: row 1, row 2, row 3"),
        (12, {"SETS": 3}, "Finding 3 sets needs at least 15 picks.*row 1, "),
        (12, {"SET_FIELD": "group"}, "Set 2 needs at least 5 picks, and there are only 2: row 11, row 12"),
        (12, {"SETS": 2}, "only 1 distinct orientation"),
    ],
)
def test_too_few_picks_are_named(count, settings, message):
    picks = rows(azimuth=[10] * count, dip=[50] * count, group=[1 + row // 10 for row in range(count)])
    with pytest.raises(QgsProcessingException, match=message):
        run("fracturesets", INPUT=picks, OUTPUT=TEMPORARY, **settings)


def test_the_sample_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_fractures.py", tmp_path], check=True)
    assert (tmp_path / "picks.geojson").read_text() == (SAMPLES / "fractures" / "picks.geojson").read_text()
