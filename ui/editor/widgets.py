"""Small widgets that the editor's panels share."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QLineEdit, QPushButton

from ...processing_provider.translation import tr


class NumberEdit(QLineEdit):
    """A number of any size, or none. A spin box cannot hold both 1e-7 and 1e9."""

    edited = pyqtSignal()

    def __init__(self, tip: str, empty: str = "", value: float | None = None) -> None:
        super().__init__()
        self.setToolTip(tr(tip))
        self.setPlaceholderText(tr(empty))
        self.setMinimumWidth(60)
        self.set_value(value)
        self.textEdited.connect(self._typed)

    def value(self) -> float | None:
        """None if it is empty, and NaN if it holds no number."""
        text = self.text().strip().replace(self.locale().decimalPoint(), ".")
        try:
            return float(text) if text else None
        except ValueError:
            return math.nan

    def set_value(self, value: float | None) -> None:
        if value != self.value():  # or "1." would lose its point while it is typed
            self.setText("" if value is None else f"{value:.10g}")
            self.setCursorPosition(0)
        self.setStyleSheet("")

    def _typed(self) -> None:
        is_valid = math.isfinite(self.value() or 0)
        self.setStyleSheet("" if is_valid else "color: #c0392b")
        if is_valid:
            self.edited.emit()


def choice(tip: str, options: list[str]) -> Any:
    box = QComboBox()
    box.addItems([tr(option) for option in options])
    box.setToolTip(tr(tip))
    return box


def button(label: str, tip: str, action: Any) -> Any:
    made = QPushButton(tr(label))
    made.setToolTip(tr(tip))
    made.setAutoDefault(False)  # Enter in a field must press nothing
    made.clicked.connect(lambda: action())
    return made


def shrink_font(painter: Any) -> None:
    font = painter.font()
    font.setPointSizeF(max(0.8 * font.pointSizeF(), 6))
    painter.setFont(font)


def note() -> Any:
    """A label that wraps, and shows users' text as it is."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setWordWrap(True)
    return label
