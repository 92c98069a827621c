"""The model's numbers, as fields to type in."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QGroupBox, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from ...core.errors import KrigwellError
from ...core.variography.editing import new_structure, with_kind
from ...core.variography.fitting import Method
from ...core.variography.model import Model
from ...core.variography.structures import STRUCTURES
from ...core.variography.text import format_model, parse_model
from ...processing_provider.translation import tr
from .widgets import NumberEdit, button, choice

_TIPS = {
    "sill": "How much this structure adds to γ.",
    "range": "The distance at which it levels off, along its azimuth.",
    "minor": "The range across the azimuth. Empty, it is the same in all directions.",
    "azimuth": "The direction of the range, in degrees clockwise from north.",
    "nu": "Smoothness: 0.5 is exponential, and a large one nearly Gaussian.",
    "slope": "γ at a distance of 1.",
    "exponent": "Above 0 and below 2.",
    "period": "The length of one wave.",
    "decay": "The distance over which the waves fade.",
    "cyclic_sill": "How much the waves add to γ.",
}
_SHAPE = ("minor", "azimuth")
_TOKEN_NUGGET = 1e-3  # of the sill. A fit leaves less, which only keeps the equations stable.


class StructureBox(QFrame):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.name, self.kind = name, choice("The shape of the curve.", [key.capitalize() for key in STRUCTURES])
        self.kind.setCurrentIndex(list(STRUCTURES).index(name))
        self.remove = button("", "Remove this structure.", lambda: None)
        self.remove.setIcon(QIcon(":/images/themes/default/symbologyRemove.svg"))
        kind: Any = STRUCTURES[name]
        own = [item.name for item in fields(kind) if item.name != "anisotropy"]
        self.edits = {key: NumberEdit(_TIPS[key], "same" * (key == "minor")) for key in (*own, *_SHAPE)}
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 4)
        grid.setVerticalSpacing(3)
        grid.addWidget(self.kind, 0, 0, 1, 3)
        grid.addWidget(self.remove, 0, 3, Qt.AlignmentFlag.AlignRight)
        for place, (key, edit) in enumerate(self.edits.items()):
            row, column = divmod(place + (len(own) % 2 if key in _SHAPE else 0), 2)
            grid.addWidget(QLabel(tr(key.replace("_", " ").capitalize())), 1 + row, 2 * column)
            grid.addWidget(edit, 1 + row, 2 * column + 1)

    def show_structure(self, structure: Any) -> None:
        for key, edit in self.edits.items():
            value = getattr(structure.anisotropy if key in _SHAPE else structure, key)
            edit.set_value(None if key == "azimuth" and not value and edit.value() != 0 else value)

    def typed(self, structure: Any) -> Any:
        values: dict[str, Any] = {key: edit.value() for key, edit in self.edits.items()}
        shape = replace(structure.anisotropy, minor=values.pop("minor"), azimuth=values.pop("azimuth") or 0.0)
        return replace(structure, anisotropy=shape, **values)


class ModelPanel(QGroupBox):
    modelEdited = pyqtSignal(object)
    failed = pyqtSignal(str)
    fitWanted = pyqtSignal(object)  # with a Method

    def __init__(self) -> None:
        super().__init__(tr("Model"))
        self._model, self._variance, self._reach = Model(), 1.0, 1.0
        self._token = 0.0  # a nugget that is too small to show
        self.boxes: list[StructureBox] = []
        self.nugget = NumberEdit(
            "The jump of γ at the shortest distance: noise, and what varies between close wells.", "0"
        )
        self.nugget.edited.connect(self._typed)
        self.add = button("Add structure", "Nest another structure in the model.", self._add)
        tip = "The model that should give the best map. It weighs near wells most, so it may leave the far points."
        self.fit = button("Fit automatically", tip, lambda: self.fitWanted.emit(Method.AUTOMATIC))
        tip = "The line nearest to the plotted points, by weighted least squares."
        self.trace = button("Fit to the points", tip, lambda: self.fitWanted.emit(Method.LEAST_SQUARES))
        self._list, holder, scroll = QVBoxLayout(), QWidget(), QScrollArea()
        self._list.setContentsMargins(0, 0, 0, 0)
        self._list.addStretch()
        holder.setLayout(self._list)
        scroll.setWidget(holder)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setMinimumHeight(100)
        layout = QVBoxLayout(self)
        for row in ((QLabel(tr("Nugget")), self.nugget, self.add), (scroll,), (self.fit, self.trace)):
            layout.addLayout(line := QHBoxLayout())
            for widget in row:
                line.addWidget(widget)

    def set_scale(self, variance: float, reach: float) -> None:
        """The size of the data, which a new structure takes its own from."""
        self._variance, self._reach = variance or 1.0, reach

    def show_model(self, model: Model) -> None:
        self._model = model
        if [box.name for box in self.boxes] != [part.name for part in model.structures]:
            self._rebuild()
        sill = sum(getattr(part, "sill", 0.0) for part in model.structures)
        is_token = 0 < model.nugget < _TOKEN_NUGGET * sill and not (self.nugget.text() and self.nugget.isModified())
        self._token = model.nugget if is_token else 0.0
        self.nugget.setPlaceholderText("≈ 0" if is_token else "0")
        self.nugget.set_value(model.nugget - self._token or (0.0 if self.nugget.value() == 0 else None))
        for box, part in zip(self.boxes, model.structures):
            box.show_structure(part)

    def _rebuild(self) -> None:
        for box in self.boxes:
            self._list.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.boxes = [StructureBox(part.name) for part in self._model.structures]
        for index, box in enumerate(self.boxes):
            self._list.insertWidget(index, box)
            box.kind.activated.connect(lambda kind, index=index: self._swap(index, kind))
            box.remove.clicked.connect(lambda checked, index=index: self._remove(index))
            for edit in box.edits.values():
                edit.edited.connect(self._typed)

    def _offer(self, model: Model) -> None:
        """The text's parser is the one judge of what is valid."""
        try:
            self.modelEdited.emit(parse_model(format_model(model)))
        except KrigwellError as error:
            self.failed.emit(str(error))

    def _typed(self) -> None:
        parts = tuple(box.typed(part) for box, part in zip(self.boxes, self._model.structures))
        self._offer(Model(self._token if (nugget := self.nugget.value()) is None else nugget, parts))

    def _add(self) -> None:
        share = 0.25 if self._model.structures else 1.0
        added = new_structure("spherical", share * self._variance, 0.8 * self._reach)
        self._offer(replace(self._model, structures=(*self._model.structures, added)))

    def _swap(self, index: int, kind: int) -> None:
        self._offer(with_kind(self._model, index, list(STRUCTURES)[kind], self._reach))

    def _remove(self, index: int) -> None:
        parts = self._model.structures
        self._offer(replace(self._model, structures=parts[:index] + parts[index + 1 :]))
