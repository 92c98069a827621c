"""Naming and styling each result as it is loaded."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ...processing_provider.desktop import Outcome
from .legends import follow_band
from .reloading import reload_layers
from .stacking import ARRIVING, stack

_MAIN_MAPS = ("OUTPUT_FLUIDS", "OUTPUT_MODE")  # else the first that is declared
_CONTOURS = ("OUTPUT_CONTOURS", "contour:Contours")
_STYLED = "krigwell/styled"
_waiting: list[Any] = []  # QGIS holds only their C++ half


@dataclass
class _Run:
    """`maps` are the names of its raster outputs, the main one first. `arrived` has the layers' ids by output."""

    tool: str
    outcome: Outcome
    maps: list[str]
    arrived: dict[str, str] = field(default_factory=dict)

    def arrange(self, project: Any) -> None:
        main, *others = [self.arrived.get(name, "") for name in self.maps] or [""]
        contours = next(filter(None, map(self.arrived.get, _CONTOURS)), None)
        stack(project, main, others, contours, self.outcome.wells)
        for layer in filter(None, map(project.mapLayer, (main, *others))):
            layer.removeCustomProperty(ARRIVING)
            follow_band(layer)


class _Stylist(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, run: _Run, output: str) -> None:
        super().__init__()
        self._run, self._output = run, output

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        from . import contours, rasters, tables, vectors

        run, project = self._run, context.project()
        if isinstance(layer, QgsRasterLayer):
            layer.setCustomProperty(_STYLED, True)
            layer.setCustomProperty(ARRIVING, True)
            rasters.style(layer)
        elif self._output in _CONTOURS:
            contours.style(layer)
        elif isinstance(layer, QgsVectorLayer):
            tables.show_volumes(layer)
            if layer.isSpatial():
                vectors.style(layer, run.tool, self._output, run.outcome.field)
        if not run.arrived and project is not None:  # later, when every result has its place in the panel
            QTimer.singleShot(0, lambda: run.arrange(project))
        run.arrived[self._output] = layer.id()
        layer.triggerRepaint()
        _waiting[:] = [other for other in _waiting if other is not self]


def dress(algorithm: Any, context: Any, outcome: Outcome) -> None:
    """Arrange for the results' names and styles. This runs on the algorithm's thread, and the styling on the GUI's."""
    written = outcome.written
    reload_layers(written.values())
    loaded = {
        item.name(): item
        for item in algorithm.destinationParameterDefinitions()
        if item.name() in written and context.willLoadLayerOnCompletion(written[item.name()])
    }
    maps = [name for name in (*_MAIN_MAPS, *loaded) if name in loaded and loaded[name].type() == "rasterDestination"]
    run = _Run(algorithm.name(), outcome, list(dict.fromkeys(maps)))
    for name, item in loaded.items():
        details, label = context.layerToLoadOnCompletionDetails(written[name]), item.description()
        if outcome.field and details.name in ("", label):  # a name that a model gave it stays
            details.name = f"{outcome.field}: {label[0].lower()}{label[1:]} ({algorithm.displayName()})"
        if details.postProcessor() is None:
            _waiting.append(stylist := _Stylist(run, name))
            details.setPostProcessor(stylist)


def undo_rgb(layer: Any) -> None:
    """QGIS shows any file of several bands as red, green and blue. One of ours is restyled, once."""
    if not isinstance(layer, QgsRasterLayer):
        return
    if layer.renderer() and layer.renderer().type() == "multibandcolor" and not layer.customProperty(_STYLED):
        from . import rasters

        if rasters.tags_of(layer):
            layer.setCustomProperty(_STYLED, True)
            rasters.style(layer)
    if layer.customProperty(_STYLED):  # also one of a project that is opened
        follow_band(layer)
