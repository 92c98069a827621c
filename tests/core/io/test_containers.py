"""Rasters into a GeoPackage without QGIS, as the command and the Python API write them."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import krigwell
from krigwell.core.errors import OutputError
from krigwell.core.io import containers

rasterio = pytest.importorskip("rasterio")

CORNERS = pd.DataFrame({"x": [0, 100, 0, 100], "y": [0, 0, 100, 100], "top": [1.0, 2.0, 3.0, 4.0]})


@pytest.fixture(params=["osgeo", "rasterio alone"])
def krige(request, tmp_path, monkeypatch):
    if request.param == "osgeo":
        pytest.importorskip("osgeo")
    else:
        monkeypatch.setattr(containers, "osgeo", lambda: None)
    monkeypatch.chdir(tmp_path)
    CORNERS.to_csv("wells.csv", index=False)
    settings = {"field": "top", "model": "linear(slope=1)", "crs": "EPSG:32633", "cell_size": 10}
    return lambda **options: krigwell.krige("wells.csv", **settings | options)


def values(path):
    with rasterio.open(path) as file:
        return file.read(1, masked=True).filled(np.nan)


def test_a_lone_raster_is_replaced_and_others_are_kept(krige):
    expected = krige(output="a.tif", output_error="b.tif")
    assert [krige(output="maps.gpkg", cell_size=cell)["OUTPUT"] for cell in (20, 10)] == ["maps.gpkg"] * 2
    added = krige(output="c.tif", output_error="maps.gpkg|layername=Spread")
    assert np.array_equal(values(added["OUTPUT_ERROR"]), values(expected["OUTPUT_ERROR"])) and not added.warnings
    assert np.array_equal(values("GPKG:maps.gpkg:maps"), values(expected["OUTPUT"]))
    assert values(krige(output="maps.gpkg", cell_size=20)["OUTPUT"]).shape == (5, 5)
    assert np.array_equal(values(added["OUTPUT_ERROR"]), values(expected["OUTPUT_ERROR"]))


def test_what_is_read_is_not_replaced(krige, tmp_path):
    krige(output="top.tif", output_error="error.gpkg")
    (tmp_path / "top.vrt").write_text(
        '<VRTDataset rasterXSize="10" rasterYSize="10"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        '<SourceFilename relativeToVRT="1">top.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    for template, output in (
        ("top.vrt", "top.tif"),
        ("top.tif", "TOP.TIF"),
        ("error.gpkg", "error.gpkg|layername=error"),
    ):
        with pytest.raises(OutputError, match="would overwrite .* reads as TEMPLATE"):
            krige(template=template, output=output, cell_size=None)
    earlier = values("error.gpkg")
    assert krige(template="error.gpkg", output="error.gpkg", cell_size=None)["OUTPUT"].lower().endswith(":error_2")
    assert np.array_equal(values("GPKG:error.gpkg:error"), earlier)


def test_a_geopackage_that_another_program_is_writing_is_refused_before_the_work(krige, monkeypatch):
    krige(output="maps.gpkg")
    monkeypatch.setattr(containers, "_WAIT_SECONDS", 0.0)
    with closing(sqlite3.connect("maps.gpkg")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(OutputError, match="database is locked"):
            krige(output="maps.gpkg", field="absent")
