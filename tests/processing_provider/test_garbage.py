"""A run leaves none of QGIS's objects to the garbage collector, which would free them on any thread and crash QGIS."""

import gc

import pytest
from qgis.core import QgsProcessingContext
from qgis.PyQt import sip

from support.every_tool import IDS, Inputs, algorithm, destinations
from support.qgis_tools import Feedback


def left_in_cycles(name, given):
    given = {key: str(value) if hasattr(value, "__fspath__") else value for key, value in given.items()}
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        succeeded = algorithm(name).run(given, QgsProcessingContext(), Feedback())[1]
        gc.collect()
        return succeeded, [type(item).__name__ for item in gc.garbage if isinstance(item, sip.simplewrapper)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


@pytest.mark.parametrize("name", IDS)
def test_a_whole_run(name, tmp_path):
    given = Inputs().parameters(name, tmp_path) | destinations(name, tmp_path, reports=False)
    # A library's first use may leave the stack in a traceback of its own.
    assert any(left_in_cycles(name, given) == (True, []) for _ in range(2))


@pytest.mark.parametrize("wrong", [{"CELL_SIZE": 1e-4}, {"MODEL": "what"}, {"MIN_NEIGHBORS": 900}])
def test_a_refused_run(wrong, tmp_path):
    given = Inputs().parameters("ordinarykriging", tmp_path) | destinations("ordinarykriging", tmp_path, reports=False)
    assert left_in_cycles("ordinarykriging", given | wrong) == (False, [])
