"""Where a new map goes in the Layers panel, so that it hides neither the wells nor the run's main map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsVectorLayer

from ...processing_provider import compat

SEE_THROUGH = "krigwell/see-through"


def _covers(node: Any) -> bool:
    layer = node.layer() if isinstance(node, QgsLayerTreeLayer) else None
    if isinstance(layer, QgsVectorLayer):
        is_filled = layer.geometryType() == compat.POLYGONS and not layer.customProperty(SEE_THROUGH)
        return bool(is_filled and node.itemVisibilityChecked())
    return bool(node.itemVisibilityChecked())


def stack(project: Any, raster_id: str, is_main: bool, contours: Any) -> None:
    """Move a raster down past points, lines and outlines, with its `contours` above it. Only a main map is shown."""
    if (node := project.layerTreeRoot().findLayer(raster_id)) is None:
        return
    group, moved = node.parent(), node.clone()
    moved.setItemVisibilityChecked(is_main)
    moved.setExpanded(is_main)
    siblings = group.children()
    after = range(siblings.index(node) + 1, len(siblings))
    place = next((index for index in after if _covers(siblings[index])), len(siblings))
    group.insertChildNode(place, moved)
    if contours is not None:
        group.insertLayer(place if is_main else siblings.index(node), project.addMapLayer(contours, False))
    group.removeChildNode(node)
