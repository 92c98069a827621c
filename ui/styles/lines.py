"""Plain lines, as faults and contacts have."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLineSymbol, QgsSingleSymbolRenderer


def line_symbol(colour: str, width: float) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def plain_lines(layer: Any, colour: str, width: float) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line_symbol(colour, width)))
