"""describe, variogram, variogrammap and fitvariogram, by id."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)

from krigwell.core.variography.text import parse_model
from support.qgis_tools import TEMPORARY, Feedback, delimited, points, read_map, run, table
from support.variography import field, scattered

REFERENCE = Path(__file__).parents[2] / "reference" / "variography"
TOOLS = ["describe", "variogram", "variogrammap", "fitvariogram"]
ORIGIN = np.array([500_000, 6_000_000])
STRUCTURES = "spherical exponential gaussian matern linear power hole cyclic paddington nugget"


def wells(count=40):
    samples = field(scattered(count), "nugget(0.02) + spherical(1, 600)")
    return {"INPUT": points(samples.coords + ORIGIN, v=samples.values), "FIELD": "v", "OUTPUT": TEMPORARY}


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("directional", {"AZIMUTHS": "0, 45,90 135"}),
        ("bandwidth", {"AZIMUTHS": "50", "ANGLE_TOLERANCE": 35, "BANDWIDTH": 70}),
        ("wide_tolerance", {"AZIMUTHS": "50", "ANGLE_TOLERANCE": 35, "LAG_TOLERANCE": 45}),
        ("cressie", {"ESTIMATOR": 1, "MIN_PAIRS": 600}),
        ("log", {"TRANSFORM": 1}),
        ("normal_score", {"TRANSFORM": 2}),
        ("indicator", {"CUTOFF": 1.5}),
        ("quadratic", {"DETREND": 2}),
        (
            "3d_dipping",
            {
                "Z_FIELD": "depth",
                "Z_DIRECTION": 1,
                "AZIMUTHS": "60",
                "DIP": 30,
                "ANGLE_TOLERANCE": 30,
                "DIP_TOLERANCE": 20,
            },
        ),
    ],
)
def test_variogram_agrees_with_gstat(case, settings):
    rows = pd.read_csv(REFERENCE / "wells.csv")
    layer = points(rows[["x", "y"]] + ORIGIN, v=rows["v"], depth=2000 - rows["z"])
    found = table(run("variogram", INPUT=layer, FIELD="v", LAG=60, LAG_COUNT=8, OUTPUT=TEMPORARY, **settings)["OUTPUT"])
    expected = pd.read_csv(REFERENCE / "variograms.csv").query("case == @case")
    expected = expected[expected["pairs"] >= settings.get("MIN_PAIRS", 1)]
    assert list(found.columns[:4]) == ["azimuth", "distance", "gamma", "pairs"]
    np.testing.assert_allclose(found.iloc[:, 1:4], expected.iloc[:, 2:], rtol=1e-8)


@pytest.mark.parametrize("tool", TOOLS)
def test_a_layer_and_a_field_give_a_report_in_which_names_stay_text(tool, tmp_path):
    samples, name = field(scattered(30), "spherical(1, 600)"), "<b>$k_$</b>"
    samples.values[0] = 50
    layer = points(samples.coords + ORIGIN, well=[f"<i>$_{n}^$" for n in range(30)], **{name: samples.values})
    run(tool, INPUT=layer, FIELD=name, OUTPUT=TEMPORARY, OUTPUT_HTML=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "data:image/png" in page
    assert "&lt;b&gt;$k_$" in page
    assert "<b>$k" not in page
    assert "<i>" not in page


def test_the_map_is_low_along_the_longest_range(tmp_path):
    coords = scattered(300)
    ridges = np.sin((coords[:, 0] - coords[:, 1]) / 100)  # they run to the north-east
    given = {"INPUT": points(coords + ORIGIN, v=ridges), "FIELD": "v", "OUTPUT": TEMPORARY}
    found = run("variogrammap", **given, LAG=50, LAG_COUNT=5, OUTPUT_PAIRS=tmp_path / "pairs.tif")
    gamma = read_map(found["OUTPUT"])
    assert gamma.transform == (-275, 50, 0, 275, 0, -50)
    assert gamma.at(100, 100) == gamma.at(-100, -100) < 0.1 * gamma.at(100, -100)
    assert read_map(found["OUTPUT_PAIRS"]).values.min() > 30
    placed = read_map(run("variogrammap", **given, OVER_WELLS=True)["OUTPUT"])
    assert np.mean(placed.centres(), axis=(1, 2)) == pytest.approx(ORIGIN + scattered(300).mean(axis=0), abs=1e-6)


@pytest.mark.parametrize(("index", "name"), list(enumerate(STRUCTURES.split(), 1)))
def test_each_structure_can_be_asked_for(index, name):
    found = run("fitvariogram", **wells(25), STRUCTURE=index, METHOD=index % 3, ANISOTROPY=1)
    assert [part.name for part in parse_model(found["MODEL"]).structures] == [name] * (name != "nugget")
    assert "minor" not in found["MODEL"]
    best = table(found["OUTPUT"]).iloc[0]
    assert (best["model"], best["goodness"], best["chosen"]) == (found["MODEL"], found["GOODNESS"], "yes")


def test_a_graphical_model_feeds_the_fit_into_block_kriging(tmp_path):
    given, source = wells(), QgsProcessingModelChildParameterSource
    context = QgsProcessingContext()
    context.temporaryLayerStore().addMapLayer(given["INPUT"])
    model = QgsProcessingModelAlgorithm("fit and krige")
    for name, settings in (
        ("fitvariogram", {"STRUCTURE": 2, "OUTPUT": TEMPORARY}),
        ("blockkriging", {"CELL_SIZE": 100, "OUTPUT": str(tmp_path / "model.tif")}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"krigwell:{name}")
        child.setChildId(name)
        for key, value in {"INPUT": given["INPUT"].id(), "FIELD": "v", **settings}.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
        if name == "blockkriging":
            child.addParameterSources("MODEL", [source.fromChildOutput("fitvariogram", "MODEL")])
        model.addChildAlgorithm(child)
    results, succeeded = model.run({}, context, Feedback())
    assert succeeded
    text = run("fitvariogram", **given, STRUCTURE=2)["MODEL"]
    assert results["CHILD_RESULTS"]["blockkriging"]["MODEL"] == text
    assert "exponential" in text


def test_an_empty_model_is_the_default_fit():
    given = wells()
    assert run("ordinarykriging", **given, CELL_SIZE=200)["MODEL"] == run("fitvariogram", **given)["MODEL"]


def test_describe_flags_wells_and_keeps_every_feature():
    coords = scattered(60)
    values = list(1000 + coords[:, 0] / 10 + np.random.default_rng(1).normal(0, 1, 60))
    odd = int(np.argsort(coords[:, 0])[10])
    values[odd] += 60
    coords[1], values[1], values[4], values[5] = coords[0], values[0], 9902.0, None
    found = run(
        "describe", INPUT=points(coords + ORIGIN, top=values), FIELD="top", OUTPUT=TEMPORARY, OUTPUT_TABLE=TEMPORARY
    )
    rows, statistics = table(found["OUTPUT"]), table(found["OUTPUT_TABLE"]).set_index("statistic")["value"]
    assert len(rows) == 60
    expected = {0: "duplicate", 1: "duplicate", 4: "outlier; local outlier", odd: "local outlier"}
    assert rows["flag"].dropna().to_dict() == expected
    assert rows["expected"][odd] == pytest.approx(values[odd] - 60, abs=5)
    assert "9902" in found.warnings
    assert statistics["count"] == found["COUNT"] == 59
    assert statistics["mean"] == pytest.approx(rows["top"].mean())
    assert statistics["declustered_mean"] == pytest.approx((rows["top"] * rows["weight"]).mean())


@pytest.mark.parametrize(
    ("coords", "values"),
    [
        ([[0, 0]], [3.0]),
        ([[0, 0]] * 3, [1.0, 2.0, 4.0]),
        (scattered(12), [0.1] * 12),
        ([[10 * n, 20 * n] for n in range(12)], np.sqrt(np.arange(12.0))),
        ([[0, 0, n] for n in range(12)], np.sqrt(np.arange(12.0))),
    ],
    ids=["one well", "one place", "constant", "on a line", "one log"],
)
def test_describe_reports_on_degenerate_wells(coords, values, tmp_path):
    given = {"INPUT": points(coords, v=values), "FIELD": "v", "Z_FROM_GEOMETRY": len(coords[0]) == 3}
    found = run("describe", **given, OUTPUT=TEMPORARY, OUTPUT_HTML=tmp_path / "report.html")
    assert found["MEAN"] == pytest.approx(np.mean(values))


def test_a_constant_field_has_a_flat_variogram_and_no_sill(tmp_path):
    given = {"INPUT": points(scattered(12), v=[5.0] * 12), "FIELD": "v", "OUTPUT": TEMPORARY}
    assert not table(run("variogram", **given, OUTPUT_HTML=tmp_path / "a.html")["OUTPUT"])["gamma"].any()
    assert np.nanmax(read_map(run("variogrammap", **given)["OUTPUT"]).values) == 0
    assert run("fitvariogram", **given, OUTPUT_HTML=tmp_path / "b.html")["MODEL"] == "nugget(0)"


@pytest.mark.parametrize(
    ("tool", "count", "settings", "message"),
    [
        ("variogram", 1, {}, "at least 2 wells"),
        ("variogrammap", 1, {}, "at least 2 wells"),
        ("variogram", 9, {"MIN_PAIRS": 500}, "holds 500 pairs.*lower MIN_PAIRS"),
        ("variogram", 9, {"LAG": 0.01}, "Raise LAG"),
        ("variogrammap", 9, {"LAG": 0.01}, "Raise LAG"),
        ("variogram", 9, {"LAG": 0}, "LAG is 0"),
        ("variogram", 9, {"LAG_COUNT": 10**6}, "limit is 1,000"),
        ("variogrammap", 9, {"LAG_COUNT": 500}, "limit is 200"),
        ("variogram", 9, {"AZIMUTHS": "north"}, "AZIMUTHS is 'north'"),
        ("variogram", 9, {"DIP": 45}, "Set Z_FIELD"),
        ("variogram", 9, {"CUTOFF": 99}, "every well is on one side"),
        ("variogram", 30, {"TRANSFORM": 1}, r"log transform needs values above 0.*row \d+ \(-"),
        ("variogram", 5, {"DETREND": 2}, "quadratic trend needs at least 7 wells"),
        ("fitvariogram", 4, {}, "at least 5 wells"),
        ("fitvariogram", 6, {"DETREND": 1}, "with this trend needs at least 7 wells"),
        ("fitvariogram", 9, {"METHOD": 1, "LAG_COUNT": 2}, "at least 3 lags"),
        ("describe", 9, {"DECLUSTER_CELL": 0}, "DECLUSTER_CELL is 0"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_no_file(tool, count, settings, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        run(tool, **wells(count), **settings, OUTPUT_HTML=tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_the_declustered_mean_of_cluster_dat(field_data):
    rows = np.loadtxt(field_data / "classic" / "cluster.dat", skiprows=7)
    found = run("describe", INPUT=points(rows[:, :2], v=rows[:, 2]), FIELD="v", OUTPUT=TEMPORARY)
    assert found["MEAN"] == pytest.approx(4.35, abs=0.005)
    assert found["DECLUSTERED_MEAN"] == pytest.approx(np.average(rows[:, 2], weights=rows[:, 4]), rel=0.03)


def test_kinkasis_mistyped_top_is_the_one_flag(field_data):
    layer = delimited(field_data / "kinkasi" / "Z3.txt", "X", "Y", "EPSG:32733", "\t")
    rows = table(run("describe", INPUT=layer, FIELD="TOIT", OUTPUT=TEMPORARY)["OUTPUT"])
    assert rows["TOIT"][rows["flag"].notna()].tolist() == [9902]


def held_out_rmse(known, others, crs=None):
    given = {"INPUT": points(known[:, :2], crs, v=known[:, 2]), "FIELD": "v", "OUTPUT": TEMPORARY}
    found = table(run("pointkriging", **given, TARGETS=points(others[:, :2], crs))["OUTPUT"])
    return np.sqrt(np.mean((found["estimate"] - others[:, 2]) ** 2))


def test_every_default_on_sic97(field_data):
    known = np.loadtxt(field_data / "sic97" / "sic_obs.dat", delimiter=",")
    everywhere = np.loadtxt(field_data / "sic97" / "sic_full.dat", delimiter=",", skiprows=6)
    assert held_out_rmse(known[:, 1:], everywhere[~np.isin(everywhere[:, 0], known[:, 0]), 1:]) <= 57


def test_every_default_on_walker_lake(field_data):
    known = np.loadtxt(field_data / "classic" / "walker.dat", skiprows=8)
    truth = np.loadtxt(field_data / "classic" / "walker_exhaustive.csv", delimiter=",", skiprows=1)
    assert held_out_rmse(known[:, 1:4], truth[::13, [0, 1, 3]]) <= 151


def test_zone_a_from_statistics_to_map(field_data):
    rows = np.loadtxt(field_data / "classic" / "ZoneA.dat", skiprows=10)
    given = {"INPUT": points(rows[:, :2], None, por=rows[:, 3], perm=rows[:, 4]), "OUTPUT": TEMPORARY}
    assert run("describe", **given, FIELD="perm")["COUNT"] == (rows[:, 4] > 0).sum()
    gamma = table(run("variogram", **given, FIELD="por")["OUTPUT"])["gamma"]
    assert gamma.iloc[0] < 0.5 * gamma.iloc[-1]
    text = run("fitvariogram", **given, FIELD="por")["MODEL"]
    assert parse_model(text).sill == pytest.approx(rows[:, 3].var(), rel=0.25)
    porosity = read_map(run("ordinarykriging", **given, FIELD="por", MODEL=text, CELL_SIZE=500)["OUTPUT"])
    assert porosity.values.mean() == pytest.approx(rows[:, 3].mean(), rel=0.01)


def test_3d_logs_from_statistics_to_map(field_data):
    rows = pd.read_csv(field_data / "classic" / "res21_wells.csv")
    layer, porosity = points(rows.iloc[:, 1:3], None, depth=rows.iloc[:, 3], phi=rows.iloc[:, 4]), rows.iloc[:, 4]
    given = {"INPUT": layer, "FIELD": "phi", "Z_FIELD": "depth", "Z_DIRECTION": 1, "OUTPUT": TEMPORARY}
    assert run("describe", **given)["MEAN"] == pytest.approx(porosity.mean())
    down = table(run("variogram", **given, DIP=90, LAG=0.5, LAG_TOLERANCE=0.25)["OUTPUT"])
    steps = porosity.groupby(rows["Well_ID"]).diff()
    assert down["gamma"][0] == pytest.approx((steps**2).mean() / 2)
    text = run("fitvariogram", **given, STRUCTURE=1)["MODEL"]
    part = parse_model(text).structures[0]
    assert part.anisotropy.vertical < 5 < 100 < part.range
    cube = read_map(run("ordinarykriging", **given, MODEL=text, CELL_SIZE=1000, Z_STEP=5)["OUTPUT"]).values
    assert len(cube) > 1
    assert cube.mean() == pytest.approx(porosity.mean(), rel=0.05)
