"""A raster's style, from the tags that it was written with."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsBasicNumericFormat,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsPalettedRasterRenderer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...core import palette
from ...core.inputs.likely_fields import structure_named
from .ramps import ramp

_STEPS = 9
_MOST_SIDE = 1000


def tags_of(layer: Any) -> dict[str, str]:
    """Krigwell's tags without their prefix, and the first band's description as BAND. Other rasters have none."""
    if layer.providerType() != "gdal" or not Path(layer.source()).is_file():
        return {}
    if (file := gdal.Open(layer.source())) is None:
        return {}
    tags = {key[9:]: value for key, value in file.GetMetadata().items() if key.startswith("KRIGWELL_")}
    return tags and {**tags, "BAND": file.GetRasterBand(1).GetDescription()}


def style(layer: Any) -> str:
    """Show the first band as suits what it holds, and return that kind."""
    tags = tags_of(layer)
    kind, band = tags.get("KIND", "value"), tags.get("BAND", "")
    if "CLASSES" in tags:
        names, colours = (
            json.loads(tags["CLASSES"]),
            palette.FLUIDS if kind == "fluids" else cycle(palette.FACIES + palette.CLASSES),
        )
        classes = [
            QgsPalettedRasterRenderer.Class(int(code), QColor(c), names[code]) for code, c in zip(names, colours)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
        return kind
    if kind == "volume":
        kind = "gas" if "Gas in place" in band.rpartition(": ")[2] else "oil"
    elif kind == "value" and structure_named(band) and not re.search("simulation|variogram", tags["ALGORITHM"]):
        is_up = structure_named(band) == "elevation" or value_range(layer)[1] < 0
        kind = "elevation" if is_up else "depth"
    colour(layer, kind)
    return kind


def _thinned(layer: Any, band: int) -> Any:
    """A GDAL data set in memory, thinned so that the GUI's thread can afford it."""
    shrink = min(1.0, _MOST_SIDE / max(layer.width(), layer.height()))
    size = {"width": math.ceil(shrink * layer.width()), "height": math.ceil(shrink * layer.height())}
    return gdal.Translate("", layer.source(), format="MEM", bandList=[band], **size)


def value_range(layer: Any, bands: Sequence[int] = (1,)) -> tuple[float, float]:
    """Of these bands together. A file that stores its statistics is not read, and of another only the first band is."""
    file = gdal.Open(layer.source())
    stored = [(band.GetMinimum(), band.GetMaximum()) for band in map(file.GetRasterBand, bands)]
    if stored := [ends for ends in stored if None not in ends]:
        return min(low for low, _ in stored), max(high for _, high in stored)
    values = _thinned(layer, bands[0])
    known = values.GetRasterBand(1).ReadAsArray()[values.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0]
    return (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)


def colour(layer: Any, kind: str) -> None:
    low, high = (0.0, 1.0) if kind == "probability" else value_range(layer)
    if kind in ("oil", "gas", "thickness", "count", "entropy"):
        low = 0.0
    if high <= low:
        high = low + (abs(low) or 1.0)
    colours, function = ramp(kind), QgsColorRampShader(low, high, ramp(kind))
    shares = [step / (_STEPS - 1) for step in range(_STEPS)]
    values = [low + share * (high - low) for share in shares]
    function.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, colours.color(at), f"{value:.4g}")
            for value, at in zip(values, shares)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    digits = QgsBasicNumericFormat()
    digits.setNumberDecimalPlaces(max(0, 2 - math.floor(math.log10(high - low))))
    legend.setNumericFormat(digits)
    function.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
