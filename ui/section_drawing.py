"""Drawing a line on the map, and showing the section along it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLabel, QVBoxLayout

from ..core.palette import GAS
from ..core.tools import tool
from ..processing_provider import compat
from ..processing_provider.translation import tr
from . import windows
from .origin import Origin, require_raster
from .processing_windows import show_tool
from .tasks import Ended, Runner

_WIDTH = 1100


def section_of(raster: Any) -> dict[str, Any]:
    """The parameters of `section` for a map: the surfaces and errors of its run, and its wells."""
    origin = Origin(require_raster(raster))
    surfaces = [layer for layer in map(origin.horizon, ("Top", "Base")) if layer is not None]
    is_volume, estimate = bool(surfaces), origin.sibling(("value",))
    surfaces = surfaces or [raster if estimate is None else estimate]
    given: dict[str, Any] = {"SURFACES": [layer.id() for layer in surfaces]}
    is_3d = "Z_FIELD" in origin.settings or origin.settings.get("Z_FROM_GEOMETRY") == "true"
    if not is_3d and (error := origin.sibling(("error",))) is not None and estimate is not None:
        given["ERRORS"] = [error.id()]
    if (wells := origin.input("INPUT")) is not None and wells.geometryType() == compat.POINTS:
        field, depth = origin.well_field("FIELD", ""), origin.well_field("Z_FIELD", "")
        given |= {"WELLS": wells.id(), "TOP_FIELD": depth if is_3d else field, "VALUE_FIELD": field if is_3d else None}
        if is_volume:
            given |= {
                "TOP_FIELD": origin.well_field("TOP_FIELD", "top"),
                "BASE_FIELD": origin.well_field("BASE_FIELD", ""),
            }
    if (faults := origin.input("FAULTS")) is not None:  # for their names
        given["FAULTS"] = faults.id()
    if not is_volume and not is_3d and raster.renderer() and _is_elevation(surfaces[0]):
        given["DEPTH_DIRECTION"] = 1
    return {name: value for name, value in given.items() if value is not None}


def _is_elevation(layer: Any) -> bool:
    """Only a depth grows downward: a porosity is drawn as an elevation is."""
    from ..core.inputs.likely_fields import structure_named
    from .styles.rasters import tags_of, value_range

    tags = tags_of(layer)
    return value_range(layer)[1] < 0 or (bool(tags) and structure_named(tags["BAND"]) != "depth")


class LineTool(QgsMapTool):
    """A click adds a vertex, a right click ends the line, and Escape drops it."""

    def __init__(self, canvas: Any, then: Callable[[Any], None]) -> None:
        super().__init__(canvas)
        self._then, self._points, self._before = then, list[Any](), canvas.mapTool()
        self._band = QgsRubberBand(canvas)
        self._band.setColor(QColor(GAS))
        self._band.setWidth(2)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._points:
            self._band.setToGeometry(QgsGeometry.fromPolylineXY([*self._points, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._points.append(event.snapPoint())
            return
        points = self._points + [event.mapPoint()] * (len(self._points) == 1)
        self.stop()
        if points:
            line = QgsVectorLayer("LineString", tr("Line of section"), "memory")
            line.setCrs(self.canvas().mapSettings().destinationCrs())
            (feature := QgsFeature()).setGeometry(QgsGeometry.fromPolylineXY(points))
            line.dataProvider().addFeatures([feature])
            self._then(line)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.stop()

    def deactivate(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._band, self._points = None, []
        super().deactivate()

    def stop(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            self.canvas().setMapTool(self._before)


class SectionView(QDialog):
    def __init__(self, given: dict[str, Any], parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Cross-section"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._given, self.runner = given, Runner(self)
        self.picture, self.status, buttons = QLabel(), QLabel(tr("Drawing…")), QDialogButtonBox()
        self.picture.setMinimumSize(_WIDTH, _WIDTH // 2)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        self.save = buttons.addButton(tr("Save as…"), QDialogButtonBox.ButtonRole.ActionRole)
        self.save.clicked.connect(self._save)
        buttons.addButton(tr("Settings…"), QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._open_tool)
        buttons.addButton(QDialogButtonBox.StandardButton.Close).clicked.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (self.picture, self.status, buttons):
            column.addWidget(widget)
        self.finished.connect(self.runner.cancel)
        self._draw(QgsProcessingUtils.generateTempFilename("section.png"), is_shown=True)

    def _draw(self, path: str, is_shown: bool = False) -> None:
        self.save.setEnabled(False)
        self.runner.start("section", self._given | {"OUTPUT": path}, partial(self._drawn, is_shown))

    def _drawn(self, is_shown: bool, ended: Ended) -> None:
        saved = [] if is_shown or ended.error else [f"{tr('Saved as')} {ended.results['OUTPUT']}"]
        self.status.setText("\n".join([ended.error, *saved, *ended.warnings]).strip())
        self.save.setEnabled(not (is_shown and ended.error))
        if is_shown and not ended.error:
            ratio = self.devicePixelRatioF()
            image = QPixmap(ended.results["OUTPUT"])
            image = image.scaledToWidth(round(_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
            self.picture.setPixmap(image)

    def _save(self) -> None:
        kinds, start = tool("section").parameters["OUTPUT"].file_filter, QgsProject.instance().homePath()
        path, kind = QFileDialog.getSaveFileName(self, tr("Save the section"), start, kinds)
        if path:
            self._draw(path if path.lower().endswith((".png", ".svg", ".pdf")) else f"{path}.{kind[:3].lower()}")

    def _open_tool(self) -> None:
        """A dialog can only offer a layer of the project."""
        line = QgsProject.instance().addMapLayer(self._given["LINE"].clone())
        show_tool("krigwell:section", self._given | {"LINE": line.id()})


def draw_section(iface: Any, raster: Any) -> Any:
    """Start the map tool, and return it: the canvas does not keep it."""
    given, canvas = section_of(raster), iface.mapCanvas()
    if isinstance(canvas.mapTool(), LineTool):
        canvas.mapTool().stop()

    def show(line: Any) -> None:
        windows.track(SectionView(given | {"LINE": line}, iface.mainWindow())).show()

    canvas.setMapTool(made := LineTool(canvas, show))
    iface.messageBar().pushInfo("Krigwell", tr("Click along the line of the section, and end it with a right click."))
    return made
