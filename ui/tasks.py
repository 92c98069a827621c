"""Running a tool as one of QGIS's background tasks, where only the latest request counts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..processing_provider.translation import tr

_running: list[Any] = []  # a task uses its context and its feedback to the end, and owns neither


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text.strip())


@dataclass(frozen=True)
class Ended:
    """`error` is empty if the run went well."""

    results: dict[str, Any]
    warnings: list[str]
    error: str
    context: Any

    def load(self, suffix: str) -> dict[str, str]:
        """Add the results that were meant for the project, styled as a dialog's are. Gives their ids by source."""
        context, wanted = self.context, self.context.layersToLoadOnCompletion()
        project, store = context.project(), context.temporaryLayerStore()
        loaded = {}
        for source in wanted:
            if (layer := QgsProcessingUtils.mapLayerFromString(source, context)) is not None:
                layer.setName(wanted[source].name + suffix)
                project.layerTreeRoot().insertLayer(0, project.addMapLayer(store.takeMapLayer(layer), False))
                if stylist := wanted[source].postProcessor():
                    stylist.postProcessLayer(layer, context, QgsProcessingFeedback())
                loaded[source] = layer.id()
        return loaded


class Runner(QObject):
    progressed = pyqtSignal(float)

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self._task: Any = None

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def start(self, tool: str, parameters: dict[str, Any], then: Callable[[Ended], None]) -> None:
        self.cancel()
        context, feedback = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(f"krigwell:{tool}")
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        _running.append(held := (self._task, context, feedback))
        self._task.progressChanged.connect(self.progressed)
        self._task.executed.connect(partial(self._deliver, held, then))
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            task.cancel()

    def _deliver(self, held: tuple[Any, ...], then: Callable[[Ended], None], is_ok: bool, results: Any) -> None:
        task, context, feedback = held
        _running[:] = [other for other in _running if other is not held]
        if task is self._task:
            self._task = None
            error = "" if is_ok else "\n".join(feedback.errors) or tr("Cancelled.")
            then(Ended(dict(results), feedback.warnings, error, context))
