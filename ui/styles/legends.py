"""A map's legend is headed by what its band holds, where QGIS would say "Band 1: top (Gray)"."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsMapLayerLegendUtils, QgsProject

_FOLLOWED = "krigwell_legend"


def follow_band(layer: Any) -> None:
    """Head the legend now, and again whenever another band is shown."""
    head_legend(layer.id())
    if not layer.property(_FOLLOWED):
        layer.setProperty(_FOLLOWED, True)
        for signal in (layer.rendererChanged, layer.repaintRequested):
            signal.connect(partial(head_legend, layer.id()))


def head_legend(key: str, *_: Any) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(key)
    if node is None or (layer := node.layer()) is None or layer.renderer() is None:
        return
    is_headed = layer.renderer().type() in ("singlebandpseudocolor", "paletted")
    heading = layer.bandName(layer.renderer().usesBands()[0]).partition(": ")[2] if is_headed else ""
    shown, ours = QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0) or "", node.customProperty(_FOLLOWED) or ""
    if shown == ours != heading:  # a heading that the user typed stays
        node.setCustomProperty(_FOLLOWED, heading)
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, heading)
        layer.legendChanged.emit()
