"""The base of every algorithm, and the one place where the core's errors become Processing's."""

from __future__ import annotations

import inspect
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ..core.errors import KrigwellError
from ..core.requirements import require_packages
from . import settings
from .compat import protect_pyproj
from .desktop import Desktop
from .form import Form
from .translation import tr

if TYPE_CHECKING:
    from .call import Call

GROUPS = {
    "data": "Import and export",
    "variography": "Statistics and variograms",
    "kriging": "Kriging",
    "interpolation": "Interpolation and validation",
    "simulation": "Simulation",
    "volumes": "Volumes",
    "fractures": "Fractures",
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help: paragraphs of plain text, the last of them an example."""

    key: ClassVar[str]  # the id, which is also the name of its module
    title: ClassVar[str]
    section: ClassVar[str]  # one of GROUPS
    keywords: ClassVar[str]  # search tags, with commas between

    def declare(self, form: Form) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def execute(self, call: Call) -> dict[str, Any]:
        """Do the work, and return the outputs that are numbers or text. Destinations are added to them."""
        raise NotImplementedError

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def group(self) -> str:
        return tr(GROUPS[self.section])

    def groupId(self) -> str:
        return self.section

    def tags(self) -> list[str]:
        return [tag.strip() for tag in tr(self.keywords).split(",")]

    def help_paragraphs(self) -> list[str]:
        return [tr(" ".join(text.split())) for text in inspect.cleandoc(type(self).__doc__ or "").split("\n\n")]

    def shortDescription(self) -> str:
        return self.help_paragraphs()[0].split(". ")[0].rstrip(".") + "."

    def shortHelpString(self) -> str:
        return "\n".join(escape(text, quote=False) for text in self.help_paragraphs())

    def svgIconPath(self) -> str:
        return str(desktop.icon_path(self.section) if (desktop := self._desktop()) else super().svgIconPath())

    def _desktop(self) -> Desktop | None:
        return getattr(self.provider(), "desktop", None)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return desktop.dialog_for(self, parent) if (desktop := self._desktop()) else None

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        self.declare(Form(self))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            require_packages()
            protect_pyproj()
            from ..core.cluster import open_workers
            from .call import Call

            with open_workers(scheduler := settings.scheduler(), settings.threads()) as workers:
                call = Call(self, parameters, context, feedback, workers)
                if scheduler:
                    call.job.info(f"The provider's settings send heavy work to the Dask scheduler at {scheduler}.")
                with call.outputs:
                    results = self.execute(call)
                    call.finish()
            if desktop := self._desktop():
                desktop.dress(self, context, call.written, call.text("FIELD") or "")
            return {**results, **call.written}
        except KrigwellError as error:
            problem = str(error)
        except MemoryError:
            problem = "This computer ran out of memory. Use a larger CELL_SIZE, fewer neighbours or fewer realizations."
        raise QgsProcessingException(problem)  # outside the handler, so that no traceback is chained to it
