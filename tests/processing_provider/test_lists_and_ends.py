"""Lists with decimal commas, and the rows that end a file of points, through Processing."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.every_tool import Inputs
from support.qgis_tools import TEMPORARY, read_map, run, table

ROWS = [(460_000 + 10 * col, 5_900_000 + 10 * row, 1500 + col + 4 * row) for row in range(3) for col in range(4)]


def test_cutoffs_with_decimal_commas(tmp_path):
    given = Inputs().parameters("indicatorkriging", tmp_path) | {
        "FIELD": "top",
        "MODEL": "spherical(sill=1, range=400)",
    }
    for cutoffs in ("1012,5; 1026,4", [1012.5, 1026.4]):
        bands = read_map(run("indicatorkriging", **given, CUTOFFS=cutoffs, OUTPUT=TEMPORARY)["OUTPUT"]).bands
        assert [name.split()[-1].rstrip(")") for name in bands] == ["1012.5", "1026.4"]
    with pytest.raises(QgsProcessingException, match=r"CUTOFFS is .* ambiguous"):
        run("indicatorkriging", **given, CUTOFFS="1012,5", OUTPUT=TEMPORARY)


def test_a_range_with_decimal_commas(tmp_path):
    given = Inputs().parameters("hipuncertainty", tmp_path) | {"BO": None, "OWC_RANGE": "None,None"}
    found = [run("hipuncertainty", **given, BO_RANGE=ends)["OIL_P50"] for ends in ("1.2,1.4", "1,2; 1,4")]
    assert found[0] == found[1]
    with pytest.raises(QgsProcessingException, match="BO_RANGE is '1,2,1,4'"):
        run("hipuncertainty", **given, BO_RANGE="1,2,1,4")


@pytest.mark.parametrize(
    ("separator", "end"),
    [
        (" ", "999.000000 999.000000 999.000000"),
        ("\t", "-999\t-999\t-999"),
        (",", "9999,9999,9999"),
        (";", "999,0;999;999"),
    ],
)
@pytest.mark.parametrize("place", [5, 12])
def test_a_terminator_is_no_point(tmp_path, separator, end, place):
    lines = [separator.join(map(str, row)) for row in ROWS]
    (path := tmp_path / "points.poi").write_text("\n".join([*lines[:place], end, *lines[place:]]))
    found = run("importgslib", INPUT=path, OUTPUT=TEMPORARY)
    np.testing.assert_array_equal(table(found["OUTPUT"]).iloc[:, :3], ROWS)
    assert "marks an end" in found.log
    grid = read_map(run("importgrid", INPUT=path, OUTPUT=TEMPORARY)["OUTPUT"])
    np.testing.assert_array_equal(grid.values[0, ::-1].ravel(), 1500 + np.arange(12))


def test_a_terminator_may_be_shorter_than_the_rows(tmp_path):
    (path := tmp_path / "a.poi").write_text("".join(f"{x} {y} {z} W{z}\n" for x, y, z in ROWS) + "999 999 999\n")
    assert len(table(run("importgslib", INPUT=path, OUTPUT=TEMPORARY)["OUTPUT"])) == 12


def test_a_node_of_a_grid_may_look_like_a_terminator(tmp_path):
    np.savetxt(path := tmp_path / "a.xyz", [(x, y, x) for x in (997, 998, 999) for y in (997, 998, 999)])
    assert read_map(run("importgrid", INPUT=path, OUTPUT=TEMPORARY)["OUTPUT"]).at(999, 999) == 999


def test_irap_points_from_rms(field_data):
    assert len(table(run("importgslib", INPUT=field_data / "vendor/pointset2.poi", OUTPUT=TEMPORARY)["OUTPUT"])) == 30


@pytest.mark.parametrize(("value", "blank"), [(3, -99999), (-99999, 1e30)])
def test_the_blank_of_zmap_is_none_of_the_values(tmp_path, value, blank):
    np.savetxt(tmp_path / "a.txt", [[value, 4], [1, np.nan]])
    raster = run("importgrid", INPUT=tmp_path / "a.txt", NODATA=7, OUTPUT=TEMPORARY)["OUTPUT"]
    run("exportgrid", INPUT=raster, FORMAT=2, NODATA=7, OUTPUT=tmp_path / "a.zmap")
    lines = (tmp_path / "a.zmap").read_text().splitlines()
    assert float(lines[2].split(",")[1]) == blank
    assert [list(map(float, line.split())) for line in lines[-2:]] == [[1, value], [blank, 4]]
