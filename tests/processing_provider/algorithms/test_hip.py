"""`hip` on a flat tank, whose volumes are plain products."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, layer, polygons, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, square, tank

PER_METRE = 1e6 * 0.2 * 0.75  # reservoir m³ of hydrocarbons
TWO_ZONES = {"zone": ["Z10"] * 9 + ["Z2"] * 9, "top": [1100.0] * 9 + [1000.0] * 9, "base": [1110.0] * 9 + [1020.0] * 9}


@pytest.mark.parametrize(
    ("settings", "oil_leg", "gas_leg", "fluid"),
    [
        ({}, 20, 0, 3),
        ({"OWC": 1012}, 12, 0, 3),
        ({"GOC": 1005, "BG": 0.01}, 15, 5, 2),
        ({"GOC": 1005, "OWC": 1012, "BG": 0.01}, 7, 5, 2),
        ({"GOC": 1030, "BG": 0.01}, 0, 20, 1),
        ({"FLUID": 1, "OWC": 1012, "BG": 0.01, "BO": None}, 0, 12, 1),
        ({"GOC": 990}, 20, 0, 3),
        ({"OWC": 990}, 0, 0, 4),
    ],
)
def test_columns_are_cut_at_the_contacts(tmp_path, settings, oil_leg, gas_leg, fluid):
    maps = {f"OUTPUT_{name}": tmp_path / f"{name}.tif" for name in ("OIL", "GAS", "TOP", "PAY", "FLUIDS")}
    found = run("hip", **tank(NTG=0.5, **settings), **maps)
    oil, gas = 0.5 * PER_METRE * oil_leg / 1.5, 0.5 * PER_METRE * gas_leg / 0.01
    numbers = [found[name] for name in ("OIL_SM3", "OIL_STB", "GAS_SM3", "GAS_SCF", "GRV_M3")]
    assert numbers == pytest.approx([oil, oil * 6.28981077, gas, gas * 35.3146667, 1e6 * (oil_leg + gas_leg)])
    middle = [read_map(path).at(EAST + 500, NORTH + 500)[0] for path in maps.values()]
    assert middle == pytest.approx([oil / 1e6, gas / 1e6, 1000, 0.5 * (oil_leg + gas_leg), fluid])


def test_solution_gas_and_recoverable_volumes():
    found = run("hip", **tank(GOC=1005, BG=0.01, RS=100, RECOVERY_FACTOR=30), OUTPUT_TABLE=TEMPORARY)
    (row,) = table(found["OUTPUT_TABLE"]).itertuples()
    assert (row.area_m2, row.net_m3, row.pore_m3, row.hcpv_m3) == pytest.approx((1e6, 2e7, 4e6, 3e6))
    assert (row.free_gas_sm3, row.solution_gas_sm3, row.gas_sm3) == pytest.approx((7.5e7, 1.5e8, 2.25e8))
    assert (row.recoverable_oil_sm3, row.recoverable_gas_sm3) == pytest.approx((4.5e5, 6.75e7))


@pytest.mark.parametrize(
    ("columns", "settings", "logged"),
    [
        ({"phi": 20.0, "sw": 25.0}, {}, "percent"),
        ({"phi": "0,2", "top": " 1 000 "}, {}, ""),
        ({"sw": 0.75}, {"SATURATION_KIND": 1}, "hydrocarbons"),
        ({"h": 20.0}, {"BASE_FIELD": None, "THICKNESS_FIELD": "h"}, ""),
        ({}, {"POROSITY_FIELD": None, "POROSITY": 20}, "percent"),
        ({"phi": [0.2] * 8 + [None]}, {}, "1 well"),
        ({"phi": [0.2] * 8 + [-999.25]}, {}, "-999.25"),
        ({"top": [1000.0] * 8 + [9902.0]}, {}, "W9 (top 9902"),
        ({"top": [1000.0] * 18}, {}, "merged"),
    ],
)
def test_other_ways_to_say_the_same_field(columns, settings, logged):
    found = run("hip", **tank(columns, **settings))
    assert found["OIL_SM3"] == pytest.approx(20 * PER_METRE / 1.5)
    assert logged in found.log


def test_zones_and_leases_each_get_a_row_and_add_up(tmp_path):
    leases = polygons([square(-500, 0, 250), square(250, 0, 500), square(500, 0, 600)], name=["A", "B", "A"])
    given = tank(TWO_ZONES, ZONE_FIELD="zone", LEASES=leases, LEASE_FIELD="name")
    found = run("hip", **given, OUTPUT_TABLE=TEMPORARY, OUTPUT_LEASES=TEMPORARY, OUTPUT_TOP=tmp_path / "top.tif")
    rows = table(found["OUTPUT_TABLE"])
    shares = {"A": 0.35, "B": 0.25, "Outside leases": 0.4, "Total": 1}
    expected = {
        (z, lease): h * 1e6 * s for z, h in {"Z2": 20, "Z10": 10, "Total": 30}.items() for lease, s in shares.items()
    }
    assert list(zip(rows.zone, rows.lease)) == list(expected)
    np.testing.assert_allclose(rows.grv_m3, list(expected.values()))
    np.testing.assert_allclose(table(found["OUTPUT_LEASES"]).grv_m3, [7.5e6, 7.5e6, 3e6])
    assert read_map(found["OUTPUT_TOP"]).at(EAST + 500, NORTH + 500).tolist() == [1000, 1100]


def test_each_zone_may_have_its_own_contacts():
    contacts = layer("None", [None], zone=["z10"], OWC=[1104.0], goc=[1101.0])
    found = run("hip", **tank(TWO_ZONES, ZONE_FIELD="zone", CONTACTS=contacts, OWC=1015, BG=0.01))
    assert (found["OIL_SM3"], found["GAS_SM3"]) == pytest.approx(((15 + 3) * PER_METRE / 1.5, PER_METRE / 0.01))
    assert "no row for Z2" in found.warnings


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({}, {"BO": None}, "BO is not set"),
        ({}, {"BO": 0}, "BO is 0"),
        ({}, {"GOC": 1005}, "BG is not set"),
        ({}, {"FLUID": 1}, "BG is not set"),
        ({}, {"GOC": 1015, "OWC": 1010, "BG": 0.01}, "GOC .* is below the OWC"),
        ({}, {"OWC": -1010}, "signs differ"),
        ({}, {"DEPTH_DIRECTION": 1}, "Check DEPTH_DIRECTION"),
        ({}, {"BASE_FIELD": None}, "base or a thickness"),
        ({}, {"POROSITY_FIELD": None}, "needs a porosity"),
        ({}, {"POROSITY_FIELD": None, "POROSITY": 120}, "POROSITY is 120"),
        ({"phi": [0.2] * 5 + [21.0] * 4}, {}, "W[1-9]"),
        ({}, {"MODEL_TOP": "sphericle(sill=1, range=5)"}, "spherical"),
        ({}, {"CONTACTS": "TABLE"}, "ZONE_FIELD is not set"),
    ],
)
def test_what_cannot_be_used_is_named_and_leaves_no_file(tmp_path, columns, settings, message):
    if "CONTACTS" in settings:
        settings = {"CONTACTS": layer("None", [None], zone=["A"], owc=[1010.0])}
    with pytest.raises(QgsProcessingException, match=message):
        run("hip", **tank(columns, **settings), OUTPUT_OIL=tmp_path / "oil.tif", OUTPUT_TABLE=tmp_path / "table.csv")
    assert not list(tmp_path.iterdir())


def test_a_drift_must_cover_the_wells(tmp_path):
    drift = write_map(tmp_path / "drift.tif", np.arange(100).reshape(10, 10), EAST, NORTH + 700, 100)
    with pytest.raises(QgsProcessingException, match="DRIFT has no value at W7, W8, W9"):
        run("hip", **tank(DRIFT=drift))


@pytest.mark.parametrize(
    ("columns", "settings", "warning"),
    [
        ({}, {"OWC": 990}, "zero, because the water contact (990) is above the crest"),
        ({"sw": 1.0}, {}, "zero, because the pores hold only water"),
        ({"base": 1000.0}, {}, "zero, because the zone has no thickness"),
        ({}, {"BOUNDARY": None}, "cut off by the edge of the grid"),
        ({}, {"EXTENT": f"{EAST},{EAST + 500},{NORTH},{NORTH + 1000}"}, "cut off by the edge of the grid"),
        ({}, {"GOC": 1005, "BG": 200}, "not the expansion factor"),
    ],
)
def test_doubtful_volumes_say_why(columns, settings, warning):
    assert warning in run("hip", **tank(columns, **settings)).warnings


def test_the_share_far_from_wells_is_that_of_the_area():
    found = run("hip", **tank(BOUNDARY=polygons([square(0, 0, 3400, 1000)]), CELL_SIZE=20))
    assert "50 % of the hydrocarbons lie far from any well: over 800 m" in found.warnings


def test_overlapping_leases_are_named():
    leases = polygons([square(0, 0, 600), square(400, 0, 1000)], name=["A", "B"])
    assert "Leases overlap: A and B" in run("hip", **tank(LEASES=leases)).warnings


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path):
    leases = polygons([square(0, 0, 500), square(500, 0, 1000)], name=["<b>A</b> $x^$", "=1+1"])
    tops = {"top": [1000.0, 1001, 1003, 1002, 1004, 1005, 1003, 1006, 9902]}
    given = tank(tops, LEASES=leases, OWC=1012)
    found = run("hip", **given, OUTPUT_HTML=tmp_path / "report.html", OUTPUT_TABLE=tmp_path / "table.csv")
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;A&lt;/b&gt;" in page and "<b>A</b>" not in page
    assert page.count('src="') == page.count('src="data:image/png') >= 7
    assert "W9 (top 9902" in page and "variogram" in page and "Cross-sections" in page
    assert f"{found['OIL_SM3'] / 1e3:,.3f}" in page
    assert ",=1+1" not in (tmp_path / "table.csv").read_text()
