import sys
import threading
import types

import pytest
import qgis.utils
from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingModelAlgorithm
from qgis.PyQt.QtWidgets import QLineEdit, QMessageBox, QPushButton, QToolButton
from qgis.utils import iface

from support.desktop import (
    idle_editor,
    layer_named,
    menu_action,
    press_run,
    settle,
    shown,
    tool_dialog,
    wait_until,
    windows,
)
from support.every_tool import IDS, algorithm
from support.qgis_tools import TEMPORARY, run, table
from support.ready_models import MODELS


@pytest.mark.parametrize("name", IDS)
def test_every_dialog_opens_with_a_button_beside_each_model(name):
    dialog = tool_dialog(name)
    models = {item.name() for item in algorithm(name).parameterDefinitions() if item.name().startswith("MODEL")}
    buttons = {item.objectName()[5:] for item in dialog.findChildren(QPushButton) if item.objectName()[:5] == "edit "}
    assert dialog.isVisible() and buttons == models


def test_the_button_is_added_where_the_dialog_has_the_name_of_qgis_4_2(monkeypatch):
    renamed = types.ModuleType("processing.gui.algorithm_widget")
    renamed.AlgorithmWidget = sys.modules["processing.gui.AlgorithmDialog"].AlgorithmDialog
    monkeypatch.setitem(sys.modules, renamed.__name__, renamed)
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    assert tool_dialog("ordinarykriging").findChild(QPushButton, "edit MODEL").isVisible()


def test_a_window_that_the_plugin_cannot_reach_is_reported(monkeypatch):
    for name in ("gui.AlgorithmDialog", "gui.algorithm_widget", "modeler.ModelerDialog"):
        monkeypatch.setitem(sys.modules, f"processing.{name}", None)
    assert tool_dialog("ordinarykriging").findChild(QPushButton, "edit MODEL") is None
    assert "Plugins → Krigwell → Variogram editor" in iface.messageBar().currentItem().text()
    menu_action(algorithm("wellstomap").displayName()).trigger()
    assert "wellstomap.model3" in iface.messageBar().currentItem().text()
    iface.messageBar().clearWidgets()


def test_a_dialog_that_takes_no_button_says_so_and_still_runs(wells, monkeypatch):
    monkeypatch.setattr(sys.modules["krigwell.ui.dialogs.inputs"], "wrappers_of", lambda dialog: {})
    dialog = tool_dialog("ordinarykriging", INPUT=wells, FIELD="top", CELL_SIZE=200)
    assert "Edit…" in dialog.messageBar().currentItem().text() and press_run(dialog)["OUTPUT"]


def test_a_model_stays_a_plain_string_in_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    panel = shown(BatchAlgorithmDialog(algorithm("ordinarykriging").create(), iface.mainWindow())).mainWidget()
    (wrapper,) = (item for item in panel.wrappers[0] if item and item.parameterDefinition().name() == "MODEL")
    assert isinstance(wrapper.wrappedWidget(), QLineEdit)


def test_a_tool_runs_as_a_background_task(wells, monkeypatch):
    from krigwell.core.tools.groups import kriging

    seen, krige_map = [], kriging.krige_map
    monkeypatch.setattr(kriging, "krige_map", lambda *args: seen.append(threading.get_ident()) or krige_map(*args))
    press_run(tool_dialog("ordinarykriging", INPUT=wells, FIELD="porosity"))
    assert seen != [threading.get_ident()] and len(seen) == 1
    assert layer_named("porosity: estimate").isValid()


def test_runs_may_follow_each_other_on_the_threads_that_qt_reuses(wells):
    dialog = tool_dialog("idw", INPUT=wells, FIELD="top", TARGET_CRS="EPSG:23031", CELL_SIZE=200)
    outputs = set()
    for _ in range(8):
        dialog.showParameters()
        outputs.add(press_run(dialog)["OUTPUT"])
    assert len(outputs) == 8


@pytest.mark.parametrize("name", MODELS)
def test_each_model_opens_in_the_designer_and_runs_from_the_toolbox(name):
    given, results = MODELS[name]
    menu_action(algorithm(name).displayName()).trigger()
    (designer,) = wait_until(lambda: windows("ModelerDialog"))
    assert designer.model().validate() == (True, []) and not designer.model().sourceFilePath()
    designer.close()
    press_run(tool_dialog(name, **given))
    settle()
    assert all(layer_named(result).isValid() for result in results)
    if name == "seismictovolumes":
        assert len(table(layer_named("Volumes"))) == 4


def traces():
    """What the plugin adds to QGIS."""
    return {
        "provider": QgsApplication.processingRegistry().providerById("krigwell") is not None,
        "menu": sum(action.text() == "Krigwell" for action in iface.pluginMenu().actions()),
        "button": sum("Variogram" in item.text() for item in iface.mainWindow().findChildren(QToolButton)),
        "settings": "KRIGWELL_SCHEDULER" in ProcessingConfig.settings,
        "modules": "krigwell.plugin" in sys.modules,
        "windows": len(windows("VariogramEditor")),
        "threads": any("krigwell" in thread.name for thread in threading.enumerate()),
    }


def start_plugin():
    assert qgis.utils.loadPlugin("krigwell") and qgis.utils.startPlugin("krigwell")


def test_unloading_leaves_nothing_and_reloading_works(wells):
    for _ in range(2):
        menu_action("Variogram editor").trigger()
        idle_editor()
        assert set(traces().values()) == {1}
        assert qgis.utils.unloadPlugin("krigwell")
        settle()
        assert not any(traces().values()), traces()
        start_plugin()
    assert isinstance(algorithm("wellstomap"), QgsProcessingModelAlgorithm)
    assert press_run(tool_dialog("idw", INPUT=wells, FIELD="top"))["OUTPUT"]


def test_without_scipy_it_loads_and_says_what_to_install(wells, monkeypatch):
    qgis.utils.unloadPlugin("krigwell")
    with monkeypatch.context() as patch:
        for name in [name for name in sys.modules if name.split(".")[0] == "scipy"] + ["scipy"]:
            patch.setitem(sys.modules, name, None)
        start_plugin()
        menu_action("Variogram editor").trigger()
        (box,) = wait_until(lambda: [item for item in iface.mainWindow().findChildren(QMessageBox) if item.isVisible()])
        assert "scipy is missing" in box.text() and sys.base_prefix in box.text()
        assert tool_dialog("ordinarykriging", INPUT=wells).isVisible()
        with pytest.raises(QgsProcessingException, match=r"^Krigwell cannot run in this QGIS: scipy is missing.\n"):
            run("idw", INPUT=wells, FIELD="top", OUTPUT=TEMPORARY)
