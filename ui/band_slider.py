"""Sliders that step through the levels, the realizations or the other bands of the selected map."""

from __future__ import annotations

import math
from typing import Any

from qgis import core
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QSlider, QWidget

from ..processing_provider.translation import tr
from .origin import band_name, shown_band
from .styles import rasters


def _axes(names: list[str]) -> tuple[list[str], list[str]]:
    """The names of a raster's maps, and of the levels that each has, which vary fastest.

    >>> _axes(["a, depth 5 m", "a, depth 15 m", "b, depth 5 m", "b, depth 15 m"])
    (['a', 'b'], ['depth 5 m', 'depth 15 m'])
    """
    parts = [name.rpartition(", ") for name in names]
    maps, levels = (list(dict.fromkeys(part[side] for part in parts)) for side in (0, 2))
    is_3d = all(level.startswith(("depth ", "elevation ")) for level in levels)
    return (maps, levels) if is_3d and len(maps) * len(levels) == len(names) else (names, [""])


class BandSlider(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Levels and realizations"), iface.mainWindow())
        self.setObjectName("KrigwellBands")
        self.setWidget(QWidget())
        grid, self._key, self._names = QGridLayout(self.widget()), "", _axes([""])
        self.sliders, self.labels = [QSlider(Qt.Orientation.Horizontal) for _ in range(2)], [QLabel(), QLabel()]
        for row, (slider, label) in enumerate(zip(self.sliders, self.labels)):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
            slider.setPageStep(1)
            slider.valueChanged.connect(self._step)
            grid.addWidget(label, 2 * row, 0)
            grid.addWidget(slider, 2 * row + 1, 0)
        grid.setRowStretch(4, 1)
        iface.currentLayerChanged.connect(self.follow)
        iface.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self)
        self.follow(iface.activeLayer())

    def follow(self, layer: Any) -> None:
        has_bands = isinstance(layer, core.QgsRasterLayer) and layer.isValid() and layer.bandCount() > 1
        bands = range(1, layer.bandCount() + 1) if has_bands else ()
        names = [band_name(layer, band) or f"{tr('Band')} {band}" for band in bands]
        self._key, self._names = "", _axes(names or [tr("Select a raster that has several bands.")])
        places = divmod(shown_band(layer) - 1 if has_bands else 0, len(self._names[1]))
        for slider, own, place in zip(self.sliders, self._names, places):
            slider.setRange(0, len(own) - 1)
            slider.setValue(place)
            slider.setVisible(len(own) > 1)
        self._step()
        self._key = layer.id() if has_bands else ""

    def _step(self) -> None:
        which, level = (min(slider.value(), len(own) - 1) for slider, own in zip(self.sliders, self._names))
        for label, own, place in zip(self.labels, self._names, (which, level)):
            label.setText(own[place] + f" ({place + 1} of {len(own)})" * (len(own) > 1))
        if (layer := core.QgsProject.instance().mapLayer(self._key)) is not None:
            maps, levels = self._names
            stem = maps[which].rstrip("0123456789")
            alike = [index for index, name in enumerate(maps) if name.rstrip("0123456789") == stem]
            bands = [1 + index * len(levels) + step for index in alike for step in range(len(levels))]
            show_band(layer, 1 + which * len(levels) + level, bands)


def show_band(layer: Any, band: int, alike: list[int]) -> None:
    """Keep the layer's colours, and spread them over the values of all the bands that are `alike`."""
    old, provider = layer.renderer(), layer.dataProvider()
    if old.type() == "paletted":
        new = core.QgsPalettedRasterRenderer(provider, band, old.classes())
    else:
        if old.type() != "singlebandpseudocolor":
            rasters.colour(layer, "value")
        new = layer.renderer().clone()
        (getattr(new, "setInputBand", None) or new.setBand)(band)
        if rasters.tags_of(layer).get("KIND") != "probability":
            _spread(new, *rasters.value_range(layer, alike))
    new.setOpacity(layer.renderer().opacity())
    layer.setRenderer(new)
    layer.triggerRepaint()


def _spread(renderer: Any, low: float, high: float) -> None:
    items = (function := renderer.shader().rasterShaderFunction()).colorRampItemList()
    ends = [item.value for item in items if math.isfinite(item.value)] or [0.0]
    if high > low and (last := max(ends)) > (first := min(ends)):
        for item in items:
            item.value = low + (item.value - first) * (high - low) / (last - first)
            item.label = f"{item.value:.4g}"
        shader = core.QgsRasterShader(low, high)
        (fresh := core.QgsColorRampShader(function)).setColorRampItemList(items)  # a copy has no table of old colours
        shader.setRasterShaderFunction(fresh)
        renderer.setShader(shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
