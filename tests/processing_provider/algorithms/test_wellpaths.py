"""`wellpaths` against published surveys, circles, and the ellipsoid's own convergence."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, layer, points, run, table

HEAD = (450_000.0, 6_400_000.0)


def survey(md, inc, azi, **more):
    return layer(
        "None", [None] * len(md), MD=np.array(md, float), Inc=np.array(inc, float), Azi=np.array(azi, float), **more
    )


def stations(source, **more):
    results = run("wellpaths", INPUT=source, OUTPUT=TEMPORARY, OUTPUT_PATHS=TEMPORARY, **more)
    rows = table(results["OUTPUT"])
    rows[["x", "y", "z"]] = [xyz_of(shape)[0] if not shape.isNull() else [np.nan] * 3 for shape in rows["geometry"]]
    return rows, results


def xyz_of(shape):
    return np.array([(vertex.x(), vertex.y(), vertex.z()) for vertex in shape.vertices()])


def test_the_iscwsa_wells_match_within_a_centimetre(field_data):
    path = field_data / "surveys" / "iscwsa_clearance_wells.csv"
    given, (rows, results) = pd.read_csv(path), stations(path)
    assert rows["well"].tolist() == given["well"].tolist() and len(table(results["OUTPUT_PATHS"])) == 12
    assert np.abs(rows[["tvd", "north", "east"]].to_numpy() - given[["TVD", "N", "E"]].to_numpy()).max() < 0.0051
    assert "10 - well is tied in at 900 m" in results.log


def test_a_contractors_report_is_read_as_it_is(field_data):
    path = field_data / "surveys" / "Well_Surveys_Projected_to_TD.csv"
    given, (rows, _) = pd.read_csv(path, skiprows=4, nrows=80), stations(path, DATUM=430.1)
    assert np.abs(rows[["tvd", "north", "east"]].to_numpy() - given.iloc[:, 4:7].to_numpy()).max() < 0.045
    # The report's last two doglegs do not follow from its angles.
    assert rows["dogleg"][1:-2].to_numpy() == pytest.approx(given.iloc[1:-2, 7].to_numpy(), abs=0.03)
    assert rows["tvdss"].iloc[-1] == pytest.approx(2013.3 - 430.1, abs=0.04)


def test_depths_in_feet_on_a_map_in_metres(field_data):
    given, (rows, results) = pd.read_csv(path := field_data / "surveys" / "well9.csv"), stations(path)
    assert np.abs(rows["tvd"] - given["TVD ( ft )"]).max() < 1e-3 and "depths are in ft" in results.warnings
    steps = [(rows[["y", "x"]] - rows[["y", "x"]].iloc[0]), given.iloc[:, 5:] - given.iloc[0, 5:]]
    assert np.abs(0.99975273 * steps[0].to_numpy() - steps[1].to_numpy()).max() < 0.002
    assert rows["x"][0] == pytest.approx(655701.278)


def test_a_las_survey_is_tied_in_at_its_first_row(field_data):
    rows, _ = stations(path := field_data / "surveys" / "kansas_schrock_survey.las")
    given = np.array([line.split() for line in path.read_text("cp1252").split("~A")[-1].splitlines()[1:]], dtype=float)
    assert np.abs(rows[["tvd", "north", "east"]].to_numpy() - given[:, 3:6]).max() < 0.025
    assert (rows["unit"] == "ft").all()


@pytest.mark.parametrize(("unit", "metres"), [(0, 1.0), (1, 0.3048)])
def test_the_line_follows_a_circle_from_the_datum(unit, metres):
    heads = points([HEAD], name=["a 1"], kb=[30.0])
    source = survey([0, 500 * np.pi], [0, 90], [0, 90], well=["A-1"] * 2)
    rows, results = stations(source, HEADS=heads, DEPTH_UNIT=unit)
    assert rows.loc[1, ["tvd", "tvdss", "north", "east"]].tolist() == pytest.approx([1000, 970, 0, 1000], abs=1e-9)
    line = xyz_of(table(results["OUTPUT_PATHS"])["geometry"][0])
    middles = (line[1:] + line[:-1]) / 2 - [HEAD[0] + 1000 * metres, HEAD[1], 30 * metres]
    assert np.abs(np.linalg.norm(middles, axis=1) - 1000 * metres).max() < 0.00101


@pytest.mark.parametrize(("crs", "place"), [("EPSG:32631", (5.5, 60.0)), ("EPSG:32733", (12.5, -35.0))])
def test_true_north_leads_along_the_geodesic(crs, place):
    to_map = Transformer.from_crs(4326, crs, always_xy=True).transform
    heads, source = points([to_map(*place)], crs), survey([0, 1000], [90, 90], [40, 40])
    rows, _ = stations(source, HEADS=heads, NORTH=1)
    assert rows.loc[1, ["x", "y"]].tolist() == pytest.approx(
        to_map(*Geod(ellps="WGS84").fwd(*place, 40, 1000)[:2]), abs=0.4
    )


def test_a_tie_in_and_a_well_without_a_survey():
    heads = points([HEAD, np.add(HEAD, 50)], well=["A", "B"], TD=[0.0, 2000.0])
    source = survey([1000, 1100], [60, 60], [0, 0], well=["A", "A"])
    rows, results = stations(source, HEADS=heads, DATUM=25, TIE_TVD=900, TIE_NORTH=200, TIE_EAST=-10)
    assert rows.loc[1, ["x", "y", "z"]].tolist() == pytest.approx([HEAD[0] - 10, HEAD[1] + 200 + 75**0.5 * 10, -925])
    assert rows.loc[3, ["well", "tvdss"]].tolist() == ["B", 1975] and "taken as vertical" in results.warnings
    assert "sidetrack" in stations(source, HEADS=heads)[1].warnings


def test_a_well_without_a_head_gets_no_place():
    source = survey([0, 100, 0, 100], [0] * 4, [0] * 4, well=["A", "A", "B", "B"])
    rows, results = stations(source, HEADS=points([HEAD], well=["A"], kb=[10.0]))
    assert rows["x"].isna().tolist() == [False, False, True, True] and "no position for B" in results.warnings


@pytest.mark.parametrize(
    ("given", "more", "message"),
    [
        (([0, 10], [0, 190], [0, 0]), {}, "must be from 0 to 180"),
        (([0, 10, 10], [0, 5, 20], [0, 0, 0]), {}, "two stations at 10"),
        (([0, 10], [90, 90], [0, 180]), {}, "turns back"),
        (([0, 10], [0, 5], [0, 0]), {"NORTH": 1}, "no place on the Earth"),
        (([0, 10], [0, 5], [0, 0]), {"MD_FIELD": "Inc"}, "Set INCLINATION_FIELD"),
    ],
)
def test_refusals(given, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        stations(survey(*given), **more)
