"""A cancel in Processing is heard soon, and leaves nothing behind. Work is measured in calls, not by a clock."""

import sys
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)

from krigwell.core.execution import Job
from krigwell.core.inputs.merging import places
from krigwell.core.io import containers
from krigwell.processing_provider import sinks
from support.cancels import Countdown, indexed_rows, some_of, state_of
from support.every_tool import Inputs, algorithm, destinations, good_wells
from support.qgis_tools import TEMPORARY, Feedback, run


class Asked(Feedback):
    def __init__(self, answer):
        super().__init__()
        self.answer = answer

    def isCanceled(self):
        return bool(self.answer())


def attempt(name, given, answer):
    """Whether the run succeeds, and its context."""
    context = QgsProcessingContext()
    given = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
    return algorithm(name).run(given, context, Asked(answer))[1], context


@pytest.mark.parametrize("is_new", [True, False])
def test_a_cancel_at_any_check_leaves_a_shared_geopackage_as_it_was(tmp_path, is_new, monkeypatch):
    monkeypatch.setattr(containers, "_CHUNK", 20)
    monkeypatch.setattr("krigwell.core.execution.POLL_SECONDS", None)  # or a slow task would add checks

    def into(folder, wells=36):
        folder.mkdir(exist_ok=True)
        layers = {name: f"{folder}/a.gpkg|layername={name}" for name in ("OUTPUT", "OUTPUT_BRANCHES", "OUTPUT_TRACES")}
        return Inputs(good_wells(wells)).parameters("tracenetwork", tmp_path / "in") | layers

    whole, folder = tmp_path / "whole", tmp_path / "out"
    for each in () if is_new else (whole, folder):
        assert attempt("tracenetwork", into(each, 12), Countdown())[0]
    given, counted = into(folder), Countdown()
    assert attempt("tracenetwork", into(whole), counted)[0] and indexed_rows(whole / "a.gpkg")["OUTPUT_TRACES"] == 36
    before = state_of(folder)
    for at in some_of(counted.asked):
        assert not attempt("tracenetwork", given, Countdown(at))[0]
        assert state_of(folder) == before


def test_a_cancel_while_a_memory_layer_is_filled_drops_every_temporary_layer(tmp_path, monkeypatch):
    given, filled, fill = Inputs().parameters("fractureorientations", tmp_path), [], sinks.fill
    for name in ("OUTPUT", "OUTPUT_TRACES", "OUTPUT_CONTOURS"):
        given[name] = QgsProcessingOutputLayerDefinition(TEMPORARY, QgsProject.instance())
    before = set(Path(QgsProcessingUtils.tempFolder()).rglob("*.gpkg*"))
    monkeypatch.setattr(sinks, "fill", lambda *args: filled.append(1) or fill(*args))
    is_done, context = attempt("fractureorientations", given, lambda: len(filled) == 3)
    assert not is_done and len(filled) == 3
    assert not context.layersToLoadOnCompletion() and not context.temporaryLayerStore().count()
    assert set(Path(QgsProcessingUtils.tempFolder()).rglob("*.gpkg*")) == before


def longest_stretch(name, given):
    """The most calls of Python's functions that the run's own thread makes between two checks."""
    stretches = [0]

    def count(frame, event, value):
        stretches[-1] += event == "call"

    sys.setprofile(count)
    try:
        run(name, Asked(lambda: stretches.append(0)), **given)
    finally:
        sys.setprofile(None)
    return max(stretches)


@pytest.mark.parametrize("name", ["wellpaths", "zonewells", "section", "fractureconnectivity"])
def test_more_wells_make_no_longer_stretch_without_a_check(name, tmp_path):
    def given(wells):
        inputs = Inputs(good_wells(wells), cell_size=1000 / np.sqrt(40 * wells))
        wide = {"CORRIDOR": 1000} if name == "section" else {}
        return inputs.parameters(name, tmp_path / str(wells)) | destinations(name, tmp_path / str(wells), False) | wide

    run(name, **given(20))  # which imports all that it needs
    few, many = (longest_stretch(name, given(wells)) for wells in (50, 500))
    assert many < 1.5 * few + 50_000


def test_merging_checks_between_its_steps():
    counted = Countdown()
    places(np.random.default_rng(0).random((50, 2)), 1.0, Job(is_cancelled=counted))
    assert counted.asked >= 5
