"""The styles of wells, leases, traps, contours and fractures."""

from __future__ import annotations

from itertools import cycle
from typing import Any

from qgis import core
from qgis.core import QgsExpression, QgsProperty, QgsSymbol
from qgis.PyQt.QtGui import QColor

from ...core import palette
from ...processing_provider import compat
from ...processing_provider.translation import tr
from .ramps import ramp
from .stacking import SEE_THROUGH

_CLASSES = 7
_SMALLEST, _LARGEST = 1.5, 7.0  # mm


def style(layer: Any, tool: str, output: str, field: str) -> None:
    names = layer.fields().names()
    if tool == "describe":
        proportional(layer, field)
    elif tool == "crossvalidate":
        graduated(layer, "residual", "diverging")
    elif tool in ("pointkriging", "polygonkriging"):
        graduated(layer, "estimate", "value")
    elif output == "OUTPUT_LEASES":
        oil, gas = ("oil_p50", "gas_p50") if tool == "hipuncertainty" else ("oil_sm3", "gas_sm3")
        column = oil if _ends(layer, oil)[1] > 0 else gas
        unit = f" Sm³ of {column[:3]}" + " (P50)" * (tool == "hipuncertainty")
        outlines(layer, palette.INK, 0.4)
        _label(layer, f"format_number({column}, 0) || '{unit}'")
    elif tool == "traps" and output == "OUTPUT":
        closures(layer)
    elif tool == "traps":
        dots(layer, palette.HIGHLIGHT, "diamond", 3)
        _label(layer, """if("parent" IS NULL, format_number("spill", 1), NULL)""")
    elif tool == "infill":
        dots(layer, palette.HIGHLIGHT, "star", 5)
        _label(layer, '"rank"')
    elif tool == "fractureconnectivity":
        _categorised(
            layer,
            'if("cluster" = 1, 1, 2)',
            {1: (tr("Largest cluster"), palette.HIGHLIGHT), 2: (tr("Others"), palette.MUTED)},
        )
    elif tool == "tracenetwork" and output == "OUTPUT":
        _categorised(layer, "kind", {kind: (kind, colour) for kind, colour in palette.NODES.items()})
    elif output == "OUTPUT_BRANCHES":
        kinds = {kind: (kind, colour) for kind, colour in palette.BRANCHES.items()}
        _categorised(layer, """if("kind" LIKE '%E%', 'E', "kind")""", {**kinds, "E": (tr("Cut"), palette.MUTED)})
    elif tool.startswith(("fracture", "trace")) and "set" in names:
        codes = sorted(filter(None, map(compat.plain_value, layer.uniqueValues(names.index("set")))))
        sets = {code: (f"{tr('Set')} {code}", colour) for code, colour in zip(codes, cycle(palette.CLASSES))}
        _categorised(layer, "set", {**sets, 0: (tr("Scattered"), palette.MUTED)})
    elif tool == "importpolygon":
        outlines(layer, palette.INK, 0.6)
    elif tool == "importgslib":
        dots(layer)


def _symbol(layer: Any, colour: Any, size: float = 2.6) -> Any:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    if isinstance(symbol, core.QgsMarkerSymbol):
        symbol = core.QgsMarkerSymbol.createSimple({"size": str(size), "outline_color": palette.INK})
    symbol.setColor(QColor(colour))
    return symbol


def dots(layer: Any, colour: str = "white", shape: str = "circle", size: float = 2.0) -> None:
    look = {"name": shape, "color": colour, "outline_color": palette.INK, "size": str(size)}
    layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsMarkerSymbol.createSimple(look)))


def outlines(layer: Any, colour: str, width: float, name_field: str | None = None) -> None:
    """Polygons that leave the maps under them in view."""
    look = {"style": "no", "outline_color": colour, "outline_width": str(width)}
    layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple(look)))
    layer.setCustomProperty(SEE_THROUGH, True)
    if name_field:
        _label(layer, QgsExpression.quotedColumnRef(name_field))


def closures(layer: Any) -> None:
    """Tints that deepen where closures nest, with each outermost closure's number and volume."""
    kinds = (
        (tr("Closure"), palette.OIL, "0.6", "solid"),
        (tr("Cut by the edge of the data"), palette.HIGHLIGHT, "0.6", "dash"),
        (tr("Nested closure"), palette.OIL, "0.2", "solid"),
    )
    categories = []
    for code, (label, colour, width, line) in enumerate(kinds):
        look = {"outline_color": palette.INK, "outline_width": width, "outline_style": line}
        symbol, tint = core.QgsFillSymbol.createSimple(look), QColor(colour)
        tint.setAlpha(20 if code == 2 else 60)
        symbol.setColor(tint)
        categories.append(core.QgsRendererCategory(code, symbol, label))
    layer.setRenderer(core.QgsCategorizedSymbolRenderer('if("parent" IS NULL, "edge", 2)', categories))
    layer.setCustomProperty(SEE_THROUGH, True)
    volume = """format_number("grv_m3" / 1e6, if("grv_m3" < 1e6, 2, 1)) || ' million m³'"""
    _label(layer, f"""if("parent" IS NULL, "closure" || ': ' || {volume}, NULL)""")


def contour_lines(layer: Any, field: str) -> None:
    look = {"color": palette.INK, "width": "0.2"}
    layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsLineSymbol.createSimple(look)))
    _label(layer, QgsExpression.quotedColumnRef(field), along_lines=True)


def _label(layer: Any, expression: str, along_lines: bool = False) -> None:
    halo, text, settings = core.QgsTextBufferSettings(), core.QgsTextFormat(), core.QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    text.setSize(7 if along_lines else 9)
    text.setColor(QColor(palette.INK))
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, True
    if along_lines:
        settings.placement, settings.priority = compat.LABELS_ALONG_LINES, 2
        settings.lineSettings().setPlacementFlags(compat.LABELS_ON_LINES)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _ends(layer: Any, expression: str) -> tuple[float, float]:
    values = core.QgsVectorLayerUtils.getDoubleValues(layer, expression)[0]
    return min(values, default=0.0), max(values, default=0.0)


def _categorised(layer: Any, expression: str, classes: dict[Any, tuple[str, str]]) -> None:
    categories = [
        core.QgsRendererCategory(code, _symbol(layer, colour, 1.8), label) for code, (label, colour) in classes.items()
    ]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer(expression, categories))


def graduated(layer: Any, field: str, kind: str) -> None:
    """Equal classes. A diverging ramp has 0 in the middle."""
    (low, high), colours = _ends(layer, field), ramp(kind)
    if kind == "diverging":
        low, high = -max(-low, high), max(-low, high)
    edges = [low + (high - low) * step / _CLASSES for step in range(_CLASSES)] + [high]
    ranges = [
        core.QgsRendererRange(
            start, end, _symbol(layer, colours.color(step / (_CLASSES - 1)), 3), f"{start:.4g} to {end:.4g}"
        )
        for step, (start, end) in enumerate(zip(edges, edges[1:]))
    ]
    renderer = core.QgsGraduatedSymbolRenderer(field, ranges)
    renderer.setSourceColorRamp(colours)
    layer.setRenderer(renderer)


def proportional(layer: Any, field: str) -> None:
    """Circles whose area grows with the value. Flagged wells stand out, and set no scale: one may be a −999."""
    column = QgsExpression.quotedColumnRef(field)
    is_text = compat.is_text(layer.fields().field(field)) if layer.fields().lookupField(field) >= 0 else False
    value = f"try(to_real(replace({column}, array(',', '%', ' '), array('.', '', ''))))" if is_text else column
    is_plain = "coalesce(\"flag\", '') = ''"
    low, high = _ends(layer, f"if({is_plain}, {value}, NULL)")
    size = QgsProperty.fromExpression(value)
    area = core.QgsSizeScaleTransformer.ScaleType.Area
    size.setTransformer(
        core.QgsSizeScaleTransformer(area, low, high if high > low else low + 1, _SMALLEST, _LARGEST, 1)
    )
    _categorised(layer, f"if({is_plain}, 1, 2)", {1: (field, palette.WATER), 2: (tr("Flagged"), palette.HIGHLIGHT)})
    for index, category in enumerate(layer.renderer().categories()):
        symbol = category.symbol().clone()
        symbol.setDataDefinedSize(size)
        layer.renderer().updateCategorySymbol(index, symbol)
    layer.renderer().setSourceSymbol(_symbol(layer, palette.WATER))  # or 3.22 draws no legend
    layer.renderer().setDataDefinedSizeLegend(core.QgsDataDefinedSizeLegend())
