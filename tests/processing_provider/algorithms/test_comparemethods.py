from functools import cache

import numpy as np
import pandas as pd
import pytest

from support.interpolation import lattice, reference
from support.qgis_tools import SAMPLES, TEMPORARY, delimited, points, read_map, run, table

K = SAMPLES / "reservoir_k" / "wells.csv"
WELLS = reference("wells")


def compare(wells, field="value", **settings):
    results = run("comparemethods", INPUT=wells, FIELD=field, OUTPUT=TEMPORARY, OUTPUT_TABLE=TEMPORARY, **settings)
    return table(results["OUTPUT_TABLE"]).set_index("method"), results


@cache
def reservoir_k(field):
    return compare(delimited(K, "x", "y", "EPSG:3908"), field)


@pytest.mark.parametrize(("field", "mse"), [("porosity", 0.001196), ("thickness", 40.73), ("permeability", 1667.07)])
def test_reservoir_k(field, mse):
    rows, results = reservoir_k(field)
    values = pd.read_csv(K)[field].dropna()
    assert len(rows) == 6 and rows["rmse"].is_monotonic_increasing and rows["rank"].tolist() == [1, 2, 3, 4, 5, 6]
    assert rows.at["IDW", "mse"] == pytest.approx(mse, rel=2e-4)
    assert rows.at["Mean", "mse"] == pytest.approx(values.var() * len(values) / (len(values) - 1))
    assert rows.at["IDW", "at_wells"] == rows.at["IDW", "bulls_eyes"] > rows.at["Shepard", "bulls_eyes"]
    assert rows.at["Shepard", "verdict"] == "overshoots badly" and rows.at["IDW", "overshoot"] == 0
    assert rows.index[rows["verdict"] == "best"].tolist() == [results["BEST_METHOD"]]
    assert ("better than the plain mean" in results.warnings) == (field == "porosity")


@pytest.mark.parametrize("field", ["thickness", "permeability"])
def test_the_best_map_is_that_of_its_own_tool(field):
    rows, results = reservoir_k(field)
    tool, wells = rows.at[results["BEST_METHOD"], "tool"], delimited(K, "x", "y", "EPSG:3908")
    own = run(tool, INPUT=wells, FIELD=field, EXTRAPOLATE=True, OUTPUT=TEMPORARY)
    np.testing.assert_array_equal(read_map(results["OUTPUT"]).values, read_map(own["OUTPUT"]).values)


def test_krigings_model_never_sees_the_left_out_well():
    wells, misses = pd.read_csv(K).dropna(subset=["thickness"]), []
    for row, well in wells.iterrows():
        others = wells.drop(row)
        given = {"INPUT": points(others[["x", "y"]], "EPSG:3908", value=others["thickness"]), "FIELD": "value"}
        kriged = run("pointkriging", **given, TARGETS=points([[well.x, well.y]], "EPSG:3908"), OUTPUT=TEMPORARY)
        misses.append(table(kriged["OUTPUT"])["estimate"][0] - well.thickness)
    assert reservoir_k("thickness")[0].at["Ordinary kriging", "mse"] == pytest.approx(np.mean(np.square(misses)))


def test_the_smallest_error_does_not_excuse_a_bad_overshoot():
    coords = WELLS[["x", "y"]].to_numpy()[:12]
    rows, results = compare(points(coords, value=(coords**2).sum(axis=1)), EXTENT="-300,1500,-300,1300", FOLDS=4)
    assert rows.index[0] == "Shepard" and rows["overshoot"].iloc[0] > 0.25
    assert rows.at[results["BEST_METHOD"], "overshoot"] <= 0.25


def test_fewer_than_five_wells_get_a_zonal_map(tmp_path):
    rows, results = compare(points(lattice(2, 2), value=[1.0, 2.0, 3.0, 4.0]), OUTPUT_HTML=tmp_path / "report.html")
    assert set(rows.index) == {"Mean", "Nearest neighbour"} and results["BEST_METHOD"] == "Nearest neighbour"
    assert set(read_map(results["OUTPUT"]).values.ravel()) == {1, 2, 3, 4}
    assert "Fewer than five wells support only zonal" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_many_wells_are_tried_in_the_folds_of_crossvalidate_in_3d():
    wells = points(WELLS[["x", "y"]], z=WELLS["z"], value=WELLS["value"])
    rows, results = compare(wells, Z_FIELD="z", CELL_SIZE=100, FOLDS=3)
    alone = run("crossvalidate", INPUT=wells, FIELD="value", Z_FIELD="z", METHOD=1, FOLDS=3, OUTPUT=TEMPORARY)
    assert rows.at["IDW", "mse"] == alone["MSE"]
    assert "Natural neighbour was not run" in results.log and len(read_map(results["OUTPUT"]).bands) == 20


@pytest.mark.parametrize(("coords", "values"), [(lattice(3, 3), [0.1] * 9), (lattice(7, 1), [1.0, 2, 4, 3, 5, 7, 6])])
def test_a_constant_field_and_wells_on_a_line(coords, values, tmp_path):
    rows, results = compare(points(coords, value=values), OUTPUT_HTML=tmp_path / "report.html")
    made = read_map(results["OUTPUT"]).values
    assert len(rows) == 6 and np.isfinite(made).all() and np.ptp(made) <= 1.5 * np.ptp(values)
