"""A widget for each kind of parameter. Its `state` can be stored as JSON, and is None while it has the default."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QWidget

from ...core.errors import InputError
from ...core.standalone.options import check_bounds, plain
from ...core.tools.base import Parameter
from ...processing_provider import compat
from ...processing_provider.translation import tr


@dataclass(frozen=True)
class Editor:
    item: Parameter
    widget: Any
    state: Callable[[], Any]
    restore: Callable[[Any], None]
    signals: tuple[Any, ...]

    def value(self) -> Any:
        """As Processing takes it."""
        if (state := self.state()) is None:
            return None
        if self.item.kind == "range":
            if not all(state):
                raise InputError(f"{self.item.name} has one end only. Give both, or neither.")
            return "; ".join(state)
        if self.item.kind in ("number", "integer", "distance"):
            check_bounds(self.item, state := plain(self.item, state))
        return state


def editor_for(item: Parameter, others: Mapping[str, Editor]) -> Editor:
    """`others` has the layer of any field."""
    kinds = {"layer": _layer, "raster": _layer, "choice": _choice, "flag": _flag, "range": _range, "crs": _crs}
    editor = _field(item, others[item.parent].widget) if item.kind == "field" else kinds.get(item.kind, _text)(item)
    editor.widget.setObjectName(item.name)
    editor.widget.setToolTip(f"<p>{tr(item.tip)}</p><p><code>{item.name}</code></p>")
    if isinstance(editor.widget, QComboBox):  # or a long name would widen the panel
        editor.widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        editor.widget.setMinimumContentsLength(8)
    return editor


def _layer(item: Parameter) -> Editor:
    box = QgsMapLayerComboBox()
    box.setAllowEmptyLayer(True)
    box.setFilters(compat.layer_filter(item.geometry or "raster"))
    box.setLayer(None)

    def state() -> str | None:
        return None if (layer := box.currentLayer()) is None else layer.id()

    return Editor(item, box, state, lambda key: box.setLayer(QgsProject.instance().mapLayer(key)), (box.layerChanged,))


def _field(item: Parameter, layers: Any) -> Editor:
    box = QgsFieldComboBox()
    box.setAllowEmptyFieldName(True)
    layers.layerChanged.connect(lambda layer: box.setLayer(layer) if layer is not box.layer() else None)
    return Editor(
        item, box, lambda: box.currentField() or None, lambda name: box.setField(name or ""), (box.fieldChanged,)
    )


def _choice(item: Parameter) -> Editor:
    box = QComboBox()
    box.addItems(list(map(tr, item.options)))
    signals = (box.currentIndexChanged,)
    return Editor(item, box, lambda: box.currentIndex() or None, lambda at: box.setCurrentIndex(at or 0), signals)


def _flag(item: Parameter) -> Editor:
    box = QCheckBox(tr(item.label))
    box.setChecked(item.default)

    def state() -> bool | None:
        return None if box.isChecked() == item.default else box.isChecked()

    return Editor(item, box, state, lambda on: box.setChecked(item.default if on is None else on), (box.toggled,))


def _text(item: Parameter) -> Editor:
    box = QLineEdit()
    box.setPlaceholderText("xmin, xmax, ymin, ymax" if item.kind == "extent" else str(item.default or ""))
    return Editor(item, box, lambda: box.text().strip() or None, lambda text: box.setText(text), (box.textChanged,))


def _range(item: Parameter) -> Editor:
    row, ends = QWidget(), (QLineEdit(), QLineEdit())
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for end, hint in zip(ends, ("lowest", "highest")):
        end.setPlaceholderText(tr(hint))
        layout.addWidget(end)

    def state() -> list[str] | None:
        return texts if any(texts := [end.text().strip() for end in ends]) else None

    def restore(texts: list[str] | None) -> None:
        for end, text in zip(ends, texts or ("", "")):
            end.setText(text)

    return Editor(item, row, state, restore, tuple(end.textChanged for end in ends))


def _crs(item: Parameter) -> Editor:
    box = QgsProjectionSelectionWidget()
    box.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    box.setNotSetText(tr("That of the wells"))

    def state() -> str | None:
        return (box.crs().authid() or f"WKT:{box.crs().toWkt()}") if box.crs().isValid() else None

    return Editor(
        item, box, state, lambda text: box.setCrs(QgsCoordinateReferenceSystem(text or "")), (box.crsChanged,)
    )
