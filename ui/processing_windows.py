"""Processing's own windows. They are no part of QGIS's stable API, and all that differs between releases is here."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtWidgets import QGroupBox, QMainWindow


def new_tool_window(algorithm: Any, parent: Any) -> Any:
    """A dialog, or from QGIS 4.2 a widget that puts itself in a dialog or a dock of a main window."""
    try:
        from processing.gui.algorithm_widget import AlgorithmWidget
    except ImportError:
        from processing.gui.AlgorithmDialog import AlgorithmDialog

        return AlgorithmDialog(algorithm, parent=parent)
    return AlgorithmWidget(algorithm, parent=parent if isinstance(parent, QMainWindow) else None)


def wrappers_of(window: Any) -> dict[str, Any]:
    """Each parameter's widget wrapper by its name. From QGIS 4.4 a method lists them."""
    found = window.mainWidget().wrappers
    return {item.parameterDefinition().name(): item for item in found()} if callable(found) else dict(found)


def fold_away(window: Any, name: str) -> None:
    """Move an output into the dialog's group of advanced parameters, if that is shown. No flag does so."""
    group, wrapper = window.mainWidget().findChild(QGroupBox, "grpAdvanced"), wrappers_of(window)[name]
    if group is None or group.isHidden():
        return
    for widget in (wrapper.wrappedLabel(), wrapper.wrappedWidget()):
        group.layout().addWidget(widget)


def show_tool(name: str, parameters: dict[str, Any]) -> None:
    import processing

    window = processing.createAlgorithmDialog(name, parameters)
    getattr(window, "showWidget", window.show)()


def show_designer(model: Any) -> None:
    from processing.modeler.ModelerDialog import ModelerDialog

    ModelerDialog.create(model).show()


def report_change(consequence: str, error: Exception, bar: Any = None) -> None:
    """Say in a message bar, QGIS's own by default, what a release's change to these windows costs the user."""
    from qgis.utils import iface

    QgsMessageLog.logMessage(f"{consequence} QGIS {Qgis.version()} gave {error!r}", "Krigwell")
    if bar is not None or iface is not None:
        (iface.messageBar() if bar is None else bar).pushWarning("Krigwell", consequence)
