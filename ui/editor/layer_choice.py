"""Choosing the wells among the project's layers: the one part of the editor that needs QGIS."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from qgis import utils
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.arrays import Floats
from ...core.execution import Job
from ...core.inputs.wells import Z_VALUE
from ...core.reports.editor_views import Study, Subject, read_study
from ...core.spatial.crs import transform
from ...core.spatial.domain import Domain
from ...processing_provider import compat, layers
from ..likely_fields import likely_fields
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
        names = [] if layer is None else layer.fields().names()
        self.field.setField(wanted if wanted in names else likely_fields(layer).get("FIELD", ""))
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

    def select(self, place: Floats, domain: Domain) -> None:
        """Select and flash the features nearest to a sample, whose `place` is in the working CRS."""
        if (layer := self.layer.currentLayer()) is None:
            return
        around = place + domain.grid.dx * np.array([[0, 0], [1, 1]])
        (x, y), corner = transform(around, domain.frame.crs, layers.to_pyproj(layer.crs())).tolist()
        point, reach = QgsGeometry.fromPointXY(QgsPointXY(x, y)), float(np.hypot(corner[0] - x, corner[1] - y))
        near = layer.getFeatures(QgsFeatureRequest(point.boundingBox().buffered(reach)).setNoAttributes())
        gaps = {feature.id(): feature.geometry().distance(point) for feature in near}
        most = min(gaps.values(), default=0.0) + 1e-4 * reach
        ids = [key for key, gap in gaps.items() if gap <= most]
        if not (self._start.selected_only and layer is self._start.layer):  # where the selection is the tool's wells
            layer.selectByIds(ids)
        if utils.iface is not None:
            utils.iface.mapCanvas().flashFeatureIds(layer, ids)
