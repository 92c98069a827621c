"""Where a run's maps go in the Layers panel, so that the main one shows, with its own contours and under the wells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsRenderContext, QgsSimpleFillSymbolLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from ...processing_provider import compat

SEE_THROUGH = "krigwell/see-through"
CONTOURS = "krigwell/contours"
ARRIVING = "krigwell/arriving"  # a result that has yet to be given its place
_OPAQUE = 0.6


def _is_filled(part: Any) -> bool:
    if isinstance(part, QgsSimpleFillSymbolLayer):
        return bool(part.brushStyle() == Qt.BrushStyle.SolidPattern and part.fillColor().alphaF() > _OPAQUE)
    return part.layerType() in ("GradientFill", "ShapeburstFill", "RasterFill")


def _covers(node: Any) -> bool:
    if (layer := node.layer()) is None or not layer.isSpatial() or not node.isVisible():
        return False
    if not isinstance(layer, QgsVectorLayer):
        return not layer.customProperty(ARRIVING)
    if layer.geometryType() != compat.POLYGONS or layer.customProperty(SEE_THROUGH) or not layer.renderer():
        return False
    symbols = layer.renderer().symbols(QgsRenderContext())
    solid = (symbol for symbol in symbols if symbol.opacity() * layer.opacity() > _OPAQUE)
    return any(_is_filled(part) for symbol in solid for part in symbol.symbolLayers())


def _move(root: Any, node: Any, before: Any) -> Any:
    """Put a node above another, or with None at the bottom, and give the node that it then is."""
    group, moved = root if before is None else before.parent(), node.clone()
    group.insertChildNode(-1 if before is None else group.children().index(before), moved)
    node.parent().removeChildNode(node)
    return moved


def _first_cover(root: Any, own: Sequence[Any]) -> Any:
    """The highest layer that would hide a map, or its group if that starts with it."""
    layers = [node for node in root.findLayers() if node not in own]
    if (cover := next(filter(_covers, layers), None)) is None:
        return None
    while cover.parent() is not root and cover.parent().children()[0] is cover:
        cover = cover.parent()
    return cover


def stack(project: Any, main: str | None, others: Sequence[str], contours: str | None, wells: str) -> None:
    """Arrange a run's layers, given by id: its `main` map, its `others`, and its `contours`. `wells` is a name."""
    root = project.layerTreeRoot()
    shown, hidden = (
        [node for key in keys if key and (node := root.findLayer(key)) is not None]
        for keys in ((contours, main), others)
    )
    for node in hidden:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)
    if not shown:
        return
    for node in root.findLayers():
        if node.layer() is not None and node.layer().customProperty(CONTOURS):
            node.setItemVisibilityChecked(False)  # those of a map that is now hidden
    cover = _first_cover(root, nodes := [*shown, *hidden])
    moved = [_move(root, node, cover) for node in nodes]
    for node in moved[: len(shown)]:
        node.setItemVisibilityCheckedParentRecursive(True)
    layers = root.findLayers()
    for node in layers[layers.index(moved[0]) :]:
        is_points = isinstance(node.layer(), QgsVectorLayer) and node.layer().geometryType() == compat.POINTS
        if is_points and node.name() == wells and node.isVisible():
            _move(root, node, moved[0])
