"""The style of OUTPUT_CONTOURS."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.PyQt.QtGui import QColor

from ...core import palette
from ...processing_provider import compat
from .stacking import CONTOURS


def style(layer: Any) -> None:
    """Labelled lines, the major ones heavier. Of several zones the first is shown, as it is of their map."""
    symbol = core.QgsLineSymbol.createSimple({"color": palette.INK, "width": "0.2"})
    symbol.setDataDefinedWidth(core.QgsProperty.fromExpression('if("major", 0.35, 0.12)'))
    if layer.fields().lookupField("zone") < 0:
        layer.setRenderer(core.QgsSingleSymbolRenderer(symbol))
    else:
        zones = dict.fromkeys(core.QgsVectorLayerUtils.getValues(layer, "zone")[0])
        shown = [core.QgsRendererCategory(zone, symbol.clone(), str(zone), not at) for at, zone in enumerate(zones)]
        layer.setRenderer(core.QgsCategorizedSymbolRenderer("zone", shown))
    halo, text, settings = core.QgsTextBufferSettings(), core.QgsTextFormat(), core.QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    text.setSize(7)
    text.setColor(QColor(palette.INK))
    settings.setFormat(text)
    settings.fieldName, settings.placement, settings.priority = "level", compat.LABELS_ALONG_LINES, 4
    settings.lineSettings().setPlacementFlags(compat.LABELS_ON_LINES)
    settings.obstacleSettings().setIsObstacle(False)  # or two layers of contours would leave no room for any label
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
    layer.setCustomProperty(CONTOURS, True)
