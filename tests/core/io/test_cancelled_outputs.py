"""A cancel at any check of a run without QGIS leaves its GeoPackages as they were."""

import importlib.util

import pytest

from krigwell.core.errors import Cancelled
from krigwell.core.execution import Job, Threads
from krigwell.core.io import containers
from krigwell.core.standalone.call import FileCall
from krigwell.core.tools import tool
from support.cancels import Countdown, indexed_rows, some_of, state_of
from support.small_field import SmallField, good_wells

HAS_GDAL = bool(importlib.util.find_spec("osgeo"))


def network(folder, is_cancelled, wells=36, files=("a", "a", "b"), layers=("nodes", "branches", "traces")):
    folder.mkdir(exist_ok=True)
    places = (f"{folder / file}.gpkg|layername={layer}" for file, layer in zip(files, layers))
    given = SmallField(good_wells(wells)).objects("tracenetwork", folder.parent / "in")
    given |= dict(zip(("OUTPUT", "OUTPUT_BRANCHES", "OUTPUT_TRACES"), places))
    FileCall(tool("tracenetwork"), given, Job(is_cancelled=is_cancelled, workers=Threads(1)), folder.parent).run()


@pytest.mark.parametrize("earlier", [(), ("x", "y", "z"), *[("nodes", "branches", "z")] * HAS_GDAL])
def test_a_cancel_at_any_check_changes_nothing(tmp_path, earlier, monkeypatch):
    monkeypatch.setattr(containers, "_CHUNK", 20)
    monkeypatch.setattr("krigwell.core.execution.POLL_SECONDS", None)  # or a slow task would add checks
    whole, folder = tmp_path / "whole", tmp_path / "out"
    for each in (whole, folder):
        each.mkdir()
        if earlier:
            network(each, None, 12, layers=earlier)
    before, counted = state_of(folder), Countdown()
    network(whole, counted)
    assert indexed_rows(whole / "b.gpkg")["traces"] == 36 < indexed_rows(whole / "a.gpkg")["branches"]
    for at in some_of(counted.asked):
        with pytest.raises(Cancelled) as held:
            network(folder, Countdown(at))
        assert held.traceback and state_of(folder) == before


@pytest.mark.skipif(not HAS_GDAL, reason="pyogrio copies a layer in one call")
@pytest.mark.parametrize("is_new", [True, False])
def test_a_cancel_is_heard_while_a_layer_is_copied(tmp_path, is_new, monkeypatch):
    folder, copied, copy = tmp_path / "out", [], containers.Addition.copy
    folder.mkdir()
    if not is_new:
        network(folder, None, 12)
    before, late, last = state_of(folder), Countdown(1), 1 if is_new else 3
    monkeypatch.setattr(containers, "_CHUNK", 10)
    monkeypatch.setattr(containers.Addition, "copy", lambda *args: copied.append(1) or copy(*args))
    with pytest.raises(Cancelled) as held:
        network(folder, lambda: len(copied) == last and late())
    assert len(copied) == last and held.traceback and state_of(folder) == before
