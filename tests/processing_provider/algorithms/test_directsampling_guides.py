import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import facies_images
from support.qgis_tools import points, write_map
from support.simulation import semivariance, simulate

SIDE = 64
EAST = np.tile(np.linspace(0, 1, SIDE), (SIDE, 1))


@pytest.fixture
def direct(tmp_path):
    """Runs on an image, with a raster written for each array among the parameters."""

    def run(image, **given):
        given = {"TRAINING_IMAGE": image, "REALIZATIONS": 1, "EXTENT": f"0,{SIDE},0,{SIDE}", "CELL_SIZE": 1, **given}
        for name, value in given.items():
            if isinstance(value, np.ndarray):
                given[name] = write_map(tmp_path / f"{name}.tif", value, 0, value.shape[-2], 1, None)
        made, results = simulate("directsampling", **given)
        return made.values, results

    return run


def beds(side=90):
    """From west to east, and four cells thick."""
    return np.indices((side, side))[0] // 4 % 2


def blobs():
    return 1 * (facies_images.mosaic(side=120) == 1)


def test_proportions_that_are_not_the_images_are_met(direct):
    made, results = direct(facies_images.belts(), PROPORTIONS="45, 40, 15", REALIZATIONS=2)
    assert [(made == code).mean() for code in range(3)] == pytest.approx([0.45, 0.4, 0.15], rel=0.15)
    assert "target proportions" not in results.warnings


def test_a_map_of_proportions_is_followed_and_a_share_of_nothing_is_kept(direct):
    share = np.select([EAST < 0.25, EAST < 0.6], [0, 0.25], 0.6)
    made, _ = direct(blobs(), PROPORTION_GRID=share, REALIZATIONS=2)
    assert not made[:, share == 0].any()
    assert [made[:, share == level].mean() for level in (0.25, 0.6)] == pytest.approx([0.25, 0.6], abs=0.07)


def test_a_vertical_curve_is_followed_in_3d(direct, tmp_path):
    (tmp_path / "curve.csv").write_text("z,0,1,2\n0,0.85,0.13,0.02\n-12,0.45,0.41,0.14\n")
    place = {"EXTENT": "0,24,0,24", "Z_MIN": -12, "Z_MAX": 0, "Z_STEP": 1}
    made, _ = direct(facies_images.bodies(), PROPORTION_CURVE=tmp_path / "curve.csv", **place)
    assert (made == 0).reshape(2, -1).mean(axis=1) == pytest.approx([0.75, 0.55], abs=0.06)


@pytest.mark.parametrize("variable", [0, 1])
def test_patterns_turn_clockwise(direct, variable):
    made, _ = direct(beds(), ROTATION=45, VARIABLE=variable, EXTENT="0,40,0,40")
    assert semivariance(made, 3, 3) < semivariance(made[:, ::-1], 3, 3) / 3  # they now run to the south-east


def test_a_map_of_rotation_turns_each_part(direct):
    made, _ = direct(beds(), ROTATION_GRID=90.0 * (EAST > 0.5))
    west, east = made[..., :26], made[..., -26:]
    assert semivariance(west, 0, 2) < semivariance(west, 2, 0) / 3
    assert semivariance(east, 2, 0) < semivariance(east, 0, 2) / 3


@pytest.mark.parametrize(
    ("given", "thickness"), [({"SCALE": "2"}, 8), ({"SCALE": "2; 1"}, 4), ({"SCALE_GRID": 1.5 + 0 * EAST}, 6)]
)
def test_scale_sets_the_thickness_of_beds(direct, given, thickness):
    made, _ = direct(beds(), EXTENT="0,30,0,64", **given)
    assert 0.5 / semivariance(made, 1, 0) == pytest.approx(thickness, rel=0.2)


@pytest.mark.parametrize("variable", [0, 1])
def test_a_trend_chooses_the_part_of_the_image(direct, variable):
    image = np.where(np.arange(90) < 45, beds(), beds().T)  # level in the west, and upright in the east
    trends = {"TRAINING_TREND": np.indices((90, 90))[1] / 89, "TREND": 500 + 100 * EAST.T}
    made, results = direct(image, VARIABLE=variable, EXTENT="0,30,0,64", **trends)
    north, south = made[:, :22], made[:, -22:]
    assert semivariance(north, 0, 2) < semivariance(north, 2, 0) / 3 and "stretched" in results.warnings
    assert semivariance(south, 2, 0) < semivariance(south, 0, 2) / 3


def test_wells_that_contradict_the_image_are_pointed_out(direct):
    wells = points([(x, y) for x in range(1, 20, 4) for y in range(1, 20, 4)], None, facies=[1] * 25)
    _, results = direct(blobs(), INPUT=wells, FIELD="facies", EXTENT="0,20,0,20")
    assert "give PROPORTIONS" in results.warnings


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"PROPORTIONS": "0.5, 0.5"}, "2 numbers for 3 classes"),
        ({"PROPORTIONS": "0.5, 0.5", "VARIABLE": 1}, "is for classes"),
        ({"SCALE": "0"}, "SCALE holds 0"),
        ({"TREND": EAST}, "needs a TRAINING_TREND"),
        ({"TREND": EAST, "TRAINING_TREND": EAST}, "30 × 30 cells"),
        ({"TRAINING_TREND": EAST}, "needs a TREND"),
        ({"ROTATION_GRID": EAST, "EXTENT": "900,920,0,20"}, "no value on the grid"),
    ],
)
def test_guides_that_cannot_be_followed_are_explained(direct, given, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        direct(facies_images.belts(side=30), **given)
