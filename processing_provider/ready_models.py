"""The graphical models in `models/`, as tools of the provider. `scripts/make_models.py` writes their files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm
from qgis.PyQt.QtGui import QIcon

from .desktop import MANUAL, Outcome

_CONTOURS = "contour:Contours"  # which a step of GDAL's writes, and so leaves unstyled


def model_files() -> list[Path]:
    return sorted((Path(__file__).parent / "models").glob("*.model3"))


class ReadyModel(QgsProcessingModelAlgorithm):
    """A model whose id is its file's name, where QGIS would use its title."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self.fromFile(str(path))
        for output in self.outputDefinitions():
            if output.description() == "Report":  # as the Results Viewer would list that of every model
                output.setDescription(f"{self.displayName()}: report")

    def is_whole(self) -> bool:
        steps = self.childAlgorithms().values()
        return bool(steps) and all(step.algorithm() is not None for step in steps)

    def name(self) -> str:
        return self._path.stem

    def groupId(self) -> str:
        return "models"

    def tags(self) -> list[str]:
        return ["model", "workflow", "example"]

    def svgIconPath(self) -> str:
        provider: Any = self.provider()
        return str(provider.desktop.icon_path("models") if provider else super().svgIconPath())

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def helpUrl(self) -> str:
        return f"{MANUAL}:desktop.md#ready-made-models"

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        provider: Any = self.provider()
        return provider.desktop.dialog_for(self, parent) if provider else None

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        results: dict[str, Any] = super().processAlgorithm(parameters, context, feedback)
        provider: Any = self.provider()
        if provider and results.get(_CONTOURS):
            provider.desktop.dress(self, context, Outcome({_CONTOURS: results[_CONTOURS]}))
        return results

    def createInstance(self) -> ReadyModel:
        return ReadyModel(self._path)
