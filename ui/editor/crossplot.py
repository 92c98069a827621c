"""Each well's estimate from the others, against its measured value."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QWidget

from ...core.interpolation.validation import Validation
from ...core.palette import ACCENT, HIGHLIGHT, INK, MUTED
from ...core.wording import number
from ...processing_provider.translation import tr
from .widgets import shrink_font

_REACH = 9  # pixels from a point, within which a click takes it
_CENTRED = Qt.AlignmentFlag.AlignCenter


class Crossplot(QWidget):
    """`picked` carries the number of the sample that was clicked."""

    picked = pyqtSignal(int)

    def __init__(self, side: int) -> None:
        super().__init__()
        self._validation: Validation | None = None
        self._span = 0.0, 1.0
        self._marked: int | None = None
        self.setFixedSize(side, round(0.87 * side))
        self.setMouseTracking(True)

    def show_validation(self, validation: Validation | None) -> None:
        self._validation = validation
        if validation is None or (self._marked or 0) >= len(validation.samples):
            self._marked = None
        if validation is not None:
            both = np.concatenate([validation.samples.values, validation.estimate])
            low, high = float(np.nanmin(both)), float(np.nanmax(both))
            margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
            self._span = low - margin, high + margin
        self.update()

    def _frame(self) -> Any:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(2 * line, 6, -8, -2 * line)

    def place(self, measured: float, predicted: float) -> Any:
        (low, high), frame = self._span, self._frame()
        across, up = (measured - low) / (high - low), (predicted - low) / (high - low)
        return QPointF(frame.left() + frame.width() * across, frame.bottom() - frame.height() * up)

    def points(self) -> dict[int, Any]:
        """Where each sample that has an estimate is drawn."""
        if (found := self._validation) is None:
            return {}
        known = np.flatnonzero(np.isfinite(found.estimate)).tolist()
        return {index: self.place(float(found.samples.values[index]), float(found.estimate[index])) for index in known}

    def _point_at(self, position: Any) -> int | None:
        gaps = {index: (point - QPointF(position)).manhattanLength() for index, point in self.points().items()}
        return min((index for index in gaps if gaps[index] < _REACH), key=gaps.__getitem__, default=None)

    def describe(self, index: int) -> str:
        if (found := self._validation) is None:
            return ""
        values = number(found.samples.values[index]), number(found.estimate[index])
        return tr("{}: measured {}, predicted {}").format(*found.samples.names_of(np.array([index])), *values)

    def mouseMoveEvent(self, event: Any) -> None:
        index = self._point_at(event.pos())
        self.setCursor(Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.PointingHandCursor)
        hint = tr("Each well, predicted from the others. Click one to select it on the map.")
        self.setToolTip(f"<p>{escape(hint if index is None else self.describe(index))}</p>")

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (index := self._point_at(event.pos())) is not None:
            self._marked = index
            self.update()
            self.picked.emit(index)

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor("white"))
            if points := self.points():
                self._paint_axes(painter)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(ACCENT))
                radius = 2.5 if len(points) < 200 else 1.5
                for point in points.values():
                    painter.drawEllipse(point, radius, radius)
                if self._marked in points:
                    painter.setBrush(QColor(HIGHLIGHT))
                    painter.drawEllipse(points[self._marked], 4.5, 4.5)
        finally:
            painter.end()

    def _paint_axes(self, painter: Any) -> None:
        (low, high), frame, line = self._span, self._frame(), self.fontMetrics().height()
        shrink_font(painter)

        def write(text: str, x: float, y: float, angle: int = 0) -> None:
            painter.save()
            painter.setPen(QColor(INK))
            painter.translate(x, y)
            painter.rotate(angle)
            painter.drawText(QRectF(-80, -line / 2, 160, line), _CENTRED, text)
            painter.restore()

        painter.setPen(QColor("#e6eaee"))
        for tick in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high).tolist():
            if low <= tick <= high:
                painter.drawLine(self.place(tick, low), self.place(tick, high))
                painter.drawLine(self.place(low, tick), self.place(high, tick))
                write(f"{tick:g}", self.place(tick, low).x(), frame.bottom() + line / 2)
                write(f"{tick:g}", frame.left() - line / 2, self.place(low, tick).y(), -90)
        write(tr("Measured"), frame.center().x(), frame.bottom() + 1.4 * line)
        write(tr("Predicted"), frame.left() - 1.4 * line, frame.center().y(), -90)
        painter.setPen(QColor(MUTED))
        painter.drawRect(frame)
        painter.setPen(QPen(QColor(MUTED), 1, Qt.PenStyle.DashLine))
        painter.drawLine(frame.bottomLeft(), frame.topRight())
