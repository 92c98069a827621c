"""One direction's variogram, with handles on its model. Qt paints it, since matplotlib cannot keep up with a drag."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...core.palette import ACCENT, HIGHLIGHT, INK, MUTED
from ...core.variography.editing import NUGGET, Handle, dragged, handles
from ...core.variography.experimental import Curve, Experimental
from ...core.variography.model import Model
from ...core.wording import short_count
from .widgets import shrink_font

_GRIP = 11  # pixels
_CENTRED = Qt.AlignmentFlag.AlignCenter


class VariogramPlot(QWidget):
    modelDragged = pyqtSignal(object)

    def __init__(self, is_main: bool) -> None:
        super().__init__()
        self._is_main = is_main
        self._experimental: Experimental | None = None
        self._curve: Curve | None = None
        self._model: Model | None = None
        self._unit = ""
        self._reach = self._height = 1.0
        self._held: tuple[int, Model] | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(*((440, 240) if is_main else (220, 130)))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def curve(self) -> Curve | None:
        return self._curve

    def show_curve(self, experimental: Experimental | None, index: int = 0, unit: str = "") -> None:
        self._experimental, self._unit = experimental, unit
        self._curve = experimental.curves[index] if experimental and index < len(experimental.curves) else None
        self.update()

    def show_model(self, model: Model | None) -> None:
        self._model = model
        self.update()

    def set_limits(self, reach: float, height: float) -> None:
        self._reach, self._height = reach, height
        self.update()

    def _frame(self) -> Any:
        line = self.fontMetrics().height()
        left = self.fontMetrics().horizontalAdvance("0.00000") + 6
        return QRectF(self.rect()).adjusted(left, line + 6, -14, -(line + 4) * (2 if self._is_main else 1))

    def place(self, distance: float, gamma: float) -> Any:
        frame = self._frame()
        up = min(gamma / self._height, 100.0)
        return QPointF(frame.left() + frame.width() * distance / self._reach, frame.bottom() - frame.height() * up)

    def grips(self) -> dict[int, Any]:
        """Where each handle is drawn. One beyond the plot waits at its edge."""
        if self._model is None or self._curve is None:
            return {}
        return {
            handle.index: self.place(min(handle.distance, self._reach), min(handle.gamma, self._height))
            for handle in handles(self._model, self._curve.direction.azimuth, self._reach)
        }

    def _grip_at(self, position: Any) -> int | None:
        gaps = {index: (grip - QPointF(position)).manhattanLength() for index, grip in self.grips().items()}
        return min((index for index in gaps if gaps[index] < 1.5 * _GRIP), key=gaps.__getitem__, default=None)

    def mousePressEvent(self, event: Any) -> None:
        index = self._grip_at(event.pos())
        if event.button() == Qt.MouseButton.LeftButton and index is not None and self._model is not None:
            self._held = index, self._model

    def mouseMoveEvent(self, event: Any) -> None:
        if self._held is None or self._curve is None:
            shapes = {None: Qt.CursorShape.ArrowCursor, NUGGET: Qt.CursorShape.SizeVerCursor}
            self.setCursor(shapes.get(self._grip_at(event.pos()), Qt.CursorShape.SizeAllCursor))
            return
        (index, model), frame = self._held, self._frame()
        distance = self._reach * (event.pos().x() - frame.left()) / frame.width()
        gamma = self._height * (frame.bottom() - event.pos().y()) / frame.height()
        self.modelDragged.emit(
            dragged(model, Handle(index, distance, gamma), self._curve.direction.azimuth, self._reach)
        )

    def mouseReleaseEvent(self, event: Any) -> None:
        self._held = None

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor("white"))
            if self._experimental is not None and self._curve is not None:
                self._paint_axes(painter, self._experimental, self._curve)
                self._paint_points(painter, self._curve)
                if self._model is not None:
                    self._paint_model(painter)
        finally:
            painter.end()

    def _paint_axes(self, painter: Any, experimental: Experimental, curve: Curve) -> None:
        frame, line = self._frame(), self.fontMetrics().height()
        title = curve.direction.label.capitalize()
        painter.setPen(QColor(INK))
        if self._is_main:
            title += f": γ of {experimental.field}. Drag the squares."
            below = QRectF(frame.left(), frame.bottom() + line + 4, frame.width(), line)
            painter.drawText(below, _CENTRED, f"Distance ({self._unit})")
        title = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, int(frame.width()))
        painter.drawText(QRectF(frame.left(), 2, frame.width(), line), _CENTRED, title)
        shrink_font(painter)
        for is_across, most in ((True, self._reach), (False, self._height)):
            ticks = MaxNLocator(6 if self._is_main else 3, steps=[1, 2, 5, 10]).tick_values(0, most)
            for tick in ticks[ticks <= most]:
                start = self.place(tick, 0) if is_across else self.place(0, tick)
                painter.setPen(QColor("#e6eaee" if tick else MUTED))
                painter.drawLine(start, self.place(tick, self._height) if is_across else self.place(self._reach, tick))
                painter.setPen(QColor(INK))
                if is_across:
                    painter.drawText(QRectF(start.x() - 50, start.y() + 4, 100, line), _CENTRED, f"{tick:g}")
                else:
                    beside = QRectF(0, start.y() - line / 2, start.x() - 8, line)
                    painter.drawText(beside, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, f"{tick:.4g}")
        painter.setPen(QPen(QColor(MUTED), 1, Qt.PenStyle.DashLine))
        painter.drawLine(self.place(0, experimental.variance), self.place(self._reach, experimental.variance))
        if self._is_main:
            painter.drawText(self.place(0, experimental.variance) + QPointF(10, -4), "variance")
        if not len(curve.pairs):
            painter.drawText(frame, _CENTRED, "No lag holds enough pairs")

    def _paint_points(self, painter: Any, curve: Curve) -> None:
        painter.setPen(QColor(ACCENT))
        painter.setBrush(QColor(ACCENT))
        for distance, gamma, pairs in zip(curve.distance, curve.gamma, curve.pairs.tolist()):
            at, radius = (
                self.place(distance, gamma),
                1.5 + (3.0 if self._is_main else 1.5) * (pairs / curve.pairs.max()) ** 0.5,
            )
            painter.drawEllipse(at, radius, radius)
        for box, text in self.counts(painter.fontMetrics()):
            painter.drawText(box.adjusted(-5, -5, 5, 5), _CENTRED, text)

    def counts(self, metrics: Any) -> list[tuple[Any, str]]:
        """Each count's place: over its point or else under it, clear of the rest. The fewest pairs go first."""
        if (curve := self._curve) is None:
            return []
        points = [self.place(*point) for point in zip(curve.distance, curve.gamma)]
        taken = [QRectF(at.x() - 5, at.y() - 5, 10, 10) for at in (*points, *self.grips().values())]
        line, frame, placed = self._line(), self._frame(), []
        for index in np.argsort(curve.pairs, kind="stable").tolist():
            at, text = points[index], short_count(int(curve.pairs[index]))
            width, height = metrics.horizontalAdvance(text) + 4, metrics.capHeight() + 3
            for top in (at.y() - 5.5 - height, at.y() + 5.5):
                box = QRectF(at.x() - width / 2, top, width, height)
                if frame.contains(box) and not any(map(box.intersects, taken)) and not any(map(box.contains, line)):
                    taken.append(box)
                    placed.append((box, text))
                    break
        return placed

    def _line(self) -> list[Any]:
        """The model's points."""
        if self._experimental is None or self._curve is None or self._model is None:
            return []
        along = np.linspace(1e-6, 1, 160) * self._reach
        gammas = self._experimental.modelled(self._model, self._curve.direction, along)
        return [self.place(*point) for point in zip(along.tolist(), gammas.tolist())]

    def _paint_model(self, painter: Any) -> None:
        painter.setPen(QPen(QColor(HIGHLIGHT), 2))
        painter.setClipRect(self._frame())
        painter.drawPolyline(QPolygonF(self._line()))
        painter.setClipping(False)
        painter.setBrush(QColor("white"))
        side = _GRIP - (1 if self._is_main else 3)
        for grip in self.grips().values():
            painter.drawRect(QRectF(grip.x() - side / 2, grip.y() - side / 2, side, side))
