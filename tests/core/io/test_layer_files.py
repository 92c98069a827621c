"""Layers in files without QGIS, on whichever of GDAL's bindings and pyogrio is installed."""

import importlib.util
import json
import re
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import Point, box

import krigwell
from krigwell.core.cli import main
from support.small_field import EAST, NORTH, UTM, good_wells

FORMATS = ["csv", "geojson", "gpkg", "shp", "xlsx"]
WELLS = good_wells().assign(well=["Nørd", "=1+1", *(f"W{number}" for number in range(34))], fid=7)
MODEL = "spherical(sill=100, range=900)"


def save(path, wells=WELLS):
    return krigwell.describe(wells, field="top", crs=UTM, output=path)["OUTPUT"]


@pytest.mark.parametrize("extension", FORMATS)
def test_points_come_back_as_they_were_written(tmp_path, extension):
    path = save(tmp_path / f"wells.{extension}", WELLS.rename(columns={"x": "a", "y": "b"}).assign(WKT=wkt()))
    found = krigwell.describe(path, field="top")
    rows = found["OUTPUT"]
    np.testing.assert_allclose([(shape.x, shape.y) for shape in rows["geometry"]], WELLS[["x", "y"]], rtol=1e-14)
    np.testing.assert_allclose(rows["top"], WELLS["top"], rtol=1e-14)
    assert rows["well"].tolist()[:2] == ["Nørd", "'=1+1" if extension == "csv" else "=1+1"]
    assert set(rows["fid_1" if extension == "gpkg" else "fid"]) == {7}
    assert any("No CRS" in text for text in found.warnings) == (extension in ("csv", "xlsx"))


def wkt():
    return [f"POINT ({x!r} {y!r})" for x, y in WELLS[["x", "y"]].to_numpy().tolist()]


@pytest.mark.parametrize("extension", FORMATS[:4])
def test_polygons_come_back_with_their_holes(tmp_path, extension):
    ring = box(EAST, NORTH, EAST + 1000, NORTH + 1000).difference(box(EAST + 100, NORTH + 100, EAST + 300, NORTH + 300))
    path = tmp_path / f"field.{extension}"
    krigwell.polygonkriging(WELLS, field="top", polygons=ring, model=MODEL, crs=UTM, output=path)
    slab = {"top_field": "top", "base_field": "base", "porosity": 0.2, "saturation": 0.3, "bo": 1, "cell_size": 100}
    assert krigwell.hip(wells=WELLS, leases=path, crs=UTM, **slab)["TABLE"]["area_m2"].iloc[-1] == pytest.approx(
        960_000
    )


def test_a_geopackage_keeps_its_wells_and_offers_each_layer(tmp_path, capsys):
    path = save(tmp_path / "field.gpkg")
    krigwell.variogram(path, field="top", output=path)
    area = box(EAST, NORTH, EAST + 500, NORTH + 500)
    krigwell.polygonkriging(path, field="top", polygons=area, model=MODEL, output=f"{path}|layername=outline")
    with closing(sqlite3.connect(path)) as file:
        assert {row[0] for row in file.execute("select table_name from gpkg_contents")} == {
            "field",
            "field_2",
            "outline",
        }
    assert krigwell.idw(path, field="top", boundary=path, cell_size=100)["OUTPUT"].values.shape == (5, 5)
    assert main(["describe", f"{path}|layername=FIELD", "--field", "top", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["MEAN"] == pytest.approx(WELLS["top"].mean())
    with pytest.raises(krigwell.KrigwellError, match="no layer 'wells'.*outline"):
        krigwell.describe(f"{path}|layername=wells", field="top")


def test_a_sheet_may_have_a_title_and_units(tmp_path):
    rows = [["Wells of 2019"], ["Well", "X", "Y", "Top"], ["", "m", "m", "m"], ["A", 0, 0, 10.5], ["B", 100, 0, 20.5]]
    cells = (
        "".join(
            f'<c r="{"ABCD"[col]}{line}"'
            + (f' t="inlineStr"><is><t>{cell}</t></is></c>' if isinstance(cell, str) else f"><v>{cell}</v></c>")
            for col, cell in enumerate(row)
        )
        for line, row in enumerate(rows, 1)
    )
    sheet = "".join(f'<row r="{line}">{row}</row>' for line, row in enumerate(cells, 1))
    with (
        zipfile.ZipFile(save(tmp_path / "any.xlsx")) as model,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book,
    ):
        for name in model.namelist():
            own = f"<worksheet><sheetData>{sheet}</sheetData></worksheet>"
            book.writestr(name, own if name.endswith("sheet1.xml") else model.read(name))
    found = krigwell.pointkriging(tmp_path / "a.xlsx", field="Top", targets=Point(50, 0), model="linear(slope=1)")
    assert found["OUTPUT"]["estimate"].tolist() == pytest.approx([15.5])


def test_a_shapefile_never_rounds_a_column_away(tmp_path):
    with pytest.raises(krigwell.KrigwellError, match="shapefile's digits"):
        save(tmp_path / "wells.shp", WELLS.assign(permeability=1e-16))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", FORMATS[2:])
def test_without_a_library_the_message_says_which_to_install(tmp_path, extension, monkeypatch):
    path, find = save(tmp_path / f"wells.{extension}"), importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name in ("osgeo", "pyogrio") else find(name))
    for work in (lambda: krigwell.describe(path, field="top"), lambda: save(path)):
        with pytest.raises(krigwell.KrigwellError, match="pip install pyogrio"):
            work()


@pytest.mark.parametrize("extension", FORMATS[1:])
def test_a_damaged_or_absent_file_is_a_plain_error(tmp_path, extension):
    (path := tmp_path / f"wells.{extension}").write_bytes(b"\x00 not what it says")
    for given in (path, tmp_path / f"absent.{extension}"):
        with pytest.raises(krigwell.KrigwellError, match=given.name):
            krigwell.describe(given, field="top")


def test_an_empty_result_is_still_written(tmp_path):
    oil = np.ones((5, 5)), (EAST, 10, 0, NORTH, 0, -10), UTM
    for extension in FORMATS:
        krigwell.infill(oil, setback=1000, output=tmp_path / f"none.{extension}")
    assert list(pd.read_csv(tmp_path / "none.csv"))[:2] == ["WKT", "rank"] and (tmp_path / "none.shp").exists()


def test_the_layer_that_is_read_is_the_one_that_is_protected(tmp_path):
    path, area = tmp_path / "field.gpkg", box(EAST, NORTH, EAST + 500, NORTH + 500)
    krigwell.polygonkriging(WELLS, field="top", polygons=area, model=MODEL, crs=UTM, output=f"{path}|layername=area")
    save(f"{path}|layername=wells")
    save(f"{path}|layername=few", WELLS[:9])
    with pytest.raises(krigwell.KrigwellError, match="reads as INPUT"):
        krigwell.variogram(path, field="top", output=f"{path}|layername=wells")
    assert [len(krigwell.describe(f"{path}|layerid={n}", field="top")["OUTPUT"]) for n in (1, 2)] == [36, 9]


@pytest.mark.skipif(not importlib.util.find_spec("osgeo"), reason="only GDAL's own bindings replace a layer")
def test_a_layer_with_another_gdals_triggers_is_replaced(tmp_path):
    path = tmp_path / "field.gpkg"
    save(f"{path}|layername=a")
    with closing(sqlite3.connect(path)) as file:
        file.execute("drop trigger if exists rtree_a_geom_update1")
    assert save(f"{path}|layername=a", WELLS[:9]) == f"{path}|layername=a"


def test_a_workbook_of_several_sheets_is_not_replaced(tmp_path):
    def twice(tag):
        return tag[0] + tag[0].replace(b"one", b"two").replace(b"rId", b"other").replace(b"sheet1", b"sheet2")

    with (
        zipfile.ZipFile(save(tmp_path / "one.xlsx")) as model,
        zipfile.ZipFile(tmp_path / "two.xlsx", "w", zipfile.ZIP_DEFLATED) as book,
    ):
        for name in model.namelist():
            data = re.sub(rb"<(sheet|Relationship [^>]*sheet1)\b[^>]*>", twice, model.read(name))
            for copy in {name, name.replace("sheet1", "sheet2")}:
                book.writestr(copy, data)
    with pytest.raises(krigwell.KrigwellError, match="all that it holds"):
        save(tmp_path / "two.xlsx")


@pytest.mark.parametrize(("name", "page", "given"), [("Север", "cp1251", "cp1251"), ("Nørd€", "cp1252", None)])
def test_a_zipped_or_unlabelled_shapefile_is_read(tmp_path, name, page, given):
    path = save(tmp_path / "wells.shp", WELLS.assign(well="QQQQQ"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in tmp_path.glob("wells.*"):
            archive.write(file, file.name)
    assert len(krigwell.describe(tmp_path / "all.zip", field="top")["OUTPUT"]) == 36
    (tmp_path / "wells.cpg").unlink()
    (tmp_path / "wells.dbf").write_bytes((tmp_path / "wells.dbf").read_bytes().replace(b"QQQQQ", name.encode(page)))
    assert set(krigwell.describe(path, field="top", encoding=given)["OUTPUT"]["well"]) == {name}


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_whole_numbers_with_blanks_stay_whole(tmp_path, extension):
    path = save(tmp_path / f"wells.{extension}", WELLS.assign(api=pd.array([None, *[49025100010000] * 35], "Int64")))
    krigwell.describe(path, field="top", output=tmp_path / "again.csv")
    assert pd.read_csv(tmp_path / "again.csv", dtype=str)["api"].fillna("").tolist()[:2] == ["", "49025100010000"]


def test_dashes_for_units_are_no_ruler(tmp_path):
    (path := tmp_path / "wells.txt").write_text("well\tx\ty\ttop\n\t-\t-\t-\nA\t0\t0\t10\nB\t100\t0\t20\n")
    assert krigwell.describe(path, field="top")["MEAN"] == 15


def test_columns_of_any_type_are_written_as_they_are(tmp_path):
    odd = {"none": np.full(36, 2**63 + 5, "uint64"), "half": np.full(36, 1.5, "float16"), "cored": True}
    rows = krigwell.describe(save(tmp_path / "wells.gpkg", WELLS.assign(**odd)), field="top")["OUTPUT"]
    assert rows[list(odd)].iloc[0].tolist() == [str(2**63 + 5), 1.5, 1]
