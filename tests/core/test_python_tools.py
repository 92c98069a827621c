"""Every tool as a function, on Python's own objects."""

import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import MultiPoint, Point, box

import krigwell
from krigwell.core import limits
from krigwell.core.execution import Job
from krigwell.core.inputs.lists import read_list
from krigwell.core.reports.figures import new_figure
from krigwell.core.standalone.options import plain
from krigwell.core.tools import IDS, tool
from support.every_front_end import by_python
from support.small_field import EAST, NORTH, UTM, good_wells

LINE = pd.DataFrame({"Easting": [0, 100], "Northing": [0, 0], "top": [10, 20]}, index=["A", "B"])
SLAB = {"constant_thickness": 10, "porosity": 0.2, "saturation": 0.5, "bo": 1.25}
CELLS = (EAST, 10, 0, NORTH, 0, -10)


@pytest.mark.parametrize("name", IDS)
def test_every_tool_runs_in_memory_and_shows_itself(name, tmp_path):
    declared = tool(name).parameters
    result = by_python(name, tmp_path, **({"output_html": True} if "OUTPUT_HTML" in declared else {}))
    kinds = {"raster_output": krigwell.Raster, "layer_output": pd.DataFrame, "file_output": bytes}
    made = [key for key in declared if key in result and declared[key].is_output]
    assert made and all(isinstance(result[key], kinds[declared[key].kind]) for key in made)
    assert {key for key, item in declared.items() if item.is_output and item.is_required} <= set(made)
    assert set(tool(name).results) <= set(result) and made[0] in repr(result) and made[0] in result._repr_html_()


@pytest.mark.parametrize("name", IDS)
def test_a_function_has_the_tools_signature_and_help(name):
    function, declared = getattr(krigwell, name), tool(name).parameters
    arguments = inspect.signature(function).parameters
    assert function.__name__ == name and name in dir(krigwell) and "crs" in arguments
    assert next(iter(arguments)) == {"hipfromgrids": "top", "traps": "top", "section": "surfaces"}.get(name, "input")
    for key, item in declared.items():
        assert f"\n{key.lower()} : " in function.__doc__
        assert item.kind != "choice" or arguments[key.lower()].default == item.words[0]


def test_listing_the_tools_needs_no_library():
    check = (
        "import sys; from krigwell.core.cli.arguments import parse; from krigwell.core.tools import by_section; "
        "by_section(); parse(['hip', 'a', '--top-field=t']); print(*{'scipy', 'pandas', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""


@pytest.mark.parametrize(
    "targets",
    [
        pd.DataFrame({"x": [50, 25], "y": 0}),
        [Point(50, 0), Point(25, 0)],
        MultiPoint([(50, 0), (25, 0)]),
        pd.DataFrame({"WKT": ["POINT (50 0)", "POINT (25 0)"]}),
    ],
    ids=["columns", "points", "multipoint", "text"],
)
def test_points_come_in_any_form(targets):
    found = krigwell.pointkriging(LINE, field="top", targets=targets, model="linear(slope=0.02)")["OUTPUT"]
    assert found["estimate"].tolist() == pytest.approx([15, 12.5]) and found["error"].iloc[0] == pytest.approx(1)
    assert [shape.centroid.x for shape in found["geometry"]] == [50, 25]


def test_rows_keep_their_index_and_the_input_is_untouched():
    wells = good_wells().set_index(pd.Index([f"W{number}" for number in range(36)])).assign(estimate="mine")
    wells.loc["W3", "top"] = np.nan
    before, found = wells.copy(), krigwell.crossvalidate(wells, field="top", method="IDW", crs=UTM)["OUTPUT"]
    pd.testing.assert_frame_equal(wells, before)
    assert found.index.equals(wells.index) and set(found["estimate_1"]) == {"mine"}
    np.testing.assert_allclose(found["estimate"] - found["residual"], wells["top"])


def test_a_geodataframe_brings_its_crs():
    geopandas, wells = pytest.importorskip("geopandas"), good_wells()
    placed = geopandas.GeoDataFrame(wells[["top"]], geometry=geopandas.points_from_xy(wells.x, wells.y), crs=UTM)
    area = geopandas.GeoSeries([box(EAST, NORTH, EAST + 900, NORTH + 900)], crs=UTM)
    moved = krigwell.idw(placed.to_crs(4326).rename_geometry("at"), field="top", boundary=area, cell_size=100)["OUTPUT"]
    expected = krigwell.idw(wells, field="top", crs=32633, boundary=area[0], cell_size=100)["OUTPUT"]
    np.testing.assert_allclose(moved, expected, rtol=1e-6)
    assert moved.crs.to_epsg() == 32633 and krigwell.describe(placed, field="top")["OUTPUT"].crs == placed.crs


class Affine:
    def to_gdal(self):
        return CELLS


@pytest.mark.parametrize("place", [(CELLS,), (Affine(),), (CELLS, 32633)])
@pytest.mark.parametrize("blank", [np.nan, np.ma.masked, -9999])
def test_an_array_with_a_transform_is_a_raster(place, blank):
    top = np.ma.array(1000 + np.arange(20.0).reshape(4, 5))
    top[0, 0] = blank
    result = krigwell.hipfromgrids((top, *place), **SLAB, crs=UTM)
    assert result["OIL_SM3"] == pytest.approx(19 * 100 * 10 * 0.2 * 0.5 / 1.25)
    assert result["OUTPUT_TOP"].transform == CELLS and result["OUTPUT_TOP"].crs.to_epsg() == 32633
    np.testing.assert_array_equal(result["OUTPUT_TOP"].values.ravel(), [np.nan, *range(1001, 1020)])


def test_outputs_feed_other_tools_in_3d():
    picks = good_wells().assign(depth=np.linspace(1000, 1200, 36))
    sets = krigwell.fracturesets(picks, sets=2, crs=UTM)["OUTPUT"]
    made = krigwell.fractureorientations(
        sets, z_field="depth", z_direction="depth", cell_size=200, z_step=100, method="kent", length=300, seed=1
    )
    found = krigwell.fractureconnectivity(made["OUTPUT"], template=made["OUTPUT_PROBABILITY"])
    assert all(-1200 <= point.z <= -1000 for point in made["OUTPUT"]["geometry"])
    assert "discs" in "".join(found.log) and found["OUTPUT"].crs.to_epsg() == 32633
    assert found["OUTPUT_FRACTURES"]["meets"].sum() == 2 * found["INTERSECTIONS"] > 0


def test_an_output_is_kept_written_or_skipped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEMORY_CELLS", 10)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = krigwell.hipfromgrids(
        (np.full((4, 5), 1000), CELLS), **SLAB, output_table=tmp_path / "t.csv", output_oil=False
    )
    assert "OUTPUT_OIL" not in result and pd.read_csv(result["OUTPUT_TABLE"])["grv_m3"].tolist() == [20_000]
    assert "too large" in result.warnings[-1] and krigwell.Raster.read(result["OUTPUT_TOP"]).values.shape == (4, 5)


def test_a_rotated_raster_is_drawn_where_it_lies():
    axes = krigwell.Raster(np.eye(2), (100, 3, 4, 200, 4, -3), bands=["$a"]).plot(ax=new_figure().add_subplot())
    to_map = axes.images[0].get_transform() - axes.transData
    np.testing.assert_allclose(to_map.transform([(0, 0), (2, 0), (0, 2)]), [(100, 200), (106, 208), (108, 194)])
    assert axes.get_xlim() == (100, 114) and axes.get_title() == r"\$a"


def test_users_text_stays_text_in_a_notebook():
    wells = good_wells().assign(well="<script>", top=[1e6, *good_wells()["top"][1:]])
    page = krigwell.describe(wells, field="top", output_html=True)._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"transform": "sqrt"}, "none, log, normal-score"),
        ({"transform": True}, "Choose one of"),
        ({"max_neighbors": 2.5}, "whole number"),
        ({"max_neighbors": -1}, "0 or more"),
        ({"z_from_geometry": "no"}, "True or False"),
        ({"cellsize": 5}, "Did you mean cell_size"),
        ({"extent": (1, 2, 3)}, "needs 4 numbers"),
        ({"input": np.zeros((3, 3))}, "is no layer"),
        ({"input": LINE[["top"]]}, "Set X_FIELD"),
        ({"boundary": LINE}, "holds no polygons"),
        ({"template": np.eye(3)}, "is no raster"),
        ({"template": (np.eye(3), (10, 0, EAST, 0, -10, NORTH))}, "GDAL's order"),
        ({"output": 5}, "path of a file"),
        ({"crs": "nowhere"}, "no known CRS"),
    ],
)
def test_a_wrong_argument_is_named(wrong, message):
    with pytest.raises(krigwell.KrigwellError, match=message):
        krigwell.ordinarykriging(**{"input": LINE, "field": "top", **wrong})


def test_every_option_has_a_word_of_its_own():
    for item in (item for name in IDS for item in tool(name).parameters.values() if item.kind == "choice"):
        for spellings in (item.words, item.options, [word.upper().replace("-", "_") for word in item.words]):
            assert [plain(item, word) for word in spellings] == list(range(len(item.options)))


@given(st.lists(st.floats(-1e9, 1e9) | st.integers(-2000, 2000), max_size=6))
def test_a_list_of_numbers_is_never_misread(numbers):
    assert list(read_list(plain(tool("indicatorkriging").parameters["CUTOFFS"], numbers), "CUTOFFS", Job())) == numbers


def estimate(wells=LINE, targets=None, **more):
    targets = Point(25, 0) if targets is None else targets
    return krigwell.pointkriging(wells, field="top", targets=targets, model="linear(slope=1)", **more)["OUTPUT"]


@pytest.mark.parametrize(
    "wells",
    [
        LINE.set_index(["Easting", "Northing"]),
        LINE.set_axis(pd.MultiIndex.from_product([["x", "y", "top"], ["m"]]), axis=1),
        LINE.assign(name=[["a", "b"], {"c": 1}]),
        LINE[["top"]].assign(geometry=[Point(0, 0).wkb, Point(100, 0).wkb]),
        LINE.convert_dtypes().astype({"top": "category"}),
    ],
    ids=["index", "two headers", "lists", "wkb", "nullable"],
)
def test_a_dataframe_may_be_laid_out_in_any_way(wells):
    assert estimate(wells)["estimate"].tolist() == pytest.approx([12.5])


def test_a_named_index_stays_one_in_memory_and_is_a_column_in_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    targets = pd.Series([Point(25, 0), Point(50, 0)], pd.Index(["P", "Q"], name="site"))
    assert estimate(targets=targets).groupby("site")["estimate"].sum().to_dict() == pytest.approx({"P": 12.5, "Q": 15})
    estimate(targets=targets, output="~/sites.csv")
    assert pd.read_csv(tmp_path / "sites.csv")["site"].tolist() == ["P", "Q"]
    for several in (targets.to_numpy(), MultiPoint(list(targets)).geoms):
        assert estimate(targets=several)["estimate"].tolist() == pytest.approx([12.5, 15])


def test_columns_that_are_asked_for_come_before_the_geometry():
    heads = LINE.assign(geometry=[Point(0, 0).wkt, Point(50, 0).wkt])
    assert estimate(heads)["estimate"].tolist() == pytest.approx([15])
    assert estimate(heads, x_field="easting", y_field="northing")["estimate"].tolist() == pytest.approx([12.5])


@pytest.mark.parametrize("targets", [Point(15.05, 60), pd.DataFrame({"lon": [15.05], "lat": 60})])
def test_bare_shapes_beside_wells_in_degrees_are_in_degrees(targets):
    wells = pd.DataFrame({"lon": [15, 15.1], "lat": 60, "top": [10, 20]})
    wells.attrs["crs"] = 4326
    assert estimate(wells, targets)["estimate"].tolist() == pytest.approx([15], abs=1e-3)
    mean = krigwell.polygonkriging(wells, field="top", polygons=box(15, 59.99, 15.1, 60.01), model="linear(slope=1)")
    assert mean["OUTPUT"]["estimate"].tolist() == pytest.approx([15], abs=0.05)


def test_a_raster_is_never_saved_under_another_formats_name(tmp_path):
    with pytest.raises(krigwell.KrigwellError, match="exportgrid"):
        krigwell.Raster(np.eye(2), CELLS).save(tmp_path / "top.asc")


@pytest.mark.parametrize(("form", "warns"), [(None, True), ("zmap", False)])
def test_a_grid_that_is_named_for_another_format_gets_a_warning(tmp_path, form, warns):
    result = krigwell.exportgrid((np.eye(3) + 1, CELLS), format=form, output=tmp_path / "top.zmap")
    assert any("set FORMAT" in text for text in result.warnings) == warns
