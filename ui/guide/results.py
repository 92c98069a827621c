"""The last step: running the tools into a folder, and what they gave."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from html import escape
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProcessingUtils, QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QProgressBar, QPushButton, QWidget

from ...core.io.staging import cannot_write
from ...core.tools import tool
from ...processing_provider.translation import tr
from ..tasks import Ended, Runner
from . import steps, summary
from .pages import text_label

_FILES = {
    steps.BEST: {
        "OUTPUT_TABLE": "volumes.gpkg",
        "OUTPUT_TOP": "top.tif",
        "OUTPUT_BASE": "base.tif",
        "OUTPUT_OIL": "oil.tif",
        "OUTPUT_GAS": "gas.tif",
        "OUTPUT_FLUIDS": "fluids.tif",
        "OUTPUT_CONTOURS": "contours.gpkg",
        "OUTPUT_HTML": "volumes.html",
    },
    steps.RANGE: {"OUTPUT_TABLE": "range.gpkg", "OUTPUT_PROBABILITY": "probability.tif", "OUTPUT_HTML": "range.html"},
}
_REPORTS = {steps.BEST: "Report", steps.RANGE: "Report of the range"}


class Results(QWidget):
    """`last` is the latest whole run, as JSON: its folder, inputs, figures and warnings, and the id of its top."""

    changed = pyqtSignal()
    judged = pyqtSignal(list, str)

    def __init__(self) -> None:
        super().__init__()
        self.last: dict[str, Any] = {}
        self.runner, self.folder, self.text, self.bar = Runner(self), QgsFileWidget(), text_label(), QProgressBar()
        self.with_range = QCheckBox(tr("Also find the range: P90, P50 and P10"))
        self.run, self.print_map, self.section = (QPushButton(tr(text)) for text in ("Run", "Print layout", "Section"))
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.lineEdit().setPlaceholderText(tr("Beside the project"))
        self.folder.setToolTip(tr("Each run gets a new folder in this one."))
        form, buttons = QFormLayout(self), QHBoxLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Folder of results"), self.folder)
        for button in (self.run, self.print_map, self.section):
            buttons.addWidget(button)
        for row in (self.with_range, buttons, self.bar, self.text):
            form.addRow(row)
        self.runner.progressed.connect(self._progress)
        self.text.linkActivated.connect(self._open)
        self.with_range.clicked.connect(self.changed)
        self.folder.fileChanged.connect(self.changed)

    def state(self) -> dict[str, Any]:
        """Paths are relative to the project, if it stores them so."""
        write = QgsProject.instance().writePath
        last = self.last and self.last | {"folder": write(self.last["folder"])}
        return {"folder": write(self.folder.filePath()), "range": self.with_range.isChecked(), "last": last}

    def restore(self, state: Mapping[str, Any]) -> None:
        read, last = QgsProject.instance().readPath, state.get("last", {})
        self.runner.cancel()
        self.last = last and last | {"folder": read(last["folder"])}
        self.blockSignals(True)
        self.folder.setFilePath(read(state.get("folder", "")))
        self.blockSignals(False)
        self.with_range.setChecked(state.get("range", True))

    def new_folder(self) -> Path:
        """It does not exist yet."""
        project = QgsProject.instance()
        beside = project.absolutePath() and f"{project.absolutePath()}/{project.baseName()} results"
        root = Path(project.homePath(), self.folder.filePath() or beside or QgsProcessingUtils.tempFolder())
        return next(path for number in count(1) if not (path := root / f"run {number}").exists())

    def runs(self, values: Mapping[str, Any], folder: Path) -> dict[str, dict[str, Any]]:
        """The parameters of each tool that is to run."""
        runs = {}
        for name in (steps.BEST, steps.RANGE)[: 1 + self.with_range.isChecked()]:
            unwanted = "OUTPUT_OIL" if values.get("FLUID") else "OUTPUT_GAS"
            files = {key: str(folder / file) for key, file in _FILES[name].items() if key != unwanted}
            runs[name] = steps.taken_by(name, values) | files
        return runs

    def start(self, values: dict[str, Any], state: dict[str, Any]) -> None:
        folder = self.new_folder()
        runs = self.runs(values, folder)
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
        self._next(runs, {"folder": str(folder), "inputs": state}, [])

    def _next(self, runs: dict[str, dict[str, Any]], record: dict[str, Any], done: list[Ended]) -> None:
        name, project = list(runs)[len(done)], QgsProject.instance()
        given = dict(runs[name])
        for key in given.keys() & _FILES[name].keys() - {"OUTPUT_HTML"}:
            given[key] = QgsProcessingOutputLayerDefinition(given[key], project)
            is_range = name == steps.RANGE and key == "OUTPUT_TABLE"
            given[key].destinationName = tr("Range of volumes" if is_range else tool(name).parameters[key].label)
        self.bar.setValue(0)
        self.bar.setFormat(f"{tr(tool(name).title)}: %p %")
        self.runner.start(name, given, partial(self._ended, runs, record, done))

    def _ended(self, runs: dict[str, dict[str, Any]], record: dict[str, Any], done: list[Ended], ended: Ended) -> None:
        """If the range fails, the best estimate is still kept."""
        warnings, done = [text for item in (*done, ended) for text in item.warnings], done + [ended] * (not ended.error)
        if not ended.error and len(done) < len(runs):
            self._next(runs, record, done)
            return
        if done:
            for item in reversed(done):  # so that the fluids come to lie on top
                loaded = item.load(f", {Path(record['folder']).name}")
            figures = {key: value for item in done for key, value in item.results.items() if isinstance(value, float)}
            top = loaded.get(done[0].results["OUTPUT_TOP"])
            self.last = record | {"figures": figures, "warnings": warnings, "top": top}
            self.changed.emit()
        self.judged.emit(warnings, ended.error)

    def top(self) -> Any:
        return QgsProject.instance().mapLayer(self.last.get("top"))

    def refresh(self, state: Mapping[str, Any]) -> None:
        """Show the last run, and whether the inputs have this `state` still."""
        self.run.setText(tr("Cancel" if self.runner.is_busy else "Run"))
        self.bar.setVisible(self.runner.is_busy)
        for button in (self.print_map, self.section):
            button.setEnabled(self.top() is not None)
        parts = []
        if self.last:
            folder = Path(self.last["folder"])
            reports = {_FILES[name]["OUTPUT_HTML"]: label for name, label in _REPORTS.items()}
            links = {file: tr(label) for file, label in reports.items() if (folder / file).exists()}
            links |= {".": escape(folder.name)} if folder.exists() else {}
            parts += [f"<i>{tr('The inputs have changed since this run.')}</i>"] * (self.last["inputs"] != state)
            parts += [summary.table(self.last["figures"], self.last["inputs"])]
            parts += [" · ".join(f'<a href="{file}">{label}</a>' for file, label in links.items())]
            if folder.is_relative_to(QgsProcessingUtils.tempFolder()):
                advice = tr("These files go when QGIS closes. Save the project or choose a folder, and run again.")
                parts += [f"<p>{advice}</p>"]
        self.text.setText("".join(parts))

    def _progress(self, percent: float) -> None:
        self.bar.setValue(round(percent))

    def _open(self, file: str) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(Path(self.last["folder"], file))))
