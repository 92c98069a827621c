import json
import os
import pty
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from krigwell.core.cli import main
from krigwell.core.tools import IDS, tool
from support.qgis_tools import SAMPLES, read_map, run, start_qgis, table, write_map
from support.slab import FLAGS, OIL_SM3, OUTLINE, WELLS, write_outline

SAMPLE = SAMPLES / "anticline"
MODEL = "nugget(1) + spherical(sill=900, range=3000)"
COMMAND = [sys.executable, "-m", "krigwell.core.cli"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WELLS.to_csv("wells.csv", index=False)
    write_outline("outline.geojson")


@pytest.fixture
def krigwell(capsys):
    def call(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return (code, *capsys.readouterr())

    return call


def slab(*more, wells="wells.csv"):
    return ["hip", wells, "--boundary", "outline.geojson", *FLAGS, *more]


def krige(*more):
    return [
        "krige",
        "wells.csv",
        "--crs",
        "EPSG:32633",
        "--field",
        "top",
        "--model",
        MODEL,
        "--output",
        "top.tif",
        *more,
    ]


def test_hip_gives_the_volume_of_a_slab_and_writes_its_outputs(krigwell):
    outputs = ["--output-table", "t.csv", "--output-oil", "öl karte.tif", "--output-leases", "l.geojson"]
    code, out, _ = krigwell(*slab("--crs", "EPSG:32633", "--json", "--leases", "outline.geojson", *outputs))
    assert code == 0 and json.loads(out)["OIL_SM3"] == pytest.approx(OIL_SM3)
    assert pd.read_csv("t.csv")["oil_sm3"].tolist() == pytest.approx([OIL_SM3] * 2)
    assert np.nansum(read_map("öl karte.tif").values) * 100**2 == pytest.approx(OIL_SM3)
    start_qgis()
    assert table("l.geojson")["oil_sm3"].tolist() == pytest.approx([OIL_SM3])


def test_hip_agrees_with_the_algorithm(krigwell, tmp_path):
    (tmp_path / "contacts.csv").write_text("Zone;OWC\nUpper;1570,5\nLower;1590\n")
    parameters = {
        **{f"{name.upper()}_FIELD": name for name in ("top", "base", "zone")},
        **{"POROSITY": 21, "SATURATION": 0.7, "NTG": 0.8, "GOC": 1525, "BO": 1.25, "BG": 0.006, "RS": 80},
        **{"RECOVERY_FACTOR": 35, "CELL_SIZE": 200, "MAX_NEIGHBORS": 12, "MODEL_TOP": MODEL, "MODEL_THICKNESS": MODEL},
        **{"BOUNDARY": SAMPLE / "outline.geojson", "LEASES": SAMPLE / "leases.geojson"},
        "DRIFT": write_map(
            tmp_path / "d.tif", read_map(SAMPLE / "seismic_top.asc").values, 448_800, 6_481_200, 100, "EPSG:32631"
        ),
    }
    flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in parameters.items()]
    more = ["--saturation-kind", "Hydrocarbon", "--contacts", "contacts.csv", "--json"]
    found = pd.DataFrame(json.loads(krigwell("hip", SAMPLE / "wells.csv", *flags, *more)[1])["TABLE"])
    (tmp_path / "plain.csv").write_text("zone,owc\nUpper,1570.5\nLower,1590\n")
    more = {"SATURATION_KIND": 1, "CONTACTS": tmp_path / "plain.csv", "OUTPUT_TABLE": "TEMPORARY_OUTPUT"}
    expected = table(run("hip", INPUT=SAMPLE / "wells.geojson", **parameters, **more)["OUTPUT_TABLE"])
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


@pytest.mark.parametrize(("algorithm", "more"), [("ordinarykriging", []), ("blockkriging", ["--discretization", 4])])
def test_krige_agrees_with_the_algorithm(krigwell, tmp_path, algorithm, more):
    extent = "500000,502000,6000000,6001000"
    assert krigwell(*krige("--cell-size", 100, "--extent", extent, "--output-error", "error.tif", *more))[0] == 0
    wells = run("importgslib", INPUT=tmp_path / "wells.csv", CRS="EPSG:32633", OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    outputs = {"OUTPUT": tmp_path / "a.tif", "OUTPUT_ERROR": tmp_path / "b.tif"}
    run(algorithm, INPUT=wells, FIELD="top", MODEL=MODEL, CELL_SIZE=100, EXTENT=extent, **outputs)
    for ours, theirs in (("top.tif", "a.tif"), ("error.tif", "b.tif")):
        assert read_map(ours).transform == read_map(theirs).transform == (500000, 100, 0, 6001000, 0, -100)
        np.testing.assert_array_equal(read_map(ours).values, read_map(theirs).values)


def test_a_template_sets_the_grid(krigwell):
    write_map("template.tif", np.zeros((4, 5)), 500_010, 6_000_900, 70)
    assert krigwell(*krige("--template", "template.tif"))[0] == 0
    assert read_map("top.tif").transform == (500_010, 70, 0, 6_000_900, 0, -70)


SHARED = (
    "crs x-field y-field encoding nodata target-crs boundary cell-size extent template max-neighbors min-neighbors "
)
SHARED += "radius radius-minor search-azimuth max-per-sector json quiet threads scheduler "
PROMISED = {
    "krige": SHARED + "field model transform discretization minimum maximum output output-error",
    "hip": SHARED
    + "top-field base-field thickness-field porosity-field porosity saturation-field saturation ntg-field "
    "ntg saturation-kind zone-field drift model-top model-thickness model-porosity model-saturation model-ntg "
    "depth-direction depth-unit fluid owc goc contacts bo bg rs recovery-factor leases lease-field output-table "
    "output-leases output-html output-oil output-gas output-top output-pay output-fluids",
    "demo": "output-folder json quiet threads scheduler",
}


@pytest.mark.parametrize("name", [*IDS, "krige", "demo"])
def test_help_lists_every_option_by_group(krigwell, name):
    code, out, _ = krigwell(name, "--help")
    declared = [key.lower().replace("_", "-") for key in tool(name).parameters] if name in IDS else []
    missing = {*declared, *PROMISED.get(name, "").split()} - set(re.findall(r"--([\w-]+)", out))
    assert missing <= {"input", "top", "surfaces"}  # which are given by position
    assert code == 0 and "\nRunning:\n" in out and f"\n  {name} " in krigwell()[1]
    assert name == "demo" or "\nOutputs:\n" in out


def test_a_table_is_printed_unless_it_goes_to_a_file(krigwell):
    pd.DataFrame({"x": 0, "y": 0, "depth": [10, 11, 12, 13], "v": [0, 2, 0, 2]}).to_csv("log.csv", index=False)
    words = ["variogram", "log.csv", "--field=v", "--z-field=depth", "--dip=90", "--lag=1", "--lag-count=2"]
    assert [line.split()[-4:-1] for line in krigwell(*words)[1].splitlines()][1:] == [["1", "2", "3"], ["2", "0", "2"]]
    assert krigwell(*words, "--output", "v.csv")[1] == "Wrote v.csv\n"


def test_a_map_in_3d_has_a_band_for_each_level(krigwell):
    pd.DataFrame({"x": 50, "y": 50, "depth": [15, 35], "v": [1, 3]}).to_csv("log.csv", index=False)
    levels = ["--z-field=depth", "--z-direction=depth", "--z-min=10", "--z-max=40", "--z-step=10"]
    grid = ["--extent=0,100,0,100", "--cell-size=100", "--model=linear(slope=1)", "--output=v.tif"]
    assert krigwell("ordinarykriging", "log.csv", "--field=v", *levels, *grid)[0] == 0
    assert read_map("v.tif").values.ravel() == pytest.approx([1, 2, 3])


def test_a_lease_keeps_its_name_whatever_the_field_is_called(krigwell):
    pd.DataFrame(OUTLINE, columns=["x", "y"]).assign(block="B7").to_csv("leases.txt", index=False)
    assert krigwell(*slab("--leases=leases.txt", "--lease-field=block", "--output-leases=l.geojson"))[0] == 0
    with open("l.geojson") as file:
        (lease,) = (feature["properties"] for feature in json.load(file)["features"])
    assert lease["name"] == "B7" and lease["oil_sm3"] == pytest.approx(OIL_SM3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "+proj=utm +zone=33 +datum=WGS84 +units=us-ft"])
def test_wells_without_a_crs_take_the_boundarys(krigwell, crs):
    x, y = Transformer.from_crs("EPSG:32633", crs, always_xy=True).transform(WELLS["x"].values, WELLS["y"].values)
    WELLS.assign(x=x, y=y).to_csv("wells.csv", index=False)
    write_outline("outline.geojson", crs)
    _, out, log = krigwell(*slab("--json"))
    assert json.loads(out)["OIL_SM3"] == pytest.approx(OIL_SM3, rel=1e-6) and "Warning: --crs is not given" in log


def test_projected_wells_cannot_take_a_crs_in_degrees(krigwell):
    write_outline("outline.geojson", "EPSG:4326")
    assert "Give the wells' CRS with --crs" in krigwell(*slab())[2]
    assert json.loads(krigwell(*slab("--crs", "EPSG:32633", "--json"))[1])["OIL_SM3"] == pytest.approx(OIL_SM3)


def test_a_list_of_vertices_is_a_boundary(krigwell):
    np.savetxt("outline.geojson.txt", OUTLINE)
    _, out, _ = krigwell("hip", "wells.csv", "--boundary", "outline.geojson.txt", *FLAGS, "--quiet")
    assert f"{OIL_SM3:,.0f}" in out


def test_negative_values_are_not_taken_for_options(krigwell):
    WELLS.assign(top=-WELLS["top"], base=-WELLS["base"]).to_csv("wells.csv", index=False)
    words = slab(
        "--depth-direction", "elevation", "--depth-unit", "feet", "--owc", "-5e3", "--nodata", "-1e30", "--json"
    )
    assert json.loads(krigwell(*words)[1])["OIL_SM3"] == pytest.approx(OIL_SM3 * 0.3048)


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (slab(wells="absent.csv"), 1, "Cannot read absent.csv"),
        (slab("--leases", SAMPLE / "wells.geojson"), 1, "holds no polygons"),
        (["ordinarykriging", "--field", "top", "--output", "a.tif"], 2, "INPUT"),
        (["kriging"], 2, "invalid choice"),
        (krige("--transform", "sqrt"), 2, "none, log, normal-score"),
        (slab("--top-field", "tpo"), 1, "Did you mean 'top'?"),
        (slab("--crs", "EPSG:1"), 1, "no known CRS"),
        (slab("--bo", "0"), 1, "BO is 0"),
        (slab("--cell-size", "0.001"), 1, "the limit is 400,000,000"),
        (slab("--threads", "0"), 1, "THREADS is 0"),
        (slab("--output-leases", "l.geojson"), 1, "needs LEASES"),
        (krige("--model", "sperical(sill=1, range=2)"), 1, "spherical"),
        (krige("--discretization", "0"), 1, "DISCRETIZATION is 0"),
        (krige("--template", "wells.csv"), 1, "as a raster"),
        (slab("--bo", "1,25"), 2, "decimal point"),
        (slab("--bo", "nan"), 2, "not a number"),
        (slab("--cell", "10"), 2, "unrecognized"),
        (krige("--extent", "1,2,3"), 2, "xmin,xmax,ymin,ymax"),
        (slab("--output-table", "wells.csv"), 3, "would overwrite"),
        (slab("--output-table", "t.doc"), 3, "Name it .csv"),
        (slab("--output-oil", "absent/oil.tif"), 3, "Cannot write"),
        (slab("--output-oil", "oil.png"), 3, "Name it .tif"),
        (["demo", "--output-folder", "wells.csv"], 3, "Cannot write"),
    ],
)
def test_a_failure_gives_a_message_an_exit_code_and_no_file(krigwell, words, code, message):
    found, out, log = krigwell(*words)
    assert (found, out) == (code, "") and message in log
    assert sorted(os.listdir()) == ["outline.geojson", "wells.csv"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_under_the_progress_bar_leaves_the_earlier_file(tmp_path, stop):
    (tmp_path / "top.tif").write_text("earlier")
    ours, theirs = pty.openpty()
    words = [*COMMAND, *krige("--cell-size", "0.1")]
    with subprocess.Popen(words, stderr=theirs, preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)) as process:
        os.close(theirs)
        shown, deadline = b"", time.monotonic() + 120
        while b" 21%" not in shown and time.monotonic() < deadline:
            shown += os.read(ours, 4096)
        process.send_signal(stop)
        assert process.wait(60) == 130
        shown += os.read(ours, 4096)
    os.close(ours)
    assert b"[######..." in shown and b"Cancelled" in shown and b"Traceback" not in shown
    assert sorted(os.listdir()) == ["outline.geojson", "top.tif", "wells.csv"]
    assert (tmp_path / "top.tif").read_text() == "earlier"


def test_an_ascii_console_gets_the_results():
    done = subprocess.run([*COMMAND, *slab()], capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and b"Oil (Sm3)" in done.stdout and b"\r" not in done.stderr
