"""Naming and styling each result as it is loaded."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from .stacking import stack

_MAIN_MAPS = ("OUTPUT_FLUIDS", "OUTPUT_MODE")  # else the first that is declared
_STYLED = "krigwell/styled"
_waiting: list[Any] = []  # QGIS holds only their C++ half


class _Stylist(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, tool: str, output: str, field: str, is_main: bool) -> None:
        super().__init__()
        self._tool, self._output, self._field, self._is_main = tool, output, field, is_main

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        from . import contours, rasters, vectors

        if isinstance(layer, QgsRasterLayer):
            layer.setCustomProperty(_STYLED, True)
            lines = contours.contour_layer(layer) if rasters.style(layer) in ("depth", "elevation") else None
            if context.project() is not None:  # later, when every result of the run has its place in the panel
                QTimer.singleShot(0, partial(stack, context.project(), layer.id(), self._is_main, lines))
        elif isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            vectors.style(layer, self._tool, self._output, self._field)
        layer.triggerRepaint()
        _waiting[:] = [other for other in _waiting if other is not self]


def dress(algorithm: Any, context: Any, written: Mapping[str, str], field: str) -> None:
    """Arrange for the results' names and styles. This runs on the algorithm's thread, and the styling on the GUI's."""
    loaded = {
        item.name(): item
        for item in algorithm.destinationParameterDefinitions()
        if item.name() in written and context.willLoadLayerOnCompletion(written[item.name()])
    }
    maps = [name for name in (*_MAIN_MAPS, *loaded) if name in loaded and loaded[name].type() == "rasterDestination"]
    for name, item in loaded.items():
        details, label = context.layerToLoadOnCompletionDetails(written[name]), item.description()
        if field and details.name in ("", label):  # a name that a model gave it stays
            details.name = f"{field}: {label[0].lower()}{label[1:]} ({algorithm.displayName()})"
        if details.postProcessor() is None:
            _waiting.append(stylist := _Stylist(algorithm.name(), name, field, [name] == maps[:1]))
            details.setPostProcessor(stylist)


def undo_rgb(layer: Any) -> None:
    """QGIS shows any file of several bands as red, green and blue. One of ours is restyled, once."""
    is_rgb = isinstance(layer, QgsRasterLayer) and layer.renderer() and layer.renderer().type() == "multibandcolor"
    if is_rgb and not layer.customProperty(_STYLED):
        from . import rasters

        if rasters.tags_of(layer):
            layer.setCustomProperty(_STYLED, True)
            rasters.style(layer)
