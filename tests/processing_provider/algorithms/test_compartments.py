import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import Polygon

import krigwell
from support.qgis_tools import TEMPORARY, layer, polygons, read_map, run, table
from support.reservoirs import EAST, NORTH, square, tank

# The tank's pores hold 0.15 m³ of hydrocarbons in each m³ of rock. No side of these follows its 70 m cells.
WEST = Polygon(np.add([(0, 0), (300, 0), (500, 1000), (0, 1000)], [EAST, NORTH]))
BLOCKS = [WEST, square().difference(WEST)]  # 0.4 and 0.6 km²
TWO_ZONES = {"zone": ["A"] * 9 + ["B"] * 9, "top": [1000.0] * 9 + [1100.0] * 9, "base": [1020.0] * 9 + [1120.0] * 9}


def blocks(shapes=BLOCKS, name=("West", "East"), **columns):
    return polygons(shapes, name=name, **columns)


def rows(found, column, *labels):
    return table(found["OUTPUT_TABLE"]).set_index(list(labels or ["compartment"]))[column].to_dict()


def test_each_compartment_has_its_own_fluids_in_the_table_and_the_maps(tmp_path):
    own = blocks(water=[1005.0, 1015.0], goc=[None, 1003.0], bo=[1.2, None], rs=[100.0, None])
    outputs = {"OUTPUT_TABLE": TEMPORARY, "OUTPUT_OIL": tmp_path / "oil.tif", "OUTPUT_HTML": tmp_path / "a.html"}
    given = tank(COMPARTMENTS=own, COMPARTMENT_OWC_FIELD="water", BG=0.01)
    found = run("hip", **given, **outputs, OUTPUT_FLUIDS=tmp_path / "fluids.tif")
    west, east = 0.4e6 * 5 * 0.15 / 1.2, 0.6e6 * 12 * 0.15 / 1.5
    assert rows(found, "oil_sm3") == pytest.approx({"West": west, "East": east, "Total": west + east})
    assert found["GAS_SM3"] == pytest.approx(100 * west + 0.6e6 * 3 * 0.15 / 0.01)
    oil, fluids = (read_map(tmp_path / f"{name}.tif").values[0] for name in ("oil", "fluids"))
    assert np.nanmin(oil) == pytest.approx(west / 0.4e6) and np.nanmax(oil) == pytest.approx(east / 0.6e6)
    assert len(np.unique(oil[5])) > 2 and set(fluids[5]) == {2, 3}
    assert "Compartment East has OWC 1015, GOC 1003, BO 1.5" in found.log
    assert "<td>West</td>" in (tmp_path / "a.html").read_text()


def test_compartments_with_nothing_of_their_own_only_divide_the_volume():
    leases = polygons([square(north=500), square(900, 500)], name=["South", "Corner"])
    given = tank({"top": list(np.linspace(1000, 1012, 9))}, OWC=1010, LEASES=leases, OUTPUT_TABLE=TEMPORARY)
    plain, divided = (table(run("hip", **given, **more)["OUTPUT_TABLE"]) for more in ({}, {"COMPARTMENTS": blocks()}))
    totals = divided[divided.compartment == "Total"].drop(columns="compartment").reset_index(drop=True)
    pd.testing.assert_frame_equal(totals, plain, rtol=1e-6)
    areas = divided.set_index(["compartment", "lease"]).area_m2
    assert areas["West"].to_dict() == pytest.approx({"South": 175e3, "Outside leases": 225e3, "Total": 400e3})
    assert areas["East", "Corner"] == pytest.approx(50e3)


def test_what_is_in_no_compartment_has_the_runs_contact_or_else_no_hydrocarbons():
    given = tank(COMPARTMENTS=blocks([WEST], ["West"], owc=[1005.0]), OUTPUT_TABLE=TEMPORARY)
    found = run("hip", **given, OWC=1010)
    assert rows(found, "grv_m3") == pytest.approx({"West": 2e6, "Outside compartments": 6e6, "Total": 8e6})
    found = run("hip", **given)
    assert found["GRV_M3"] == pytest.approx(2e6) and "60 % of the field is in no compartment" in found.warnings
    found = run("hip", **given | {"BOUNDARY": None})
    assert rows(found, "area_m2") == pytest.approx({"West": 4e5, "Total": 4e5})


def test_the_smaller_of_two_that_overlap_has_the_shared_part():
    found = run("hip", **tank(COMPARTMENTS=blocks([square(), WEST], ["All", "West"]), OUTPUT_TABLE=TEMPORARY))
    assert rows(found, "area_m2") == pytest.approx({"All": 6e5, "West": 4e5, "Total": 1e6})
    assert "Compartments overlap" in found.warnings


def test_contacts_by_zone_come_from_the_polygons_or_from_the_table():
    given = tank(TWO_ZONES, ZONE_FIELD="zone", OUTPUT_TABLE=TEMPORARY)
    columns = {"zone": ["A", "A", "b", "B"], "owc": [1005.0, 1010.0, 1115.0, 1102.0]}
    expected = {("A", "West"): 2e6, ("A", "East"): 6e6, ("B", "West"): 6e6, ("B", "East"): 1.2e6}
    contacts = layer("None", [None] * 4, compartment=["West", "East", "west", None], **columns)
    for more in (
        {"COMPARTMENTS": blocks(BLOCKS * 2, ["West", "East"] * 2, **columns)},
        {"COMPARTMENTS": blocks(), "CONTACTS": contacts},
    ):
        found = rows(run("hip", **given, **more), "grv_m3", "zone", "compartment")
        assert {key: found[key] for key in expected} == pytest.approx(expected)
        assert found["Total", "West"] == pytest.approx(8e6) and found["Total", "Total"] == pytest.approx(15.2e6)


def test_a_zone_may_have_its_own_outline_of_a_compartment():
    own = blocks([WEST, square(east=100)], ["West"] * 2, zone=[None, "B"], owc=[1010.0, 1110.0])
    found = run("hip", **tank(TWO_ZONES, ZONE_FIELD="zone", COMPARTMENTS=own))
    assert found["GRV_M3"] == pytest.approx(4e6 + 1e6)


def test_contacts_are_drawn_for_each_compartment_about_its_own(tmp_path):
    own = blocks(owc=[1006.0, 1014.0], goc=[None, 1003.0], bo=[1.0, 1.5])
    given = tank(COMPARTMENTS=own, BO=None, BG=0.01, OWC_RANGE="1007,1013", GOC_RANGE="1002,1004", SEED=1)
    outputs = {"OUTPUT_TABLE": TEMPORARY, "OUTPUT_REALIZATIONS": TEMPORARY, "OUTPUT_HTML": tmp_path / "a.html"}
    found = run("hipuncertainty", **given, REALIZATIONS=200, **outputs, OUTPUT_SUMMARY=tmp_path / "summary.tif")
    each = table(found["OUTPUT_REALIZATIONS"])
    assert (each.owc_West.min(), each.owc_East.max()) == pytest.approx((1003, 1017), abs=0.05)
    assert abs(each.owc_West.corr(each.owc_East)) < 0.2 and "goc_West" not in each
    oil = 0.15 * (0.4e6 * (each.owc_West - 1000) + 0.6e6 * (each.owc_East - each.goc_East) / 1.5)
    np.testing.assert_allclose(each.oil_sm3, oil, rtol=1e-6)
    assert rows(found, "oil_p90")["West"] == pytest.approx(0.15 * 0.4e6 * 3.6, rel=0.01)


@pytest.mark.parametrize(
    ("columns", "more", "message"),
    [
        ({"owc": [1005.0, 1010.0], "name": ["A", "A"]}, {}, "'A' has two values of OWC"),
        ({"owc": ["1005", "deep"]}, {}, "not a number for East"),
        ({"owc": [1005.0, -1010.0]}, {}, "Compartment East: .* signs differ"),
        ({"owc": [1005.0, 1015.0]}, {"GOC": 1008, "BG": 0.01}, "Compartment West: The GOC"),
        ({"bo": [1.2, None]}, {"BO": None}, "Compartment East: BO is not set"),
        ({"goc": [1002.0, 1003.0], "bg": [0.01, None]}, {}, "BG is not set"),
        ({"shapes": [square(5000, 0, 6000), square(7000, 0, 8000)]}, {}, "No compartment lies in the field"),
    ],
)
def test_what_cannot_be_used_is_named(columns, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("hip", **tank(COMPARTMENTS=blocks(**columns), **more))


def test_drogon_by_region_in_qgis_and_in_python(field_data):
    folder = field_data / "drogon"
    files = {"TOP": "top_volantis.tif", "BASE": "base_volantis.tif", "COMPARTMENTS": "regions.geojson"}
    given = {name: folder / file for name, file in files.items()} | {"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.4}
    found = run("hipfromgrids", **given, OUTPUT_TABLE=TEMPORARY)
    expected = pd.read_csv(folder / "grv_reference.csv", index_col="name").grv_from_tifs.to_dict()
    assert rows(found, "grv_m3") == pytest.approx({**expected, "Total": sum(expected.values())}, rel=1e-4)
    outside = krigwell.hipfromgrids(**{name.lower(): value for name, value in given.items()})
    assert outside["grv_m3"] == pytest.approx(found["GRV_M3"])
