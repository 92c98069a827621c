import numpy as np
import pytest

from support.interpolation import reference
from support.qgis_tools import SAMPLES, TEMPORARY, delimited, layer, points, run, table, write_map

WELLS, LEFT_OUT = reference("wells"), reference("left_out")
MODEL = "nugget(0.5) + spherical(sill=9, range=500)"


def validate(wells=None, **settings):
    wells = points(WELLS[["x", "y"]], value=WELLS["value"]) if wells is None else wells
    results = run("crossvalidate", **{"INPUT": wells, "FIELD": "value", "OUTPUT": TEMPORARY, **settings})
    return table(results["OUTPUT"]), results


def reservoir_k(field, **settings):
    return validate(delimited(SAMPLES / "reservoir_k" / "wells.csv", "x", "y", "EPSG:3908"), FIELD=field, **settings)


@pytest.mark.parametrize(
    ("field", "mse", "digits"), [("porosity", 0.001196, 6), ("thickness", 40.73, 2), ("permeability", 1667.07, 2)]
)
def test_idw_on_reservoir_k(field, mse, digits):
    rows, results = reservoir_k(field, METHOD=1)
    assert round(results["MSE"], digits) == mse
    assert results["MRE"] is results["RVAR"] is results["MSDR"] is None
    assert len(rows) == 19 and rows["estimate"].isna().equals(rows[field].isna())


def test_shepard_on_reservoir_k():
    assert round(reservoir_k("porosity", METHOD=2)[1]["MSE"], 4) == 0.0039
    assert round(reservoir_k("thickness", METHOD=2)[1]["MSE"]) == 56
    assert reservoir_k("thickness", METHOD=2, MINIMUM=0)[0]["estimate"].min() == 0


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("ordinary", {}),
        ("local", {"MAX_NEIGHBORS": 10}),
        ("simple", {"METHOD": 5, "MEAN": 21}),
        ("universal", {"METHOD": 6}),
    ],
)
def test_kriging_agrees_with_gstat(case, settings):
    rows, results = validate(MODEL=MODEL, **settings)
    estimate, error = LEFT_OUT[f"{case}.estimate"], LEFT_OUT[f"{case}.error"]
    residual = estimate - WELLS["value"]
    reduced = residual / error
    found = rows[["estimate", "error", "residual", "reduced"]].to_numpy().T
    np.testing.assert_allclose(found, [estimate, error, residual, reduced], rtol=1e-8)
    mse = (residual**2).mean()
    scores = [mse, mse**0.5, residual.abs().mean(), residual.mean(), reduced.mean()]
    scores.append(((reduced - reduced.mean()) ** 2).sum() / (len(reduced) - 1))
    assert results["MSDR"] == pytest.approx((reduced**2).mean(), rel=1e-8)
    assert [results[name] for name in ("MSE", "RMSE", "MAE", "ME", "MRE", "RVAR")] == pytest.approx(scores, rel=1e-8)


@pytest.mark.parametrize(("case", "settings"), [("idw", {}), ("idw_local", {"MAX_NEIGHBORS": 8, "POWER": 3})])
def test_idw_agrees_with_gstat(case, settings):
    np.testing.assert_allclose(validate(METHOD=1, **settings)[0]["estimate"], LEFT_OUT[f"{case}.estimate"], 1e-10)


def test_a_drift_that_is_the_field_leaves_no_residual(tmp_path):
    x, y = np.meshgrid(np.arange(-50, 1100, 100), np.arange(850, -100, -100))
    drift = write_map(tmp_path / "drift.tif", x + 2 * y, -100, 900, 100)
    wells = points(WELLS[["x", "y"]], value=WELLS["x"] + 2 * WELLS["y"])
    assert validate(wells, METHOD=6, TREND=2, DRIFT=drift, MODEL=MODEL)[1]["RMSE"] < 1e-3


def test_natural_neighbour_names_the_wells_on_the_hull():
    rows, results = reservoir_k("thickness", METHOD=4)
    assert rows["estimate"].count() == 7 and "leave out 7 wells" in results.warnings
    assert reservoir_k("thickness", METHOD=4, EXTRAPOLATE=True)[0]["estimate"].count() == 14


@pytest.mark.parametrize("method", range(7))
def test_folds_follow_the_seed(method):
    model = {"MODEL": MODEL} if method in (0, 5, 6) else {}
    one, same, other = (validate(METHOD=method, FOLDS=4, SEED=seed, **model)[1]["MSE"] for seed in (1, 1, 2))
    assert one == same != other


def test_an_empty_model_is_fitted_and_returned():
    _, fitted = reservoir_k("permeability", TRANSFORM=1)
    assert "flatters" in fitted.log
    assert reservoir_k("permeability", TRANSFORM=1, MODEL=fitted["MODEL"])[1]["MSE"] == pytest.approx(fitted["MSE"])


def test_rows_keep_their_places_among_gaps_and_twins():
    places = ["POINT (0 0)", None, "POINT (10 0)", "POINT (10 0)", "POINT (99 0)", "POINT (30 0)"]
    rows, results = validate(layer("Point", places, value=[1.0, 7.0, 2.0, 4.0, None, 8.0]), METHOD=3, MODEL=MODEL)
    np.testing.assert_array_equal(rows["estimate"], [3, np.nan, 1, 1, np.nan, 3])
    np.testing.assert_array_equal(rows["residual"], [2, np.nan, -1, -3, np.nan, -5])
    assert results["MSE"] == pytest.approx(11) and "MODEL is ignored" in results.warnings


@pytest.mark.parametrize("values", [WELLS["value"], [5.0] * 60])
def test_the_report_keeps_names_as_text(values, tmp_path):
    wells = points(WELLS[["x", "y"]], well=["<b>$A_$</b>"] * 60, value=values)
    _, results = validate(wells, MODEL=MODEL, OUTPUT_HTML=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4 and results["VERDICT"][:25] in page and "0.63 to 1.37" in page
    assert "&lt;b&gt;$A_$" in page and "<b>$A" not in page
