"""Choosing the wells, and the lags of their variograms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QGroupBox, QSpinBox, QVBoxLayout, QWidget

from ...core.execution import Job
from ...core.inputs.wells import WellOptions
from ...core.variography.lags import Lags
from ...core.variography.transforms import Transform
from ...core.workflows.tuning import Study, Subject, read_study
from ...processing_provider import compat, layers
from ...processing_provider.compat import tr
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


class _Snapshot:
    """A layer as another thread may read it, with the calls of a Processing source."""

    def __init__(self, layer: Any, selected_only: bool) -> None:
        self._source, self._ids = (
            QgsVectorLayerFeatureSource(layer),
            layer.selectedFeatureIds() if selected_only else None,
        )
        fields, crs = layer.fields(), layer.crs()
        self.fields, self.sourceCrs = lambda: fields, lambda: crs

    def getFeatures(self, request: Any, flags: Any) -> Any:
        return self._source.getFeatures(
            request if self._ids is None else QgsFeatureRequest(request).setFilterFids(self._ids)
        )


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

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self.layer, self.field = QgsMapLayerComboBox(), QgsFieldComboBox()
        self.layer.setFilters(compat.POINT_LAYERS)
        if start.layer is not None:
            self.layer.setLayer(start.layer)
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
        self._offer_fields()
        self._offer_cutoff()
        fixed = [self.transform, self.trend, *[self.layer, self.field] * (start.subject is not None)]
        for widget in fixed if start.is_for_tool else ():
            widget.setEnabled(False)
            widget.setToolTip(tr("This follows the tool's dialog, since the model must be of the values that it maps."))
        self._connect()

    def _connect(self) -> None:
        self.layer.layerChanged.connect(self._offer_fields)
        self.field.fieldChanged.connect(self.wellsChanged)
        self.transform.currentIndexChanged.connect(self._offer_cutoff)
        for signal in (self.transform.currentIndexChanged, self.trend.currentIndexChanged, self.cutoff.edited):
            signal.connect(self.valuesChanged)
        for edit in (self.lag, self.tolerance, self.angle):
            edit.edited.connect(self.lagsChanged)
        for box in (self.count, self.min_pairs, self.azimuth):
            box.valueChanged.connect(self.lagsChanged)

    def _offer_fields(self) -> None:
        layer, wanted = self.layer.currentLayer(), self._start.subject and self._start.subject.field
        self.field.blockSignals(True)
        self.field.setLayer(layer)
        fields = list(layer.fields()) if layer else []
        measured = [
            item.name() for item in fields if item.isNumeric() and item.name().lower() not in ("fid", "id", "x", "y")
        ]
        self.field.setField(next((item.name() for item in fields if item.name() == wanted), next(iter(measured), "")))
        self.field.blockSignals(False)
        self.wellsChanged.emit()

    def _offer_cutoff(self) -> None:
        self.cutoff.setEnabled(self.transform.currentIndex() == _INDICATOR)

    def reader(self) -> Callable[[Job], Study] | None:
        """What reads the chosen wells on any thread, or None if none are chosen."""
        layer, name, start = self.layer.currentLayer(), self.field.currentField(), self._start
        if layer is None or not name:
            return None
        is_given = layer is start.layer and start.subject is not None and start.subject.field == name
        subject = start.subject if is_given and start.subject else Subject(name)
        source = _Snapshot(layer, start.selected_only and layer is start.layer)
        return lambda job: read_study(
            layers.read_points(source, subject.fields, job, "the wells"), subject, start.options, job
        )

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
