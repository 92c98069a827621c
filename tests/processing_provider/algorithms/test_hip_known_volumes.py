"""`hip` against gstat's volumes, closed forms and a synthetic truth."""

import math

import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import Polygon

from support.qgis_tools import TEMPORARY, UTM, delimited, points, polygons, read_map, run, table
from support.reservoirs import ANTICLINE, ANTICLINE_TRUTH, EAST, KINKASI_MODELS, NORTH, anticline, kinkasi

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937


@pytest.mark.parametrize(
    ("layer", "oil", "north", "gas", "rock"),
    [
        ("Z1", 5_411_319, 2_535_451, 0, 88_389_252),
        ("Z4", 2_570_827, 1_420_298, 67_400_079, 30_624_932),
        ("Z5", 2_971_493, 1_644_955, 134_987_543, 64_208_319),
    ],
)
def test_kinkasi_gives_the_volumes_of_gstat(field_data, layer, oil, north, gas, rock):
    found = run("hip", **kinkasi(field_data, layer, **KINKASI_MODELS), OUTPUT_TABLE=TEMPORARY)
    assert [found["OIL_SM3"], found["GAS_SM3"], found["GRV_M3"]] == pytest.approx([oil, gas, rock], rel=1e-4)
    rows = table(found["OUTPUT_TABLE"]).set_index("lease").drop(columns="zone")
    assert rows.oil_sm3["North"] == pytest.approx(north, rel=1e-4)
    assert rows.area_m2["Total"] == pytest.approx(14_932_633, abs=1)
    np.testing.assert_allclose(rows.drop("Total").sum(), rows.loc["Total"], rtol=1e-6)


@pytest.mark.parametrize("layer", ["Z1", "Z2", "Z3", "Z4", "Z5", "Z6"])
def test_every_raw_kinkasi_layer_runs_with_fitted_models(field_data, tmp_path, layer):
    found = run("hip", **kinkasi(field_data, layer, CELL_SIZE=100), OUTPUT_TOP=tmp_path / "top.tif")
    top = read_map(found["OUTPUT_TOP"]).values
    assert 850 < np.nanmin(top) < np.nanmax(top) < 1100
    assert 1e5 < found["OIL_SM3"] < 2e7
    assert found.log.count("Fitted the variogram model") == 4
    assert ("9902" in found.warnings) == (layer == "Z3")
    assert ("base is above the top" in found.warnings) == (layer in ("Z2", "Z3", "Z6"))


def dome(x, y):
    return 1000 + (x**2 + y**2) / 25_000


def dome_above(level):
    """The volume between the paraboloid and a level."""
    return math.pi * 25_000 * max(level - 1000, 0) ** 2 / 2


def slab(x, y):
    return 1000 + 0.025 * (x + 1500)


def slab_above(level):
    return 3000 * max(level - 1000, 0) ** 2 / 0.025 / 2


@pytest.mark.parametrize("is_elevation", [False, True])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:32056"])
@pytest.mark.parametrize(("shape", "above"), [(dome, dome_above), (slab, slab_above)])
def test_closed_forms_in_any_crs_and_direction(shape, above, crs, is_elevation):
    def placed(xy):
        if crs == "EPSG:32056":
            return xy / SURVEY_FOOT + [800_000, 960_000]
        return np.column_stack(Transformer.from_crs(UTM, crs, always_xy=True).transform(*np.add(xy, [EAST, NORTH]).T))

    lattice = np.stack(np.meshgrid(*[np.linspace(-1500, 1500, 7)] * 2), axis=-1).reshape(-1, 2)
    xy = lattice + np.random.default_rng(1).uniform(-100, 100, lattice.shape)
    scale = (-1 if is_elevation else 1) / (FOOT if crs == "EPSG:32056" else 1)
    top, goc, owc, thickness = shape(*xy.T), 1020, 1055, 25
    found = run(
        "hip",
        INPUT=points(placed(xy), crs, top=top * scale, base=(top + thickness) * scale),
        TOP_FIELD="top",
        BASE_FIELD="base",
        BOUNDARY=polygons([Polygon(placed(1500.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])))], crs),
        CELL_SIZE=100 if crs == "EPSG:32056" else 30,
        POROSITY=0.2,
        SATURATION=0.3,
        NTG=0.8,
        GOC=goc * scale,
        OWC=owc * scale,
        BO=1.2,
        BG=0.005,
        DEPTH_DIRECTION=int(is_elevation),
        DEPTH_UNIT=int(crs == "EPSG:32056"),
    )
    gas_rock, rock = (above(level) - above(level - thickness) for level in (goc, owc))
    share = 0.2 * 0.7 * 0.8
    expected = [rock, (rock - gas_rock) * share / 1.2, gas_rock * share / 0.005]
    assert [found["GRV_M3"], found["OIL_SM3"], found["GAS_SM3"]] == pytest.approx(expected, rel=0.005)


def test_the_anticline_and_its_leases_come_near_their_truth(tmp_path):
    found = run("hip", **anticline(), OUTPUT_LEASES=TEMPORARY, OUTPUT_OIL=tmp_path / "oil.tif")
    truth = ANTICLINE_TRUTH["volumes"]
    assert found["OIL_SM3"] == pytest.approx(truth["Total"]["oil_sm3"], rel=0.02)
    assert found["GAS_SM3"] == pytest.approx(truth["Total"]["gas_sm3"], rel=0.08)
    leases = table(found["OUTPUT_LEASES"])
    np.testing.assert_allclose(leases.oil_sm3, [truth[name]["oil_sm3"] for name in leases.name], rtol=0.04)
    oil = read_map(found["OUTPUT_OIL"])
    assert [band.split(":")[0] for band in oil.bands] == ["Lower", "Upper"]
    assert np.nansum(oil.values) * 50**2 == pytest.approx(found["OIL_SM3"], rel=1e-5)


def test_a_seismic_top_restores_the_structure_between_few_wells():
    wells = table(ANTICLINE / "wells.geojson")
    few = wells[wells.well.isin([f"A-{number}" for number in range(1, 49, 5)])]
    xy = [(point.asPoint().x(), point.asPoint().y()) for point in few.pop("geometry")]
    given = anticline(INPUT=points(xy, "EPSG:32631", **few))
    truth = run("hip", **anticline(DRIFT=ANTICLINE / "seismic_top.asc"))["GRV_M3"]
    alone, tied = run("hip", **given), run("hip", **given, DRIFT=ANTICLINE / "seismic_top.asc")
    assert tied["GRV_M3"] == pytest.approx(truth, rel=0.08)
    assert abs(tied["GRV_M3"] - truth) < abs(alone["GRV_M3"] - truth)


def test_teapot_dome_is_an_anticline_that_trends_north_northwest(field_data, tmp_path):
    found = run(
        "hip",
        INPUT=delimited(field_data / "teapot" / "second_wall_creek.csv", "x_ft", "y_ft", "EPSG:32056"),
        TOP_FIELD="top_elev_ft",
        BASE_FIELD="base_elev_ft",
        POROSITY=0.15,
        SATURATION=0.4,
        OWC=2200,
        BO=1.2,
        DEPTH_DIRECTION=1,
        DEPTH_UNIT=1,
        CELL_SIZE=300,
        OUTPUT_TOP=tmp_path / "top.tif",
    )
    top = read_map(found["OUTPUT_TOP"])
    x, y = top.centres()
    high = top.values[0] > np.quantile(top.values, 0.85)
    east, north = np.linalg.eigh(np.cov(x[high], y[high]))[1][:, 1]
    assert 135 < math.degrees(math.atan2(east, north)) % 180 < 175
    across = top.values[0, len(top.values[0]) // 2]
    assert across.max() > max(across[0], across[-1]) + 150
    assert found["OIL_STB"] > 1e6
