"""Oversized inputs are refused with their cause and a remedy, and where it can be known, before they are read."""

import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from krigwell.core import limits
from krigwell.processing_provider import layers, values
from support.every_tool import Inputs, destinations
from support.qgis_tools import points, run


@pytest.fixture
def read(monkeypatch):
    """The number of rows of each reading of a layer."""
    counts, inner = [], layers.read_points

    def counting(*args):
        table = inner(*args)
        counts.append(len(table.xyz))
        return table

    monkeypatch.setattr(layers, "read_points", counting)
    return counts


def refusal(name, folder, **changes):
    (folder / "out").mkdir()
    with pytest.raises(QgsProcessingException) as held:
        run(name, **Inputs().parameters(name, folder / "in") | changes, **destinations(name, folder / "out"))
    assert not list((folder / "out").iterdir())
    assert re.search(r"This asks for [\d,.e+]+ .*, and the limit is [\d,]+\. [A-Z].*\.", str(held.value))
    return str(held.value)


@pytest.mark.parametrize(
    ("name", "parameter", "limit"),
    [
        ("cokriging", "INPUT", "MAX_COKRIGED"),
        ("cokriging", "SECONDARY", "MAX_COKRIGED"),
        ("crossvariogram", "INPUT", "MAX_COKRIGED"),
        ("fitsaturationheight", "INPUT", "MAX_LOG_ROWS"),
        ("importlas", "PATHS", "MAX_STATIONS"),
        ("section", "WELLS", "MAX_SHOWN_WELLS"),
        ("traps", "WELLS", "MAX_SHOWN_WELLS"),
        ("wellpaths", "INPUT", "MAX_STATIONS"),
        ("wellpaths", "HEADS", "MAX_STATIONS"),
        ("zonewells", "INPUT", "MAX_PICKS"),
        ("zonewells", "LOGS", "MAX_LOG_ROWS"),
        ("zonewells", "PATHS", "MAX_STATIONS"),
    ],
)
def test_a_layer_of_too_many_rows_is_not_read(name, parameter, limit, tmp_path, monkeypatch, read):
    monkeypatch.setattr(limits, limit, 80)
    many = points(np.zeros((81, 2)), top=np.ones(81), base=np.ones(81))
    assert re.search(f"81 .* in {parameter}", refusal(name, tmp_path, **{parameter: many})) and not read


def test_too_many_traces_are_not_read(tmp_path, monkeypatch, read):
    monkeypatch.setattr(limits, "MAX_TRACE_VERTICES", 71)
    assert "72 or more vertices" in refusal("tracenetwork", tmp_path) and not read


@pytest.mark.parametrize(
    ("name", "limit", "what"),
    [
        ("importlas", "MAX_LOG_VALUES", "values of logs"),
        ("importlas", "MAX_TABLE_BYTES", "bytes"),
        ("section", "MAX_RASTER_CELLS", "cells"),
        ("section", "MAX_SECTION_WELLS", "wells on the section"),
        ("tracenetwork", "MAX_TRACE_CONTACTS", "intersections"),
        ("traps", "MAX_TRAP_CELLS", "cells"),
        ("wellpaths", "MAX_BOREHOLES", "wells"),
        ("wellpaths", "MAX_PATH_VERTICES", "vertices"),
        ("zonewells", "MAX_BOREHOLES", "wells"),
    ],
)
def test_what_an_input_would_become_is_limited_too(name, limit, what, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    assert what in refusal(name, tmp_path, **({"CORRIDOR": 500} if name == "section" else {}))


@pytest.fixture
def glimpsed(monkeypatch, read):
    monkeypatch.setattr(values, "_SLOW", 30)
    monkeypatch.setattr(values, "_GLIMPSE", 10)
    return read


@pytest.mark.parametrize("boundary", [{}, {"BOUNDARY": None}])
@pytest.mark.parametrize("name", ["ordinarykriging", "idw", "cokriging", "gaussiansimulation", "hip"])
def test_a_hopeless_grid_is_refused_by_the_first_wells(name, boundary, tmp_path, glimpsed):
    message = refusal(name, tmp_path, CELL_SIZE=0.001, **boundary)
    limit = limits.MAX_SIMULATED_CELLS if name == "gaussiansimulation" else limits.MAX_CELLS
    assert glimpsed == [10] and "first 10 wells" in message and f"limit is {limit:,}" in message


def test_a_grid_near_the_limit_is_left_to_all_the_wells(tmp_path, glimpsed):
    assert "first" not in refusal("idw", tmp_path, CELL_SIZE=0.04) and glimpsed == [10, 36]


def test_first_wells_without_a_height_stop_nothing(tmp_path, glimpsed):
    wells = Inputs().wells
    xy, z = np.vstack([[1e5, 1e5], wells[["x", "y"]]]), [None, *wells["top"]]
    source = points(np.roll(xy, 1, axis=0), v=np.arange(37.0), z=z[-1:] + z[:-1])
    run("idw", INPUT=source, FIELD="v", Z_FIELD="z", CELL_SIZE=10, OUTPUT=tmp_path / "a.tif")
    assert glimpsed == [37]


def test_first_wells_without_a_place_stop_nothing(tmp_path, glimpsed):
    xy = np.vstack([np.full((10, 2), 1e15), Inputs().wells[["x", "y"]]])
    run("idw", INPUT=points(xy, v=np.arange(46.0)), FIELD="v", CELL_SIZE=50, OUTPUT=tmp_path / "a.tif")
    assert glimpsed == [10, 46]
