"""The range of the sample horst's volumes, whose truth is integrated by the script that makes it."""

import pytest

from support.qgis_tools import TEMPORARY, run, table
from support.reservoirs import HORST, HORST_TRUTH

GIVEN = {
    "INPUT": HORST / "wells.geojson",
    "TOP_FIELD": "top",
    "BASE_FIELD": "base",
    "POROSITY_FIELD": "porosity",
    "SATURATION_FIELD": "sw",
    "COMPARTMENTS": HORST / "compartments.geojson",
    "FAULTS": HORST / "faults.geojson",
    **HORST_TRUTH["settings"],
}


def test_realizations_step_at_the_faults():
    """Blind to the faults, the gas is 15 % too low."""
    results = run("hipuncertainty", **GIVEN, CELL_SIZE=60, REALIZATIONS=32, SEED=1, OUTPUT_THROWS=TEMPORARY)
    truth = HORST_TRUTH["volumes"]["Total"]
    assert results["GAS_P90"] < truth["gas_sm3"] < results["GAS_P10"] < 1.1 * truth["gas_sm3"]
    assert results["OIL_MEAN"] == pytest.approx(truth["oil_sm3"], rel=0.02)
    largest = table(results["OUTPUT_THROWS"]).groupby("fault")["throw"].max()
    assert largest[["West fault", "East fault"]].tolist() == pytest.approx([45, 60], rel=0.15)
