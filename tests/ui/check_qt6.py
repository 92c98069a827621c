"""The editor on real PyQt6, for a Python without QGIS. `qgis.PyQt` is only a name for PyQt, so here it names PyQt6."""

import ast
import functools
import importlib
import os
import sys
import types
from pathlib import Path

import numpy as np
import pandas as pd
import PyQt6
import pytest
from pyproj import CRS
from PyQt6 import QtCore, QtGui, QtTest, QtWidgets, sip

os.environ["QT_QPA_PLATFORM"] = "offscreen"
sys.modules.update({"qgis": types.ModuleType("qgis"), "qgis.PyQt": PyQt6})
for module in (QtCore, QtGui, QtTest, QtWidgets, sip):
    sys.modules[module.__name__.replace("PyQt6", "qgis.PyQt")] = module

from krigwell.core.inputs.tables import PointTable
from krigwell.core.inputs.wells import WellOptions
from krigwell.core.reports.editor_views import Subject, read_study
from krigwell.core.variography.editing import NUGGET
from krigwell.core.variography.text import parse_model
from krigwell.ui import windows
from krigwell.ui.editor.data_panel import Start
from krigwell.ui.editor.dialog import VariogramEditor
from support.desktop import ROOT, click, drag, idle_editor, settle, shown, type_in

APPLICATION = QtWidgets.QApplication([])
MODEL = "nugget(100) + spherical(sill=900, range=2000)"
WELLS = pd.read_csv(ROOT / "samples/anticline/wells.csv").query("zone == 'Upper'").reset_index(drop=True)


class SampleWells(QtCore.QObject):
    """The editor's source of wells: the sample's table."""

    changed = QtCore.pyqtSignal()

    def __init__(self):
        super().__init__()
        self.layer, self.field = QtWidgets.QLabel("Sample"), QtWidgets.QComboBox()
        self.field.addItems(["top", "porosity", "well"])
        self.field.currentIndexChanged.connect(self.changed)

    def select(self, place, domain):
        self.selected = place

    def reader(self):
        table = PointTable(WELLS[["x", "y"]].assign(z=np.nan).to_numpy(), WELLS, CRS.from_epsg(32631))
        return functools.partial(read_study, table, Subject(self.field.currentText()), WellOptions())


@pytest.fixture
def editor(monkeypatch):
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, traceback: errors.append(error))
    windows.track(VariogramEditor(Start(model=MODEL), SampleWells(), "Send")).show()
    yield idle_editor()
    windows.close_all()
    settle()
    assert not errors and not any(widget.isVisible() for widget in APPLICATION.topLevelWidgets())


def colours_of(widget):
    image = widget.grab().toImage()
    return {image.pixelColor(x, y).name() for x in range(image.width()) for y in range(0, image.height(), 2)}


def test_it_paints_the_points_the_model_and_the_preview(editor):
    from krigwell.core.palette import ACCENT, HIGHLIGHT

    assert QtCore.qVersion().startswith("6.")
    assert all({ACCENT, HIGHLIGHT} <= colours_of(plot) for plot in editor.plots)
    assert len(colours_of(editor.checks.preview)) > 100 and float(editor.checks.scores["rmse"].text()) > 0


def test_dragging_and_typing_shape_the_model_that_is_sent(editor):
    plot, sent = editor.plots[0], []
    drag(plot, plot.grips()[0], plot.place(2600, 1300))
    drag(plot, plot.grips()[NUGGET], plot.place(0, 400))
    type_in(editor.numbers.boxes[0].edits["minor"], "1200.5")
    editor.modelSent.connect(sent.append)
    click(editor.copy)
    click(editor.send)
    model = parse_model(*sent)
    assert (model.nugget, model.sill, model.structures[0].range) == pytest.approx((400, 1300, 2600), rel=0.05)
    assert model.structures[0].anisotropy.minor == 1200.5 and [APPLICATION.clipboard().text()] == sent


def test_structures_are_added_swapped_removed_and_fitted(editor):
    click(editor.numbers.add)
    QtTest.QTest.keyClick(editor.numbers.boxes[1].kind, QtCore.Qt.Key.Key_Down)
    click(idle_editor().numbers.boxes[0].remove)
    assert [part.name for part in editor.model.structures] == ["exponential"]
    click(editor.numbers.trace)
    assert "least squares" in idle_editor().status.text()


def test_the_field_the_transform_and_the_lags_are_followed(editor):
    editor.data.field.setCurrentText("porosity")
    idle_editor().data.transform.setCurrentIndex(1)
    type_in(editor.data.lag, "400")
    editor.data.count.setValue(6)
    found = idle_editor().variograms
    assert (found.overall.field, found.lags.lag, found.lags.count) == ("ln(porosity)", 400, 6) and editor.model.sill < 1


def test_a_click_in_the_crossplot_picks_that_well(editor):
    plot, samples = editor.checks.crossplot, editor.checks.appraisal.validation.samples
    drag(plot, *[plot.points()[samples.values.argmax()]] * 2, steps=1)
    deepest = WELLS.loc[WELLS.top.idxmax()]
    assert editor.findChild(SampleWells).selected.tolist() == [deepest.x, deepest.y]


def test_the_manual_shows_a_page_at_its_heading():
    from krigwell.ui.manual import Help

    handler = Help(None)
    QtGui.QDesktopServices.openUrl(QtCore.QUrl("krigwell:tools.md#idw"))
    (manual,) = (widget for widget in APPLICATION.topLevelWidgets() if type(widget).__name__ == "Manual")
    assert manual.browser.cursorForPosition(QtCore.QPoint(0, 0)).block().text() == "idw"
    handler.remove()
    manual.close()


def test_faults_are_told(editor):
    type_in(editor.text, "sphercal(1, 2)")
    assert "spherical" in editor.status.text() and not editor.send.isEnabled()
    editor.data.field.setCurrentText("well")
    assert "A-1" in idle_editor().status.text()
    windows.tell(editor, "<b>as it is</b>")
    assert shown(editor.findChild(QtWidgets.QMessageBox)).textFormat() == QtCore.Qt.TextFormat.PlainText


def test_the_plot_is_saved(editor, tmp_path, monkeypatch):
    monkeypatch.setattr(QtWidgets.QFileDialog, "getSaveFileName", lambda *args: (str(tmp_path / "plot"), "PNG"))
    click(editor.save)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def qt_names(path: Path):
    """Each Qt name that a file imports, and each chain of attributes on one, as a module and the steps from it."""
    tree, imported = ast.parse(path.read_text(encoding="utf-8")), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            imported |= {alias.name: node.module for alias in node.names}
    yield from ((module, [name]) for name, module in imported.items())
    for node in ast.walk(tree):
        steps = ast.unparse(node).split(".") if isinstance(node, ast.Attribute) else [""]
        if steps[0] in imported and all(map(str.isidentifier, steps)):
            yield imported[steps[0]], steps


def test_every_qt_name_in_the_plugin_is_in_pyqt6():
    paths = [path for folder in ("ui", "processing_provider") for path in (ROOT / folder).rglob("*.py")]
    names = [name for path in paths for name in qt_names(path)]
    for module, steps in names:
        if steps != ["QtCore", "QVariant", "Type"]:  # which only QGIS before 3.38 reaches
            functools.reduce(getattr, steps, importlib.import_module(module))
    assert len(names) > 80
