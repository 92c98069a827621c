"""How volumes show in an attribute table: under a heading with their unit, and in millions where they are large."""

from __future__ import annotations

import math
import sys
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsExpression, QgsVectorLayerUtils
from qgis.PyQt.QtGui import QFont, QFontMetrics

from ...processing_provider import compat

_UNITS = {"m2": "m²", "m3": "m³", "sm3": "Sm³", "stb": "STB", "scf": "scf"}
_LARGE_UNITS = {"m²": (1e6, "km²"), "scf": (1e9, "Bcf")}
_SCALED = "_scaled"
_CASES = ("p90", "p50", "p10", "mean")
_CASE_UNITS = {"oil": "sm3", "gas": "sm3", "grv": "m3", "productive": "m2"}  # which a case's name leaves out
_WORDS = {
    "grv": "gross rock",
    "net": "net rock",
    "pore": "pore volume",
    "hcpv": "hydrocarbon pore volume",
    "productive": "productive area",
    "near": "near wells",
    **{case: case.upper() for case in _CASES[:3]},
}


def quantity(name: str) -> tuple[str, str] | None:
    """In words, with its unit. None unless the field's name is that of an area or a volume.

    >>> [quantity(name) for name in ("recoverable_oil_stb", "grv_p90", "sm3_per_m2", "zone")]
    [('Recoverable oil', 'STB'), ('Gross rock P90', 'm³'), None, None]
    """
    *words, unit = name.split("_")
    if words and unit in _CASES:
        words, unit = [*words, unit], _CASE_UNITS.get(words[-1], "")
    if not words or unit not in _UNITS or "per" in words:
        return None
    text = " ".join(_WORDS.get(word, word) for word in words)
    return text[:1].upper() + text[1:], _UNITS[unit]


def show_volumes(layer: Any) -> None:
    """The fields keep their names and values. A large one is hidden, and a virtual field shows it in millions."""
    stored = layer.dataProvider().fields().names()
    for name in layer.fields().names():
        if name.endswith(_SCALED) and name not in stored:  # of an earlier run
            layer.removeExpressionField(layer.fields().indexOf(name))
    found = {field.name(): said for field in layer.fields() if field.isNumeric() and (said := quantity(field.name()))}
    if not found:
        return
    order, hidden = [], []
    for name in layer.fields().names():
        order.append(name)
        if name not in found:
            continue
        words, unit = found[name]
        largest = max(map(abs, QgsVectorLayerUtils.getDoubleValues(layer, name)[0]), default=0.0)
        _format(layer, name, f"{words} ({unit})", largest)
        factor, large = _LARGE_UNITS.get(unit, (1e6, f"million {unit}"))
        if largest >= factor and name + _SCALED not in stored:
            scaled = compat.new_field(name + _SCALED, float)
            layer.addExpressionField(f"{QgsExpression.quotedColumnRef(name)} / {factor:.1f}", scaled)
            _format(layer, scaled.name(), f"{words} ({large})", largest / factor)
            hidden.append(name)
            order.append(scaled.name())
    _arrange(layer, order, hidden)


def _format(layer: Any, name: str, heading: str, largest: float) -> None:
    """Five digits of the largest value."""
    index = layer.fields().indexOf(name)
    decimals = min(max(0, 4 - math.floor(math.log10(largest))), 9) if 0 < largest < math.inf else 0
    bounds = {"Min": -sys.float_info.max, "Max": sys.float_info.max, "AllowNull": True, "Style": "SpinBox"}
    layer.setFieldAlias(index, heading)
    layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", {"Precision": decimals, **bounds}))


def _arrange(layer: Any, order: list[str], hidden: list[str]) -> None:
    table, metrics = layer.attributeTableConfig(), QFontMetrics(QFont())
    table.update(layer.fields())
    columns = sorted(table.columns(), key=lambda column: order.index(column.name) if column.name else len(order))
    for column in (column for column in columns if column.name):
        heading = layer.attributeDisplayName(layer.fields().indexOf(column.name))
        column.hidden, column.width = column.name in hidden, max(100, metrics.horizontalAdvance(heading) + 24)
    table.setColumns(columns)
    layer.setAttributeTableConfig(table)
