"""Fracture picks as they are exported, and what the wells' direction does to them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingException

from krigwell.core.inputs.quadrants import bearing
from support.fractures import EAST, NORTH, coordinates, drilled, rows
from support.qgis_tools import TEMPORARY, layer, points, run, table

DOWN, SLANTED = np.array([0, 0, -1.0]), np.array([np.sin(np.radians(70)), 0, -np.cos(np.radians(70))])


def sets_of(source, **more):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_TABLE"), TEMPORARY)
    result = run("fracturesets", INPUT=source, SEED=1, **outputs, **more)
    return table(result["OUTPUT_TABLE"]), result


def plane_of(convention=0, **columns):
    source = rows(**{name: [value] * 5 for name, value in columns.items()}, group=[1] * 5)
    found, result = sets_of(source, SET_FIELD="group", CONVENTION=convention)
    return (round(found.azimuth[0], 2) % 360, round(found.dip[0], 2)), result


def path(direction, name="A-1", east=0.0):
    """A straight hole of 400 m from sea level."""
    ends = np.array([EAST + east, NORTH, 0]) + np.outer([0, 400], direction)
    return name, f"LineStringZ ({', '.join(' '.join(map(str, end)) for end in ends)})"


def paths(*wells):
    return layer("LineStringZ", [wkt for _, wkt in wells], well=[name for name, _ in wells])


@pytest.mark.parametrize(
    "columns",
    [
        {"Dip_APP": 70, "Azimuth_APP": 10, "Dip_TRU": 45, "Azimuth_TRU": 126},
        {"HAZI": 10, "DPTR": 45, "DPAZ": 126},
        {"Azimuth": 10, "True Dip (deg)": 45, "True Dip Azimuth [°]": 126},
        {"dip_deg": "45°", "DipDir_deg": "126°"},
        {"Dip": "45SE", "Strike": "N36E"},
        {"Dip": "45 se", "Azimuth": "S 36° W"},
        {"Dip": "E45", "Strike": 216},
        {"Dip": 45, "Strike": "N36E", "Dip direction": "SE"},
        {"Dip": "45SE", "Dip direction": "S54E"},
        {"Dip": 45, "Strike": 36, "Dip direction": 126},
    ],
)
def test_one_plane_as_exports_and_field_books_write_it(columns):
    assert plane_of(**columns)[0] == (126, 45)


def test_a_dips_side_overrules_the_right_hand_and_azimuths_wrap_with_a_warning():
    assert plane_of(1, strike="N36E", dip="45NW")[0] == (306, 45)
    assert plane_of(1, strike="N36W", dip=45)[0] == (54, 45)
    for azimuth, wrapped in ((365, 5), (-20, 340)):
        plane, result = plane_of(azimuth=azimuth, dip=45)
        assert plane == (wrapped, 45) and f"wrapped round, so that 365 is 5: row 1 has {azimuth}" in result.warnings


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"strike": "N36E", "dip": 45}, "right-hand rule.*as in 45SE"),
        ({"strike": "N45E", "dip": "45NE"}, "names no side of it: row 1 has 45"),
        ({"dip_direction": 126, "dip": "45NW"}, "contradict"),
        ({"azimuth": "S100E", "dip": 45}, "not a number"),
        ({"Apparent azimuth": 126, "Dip (apparent)": 45}, "AZIMUTH_FIELD is not set"),
    ],
)
def test_what_is_no_one_plane_is_refused(columns, message):
    with pytest.raises(QgsProcessingException, match=message):
        plane_of(**columns)


@settings(max_examples=60, derandomize=True)
@given(st.sampled_from("NS"), st.integers(0, 900), st.sampled_from("EW"), st.sampled_from(["", " ", "° "]))
def test_a_bearing_points_into_its_quadrant(pole, tenths, turn, mark):
    found, angle = np.radians(bearing(f"{pole}{tenths / 10:g}{mark}{turn}")), np.radians(tenths / 10)
    expected = np.sin(angle) * (1 if turn == "E" else -1), np.cos(angle) * (1 if pole == "N" else -1)
    assert (np.sin(found), np.cos(found)) == pytest.approx(expected, abs=1e-12)


def test_weights_are_terzaghis_up_to_the_cap():
    source = rows(azimuth=[90] * 5, dip=[0, 60, 75, 80, 90], set=[1] * 5)
    for least, cap in ((15, 3.8637), (30, 2)):
        result = sets_of(source, SET_FIELD="set", TERZAGHI=1, LEAST_ANGLE=least)[1]
        assert table(result["OUTPUT"]).weight.tolist() == pytest.approx([1, 2, cap, cap, cap], abs=1e-4)
        assert "taken as vertical" in result.log and "capped" in result.warnings


@pytest.mark.parametrize("source", ["paths", "points", "columns"])
def test_a_slanted_hole_gives_the_rocks_proportions_and_intensity(source, tmp_path):
    picks = drilled(
        [(50, 200, [(270, 70, 2), (0, 5, 2)]), (200, 350, [(270, 70, 6), (0, 5, 6)])], SLANTED, np.random.default_rng(1)
    )
    count, more = len(picks["dip"]), {"TERZAGHI": 1}
    if source == "points":
        given = points(np.round(np.outer(picks["depth"], SLANTED) + np.array([EAST, NORTH, 0]), 2), **picks)
    elif source == "columns":
        given = rows(**picks, HDEV=[70] * count, HAZI=[90] * count)
    else:
        given, more = rows(**picks, well=["a 1"] * count), {"PATHS": paths(path(SLANTED), path(DOWN, "B"))}
        more["OUTPUT_HTML"] = tmp_path / "sets.html"
    found, result = sets_of(given, SET_FIELD="set", INTERVAL=50, OUTPUT_INTENSITY=TEMPORARY, **more)
    assert found["count"][0] / count > 0.7 and found.proportion[0] == pytest.approx(0.5, abs=0.04)
    log = table(result["OUTPUT_INTENSITY"]).groupby("top")[["count", "p32"]].sum()
    assert log["count"].sum() == count and log.index[1:].tolist() == [100, 150, 200, 250, 300]
    assert [log.p32[:199].mean(), log.p32[200:].mean()] == pytest.approx([4, 12], rel=0.1)


def simulate(source, **more):
    result = run("fractureorientations", INPUT=source, OUTPUT=TEMPORARY, **{"SEED": 1, "REALIZATIONS": 20, **more})
    made = table(result["OUTPUT"])
    made[["x", "y", "z"]] = coordinates(made)[:, 0]
    return made, result


def test_an_export_with_depths_alone_is_one_well_that_keeps_its_zones(tmp_path):
    zones = [(1000, 1100, [(90, 10, 1.8), (200, 50, 0.2)]), (1100, 1200, [(90, 10, 0.6), (200, 50, 5.4)])]
    picks, file = drilled(zones, DOWN, np.random.default_rng(2)), tmp_path / "fmi.csv"
    lines = (
        f"{depth / 0.3048:.2f},{dip:.1f},{azimuth:.1f},{code}\n" for depth, azimuth, dip, code in zip(*picks.values())
    )
    file.write_text("Image log picks\n\nDepth (ft),Dip_TRU,Azimuth_TRU,Set\n" + "".join(lines))
    made, result = simulate(file, DENSITY_FROM_PICKS=True, LENGTH=90, LENGTH_SPREAD=0.4, CELL_SIZE=25)
    assert "one vertical well" in result.warnings and "depth in ft" in result.log
    for own, share, p32 in ((made[made.z.between(-1090, -1010)], 0.9, 2), (made[made.z.between(-1190, -1110)], 0.1, 6)):
        assert (own["set"] == 1).mean() == pytest.approx(share, abs=0.1)
        assert (np.pi / 4 * own.length**2).sum() / (80 * np.ptp(made.x) * np.ptp(made.y)) == pytest.approx(
            p32, rel=0.15
        )


def test_thin_beds_of_one_well_cross_the_grid_with_every_default():
    beds = [(30 * n, 30 * n + 30, [(90, 30, 0.2 + 1.6 * (n % 2)), (270, 30, 1.8 - 1.6 * (n % 2))]) for n in range(10)]
    made, result = simulate(rows(**drilled(beds, DOWN, np.random.default_rng(5))), CELL_SIZE=40)
    assert ((-made.z // 30 % 2 == 1) == (made["set"] == 1)).mean() > 0.82 and "thin zones" in result.log


def test_wells_in_two_directions_simulate_the_same_rock():
    """One sees mostly the first set and the other mostly the second, which is no zoning."""
    random, sets = np.random.default_rng(3), [(0, 5, 6), (270, 70, 6)]
    both = drilled([(10, 120, sets)], DOWN, random), drilled([(30, 350, sets)], SLANTED, random)
    names = np.repeat(["V", "S"], [len(picks["dip"]) for picks in both])
    source = rows(**{key: np.append(both[0][key], both[1][key]) for key in both[0]}, well=names)
    given = {"PATHS": paths(path(DOWN, "V", -400), path(SLANTED, "S")), "CELL_SIZE": 40, "Z_STEP": 20, "DENSITY": 12}
    given["MODEL"] = "nugget(0.2) + spherical(sill=0.05, range=400)"
    shares = []
    for choice in (2, 0):
        made = simulate(source, TERZAGHI=choice, **given)[0]
        shares.append([(made["set"][side] == 1).mean() for side in (made.x < EAST - 300, made.x > EAST)])
    assert shares[0][0] > 0.65 and shares[0][1] < 0.35 and shares[1] == pytest.approx([0.5, 0.5], abs=0.08)
    assert made.z.between(-120, 0).all()


@pytest.mark.parametrize(
    ("columns", "more", "message"),
    [
        ({}, {}, "no column is named as the measured depth. Set DEPTH_FIELD"),
        ({"md": range(12), "well": list("AB" * 6)}, {}, "of several wells: A, B. Give their PATHS"),
        ({"md": range(12)}, {"PATHS": 2}, "no column names the picks' well"),
        ({"md": range(900, 912)}, {"PATHS": 1}, "No pick lies on a path"),
        ({"x": range(12), "y": range(12)}, {"TERZAGHI": 1}, "direction is not known"),
        ({"x": [0, 9] * 6, "y": [0, 9] * 6}, {"DENSITY_FROM_PICKS": True}, "needs a 3D analysis"),
        ({"md": np.arange(12) / 100}, {"DENSITY_FROM_PICKS": True, "LENGTH": 1e-5}, "Raise LENGTH"),
    ],
)
def test_picks_that_cannot_be_placed_or_weighed_are_refused(columns, more, message):
    wells = [path(DOWN, "A"), path(DOWN, "B")]
    more = {key: paths(*wells[:value]) if key == "PATHS" else value for key, value in more.items()}
    with pytest.raises(QgsProcessingException, match=message):
        simulate(rows(azimuth=[90] * 12, dip=[30] * 12, set=[1] * 12, **columns), **more)
