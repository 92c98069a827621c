"""Opening the editor, and closing every window of the plugin when it unloads."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox

from ..core.errors import KrigwellError
from ..core.requirements import require_packages

_windows: list[Any] = []


def track(window: Any) -> Any:
    _windows[:] = [*(other for other in _windows if not sip.isdeleted(other)), window]
    return window


def close_all() -> None:
    while _windows:
        if not sip.isdeleted(window := _windows.pop()):
            window.reject()  # from QGIS 4.2, close() would leave the dock round a tool's widget


def tell(parent: Any, text: str) -> None:
    box = track(QMessageBox(QMessageBox.Icon.Warning, "Krigwell", text, parent=parent))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def guarded(parent: Any, work: Callable[[], None]) -> None:
    """Do some work once the packages are known to be there, and tell of what is the user's to fix."""
    try:
        require_packages()
        work()
    except KrigwellError as error:
        tell(parent, str(error))


def open_editor(parent: Any, start: Callable[[], Any], send: str, receive: Callable[[Any, str], None]) -> None:
    """`start` gives the editor's `Start`, once the packages are known to be there. `receive` gets it and its model."""

    def show() -> None:
        from .editor.dialog import VariogramEditor
        from .editor.layer_choice import LayerChoice

        given = start()
        editor = track(VariogramEditor(given, LayerChoice(given), send, parent))
        editor.modelSent.connect(lambda text: receive(editor, text))
        editor.show()

    guarded(parent, show)
