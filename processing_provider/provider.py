"""The `krigwell` provider."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.tools import IDS, tool
from ..core.version import VERSION
from . import settings
from .algorithm import Algorithm
from .desktop import Desktop
from .ready_models import ReadyModel, model_files


class Provider(QgsProcessingProvider):
    def __init__(self, desktop: Desktop) -> None:
        super().__init__()
        self.desktop = desktop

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
        return self.desktop.icon_path("krigwell")

    def load(self) -> bool:
        settings.register(self.name(), self.icon())
        QgsApplication.processingRegistry().providerAdded.connect(self._after_provider)
        self.refreshAlgorithms()
        return True

    def _after_provider(self, name: str) -> None:
        """A model can only be read once the providers of its steps are in the registry, this one too."""
        if name in ("krigwell", "gdal"):
            self.refreshAlgorithms()

    def unload(self) -> None:
        if registry := QgsApplication.processingRegistry():  # it is gone when qgis_process 3.44 ends
            registry.providerAdded.disconnect(self._after_provider)
        settings.unregister(self.name())

    def loadAlgorithms(self) -> None:
        for name in IDS:
            self.addAlgorithm(Algorithm(tool(name)))
        for path in model_files():
            if (model := ReadyModel(path)).is_whole():
                self.addAlgorithm(model)
