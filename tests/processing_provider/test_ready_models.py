import pytest
from qgis.core import QgsVectorLayer

from krigwell.processing_provider.ready_models import model_files
from support.every_tool import algorithm
from support.qgis_tools import TEMPORARY, read_map, run, table
from support.ready_models import MODELS, RAW_TRUTH
from support.reservoirs import HORST_TRUTH, anticline


def run_model(name):
    """Each result by its label."""
    outputs = {item.description(): item.name() for item in algorithm(name).destinationParameterDefinitions()}
    results = run(name, **MODELS[name][0], **dict.fromkeys(outputs.values(), TEMPORARY))
    return {label: results[key] for label, key in outputs.items()}


def test_every_model_is_in_the_toolbox_with_help():
    assert {path.stem for path in model_files()} == set(MODELS)
    for tool in map(algorithm, MODELS):
        assert "Example:" in tool.shortHelpString() and tool.svgIconPath().endswith("models.svg")


def test_the_map_is_that_of_kriging_and_its_contours_span_it():
    results = run_model("wellstomap")
    direct = read_map(run("ordinarykriging", **MODELS["wellstomap"][0], OUTPUT=TEMPORARY)["OUTPUT"]).values
    assert read_map(results["Map"]).values == pytest.approx(direct)
    levels = table(results["Contours"]).set_index("ID")["level"]
    assert 0 < levels.min() - direct.min() < 10 and 0 < direct.max() - levels.max() < 10


def test_volumes_from_the_seismic_top_are_those_of_hip():
    given = MODELS["seismictovolumes"][0]
    direct = run(
        "hip", **anticline(INPUT=given["INPUT"], DRIFT=given["SEISMIC"], NTG_FIELD=None, BOUNDARY=None, CELL_SIZE=None)
    )
    assert table(run_model("seismictovolumes")["Volumes"])["oil_sm3"].iloc[-1] == pytest.approx(direct["OIL_SM3"])


def test_the_raw_files_give_the_true_thicknesses_and_volumes():
    results = run_model("rawfilestovolumes")
    found = table(results["Zones at wells"]).set_index(["well", "zone"])["thickness"]
    for well, zones in RAW_TRUTH["thickness_at_base_pick"].items():  # B-5 is the one at 80°
        assert found[well].to_dict() == pytest.approx(zones, rel=0.02)
    given = {key: MODELS["rawfilestovolumes"][0][key] for key in ("BOUNDARY", "OWC", "BO")}
    given["INPUT"] = results["Zones at wells"]
    assert table(results["Volumes"])["oil_sm3"].iloc[-1] == pytest.approx(run("hip", **given)["OIL_SM3"])
    # Plain kriging, so that the wells' values are judged, and not what their siting suggests of the flanks.
    volumes = table(run("hip", **given, SITING=1, OUTPUT_TABLE=TEMPORARY)["OUTPUT_TABLE"]).set_index("zone")
    for zone, true in RAW_TRUTH["zones"].items():
        assert volumes.loc[zone, list(true)].to_dict() == pytest.approx(true, rel=0.03)


def test_the_faulted_sample_gives_its_true_volume_in_each_compartment():
    results = run_model("faultstovolumes")
    rows = table(results["Volumes"]).set_index("compartment")
    for name, truth in HORST_TRUTH["volumes"].items():
        assert rows.loc[name, list(truth)].to_dict() == pytest.approx(truth, rel=0.05)
    assert table(results["Closures"]).parent.isna().sum() == 3


def test_picks_become_clusters():
    results = run_model("pickstoconnectivity")
    assert isinstance(results["Traces"], QgsVectorLayer) and read_map(results["Intersections"]).values.max() > 0
    assert len(table(results["Clusters"])) == len(table(results["Traces"])) > 100
