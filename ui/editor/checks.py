"""The map preview, and the scores of the model."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QFormLayout, QGroupBox, QLabel, QVBoxLayout

from ...core.backports import colour_map
from ...core.palette import INK
from ...core.reports.editor_views import Appraisal
from ...core.wording import number
from ...processing_provider.translation import tr
from .crossplot import Crossplot
from .widgets import note

_SIDE, _MAP_HEIGHT = 230, 150  # pixels
_SCORES = {
    "goodness": ("Cressie's fit", "How far the line is from the points, weighted by their pairs. 0 is a perfect fit."),
    "rmse": ("RMSE", "The typical miss when each well or line is estimated from the others. Lower is better."),
    "me": ("Mean error", "The mean of estimate minus observed. It should be near 0."),
    "rvar": ("RVAR", "The variance of the misses, each divided by its stated error. It should be near 1."),
    "msdr": ("MSDR", "The real squared misses over the stated ones. It should be near 1."),
}


class ChecksPanel(QGroupBox):
    def __init__(self) -> None:
        super().__init__(tr("Checks"))
        self.appraisal: Appraisal | None = None
        self.preview, self._span, self._verdict = QLabel(), note(), note()
        self.preview.setFixedSize(_SIDE, _MAP_HEIGHT)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.crossplot = Crossplot(_SIDE)
        self.scores, form = {key: note() for key in _SCORES}, QFormLayout()
        for key, (label, tip) in _SCORES.items():
            self.scores[key].setToolTip(tr(tip))
            form.addRow(tr(label), self.scores[key])
        layout = QVBoxLayout(self)
        layout.addWidget(self.preview)
        layout.addWidget(self._span)
        layout.addWidget(self.crossplot)
        layout.addLayout(form)
        form.setVerticalSpacing(0)
        layout.setSpacing(4)
        layout.addWidget(self._verdict, 1)
        self.setFixedWidth(_SIDE + 26)

    def show_appraisal(self, appraisal: Appraisal | None) -> None:
        self.appraisal = appraisal
        self.setEnabled(appraisal is not None)
        self.crossplot.show_validation(appraisal.validation if appraisal else None)
        if appraisal is None:
            for label in (self.preview, self._span, self._verdict, *self.scores.values()):
                label.clear()
            return
        for key, label in self.scores.items():
            value = getattr(appraisal if key == "goodness" else appraisal.scores, key)
            label.setText(number(value, 3) if math.isfinite(value) else "–")
        low, high = np.nanmin(appraisal.preview), np.nanmax(appraisal.preview)
        self._span.setText(f"{number(low)} (dark) to {number(high)} (light)")
        self._verdict.setText(appraisal.verdict)
        self.preview.setPixmap(_picture((appraisal.preview - low) / (high - low or 1.0), appraisal.wells))


def _picture(shares: Any, wells: Any) -> Any:
    rows, cols = shares.shape
    pixels = colour_map("viridis")(shares, bytes=True).tobytes()
    image = QImage(pixels, cols, rows, 4 * cols, QImage.Format.Format_RGBA8888).copy()
    fitted = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    picture = QPixmap.fromImage(image.scaled(_SIDE, _MAP_HEIGHT, *fitted))
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(INK))
    painter.setBrush(QColor("white"))
    radius = 2.0 if len(wells) < 200 else 1.0
    for x, y in (wells * picture.width() / cols).tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)
    painter.end()
    return picture
