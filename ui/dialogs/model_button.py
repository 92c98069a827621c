"""A button for the variogram editor beside a MODEL field, which is emptied when it no longer suits the values."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ...core.errors import KrigwellError
from ...core.tools.groups import wells
from ...processing_provider.translation import tr
from .. import windows
from ..resources import icon_path
from .inputs import Inputs

_FIELDS = {
    "MODEL": "FIELD",
    **{f"MODEL_{name}": f"{name}_FIELD" for name in ("TOP", "THICKNESS", "POROSITY", "SATURATION", "NTG")},
}
_FRACTIONS = ("MODEL_POROSITY", "MODEL_SATURATION", "MODEL_NTG")
_OF_ALL = ("VALUE_FROM_Z", "TRANSFORM", "TREND", "CUTOFFS", "SECONDARY_FIELD")  # which change what a model is of


def model_names(algorithm: Any) -> list[str]:
    return [name for name in _FIELDS if algorithm.parameterDefinition(name)]


class ModelButton(QWidget):
    """A model from the editor or a script belongs to the values that were chosen then. A typed one is left alone."""

    def __init__(self, inputs: Inputs, name: str) -> None:
        super().__init__()
        self._inputs, self._name, self._text = inputs, name, inputs.wrappers[name].wrappedWidget()
        self._subject: tuple[Any, ...] | None = None  # of the model that is shown
        self._put_by: dict[tuple[Any, ...], str] = {}
        own = (_FIELDS[name], *["BASE_FIELD"] * (name == "MODEL_THICKNESS"), *_OF_ALL)
        self._follows = [key for key in own if key in inputs]
        edit = QPushButton(QIcon(icon_path("editor")), tr("Edit…"))
        self._text.parentWidget().layout().replaceWidget(self._text, self)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._text)
        layout.addWidget(edit)
        edit.setObjectName(f"edit {name}")
        edit.setToolTip(tr("Shape the model against the wells' variogram."))
        edit.setAutoDefault(False)
        edit.clicked.connect(self._open)
        inputs.changed.connect(self._changed)
        inputs.loaded.connect(self._loaded)

    def _chosen(self) -> tuple[Any, ...]:
        return self._inputs.layer_id(), *map(self._inputs.__getitem__, self._follows)

    def _open(self) -> None:
        subject = self._chosen()  # the editor keeps to it, and the dialog may change meanwhile

        def receive(editor: Any, text: str) -> None:
            self._text.setText(text)
            self._subject = subject
            self._follow()
            editor.accept()

        windows.open_editor(self._inputs.dialog, partial(_start, self._inputs, self._name), "Use this model", receive)

    def _changed(self, name: str) -> None:
        if name == self._name and not self._text.text() and self._subject is not None:
            self._put_by.pop(self._subject, None)
            self._subject = None
        elif name in ("INPUT", *self._follows) and not self._inputs.is_loading:
            self._follow()

    def _loaded(self, names: list[str]) -> None:
        if self._name in names:
            self._subject = self._chosen() if self._text.text() else None
        else:
            self._follow()

    def _follow(self) -> None:
        chosen, text = self._chosen(), self._text.text()
        if chosen == self._subject or (text and self._subject is None):
            return
        if self._subject is not None:
            self._put_by[self._subject], self._subject = text, None
        self._text.setText(earlier := self._put_by.get(chosen, ""))
        if earlier:
            self._subject = chosen
            self._inputs.dialog.messageBar().clearWidgets()
        elif text:
            self._inputs.say(tr("The variogram model was of other values, so it is cleared, and one will be fitted."))


def _start(inputs: Inputs, name: str) -> Any:
    """The wells and the values that this MODEL is of, as the dialog has them now."""
    from ...core.execution import Threads
    from ...core.inputs.reservoir import Interval
    from ...core.inputs.wells import Z_VALUE
    from ...core.interpolation.transform_choice import choose_transform
    from ...core.reports.editor_views import Subject
    from ...core.variography.lags import Lags
    from ...core.variography.transforms import Transform
    from ...processing_provider.call import ProcessingCall
    from ..editor.data_panel import Start

    algorithm, wrappers, context, layer = inputs.dialog.algorithm(), inputs.wrappers, inputs.context, inputs.layer()
    given = {key: wrapper.parameterValue() for key, wrapper in wrappers.items() if not key.startswith("OUTPUT")}
    source = given.pop("INPUT")
    is_defined = isinstance(source, QgsProcessingFeatureSourceDefinition)
    call = ProcessingCall(algorithm, given, context, None, Threads())

    fields = dict.fromkeys(("FIELD", "TOP_FIELD"), Z_VALUE) if call["VALUE_FROM_Z"] else {}
    subject = Subject(field, name in _FRACTIONS) if (field := fields.get(_FIELDS[name], call[_FIELDS[name]])) else None
    top, base = fields.get("TOP_FIELD", call["TOP_FIELD"]), call["BASE_FIELD"]
    if name in ("MODEL_TOP", "MODEL_THICKNESS") and top and (other := base or call["THICKNESS_FIELD"]):
        interval = Interval(top, other, bool(base), call.choice("DEPTH_DIRECTION", [False, True]))
        subject = Subject(top if name == "MODEL_TOP" else other, interval=interval)
    chosen = call.settings()
    is_trended = algorithm.name() == "universalkriging" or chosen.get("METHOD") == "Universal kriging"
    lags = Lags(
        transform={"Log": Transform.LOG, "Normal score": Transform.NORMAL_SCORE}.get(
            chosen.get("TRANSFORM", ""), Transform.NONE
        ),
        cutoff=next(iter(call.numbers("CUTOFFS")), None),
        detrend=call.choice("TREND", [1, 2, 0]) if is_trended else 0,
    )
    if chosen.get("TRANSFORM") == "Automatic" and lags.cutoff is None:
        with suppress(KrigwellError):  # the editor says what is wrong with the wells
            whole = ProcessingCall(algorithm, {**given, "INPUT": source}, context, None, Threads())
            samples = wells.read_samples(whole, on_globe=True)[1]
            lags = replace(lags, transform=choose_transform(samples, whole.job, lags.detrend).transform)
    options = replace(wells.options(call), z_field=None, z_from_geometry=False)  # the editor works in 2D
    options = replace(options, group_field=call["GROUP_FIELD"] or None, value_from_z=bool(fields))
    return Start(layer, subject, options, lags, is_defined and source.selectedFeaturesOnly, call[name] or "", True)
