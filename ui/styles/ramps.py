"""Perceptually uniform colour ramps."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtGui import QColor

# Even steps along viridis and magma (van der Walt and Smith, CC0), and ramps of one hue that darken evenly.
_VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"]
_MAGMA = ["#000004", "#1d1147", "#51127c", "#832681", "#b73779", "#e75263", "#fc8961", "#fec488", "#fcfdbf"]
_RAMPS = {
    "value": _VIRIDIS,
    "depth": _VIRIDIS[::-1],  # so that the crest is light, as an elevation's is
    "error": _MAGMA[:0:-1],
    "entropy": _MAGMA[:0:-1],
    "count": _MAGMA[:0:-1],
    "oil": ["#f4faf0", "#9ad39a", "#4ba65c", "#1b7838", "#00481d"],
    "gas": ["#fff4ef", "#fbb59b", "#f1694e", "#c3231f", "#680a10"],
    "diverging": ["#1f5fa6", "#8fbddb", "#f7f7f7", "#f0a183", "#b01c2e"],
}


def ramp(kind: str) -> Any:
    colours = [QColor(colour) for colour in _RAMPS.get(kind, _VIRIDIS)]
    stops = [QgsGradientStop(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)]
    return QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])
