"""Both backends get every test. GDAL's own bindings read back what they write."""

import importlib.util
import itertools
import os
import shutil

import numpy as np
import pytest
from osgeo import gdal
from pyproj import CRS

from krigwell.core.errors import Cancelled, InputError, LimitError, OutputError
from krigwell.core.execution import Job
from krigwell.core.io import raster_backend, raster_writing
from krigwell.core.io.outputs import Outputs
from krigwell.core.io.raster_reading import raster_info, read_raster
from krigwell.core.spatial.grid import Window
from krigwell.core.spatial.raster import Placement
from support.disks import files_limited_to
from support.gdal_maps import read_map, write_map

TRANSFORM = (500_000.0, 25.0, 0.0, 6_000_000.0, 0.0, -25.0)
VALUES = np.random.default_rng(1).normal(1000, 50, (150, 140)).astype(np.float32).astype(float)
VALUES[:130, :130] = np.nan  # a whole tile, and parts of others
VALUES[140, 3] = 0
EXTENSIONS = ["tif", "TIFF", "asc", "gpkg", "grd", "img", "nc"]
BACKENDS = ["gdal", "rasterio"] if importlib.util.find_spec("rasterio") else ["gdal"]  # one stage runs as on Windows


@pytest.fixture(autouse=True, params=BACKENDS)
def backend(request, monkeypatch):
    monkeypatch.setattr(raster_backend, "_rasterio_is_usable", lambda: request.param == "rasterio")
    assert raster_backend.backend().__name__.endswith(request.param)


def write(path, values=VALUES, crs="EPSG:32633", **options):
    values = np.reshape(values, (-1, *np.shape(values)[-2:]))
    placement = Placement(TRANSFORM, values.shape[2], values.shape[1], CRS(crs) if crs else None)
    with Outputs({"OUTPUT": path}, "krigwell:test") as outputs:
        writer = outputs.raster("OUTPUT", placement, [f"tôp {band}" for band in range(len(values))], **options)
        for window in Window(0, 0, *values.shape[1:]).split(128):
            writer.write(values[(slice(None), *window.slices)], window)
    return path


@pytest.mark.parametrize("crs", ["EPSG:32633", None])
@pytest.mark.parametrize("extension", EXTENSIONS)
def test_each_format_keeps_values_gaps_and_position(tmp_path, extension, crs):
    path = write(tmp_path / f"carte é #1 ?!.{extension}", crs=crs)
    written, back = read_map(path), read_raster(path, Job())
    names = {"asc": "AAIGrid", "gpkg": "GPKG", "grd": "GS7BG", "img": "HFA", "nc": "netCDF"}
    assert written.driver == names.get(extension, "GTiff")
    assert written.transform == back.placement.transform == TRANSFORM
    np.testing.assert_array_equal(written.values[0].astype(np.float32), VALUES)
    np.testing.assert_array_equal(back.values.astype(np.float32), VALUES)
    assert crs is None or back.placement.crs.to_epsg() == 32633
    assert not [name for name in os.listdir(tmp_path) if name.startswith(".")]


@pytest.mark.parametrize(
    ("extension", "codes"), [*itertools.product(EXTENSIONS, [(0, 1, 7), (-1, 0, 300)]), ("tif", (0, 1, 100_000))]
)
def test_each_format_keeps_categories(tmp_path, extension, codes):
    values = np.array([[*codes, np.nan], [np.nan, *codes]])
    written = read_map(write(tmp_path / f"facies.{extension}", values, classes=dict.fromkeys(codes, "x")))
    np.testing.assert_array_equal(written.values[0], values)


def test_a_geotiff_is_tiled_compressed_and_described(tmp_path):
    path = write(tmp_path / "a.tif", [VALUES, -VALUES], seed=7)
    written, file = read_map(path), gdal.Open(str(path))
    band = file.GetRasterBand(2)
    assert (written.bands, written.epsg, written.dtype) == (["tôp 0", "tôp 1"], "32633", "Float32")
    assert written.tags["KRIGWELL_SEED"] == raster_info(path).tags["KRIGWELL_SEED"] == "7"
    assert band.GetBlockSize() == [128, 128] and file.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert band.GetMetadataItem("BLOCK_OFFSET_0_0", "TIFF"), "readers other than GDAL fail on a tile that is left out"
    expected = [statistic(-VALUES) for statistic in (np.nanmin, np.nanmax, np.nanmean, np.nanstd)]
    assert band.GetStatistics(False, False) == pytest.approx(expected, rel=1e-12)


def test_a_raster_that_is_flushed_as_it_grows_is_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(raster_writing, "_FLUSH_AFTER_VALUES", 1000)
    monkeypatch.setattr(raster_writing, "_THREADS_FROM_BYTES", 1000)
    written = read_map(write(tmp_path / "a.tif", [VALUES, -VALUES]))
    np.testing.assert_array_equal(written.values, [VALUES, -VALUES])
    assert written.bands == ["tôp 0", "tôp 1"] and written.epsg == "32633"


def test_plain_realizations_are_stored_once_as_they_come(tmp_path, monkeypatch):
    monkeypatch.setattr(raster_writing, "_FLUSH_AFTER_VALUES", 1000)
    monkeypatch.setattr(raster_writing, "_PLAIN_FROM_BYTES", 1000)
    path, band_bytes = tmp_path / "a.tif", 4 * 128 * 128 * 4  # four tiles of float32
    with Outputs({"OUTPUT": path}) as outputs:
        placement = Placement(TRANSFORM, 140, 150, CRS("EPSG:32633"))
        writer = outputs.raster("OUTPUT", placement, [f"r{band}" for band in range(8)], is_noisy=True, seed=7)
        for band in range(8):
            writer.write(VALUES + band % 2, first_band=band)
            assert writer.geotiff.stat().st_size < (band + 1.5) * band_bytes
    written, file = read_map(path), gdal.Open(str(path))
    np.testing.assert_array_equal(written.values, [(VALUES + band % 2).astype(np.float32) for band in range(8)])
    assert (written.bands[-1], written.epsg, written.tags["KRIGWELL_SEED"]) == ("r7", "32633", "7")
    assert all(file.GetRasterBand(band).GetMetadataItem("BLOCK_OFFSET_0_0", "TIFF") for band in (1, 8))
    assert os.listdir(tmp_path) == ["a.tif"]


def test_plain_realizations_that_are_abandoned_are_not_filled_first(tmp_path, monkeypatch):
    monkeypatch.setattr(raster_writing, "_PLAIN_FROM_BYTES", 1000)
    with pytest.raises(Cancelled), Outputs({"OUTPUT": tmp_path / "a.tif"}) as outputs:
        writer = outputs.raster("OUTPUT", Placement(TRANSFORM, 140, 150, None), ["r"] * 20, is_noisy=True)
        writer.write(VALUES)
        writer.abandon()
        assert writer.geotiff.stat().st_size < 2 * 4 * 128 * 128 * 4  # two bands of four tiles
        raise Cancelled
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("share", [0.0001, 0.5, 0.999])
def test_plain_realizations_that_fill_the_disk_leave_the_earlier_file(tmp_path, monkeypatch, share):
    monkeypatch.setattr(raster_writing, "_FLUSH_AFTER_VALUES", 10_000)
    monkeypatch.setattr(raster_writing, "_PLAIN_FROM_BYTES", 1000)
    earlier = (path := write(tmp_path / "a.tif", [VALUES, -VALUES], is_noisy=True)).read_bytes()
    with pytest.raises(OutputError, match=r"Cannot write .*has room"), files_limited_to(share * len(earlier)):
        write(path, [-VALUES, VALUES], is_noisy=True)
    assert os.listdir(tmp_path) == ["a.tif"] and path.read_bytes() == earlier


def test_scale_offset_and_undeclared_gaps_are_read(tmp_path):
    file = gdal.Open(write_map(tmp_path / "a.tif", [[2, np.nan], [1e30, np.inf]], 0, 0, 1), gdal.GA_Update)
    file.GetRasterBand(1).SetScale(10)
    file.GetRasterBand(1).SetOffset(5)
    del file
    np.testing.assert_array_equal(read_raster(tmp_path / "a.tif", Job()).values, [[25, np.nan], [np.nan, np.nan]])


@pytest.mark.parametrize("kind", ["Byte", "Int16", "UInt16", "Float32", "Float64"])
@pytest.mark.parametrize("bands", [1, 2])
@pytest.mark.parametrize("has_mask", [False, True])
def test_alpha_a_mask_and_nodata_each_blank_their_cells(tmp_path, kind, bands, has_mask):
    path = str(tmp_path / "a.tif")
    file = gdal.GetDriverByName("GTiff").Create(path, 5, 1, bands + 1, gdal.GetDataTypeByName(kind))
    file.GetRasterBand(bands + 1).SetColorInterpretation(gdal.GCI_AlphaBand)
    file.GetRasterBand(bands).SetNoDataValue(255)  # in a GeoTIFF it is the alpha band's too
    file.GetRasterBand(bands).WriteArray(np.array([[10, 11, 255, 13, 14]]))
    file.GetRasterBand(bands + 1).WriteArray(np.array([[255, 0, 255, 255, 128]]))
    if has_mask:
        file.CreateMaskBand(gdal.GMF_PER_DATASET)
        file.GetRasterBand(1).GetMaskBand().WriteArray(np.array([[255, 255, 255, 0, 255]]))
    del file
    job = Job()
    expected = [[10, np.nan, np.nan, np.nan if has_mask else 13, 14]]
    np.testing.assert_array_equal(read_raster(path, job, bands).values, expected)
    assert len(raster_info(path).band_names) == bands and not job.messages


def test_a_fill_is_found_under_a_scale_and_an_offset(tmp_path):
    file = gdal.Open(write_map(tmp_path / "a.tif", [[20, -32768, 30]], 0, 0, 1), gdal.GA_Update)
    file.GetRasterBand(1).SetScale(0.5)
    file.GetRasterBand(1).SetOffset(1000)
    del file
    np.testing.assert_array_equal(read_raster(tmp_path / "a.tif", Job()).values, [[1010, np.nan, 1015]])


def test_the_open_options_of_a_layer_are_passed_on(tmp_path):
    path = write_map(tmp_path / "a.tif", [[1, 2]], 100, 200, 10)
    (tmp_path / "a.tfw").write_text("10\n0\n0\n-10\n705\n895\n")
    found = read_raster(f"{path}|option:GEOREF_SOURCES=WORLDFILE|option:NUM_THREADS=1", Job())
    assert found.placement.transform == (700, 10, 0, 900, 0, -10) and found.values.tolist() == [[1, 2]]


@pytest.mark.parametrize("shape", [(3, 7), (7, 3), (1100, 1000)])
def test_a_surfer_grid_has_any_shape(tmp_path, shape):
    values = np.arange(np.prod(shape), dtype=float).reshape(shape)
    written = read_map(write(tmp_path / "a.grd", values, model='a < "b" & c'))
    np.testing.assert_array_equal(written.values[0], values)
    assert (written.transform, written.epsg, written.bands) == (TRANSFORM, "32633", ["tôp 0"])
    assert written.tags["KRIGWELL_MODEL"] == 'a < "b" & c'


def test_unreadable_rasters_get_a_message(tmp_path):
    whole = write(tmp_path / "a.tif").read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "words.tif").write_text("words")
    for name in ("cut.tif", "words.tif", "absent.tif"):
        with pytest.raises(InputError, match=f"Cannot read .*{name}"):
            read_raster(tmp_path / name, Job())
    with pytest.raises(InputError, match="no band 2"):
        read_raster(tmp_path / "a.tif", Job(), 2)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("a.png", VALUES, "Name it .tif"),
        ("a.dat", VALUES, "exportgrid"),
        ("a.asc", [VALUES] * 2, "one band"),
        ("a.grd", [[1, 2]], "two rows"),
        ("a.tif", [[1e39]], "too large"),
        ("absent/a.tif", VALUES, "folder exists"),
    ],
)
def test_what_cannot_be_stored_is_refused(tmp_path, name, values, message):
    with pytest.raises(OutputError, match=message):
        write(tmp_path / name, values)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.999])
@pytest.mark.parametrize("extension", EXTENSIONS[1:])
def test_a_disk_that_fills_up_leaves_the_earlier_file(tmp_path, extension, share):
    path = write(tmp_path / f"a.{extension}")
    earlier = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(OutputError, match=r"Cannot write .*has room"), files_limited_to(share * path.stat().st_size):
        write(path, VALUES[::-1, ::-1])
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == earlier


def test_a_raster_larger_than_the_disk_is_refused_at_once(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(LimitError, match="another disk"):
        write(tmp_path / "a.tif")


def test_the_statistics_of_an_earlier_file_go_with_it(tmp_path):
    (tmp_path / "a.tif.aux.xml").write_text("<PAMDataset/>")
    write(tmp_path / "a.tif")
    assert os.listdir(tmp_path) == ["a.tif"]
