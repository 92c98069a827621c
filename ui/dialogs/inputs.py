"""The values in a tool's dialog, and word of their changes."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from html import escape
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..processing_windows import wrappers_of


class Inputs(QObject):
    """`changed` names a parameter. `loaded` names those that a script or the history has set."""

    changed = pyqtSignal(str)
    loaded = pyqtSignal(list)

    def __init__(self, dialog: Any) -> None:
        super().__init__(dialog)
        self.dialog, self.wrappers, self.is_loading = dialog, wrappers_of(dialog), False
        self.context = QgsProcessingContext()  # it owns any layer that is read from a path
        self.context.setProject(QgsProject.instance())
        self.followers: list[Any] = []  # whose Python halves would else be collected, and hear no more
        for name in (item.name() for item in dialog.algorithm().parameterDefinitions()):
            self.wrappers[name].widgetValueHasChanged.connect(partial(self._tell, name))
        self._load, dialog.setParameters = dialog.setParameters, self._set_parameters

    def _tell(self, name: str, *_: Any) -> None:
        self.changed.emit(name)

    def _set_parameters(self, parameters: Mapping[str, Any]) -> None:
        self.is_loading = True
        try:
            self._load(parameters)
        finally:
            self.is_loading = False
        self.loaded.emit(list(parameters))

    def __contains__(self, name: str) -> bool:
        return name in self.wrappers

    def __getitem__(self, name: str) -> Any:
        """None if it is unset."""
        value = self.wrappers[name].parameterValue()
        return None if hasattr(value, "isNull") or (isinstance(value, str) and not value) else value

    def set(self, name: str, value: Any) -> None:
        self.wrappers[name].setParameterValue(value, self.context)

    def layer(self) -> Any:
        """The whole layer of INPUT, or None."""
        source = self["INPUT"]
        given = source.source if isinstance(source, QgsProcessingFeatureSourceDefinition) else source
        return self.dialog.algorithm().parameterAsVectorLayer({"INPUT": given}, "INPUT", self.context)

    def layer_id(self) -> str:
        return "" if (layer := self.layer()) is None else str(layer.id())

    def say(self, text: str) -> None:
        self.dialog.messageBar().clearWidgets()
        self.dialog.messageBar().pushMessage(escape(text), duration=10)
