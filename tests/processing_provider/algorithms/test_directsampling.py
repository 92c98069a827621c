import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import box

from support import facies_images
from support.qgis_tools import SAMPLES, points, polygons, read_map, write_map
from support.simulation import (
    beside_its_image,
    changes_per_cell,
    papers_brier_scores,
    semivariance,
    simulate,
    training_image,
)

GRID = {"EXTENT": "0,40,0,30", "CELL_SIZE": 1}


def direct(image, *outputs, **given):
    return simulate("directsampling", *outputs, **{"TRAINING_IMAGE": image, "REALIZATIONS": 2, **GRID, **given})


@pytest.fixture
def stripes(tmp_path):
    """Five facies in bands that run from south-west to north-east, with a hole."""
    values = np.indices((90, 100)).sum(axis=0) // 2 % 5 * 10.0
    values[40:50, 20:60] = np.nan
    return write_map(tmp_path / "stripes.tif", values, 7000, 7000, 25, None)


def test_the_papers_case_beats_indicator_kriging(field_data, tmp_path):
    sampled, kriged = papers_brier_scores(field_data, tmp_path)
    assert sampled <= 0.16 and sampled < kriged


def test_strebelles_channels_keep_their_share_and_their_continuity(field_data):
    made, _ = direct(training_image(field_data, "ti_strebelle.sgems"), EXTENT="0,250,0,250", REALIZATIONS=4)
    assert made.values.mean() == pytest.approx(0.267, abs=0.02) and changes_per_cell(made.values) <= 0.12


@pytest.mark.parametrize("make", [facies_images.splays, facies_images.belts])
def test_three_and_four_facies_keep_their_shares_without_specks(make, tmp_path):
    _, lone, own, shares = beside_its_image(make(), make(99)[:110, :110], tmp_path, REALIZATIONS=2)
    assert lone <= 2 * own and shares.mean(axis=0) == pytest.approx(1, abs=0.15)


def test_an_image_that_is_speckled_stays_so(tmp_path):
    image = np.where(np.random.default_rng(0).random((80, 80)) < 0.05, 3, facies_images.belts(side=80))
    _, lone, own, shares = beside_its_image(image, image[:50, :50], tmp_path, 5, REALIZATIONS=2)
    assert own / 2 < lone < 2 * own and shares[:, 3].mean() == pytest.approx(1, abs=0.15)


def test_the_stone_wall_keeps_its_histogram_and_its_grain(field_data):
    image = training_image(field_data, "ti_stonewall.sgems")
    wall, (made, _) = read_map(image).values, direct(image, VARIABLE=1, EXTENT="0,120,0,120")
    assert np.isin(made.values, wall).all()
    assert np.percentile(made.values, [10, 50, 90]) == pytest.approx(np.percentile(wall, [10, 50, 90]), abs=15)
    assert semivariance(made.values, 0, 4) == pytest.approx(semivariance(wall, 0, 4), rel=0.25)


def test_a_pattern_is_copied_the_right_way_up_from_an_image_with_nodata(stripes):
    made, _ = direct(stripes, THRESHOLD=0, SCAN_FRACTION=1)
    assert set(np.unique(made.values)) == {0, 10, 20, 30, 40}
    along, across = ((grids[:, 1:, :-1] == grids[:, :-1, 1:]).mean() for grids in (made.values, made.values[:, ::-1]))
    assert along > 0.9 and across < 0.1


def test_wells_hold_inside_the_boundary_and_inform_from_outside(stripes):
    wells = points([(10.5, 10.5), (11.5, 10.5), (31.5, 10.5)], None, facies=[30, 30, 30])
    given = {"FIELD": "facies", "THRESHOLD": 0, "SCAN_FRACTION": 1, "BOUNDARY": polygons([box(0, 0, 30, 30)], None)}
    made, _ = direct(stripes, INPUT=wells, **given)
    assert (made.at(10.5, 10.5) == 30).all() and (np.isfinite(made.values) == (made.centres()[0] < 30)).all()
    outside, _ = direct(
        stripes, INPUT=points([(30.5, 10.5), (31.5, 10.5)], None, facies=[20, 20]), REALIZATIONS=30, **given
    )
    assert (outside.at(29.5, 9.5) == 20).mean() > 0.6  # without the wells it is 0.2


def test_the_sample_image_gives_summaries_and_a_report(tmp_path):
    outputs, image = ("OUTPUT", "OUTPUT_PROBABILITY"), SAMPLES / "channels.asc"
    made, probability, _ = direct(image, *outputs, REALIZATIONS=5, OUTPUT_HTML=tmp_path / "report.html")
    np.testing.assert_allclose(probability.values[1], made.values.mean(axis=0), atol=1e-6)
    assert "training image" in (tmp_path / "report.html").read_text("utf-8")


def test_an_image_smaller_than_the_grid_serves(tmp_path):
    made, _ = direct(write_map(tmp_path / "tiny.tif", np.eye(3), 0, 3, 1), REALIZATIONS=1)
    assert made.values.shape == (1, 30, 40) and set(np.unique(made.values)) == {0, 1}


def test_a_facies_that_the_image_lacks_is_named(stripes):
    with pytest.raises(QgsProcessingException, match="7.*absent from the training image"):
        direct(stripes, INPUT=points([(5, 5), (9, 9)], None, facies=[10, 7]), FIELD="facies")


def test_a_continuous_image_given_as_categories_is_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="VARIABLE"):
        direct(write_map(tmp_path / "smooth.tif", np.random.default_rng(0).random((30, 30)), 0, 30, 1))
