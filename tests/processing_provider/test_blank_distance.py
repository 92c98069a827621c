"""BLANK_DISTANCE blanks just the far cells, in every raster, and changes nothing else."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist

from krigwell.core.tools import tool
from support.every_tool import IDS, Inputs, destinations, good_wells, model_for
from support.qgis_tools import points, read_map, run
from support.small_field import EAST, NORTH

BLANKING = [name for name in IDS if "BLANK_DISTANCE" in tool(name).parameters]
MODEL = "spherical(sill=0.25, range=600)"


def is_far(shown, xy, distance):
    x, y = shown.centres()
    return cdist(np.column_stack([x.ravel(), y.ravel()]), xy).min(axis=1).reshape(x.shape) > distance


def test_every_tool_that_maps_wells_has_it():
    mapping = [name for name in IDS if {"CELL_SIZE", "GROUP_FIELD"} <= set(tool(name).parameters)]
    assert len(mapping) > 10
    assert set(mapping) <= set(BLANKING)


@pytest.mark.parametrize("name", BLANKING)
def test_far_cells_are_blank_and_the_rest_is_unchanged(name, tmp_path):
    inputs, found = Inputs(good_wells(12)), []
    given = inputs.parameters(name, tmp_path) | (
        {"MODEL": model_for(name, MODEL)} if "MODEL" in tool(name).parameters else {}
    )
    for folder, more in (("whole", {}), ("blank", {"BLANK_DISTANCE": 130})):
        (tmp_path / folder).mkdir()
        paths = destinations(name, tmp_path / folder, reports=False)
        found.append(run(name, **given, **more, **paths))
    whole, blank = found
    rasters = [key for key, path in paths.items() if path.suffix == ".tif" and path.exists()]
    assert rasters
    for key in rasters:
        full = read_map(whole[key])
        expected = np.where(is_far(full, inputs.wells[["x", "y"]], 130), np.nan, full.values)
        np.testing.assert_allclose(read_map(blank[key]).values, expected, rtol=1e-6, atol=1e-9)
    assert all(blank[key] == whole[key] for key in tool(name).results)
    assert "are left blank" in blank.log


@pytest.mark.parametrize("name", ["ordinarykriging", "gaussiansimulation"])
def test_the_distance_is_measured_in_3d_to_samples_with_a_value(name, tmp_path):
    xyz = np.array([(10, 10, 5), (90, 20, 50), (40, 90, 95), (60, 50, 50)], float)
    given = {
        "FIELD": "v",
        "Z_FROM_GEOMETRY": True,
        "MODEL": MODEL,
        "CELL_SIZE": 10,
        "Z_MIN": 0,
        "Z_MAX": 100,
        "Z_STEP": 20,
    }
    found = run(name, INPUT=points(xyz, v=[1.0, 2.0, 3.0, None]), BLANK_DISTANCE=33, OUTPUT=tmp_path / "a.tif", **given)
    shown = read_map(found["OUTPUT"])
    x, y = (axis.ravel() for axis in shown.centres())
    for band, values in enumerate(shown.values):
        gaps = cdist(np.column_stack([x, y, np.full(len(x), 90 - 20 * (band % 5))]), xyz[:3]).min(axis=1)
        np.testing.assert_array_equal(np.isnan(values).ravel(), gaps > 33)


def test_each_zone_goes_by_its_own_wells(tmp_path):
    wells = good_wells(12)
    xy, is_upper = wells[["x", "y"]].to_numpy(), np.arange(12) < 6
    layer = points(xy, top=wells.top, base=wells.base, zone=np.where(is_upper, "A", "B"))
    given = {
        "TOP_FIELD": "top",
        "BASE_FIELD": "base",
        "ZONE_FIELD": "zone",
        "POROSITY": 0.2,
        "SATURATION": 0.3,
        "BO": 1.2,
    }
    found = run("hip", INPUT=layer, CELL_SIZE=50, BLANK_DISTANCE=130, OUTPUT_TOP=tmp_path / "a.tif", **given)
    shown = read_map(found["OUTPUT_TOP"])
    np.testing.assert_array_equal(
        np.isnan(shown.values), [is_far(shown, xy[own], 130) for own in (is_upper, ~is_upper)]
    )
    assert "volumes still count" in found.warnings


@pytest.mark.parametrize(("distance", "words"), [(0, "above 0"), (0.01, "Raise BLANK_DISTANCE")])
def test_a_distance_that_leaves_nothing_is_refused(distance, words, tmp_path):
    layer = points([(EAST, NORTH), (EAST + 1000, NORTH + 1000)], v=[1.0, 2.0])
    with pytest.raises(QgsProcessingException, match=words):
        run("idw", INPUT=layer, FIELD="v", BLANK_DISTANCE=distance, OUTPUT=tmp_path / "a.tif")
