"""The dock that joins the steps, the preview and the results, and keeps them in the project."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from ...core.errors import InputError, KrigwellError
from ...core.tools import tool
from ...processing_provider.translation import tr
from .. import windows
from ..processing_windows import show_tool
from . import copying, steps
from .pages import Pages
from .preview import Preview
from .results import Results
from .storage import read_state, write_state

_PAUSE_MS = 700  # after the last change, before a preview starts
_START = {"SEED": "1"}  # so that a run and its copy agree


class VolumePanel(QgsDockWidget):
    """`printRequested` and `sectionRequested` carry the top of the last run."""

    printRequested = pyqtSignal(object)
    sectionRequested = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__(tr("From wells to a volume"), iface.mainWindow())
        self.setObjectName("KrigwellVolumes")
        self._canvas = iface.mapCanvas()
        self.pages, self.preview, self.results = Pages(), Preview(), Results()
        self.live, self.raw = QCheckBox(tr("Preview")), QPushButton(tr("Make wells from surveys, picks and logs…"))
        self.copy, self.back, self.next = (QPushButton(tr(text)) for text in ("Copy", "Back", "Next"))
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_PAUSE_MS)
        self._arrange()
        self._connect()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.restore()

    def _arrange(self) -> None:
        self.pages.extras[steps.WELLS].addWidget(self.raw)
        self.pages.extras[steps.RESULTS].addWidget(self.results)
        self.setWidget(QWidget())
        self.widget().setMinimumWidth(450)
        column, row, menu = QVBoxLayout(self.widget()), QHBoxLayout(), QMenu(self.copy)
        column.addWidget(self.pages, 1)
        column.addWidget(self.preview)
        column.addLayout(row)
        row.addWidget(self.live, 1)
        for button in (self.copy, self.back, self.next):
            row.addWidget(button)
        entries = {
            "As Python": partial(self._copy, copying.as_python),
            "As a command": partial(self._copy, copying.as_commands),
        }
        entries |= {
            f"To the dialog of '{tool(name).title}'": partial(self._send, name) for name in (steps.BEST, steps.RANGE)
        }
        for label, work in entries.items():
            menu.addAction(tr(label)).triggered.connect(lambda _, work=work: windows.guarded(self, work))
        self.copy.setMenu(menu)

    def _connect(self) -> None:
        self._pause.timeout.connect(self._start_preview)
        self.pages.changed.connect(self._save)
        for signal in (self.pages.changed, self.pages.lost, self.live.clicked):
            signal.connect(self._outdate)
        for signal in (self.results.changed, self.live.clicked):
            signal.connect(self._save)
        self.preview.judged.connect(self.pages.show_messages)
        self.results.judged.connect(self._ran)
        self.results.run.clicked.connect(self._run)
        self.results.print_map.clicked.connect(lambda: self.printRequested.emit(self.results.top()))
        self.results.section.clicked.connect(lambda: self.sectionRequested.emit(self.results.top()))
        self.raw.clicked.connect(lambda: show_tool("krigwell:rawfilestovolumes", {}))
        self.back.clicked.connect(lambda: self.pages.setCurrentIndex(self.pages.currentIndex() - 1))
        self.next.clicked.connect(lambda: self.pages.setCurrentIndex(self.pages.currentIndex() + 1))
        self.pages.currentChanged.connect(self._refresh)
        self.closed.connect(self._stop_preview)

    @property
    def is_busy(self) -> bool:
        return bool(self._pause.isActive() or self.preview.runner.is_busy or self.results.runner.is_busy)

    def stop(self) -> None:
        self._stop_preview()
        self.results.runner.cancel()

    def restore(self) -> None:
        """Show what the project holds. Opening a project starts no work, if its last run is of these inputs."""
        state = read_state()
        self.stop()
        self.pages.restore(state.get("inputs", _START))
        self.results.restore(state.get("results", {}))
        self.live.setChecked(state.get("preview", True))
        if self.results.last.get("inputs") == self.pages.state():
            self.pages.show_messages(self.results.last["warnings"])
            self.pages.setCurrentIndex(steps.RESULTS)
            self.preview.clear("")
            self._refresh()
        else:
            self.pages.setCurrentIndex(steps.WELLS)
            self._outdate()

    def _save(self) -> None:
        write_state({"inputs": self.pages.state(), "results": self.results.state(), "preview": self.live.isChecked()})

    def _refresh(self) -> None:
        self.back.setEnabled(self.pages.currentIndex() > 0)
        self.next.setEnabled(self.pages.currentIndex() < steps.RESULTS)
        self.results.refresh(self.pages.state())

    def _stop_preview(self) -> None:
        if self._pause.isActive() or self.preview.runner.is_busy:
            self.preview.clear("")
        self._pause.stop()

    def _outdate(self) -> None:
        self._stop_preview()
        if self.live.isChecked() and "INPUT" in self.pages.state():
            self.preview.outdate()
            self._pause.start()
        else:
            self.preview.clear("")
            self.pages.show_messages([])
        self._refresh()

    def _values(self) -> dict[str, Any]:
        if "INPUT" not in (values := self.pages.values()):
            raise InputError("INPUT is not set. Choose a layer.")
        return values

    def _start_preview(self) -> None:
        try:
            self.preview.start(self._values())
        except KrigwellError as error:
            self.pages.show_messages([], str(error))
            self.preview.clear(tr("There is no preview until the marked step is complete."))

    def _run(self) -> None:
        was_running = self.results.runner.is_busy
        self.stop()
        try:
            if not was_running:
                self.results.start(self._values(), self.pages.state())
        except KrigwellError as error:
            self._ran([], str(error))
        self._refresh()

    def _ran(self, warnings: list[str], error: str) -> None:
        if (step := self.pages.show_messages(warnings, error)) is not None:
            self.pages.setCurrentIndex(step)
        elif (top := self.results.top()) is not None:
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(top, top.extent())
            if not extent.intersects(self._canvas.extent()):
                self._canvas.zoomToFeatureExtent(extent)
        self._refresh()

    def _copy(self, write: Callable[[copying.Runs, Path], str]) -> None:
        folder = self.results.new_folder()
        QApplication.clipboard().setText(write(self.results.runs(self._values(), folder), folder))

    def _send(self, name: str) -> None:
        given = steps.taken_by(name, self._values())
        ranges = {key: value.replace("; ", ",") for key, value in given.items() if steps.inputs()[key].kind == "range"}
        show_tool(f"krigwell:{name}", given | ranges)
