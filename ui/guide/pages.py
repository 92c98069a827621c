"""The steps as tabs, each with its parameters and its messages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from qgis.core import QgsApplication, QgsProcessingUtils, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFormLayout, QFrame, QLabel, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from ...core.palette import GAS, HIGHLIGHT
from ...processing_provider.translation import tr
from ..likely_fields import likely_fields
from . import steps
from .editors import Editor, editor_for

_GUESSED = ("SATURATION_KIND", "DEPTH_DIRECTION", "DEPTH_UNIT")


def text_label(text: str = "") -> Any:
    """For rich text, in which whatever a user wrote must be escaped."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.RichText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
    return label


class Pages(QTabWidget):
    """`changed` is the user's doing. `lost` is for a chosen layer that has left the project."""

    changed = pyqtSignal()
    lost = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)  # before the boxes connect to it
        self.editors: dict[str, Editor] = {}
        for item in steps.inputs().values():
            self.editors[item.name] = editor_for(item, self.editors)
        self.notes, self.extras = [text_label() for _ in steps.STEPS], [QVBoxLayout() for _ in steps.STEPS]
        self._labels: dict[str, Any] = {}
        self._is_quiet = False
        self._seen: dict[str, Any] = {}  # a box of layers also signals when the project gains or loses another
        for index, step in enumerate(steps.STEPS):
            self.addTab(self._page(index), tr(step.title))
        self.editors["INPUT"].widget.layerChanged.connect(self._guess)
        for signal in (signal for editor in self.editors.values() for signal in editor.signals):
            signal.connect(self._edited)
        self._show_fields()

    def _page(self, index: int) -> Any:
        page, more = QWidget(), QgsCollapsibleGroupBoxBasic(tr("More settings"))
        column, forms = QVBoxLayout(page), (QFormLayout(), QFormLayout(more))
        for item in steps.on_page(index):
            form, widget = forms[item.advanced], self.editors[item.name].widget
            if item.kind == "flag":
                form.addRow(widget)
            else:
                label = self._labels[item.name] = QLabel(tr(item.label))
                label.setToolTip(widget.toolTip())
                form.addRow(label, widget)
        forms[1].setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        if hint := steps.STEPS[index].hint:
            column.addWidget(text_label(tr(hint)))
        column.addLayout(forms[0])
        column.addLayout(self.extras[index])
        column.addWidget(self.notes[index])
        column.addWidget(more)
        column.addStretch()
        more.setScrollOnExpand(False)
        more.setCollapsed(True)
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(page)
        return area

    def state(self) -> dict[str, Any]:
        return {name: state for name, editor in self.editors.items() if (state := editor.state()) is not None}

    def values(self) -> dict[str, Any]:
        """The parameters that are set. Raises an `InputError` for a text that is no number."""
        return {name: self.editors[name].value() for name in self.state()}

    @contextmanager
    def _quiet(self) -> Iterator[None]:
        was, self._is_quiet = self._is_quiet, True
        try:
            yield
        finally:
            self._is_quiet = was
            self._show_fields()

    def restore(self, state: Mapping[str, Any]) -> None:
        with self._quiet():
            for name, editor in self.editors.items():  # a layer comes before its fields
                editor.restore(state.get(name))
        self._seen = self.state()

    def _guess(self, layer: Any) -> None:
        if self._is_quiet or self.editors["INPUT"].state() == self._seen.get("INPUT"):
            return
        likely = likely_fields(layer)
        with self._quiet():
            for name, editor in self.editors.items():
                if name in _GUESSED or (editor.item.kind == "field" and editor.item.parent == "INPUT"):
                    editor.restore(likely.get(name))

    def _forget(self, removed: Sequence[Any]) -> None:
        """Left alone, a box would move on to the next layer in its list."""
        state = self.state()
        if gone := [
            name for name in state if self.editors[name].item.kind in ("layer", "raster") and state[name] in removed
        ]:
            self.restore({name: value for name, value in state.items() if name not in gone})
            self.lost.emit()

    def _edited(self, *_: Any) -> None:
        if not self._is_quiet and self.state() != self._seen:
            self._seen = self.state()
            self._show_fields()
            self.changed.emit()

    def _show_fields(self) -> None:
        """Those of a layer that is not chosen only take up room."""
        for name, editor in self.editors.items():
            if editor.item.kind == "field" and editor.item.parent != "INPUT":
                for widget in (editor.widget, self._labels[name]):
                    widget.setVisible(self.editors[editor.item.parent].state() is not None)

    def _fleeting(self, state: Mapping[str, Any]) -> Iterator[str]:
        for name in (name for name in state if self.editors[name].item.kind in ("layer", "raster")):
            layer = self.editors[name].widget.currentLayer()
            if layer.providerType() == "memory" or layer.source().startswith(QgsProcessingUtils.tempFolder()):
                yield f"{name} is a temporary layer, which the project cannot keep. Save it as a file."

    def show_messages(self, warnings: Sequence[str], error: str = "") -> int | None:
        """Put each on its step, mark the tabs, and give the step of the error."""
        state, wrong = self.state(), None
        warnings = [*self._fleeting(state), *warnings]
        messages = [(error, True)] * bool(error) + [(text, False) for text in dict.fromkeys(warnings)]
        for index, note in enumerate(self.notes):
            own = [(text, is_error) for text, is_error in messages if steps.step_for(text, state) == index]
            rows = (
                f'<tr><td width="4" bgcolor="{GAS if is_error else HIGHLIGHT}"></td>'
                f"<td>{escape(steps.with_labels(text))}</td></tr>"
                for text, is_error in own
            )
            note.setText(f'<table cellspacing="5">{"".join(rows)}</table>' if own else "")
            note.setVisible(bool(own))
            wrong = index if own and own[0][1] else wrong
            icon = "/mIconCritical.svg" if wrong == index else "/mIconWarning.svg"
            self.setTabIcon(index, QgsApplication.getThemeIcon(icon) if own else QIcon())
        return wrong
