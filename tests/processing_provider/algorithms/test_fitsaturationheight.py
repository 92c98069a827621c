import json

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from krigwell.core.volumetrics.saturation.text import parse_function
from support.qgis_tools import SAMPLES, TEMPORARY, run, table

TRUTHS = {
    "power": ({"a": 0.9, "b": -0.4}, lambda h, phi, k: 0.9 * h**-0.4),
    "brooks_corey": ({"entry": 3, "lambda": 0.9, "swirr": 0.2}, lambda h, phi, k: 0.2 + 0.8 * (3 / h) ** 0.9),
    "cuddy": ({"a": 0.2, "b": -0.42}, lambda h, phi, k: 0.2 * h**-0.42 / phi),
    "leverett": (
        {"a": 4, "b": -0.45, "k": 0.1, "k_slope": 15},
        lambda h, phi, k: 4 * (h * (k / phi) ** 0.5) ** -0.45,
    ),
}


def logs(form="cuddy", noise=0.0):
    """Three wells through a free-water level at 2000."""
    random = np.random.default_rng(4)
    height = np.concatenate([np.linspace(top, top - 45, 60) for top in (31, 52, 80)])
    phi = np.repeat([0.16, 0.24, 0.2], 60) + random.uniform(-0.03, 0.03, 180)
    k = 0.1 * 10 ** (15 * phi)
    sw = np.minimum(TRUTHS[form][1](np.maximum(height, 1e-9), phi, k), 1) + random.normal(0, noise, 180)
    return pd.DataFrame({"Well": np.repeat(list("ABC"), 60), "TVDSS": 2000 - height, "PHIE": phi, "PERM": k, "SW": sw})


@pytest.fixture
def fit(tmp_path):
    def fitted(samples, **changes):
        samples.to_csv(tmp_path / "logs.csv", index=False)
        return run(
            "fitsaturationheight", **{"INPUT": tmp_path / "logs.csv", "FWL": 2000, "OUTPUT": TEMPORARY} | changes
        )

    return fitted


@pytest.mark.parametrize("form", TRUTHS)
def test_the_true_form_is_ranked_first_with_its_arguments(fit, form):
    found = fit(logs(form))
    ranked, function = table(found["OUTPUT"]), parse_function(found["SW_HEIGHT"])
    assert function.form == form and function.values == pytest.approx(TRUTHS[form][0], rel=2e-3)
    assert sorted(ranked.form) == sorted(TRUTHS) and ranked.sw_height[0] == found["SW_HEIGHT"]
    assert ranked.cv_rmse[0] < 1e-3 and abs(ranked.bias_pct[0]) < 1


def test_noisy_logs_in_feet_elevations_and_percent_with_a_level_for_each_well(fit, tmp_path):
    samples = logs(noise=0.03)
    shift = np.where(samples.Well == "B", 17.0, 0.0)
    samples = samples.assign(TVDSS=-(samples.TVDSS + shift) / 0.3048, SW=100 * samples.SW)
    samples["level"] = np.where(shift, -2017 / 0.3048, np.nan)
    given = {"FWL": -2000 / 0.3048, "FWL_FIELD": "level", "DEPTH_UNIT": 1, "DEPTH_DIRECTION": 1}
    found = fit(samples, **given, OUTPUT_HTML=tmp_path / "report.html")
    function, heights = parse_function(found["SW_HEIGHT"]), np.array([5.0, 20, 70])
    assert function.unit == "ft" and table(found["OUTPUT"]).rmse[0] == pytest.approx(0.03, abs=0.005)
    np.testing.assert_allclose(function.water(heights, 0.2, "m"), heights**-0.42, atol=0.015)
    assert (tmp_path / "report.html").read_text().count("<img") == 4


def test_a_well_counts_by_its_rock_and_not_by_its_rows(fit):
    samples = logs(noise=0.05)[["Well", "TVDSS", "SW"]]
    repeated = pd.concat([samples, *[samples[samples.Well == "A"]] * 5])
    once, often = (table(fit(each)["OUTPUT"]) for each in (samples, repeated))
    assert set(once.form) == {"power", "brooks_corey"}
    np.testing.assert_allclose(once.rmse, often.rmse, rtol=1e-4)


def test_what_cannot_be_fitted_or_trusted(fit):
    for samples, changes, said in (
        (logs(), {"FWL": None}, "Set FWL, or FWL_FIELD"),
        (logs(), {"FWL": 1900}, "there are 0"),
        (logs(), {"VSH_CUTOFF": 0.4}, "no such curve"),
        (logs().assign(SW=1.0), {}, "only water"),
        (logs().rename(columns={"TVDSS": "MD"}), {}, "named as the vertical depth"),
    ):
        with pytest.raises(QgsProcessingException, match=said):
            fit(samples, **changes)
    said = fit(logs().query("Well == 'A'").drop(columns="PHIE"), FWL=1980).log
    assert "The level may be deeper" in said and "under 3 wells" in said


def test_from_raw_logs_to_the_true_volume():
    raw = SAMPLES / "raw"
    truth = json.loads((raw / "truth.json").read_text())
    crs, cutoffs = {"CRS": "EPSG:32631"}, {"POROSITY_CUTOFF": 0.1, "VSH_CUTOFF": 0.4, "OUTPUT": TEMPORARY}
    paths = run("wellpaths", INPUT=raw / "surveys.csv", HEADS=raw / "heads.csv", **crs, OUTPUT=TEMPORARY)["OUTPUT"]
    samples = run("importlas", INPUT=raw / "logs", PATHS=paths, OUTPUT=TEMPORARY)["OUTPUT"]
    function = run("fitsaturationheight", INPUT=samples, FWL=2090, **cutoffs)["SW_HEIGHT"]
    zones = run("zonewells", INPUT=raw / "picks.csv", PATHS=paths, LOGS=samples, OWC=2090, **cutoffs)["OUTPUT"]
    given = {"INPUT": zones, "BOUNDARY": raw / "outline.geojson", "OWC": 2090, "BO": 1.3, "CELL_SIZE": 100}
    found = run("hip", **given, SW_HEIGHT=function)
    grv, oil = (sum(zone[name] for zone in truth["zones"].values()) for name in ("grv_m3", "oil_sm3"))
    assert found["OIL_SM3"] / found["GRV_M3"] == pytest.approx(oil / grv, rel=0.05)


def test_drogon(field_data):
    found = run("fitsaturationheight", INPUT=field_data / "drogon" / "well_logs.csv", FWL=1677, OUTPUT=TEMPORARY)
    best = table(found["OUTPUT"]).iloc[0]
    assert best.form == "leverett" and abs(best.bias_pct) < 5 and best.rmse < best.cv_rmse < 0.2
    assert best.low_bias_pct == pytest.approx(-23, abs=2) and "Compare the volumes" in found.warnings
