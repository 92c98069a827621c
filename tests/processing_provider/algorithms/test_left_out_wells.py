"""Logs and survey lines, of which cross-validation leaves out a whole well or line."""

import numpy as np
import pytest

from support.qgis_tools import TEMPORARY, points, run, table
from support.strings import holes, layered, survey

MODEL = "nugget(0.01) + gaussian(sill=1, range=1200, vertical=12)"
COORDS, WELL = holes(12, 20, deviation=30)
VALUES = layered(COORDS).values


def logs(keep=slice(None), **columns):
    return points(COORDS[keep], value=VALUES[keep], **columns)


def validate(layer, tool="crossvalidate", **settings):
    return run(tool, INPUT=layer, FIELD="value", OUTPUT=TEMPORARY, **settings)


@pytest.mark.parametrize(
    ("columns", "field", "basis"),
    [
        ({}, None, "their positions"),
        ({"well": [f"W{well}" for well in WELL]}, None, "the field 'well'"),
        ({"bore": WELL}, "bore", "GROUP_FIELD 'bore'"),
    ],
)
def test_a_well_is_estimated_as_if_it_had_not_been_drilled(columns, field, basis):
    results = validate(logs(**columns), MODEL=MODEL, Z_FROM_GEOMETRY=True, GROUP_FIELD=field)
    assert f"240 samples in 12 wells, told apart by {basis}" in results.log and "240 wells" not in results.log
    new = validate(logs(WELL != 3), "pointkriging", TARGETS=logs(WELL == 3), MODEL=MODEL, Z_FROM_GEOMETRY=True)
    found, expected = (table(one["OUTPUT"])[["estimate", "error"]] for one in (results, new))
    np.testing.assert_allclose(found[WELL == 3], expected, atol=1e-6)


def test_a_field_that_differs_in_every_row_leaves_out_single_samples():
    whole, single = (
        validate(logs(row=range(240)), MODEL=MODEL, Z_FROM_GEOMETRY=True, GROUP_FIELD=field) for field in (None, "row")
    )
    assert single["RMSE"] < whole["RMSE"] / 3


def test_lines_are_left_out_whole():
    coords, line = survey([20], step=50.0)
    results = validate(points(coords, value=line * 10.0), METHOD=3)
    assert "300 samples on 5 lines" in results.log
    assert results["RMSE"] == pytest.approx(10)  # the nearest neighbour is on the next line


def test_blocks_leave_out_a_cluster_together():
    pads = np.repeat([[0, 0], [1000, 0], [0, 1000], [1000, 1000], [2000, 0]], 6, axis=0)
    layer = points(pads + np.random.default_rng(0).uniform(0, 40, pads.shape), value=pads @ [0.01, 0.01])
    single, blocks = (validate(layer, METHOD=3, BLOCK_SIZE=size) for size in (None, 500))
    assert single["RMSE"] == 0 and "Set BLOCK_SIZE to 0" in single.log
    assert blocks["RMSE"] == pytest.approx(10) and "Each of the 5 blocks" in blocks.log
    with pytest.raises(Exception, match="Lower BLOCK_SIZE"):
        validate(layer, METHOD=3, BLOCK_SIZE=5000)


def test_methods_are_compared_on_whole_lines():
    coords, line = survey([20], step=200.0)
    layer = points(coords, value=line * 10.0 + np.sin(coords[:, 1] / 400), line=line)
    results = validate(layer, "comparemethods", GROUP_FIELD="line", OUTPUT_TABLE=TEMPORARY)
    ranking = table(results["OUTPUT_TABLE"]).set_index("method")
    assert ranking.rmse["Nearest neighbour"] == pytest.approx(10, abs=0.5)
    assert ranking.wells["Mean"] == 5 and "75 wells" not in results.log
