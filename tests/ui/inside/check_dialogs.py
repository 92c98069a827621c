"""What a new user meets: fields that are chosen already, a second run, and the manual."""

import pytest
from processing.tools.dataobjects import createContext
from qgis.core import QgsProject
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QDialogButtonBox, QLineEdit, QPushButton
from qgis.utils import iface

from support.desktop import click, idle_editor, layer_named, menu_action, press_run, settle, tool_dialog, windows
from support.qgis_tools import points, table

MODEL = "nugget(100) + spherical(sill=900, range=2000)"


def shown(dialog, *names):
    return [dialog.mainWidget().wrappers[name].parameterValue() or None for name in names]


def choose(dialog, name, value):
    widget = dialog.mainWidget().wrappers[name].wrappedWidget()
    if isinstance(widget, QgsFieldComboBox):
        widget.setField(value)
    elif isinstance(widget, QLineEdit):
        widget.setText(value)
    else:
        dialog.mainWidget().wrappers[name].setParameterValue(value, createContext())


@pytest.fixture
def french():
    columns = {"PUITS": list("abc"), "TOIT": [-910, -925, -931], "MUR": [-930, -941, -960], "So": [0.7, 0.8, 0.6]}
    layer = points([(5e5, 5e6), (5.01e5, 5e6), (5e5, 5.001e6)], **columns, Sw=[0.3, 0.2, 0.4])
    return QgsProject.instance().addMapLayer(layer)


def test_a_first_run_works_and_its_report_has_a_title(wells):
    models = {f"MODEL_{name}": "linear(1)" for name in ("TOP", "THICKNESS", "SATURATION", "NTG")}
    dialog = tool_dialog("hip", INPUT=wells, CELL_SIZE=400, SITING=1, **models)
    fields = shown(dialog, *(f"{name}_FIELD" for name in ("TOP", "BASE", "THICKNESS", "POROSITY", "SATURATION", "NTG")))
    assert fields == ["top", "base", None, "porosity", "sw", "ntg"]
    assert dialog.mainWidget().wrappers["BO"].wrappedLabel().text() == "Oil volume factor (Bo) [needed for oil]"
    wrappers = dialog.mainWidget().wrappers
    assert not any(wrappers[name].wrappedWidget().isVisible() for name in ("NTG", "OUTPUT_PAY"))
    choose(dialog, "POROSITY", 0.2)
    choose(dialog, "BO", 1.2)
    choose(dialog, "OUTPUT_HTML", "")
    assert shown(dialog, "POROSITY_FIELD") == [None] and press_run(dialog)["OIL_SM3"] > 0
    assert dialog.algorithm().outputDefinition("OUTPUT_HTML").description() == "Oil and gas in place: report"


@pytest.mark.parametrize("tool", ["ordinarykriging", "describe", "wellstomap"])
def test_the_field_is_a_likely_one_of_whichever_layer(tool, french, wells):
    dialog = tool_dialog(tool, INPUT=wells)
    assert shown(dialog, "FIELD") == ["top"]
    choose(dialog, "INPUT", french)
    assert shown(dialog, "FIELD") == ["TOIT"]


def test_choices_follow_the_fields_until_the_user_makes_them(french, wells):
    names = "SATURATION_FIELD", "SATURATION_KIND", "DEPTH_DIRECTION"
    dialog = tool_dialog("hip", INPUT=french)
    assert shown(dialog, *names) == ["Sw", None, 1] and "elevations" in dialog.messageBar().currentItem().text()
    choose(dialog, "SATURATION_FIELD", "So")
    assert shown(dialog, *names) == ["So", 1, 1]
    choose(dialog, "INPUT", wells)
    assert shown(dialog, *names) == ["sw", None, None]
    choose(dialog, "DEPTH_DIRECTION", 1)
    choose(dialog, "TOP_FIELD", "base")
    assert shown(dialog, "TOP_FIELD", "DEPTH_DIRECTION") == ["base", 1]


def test_a_script_that_names_fields_gets_no_others(wells):
    dialog = tool_dialog("hip", INPUT=wells, TOP_FIELD="top", THICKNESS_FIELD="ntg")
    assert shown(dialog, "TOP_FIELD", "BASE_FIELD", "THICKNESS_FIELD", "NTG_FIELD") == ["top", None, "ntg", None]


def test_the_editors_model_goes_and_comes_back_with_its_field_and_a_typed_one_stays(wells):
    dialog = tool_dialog("ordinarykriging", INPUT=wells, FIELD="top", MODEL=MODEL)
    dialog.findChild(QPushButton, "edit MODEL").click()
    click(idle_editor().send)
    choose(dialog, "FIELD", "porosity")
    assert shown(dialog, "MODEL") == [None] and "cleared" in dialog.messageBar().currentItem().text()
    choose(dialog, "FIELD", "top")
    assert shown(dialog, "MODEL") == [MODEL]
    choose(dialog, "TRANSFORM", 1)
    assert shown(dialog, "MODEL") == [None]
    choose(dialog, "MODEL", "linear(1)")
    choose(dialog, "FIELD", "sw")
    assert shown(dialog, "MODEL") == ["linear(1)"]


def test_a_second_run_replaces_what_is_shown_and_a_saved_project_has_it_all(wells, tmp_path):
    dialog, project = tool_dialog("idw", INPUT=wells, CELL_SIZE=200), QgsProject.instance()
    choose(dialog, "OUTPUT", str(tmp_path / "map.tif"))
    press_run(dialog)
    settle()
    count = project.count()
    dialog.showParameters()
    choose(dialog, "FIELD", "porosity")
    choose(dialog, "CELL_SIZE", 100)
    press_run(dialog)
    dialog.close()
    settle()
    assert project.count() == count
    for _ in range(2):
        surface, lines = layer_named("porosity: estimate"), layer_named("porosity: contours")
        assert 0.1 < surface.dataProvider().sample(surface.extent().center(), 1)[0] < 0.4
        assert surface.rasterUnitsPerPixelX() == 100 and table(lines).level.between(0.1, 0.4).all()
        assert lines.featureCount() > 5 and lines.labelsEnabled()
        legend = iface.layerTreeView().layerTreeModel().layerLegendNodes(project.layerTreeRoot().findLayer(surface))
        assert legend[0].data(0) == "porosity"
        assert project.write(str(tmp_path / "field.qgz")) and project.read(str(tmp_path / "field.qgz"))
        settle()


def test_help_opens_the_manual_at_the_tool():
    click(tool_dialog("idw").buttonBox().button(QDialogButtonBox.StandardButton.Help))
    (manual,) = windows("Manual")
    browser = manual.browser
    assert browser.cursorForPosition(browser.rect().topLeft()).block().text() == "idw"
    browser.anchorClicked.emit(QUrl("desktop.md#results"))
    assert manual.pages.currentItem().text() == "The desktop" and browser.verticalScrollBar().value() > 0
    menu_action("Manual").trigger()
    assert windows("Manual") == [manual] and manual.page.name == "tutorial.md"
    assert not browser.document().resource(2, QUrl("images/editor.png")).isNull()
