"""Every algorithm against the common bad inputs: a plain message or a whole result, and no earlier file lost."""

import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.every_tool import IDS, Inputs, algorithm, destinations, good_surface, good_wells
from support.qgis_tools import Feedback, read_map, run, table
from support.reservoirs import square

VALUES = ["top", "base", "facies", "azimuth", "dip", "length"]
FAULTS = {
    "empty": lambda: Inputs(good_wells(0), np.full((1, 1), np.nan)),
    "all NULL": lambda: Inputs(good_wells().assign(**dict.fromkeys(VALUES, np.nan)), good_surface() * np.nan),
    "one well": lambda: Inputs(good_wells(1), np.full((1, 1), 1000.0)),
    "one place": lambda: Inputs(good_wells().assign(x=good_wells()["x"][0], y=good_wells()["y"][0])),
    "no CRS": lambda: Inputs(crs=""),
    "disjoint boundary": lambda: Inputs(outline=square(90_000, 0, 91_000, 1000)),
    "huge grid": lambda: Inputs(cell_size=0.001),
    "unwritable": Inputs,
    "cancel at once": Inputs,
    "cancel at the end": Inputs,
}
NEEDS = {"disjoint boundary": "BOUNDARY", "huge grid": "CELL_SIZE"}
CASES = [
    (name, fault)
    for name in IDS
    for fault in FAULTS
    if fault not in NEEDS or algorithm(name).parameterDefinition(NEEDS[fault])
]
MAY_WORK = ("one well", "one place")
# A matrix takes CELL_SIZE as its own spacing, and a table may be imported and exported with empty columns.
WORKS = {("importgrid", "huge grid"), ("exportgslib", "all NULL"), ("importgslib", "all NULL")}
CAUSES = {
    "disjoint boundary": "nowhere near|outside|cover|overlap",
    "huge grid": "limit",
    "unwritable": "annot write",
    "cancel at once": "Cancelled",
    "cancel at the end": "Cancelled",
}


def feedback_for(fault):
    feedback = Feedback()
    if fault == "cancel at once":
        feedback.cancel()
    elif fault == "cancel at the end":
        feedback.progressChanged.connect(lambda percent: percent > 99.9 and feedback.cancel())
    return feedback


def assert_whole(path):
    if path.suffix == ".tif":
        assert np.isfinite(read_map(path).values).any()
    elif path.suffix == ".gpkg":
        assert len(table(path))
    else:
        assert path.stat().st_size > 20


@pytest.mark.parametrize(("name", "fault"), CASES)
def test_bad_input(name, fault, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    files = destinations(name, folder, reports=not fault.startswith("cancel"))
    earlier = dict.fromkeys(files.values(), b"earlier")
    for path, content in earlier.items():
        path.write_bytes(content)
    if fault == "unwritable":  # even for root, nothing can be made under a file
        last = list(files)[-1]
        files[last] = files[last] / files[last].name
    given = FAULTS[fault]().parameters(name, tmp_path / "in")
    try:
        results = run(name, feedback_for(fault), **given, **files)
    except QgsProcessingException as error:
        assert fault != "no CRS" and (name, fault) not in WORKS, error
        assert "Traceback" not in str(error) and 'File "' not in str(error)
        assert re.search(CAUSES.get(fault, r"\. [A-Z].*\."), str(error))  # a cause, and then a remedy
        assert {path: path.read_bytes() for path in folder.iterdir()} == earlier
    else:
        assert fault == "no CRS" or fault in MAY_WORK or (name, fault) in WORKS
        assert not list(folder.glob(".*"))
        for key in files.keys() & results.keys():
            if key != "OUTPUT_CONTOURS" or "has no contours" not in results.log:
                assert_whole(files[key])
