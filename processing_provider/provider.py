"""The `krigwell` provider."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.version import VERSION
from . import algorithms, settings
from .algorithm import Algorithm


def algorithm_classes() -> list[type[Algorithm]]:
    """The class in each module of `algorithms` whose id is the module's name."""
    found = []
    for entry in pkgutil.iter_modules(algorithms.__path__):
        module = importlib.import_module(f"{algorithms.__name__}.{entry.name}")
        found += [item for item in vars(module).values() if getattr(item, "key", None) == entry.name]
    return found


class Provider(QgsProcessingProvider):
    """`icon_path` gives the file of a named icon."""

    def __init__(self, icon_path: Callable[[str], str]) -> None:
        super().__init__()
        self.icon_path = icon_path

    def id(self) -> str:
        return "krigwell"

    def name(self) -> str:
        return "Krigwell"

    def longName(self) -> str:
        return "Krigwell reservoir geostatistics"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return self.icon_path("krigwell")

    def load(self) -> bool:
        settings.register(self.name(), self.icon())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        settings.unregister(self.name())

    def loadAlgorithms(self) -> None:
        for kind in algorithm_classes():
            self.addAlgorithm(kind())
