"""How volumes show in an attribute table: under a heading with their unit, and without needless decimals."""

from __future__ import annotations

import math
import sys
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsVectorLayerUtils

_UNITS = {"m2": "m²", "m3": "m³", "sm3": "Sm³", "stb": "STB", "scf": "scf"}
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


def heading(name: str) -> str | None:
    """None unless the field's name is that of an area or a volume.

    >>> [heading(name) for name in ("recoverable_oil_stb", "grv_p90", "sm3_per_m2", "zone")]
    ['Recoverable oil (STB)', 'Gross rock P90 (m³)', None, None]
    """
    *words, unit = name.split("_")
    if words and unit in _CASES:
        words, unit = [*words, unit], _CASE_UNITS.get(words[-1], "")
    if not words or unit not in _UNITS or "per" in words:
        return None
    text = " ".join(_WORDS.get(word, word) for word in words)
    return f"{text[:1].upper()}{text[1:]} ({_UNITS[unit]})"


def show_volumes(layer: Any) -> None:
    """The fields keep their names and their values."""
    for index, field in enumerate(layer.fields()):
        if field.isNumeric() and (label := heading(field.name())):
            largest = max(map(abs, QgsVectorLayerUtils.getDoubleValues(layer, field.name())[0]), default=0.0)
            decimals = min(max(0, 3 - math.floor(math.log10(largest))), 9) if 0 < largest < math.inf else 0
            bounds = {"Min": -sys.float_info.max, "Max": sys.float_info.max, "AllowNull": True, "Style": "SpinBox"}
            layer.setFieldAlias(index, label)
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", {"Precision": decimals, **bounds}))
