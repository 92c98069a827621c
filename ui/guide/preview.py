"""A coarse run of the same tool, after each change."""

from __future__ import annotations

import shutil
import tempfile
from functools import partial
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...core.palette import INK
from ...core.spatial.grid import round_size
from ...processing_provider import compat
from ...processing_provider.translation import tr
from ..styles import contours, rasters, vectors
from ..styles.lines import plain_lines
from ..tasks import Ended, Runner
from . import steps
from .pages import text_label
from .summary import amounts

_SIZE = QSize(230, 170)
_CELLS = 100  # along the longer side
_MOST_DRAWN = 5000
_METRES_PER_DEGREE = 111_000
_STAND_INS = {"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2}  # with which the structure alone can be mapped
_FILES = {"OUTPUT_TOP": "top.tif", "OUTPUT_FLUIDS": "fluids.tif", "OUTPUT_CONTOURS": "contours.gpkg"}


def _coarse(values: dict[str, Any]) -> dict[str, Any]:
    if "TEMPLATE" in values or "EXTENT" in values:
        return values
    project = core.QgsProject.instance()
    wells = project.mapLayer(values["INPUT"])
    area = project.mapLayer(next(filter(None, map(values.get, ("BOUNDARY", "LEASES", "COMPARTMENTS", "INPUT")))))
    try:
        box = core.QgsCoordinateTransform(area.crs(), wells.crs(), project).transformBoundingBox(area.extent())
    except core.QgsCsException:  # the tool says what is wrong
        return values
    side = max(box.width(), box.height()) * (_METRES_PER_DEGREE if wells.crs().isGeographic() else 1)
    if not 0 < side < 1e12:
        return values
    return values | {"CELL_SIZE": max(round_size(side / _CELLS), values.get("CELL_SIZE", 0))}


def _mark(layer: Any) -> None:
    if layer.geometryType() == compat.POINTS:
        vectors.dots(layer, size=1.2)
    elif layer.geometryType() == compat.POLYGONS:
        vectors.outlines(layer, INK, 0.4)
    else:
        plain_lines(layer, INK, 0.5)


class Preview(QWidget):
    """Emits `judged` with the warnings and any error of each run."""

    judged = pyqtSignal(list, str)

    def __init__(self) -> None:
        super().__init__()
        self.runner, self.picture, self.text = Runner(self), QLabel(), text_label()
        self.picture.setFixedSize(_SIZE)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.picture)
        row.addWidget(self.text, 1)
        self._folder = ""

    def clear(self, text: str) -> None:
        self.runner.cancel()
        self.picture.clear()
        self.picture.hide()
        self.text.setText(text)

    def outdate(self) -> None:
        """Grey the picture, and show no figure that is of other inputs."""
        self.runner.cancel()
        self.picture.setEnabled(False)
        self.text.setText(tr("Working…"))

    def start(self, values: dict[str, Any], is_whole: bool = True) -> None:
        self.outdate()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder = tempfile.mkdtemp(prefix="preview-", dir=core.QgsProcessingUtils.tempFolder())
        files = {name: f"{self._folder}/{file}" for name, file in _FILES.items()}
        given = _coarse(steps.taken_by(steps.BEST, values)) | files
        self.runner.start(steps.BEST, given, partial(self._ended, values, is_whole))

    def _ended(self, values: dict[str, Any], is_whole: bool, ended: Ended) -> None:
        if is_whole:
            self.judged.emit(ended.warnings, ended.error)
        if not ended.error:
            self._draw(ended.results, values, is_whole)
            found = amounts(ended.results, values) if is_whole else tr("Volumes follow with the rock and the fluids.")
            self.text.setText(f"{tr('Preview, on coarse cells') if is_whole else tr('Preview of the top')}<br>{found}")
        elif is_whole and steps.step_for(ended.error, values) > steps.STRUCTURE:
            early = {name: value for name, value in values.items() if steps.step_of(name) <= steps.STRUCTURE}
            self.start({name: value for name, value in early.items() if name != "CLOSED"} | _STAND_INS, False)
        else:
            self.clear(tr("There is no preview until the marked step is complete."))

    def _draw(self, results: dict[str, Any], values: dict[str, Any], is_whole: bool) -> None:
        raster = core.QgsRasterLayer(results["OUTPUT_FLUIDS" if is_whole else "OUTPUT_TOP"], "")
        rasters.style(raster)
        lines = core.QgsVectorLayer(results.get("OUTPUT_CONTOURS", ""), "", "ogr")
        drawn = [lines, raster] if lines.isValid() else [raster]
        if lines.isValid():
            contours.style(lines)
            lines.setLabelsEnabled(False)
            lines.setOpacity(0.5)
        for name in ("FAULTS", "INPUT"):
            layer = core.QgsProject.instance().mapLayer(values.get(name))
            if layer is not None and layer.featureCount() <= _MOST_DRAWN:
                drawn.insert(0, copy := layer.materialize(core.QgsFeatureRequest().setNoAttributes()))
                _mark(copy)
        settings, ratio, extent = core.QgsMapSettings(), self.devicePixelRatioF(), raster.extent()
        extent.scale(1.04)
        settings.setLayers(drawn)
        settings.setDestinationCrs(raster.crs())
        settings.setTransformContext(core.QgsProject.instance().transformContext())
        settings.setOutputSize(_SIZE)
        settings.setDevicePixelRatio(ratio)
        settings.setExtent(extent)
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        self.picture.setPixmap(QPixmap.fromImage(job.renderedImage()))
        self.picture.setEnabled(True)
        self.picture.show()
