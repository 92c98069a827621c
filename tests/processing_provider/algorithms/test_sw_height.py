"""SW_HEIGHT in the volume tools. With `CURVE`, a column from the free-water level up to h holds (√h − 1)² of oil."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, layer, polygons, run, table, write_map
from support.reservoirs import EAST, NORTH, square, tank

CURVE = "brooks_corey(entry=1, lambda=0.5)"


def oil(low, high, area=1e6):
    """In the tank, between two heights."""
    return area * 0.2 / 1.5 * ((max(high, 1) ** 0.5 - 1) ** 2 - (max(low, 1) ** 0.5 - 1) ** 2)


def by_height(columns=None, **changes):
    return tank(columns, **{"SATURATION_FIELD": None, "SW_HEIGHT": CURVE, **changes})


@pytest.mark.parametrize(
    ("levels", "heights"),
    [
        ({"OWC": 1016}, (0, 16)),
        ({"FWL": 1016, "SATURATION_KIND": 1}, (0, 16)),
        ({"OWC": 1012, "FWL": 1016}, (4, 16)),
        ({"FWL": 1036}, (16, 36)),
    ],
)
def test_the_tank(levels, heights):
    found = run("hip", **by_height(**levels))
    assert found["OIL_SM3"] == pytest.approx(oil(*heights), rel=1e-9)
    assert found["GRV_M3"] == pytest.approx(1e6 * (heights[1] - heights[0]))
    assert f"{CURVE}, of the height in m above" in found.log


def test_a_wedge_from_grids_with_a_gas_cap(tmp_path):
    top = write_map(tmp_path / "top.tif", 1000 + np.tile(np.arange(2.5, 1000, 5), (200, 1)) / 40, EAST, NORTH + 1000, 5)
    given = {"TOP": top, "CONSTANT_THICKNESS": 30, "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1, "BG": 1}
    found = run("hipfromgrids", **given, SW_HEIGHT=CURVE, FWL=1025, GOC=1009, OUTPUT_HTML=tmp_path / "report.html")

    def under(h):  # ∫(√h − 1)² dh
        return h * h / 2 - 4 / 3 * h**1.5 + h

    gas = under(25) - under(16) - 9 * 9
    assert found["GAS_SM3"] == pytest.approx(0.2 * 40_000 * gas, rel=1e-4)
    assert found["OIL_SM3"] == pytest.approx(0.2 * 40_000 * (under(25) - under(1) - gas), rel=1e-4)
    assert "no other saturation is used" in found.log and "Free-water level" in (tmp_path / "report.html").read_text()


def test_compartments_have_their_own_levels():
    shapes = [square(0, 0, 300), square(300, 0, 600), square(600, 0, 900)]
    blocks = polygons(shapes, compartment=list("ABC"), owc=[1009.0, 1012.0, None], fwl=[None, 1016.0, 1004.0])
    found = table(run("hip", **by_height(COMPARTMENTS=blocks), OUTPUT_TABLE=TEMPORARY)["OUTPUT_TABLE"])
    np.testing.assert_allclose(found.oil_sm3[:4], [oil(0, 9, 3e5), oil(4, 16, 3e5), oil(0, 4, 3e5), 0], rtol=1e-9)
    assert run("hip", **tank(COMPARTMENTS=blocks, OWC=1020))["GRV_M3"] == pytest.approx(3e5 * 41 + 1e5 * 20)


def test_zones_have_their_own_levels_and_functions():
    zones = {"zone": ["A"] * 9 + ["B"] * 9, "top": [1000.0] * 9 + [1020.0] * 9, "base": [1020.0] * 9 + [1040.0] * 9}
    own = {"zone": ["A", "B"], "fwl": [1016.0, 1036.0], "sw_height": ["", "brooks_corey(entry=4, lambda=0.5)"]}
    given = {"ZONE_FIELD": "zone", "CONTACTS": layer("None", [None, None], **own, owc=[1016.0, None])}
    found = table(run("hip", **by_height(zones, **given), OUTPUT_TABLE=TEMPORARY)["OUTPUT_TABLE"])
    np.testing.assert_allclose(found.oil_sm3[:2], [oil(0, 16), 4 * oil(0, 4)], rtol=1e-9)
    assert "'sw_height' of CONTACTS is not used" in run("hip", **tank(zones, **given)).warnings


@pytest.mark.parametrize("in_blocks", [False, True])
def test_the_level_moves_with_a_drawn_contact(in_blocks):
    blocks = polygons([square()], compartment=["A"], fwl=[1016.0]) if in_blocks else None
    given = by_height(OWC=1012, FWL=1013 if in_blocks else 1016, OWC_RANGE="1008,1018", COMPARTMENTS=blocks)
    found = table(run("hipuncertainty", **given, REALIZATIONS=20, OUTPUT_REALIZATIONS=TEMPORARY)["OUTPUT_REALIZATIONS"])
    contacts = found["owc_A" if in_blocks else "owc"]
    np.testing.assert_allclose(found.oil_sm3, [oil(4, level - 996) for level in contacts], rtol=1e-9)


def test_levels_that_are_missing_or_odd():
    for changes, said in (({}, "needs a free-water level"), ({"OWC": 1010, "FWL": -1012}, "signs differ")):
        with pytest.raises(QgsProcessingException, match=said):
            run("hip", **by_height(**changes))
    assert "is above the water contact" in run("hip", **by_height(OWC=1016, FWL=1009)).log
    assert "far even for tight rock" in run("hip", **by_height(OWC=1016, FWL=1116)).log
    unused = run("hip", **tank(FWL=1009))
    assert "FWL is not used" in unused.log and unused["OIL_SM3"] == pytest.approx(2e6)
