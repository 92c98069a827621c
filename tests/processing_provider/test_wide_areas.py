"""Data wider than a UTM zone: the working CRS, and volumes by true area."""

import numpy as np
import pytest
from osgeo import gdal
from pyproj import CRS, Geod
from qgis.core import QgsProcessingException
from shapely.geometry import Polygon, box

from support.globe import DEGREES, box_area, drawn_box, moved, scatter, wells, wrapped
from support.qgis_tools import TEMPORARY, points, polygons, read_map, run, table, write_map

ROCK = {"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.0, "OUTPUT_TABLE": TEMPORARY}
STATES, CANADA, ANTARCTICA = (-122, 28, -72, 48), (-130, 48, -65, 70), (-180, -90, 180, -65)
PACIFIC = (160, -30, 215, 10)


def hip(layer, boundary, tool="hip", **more):
    return run(tool, INPUT=layer, TOP_FIELD="top", THICKNESS_FIELD="h", BOUNDARY=boundary, **ROCK, **more)


def crs_of(path):
    return CRS(gdal.Open(str(path)).GetProjection())


@pytest.mark.parametrize(
    ("bounds", "wrap"),
    [
        (STATES, False),
        (PACIFIC, False),
        (PACIFIC, True),
        ((238, 28, 288, 48), False),
        (ANTARCTICA, False),
        ((-180, 60, 180, 80), False),
        ((0, 70, 360, 90), False),
        ((-179.9, 70, 179.9, 90), False),
        ((-70, -60, 75, 60), False),
    ],
)
def test_wide_data_in_degrees_get_an_equal_area_map_and_the_true_volume(bounds, wrap, tmp_path):
    places = wrapped(scatter(*bounds)) if wrap else scatter(*bounds)
    results = hip(wells(places), polygons([drawn_box(*bounds, wrap)], DEGREES), OUTPUT_TOP=tmp_path / "top.tif")
    assert results["GRV_M3"] == pytest.approx(10 * box_area(*bounds), rel=1e-4)
    assert "Equal Area" in crs_of(tmp_path / "top.tif").coordinate_operation.method_name
    assert "Repaired" not in results.warnings and "far from all" not in results.warnings


@pytest.mark.parametrize("is_native", [True, False])
@pytest.mark.parametrize(
    ("code", "bounds"),
    [
        (5070, STATES),
        (6933, STATES),
        (3035, (-8, 37, 30, 68)),
        (3577, (115, -38, 152, -13)),
        (3347, CANADA),
        (3031, ANTARCTICA),
        (3413, (-70, 60, -20, 83)),
        (32633, (2, 55, 30, 71)),
    ],
)
def test_a_crs_that_is_made_for_the_region_stays(code, bounds, is_native, tmp_path):
    crs = f"EPSG:{code}"
    results = hip(
        wells(scatter(*bounds), crs if is_native else DEGREES),
        polygons([box(*bounds)], DEGREES),
        TARGET_CRS=None if is_native else crs,
        OUTPUT_TOP=tmp_path / "top.tif",
    )
    assert read_map(tmp_path / "top.tif").epsg == str(code)
    assert results["GRV_M3"] == pytest.approx(10 * box_area(*bounds), rel=1e-4)


@pytest.mark.parametrize(("crs", "bounds"), [("EPSG:3857", STATES), ("EPSG:32614", CANADA), ("EPSG:6933", PACIFIC)])
def test_a_crs_that_distorts_or_cuts_the_region_gives_way(crs, bounds):
    results = hip(wells(scatter(*bounds), crs), polygons([box(*bounds)], DEGREES))
    assert "so the work is done in WGS 84 / Lambert azimuthal equal-area" in results.log or crs == "EPSG:32614"
    assert results["GRV_M3"] == pytest.approx(10 * box_area(*bounds), rel=1e-4)


@pytest.mark.parametrize("crs", [DEGREES, "EPSG:3857"])
@pytest.mark.parametrize(("bounds", "code"), [((14, 60, 14.2, 60.1), 32633), ((179.9, -17.1, 180.02, -17), 32760)])
def test_a_field_keeps_its_utm_zone_and_its_map_area(crs, bounds, code, tmp_path):
    outline = drawn_box(*bounds, wrap=True)
    results = hip(wells(wrapped(scatter(*bounds)), crs), polygons([outline], DEGREES), OUTPUT_TOP=tmp_path / "top.tif")
    assert read_map(tmp_path / "top.tif").epsg == str(code)
    assert results["GRV_M3"] == pytest.approx(10 * Polygon(moved(outline.exterior.coords, code)).area, rel=1e-9)
    assert "counts with its map area" in results.log and "far from all" not in results.warnings


def test_one_misplaced_well_does_not_move_the_working_crs():
    bounds = (14, 60, 14.2, 60.1)
    results = hip(wells(np.vstack([scatter(*bounds), [0, 0]])), polygons([box(*bounds)], DEGREES))
    assert "UTM zone 33N" in results.log and "far from all the others" in results.warnings


@pytest.mark.parametrize("tool", ["hip", "hipuncertainty"])
def test_leases_count_with_their_true_areas(tool):
    parts = {"south": (-130, 48, -65, 52), "north": (-130, 52, -65, 70)}
    leases = polygons([box(*part) for part in parts.values()], DEGREES, name=list(parts))
    more = {"REALIZATIONS": 10} if tool == "hipuncertainty" else {}
    results = hip(wells(scatter(*CANADA), "EPSG:3347"), None, tool, LEASES=leases, OUTPUT_LEASES=TEMPORARY, **more)
    oil = table(results["OUTPUT_LEASES"]).filter(like="oil_sm3").iloc[:, 0]
    assert oil.tolist() == pytest.approx([10 * 0.2 * 0.7 * box_area(*part) for part in parts.values()], rel=1e-4)
    assert "true area on the ellipsoid" in results.log


def test_a_ring_round_the_pole_holds_the_pole():
    ring = np.column_stack([np.arange(-180, 180, 0.5), 75 + 3 * np.sin(np.radians(np.arange(720)))])
    results = hip(wells(scatter(-180, 72, 180, 90)), polygons([Polygon(ring)], DEGREES))
    assert results["GRV_M3"] == pytest.approx(10 * Geod(ellps="WGS84").polygon_area_perimeter(*ring.T)[0], rel=1e-4)


def test_a_boundary_round_the_far_side_of_the_earth_is_refused():
    with pytest.raises(QgsProcessingException, match="too far round the Earth"):
        hip(wells(scatter(*STATES)), polygons([box(-180, -80, 180, 80)], DEGREES))


@pytest.mark.parametrize("bounds", [STATES, PACIFIC, ANTARCTICA, (-180, -90, 180, 90), (0, -60, 360, 60)])
def test_rasters_in_degrees_give_the_true_volume(bounds, tmp_path):
    west, south, east, north = bounds
    top = write_map(tmp_path / "top.tif", np.full((north - south, east - west), 1000), west, north, 1, DEGREES)
    results = run("hipfromgrids", TOP=top, CONSTANT_THICKNESS=10, **ROCK)
    assert results["GRV_M3"] == pytest.approx(10 * box_area(*bounds), rel=1e-3)


def test_infill_drains_true_areas(tmp_path):
    # At its pole, a stereographic map that is true at 71° has a scale of 0.97277.
    oil = write_map(tmp_path / "oil.tif", np.ones((140, 140)), -7e5, 7e5, 1e4, "EPSG:3031")
    results = run("infill", INPUT=oil, COUNT=1, DRAINAGE_RADIUS=1e5, OUTPUT=TEMPORARY)
    assert table(results["OUTPUT"]).volume_sm3[0] == pytest.approx(np.pi * (1e5 / 0.97277) ** 2, rel=1e-3)


@pytest.mark.parametrize("extent", ["-180,180,65,90 [EPSG:4326]", "0,360,65,90"])
def test_an_extent_in_degrees_holds_its_whole_box(extent, tmp_path):
    places = scatter(-180, 70, 180, 90)
    layer = points(places, DEGREES, z=places[:, 1])
    run("idw", INPUT=layer, FIELD="z", EXTENT=extent, OUTPUT=tmp_path / "z.tif")
    x, y = read_map(tmp_path / "z.tif").centres()
    rim = moved([(east, 65.3) for east in range(360)], crs_of(tmp_path / "z.tif"))
    assert (rim >= [x.min(), y.min()]).all() and (rim <= [x.max(), y.max()]).all()


def test_a_simulation_without_wells_takes_its_crs_from_a_boundary_round_the_pole(tmp_path):
    cap, model = polygons([box(*ANTARCTICA)], DEGREES), "spherical(sill=1, range=1e6)"
    run("gaussiansimulation", BOUNDARY=cap, MODEL=model, CELL_SIZE=2e5, REALIZATIONS=1, OUTPUT=tmp_path / "z.tif")
    assert crs_of(tmp_path / "z.tif").name.endswith("equal-area at 90S 0E")
