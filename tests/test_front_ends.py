"""Every tool gives the same numbers in Processing, in the command and in Python. The last two cannot reach QGIS."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from krigwell.core.tools import IDS, tool
from support.every_front_end import output_files
from support.qgis_tools import read_map, run, table
from support.small_field import SmallField


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front ends")
    subprocess.run([sys.executable, "-m", "support.every_front_end", folder], check=True, cwd=Path(__file__).parent)
    return folder


def assert_same_rows(found, expected):
    assert list(found) == list(expected) and len(found) == len(expected) > 0
    for name in expected:
        if name == "geometry":
            for ours, theirs in zip(found[name], expected[name]):
                assert ours == pytest.approx(theirs, rel=1e-12)
        elif expected[name].dtype.kind in "if" or found[name].dtype.kind in "if":
            np.testing.assert_allclose(found[name].astype(float), expected[name].astype(float), 1e-9, 1e-12)
        else:
            assert found[name].fillna("").tolist() == expected[name].fillna("").tolist()


def rows_of(path):
    rows = table(path)
    if "geometry" in rows:
        vertices = ([(v.x(), v.y(), v.z())[: 2 + v.is3D()] for v in shape.vertices()] for shape in rows["geometry"])
        rows["geometry"] = [np.array(each) for each in vertices]
    return (
        rows
        if "geometry" in rows and all(map(len, rows["geometry"]))
        else rows.drop(columns="geometry", errors="ignore")
    )


@pytest.mark.parametrize("name", IDS)
def test_three_front_ends_agree(name, elsewhere, tmp_path):
    given = SmallField().files(name, tmp_path / "in")
    files = output_files(name, given, tmp_path, ".gpkg")
    expected = run(name, **given, **files)
    command = json.loads((elsewhere / name / "command.json").read_text())
    python = pickle.loads((elsewhere / name / "python.pickle").read_bytes())
    for key in tool(name).results:
        is_number = isinstance(expected.get(key), (int, float))
        right = pytest.approx(expected[key], rel=1e-9) if is_number else expected.get(key)
        assert command.get(key) == right and python.get(key) == right
    made = files.keys() & expected.keys()
    assert made and made == files.keys() & command.keys() == files.keys() & python.keys()
    for key in made:
        kind = tool(name).parameters[key].kind
        if kind == "raster_output":
            ours, theirs = read_map(command[key]), read_map(files[key])
            assert (ours.transform, ours.epsg, ours.bands) == (theirs.transform, theirs.epsg, theirs.bands)
            np.testing.assert_allclose(ours.values, theirs.values, 1e-6, 1e-9)
            np.testing.assert_array_equal(python[key]["values"].reshape(ours.values.shape), ours.values)
            assert (python[key]["transform"], python[key]["bands"]) == (theirs.transform, theirs.bands)
        elif kind == "layer_output":
            assert_same_rows(rows_of(command[key]), theirs := rows_of(files[key]).drop(columns="fid"))
            rows = pd.DataFrame(python[key])
            assert_same_rows(rows.assign(surface="SURFACES") if name == "section" else rows, theirs)  # "array" there
        elif name == "section":  # its picture names the rasters, and its table holds the numbers
            assert all(each[:4] == b"\x89PNG" for each in (Path(command[key]).read_bytes(), python[key]))
        elif key != "OUTPUT_HTML":  # a report names its inputs, and so does the first line of a Geo-EAS file
            contents = files[key].read_bytes(), Path(command[key]).read_bytes(), python[key]
            assert len({content.split(b"\n", 1)[1] for content in contents}) == 1
