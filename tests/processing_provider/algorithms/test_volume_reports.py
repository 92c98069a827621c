"""What the wells support, and what the reports of volumes tell an auditor."""

import html
import re
from datetime import date

import numpy as np
import pytest
from shapely.geometry import MultiPoint

from krigwell.core.reports import html as pages
from krigwell.core.tools import tool
from support.qgis_tools import TEMPORARY, points, polygons, run, table, write_map
from support.reservoirs import EAST, HORST, NORTH, square, tank

WIDE = square(east=2000)
WELLS = MultiPoint([(EAST + x, NORTH + y) for y in (100, 500, 900) for x in (100, 500, 900)])
NEAR_M2 = WELLS.buffer(200, 64).union(WELLS.convex_hull).intersection(WIDE).area  # they are 400 m apart


class Page:
    """A report's text, tables and figures."""

    def __init__(self, results, path, figures):
        self.results, self.source, self.figures = results, path.read_text(encoding="utf-8"), figures
        self.text = html.unescape(self.source)

    def rows(self, heading):
        """Those of the first table that has this column."""
        found = next(part for part in self.source.split("<table>") if f">{html.escape(heading)}</th>" in part)
        rows = re.findall(r"<tr.*?</tr>", found.split("</table>")[0])
        head, *body = ([*map(html.unescape, re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row))] for row in rows)
        return [dict(zip(head, row)) for row in body]

    def axes(self, start):
        every = (axes for figure in self.figures for axes in figure.axes)
        return next(axes for axes in every if (axes.get_title() or axes.get_xlabel()).startswith(start))


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Keeps the figures in place of their pixels, which take most of a report's time and tell a test nothing."""

    def make(algorithm, **given):
        figures, path = [], tmp_path / "report.html"
        monkeypatch.setattr(pages, "png", lambda figure: figures.append(figure) or b"")
        return Page(run(algorithm, **given, OUTPUT_HTML=path, OUTPUT_TABLE=TEMPORARY), path, figures)

    return make


def texts(axes):
    return [item.get_text() for item in axes.texts]


def keys(axes):
    return [item.get_text() for item in axes.get_legend().get_texts()]


def test_volumes_are_split_as_buffers_and_a_hull_split_them():
    leases = polygons([square(100, 100, 900, 900), square(1200, 0, 2000)], name=["Among", "Beyond"])
    given = tank(BOUNDARY=polygons([WIDE]), LEASES=leases, LEASE_FIELD="name", CELL_SIZE=10, GOC=1005, BG=0.01, RS=50)
    found = run("hip", **given, OUTPUT_TABLE=TEMPORARY, OUTPUT_LEASES=TEMPORARY)
    rows = table(found["OUTPUT_TABLE"]).set_index("lease")
    for name, unit, per_m2 in (("grv", "m3", 20), ("hcpv", "m3", 3), ("oil", "sm3", 1.5), ("gas", "sm3", 75 + 75)):
        near, far = rows[f"{name}_near_{unit}"], rows[f"{name}_extrapolated_{unit}"]
        assert near["Total"] == pytest.approx(NEAR_M2 * per_m2, rel=0.003)
        assert far["Among"] == near["Beyond"] == 0
        np.testing.assert_allclose(near + far, rows.area_m2 * per_m2)
    assert table(found["OUTPUT_LEASES"]).oil_near_sm3.tolist() == pytest.approx([640_000 * 1.5, 0])
    assert f"{100 * NEAR_M2 / WIDE.area:.0f} % of the hydrocarbons are near wells" in found.log
    assert "Near is within 200 m of a well, or within 600 m of one and inside the wells' convex hull" in found.log


def test_wells_far_apart_on_a_line_support_only_half_a_mile_around_each():
    wells = points([(EAST + x, NORTH + 1000) for x in (1000, 5000, 9000)], top=[1000.0] * 3, base=[1020.0] * 3)
    given = tank(INPUT=wells, POROSITY_FIELD=None, SATURATION_FIELD=None, POROSITY=0.2, SATURATION=0.25, CELL_SIZE=40)
    found = run("hip", **given | {"BOUNDARY": polygons([square(0, 0, 10_000, 2000)])}, OUTPUT_TABLE=TEMPORARY)
    assert table(found["OUTPUT_TABLE"]).grv_near_m3[0] == pytest.approx(3 * np.pi * 800**2 * 20, rel=0.01)


def test_rock_has_percentiles_and_the_realizations_are_split(report):
    given = tank(BOUNDARY=polygons([WIDE]), CELL_SIZE=25, OWC_RANGE=[1005, 1015], REALIZATIONS=200, SEED=1)
    page = report("hipuncertainty", **given)
    total = table(page.results["OUTPUT_TABLE"]).iloc[-1]
    rock = [total.grv_p90, total.grv_p50, total.grv_p10]
    assert rock == pytest.approx(np.array([6, 10, 14]) * WIDE.area, rel=0.1)  # of a uniform contact
    assert [total.productive_p90, total.productive_p10, total.productive_m2] == pytest.approx([WIDE.area] * 3)
    assert total.oil_near_sm3 / total.oil_mean == pytest.approx(NEAR_M2 / WIDE.area, rel=0.01)
    assert float(page.rows("Rock P90 (million m³)")[0]["Rock P90 (million m³)"]) == pytest.approx(rock[0] / 1e6, 1e-4)
    assert f"realizations' mean, {100 * NEAR_M2 / WIDE.area:.0f} % is near wells" in page.results.log
    assert "<title>In place with uncertainty</title>" in page.source


@pytest.mark.parametrize("down", [1, -1])
def test_a_cone_beside_a_ramp_has_its_area_and_its_spill_point(report, tmp_path, down):
    x, y = np.meshgrid(np.arange(-100, 101) * 10.0, np.arange(100, -101, -1) * 10.0)
    depth = np.minimum(1000 + 0.1 * np.hypot(x, y), 1060 - 0.01 * (x - 600) + 0.2 * abs(y))  # they meet at x = 600
    top = write_map(tmp_path / "top.tif", down * depth, EAST - 1005, NORTH + 1005, 10)
    given = {"TOP": top, "CONSTANT_THICKNESS": 20, "POROSITY": 0.2, "SATURATION": 0.25, "BO": 1.5, "BG": 0.01}
    given |= {"GOC": down * 1010, "OWC": down * 1040, "DEPTH_DIRECTION": int(down < 0)}
    page = report("hipfromgrids", **given, WELLS=points([(EAST + 100, NORTH)], well=["A-1"]))
    rows = table(page.results["OUTPUT_TABLE"])
    assert rows.productive_m2[0] == pytest.approx(np.pi * 400**2, rel=0.005) and "grv_near_m3" not in rows
    (spill,) = page.rows("Spill x")
    assert [float(spill[name]) for name in ("Spill x", "Spill y", "Spill level (m)")] == [
        EAST + 600,
        NORTH,
        down * 1060,
    ]
    assert spill["The water contact is"] == "20.0 m above the spill point"
    for line, crest in zip(page.axes("Area (km²)").lines, (1000, 1020)):
        areas, levels = line.get_xydata()[down * line.get_ydata() < 1055].T
        np.testing.assert_allclose(areas, np.pi * (np.maximum(down * levels - crest, 0) / 100) ** 2, atol=0.005)
    structure = page.axes("Top ")
    assert {"A-1", "500 m"} <= set(texts(structure)) and "A-1\n0 m" in texts(page.axes("West to east"))
    assert {"Water contact at the top", "Water contact at the base", "Gas–oil contact at the top"} < set(
        keys(structure)
    )
    assert "<title>In place from grids</title>" in page.source


def test_field_units_empty_leases_and_every_input(report):
    shapes = [square(1000 + 100 * at, 0, 1100 + 100 * at) for at in range(3)]
    leases = polygons([shapes[0], square(), *shapes[1:]], name=["<b>", "Full", "C", "D"])
    before = date.today()
    given = tank(LEASES=leases, LEASE_FIELD="name", GOC=1005, BG=0.01, REPORT_UNITS=1)
    page = report("hip", **given)
    full, empty, total = page.rows("Oil (MMSTB)")
    assert [row["Lease"] for row in (full, empty, total)] == ["Full", "3 empty leases", "Total"]
    published = {  # 1 m³ is 6.289811 barrels, 35.31467 ft³ and 0.000810713 acre-ft, and 1 km² is 247.105 acres
        "Productive area (acres)": "247.11",
        "Gross rock (thousand acre-ft)": "16.214",
        "Oil (MMSTB)": "9.435",
        "Gas (Bcf)": "2.649",
    }
    assert {name: total[name] for name in published} == published and {empty[name] for name in published} == {"0"}
    assert "in any zone: &lt;b&gt;, C, D." in page.source and len(table(page.results["OUTPUT_TABLE"])) == 5
    assert page.results["OIL_SM3"] == pytest.approx(1.5e6) and "500 ft" in texts(page.axes("Top "))
    assert any(f"krigwell:hip on {day}" in page.text for day in (before, date.today()))
    inputs = {row["Parameter"]: row["Value"] for row in page.rows("Parameter")}
    unset = re.search(r"Not set: (.*?)\.", page.text)[1].split(", ")
    assert inputs["GOC"] == "1005" and given.keys() <= inputs.keys()
    assert {*inputs, *unset} == {name for name, item in tool("hip").parameters.items() if not item.is_output}


def test_a_pure_nugget_misses_each_pick_by_its_distance_from_the_mean(report):
    tops = [1000.0 + step for step in (-4, 3, -2, 1, 0, -1, 2, -3, 4)]
    page = report("hip", **tank({"top": tops, "base": [top + 20 for top in tops]}, MODEL_TOP="nugget(5)"))
    rows = page.rows("Top mis-tie (m)")
    assert {row["Well"]: float(row["Top mis-tie (m)"]) for row in rows} == {
        f"W{at + 1}": 1000 - top for at, top in enumerate(tops)
    }
    assert {row["Thickness mis-tie (m)"] for row in rows} == {"0.00"} and "root mean square of 2.58 m" in page.text
    assert {f"W{at + 1}" for at in range(9)} < set(texts(page.axes("Top ")))


def test_a_cell_on_a_fault_is_not_the_crest_of_the_low_side(report):
    fields = {"TOP_FIELD": "top", "BASE_FIELD": "base", "POROSITY": 0.2, "SATURATION": 0.25, "BG": 0.005}
    layers = {"FAULTS": HORST / "faults.geojson", "COMPARTMENTS": HORST / "compartments.geojson"}
    page = report("hip", INPUT=HORST / "wells.geojson", **fields, **layers, CELL_SIZE=60)
    crests = {row["Compartment"]: float(row["Crest (m)"]) for row in page.rows("Crest (m)")}
    assert crests == pytest.approx({"West": 2036.5, "Horst": 1978.5, "East": 2044.8}, abs=8)  # by its formula
    assert all(f"has its crest at {crest:g}" in page.results.log for crest in crests.values())


def test_the_siting_the_expected_volume_and_the_warning_come_before_the_maps(report):
    tops = [1008.0, 1004.0, 1009.0, 1005.0, 1000.0, 1003.0, 1010.0, 1006.0, 1007.0]
    given = tank({"top": tops, "base": [top + 20 for top in tops]}, OWC=1030, SITING=2)
    page = report("hip", **given | {"BOUNDARY": polygons([square(-300, -300, 1300, 1300)])})
    summary = page.text.split("Structure and contacts")[0]
    assert "The top allows for wells that sought high ground" in summary and "too high" in summary
    assert float(page.rows("Expected")[0]["Expected"]) == pytest.approx(page.results["OIL_EXPECTED_SM3"] / 1e6, 1e-3)


@pytest.mark.parametrize("changes", [{"OWC": 990}, {"CELL_SIZE": 1000}], ids=["all water", "one cell"])
def test_a_report_is_made_of_next_to_nothing(tmp_path, changes):
    run("hip", **tank(**changes), OUTPUT_HTML=tmp_path / "report.html")
    assert not re.search(r"[ >]nan[ <]", (tmp_path / "report.html").read_text(encoding="utf-8"))
