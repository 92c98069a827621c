import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from scipy import ndimage
from shapely.geometry import LineString

from support.qgis_tools import TEMPORARY, layer, points, polygons, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, square

Y, X = np.meshgrid(np.arange(995.0, 0, -10), np.arange(5.0, 2000, 10), indexing="ij")


def dome(x, y, crest):
    """A paraboloid, which closes 2000π·h m² and 1000π·h² m³ within h of its crest."""
    return crest + ((X - x) ** 2 + (Y - y) ** 2) / 2000


TWINS = np.minimum(dome(705, 505, 1000), dome(1305, 505, 1000.001))  # they meet at 1045, and leave the map at 1120
RAMP = 1000 + X / 50 + (Y - 505) ** 2 / 5000  # a nose that rises to the west edge


@pytest.fixture
def traps(tmp_path):
    def find(top, **more):
        given = {
            name: write_map(tmp_path / f"{name}.tif", value, EAST, NORTH + 1000, 10) if np.ndim(value) == 2 else value
            for name, value in {"TOP": top, **more}.items()
        }
        found = run("traps", **{"OUTPUT": TEMPORARY, "OUTPUT_SPILL_POINTS": TEMPORARY, **given})
        return found, table(found["OUTPUT"]), table(found["OUTPUT_SPILL_POINTS"])

    return find


def lines(*paths):
    return layer("LineString", [LineString(np.add(path, [EAST, NORTH])).wkt for path in paths])


def place(point):
    return point.asPoint().x() - EAST, point.asPoint().y() - NORTH


def test_twin_domes_nest_in_one_closure_that_the_edge_cuts(traps, tmp_path):
    wells = points([(EAST + 700, NORTH + 500), (EAST + 1000, NORTH + 700), (EAST, NORTH)], well=["A", "B", "C"])
    found, rows, spills = traps(TWINS, WELLS=wells, OUTPUT_TABLE=TEMPORARY, OUTPUT_HTML=tmp_path / "a.html")
    assert found["CLOSURE_COUNT"] == 3 and rows.spill.tolist() == pytest.approx(
        [1000 + 490**2 / 2000, 1045, 1045], abs=0.01
    )
    assert rows.parent.fillna(0).tolist() == [0, 1, 1] and rows.spills_into.fillna(0).tolist() == [0, 3, 2]
    assert rows.edge.tolist() == [1, 0, 0] and "cut by the edge of the data: 1." in found.warnings
    assert rows.grv_m3[1] == pytest.approx(1000 * np.pi * 45**2, rel=0.002)
    assert (rows.area_m2[1], rows.geometry[1].area()) == pytest.approx([2000 * np.pi * 45] * 2, rel=0.01)
    assert place(spills.geometry[1]) == (1005, 505) and rows.well_names[:2].tolist() == ["A, B", "A"]
    curve = table(found["OUTPUT_TABLE"]).query("closure == 2 and level > 1010")
    np.testing.assert_allclose(curve.grv_m3, 1000 * np.pi * (curve.level - 1000) ** 2, rtol=0.01)
    np.testing.assert_allclose(curve.area_m2, 2000 * np.pi * (curve.level - 1000), rtol=0.03)
    assert (tmp_path / "a.html").read_text().count("<img") == 2


def test_a_base_a_thickness_and_elevations_in_feet_agree(traps):
    expected = 1000 * np.pi * (45**2 - 25**2)
    feet = {"BASE": (TWINS + 20) / -0.3048, "DEPTH_DIRECTION": 1, "DEPTH_UNIT": 1}
    for top, more in ((TWINS, {"CONSTANT_THICKNESS": 20}), (TWINS, {"THICKNESS": 0 * X + 20}), (TWINS / -0.3048, feet)):
        assert traps(top, **more)[1].grv_m3[1] == pytest.approx(expected, rel=0.002)


def test_a_chain_of_closures_spills_up_dip_and_small_ones_can_be_left_out(traps):
    bumps = sum(
        height * np.exp(-((X - x) ** 2 + (Y - 505) ** 2) / 80**2) for x, height in ((500, 20), (1000, 9), (1500, 30))
    )
    rows = traps(RAMP - bumps)[1].sort_values("crest_x")
    assert rows.spills_into.fillna(0).tolist() == [0, *rows.closure[:2]] and not rows.edge.any()
    rows = traps(RAMP - bumps, MIN_RELIEF=10)[1].sort_values("crest_x")
    assert rows.spills_into.fillna(0).tolist() == [0, rows.closure.iloc[0]]


def test_a_sealing_fault_closes_a_nose_down_to_its_tip(traps):
    found, rows, _ = traps(RAMP)
    assert rows.empty and "no closure" in found.warnings
    _, rows, spills = traps(RAMP, FAULTS=lines([(600, 100), (600, 800)]))
    assert rows.crest.tolist() == pytest.approx([1012.1]) and rows.spill[0] == pytest.approx(1012.1 + 300**2 / 5000)
    assert place(spills.geometry[0]) == (605, 805) and rows.geometry[0].boundingBox().xMinimum() == EAST + 600
    gap = np.where((abs(X - 590) < 10) & (Y > 100) & (Y < 780), np.nan, RAMP)
    for top, faults in ((gap, lines([(600, 100), (600, 800)])), (RAMP, polygons([square(560, 100, 600, 800)]))):
        assert traps(top, FAULTS=faults)[1].grv_m3.tolist() == pytest.approx([rows.grv_m3[0]], rel=0.01)


def test_a_block_that_faults_seal_all_round_is_full(traps):
    faults = lines(
        [(500, 200), (500, 800)], [(503, 300), (1100, 300)], [(1000, 200), (1000, 697)], [(400, 700), (1100, 700)]
    )
    _, rows, spills = traps(RAMP, FAULTS=faults, CONSTANT_THICKNESS=10)
    block = rows[rows.limit == "sealed"]
    assert (*block.area_m2, *block.grv_m3) == pytest.approx((500 * 400, 500 * 400 * 10))
    assert block.closure.iloc[0] not in spills.closure.tolist()


def test_blanks_at_the_rim_are_an_edge_and_those_inside_do_not_leak(traps):
    found, rows, _ = traps(np.where((X > 905) | ((X == 725) & (Y == 505)), np.nan, TWINS))
    assert rows.spill.tolist() == [1020] and rows.limit[0] == "edge of data" and "no top or no base" in found.warnings


def test_domes_on_a_plain_spill_at_their_own_rims(traps):
    _, rows, spills = traps(np.minimum(TWINS, 1020))
    assert rows.spill.tolist() == [1020, 1020] and rows.parent.isna().all() and not rows.edge.any()
    assert rows.spills_into.isna().any()
    for crest, point in zip(rows.crest_x - EAST, spills.geometry):
        assert np.hypot(*np.subtract(place(point), (crest, 505))) == pytest.approx(200, abs=10)


def test_what_cannot_be_used_is_named(traps):
    for more, message in (
        ({"BASE": TWINS - 5}, "base is above the top"),
        ({"BASE": TWINS + 5, "CONSTANT_THICKNESS": 5}, "only one of"),
        ({"OWC": -1020}, "signs differ"),
        ({"MIN_RELIEF": 0, "TOP": 1000.0 + np.indices(X.shape).sum(axis=0) % 2}, "Use a MIN_RELIEF of 1.1 or more"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            traps(TWINS, **more)


def test_reek(field_data, tmp_path):
    top, base = (field_data / "reek" / name for name in ("top.tif", "base.tif"))
    found = run("traps", TOP=top, BASE=base, OWC=1640, OUTPUT=tmp_path / "traps.gpkg")
    rows = table(found["OUTPUT"])
    assert (rows.crest[0], rows.spill[0]) == pytest.approx((1549.1, 1686.3), abs=0.1) and pd.isna(rows.parent[0])
    depths = read_map(top).values[0]
    for above, leaks in ((depths < rows.spill[0], False), (depths <= rows.spill[0], True)):
        parts = ndimage.label(above)[0]
        assert (ndimage.binary_dilation(parts == parts.flat[np.nanargmin(depths)]) & np.isnan(depths)).any() == leaks
    assert "2 separate closures" in found.log and "with 153,9" in found.log and "with 57,19" in found.log
    assert all(shape.isGeosValid() for shape in rows.geometry)
