"""An A4 page round a map: its title, coordinates, legend, scale bar and north arrow."""

from __future__ import annotations

import math
from datetime import date
from itertools import count
from typing import Any

from qgis import core
from qgis.core import QgsLayoutPoint, QgsLayoutSize, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont

from ...core.palette import INK
from ...core.spatial.grid import round_size
from ...core.version import VERSION
from ...processing_provider import compat
from ...processing_provider.translation import tr
from ..origin import Origin, require_raster
from .layers import MapLayers, map_layers

# In mm, on a landscape page: left, top, width and height.
_PAGE, _MAP = (297, 210), (16, 24, 206, 172)
_SIDE, _SIDE_WIDTH = 229, 60
_SEGMENT = 24  # the longest half of the scale bar
_SCALES = (1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 7.5, 10)
_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_layout(raster: Any) -> tuple[Any, MapLayers]:
    """Add a layout of this raster to the project, and a hidden group with its layers."""
    project, origin = QgsProject.instance(), Origin(require_raster(raster))
    made = map_layers(origin)
    title, manager = made.drawn[-1].name(), project.layoutManager()
    names = (f"{title} {number}" if number > 1 else title for number in count(1))
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*_PAGE))
    group = project.layerTreeRoot().addGroup(f"{tr('Layout')}: {layout.name()}")
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    for layer in made.drawn:
        group.addLayer(project.addMapLayer(layer, False))
    frame = _add_map(layout, made.drawn)
    heading = " · ".join(filter(None, [project.title() or project.baseName(), title[:1].upper() + title[1:]]))
    _add_text(layout, "Title", heading, 18, (_MAP[0], 9, 270, 12))
    _add_legend(layout, frame, made.drawn)
    _add_bearings(layout, frame)
    facts = [
        f"{tr('Scale')} 1:[% format_number(map_get(item_variables('Map'), 'map_scale'), 0) %] {tr('on A4')}",
        _inert(" ".join(filter(None, [raster.crs().description(), raster.crs().authid()])) or tr("No CRS")),
        origin.method,
        _inert(f"{tr('Data')}: {origin.settings['INPUT']}" if "INPUT" in origin.settings else ""),
        f"Krigwell {origin.tags.get('VERSION', VERSION)}, {date.today().isoformat()}",
    ]
    _add_text(layout, "Facts", "\n".join(filter(None, facts)), 7.5, (_SIDE, 176, _SIDE_WIDTH, 24), is_plain=False)
    manager.addLayout(layout)
    return layout, made


def _inert(text: str) -> str:
    """A layout would evaluate what stands between [% and %]."""
    return text.replace("[%", "[\N{ZERO WIDTH SPACE}%")


def _place(layout: Any, item: Any, name: str, box: tuple[float, ...]) -> Any:
    layout.addLayoutItem(item)
    item.setId(name)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    if box[2:]:
        item.attemptResize(QgsLayoutSize(*box[2:]))
    return item


def _format(size: float) -> Any:
    text = core.QgsTextFormat()
    text.setFont(QFont())
    text.setSize(size)
    text.setColor(QColor(INK))
    return text


def _set_size(owner: Any, size: float) -> None:
    """Labels took a font before QGIS 3.24, and legends before 3.30."""
    if hasattr(owner, "setTextFormat"):
        owner.setTextFormat(_format(size))
    else:
        (font := QFont()).setPointSizeF(size)
        owner.setFont(font)


def _add_text(layout: Any, name: str, text: str, size: float, box: tuple[float, ...], is_plain: bool = True) -> None:
    label = core.QgsLayoutItemLabel(layout)
    label.setText(_inert(text) if is_plain else text)
    _set_size(label, size)
    _place(layout, label, name, box)


def _add_map(layout: Any, drawn: list[Any]) -> Any:
    frame = _place(layout, core.QgsLayoutItemMap(layout), "Map", _MAP)
    frame.setCrs(drawn[-1].crs())
    frame.setLayers(drawn)
    frame.setKeepLayerSet(True)
    frame.setFrameEnabled(True)
    extent = QgsRectangle(drawn[-1].extent())
    extent.scale(1.05)
    frame.setExtent(extent)  # which gives the frame its shape
    frame.attemptResize(QgsLayoutSize(*_MAP[2:]))
    frame.zoomToExtent(extent)
    if 0 < frame.scale() < math.inf:
        power = 10 ** math.floor(math.log10(frame.scale()))
        frame.setScale(next(step * power for step in _SCALES if step * power >= frame.scale()))
    layout.setReferenceMap(frame)
    grid, step = frame.grid(), round_size(frame.extent().width() / 6)
    grid.setEnabled(True)
    grid.setIntervalX(step)
    grid.setIntervalY(step)
    grid.setStyle(grid.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(grid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(next(digits for digits in count() if digits > 8 or round(step, digits) == step))
    grid.setAnnotationTextFormat(_format(7))
    grid.setAnnotationDirection(grid.AnnotationDirection.Vertical, grid.BorderSide.Left)
    for side in (grid.BorderSide.Top, grid.BorderSide.Right):
        grid.setAnnotationDisplay(grid.DisplayMode.HideAll, side)
    return frame


def _add_legend(layout: Any, frame: Any, drawn: list[Any]) -> None:
    legend = _place(layout, core.QgsLayoutItemLegend(layout), "Legend", (_SIDE - 2, _MAP[1] - 2))
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    legend.setBackgroundEnabled(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for part in (compat.LegendPart.Subgroup, compat.LegendPart.SymbolLabel):
        _set_size(legend.rstyle(part), 8.5)
    for layer in drawn:
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", _inert(layer.name()))
        if layer.renderer().type() == "categorizedSymbol":
            core.QgsLegendRenderer.setNodeLegendStyle(node, compat.LegendPart.Hidden)
        elif layer is drawn[-1]:
            core.QgsLegendRenderer.setNodeLegendStyle(node, compat.LegendPart.Subgroup)
            entries = [item.data(0) for item in legend.model().layerLegendNodes(node)]
            if layer.renderer().type() == "singlebandpseudocolor" and len(entries) <= 2:  # a ramp
                core.QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, len(entries) - 1, QSizeF(7, 32))
            if entries and layer.bandName(layer.renderer().usesBands()[0]) in str(entries[0]):  # the title again
                core.QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, len(entries))))
        legend.model().refreshLayerLegend(node)
    legend.adjustBoxSize()


def _add_bearings(layout: Any, frame: Any) -> None:
    arrow = core.QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_ARROW)
    arrow.setLinkedMap(frame)
    _place(layout, arrow, "North arrow", (_SIDE, 143, 12, 16))
    _add_text(layout, "North", tr("Grid north"), 7.5, (_SIDE + 14, 150, 30, 6))
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(frame)
    bar.applyDefaultSize(bar.guessUnits())
    per_metre = core.QgsUnitTypes.fromUnitToUnitFactor(compat.METRES, bar.units())
    if 0 < (most := _SEGMENT * frame.scale() / 1000 * per_metre) < math.inf:
        power = 10.0 ** math.floor(math.log10(most))
        bar.setUnitsPerSegment(max(step * power for step in (1, 2, 2.5, 5) if step == 1 or step * power <= most))
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.6)
    bar.setLabelBarSpace(1.2)
    bar.setTextFormat(_format(7.5))
    _place(layout, bar, "Scale bar", (_SIDE - 1, 163))
    bar.update()
