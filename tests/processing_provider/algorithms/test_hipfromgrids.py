import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, points, polygons, read_map, run, table, write_map
from support.reservoirs import ANTICLINE, EAST, NORTH, anticline, square

X = np.tile(np.arange(-95.0, 1100, 10), (120, 1))  # the eastings of a grid that overlaps the tank by 100 m


@pytest.fixture
def grid(tmp_path):
    def make(name, values, cell=10):
        values = np.full(X.shape, values) if np.ndim(values) == 0 else values
        return write_map(tmp_path / f"{name}.tif", values, EAST - 100, NORTH + 1100, cell)

    return make


@pytest.fixture
def slab(grid):
    """A wedge of 5 million m³ of rock above the contact, and 0.5 million Sm³ of oil."""
    top = grid("top", 1000 + X / 100)
    fluids = {"OWC": 1010, "BO": 1.5}
    return {
        "TOP": top,
        "CONSTANT_THICKNESS": 30,
        "POROSITY": 0.2,
        "SATURATION": 0.25,
        "BOUNDARY": polygons([square()]),
        **fluids,
    }


def test_block_kriged_rasters_give_the_volumes_of_hip(tmp_path):
    wells = table(ANTICLINE / "wells_upper.geojson")
    xy = [(point.asPoint().x(), point.asPoint().y()) for point in wells.pop("geometry")]
    given = anticline(INPUT=points(xy, "EPSG:32631", **wells, h=wells.base - wells.top), ZONE_FIELD=None, RS=50)
    names = {"top": "TOP", "h": "THICKNESS", "porosity": "POROSITY", "sw": "SATURATION", "ntg": "NTG"}
    rasters, models = {}, {}
    for field, name in names.items():
        shared = {key: given[key] for key in ("INPUT", "BOUNDARY", "CELL_SIZE")}
        kriged = run("blockkriging", **shared, FIELD=field, OUTPUT=tmp_path / f"{field}.tif")
        rasters[name if field in ("top", "h") else f"{name}_GRID"] = kriged["OUTPUT"]
        models[f"MODEL_{name}"] = kriged["MODEL"]
    expected = run("hip", **given, **models, OUTPUT_TABLE=TEMPORARY, OUTPUT_OIL=tmp_path / "a.tif")
    shared = {key: given[key] for key in ("BOUNDARY", "LEASES", "LEASE_FIELD", "GOC", "OWC", "BO", "BG", "RS")}
    outputs = {"OUTPUT_TABLE": TEMPORARY, "OUTPUT_OIL": tmp_path / "b.tif", "OUTPUT_HTML": tmp_path / "report.html"}
    found = run("hipfromgrids", **rasters, **shared, **outputs)
    ours, theirs = (table(result["OUTPUT_TABLE"]).set_index(["zone", "lease"]) for result in (found, expected))
    theirs = theirs.drop(columns=theirs.filter(regex="_near_|_extrapolated_").columns)  # which take wells
    assert ours.index.equals(theirs.index) and ours.columns.equals(theirs.columns)
    np.testing.assert_allclose(ours, theirs, rtol=1e-5)
    np.testing.assert_allclose(read_map(tmp_path / "b.tif").values, read_map(tmp_path / "a.tif").values, atol=1e-4)
    assert "resampled" not in found.log and "Cross-sections" in (tmp_path / "report.html").read_text()


def test_a_wedge_from_constants_a_base_or_finer_cells(slab, grid):
    for change in ({}, {"CONSTANT_THICKNESS": None, "BASE": grid("base", 1030 + X / 100)}, {"CELL_SIZE": 4}):
        found = run("hipfromgrids", **slab | change)
        assert (found["GRV_M3"], found["OIL_SM3"]) == pytest.approx((5e6, 5e5), rel=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857"])
def test_rasters_on_other_grids_and_in_other_crss_are_aligned(slab, grid, tmp_path, crs):
    for name, source in (("TOP", slab["TOP"]), ("POROSITY_GRID", grid("phi", 10 + X / 50))):
        warped = str(tmp_path / f"warped {name}.tif")
        gdal.Warp(warped, source, dstSRS=crs, width=77 + len(name), height=91, resampleAlg="bilinear")
        found = run("hipfromgrids", **slab | {"POROSITY_GRID": source if name != "TOP" else None, name: warped})
        porosity = 0.2 if name == "TOP" else 0.1 + 0.2 / 3  # the wedge's centroid is a third of the way across
        assert found["OIL_SM3"] == pytest.approx(5e6 * porosity * 0.75 / 1.5, rel=0.005)
    assert "resampled" in found.log and "percent" in found.log


@pytest.mark.parametrize("gap", [np.nan, -999.25, 1e30])
def test_the_part_of_the_boundary_without_values_is_reported(slab, grid, gap):
    found = run("hipfromgrids", **slab, NTG_GRID=grid("ntg", np.where(X > 750, gap, 1.0)))
    assert "25 % of the area (250,000 m²) is not covered" in found.warnings and "net-to-gross raster" in found.warnings
    assert found["GRV_M3"] == pytest.approx(5e6 * 15 / 16)


def test_the_part_of_the_boundary_beyond_the_top_is_reported(slab):
    found = run("hipfromgrids", **slab | {"BOUNDARY": polygons([square(0, 0, 2200, 1000)])})
    assert "50 % of the area" in found.warnings


def test_what_cannot_be_used_is_named(slab, grid):
    for change, message in [
        ({"CONSTANT_THICKNESS": None}, "base or a thickness"),
        ({"THICKNESS": grid("h", 5.0)}, "base or a thickness"),
        ({"CONSTANT_THICKNESS": None, "BASE": grid("base", 900.0)}, "base is above the top"),
        ({"POROSITY_GRID": slab["TOP"]}, "neither fractions nor percentages"),
        ({"POROSITY_GRID": grid("mixed", np.where(X > 900, 20, 0.2))}, "neither fractions nor percentages"),
        ({"POROSITY_GRID": grid("empty", np.nan)}, "No cell of the POROSITY_GRID"),
        ({"POROSITY_GRID": grid("small", 0.2, cell=0.1)}, "cover the boundary"),
        ({"BOUNDARY": polygons([square(9000, 0, 9900)])}, "outside the grid"),
        ({"OWC": -1010}, "signs differ"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("hipfromgrids", **slab | change)
