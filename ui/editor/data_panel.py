"""Choosing the values to model, and the lags of their variograms."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QGroupBox, QSpinBox, QVBoxLayout, QWidget

from ...core.inputs.wells import WellOptions
from ...core.reports.editor_views import Subject
from ...core.variography.lags import Lags
from ...core.variography.transforms import Transform
from ...processing_provider.translation import tr
from .widgets import NumberEdit, choice

_INDICATOR = len(Transform)


@dataclass(frozen=True)
class Start:
    """What the editor opens with. `lags` gives the transform, the cutoff and the trend.

    With `is_for_tool` those and the subject are fixed, since a model of other values would be wrong in that tool.
    """

    layer: Any = None
    subject: Subject | None = None
    options: WellOptions = field(default_factory=WellOptions)
    lags: Lags = field(default_factory=Lags)
    selected_only: bool = False
    model: str = ""
    is_for_tool: bool = False


def _count(tip: str, least: int, most: int, special: str = "") -> Any:
    box = QSpinBox()
    box.setRange(least, most)
    box.setSpecialValueText(tr(special))
    box.setToolTip(tr(tip))
    return box


class DataPanel(QWidget):
    """`wellsChanged` asks for new samples, `valuesChanged` for a new model, and `lagsChanged` for new variograms."""

    wellsChanged = pyqtSignal()
    valuesChanged = pyqtSignal()
    lagsChanged = pyqtSignal()

    def __init__(self, start: Start, source: Any) -> None:
        """`source` is a `LayerChoice`, or anything with its widgets, its signal, its `reader` and its `select`."""
        super().__init__()
        source.setParent(self)
        source.changed.connect(self.wellsChanged)
        self.layer, self.field, self.reader, self.select = source.layer, source.field, source.reader, source.select
        self.transform = choice("The model is of the transformed values.", ["None", "Log", "Normal score", "Indicator"])
        self.transform.setCurrentIndex(start.lags.transform if start.lags.cutoff is None else _INDICATOR)
        self.cutoff = NumberEdit("The indicator is 1 at or below this value.", value=start.lags.cutoff)
        self.trend = choice("Model what a trend leaves, for universal kriging.", ["None", "Linear", "Quadratic"])
        self.trend.setCurrentIndex(start.lags.detrend)
        self.lag = NumberEdit("The width of a class of distances.", "automatic")
        self.count = _count("How many classes there are.", 0, 100, "automatic")
        self.tolerance = NumberEdit("Take the pairs within this distance of each multiple of the lag.", "none")
        self.min_pairs = _count("A class with fewer pairs is left out.", 1, 1_000_000)
        self.azimuth = _count("The first of the four directions, in degrees clockwise from north.", 0, 179)
        self.angle = NumberEdit("How many degrees a pair may be off its direction.", "22.5")
        wells = {"Layer": self.layer, "Field": self.field, "Transform": self.transform, "Cutoff": self.cutoff}
        lags = {"Lag": self.lag, "Number of lags": self.count, "Lag tolerance": self.tolerance}
        lags |= {"Minimum pairs": self.min_pairs, "First azimuth": self.azimuth, "Angle tolerance": self.angle}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, rows in (("Wells", wells | {"Trend": self.trend}), ("Lags", lags)):
            layout.addWidget(group := QGroupBox(tr(title)))
            form = QFormLayout(group)
            form.setVerticalSpacing(3)
            for label, widget in rows.items():
                form.addRow(tr(label), widget)
        self._offer_cutoff()
        fixed = [self.transform, self.trend, *[self.layer, self.field] * (start.subject is not None)]
        for widget in fixed if start.is_for_tool else ():
            widget.setEnabled(False)
            widget.setToolTip(tr("This follows the tool's dialog, since the model must be of the values that it maps."))
        self._connect()

    def _connect(self) -> None:
        self.transform.currentIndexChanged.connect(self._offer_cutoff)
        for signal in (self.transform.currentIndexChanged, self.trend.currentIndexChanged, self.cutoff.edited):
            signal.connect(self.valuesChanged)
        for edit in (self.lag, self.tolerance, self.angle):
            edit.edited.connect(self.lagsChanged)
        for box in (self.count, self.min_pairs, self.azimuth):
            box.valueChanged.connect(self.lagsChanged)

    def _offer_cutoff(self) -> None:
        self.cutoff.setEnabled(self.transform.currentIndex() == _INDICATOR)

    def lags(self) -> Lags:
        is_indicator, angle = self.transform.currentIndex() == _INDICATOR, self.angle.value()
        return Lags(
            lag=self.lag.value(),
            count=self.count.value() or None,
            tolerance=self.tolerance.value(),
            min_pairs=self.min_pairs.value(),
            angle_tolerance=Lags.angle_tolerance if angle is None else angle,
            transform=Transform(0 if is_indicator else self.transform.currentIndex()),
            cutoff=self.cutoff.value() or 0.0 if is_indicator else None,
            detrend=self.trend.currentIndex(),
        )
