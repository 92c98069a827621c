"""Any tool as a Processing algorithm, and the one place where the core's errors become Processing's."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ..core.errors import KrigwellError
from ..core.requirements import require_packages
from ..core.tools import SECTIONS, Tool
from . import settings
from .compat import protect_pyproj
from .definitions import parameter_definition, result_definition
from .desktop import MANUAL, Desktop, Outcome
from .presentation import as_shown
from .translation import tr


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.tool = tool

    def name(self) -> str:
        return self.tool.id

    def displayName(self) -> str:
        return tr(self.tool.title)

    def group(self) -> str:
        return tr(SECTIONS[self.tool.section])

    def groupId(self) -> str:
        return self.tool.section

    def tags(self) -> list[str]:
        return [tag.strip() for tag in tr(self.tool.keywords).split(",")]

    def shortDescription(self) -> str:
        return tr(self.tool.purpose)

    def shortHelpString(self) -> str:
        return "\n".join(escape(tr(text), quote=False) for text in self.tool.help)

    def helpUrl(self) -> str:
        return f"{MANUAL}:tools.md#{self.tool.id}"

    def svgIconPath(self) -> str:
        return str(desktop.icon_path(self.tool.section) if (desktop := self._desktop()) else super().svgIconPath())

    def _desktop(self) -> Desktop | None:
        return getattr(self.provider(), "desktop", None)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return desktop.dialog_for(self, parent) if (desktop := self._desktop()) else None

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool)

    def initAlgorithm(self, config: Any = None) -> None:
        for item in self.tool.parameters.values():
            self.addParameter(parameter_definition(as_shown(self.tool, item)))
        for item in self.tool.results.values():
            self.addOutput(result_definition(item))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            require_packages()
            protect_pyproj()
            from ..core.cluster import open_workers
            from .call import ProcessingCall

            with open_workers(scheduler := settings.scheduler(), settings.threads()) as workers:
                call = ProcessingCall(self, parameters, context, feedback, workers)
                if scheduler:
                    call.job.info(f"The provider's settings send heavy work to the Dask scheduler at {scheduler}.")
                results = call.run()
            if desktop := self._desktop():
                field, wells = "Z" if call["VALUE_FROM_Z"] else call["FIELD"] or "", getattr(call["INPUT"], "name", "")
                desktop.dress(self, context, Outcome(call.written, field, wells))
            return {**results, **call.written}
        except KrigwellError as error:
            problem = str(error)
        raise QgsProcessingException(problem)  # outside the handler, so that no traceback is chained to it
