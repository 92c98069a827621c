"""Writing layers and tables."""

import os
import zipfile

import numpy as np
import pandas as pd
import psutil
import pytest
from osgeo import ogr
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException
from shapely.geometry import Polygon

from krigwell.core.errors import Cancelled
from krigwell.core.execution import Job
from krigwell.core.io.features import Features
from krigwell.processing_provider import sinks
from support.disks import contents, files_limited_to
from support.qgis_tools import UTM, Feedback, layer, points, polygons, run, start_qgis, table
from support.slab import OIL_SM3, OUTLINE, PARAMETERS, WELLS

DRIVERS = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "geojson": "GeoJSON", "csv": "CSV", "xlsx": "XLSX", "ods": "ODS"}


def hip(name="North", **outputs):
    wells = points(WELLS[["x", "y"]], **WELLS.drop(columns=["x", "y"]))
    return run("hip", INPUT=wells, LEASES=polygons([Polygon(OUTLINE)], name=[name]), **PARAMETERS, **outputs)


@pytest.fixture(scope="module")
def many_wells(tmp_path_factory):
    path = tmp_path_factory.mktemp("wells") / "wells.csv"
    pd.DataFrame(np.random.default_rng(0).uniform(1e5, 2e5, (700, 3)), columns=list("xyv")).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("extension", DRIVERS)
def test_the_format_follows_the_extension(tmp_path, extension):
    paths = {name: tmp_path / f"résumé {name}.{extension}" for name in ("OUTPUT_TABLE", "OUTPUT_LEASES")}
    for _ in range(2):  # the second run replaces the first
        results = hip("Nørd", RS=1e5, **paths)
    for name, field in (("OUTPUT_TABLE", "lease"), ("OUTPUT_LEASES", "name")):
        assert ogr.Open(results[name]).GetDriver().GetName() == DRIVERS[extension]
        rows = table(results[name])
        assert len(rows) == 1 + (name == "OUTPUT_TABLE") and rows[field][0] == "Nørd"
        assert [float(rows[column][0]) for column in ("oil_sm3", "gas_sm3")] == pytest.approx([OIL_SM3, OIL_SM3 * 1e5])
    assert ("free_gas_sm3" in results.warnings) == (extension == "shp")


@pytest.mark.parametrize("name", ["=1+1", "of:=1+1", "<b>A</b>"])
def test_names_stay_text(tmp_path, name):
    hip(name, OUTPUT_TABLE=tmp_path / "a.csv", OUTPUT_LEASES=tmp_path / "a.xlsx")
    hip(name, OUTPUT_TABLE=tmp_path / "a.ods")
    assert pd.read_csv(tmp_path / "a.csv")["lease"][0] == name.replace("=1", "'=1", name.startswith("="))
    assert table(tmp_path / "a.xlsx")["name"][0] == name.replace("of:", "'of:")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as excel, zipfile.ZipFile(tmp_path / "a.ods") as calc:
        assert b"<f>" not in excel.read("xl/worksheets/sheet1.xml") and b"table:formula" not in calc.read("content.xml")


@pytest.mark.parametrize("share", [0.3, 0.9, 0.9999])
@pytest.mark.parametrize("extension", DRIVERS)
def test_a_disk_that_fills_up_leaves_the_earlier_file(tmp_path, many_wells, extension, share):
    parameters = {"INPUT": many_wells, "CRS": UTM, "OUTPUT": tmp_path / f"wells.{extension}"}
    run("importgslib", **parameters)
    earlier = contents(tmp_path)
    full_disk = files_limited_to(share * max(map(len, earlier.values())))
    with pytest.raises(QgsProcessingException, match="Cannot write .*has room"), full_disk:
        run("importgslib", **parameters)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize(("name", "message"), [("absent/a.gpkg", "folder exists"), ("a.unknown", "No format is known")])
def test_an_unwritable_path_writes_none_of_the_outputs(tmp_path, name, message):
    with pytest.raises(QgsProcessingException, match=message):
        hip(OUTPUT_OIL=tmp_path / "oil.tif", OUTPUT_TABLE=tmp_path / name)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("percent", [0, 100])
def test_a_cancel_leaves_the_earlier_files(tmp_path, percent):
    paths = {"OUTPUT_OIL": tmp_path / "oil.tif", "OUTPUT_TABLE": tmp_path / "volumes.csv"}
    for path in paths.values():
        path.write_text("earlier")
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        hip(feedback=feedback, **paths)
    assert contents(tmp_path) == {"oil.tif": b"earlier", "volumes.csv": b"earlier"}


@pytest.mark.parametrize("extension", ["gpkg", "shp", "csv"])
def test_a_cancel_closes_the_file_before_its_folder_is_removed(tmp_path, extension):
    start_qgis()
    rows, checks = sinks.new_layer(Features(pd.DataFrame({"value": range(5000)})), "table"), iter([False, True])
    with pytest.raises(Cancelled) as held:
        sinks.write_file(
            tmp_path / f"a.{extension}", rows, QgsCoordinateTransformContext(), Job(is_cancelled=lambda: next(checks))
        )
    assert held.traceback and not [file for file in psutil.Process().open_files() if str(tmp_path) in file.path]


def test_a_file_is_closed_before_it_is_indexed_whatever_holds_its_writer(tmp_path, monkeypatch):
    start_qgis()
    held, still_open, fill = [], [], sinks.fill
    monkeypatch.setattr(sinks, "fill", lambda writer, *args: held.append(writer) or fill(writer, *args))
    monkeypatch.setattr(sinks.spatial_index, "add", lambda *args: still_open.extend(psutil.Process().open_files()))
    rows = sinks.new_layer(Features(pd.DataFrame({"value": range(5)})), "table")
    sinks.write_file(tmp_path / "a.gpkg", rows, QgsCoordinateTransformContext(), Job())
    assert held and not [file for file in still_open if str(tmp_path) in file.path]


def at_targets(targets, path, scale=1.0):
    wells = points([(0, 0), (90, 0), (0, 90)], pay=np.array([1.0, 2.0, 3.0]) * scale)
    return run("pointkriging", INPUT=wells, FIELD="pay", MODEL="linear(slope=1)", TARGETS=targets, OUTPUT=path)


def on_wells(**columns):
    return points([(0, 0), (90, 0), (0, 90)], **columns)


@pytest.mark.parametrize(
    ("name", "values", "written"),
    [
        ("fid", [4, 7, 9], "fid"),
        ("fid", [7, 7, 9], "fid_1"),
        ("FID", [1.5, 2.5, 3.5], "FID_1"),
        ("fid", ["a", "b", "c"], "fid_1"),
        ("fid", [-1, 0, 1], "fid_1"),
        ("geom", ["a", "b", "c"], "geom_1"),
    ],
)
def test_a_field_named_as_a_geopackages_own_column_is_kept(tmp_path, name, values, written):
    for path in (tmp_path / "a.gpkg", f"{tmp_path / 'a.gpkg'}|layername=second"):
        results = at_targets(on_wells(**{name: values}), path)
        rows = table(results["OUTPUT"])
        assert rows[written].tolist() == values and rows["estimate"].tolist() == pytest.approx([1, 2, 3])
        assert (f"written as '{written}'" in results.log) == (written != name)


def test_the_parts_of_a_geopackages_multipoints_keep_its_fid(tmp_path):
    targets = layer("MultiPoint", ["MultiPoint (0 0, 90 0)", "MultiPoint (0 90)"])
    run("native:savefeatures", INPUT=targets, OUTPUT=tmp_path / "targets.gpkg")
    rows = table(at_targets(tmp_path / "targets.gpkg", tmp_path / "a.gpkg")["OUTPUT"])
    assert rows["fid_1"].tolist() == [1, 1, 2] and rows["estimate"].tolist() == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("extension", [*list(DRIVERS)[:-1], "dbf", "tab", "gml", "sqlite"])
def test_tiny_and_huge_numbers_keep_their_digits(tmp_path, extension):
    columns = {"mixed": [-1.23456789012345e-16, 0.1, 9.87654321012345e30], "huge": [1e100, -3e99, 0.0]}
    columns["whole"] = [123456789012, -5, 0]
    results = at_targets(on_wells(**columns), tmp_path / f"a.{extension}", 1e-17)
    rows = table(results["OUTPUT"])
    for name, values in (columns | {"estimate": [1e-17, 2e-17, 3e-17]}).items():
        assert rows[name].astype(float).tolist() == pytest.approx(values, rel=1e-13, abs=0)
    assert "shapefile" not in results.warnings


def test_what_a_format_cannot_hold_is_said(tmp_path):
    targets = on_wells(note=["é" * 200, "a" * 254, ""], tail=[1.0, 1e-300, 0.5], code=[2**62 + 1, 1, 2])
    results = at_targets(targets, tmp_path / "a.shp")
    assert table(results["OUTPUT"])["note"].tolist()[:2] == ["é" * 127, "a" * 254]
    assert all(text in results.warnings for text in ("1 text of field 'note'", "field 'tail'", "field 'code'"))
    assert "3 values below 1e-9 in field 'estimate'" in at_targets(targets, tmp_path / "a.ods", 1e-17).warnings
    for value in (1e-300, 1e300):
        with pytest.raises(QgsProcessingException, match="'k' has values near .* 254 characters"):
            at_targets(on_wells(k=[value] * 3), tmp_path / "b.shp")
