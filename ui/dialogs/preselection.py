"""The likely fields of the wells, chosen in the dialog until the user chooses."""

from __future__ import annotations

from typing import Any

from ...processing_provider.translation import tr
from ..likely_fields import implied_choices, likely_fields
from .inputs import Inputs

# Each field that is guessed, and the parameters that can stand for it.
_RIVALS = {
    "FIELD": ("VALUE_FROM_Z",),
    "TOP_FIELD": ("VALUE_FROM_Z",),
    "BASE_FIELD": ("THICKNESS_FIELD",),
    "THICKNESS_FIELD": ("BASE_FIELD",),
    "POROSITY_FIELD": ("POROSITY",),
    "SATURATION_FIELD": ("SATURATION", "SW_HEIGHT"),
    "NTG_FIELD": ("NTG",),
    "ZONE_FIELD": (),
}
_CHOICES = {
    "SATURATION_KIND": "the saturation is of oil or gas",
    "DEPTH_DIRECTION": "the tops are elevations",
    "DEPTH_UNIT": "depths are in feet",
}


class Preselection:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._is_setting, self._layer = inputs, False, ""
        self._fields = [name for name in _RIVALS if name in inputs]
        self._choices = [name for name in _CHOICES if name in inputs and "TOP_FIELD" in inputs]
        self._own: dict[str, Any] = {}  # what the user chose
        self._likely: dict[str, Any] = {}
        inputs.changed.connect(self._follow)
        inputs.loaded.connect(self._take)
        self._offer()

    def _follow(self, name: str) -> None:
        if self._is_setting or self._inputs.is_loading:
            return
        if name in (*self._fields, *self._choices):
            if self._inputs.layer_id() != self._layer:  # QGIS is refilling the list, and INPUT's turn is next
                return
            self._own[name] = self._inputs[name]
        elif name != "INPUT" and not any(name in rivals for rivals in _RIVALS.values()):
            return
        self._offer()

    def _take(self, names: list[str]) -> None:
        """Whoever names any field has named all that are wanted, and the choices that go with them."""
        self._read_layer()
        if set(names) & set(self._fields):
            self._own = dict.fromkeys(self._fields) | dict.fromkeys(self._choices, 0) | self._own
        self._own |= {name: self._inputs[name] for name in (*self._fields, *self._choices) if name in names}
        self._offer()

    def _read_layer(self) -> None:
        if (key := self._inputs.layer_id()) != self._layer:
            layer = self._inputs.layer()
            self._layer, self._likely = key, likely_fields(layer)
            kept = [] if layer is None else layer.fields().names()
            self._own = {name: value for name, value in self._own.items() if name in self._choices or value in kept}

    def _offer(self) -> None:
        inputs = self._inputs
        self._read_layer()
        for name in self._fields:
            rivals = (self._own.get(key) if key in _RIVALS else inputs[key] for key in _RIVALS[name] if key in inputs)
            is_replaced = any(value is not None and value is not False for value in rivals)
            self._set(name, self._own.get(name, None if is_replaced else self._likely.get(name)))
        free = [name for name in self._choices if name not in self._own]
        chosen = {name: inputs[name] for name in self._fields if inputs[name]}
        implied = implied_choices(inputs.layer(), chosen) if free else {}
        is_new = any(implied.get(name) and not inputs[name] for name in free)
        for name in self._choices:
            self._set(name, self._own.get(name, implied.get(name, 0)))
        if is_new:
            said = ", and ".join(tr(_CHOICES[name]) for name in free if name in implied)
            inputs.say(tr("Going by the fields, {}. The dialog is set to that.").format(said))

    def _set(self, name: str, value: Any) -> None:
        if self._inputs[name] != value:
            self._is_setting = True
            try:
                self._inputs.set(name, "" if value is None else value)
            finally:
                self._is_setting = False
