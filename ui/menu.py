"""The plugin's menu and toolbar buttons."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..processing_provider.compat import POINTS
from ..processing_provider.ready_models import model_files
from ..processing_provider.translation import tr
from . import windows
from .manual import Help
from .processing_windows import report_change, show_designer, show_tool
from .resources import icon_path
from .sample_project import load_faulted_sample, load_sample_project
from .styles.arrival import undo_rgb
from .workbench import Workbench


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.menu = QMenu("Krigwell", iface.pluginMenu())
        self.menu.setIcon(QIcon(icon_path("krigwell")))
        self.workbench = Workbench(iface)
        self.guide, *_ = [self._add(self.menu, *entry) for entry in self.workbench.entries()]
        self.editor = self._add(self.menu, "editor", tr("Variogram editor…"), self._open_editor)
        self.menu.addSeparator()
        self._add(self.menu, "data", tr("Load the faulted sample"), partial(load_faulted_sample, iface))
        self._add(self.menu, "data", tr("Load the sample project"), partial(load_sample_project, iface))
        models = self.menu.addMenu(QIcon(icon_path("models")), tr("Open a model in the designer"))
        for path in model_files():
            self._add(models, "models", _read_model(path).displayName(), partial(self._open_designer, path))
        self._help = Help(iface.mainWindow())
        self._add(self.menu, "krigwell", tr("Manual"), partial(self._help.open, QUrl()))
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self.guide)
        iface.addToolBarIcon(self.editor)
        QgsProject.instance().layerWasAdded.connect(undo_rgb)

    @staticmethod
    def _add(menu: Any, icon: str, label: str, work: Any) -> Any:
        action = menu.addAction(QIcon(icon_path(icon)), label)
        action.triggered.connect(lambda: work())
        return action

    def remove(self) -> None:
        windows.close_all()
        self._help.remove()
        QgsProject.instance().layerWasAdded.disconnect(undo_rgb)
        self.workbench.remove()
        self._iface.removeToolBarIcon(self.guide)
        self._iface.removeToolBarIcon(self.editor)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()

    def _open_editor(self) -> None:
        def start() -> Any:
            from .editor.data_panel import Start

            layer = self._iface.activeLayer()
            is_points = isinstance(layer, QgsVectorLayer) and layer.geometryType() == POINTS
            return Start(layer if is_points else None)

        windows.open_editor(self._iface.mainWindow(), start, "Send to kriging…", _krige)

    def _open_designer(self, path: Path) -> None:
        try:
            show_designer(_read_model(path))
        except (ImportError, AttributeError, TypeError) as error:
            report_change(f"Krigwell cannot open this QGIS's Model Designer. Open a copy of {path} there.", error)


def _read_model(path: Path) -> Any:
    """A copy without a file, so that saving it never overwrites the plugin's own."""
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    model.setSourceFilePath("")
    return model


def _krige(editor: Any, model: str) -> None:
    lags = editor.variograms.settings if editor.variograms else None
    given = {"INPUT": editor.data.layer.currentLayer(), "FIELD": editor.data.field.currentField(), "MODEL": model}
    tool = "ordinarykriging"
    if lags and lags.cutoff is not None:
        tool, given["CUTOFFS"] = "indicatorkriging", f"{lags.cutoff:.10g}"
    elif lags:
        given["TRANSFORM"] = int(lags.transform)
        if lags.detrend:
            tool, given["TREND"] = "universalkriging", lags.detrend - 1
    show_tool(f"krigwell:{tool}", given)
