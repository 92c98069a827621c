"""The closures in the volume tools' log, and CLOSURES."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, points, polygons, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, square

Y, X = np.meshgrid(np.arange(995.0, 0, -10), np.arange(5.0, 2000, 10), indexing="ij")
ROCK = {"POROSITY": 0.2, "SATURATION": 0.25, "BO": 1.5}


def twins(x, y):
    """Paraboloids with crests at 1000 and 1010, each of which has 1000π·h² m³ within h of its crest."""
    return np.minimum(1000 + ((x - 505) ** 2 + (y - 505) ** 2) / 2000, 1010 + ((x - 1505) ** 2 + (y - 505) ** 2) / 2000)


def at(*places, **columns):
    return points(np.add(places, [EAST, NORTH]), **columns)


@pytest.fixture
def grids(tmp_path):
    def given(top=None, **more):
        path = write_map(tmp_path / "top.tif", twins(X, Y) if top is None else top, EAST, NORTH + 1000, 10)
        return {"TOP": path, "CONSTANT_THICKNESS": 200, "OWC": 1040, **ROCK, **more}

    return given


def test_the_log_lists_closures_and_only_tested_ones_can_count(grids, tmp_path):
    given = grids(WELLS=at((1500, 500), (500, 900), well=["East", "Dry"]))
    found = run("hipfromgrids", **given)
    assert found["GRV_M3"] == pytest.approx(1000 * np.pi * (40**2 + 30**2), rel=0.002)
    assert "2 separate closures" in found.log and "m³ of rock. It is tested by East." in found.log
    assert "includes 64 % of the hydrocarbons, in 1 untested closure" in found.warnings and "spill" not in found.log
    found = run("hipfromgrids", **given, CLOSURES=1, OUTPUT_OIL=tmp_path / "oil.tif", OUTPUT_HTML=tmp_path / "a.html")
    assert found["GRV_M3"] == pytest.approx(1000 * np.pi * 30**2, rel=0.002) and "leaves out 64 %" in found.log
    assert not read_map(tmp_path / "oil.tif").values[0][X < 1000].any()
    with pytest.raises(QgsProcessingException, match="no WELLS are given"):
        run("hipfromgrids", **grids(CLOSURES=1))


def test_a_well_beyond_the_boundary_tests_a_closure_but_not_across_a_compartment(grids):
    given = grids(WELLS=at((498, 500)), CLOSURES=1, BOUNDARY=polygons([square(505, 0, 2000)]))
    found = run("hipfromgrids", **given)
    assert found["GRV_M3"] == pytest.approx(500 * np.pi * 40**2, rel=0.002) and "spill" not in found.log
    blocks = polygons([square(0, 0, 499), square(499, 0, 2000)], name=["West", "East"])
    found = run("hipfromgrids", **given | {"BOUNDARY": None}, COMPARTMENTS=blocks, OUTPUT_TABLE=TEMPORARY)
    sliver = 6 * 4 / 3 * 40 * (2000 * 40) ** 0.5  # a parabolic section, 6 m thick
    assert table(found["OUTPUT_TABLE"]).grv_m3[:2].tolist() == pytest.approx(
        [500 * np.pi * 40**2 - sliver, 0], rel=0.002
    )


def test_a_contact_below_the_spill_point_is_warned_of_unless_a_compartment_seals(grids):
    top = np.minimum(1000 + ((X - 1005) ** 2 + (Y - 505) ** 2) / 2000, 980 + X / 10.846)  # a saddle at 705
    assert "spill" not in run("hipfromgrids", **grids(top)).log
    found = run("hipfromgrids", **grids(top, OWC=1050))
    assert "lies 5 m below the spill point of closure 1, which is at 1045 (x 500705," in found.warnings
    assert "spill" not in run("hipfromgrids", **grids(top, OWC=1050, COMPARTMENTS=polygons([square(800, 0, 2000)]))).log


def test_wells_test_the_closures_of_the_kriged_top_and_of_each_realization(grids):
    xy = np.array([(x, y) for x in range(105, 2000, 200) for y in range(105, 1000, 200)])
    top = twins(*xy.T)
    wells = at(*xy, top=top, h=0 * top + 200, sw=np.where(xy[:, 0] < 1000, 0.25, 1.0))
    given = {"INPUT": wells, "TOP_FIELD": "top", "THICKNESS_FIELD": "h", "OWC": 1040, **ROCK, "CELL_SIZE": 40}
    given |= {"MODEL_TOP": "nugget(0.1) + matern(sill=3000, range=900, nu=2.5)", "OUTPUT_TABLE": TEMPORARY}
    given |= {"LEASES": polygons([square(), square(1000, 0, 2000, 990)])}
    assert "untested" not in run("hip", **given).log
    given |= {"SATURATION_FIELD": "sw", "SATURATION": None, "MODEL_SATURATION": "spherical(sill=0.1, range=300)"}
    for tool, more in (("hip", {}), ("hipuncertainty", {"REALIZATIONS": 20, "SEED": 1, "OWC_RANGE": "1038,1042"})):
        every, tested = (table(run(tool, **given, **more, CLOSURES=choice)["OUTPUT_TABLE"]).grv_m3 for choice in (0, 1))
        assert every[1] > 2e6 and tested[1] == 0 and tested[0] == pytest.approx(every[0], rel=0.01)


def test_reek(field_data):
    given = {"TOP": field_data / "reek" / "top.tif", "BASE": field_data / "reek" / "base.tif", **ROCK}
    found = run("hipfromgrids", **given, OWC=1640)
    assert (
        "2 separate closures, and 1 speck" in found.log
        and "153,9" in found.log
        and "57,199," in found.log
        and "spill" not in found.log
    )
    found = run("hipfromgrids", **given, OWC=1700, BOUNDARY=field_data / "reek" / "licence.geojson")
    assert "below the spill point of closure 1, which is at 1686.2" in found.warnings
