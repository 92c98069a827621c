"""A run in Processing: its feedback, and its destinations."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..core.execution import Job, Message, Workers
from ..core.io import bulk_points, raster_writing
from ..core.io.features import Features
from ..core.io.outputs import Outputs
from ..core.io.sources import Source, split_layer
from ..core.io.staging import cannot_write
from ..core.tools.base import Call, Results
from . import destinations, sinks
from .values import is_given, value_of


def _job(feedback: Any, workers: Workers) -> Job:
    def show(message: Message) -> None:
        (feedback.pushWarning if message.is_warning else feedback.pushInfo)(message.text)

    return Job(
        on_message=show,
        on_progress=lambda done: feedback.setProgress(100 * done),
        is_cancelled=feedback.isCanceled,
        workers=workers,
    )


class ProcessingCall(Call):
    """After the run, `written` names the layer or the file of each destination that was made."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any, workers: Workers
    ) -> None:
        # QGIS reads a script's numpy number as unset.
        parameters = {key: item.item() if isinstance(item, np.generic) else item for key, item in parameters.items()}
        inputs = (item for item in algorithm.tool.parameters.values() if not item.is_output)
        job = _job(feedback or QgsProcessingFeedback(), workers)
        values = {item.name: value_of(item, algorithm, parameters, context, job) for item in inputs}
        super().__init__(algorithm.tool, values, job)
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._live_sinks: dict[str, sinks.Layer | None] = {}  # memory layers and databases, which are written last
        self._to_load: dict[str, Any] = {}
        self._temporary_files: list[Path] = []
        self.written: dict[str, str] = {}
        read = destinations.sources_of(algorithm, parameters, context)
        files = {item.name(): self._destination(item, read) for item in algorithm.destinationParameterDefinitions()}
        wanted = {name: path for name, path in files.items() if path}
        self.outputs = Outputs(wanted, f"krigwell:{algorithm.name()}", self.settings(), read, self.job)

    def _destination(self, definition: Any, read: Sequence[Source]) -> str | None:
        """The file that a destination names; None if it is skipped, or is no file."""
        name, kind = definition.name(), definition.type()
        if not is_given(self._parameters.get(name)):
            return None
        path = destinations.sink_file(name, self._parameters[name], self._context, read) if kind == "sink" else ""
        if path is None:
            self._live_sinks[name] = None
            return None
        # Asking also registers the output for loading, where the outputs that share a GeoPackage would collide.
        reader = "parameterAsFileOutput" if kind == "fileDestination" else "parameterAsOutputLayer"
        given = str(getattr(self._algorithm, reader)(self._parameters, name, self._context))
        to_load = self._context.layersToLoadOnCompletion()
        if given in to_load and getattr(self._parameters[name], "destinationProject", None) is not None:
            self._to_load[name] = to_load.pop(given)
            self._context.setLayersToLoadOnCompletion(to_load)
        if (path := path or given) and kind != "fileDestination":
            (sinks if kind == "sink" else raster_writing).driver_for(Path(split_layer(path)[0]))
        return path or None

    def wants(self, *names: str) -> bool:
        return any(name in self._live_sinks for name in names) or self.outputs.wants(*names)

    def store(self, name: str, layer: Any) -> None:
        needs_file = bulk_points.are_many(layer) or name == "OUTPUT_CONTOURS"
        if name in self._live_sinks and needs_file and self._is_temporary(name):
            self._store_on_disk(name, layer)
        elif name in self._live_sinks:
            self._live_sinks[name] = self._sink_layer(name, layer)
        elif self.outputs.wants(name):
            with self.outputs.file(name) as path:
                self._write(name, path, layer)

    def _sink_layer(self, name: str, layer: Any) -> sinks.Layer:
        return sinks.new_layer(layer, self.tool.parameters[name].geometry) if isinstance(layer, Features) else layer

    def _write(self, name: str, path: Path, layer: Any) -> None:
        def write_each(rows: Any) -> None:
            sinks.write_file(path, self._sink_layer(name, rows), self._context.transformContext(), self.job)

        bulk_points.write(path, layer, write_each, self.job)

    def _is_temporary(self, name: str) -> bool:
        return destinations.is_temporary(self._parameters[name], self._context)

    def _store_on_disk(self, name: str, layer: Any) -> None:
        """A temporary layer as a file in Processing's own folder.

        In memory a large one takes some 500 bytes a row, and contours would not last as long as their map.
        """
        path = Path(QgsProcessingUtils.generateTempFilename(f"{name.lower()}.gpkg"))
        self._temporary_files.append(path)
        try:
            self._write(name, path, layer)
        except OSError as error:
            raise cannot_write(name, error) from error
        given, label = self._parameters[name], self.tool.parameters[name].label
        made = QgsVectorLayer(str(path), label, "ogr")
        self._context.temporaryLayerStore().addMapLayer(made)
        self.written[name] = made.id()
        if (project := getattr(given, "destinationProject", None)) is not None:
            self._to_load[name] = QgsProcessingContext.LayerDetails(given.destinationName or label, project, name)

    def run(self) -> Results:
        try:
            return super().run()
        except BaseException:
            self._drop_temporary()
            raise

    def _drop_temporary(self) -> None:
        """Processing would load the temporary layers of a run that has failed, whole or not."""
        to_load = self._context.layersToLoadOnCompletion()
        for key in (key for name, key in self.written.items() if self._is_temporary(name)):
            to_load.pop(key, None)
            self._context.temporaryLayerStore().removeMapLayer(key)
        self._context.setLayersToLoadOnCompletion(to_load)
        for path in self._temporary_files:
            with suppress(OSError):
                path.unlink()

    def finish(self) -> None:
        """Write the layers that are not files, once nothing else can fail, and put the files in place.

        A table in a database cannot be taken back, so from the first of those no cancel is heeded.
        """
        live = {name: layer for name, layer in self._live_sinks.items() if layer is not None}
        lasting = [name for name in live if not self._is_temporary(name)]
        for name in sorted(live, key=lasting.__contains__):
            layer = live[name]
            try:
                sink, self.written[name] = self._algorithm.parameterAsSink(
                    self._parameters, name, self._context, layer.fields, layer.wkb_type, layer.crs
                )
                sinks.fill(sink, layer, Job() if name in lasting else self.job)
            except (OSError, QgsProcessingException) as error:
                raise cannot_write(name, error) from error
        self.outputs.commit(may_cancel=not lasting)
        self.written.update(self.outputs.written)
        for source in self.written.values():
            if source.startswith("GPKG:"):  # Processing 3.22 finds such a raster only among the context's layers
                self._context.temporaryLayerStore().addMapLayer(
                    QgsRasterLayer(source, source.rsplit(":", 1)[1], "gdal")
                )
        for name, details in self._to_load.items():
            if name in self.written:
                self._context.addLayerToLoadOnCompletion(self.written[name], details)
