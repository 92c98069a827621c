"""Choosing the wells among the project's layers: the one part of the editor that needs QGIS."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.execution import Job
from ...core.inputs.wells import Z_VALUE
from ...core.reports.editor_views import Study, Subject, read_study
from ...processing_provider import compat, layers
from .data_panel import Start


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


class LayerChoice(QObject):
    """The `layer` and `field` widgets. `changed` asks for new samples."""

    changed = pyqtSignal()

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self.layer, self.field = QgsMapLayerComboBox(), QgsFieldComboBox()
        self.layer.setFilters(compat.SAMPLE_LAYERS)
        if start.layer is not None:
            self.layer.setLayer(start.layer)
        self._offer_fields()
        self.layer.layerChanged.connect(self._offer_fields)
        self.field.fieldChanged.connect(self.changed)

    def _offer_fields(self) -> None:
        layer, wanted = self.layer.currentLayer(), self._start.subject and self._start.subject.field
        self.field.blockSignals(True)
        self.field.setLayer(layer)
        fields = list(layer.fields()) if layer else []
        measured = [
            item.name() for item in fields if item.isNumeric() and item.name().lower() not in ("fid", "id", "x", "y")
        ]
        self.field.setField(next((item.name() for item in fields if item.name() == wanted), next(iter(measured), "")))
        if self._start.options.value_from_z and wanted == Z_VALUE:
            self.field.setField("")
        self.field.blockSignals(False)
        self.changed.emit()

    def reader(self) -> Callable[[Job], Study] | None:
        """What reads the chosen wells on any thread, or None if none are chosen."""
        layer, name, start = self.layer.currentLayer(), self.field.currentField(), self._start
        options = start.options
        if layer is not start.layer:
            options = replace(options, group_field=None, error_field=None, value_from_z=False)
        if options.value_from_z and start.subject:  # no field of the layer stands for it
            name = start.subject.field
        if layer is None or not name:
            return None
        is_given = layer is start.layer and start.subject is not None and start.subject.field == name
        subject = start.subject if is_given and start.subject else Subject(name)
        source = _Snapshot(layer, start.selected_only and layer is start.layer)
        fields = options.fields_with(subject.fields)
        return lambda job: read_study(layers.read_points(source, fields, job, "the wells"), subject, options, job)
