import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_tools import points, write_map
from support.simulation import semivariance, simulate

RANDOM = np.random.default_rng(5)
XY = 20 * np.column_stack(np.divmod(RANDOM.choice(2500, 30, replace=False), 50)) + 10.0  # centres of distinct cells
ROCKS = np.array(["shale", "sand", "<b>lime</b>"])[np.arange(30) % 3]
GRID = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 20}


def indicator(*outputs, xy=XY, values=ROCKS, **given):
    return simulate("indicatorsimulation", *outputs, **{"INPUT": points(xy, v=values), "FIELD": "v", **GRID, **given})


@pytest.mark.parametrize(
    "model",
    [
        "",
        "spherical(sill=1, range=200)",
        "hole(sill=1, range=120)",
        "spherical(sill=1, range=100); exponential(sill=1, range=300, minor=100); gaussian(sill=1, range=150)",
    ],
)
def test_proportions_are_within_three_hundredths_of_their_target(model):
    made, _ = indicator(MODEL=model, PROPORTIONS="0.1, 0.3, 0.6", REALIZATIONS=30)
    assert [(made.values == code).mean() for code in (1, 2, 3)] == pytest.approx([0.1, 0.3, 0.6], abs=0.03)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_realization_meets_proportions_that_the_wells_contradict(seed):
    made, results = indicator(
        MODEL="spherical(sill=1, range=400)", PROPORTIONS="0.6,0.3,0.1", REALIZATIONS=1, SEED=seed
    )
    assert [(made.values == code).mean() for code in (1, 2, 3)] == pytest.approx([0.6, 0.3, 0.1], abs=0.03)
    assert "target proportions" not in results.warnings


def test_crowded_wells_do_not_flatten_a_zone_that_has_few():
    west, east = (np.mgrid[x : x + 400 : n * 1j, 50 : 950 : n * 1j].reshape(2, -1).T for x, n in ((50, 4), (550, 12)))
    given = {"MODEL": "spherical(sill=1, range=700)", "DECLUSTER": False, "REALIZATIONS": 50}
    made, results = indicator(xy=np.vstack([west, east]), values=[1] * 16 + [2] * 144, **given)
    assert (made.values[..., :22] == 1).mean() > 0.8 and "target proportions" in results.warnings


def test_the_indicator_variogram_is_reproduced():
    given = {"MODEL": "exponential(sill=1, range=300, minor=120, azimuth=90)", "PROPORTIONS": "0.3,0.7"}
    made, _ = simulate("indicatorsimulation", REALIZATIONS=100, **GRID, **given)
    for rows, cols in [(0, 1), (1, 0), (0, 5), (3, 0), (0, 15)]:
        expected = 0.21 * (1 - np.exp(-60 * np.hypot(cols / 300, rows / 120)))
        assert semivariance(made.values, rows, cols) == pytest.approx(expected, rel=0.15 if rows + cols == 1 else 0.1)


def test_long_ranges_are_nearly_as_smooth_as_the_model_at_one_cell():
    given = {"MODEL": "spherical(sill=1, range=600)", "PROPORTIONS": "0.2,0.3,0.5", "REALIZATIONS": 40, **GRID}
    sharp, classic = (
        semivariance(1.0 * (simulate("indicatorsimulation", **more, **given)[0].values == 2), 0, 1)
        / (0.21 * (1.5 / 30 - 0.5 / 30**3))
        for more in ({"SHARPEN": True}, {})
    )
    assert 0.9 < sharp < 1.35 and classic > 2


def test_a_map_of_proportions_is_followed_between_the_wells(tmp_path):
    shares = np.repeat([[0, 10, 50], [20, 60, 30], [80, 30, 20]], [15, 20, 15], axis=1)[:, None].repeat(50, axis=1)
    given = {"PROPORTION_GRID": write_map(tmp_path / "shares.tif", shares, 0, 1000, 20), "REALIZATIONS": 60}
    made, _ = indicator(MODEL="spherical(sill=1, range=80)", **given)
    assert all((made.at(*xy) == code).all() for xy, code in zip(XY, np.tile([3, 2, 1], 10)))
    for cols in (slice(15), slice(15, 35), slice(35, 50)):
        found = [(made.values[..., cols] == code).mean() for code in (1, 2, 3)]
        assert found == pytest.approx(shares[:, 0, cols.start or 0] / 100, abs=0.04)
    assert (made.values[..., :15] == 1).any(axis=0).sum() == ((XY[:, 0] < 300) & (ROCKS[2] == ROCKS)).sum()


def test_a_curve_by_depth_and_a_map_combine(tmp_path):
    (tmp_path / "curve.csv").write_text("shale,depth,sand\n0.9,1000,0.1\n0.3,1020,0.7\n")
    west = write_map(tmp_path / "shale.tif", [[0.3, 0.3, 0.7, 0.7]] * 4, 0, 1000, 250)
    given = {"Z_FROM_GEOMETRY": True, "Z_DIRECTION": 1, "Z_MIN": 1000, "Z_MAX": 1020, "Z_STEP": 4, "CELL_SIZE": 50}
    given.update(PROPORTION_CURVE=tmp_path / "curve.csv", PROPORTION_GRID=west, OUTPUT_HTML=tmp_path / "report.html")
    wells = {"xy": [(525, 525, 1002), (525, 525, 1018)], "values": ["shale", "sand"]}
    made, _ = indicator(MODEL="spherical(sill=1, range=150, vertical=5)", REALIZATIONS=30, **wells, **given)
    sand = made.values.reshape(30, 5, 20, 20) == 1
    assert sand.mean(axis=(0, 2, 3)) == pytest.approx([0.16, 0.28, 0.4, 0.52, 0.64], abs=0.03)
    assert sand[..., :8].mean() > sand[..., 12:].mean() + 0.25


def test_a_map_of_proportions_needs_no_wells_and_is_scaled_to_the_overall_ones(tmp_path):
    given = {"MODEL": "spherical(sill=1, range=100)", "PROPORTIONS": "0.5,0.5", **GRID}
    path = write_map(tmp_path / "share.tif", [[0.1] * 5 + [0.5] * 5] * 10, 0, 1000, 100)
    second = simulate("indicatorsimulation", PROPORTION_GRID=path, **given)[0].values == 2
    assert [second[..., :22].mean(), second[..., 28:].mean()] == pytest.approx([0.25, 0.75], abs=0.03)  # odds of 1 to 9


@pytest.mark.parametrize(
    ("bands", "cause"), [([0.5, 0.5], "2 bands for 3 classes"), ([-1, 1, 1], "down to -1"), ([0, 0, 0], "every class")]
)
def test_a_map_that_holds_no_proportions_is_refused(bands, cause, tmp_path):
    with pytest.raises(QgsProcessingException, match=cause):
        indicator(PROPORTION_GRID=write_map(tmp_path / "map.tif", np.reshape(bands, (-1, 1, 1)), 0, 1000, 1000))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z,1,2\n500,0.5,0.5\n600,0.5,0.5", "direction and unit"),
        ("z,1,2\n0,0.5,0.5\n-5,0.5,", "row 2"),
        ("z,sand\n0,0.5\n-5,0.5", "one for each class"),
    ],
)
def test_a_curve_that_does_not_fit_is_refused(text, cause, tmp_path):
    (tmp_path / "curve.csv").write_text(text)
    given = {"MODEL": "nugget(1)", "PROPORTIONS": "0.5,0.5", "Z_MIN": -10, "Z_MAX": 0, "Z_STEP": 5, **GRID}
    with pytest.raises(QgsProcessingException, match=cause):
        simulate("indicatorsimulation", PROPORTION_CURVE=tmp_path / "curve.csv", **given)


def test_names_wells_and_summaries(tmp_path):
    outputs = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_MODE", "OUTPUT_ENTROPY")
    made, probability, mode, entropy, _ = indicator(*outputs, REALIZATIONS=9, OUTPUT_HTML=tmp_path / "report.html")
    names = json.loads(made.tags["KRIGWELL_CLASSES"])
    assert names == {"1": "<b>lime</b>", "2": "sand", "3": "shale"} and made.dtype == "Byte"
    assert all({names[f"{code:.0f}"] for code in made.at(*xy)} == {rock} for xy, rock in zip(XY, ROCKS))
    shares = np.array([(made.values == code).mean(axis=0) for code in (1, 2, 3)])
    np.testing.assert_allclose(probability.values, shares, atol=1e-6)
    assert (np.take_along_axis(shares, mode.values.astype(int) - 1, 0) == shares.max(axis=0)).all()
    np.testing.assert_allclose(entropy.values[0], -np.log(shares**shares).sum(axis=0) / np.log(3), atol=1e-6)
    assert "<b>lime" not in (tmp_path / "report.html").read_text("utf-8")


def test_cutoffs_give_values_in_their_classes():
    values = RANDOM.uniform(0.05, 0.3, 30)
    made, probability, _ = indicator("OUTPUT", "OUTPUT_PROBABILITY", values=values, CUTOFFS="0.2, 0.12")
    assert [made.at(*xy)[-1] for xy in XY] == pytest.approx(values)
    np.testing.assert_allclose(probability.values[0], (made.values <= 0.12).mean(axis=0), atol=1e-6)
    assert values.min() - 1e-6 <= made.values.min() < made.values.max() <= values.max() + 1e-6


def test_a_vertical_section_with_a_hole_effect():
    depths = 2.5 + 5 * np.arange(47)
    beds = (np.sin(depths / 8) > 0).astype(int)
    given = {"EXTENT": "0,365,0,5", "CELL_SIZE": 5, "Z_FROM_GEOMETRY": True, "Z_MIN": -235, "Z_MAX": 0, "Z_STEP": 5}
    model = "nugget(0.05) + hole(sill=1, range=108, vertical=18)"
    made, _ = indicator(xy=[(182.5, 2.5, -z) for z in depths], values=beds, MODEL=model, REALIZATIONS=20, **given)
    sections = made.values.reshape(20, 47, 73)
    assert (sections[:, :, 36] == beds).all() and sections.mean() == pytest.approx(beds.mean(), abs=0.03)
    assert semivariance(sections, 5, 0) > 0.25 > semivariance(sections, 9, 0) > semivariance(sections, 0, 5)


def test_samples_that_disagree_in_a_cell_are_drawn_from():
    made, results = indicator(xy=[*XY, XY[0] + 1, XY[0] + 2], values=[*ROCKS, "sand", "sand"], REALIZATIONS=300)
    assert set(made.at(*XY[0])) == {2, 3} and (made.at(*XY[0]) == 2).mean() == pytest.approx(2 / 3, abs=0.08)
    assert "disagree within 1 cell" in results.warnings


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"values": np.linspace(0.1, 0.3, 30)}, "continuous"),
        ({"values": np.arange(30)}, "continuous"),
        ({"PROPORTIONS": "0.5,0.5"}, "PROPORTIONS"),
        ({"MODEL": "nugget(1); nugget(1)"}, "2 models, and there are 3 classes"),
        ({"values": np.arange(30), "CUTOFFS": "100"}, "no cutoff divides"),
    ],
)
def test_what_cannot_be_simulated_is_explained(given, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        indicator(**given)
