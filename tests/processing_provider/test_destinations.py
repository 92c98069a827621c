"""No output harms what a run reads, or the other layers of a file."""

import os
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)

from support.disks import contents, files_limited_to, locked_as_on_windows
from support.qgis_tools import UTM, Feedback, delimited, read_map, run, start_qgis, table, write_map

MODEL = "linear(slope=0.0004)"
XY = np.random.default_rng(5).uniform(0, 1000, (30, 2)) + np.array([500_000, 6_000_000])


@pytest.fixture
def wells(tmp_path):
    start_qgis()
    rows = [f"{x},{y},{10 + np.sin(x / 200) + np.cos(y / 300)}" for x, y in XY.tolist()]
    (tmp_path / "wells.csv").write_text("\n".join(["x,y,pay", *rows]))
    return tmp_path / "wells.csv"


def saved(wells, path, *layers, **options):
    columns = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    text = gdal.OpenEx(str(wells), gdal.OF_VECTOR, open_options=columns)
    for name in layers or [path.stem]:
        mode = "update" if path.exists() else None
        gdal.VectorTranslate(str(path), text, layerName=name, dstSRS=UTM, reproject=False, accessMode=mode, **options)
    return path


@pytest.fixture
def package(wells):
    """The wells under the file's own name, another layer, a raster, a style and a plain table."""
    path = saved(wells, wells.with_suffix(".gpkg"), "wells", "picks")
    seismic = write_map(wells.with_name("seismic.tif"), np.arange(12.0).reshape(3, 4), 500_000, 6_001_000, 300)
    options = ["APPEND_SUBDATASET=YES", "RASTER_TABLE=seismic"]
    gdal.Translate(str(path), seismic, format="GPKG", outputType=gdal.GDT_Float32, creationOptions=options)
    QgsVectorLayer(f"{path}|layername=wells").saveStyleToDatabase("mine", "", True, "")
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript("CREATE TABLE notes (text); INSERT INTO notes VALUES ('keep me')")
    return path


def users_rows(path):
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = ("wells", "picks", "seismic", "layer_styles", "notes")
        return [connection.execute(f"SELECT * FROM {name}").fetchall() for name in names]


def layer_names(path):
    with closing(sqlite3.connect(path)) as connection:
        found = {name for (name,) in connection.execute("SELECT table_name FROM gpkg_contents")}
    return found - {"wells", "picks", "seismic", "layer_styles"}


def krige(source, **outputs):
    return run("ordinarykriging", **{"INPUT": source, "FIELD": "pay", "MODEL": MODEL, "CELL_SIZE": 50, **outputs})


def variogram(source, output, **others):
    return run("variogram", INPUT=source, FIELD="pay", OUTPUT=output, **others)


@pytest.mark.parametrize("is_open", [False, True])
def test_the_wells_own_geopackage_gains_a_layer(package, is_open):
    earlier, source = users_rows(package), package
    if is_open:
        source = QgsVectorLayer(f"{package}|layername=wells")
        assert source.startEditing() and os.path.exists(f"{package}-wal")
    inode = package.stat().st_ino
    for _ in range(2):  # the second run replaces the first one's layer
        results = variogram(source, package)
        assert results["OUTPUT"] == f"{package}|layername=wells_2" and "'wells_2'" in results.log
        assert table(results["OUTPUT"]).drop(columns="fid").equals(table(variogram(source, "memory:")["OUTPUT"]))
    assert users_rows(package) == earlier and layer_names(package) == {"wells_2"} and package.stat().st_ino == inode
    assert len(table(source)) == 30 and not results.warnings


def test_a_layer_of_the_users_is_spared_even_if_it_is_not_read(wells, package):
    earlier = users_rows(package)
    assert variogram(delimited(wells, "x", "y", UTM), package)["OUTPUT"].endswith("=wells_2")
    assert users_rows(package) == earlier


def test_an_earlier_result_is_spared_if_it_is_read(package):
    first = run("describe", INPUT=package, FIELD="pay", OUTPUT=package)["OUTPUT"]
    second = run("describe", INPUT=first, FIELD="pay", OUTPUT=package)["OUTPUT"]
    assert layer_names(package) == {"wells_2", "wells_3"}
    assert [point.asWkt() for point in table(first).geometry] == [point.asWkt() for point in table(second).geometry]
    assert QgsVectorLayer(second).crs().authid() == UTM


@pytest.mark.parametrize("form", ["{}|layername={}", "ogr:dbname='{}' table=\"{}\" (geom)"])
def test_a_named_layer_is_added_replaced_or_refused(package, form):
    earlier = users_rows(package)
    for path in (package, package, package.with_name("new.gpkg")):
        results = variogram(package, form.format(path, "Nord's lags 1.5"))
        assert results["OUTPUT"] == f"{path}|layername=Nord's lags 1.5" and len(table(results["OUTPUT"])) > 3
        assert layer_names(path) == {"Nord's lags 1.5"}
    for source, layer in (
        (package, "WELLS"),
        (f"{package}|layerid=1", "picks"),
        (QgsProcessingFeatureSourceDefinition(f"{package}|layername=picks", featureLimit=20), "picks"),
        (f"{package}|subset=SELECT * FROM picks", "picks"),
    ):
        with pytest.raises(QgsProcessingException, match=f"overwrite the layer '{layer}' .* reads as INPUT"):
            variogram(source, form.format(package, layer))
    with pytest.raises(QgsProcessingException, match="cannot replace the table 'notes'"):
        variogram(package, form.format(package, "notes"))
    assert users_rows(package) == earlier


@pytest.mark.parametrize("name", ["wells.gpkg", "new.v2.gpkg"])
def test_rasters_and_several_outputs_share_a_geopackage(package, name):
    earlier, path, source = users_rows(package), package.with_name(name), QgsVectorLayer(f"{package}|layername=wells")
    source.startEditing()
    for cell in (50, 40):
        expected = krige(source, CELL_SIZE=cell, OUTPUT=path.with_name("a.tif"), OUTPUT_ERROR=path.with_name("b.tif"))
        results = krige(source, CELL_SIZE=cell, OUTPUT=path, OUTPUT_ERROR=f"{path}|layername=Error")
        for key in ("OUTPUT", "OUTPUT_ERROR"):
            found, wanted = read_map(results[key]), read_map(expected[key])
            assert np.array_equal(found.values, wanted.values, equal_nan=True) and found.transform == wanted.transform
            assert found.tags["KRIGWELL_KIND"] == wanted.tags["KRIGWELL_KIND"] and found.epsg == wanted.epsg
            assert QgsRasterLayer(results[key]).width() == wanted.values.shape[2]
        tables = run("describe", INPUT=source, FIELD="pay", OUTPUT=path, OUTPUT_TABLE=path)
        assert len(table(tables["OUTPUT"])) == 30 != len(table(tables["OUTPUT_TABLE"]))
        assert len(layer_names(path)) == 4 and "It is kept" not in results.warnings + tables.warnings
    assert users_rows(package) == earlier
    with pytest.raises(QgsProcessingException, match="reads as TEMPLATE"):
        krige(
            source, TEMPLATE=QgsRasterLayer(results["OUTPUT_ERROR"]), CELL_SIZE=None, OUTPUT=f"{path}|layername=error"
        )


@pytest.mark.parametrize("tool", ["variogram", "ordinarykriging"])
def test_the_layer_that_is_loaded_is_the_result(package, tool):
    import processing

    context, project = QgsProcessingContext(), QgsProject()
    given = {"INPUT": str(package), "FIELD": "pay", "OUTPUT": QgsProcessingOutputLayerDefinition(str(package), project)}
    results = processing.run(f"krigwell:{tool}", given, lambda *_: None, Feedback(), context)
    ((key, details),) = context.layersToLoadOnCompletion().items()
    loaded = QgsProcessingUtils.mapLayerFromString(key, context, True, details.layerTypeHint)
    assert key == results["OUTPUT"] and loaded.isValid() and loaded.source().endswith("wells_2")


@pytest.mark.parametrize("tool", [variogram, lambda source, path: krige(source, OUTPUT=path, CELL_SIZE=4)])
def test_a_geopackage_that_cannot_grow_keeps_its_layers_and_the_result_is_kept(package, tool):
    with closing(sqlite3.connect(package)) as connection:
        connection.executescript("CREATE TABLE ballast AS SELECT zeroblob(2000000); VACUUM")
    earlier = users_rows(package)
    with files_limited_to(package.stat().st_size + 2000):
        results = tool(package, package)
    assert results["OUTPUT"] == str(package.with_name("wells_new.gpkg")) and "It is kept as" in results.warnings
    assert users_rows(package) == earlier and not layer_names(package) and gdal.OpenEx(results["OUTPUT"])


def linked(path, make):
    make(path, path.with_stem("link"))
    return path.with_stem("link")


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(path, f"inner/{path.name}")
    path.with_name("out.csv").symlink_to(path.with_suffix(".zip"))
    return QgsVectorLayer(f"/vsizip/{path.with_suffix('.zip')}/inner/{path.name}")


def virtual(path):
    source = f"<SrcDataSource relativeToVRT='1'>{path.name}</SrcDataSource>"
    path.with_name("view.vrt").write_text(
        f"<OGRVRTDataSource><OGRVRTLayer name='{path.stem}'>{source}</OGRVRTLayer></OGRVRTDataSource>"
    )
    return path.with_name("view.vrt")


def joined(wells):
    layer, join = QgsVectorLayer(str(saved(wells, wells.with_name("a.geojson")))), QgsVectorLayerJoinInfo()
    joined.other = QgsVectorLayer(str(wells))
    join.setJoinLayer(joined.other)
    join.setJoinFieldName("x")
    join.setTargetFieldName("x")
    assert layer.addJoin(join)
    return layer


def typed(wells):
    wells.with_suffix(".prj").write_text(QgsVectorLayer(f"Point?crs={UTM}", "", "memory").crs().toWkt())
    wells.with_suffix(".csvt").write_text("CoordX,CoordY,Real")
    return wells


def as_(wells, suffix):
    return saved(wells, wells.with_suffix(suffix))


HARMS = {
    "delimited text": lambda w: (delimited(w, "x", "y", UTM), w),
    "another case": lambda w: (as_(w, ".geojson"), w.with_name("WELLS.GeoJSON")),
    "a detour": lambda w: (as_(w, ".geojson"), f"ogr:{w.parent}/../{w.parent.name}/wells.geojson"),
    "the dbf": lambda w: (as_(w, ".shp"), w.with_suffix(".dbf")),
    "the prj": lambda w: (typed(w), w.with_suffix(".shp")),
    "a link to it": lambda w: (as_(w, ".geojson"), linked(w.with_suffix(".geojson"), os.symlink)),
    "read by a link": lambda w: (linked(as_(w, ".geojson"), os.symlink), w.with_suffix(".geojson")),
    "a hard link": lambda w: (as_(w, ".geojson"), linked(w.with_suffix(".geojson"), os.link)),
    "a package's hard link": lambda w: (as_(w, ".gpkg"), linked(w.with_suffix(".gpkg"), os.link)),
    "an archive": lambda w: (zipped(as_(w, ".geojson")), w.with_name("out.csv")),
    "a VRT": lambda w: (virtual(as_(w, ".geojson")), w.with_suffix(".geojson")),
    "a VRT's table": lambda w: (virtual(as_(w, ".gpkg")), f"{w.with_suffix('.gpkg')}|layername=wells"),
    "a join": lambda w: (joined(w), w),
    "a query": lambda w: (
        QgsVectorLayer(f"?layer=ogr:{as_(w, '.geojson')}:w", "query", "virtual"),
        w.with_suffix(".geojson"),
    ),
    "SpatiaLite": lambda w: (as_(w, ".sqlite"), f"ogr:dbname='{w.with_suffix('.sqlite')}' table=\"wells\""),
}


@pytest.mark.parametrize("harm", HARMS)
def test_an_output_over_a_layer_that_is_read_is_refused_before_the_work(wells, harm):
    source, output = HARMS[harm](wells)
    earlier, feedback = contents(wells.parent), Feedback()
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite .* reads as INPUT"):
        variogram(source, output, feedback=feedback)
    assert contents(wells.parent) == earlier and not feedback.progress()


def test_an_output_over_a_file_or_a_raster_that_is_read_is_refused(wells):
    source, path = as_(wells, ".shp"), wells.with_name
    top = write_map(path("top.tif"), np.arange(16.0).reshape(4, 4), 500_000, 6_001_000, 250)
    gdal.BuildVRT(str(path("inner.vrt")), [top]).FlushCache()
    gdal.BuildVRT(str(path("outer.vrt")), [str(path("inner.vrt"))]).FlushCache()
    gdal.Translate(str(path("grid.txt")), top, format="AAIGrid")
    path("wells.dat").write_text(wells.read_text())
    kriging = {"INPUT": source, "FIELD": "pay"}
    for tool, given, read in (
        ("importgslib", {"INPUT": wells, "OUTPUT": wells}, "INPUT"),
        ("importgslib", {"INPUT": path("wells.dat"), "OUTPUT": path("wells.tab")}, "INPUT"),
        ("importgrid", {"INPUT": path("grid.txt"), "OUTPUT": path("grid.asc")}, "INPUT"),
        ("exportgrid", {"INPUT": top, "OUTPUT": top}, "INPUT"),
        ("ordinarykriging", {**kriging, "OUTPUT": path("wells.asc")}, "INPUT"),
        ("ordinarykriging", {**kriging, "TEMPLATE": path("outer.vrt"), "OUTPUT": top}, "TEMPLATE"),
        ("ordinarykriging", {**kriging, "EXTENT": top, "OUTPUT": top}, "EXTENT"),
        ("universalkriging", {**kriging, "DRIFT": QgsRasterLayer(top), "OUTPUT": top}, "DRIFT"),
    ):
        earlier = contents(wells.parent)
        with pytest.raises(QgsProcessingException, match=f"would overwrite .* reads as {read}"):
            run(tool, **given)
        assert contents(wells.parent) == earlier


def test_outputs_that_only_share_an_inputs_stem_are_written_again_and_again(wells):
    for _ in range(2):
        imported = run("importgslib", INPUT=wells, CRS=UTM, OUTPUT=wells.with_suffix(".shp"))
        results = [krige(imported["OUTPUT"], OUTPUT=wells.with_suffix(".tif"))]
        results += [
            variogram(imported["OUTPUT"], wells.with_suffix(suffix)) for suffix in (".gpkg", ".xlsx", ".sqlite")
        ]
        assert [os.path.basename(item["OUTPUT"]).split(".")[0] for item in results] == ["wells"] * 4
        assert all(os.path.isfile(item["OUTPUT"]) for item in results)


@pytest.mark.parametrize("suffix", [".sqlite", ".xlsx", ".ods"])
def test_another_file_of_several_layers_is_not_overwritten(wells, suffix):
    book = saved(wells, wells.with_name(f"book{suffix}"), "north", "south")
    earlier = book.read_bytes()
    with pytest.raises(QgsProcessingException, match="all that it holds: north, south"):
        variogram(as_(wells, ".geojson"), book)
    assert book.read_bytes() == earlier


def test_a_raster_that_is_opened_during_the_run_sends_the_result_beside_it(wells, monkeypatch):
    source, top, feedback = as_(wells, ".geojson"), wells.with_name("top.tif"), Feedback()
    top.write_text("earlier")
    feedback.progressChanged.connect(lambda _: locked_as_on_windows(monkeypatch, top))
    results = krige(source, OUTPUT=top, feedback=feedback)
    assert results["OUTPUT"] == str(top.with_name("top_new.tif")) and results["OUTPUT"] in results.warnings
    assert top.read_text() == "earlier" and np.isfinite(read_map(results["OUTPUT"]).values).any()


def test_a_plain_table_or_a_second_variable_counts_as_a_layer(wells):
    source, database, grids = as_(wells, ".geojson"), as_(wells, ".sqlite"), wells.with_suffix(".nc")
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE notes (text)")
    with pytest.raises(QgsProcessingException, match="all that it holds: wells, notes"):
        variogram(source, database)
    gdal.Translate(str(grids), write_map(wells.with_suffix(".tif"), np.ones((2, 3, 3)), 0, 0, 1))
    with pytest.raises(QgsProcessingException, match="all that it holds: Band1, Band2"):
        krige(source, OUTPUT=grids)


def test_a_text_file_does_not_replace_a_geopackage(package):
    earlier = users_rows(package)
    results = run("exportgrid", INPUT=package.with_name("seismic.tif"), OUTPUT=package)
    assert users_rows(package) == earlier and "holds layers" in results.warnings and os.path.isfile(results["OUTPUT"])


def test_features_are_appended_to_a_layer_that_is_not_read(package):
    picks = QgsVectorLayer(f"{package}|layername=picks")
    mapping, output = QgsRemappingSinkDefinition(), QgsProcessingOutputLayerDefinition(f"ogr://{picks.source()}")
    mapping.setDestinationFields(picks.fields())
    mapping.setDestinationWkbType(picks.wkbType())
    output.setRemappingDefinition(mapping)
    run("describe", INPUT=package, FIELD="pay", OUTPUT=output)
    assert len(users_rows(package)[1]) == 60
    with pytest.raises(QgsProcessingException, match="reads as INPUT"):
        run("describe", INPUT=picks, FIELD="pay", OUTPUT=output)
