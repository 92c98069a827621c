"""Ranges of constant properties, of the recovery factor, and of a seismic map's error."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy import stats

from support.qgis_tools import TEMPORARY, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, tank

CASES = ("OIL_P90", "OIL_P50", "OIL_P10")
CONSTANT = {"POROSITY_FIELD": None, "SATURATION_FIELD": None, "POROSITY": 0.2, "SATURATION": 0.25}
OIL = 2e6  # in the full tank


def simulate(columns=None, **changes):
    given = tank(columns, **{**CONSTANT, "CELL_SIZE": 100, "REALIZATIONS": 200, "SEED": 1, **changes})
    return run("hipuncertainty", **given, OUTPUT_REALIZATIONS=TEMPORARY, OUTPUT_TABLE=TEMPORARY)


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        ({"POROSITY_RANGE": "10,40", "POROSITY": 20}, stats.triang(1 / 3, 0.5, 1.5)),
        ({"SATURATION_RANGE": "0.1,0.4", "SATURATION": None}, stats.uniform(0.8, 0.4)),
        ({"SATURATION_RANGE": "0.3,0.6", "SATURATION": None, "SATURATION_KIND": 1}, stats.uniform(0.4, 0.4)),
        ({"NTG_RANGE": "0.5,1"}, stats.uniform(0.5, 0.5)),
    ],
)
def test_a_range_gives_the_percentiles_of_its_distribution(settings, share):
    found = simulate(**settings)
    assert [found[case] for case in CASES] == pytest.approx(OIL * share.ppf([0.1, 0.5, 0.9]), rel=0.01)


def test_zones_share_each_draw_and_the_table_has_them(tmp_path):
    zones = {"zone": ["A"] * 9 + ["B"] * 9, "top": [1000.0] * 9 + [1020.0] * 9, "base": [1020.0] * 9 + [1040.0] * 9}
    ranges = {"POROSITY_RANGE": "0.1,0.3", "SATURATION_RANGE": "0.2,0.4", "RECOVERY_FACTOR_RANGE": "20,50"}
    found = simulate(zones, ZONE_FIELD="zone", **ranges, OUTPUT_HTML=tmp_path / "report.html", REALIZATIONS=100)
    each, whole = table(found["OUTPUT_REALIZATIONS"]), table(found["OUTPUT_TABLE"]).iloc[-1]
    np.testing.assert_allclose(each.oil_sm3, 40e6 * each.porosity * (1 - each.saturation) / 1.5)
    np.testing.assert_allclose(each.recoverable_oil_sm3, each.oil_sm3 * each.recovery_factor)
    assert each.recovery_factor.mean() == pytest.approx(0.35, abs=0.002)
    assert whole.recoverable_oil_p90 == pytest.approx(each.recoverable_oil_sm3.quantile(0.1), rel=0.01)
    assert "uncertainty: top, thickness." in found.warnings


def test_a_constant_without_a_range_is_named():
    assert "Give SATURATION_RANGE." in simulate(POROSITY_RANGE="0.1,0.3", REALIZATIONS=10).warnings


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"POROSITY_RANGE": "0.1,0.3", "POROSITY_FIELD": "phi"}, "but POROSITY_FIELD is set"),
        ({"SATURATION_RANGE": "0.1,0.3", "SW_HEIGHT": "power(a=1, b=-0.5)", "OWC": 1010}, "but SW_HEIGHT is set"),
        ({"POROSITY_RANGE": "0.1,30"}, "mixes a fraction and a percentage"),
        ({"POROSITY_RANGE": "0.25,0.3"}, r"POROSITY \(0.2\) is outside"),
        ({"NTG_RANGE": "50,120"}, "An end of NTG_RANGE is 120"),
        ({"DRIFT_ERROR_RANGE": "2,5"}, "DRIFT is not set"),
    ],
)
def test_bad_ranges(settings, said):
    with pytest.raises(QgsProcessingException, match=said):
        simulate(**settings)


def test_a_map_that_is_tied_to_the_wells_needs_its_error_stated(tmp_path):
    x, y = np.meshgrid(np.arange(0, 1001, 100), np.arange(1000, -1, -100))
    top = 1000 + ((x - 400) ** 2 + (y - 500) ** 2) / 20_000
    picks = top[9::-4, 1::4].ravel()
    seismic = write_map(tmp_path / "top.tif", top, EAST - 50, NORTH + 1050, 100)
    wells, given = {"top": list(picks), "base": list(picks + 200)}, {"DRIFT": seismic, "OWC": 1100}
    tied = simulate(wells, **given, REALIZATIONS=32)
    assert "far too narrow" in tied.warnings and tied["OIL_P10"] < 1.001 * tied["OIL_P90"]

    def deviation(ends):  # of the top in metres, from the oil that each cell has above the contact
        found = simulate(wells, **given, DRIFT_ERROR_RANGE=ends, OUTPUT_SUMMARY=TEMPORARY, REALIZATIONS=128)
        assert "far too narrow" not in found.warnings and found["OIL_P90"] < tied["OIL_P50"] < found["OIL_P10"]
        return np.sqrt(np.mean(read_map(found["OUTPUT_SUMMARY"]).values[1] ** 2)) / 0.1

    small = deviation("4,4")
    assert 0.4 * 4 < small < 1.2 * 4  # the wells take out part of it
    assert deviation("8,8") == pytest.approx(2 * small, rel=0.01)
    for wrong, said in (({"DRIFT_ERROR_RANGE": "0,0"}, "such as 4"), ({"MODEL_TOP": "nugget(1)"}, "Clear one")):
        with pytest.raises(QgsProcessingException, match=said):
            simulate(wells, **{**given, "DRIFT_ERROR_RANGE": "2,5", **wrong})
