"""However a raster marks its blanks, every tool gives what it gives for declared nodata."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer, QgsRasterRange

import krigwell
from support.every_tool import IDS, Inputs, algorithm, destinations, good_surface, good_wells
from support.qgis_tools import UTM, polygons, read_map, run, start_qgis, table, write_map
from support.reservoirs import EAST, NORTH, square

Y, X = np.mgrid[975:0:-50, 25:1000:50]
TOP, CORNERS = good_surface(), np.hypot(X - 500, Y - 500) > 620
DIAMOND = np.abs(X - 500) + np.abs(Y - 500) > 500
ROCK = {"CONSTANT_THICKNESS": 20, "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2}


@pytest.fixture
def marked(tmp_path):
    def make(mark, values=TOP, blank=CORNERS):
        path = tmp_path / f"{mark} {len(list(tmp_path.iterdir()))}.tif"
        values = np.where(blank, 7 if isinstance(mark, str) else mark, values)
        write_map(path, [values, 255 * ~blank] if mark == "alpha" else values, EAST, NORTH + 1000, 50)
        file = gdal.Open(str(path), gdal.GA_Update)
        if mark == "alpha":
            file.GetRasterBand(2).SetColorInterpretation(gdal.GCI_AlphaBand)
        elif mark == "mask":
            file.CreateMaskBand(gdal.GMF_PER_DATASET)
            file.GetRasterBand(1).GetMaskBand().WriteArray(255 * ~blank)
        return str(path)

    return make


def test_every_tool_that_reads_a_rasters_values_has_nodata():
    for tool in map(algorithm, IDS):
        if any(item.type() == "raster" and item.name() != "TEMPLATE" for item in tool.parameterDefinitions()):
            assert tool.parameterDefinition("NODATA"), tool.name()


@pytest.mark.parametrize("mark", ["alpha", "mask", 0, -32768, -9999, 65535, 3.4e38, -3.4e38])
def test_blank_cells_are_no_rock(marked, mark):
    found = run("hipfromgrids", TOP=marked(mark, blank=DIAMOND), OWC=1015, **ROCK)
    oil = np.clip(1015 - TOP[~DIAMOND], 0, 20).sum() * 50**2 * 0.2 * 0.7 / 1.2
    assert found["OIL_SM3"] == pytest.approx(oil) and "bands" not in found.warnings


@pytest.mark.parametrize(
    ("tool", "name", "values", "settings"),
    [
        ("universalkriging", "DRIFT", TOP + np.sin(X), {"MODEL": "spherical(sill=9, range=400)"}),
        ("hip", "DRIFT", TOP + np.sin(X), {}),
        ("hipfromgrids", "SATURATION_GRID", 0.2 + X / 2000, {"SATURATION": None, "OWC": 1100}),
        ("directsampling", "TRAINING_IMAGE", TOP, {"VARIABLE": 1, "FIELD": "top", "REALIZATIONS": 1}),
        ("fractureorientations", "LENGTH_GRID", TOP / 10, {"METHOD": 1, "REALIZATIONS": 1}),
        ("infill", "INPUT", TOP, {"SETBACK": 200, "BOUNDARY": None}),
        ("importgrid", "INPUT", TOP, {"CELL_SIZE": None}),
        ("exportgrid", "INPUT", TOP, {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_raster_input_knows_its_blanks(marked, tmp_path, tool, name, values, settings):
    given = Inputs().parameters(tool, tmp_path) | settings
    output = {"OUTPUT": destinations(tool, tmp_path).get("OUTPUT")} if "hip" not in tool else {}

    def result(mark, **more):
        found = run(tool, **given | output | {name: marked(mark, values)}, **more)
        if not output:
            return found["OIL_SM3"]
        if tool == "exportgrid":
            return output["OUTPUT"].read_text()
        return (
            read_map(found["OUTPUT"]).values if found["OUTPUT"].endswith("tif") else table(found["OUTPUT"]).iloc[:, :-1]
        )

    expected = result(np.nan)
    for mark in ["alpha", -32768] + [0] * (tool not in ("infill", "fractureorientations")):
        np.testing.assert_array_equal(result(mark), expected)
    np.testing.assert_array_equal(result(4321, NODATA=4321), expected)


def test_zeros_of_thickness_are_data(marked, tmp_path):
    given = ROCK | {"CONSTANT_THICKNESS": None, "THICKNESS": marked(0, 20 + X / 1000, DIAMOND)}
    found = run("hipfromgrids", TOP=marked(0, blank=X < 0), **given, OWC=1015, OUTPUT_PAY=tmp_path / "pay.tif")
    assert "missing" not in found.warnings and (read_map(found["OUTPUT_PAY"]).values[0][DIAMOND] == 0).all()


def test_the_nodata_and_the_open_options_of_a_layer_count(marked):
    start_qgis()
    layer = QgsRasterLayer(marked(5), "top")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(4, 6)])
    expected = run("hipfromgrids", TOP=marked(np.nan), OWC=1015, **ROCK)["OIL_SM3"]
    assert run("hipfromgrids", TOP=layer, OWC=1015, **ROCK)["OIL_SM3"] == expected
    layer = QgsRasterLayer(marked(np.nan) + "|option:NUM_THREADS=1", "top")
    assert run("hipfromgrids", TOP=layer, OWC=1015, **ROCK)["OIL_SM3"] == expected


@pytest.mark.parametrize("boundary", [None, square()])
@pytest.mark.parametrize(("owc", "is_cut"), [(1005, False), (1025, True), (None, True)])
def test_an_accumulation_that_ends_in_blanks_gets_a_warning(marked, boundary, owc, is_cut):
    top = marked(np.nan, blank=np.abs(X - 500) + np.abs(Y - 500) > 450)
    found = run("hipfromgrids", TOP=top, OWC=owc, BOUNDARY=boundary and polygons([boundary]), **ROCK)
    assert ("reach the edge of the data, where the cells have no top." in found.warnings) == is_cut


def test_so_does_one_on_a_rotated_grid(marked):
    file = gdal.Open(path := marked(np.nan, blank=X < 0), gdal.GA_Update)
    file.SetGeoTransform((EAST, 40, 30, NORTH, 30, -40))
    del file
    assert "cut off" in run("hipfromgrids", TOP=path, OWC=1030, **ROCK).warnings
    assert "cut off" not in run("hipfromgrids", TOP=path, OWC=1015, **ROCK).warnings


def test_a_property_may_end_where_the_water_starts(marked):
    given = ROCK | {"TOP": marked(0, blank=X < 0), "POROSITY": None, "POROSITY_GRID": marked(np.nan, 0.2, TOP >= 1015)}
    assert "cut off" not in run("hipfromgrids", OWC=1015, **given).warnings
    assert "have no porosity" in run("hipfromgrids", OWC=1016, **given).warnings


def test_a_search_that_leaves_cells_empty_cuts_the_accumulation_too(tmp_path):
    given = Inputs().parameters("hip", tmp_path)
    assert "Raise RADIUS" in run("hip", **given, RADIUS=80).warnings
    assert "edge of the data" not in run("hip", **given, RADIUS=900).warnings


def test_the_command_reads_blanks_and_lists_as_the_tools_do(marked, tmp_path):
    good_wells().to_csv(wells := tmp_path / "wells.csv", index=False)
    given = {"crs": UTM, "top_field": "top", "base_field": "base", "porosity": 0.2, "saturation": 0.3, "bo": 1.2}
    given |= {
        "owc": 1100,
        "cell_size": 50,
        "extent": f"{EAST:.0f},0; {EAST + 999:.0f},5; {NORTH:.0f}; {NORTH + 1000:.0f}",
    }
    found = [
        krigwell.hip(wells, drift=marked(mark, TOP + np.sin(X)), nodata=nodata, **given)
        for mark, nodata in ((np.nan, None), ("alpha", None), (0, None), (4321, 4321))
    ]
    assert len({result["OIL_SM3"] for result in found}) == 1
    assert all("use a DRIFT that covers it" in " ".join(result.warnings) for result in found)
