"""importgrid and exportgrid."""

import math
import struct

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from scipy.interpolate import RegularGridInterpolator

from support.qgis_tools import TEMPORARY, UTM, read_map, run, write_map

FORMATS = ["GSLIB", "Surfer", "ZMAP+", "Irap", "XYZ", "Irap binary"]
VALUES = np.random.default_rng(2).normal(-1500, 40, (7, 13)).astype(np.float32).astype(float)
VALUES[0, :2] = VALUES[4, 5] = np.nan
TRANSFORM = (500_012.5, 25, 0, 6_000_300, 0, -25)
# Three columns and two rows, 10 apart, with the south-west node at (100, 200). The northern row is 4 5 6.
SMALL = {
    "surfer": "DSAA\n3 2\n100 120\n200 210\n1 6\n1 2 3\n\n4 1.70141e+038 6\n",
    "irap": "-996 2 10 10\n100 120 200 210\n3 0 100 200\n0 0 0 0 0 0 0\n1 2 3 4 9999900.0 6\n",
    "irap from the north": "-996 2 10 -10\n100 120 210 200\n3 0 100 210\n0 0 0 0 0 0 0\n4 9999900 6 1 2 3\n",
    "zmap": "! Note\n@top, GRID, 4\n10, -99.0, , 1, 1\n2, 3, 100, 120, 200, 210\n0, 0, 0\n@\n"
    "4.0 1.0\n-99.0 2.0\n6.0 3.0\n",
    "zmap without spaces": "@top, GRID, 4\n3, 9.9, , 1, 1\n2, 3, 100, 120, 200, 210\n0, 0, 0\n@\n"
    "4.01.0\n9.92.0\n6.03.0\n",
    "gslib": "SGSIM\n1 3 2 1 100 200 0 10 10 1\nvalue\n1\n2\n3\n4\n-999\n6\n",
    "xyz": "120 210 6\n100 200 1\n110 200 2\n120 200 3\n100 210 4\n",
    "csv": "Depth;Northing;Easting\n6,0;210;120\n1,0;200;100\n2,0;200;110\n3,0;200;120\n4,0;210;100\n;210;110\n",
    "esri": "ncols 3\nnrows 2\nxllcenter 100\nyllcenter 200\ncellsize 10\nNODATA_value -1\n4 -1 6\n1 2 3\n",
}


def imported(path, **more):
    return read_map(run("importgrid", INPUT=path, OUTPUT=TEMPORARY, **more)["OUTPUT"])


def from_text(folder, text, **more):
    (folder / "grid.txt").write_text(text)
    return imported(folder / "grid.txt", **more)


def exported(folder, form, source=None, **more):
    source = source or write_map(folder / "source.tif", VALUES, TRANSFORM[0], TRANSFORM[3], 25)
    return run("exportgrid", INPUT=source, FORMAT=FORMATS.index(form), OUTPUT=folder / "grid é.dat", **more)["OUTPUT"]


@pytest.fixture
def zmap_of_nodes():
    gdal.SetConfigOption("ZMAP_PIXEL_IS_POINT", "TRUE")
    yield
    gdal.SetConfigOption("ZMAP_PIXEL_IS_POINT", None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize("name", SMALL)
def test_nodes_become_the_centres_of_cells(tmp_path, name, encoding):
    encoding = "utf-8" if name == "esri" else encoding  # with a mark it is refused, as below
    (tmp_path / "grid").write_bytes(SMALL[name].replace("\n", "\r\n").encode(encoding))
    made = imported(tmp_path / "grid", CRS=UTM)
    assert made.transform == (95, 10, 0, 215, 0, -10) and made.epsg == "32633"
    np.testing.assert_array_equal(made.values, [[[4, np.nan, 6], [1, 2, 3]]])


@pytest.mark.parametrize("form", FORMATS)
def test_a_round_trip_changes_nothing(tmp_path, form):
    made = imported(exported(tmp_path, form))
    assert made.transform == pytest.approx(TRANSFORM, abs=1e-6)
    np.testing.assert_array_equal(made.values[0], VALUES)


@pytest.mark.parametrize("form", ["Surfer", "ZMAP+", "XYZ"])
def test_gdal_reads_what_is_exported(tmp_path, zmap_of_nodes, form):
    values = np.nan_to_num(VALUES, nan=-1) if form == "XYZ" else VALUES  # GDAL's XYZ has no blank
    made = read_map(exported(tmp_path, form, write_map(tmp_path / "a.tif", values, TRANSFORM[0], TRANSFORM[3], 25)))
    assert made.transform == TRANSFORM
    np.testing.assert_array_equal(made.values[0].astype(np.float32), values)


@pytest.mark.parametrize("driver", ["GSAG", "GSBG", "GS7BG", "ZMap", "XYZ", "AAIGrid"])
def test_what_gdal_writes_is_imported(tmp_path, zmap_of_nodes, driver):
    only_squares = driver == "GS7BG" and gdal.__version__.startswith("3.12")  # it fails to write any other
    values = VALUES[:, : len(VALUES)] if only_squares else VALUES
    source = write_map(tmp_path / "source.tif", values, 1000, 2000, 25)  # GDAL rounds a long ZMAP+ header
    gdal.Translate(str(tmp_path / "grid"), source, format=driver, outputType=gdal.GDT_Float32)
    made = imported(tmp_path / "grid")
    assert made.transform == pytest.approx((1000, 25, 0, 2000, 0, -25), abs=1e-6)
    np.testing.assert_array_equal(made.values[0], values)


def plane(x, y):
    return 0.1 * (x - 1000) + 0.03 * (y - 2000)


@pytest.fixture
def rotated(tmp_path):
    """A plane on 12 × 9 nodes, 10 and 20 apart, turned 30° anticlockwise about (1000, 2000)."""
    along, up = np.meshgrid(10.0 * np.arange(12), 20.0 * np.arange(9))
    xy = (1000 + 2000j) + (along + 1j * up) * np.exp(1j * math.radians(30))
    header = struct.pack(
        ">3i6f3i3f2i28xi", 32, -996, 9, 1000, 1110, 2000, 2160, 10, 20, 32, 16, 12, 30, 1000, 2000, 16, 28, 28
    )
    values, mark = plane(xy.real, xy.imag).astype(">f4").tobytes(), struct.pack(">i", 4 * 12 * 9)
    (tmp_path / "top.gri").write_bytes(header + mark + values + mark)
    return run("importgrid", INPUT=tmp_path / "top.gri", OUTPUT=tmp_path / "rotated.tif")["OUTPUT"]


@pytest.mark.parametrize("form", [None, "Irap", "XYZ", "Irap binary"])
def test_a_rotation_is_kept(tmp_path, rotated, form):
    made = imported(exported(tmp_path, form, rotated)) if form else read_map(rotated)
    assert made.values.shape == (1, 9, 12)
    np.testing.assert_allclose(made.values[0], plane(*made.centres()), atol=1e-5)


@pytest.mark.parametrize("form", [None, "GSLIB", "Surfer", "ZMAP+"])
def test_a_rotated_grid_is_resampled_in_place(tmp_path, rotated, form):
    made = imported(exported(tmp_path, form, rotated)) if form else imported(tmp_path / "top.gri", CELL_SIZE=10)
    errors = np.abs(made.values[0] - plane(*made.centres()))
    assert made.transform[1:3] == (10, 0) and np.isfinite(errors).sum() == pytest.approx(12 * 9 * 2, rel=0.03)
    assert np.nanmedian(errors) < 1e-5 and np.nanmax(errors) < 0.8  # the outer half cell is held level


@pytest.mark.parametrize(
    "text", ["1 2 3 4\n5 6 7 8\n", "1,2,3,4\n5,6,7,8\n", "4 2 1\n1\nfacies\n1\n2\n3\n4\n5\n6\n7\n8\n"]
)
def test_the_first_row_is_the_south(tmp_path, text):
    assert from_text(tmp_path, text).values.tolist() == [[[5, 6, 7, 8], [1, 2, 3, 4]]]
    made = from_text(tmp_path, text, FIRST_ROW=1, CELL_SIZE=5, X_MIN=100, Y_MIN=200)
    assert made.values.tolist() == [[[1, 2, 3, 4], [5, 6, 7, 8]]] and made.transform == (100, 5, 0, 210, 0, -5)


def test_variables_realizations_and_levels_become_bands_with_the_top_first(tmp_path):
    made = from_text(tmp_path, "Run (2x1x2)\n2\na\nb\n" + "".join(f"{n} {10 * n}\n" for n in range(1, 9)))
    assert made.values[:, 0, 0].tolist() == [3, 1, 7, 5, 30, 10, 70, 50]
    assert made.bands[2] == "a, realization 2, level 1 from the top"


def test_bands_are_exported_together_or_by_choice(tmp_path):
    source = write_map(tmp_path / "two.tif", [VALUES, -VALUES], 0, 0, 1)
    np.testing.assert_array_equal(imported(exported(tmp_path, "GSLIB", source)).values, [VALUES, -VALUES])
    np.testing.assert_array_equal(imported(exported(tmp_path, "Irap", source, BAND=2)).values, [-VALUES])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL["surfer"][:-4], "5 values for 6 nodes"),
        (SMALL["surfer"].replace(" 3\n", " x\n"), "'x' where a number"),
        (SMALL["irap"] + "7\n", "7 values for 6 nodes"),
        (SMALL["esri"][:-6], "cut short|Cannot read"),
        ("\ufeff" + SMALL["esri"], "plain ASCII"),
        ("north: 20\nsouth: 0\neast: 40\nwest: 0\n1 2 3 4\n5 6 7 8\n", "no format that is known"),
        ("Title\n1\nv\n1\n2\n", "Set COLUMNS and ROWS"),
        ("0 0 1\n10 1 2\n3 17 3\n8 8 4\n21 5 5\n", "regular grid"),
        (SMALL["xyz"] + "100 200 9\n", "several rows at .100, 200."),
        ("1 2 3 4\n5 6 7 8\n9 10 11\n1 2 3 4\n", "Line 3"),
        ("DSAA\n20000 20000\n0 1\n0 1\n0 1\n0\n", "400,000,000 cells"),
    ],
)
def test_a_damaged_grid_gets_a_message(tmp_path, text, message):
    with pytest.raises(QgsProcessingException, match=message):
        from_text(tmp_path, text)


def test_public_grids_agree_with_gdal_and_with_each_other(field_data):
    path = field_data / "grids/surfer-6-ascii.grd"
    ours, theirs = imported(path), read_map(path)
    assert ours.transform == theirs.transform
    np.testing.assert_allclose(ours.values, theirs.values, rtol=1e-7)

    zmap = imported(field_data / "grids/topreek_nonrota.zmap")
    x, y = zmap.centres()
    assert zmap.values.shape == (1, 209, 205)
    assert (x[0, 0], x[0, -1], y[-1, 0], y[0, 0]) == (457_599.125, 467_799.125, 5_927_939, 5_938_339)
    top, base = (imported(field_data / f"grids/{name}volantis.gri") for name in ("01_top", "04_base"))
    assert top.values.shape == (1, 275, 175) and (base.values >= top.values).all()
    assert [axis[-1, 0] for axis in top.centres()] == pytest.approx([461_500, 5_926_500], abs=1e-6)
    # The rotated top is a later map of the same field, so a wrong turn or flip of either file would show.
    reek = RegularGridInterpolator((y[::-1, 0], x[0]), zmap.values[0, ::-1], bounds_error=False)(top.centres()[::-1])
    assert np.corrcoef(reek[np.isfinite(reek)], top.values[0][np.isfinite(reek)])[0, 1] > 0.95


def test_public_matrices_and_images(field_data):
    folder = field_data / "training_images"
    for name in ("sungaibiner.txt", "hasilcuplik.txt"):
        np.testing.assert_array_equal(imported(folder / name).values[0, ::-1], np.loadtxt(folder / name))
    for name, side in (("ti_strebelle.sgems", 250), ("ti_stonewall.sgems", 200)):
        expected = np.loadtxt(folder / name, skiprows=3).reshape(side, side)
        np.testing.assert_array_equal(imported(folder / name).values[0, ::-1], expected)
    walker = imported(field_data / "classic/walker_exhaustive.csv")
    assert walker.values.shape == (2, 300, 260) and walker.transform == (0.5, 1, 0, 300.5, 0, -1)
    assert walker.bands == ["U", "V"] and walker.at(8, 1) == pytest.approx([1.686, 85.4])
