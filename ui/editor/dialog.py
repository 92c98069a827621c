"""The editor's window, which passes each change on: wells to variograms, and the model to its checks."""

from __future__ import annotations

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QVBoxLayout,
)

from ...core.errors import KrigwellError
from ...core.execution import Job
from ...core.reports.editor_views import Appraisal, Study, Variograms, appraise, save_plot, survey
from ...core.variography.fitting import Fit, Method
from ...core.variography.fitting.on_request import fit_variogram
from ...core.variography.model import Model
from ...core.variography.text import format_model, parse_model
from ...processing_provider.translation import tr
from .background import Background
from .checks import ChecksPanel
from .data_panel import DataPanel, Start
from .model_panel import ModelPanel
from .plot import VariogramPlot
from .widgets import button, note

_STEPS = ("reading", "pairing", "fitting", "checking")


class VariogramEditor(QDialog):
    """`modelSent` carries the model's text when the button labelled `send` is pressed."""

    modelSent = pyqtSignal(str)

    def __init__(self, start: Start, source: Any, send: str, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Variogram editor"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.model: Model | None = None
        self.variograms: Variograms | None = None
        self._study: Study | None = None
        self._notes = dict.fromkeys(("typing", "picking", *_STEPS), "")
        self._work = {step: Background(self) for step in _STEPS}
        self.data, self.numbers, self.checks = DataPanel(start, source), ModelPanel(), ChecksPanel()
        self.plots = [VariogramPlot(is_main=not index) for index in range(5)]
        self.text, self.status, self._bar = QLineEdit(), note(), QProgressBar()
        self.save = button("Save plot…", "Write the variogram as PNG, SVG or PDF.", self._choose_plot_file)
        self.copy = button("Copy model", "Copy the text, for any MODEL field.", self._copy)
        self.send = button(send, "Pass the model on.", lambda: self.modelSent.emit(self.text.text()))
        self._lay_out()
        self._connect()
        self.text.setText(start.model)
        self._parse()
        self._read(keep_model=True)

    def _lay_out(self) -> None:
        self.text.setPlaceholderText(tr("The model as text"))
        for panel in (self.data, self.numbers):
            panel.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 41)
        self.status.setMinimumHeight(2 * self.fontMetrics().height())
        self._bar.setRange(0, 0)
        self._bar.setFixedWidth(80)
        left, grid, middle, bottom, layout = (
            QVBoxLayout(),
            QGridLayout(),
            QHBoxLayout(),
            QHBoxLayout(),
            QVBoxLayout(self),
        )
        left.addWidget(self.data)
        left.addWidget(self.numbers, 1)
        grid.addWidget(self.plots[0], 0, 0, 1, 2)
        for index, plot in enumerate(self.plots[1:]):
            grid.addWidget(plot, 1 + index // 2, index % 2)
        for row, stretch in enumerate((2, 1, 1)):
            grid.setRowStretch(row, stretch)
        middle.addLayout(left)
        middle.addLayout(grid, 1)
        middle.addWidget(self.checks)
        for widget in (self.text, self._bar, self.copy, self.save, self.send, button("Close", "", self.reject)):
            bottom.addWidget(widget)
        layout.addLayout(middle, 1)
        layout.addWidget(self.status)
        layout.addLayout(bottom)
        self.resize(1280, 760)

    def _connect(self) -> None:
        for step, receiver in zip(_STEPS, (self._show_study, self._show_variograms, self._show_fit, self._show_checks)):
            self._work[step].done.connect(receiver)
            self._work[step].failed.connect(partial(self._fail, step))
        self.data.wellsChanged.connect(self._read)
        self.data.valuesChanged.connect(self._start_over)
        self.data.lagsChanged.connect(self._pair)
        self.numbers.fitWanted.connect(self._fit)
        self.numbers.modelEdited.connect(self._set_model)
        self.numbers.failed.connect(partial(self._say, "typing"))
        self.checks.crossplot.picked.connect(self._pick)
        self.text.textEdited.connect(self._parse)
        for plot in self.plots:
            plot.modelDragged.connect(partial(self._set_model, rescale=False))

    @property
    def is_busy(self) -> bool:
        return any(work.is_busy for work in self._work.values())

    def done(self, result: int) -> None:
        self.data.blockSignals(True)
        for work in self._work.values():
            work.close()
        super().done(result)

    def _say(self, step: str, text: str = "") -> None:
        self._notes[step] = text
        shown = " ".join(dict.fromkeys(filter(None, self._notes.values())))
        self.status.setText(shown if len(shown) < 500 else shown[:500] + "…")
        self.status.setToolTip(f"<p>{escape(shown)}</p>")
        self._bar.setVisible(self.is_busy)
        self.numbers.setEnabled(self.variograms is not None)
        self.save.setEnabled(self.variograms is not None)
        for widget in (self.copy, self.send):
            widget.setEnabled(self.model is not None and not self._notes["typing"])

    def _run(self, step: str, work: Any) -> None:
        self._work[step].run(work)
        self._say(step)

    def _drop(self, *steps: str) -> None:
        """Forget what these steps made or are making."""
        for step in steps:
            self._work[step].cancel()
            self._notes[step] = ""
        if "pairing" in steps:
            self.variograms = None
            for plot in self.plots:
                plot.show_curve(None)
        self._notes["picking"] = ""
        self.checks.show_appraisal(None)

    def _fail(self, step: str, text: str) -> None:
        if step != "fitting":
            self._drop(*_STEPS[_STEPS.index(step) :])
        self._say(step, text)

    def _read(self, keep_model: bool = False) -> None:
        self._study = None
        self._drop(*_STEPS)
        if not keep_model:
            self._set_model(None)
        if reader := self.data.reader():
            self._run("reading", reader)
        else:
            self._say("reading", tr("Add a layer of wells to the project, and choose it and a field."))

    def _show_study(self, study: Study, job: Job) -> None:
        self._study = study
        self._say("reading", " ".join(job.warnings))
        self._pair()

    def _start_over(self) -> None:
        self._drop("pairing", "fitting", "checking")
        self._set_model(None)
        self._pair()

    def _pair(self) -> None:
        if self._study is not None:
            try:
                self._run("pairing", partial(survey, self._study, self.data.lags(), self.data.azimuth.value()))
            except KrigwellError as error:
                self._fail("pairing", str(error))

    def _show_variograms(self, found: Variograms, job: Job) -> None:
        self.variograms, unit = found, found.unit
        self.data.lag.setPlaceholderText(f"{tr('automatic')} ({found.lags.lag:.4g})")
        self.numbers.set_scale(found.overall.variance, found.lags.reach)
        self.plots[0].show_curve(found.overall, 0, unit)
        for index, plot in enumerate(self.plots[1:]):
            plot.show_curve(found.directional, index, unit)
        self._rescale()
        if self.model is None and not self._notes["typing"] and not self._work["fitting"].is_busy:
            self._fit()
        self._check()
        self._say("pairing", " ".join(job.warnings))

    def _rescale(self) -> None:
        if self.variograms is not None:
            for plot in self.plots:
                plot.set_limits(*self.variograms.limits(self.model, directional=plot is not self.plots[0]))

    def _fit(self, method: Method = Method.AUTOMATIC) -> None:
        if self._study is not None and self.variograms is not None:
            self._run("fitting", partial(fit_variogram, self._study.samples, self.variograms.settings, method=method))

    def _show_fit(self, fit: Fit, job: Job) -> None:
        self._set_model(fit.model)
        for part in fit.model.structures[:1]:
            if part.anisotropy.minor:
                self.data.azimuth.setValue(round(part.anisotropy.azimuth) % 180)
        self._say("fitting", " ".join([*job.warnings, fit.reasons]))

    def _parse(self) -> None:
        try:
            if self.text.text().strip():
                self._set_model(parse_model(self.text.text()), show_text=False)
        except KrigwellError as error:
            self._say("typing", str(error))

    def _set_model(self, model: Model | None, rescale: bool = True, show_text: bool = True) -> None:
        self.model = model
        self._work["fitting"].cancel()
        self._notes["fitting"] = ""
        self.numbers.show_model(model or Model())
        if show_text:
            self.text.setText(format_model(model) if model else "")
            self.text.setCursorPosition(0)
        for plot in self.plots:
            plot.show_model(model)
        if rescale:
            self._rescale()
        self._check()
        self._say("typing")

    def _check(self) -> None:
        if self._study is not None and self.variograms is not None and self.model is not None:
            self._run("checking", partial(appraise, self._study, self.variograms, self.model))

    def _show_checks(self, appraisal: Appraisal, job: Job) -> None:
        self.checks.show_appraisal(appraisal)
        self._notes["picking"] = ""
        self._say("checking", " ".join(job.warnings))

    def _pick(self, index: int) -> None:
        if self._study is not None and (appraisal := self.checks.appraisal) is not None:
            self.data.select(appraisal.validation.samples.plan[index], self._study.domain)
            self._say("picking", self.checks.crossplot.describe(index) + ".")

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text.text())

    def _choose_plot_file(self) -> None:
        kinds = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
        name, kind = QFileDialog.getSaveFileName(self, tr("Save plot"), "variogram.png", kinds)
        if name and self.variograms is not None:
            try:
                save_plot(
                    self.variograms, self.model, Path(name if Path(name).suffix else f"{name}.{kind[:3].lower()}")
                )
            except KrigwellError as error:
                self._say("checking", str(error))
