"""Every tool warns of another field's model, and says how far its map leaves the wells' range."""

import re

import numpy as np
import pytest

from support.every_tool import IDS, Inputs, algorithm, destinations, good_wells, model_for
from support.qgis_tools import polygons, read_map, run
from support.reservoirs import square

TAKE_A_MODEL = [
    (name, item.name())
    for name in IDS
    for item in algorithm(name).parameterDefinitions()
    if item.name() in ("MODEL", "MODEL_TOP", "MODEL_THICKNESS")
]
KRIGINGS = ["ordinarykriging", "simplekriging", "universalkriging", "blockkriging"]


def ran(name, folder, wells=None, **changes):
    given = Inputs(good_wells() if wells is None else wells).parameters(name, folder)
    return run(name, **{**given, **destinations(name, folder, reports=False), **changes})


def pinching_out():
    wells = good_wells()
    return wells.assign(top=np.maximum(1020 - wells["top"], 0), base=1000.0)


@pytest.mark.parametrize(("name", "parameter"), TAKE_A_MODEL)
def test_the_model_of_another_field_is_warned_of(name, parameter, tmp_path):
    changes = {parameter: model_for(name, "spherical(sill=0.00001, range=90000)")}
    if name == "gaussiansimulation":
        changes["TRANSFORM"] = 1
    assert f"{parameter} does not suit" in ran(name, tmp_path, **changes).warnings


@pytest.mark.parametrize("name", [name for name, parameter in TAKE_A_MODEL if parameter == "MODEL"])
def test_a_tools_own_model_passes_and_gives_the_same_map(name, tmp_path):
    fitted = ran(name, tmp_path / "fitted")
    given = ran(name, tmp_path / "given", MODEL=fitted["MODEL"])
    assert "does not suit" not in given.warnings
    if name in KRIGINGS:
        np.testing.assert_array_equal(read_map(given["OUTPUT"]).values, read_map(fitted["OUTPUT"]).values)


@pytest.mark.parametrize("name", [*KRIGINGS, "shepard", "comparemethods", "gaussiansimulation"])
def test_negative_pay_is_counted_and_the_remedy_works(name, tmp_path):
    changes, wells = {"TRANSFORM": 1} if name == "gaussiansimulation" else {}, pinching_out()
    if name == "comparemethods":  # a smooth slope, on which a method that extrapolates wins
        wells["top"], changes["FOLDS"] = wells["x"] - wells["x"].min(), 2
    free = ran(name, tmp_path / "free", wells, **changes)
    values = read_map(free["OUTPUT"]).values
    share = float(re.search(r"([\d.]+) % are negative", free.warnings)[1])
    assert share == pytest.approx(100 * (values < -1e-5).sum() / np.isfinite(values).sum(), abs=0.5) and share > 0
    assert "set MINIMUM" in free.warnings
    held = ran(name, tmp_path / "held", wells, MINIMUM=0, **changes)
    np.testing.assert_array_equal(read_map(held["OUTPUT"]).values, np.maximum(values, 0))
    assert "negative" not in held.warnings and "raised to MINIMUM" in held.warnings


@pytest.mark.parametrize("name", ["idw", "nearestneighbor", "naturalneighbor", "indicatorkriging", "pointkriging"])
def test_a_map_within_the_range_says_so_without_a_warning(name, tmp_path):
    results = ran(name, tmp_path, pinching_out())
    assert "stays within the wells' range" in results.log and "range" not in results.warnings


def test_a_polygon_beyond_the_wells_is_warned_of_without_naming_a_boundary(tmp_path):
    far = polygons([square(1200, 1200, 1300, 1300)])
    warned = ran("polygonkriging", tmp_path, POLYGONS=far).warnings
    assert "100 % of the polygons leave" in warned and "BOUNDARY" not in warned


def test_hip_counts_the_thickness_that_it_cuts_at_zero(tmp_path):
    wells = good_wells()
    results = ran("hip", tmp_path, wells.assign(base=np.maximum(wells["top"], 1020)))
    assert re.search(r"[1-9][\d.]* % are negative, though no well is, and count as being at that bound", results.log)
