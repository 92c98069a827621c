"""One run of an algorithm: its parameter values, its job, and its outputs."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pyproj import CRS
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsRectangle,
)

from ..core.errors import InputError
from ..core.execution import Job, Message, Workers
from ..core.inputs.blanks import Zero
from ..core.inputs.lists import read_exactly, read_list
from ..core.inputs.tables import PointTable, PolygonTable
from ..core.io import raster_reading, raster_writing
from ..core.io.outputs import Outputs
from ..core.io.sources import Source, split_layer
from ..core.io.staging import cannot_write
from ..core.spatial.grid import Bounds
from ..core.spatial.raster import Placement, Raster
from ..core.wording import listed
from . import compat, destinations, layers, sinks

Option = TypeVar("Option")

_BARE_EXTENT = re.compile(r"[-+\d.eE\s]+(,[-+\d.eE\s]+){3}(\[\s*\])?")
_UNSET_RANGE = re.compile(r"(none|nan|null|[,;\s])*", re.IGNORECASE)
_PLAIN_TYPES = ("number", "distance", "boolean", "string", "field", "band", "crs", "extent")


def _job(feedback: Any, workers: Workers) -> Job:
    def show(message: Message) -> None:
        (feedback.pushWarning if message.is_warning else feedback.pushInfo)(message.text)

    return Job(
        on_message=show,
        on_progress=lambda done: feedback.setProgress(100 * done),
        is_cancelled=feedback.isCanceled,
        workers=workers,
    )


class Call:
    """A parameter that is unset, or that the algorithm does not declare, reads as None."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any, workers: Workers
    ) -> None:
        # QGIS reads a script's numpy number as unset.
        parameters = {key: item.item() if isinstance(item, np.generic) else item for key, item in parameters.items()}
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._sources: dict[str, Any] = {}
        self._live_sinks: dict[str, sinks.Layer | None] = {}  # memory layers and databases, which are written last
        self.job = _job(feedback or QgsProcessingFeedback(), workers)
        self._to_load: dict[str, Any] = {}
        self.written: dict[str, str] = {}
        recorded, read = self._recorded(), destinations.sources_of(algorithm, parameters, context)
        files = {item.name(): self._destination(item, read) for item in algorithm.destinationParameterDefinitions()}
        wanted = {name: path for name, path in files.items() if path}
        self.outputs = Outputs(wanted, f"krigwell:{algorithm.name()}", recorded, read, self.job)

    def _get(self, reader: str, name: str) -> Any:
        if self._algorithm.parameterDefinition(name) is None:
            return None
        return getattr(self._algorithm, f"parameterAs{reader}")(self._parameters, name, self._context)

    def _recorded(self) -> dict[str, Any]:
        """The settings that rasters record. Layers go by name, since a source may hold a password."""
        recorded = {}
        for item in self._algorithm.parameterDefinitions():
            name = item.name()
            if item.type() == "source" and (source := self.source(name)) is not None:
                recorded[name] = source.sourceName()
            elif item.type() == "raster" and (layer := self._get("RasterLayer", name)) is not None:
                recorded[name] = layer.name()
            elif item.type() == "range" and (ends := self.range(name)):
                recorded[name] = "{:.10g},{:.10g}".format(*ends)
            elif item.type() == "enum":
                recorded[name] = self.choice(name, item.options())
            elif item.type() in _PLAIN_TYPES and self.text(name):
                recorded[name] = self.text(name)
        return recorded

    def _is_given(self, name: str) -> bool:
        return compat.plain_value(self._parameters.get(name)) not in (None, "")

    def text(self, name: str) -> str | None:
        return (self._get("String", name) or "").strip() or None

    def number(self, name: str) -> float | None:
        if self.text(name) is None:
            return None
        value = float(self._get("Double", name))
        if not math.isfinite(value):
            raise InputError(f"{name} is {value}. Give a finite number.")
        return value

    def integer(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else round(value)

    def number_or(self, name: str, default: float) -> float:
        value = self.number(name)
        return default if value is None else value

    def integer_or(self, name: str, default: int) -> int:
        return round(self.number_or(name, default))

    def numbers(self, name: str, kind: str = "values") -> tuple[float, ...]:
        """The numbers of a text, or of a script's list. `kind` is as for `read_list`."""
        given = self._parameters.get(name)
        text = "; ".join(map(str, given)) if isinstance(given, (list, tuple, np.ndarray)) else self.text(name)
        return read_list(text or "", name, self.job, kind)

    def range(self, name: str) -> tuple[float, float] | None:
        """Two numbers, in the order that they were given."""
        if not self._is_given(name):
            return None
        given = self._parameters[name]
        text = "; ".join(map(str, given)) if isinstance(given, (list, tuple)) else self.text(name) or ""
        if _UNSET_RANGE.fullmatch(text):
            return None
        low, high = read_exactly(text, name, self.job, 2, "its lowest and its highest value, such as 985,995")
        return low, high

    def flag(self, name: str) -> bool:
        return bool(self._get("Boolean", name))

    def choice(self, name: str, meanings: Sequence[Option]) -> Option:
        """What the chosen option of an enum means."""
        return meanings[self._get("Enum", name) or 0]

    def path(self, name: str) -> Path:
        return Path(self._get("File", name))

    def crs(self, name: str) -> CRS | None:
        crs = self._get("Crs", name)
        if crs is not None and not crs.isValid() and isinstance(self._parameters.get(name), str) and self.text(name):
            raise InputError(f"{name} is '{self.text(name)}', which is no known CRS. Give a code such as EPSG:32633.")
        return None if crs is None else layers.to_pyproj(crs)

    def extent(self, name: str) -> tuple[Bounds | None, CRS | None]:
        """An extent as it was given, and its CRS if it states one."""
        if self._algorithm.parameterDefinition(name) is None or not self._is_given(name):
            return None, None
        box = self._algorithm.parameterAsExtent(self._parameters, name, self._context, QgsCoordinateReferenceSystem())
        value = self._parameters[name]
        # For these QGIS would answer with the project's CRS, which the user never said.
        is_bare = type(value) is QgsRectangle or (isinstance(value, str) and _BARE_EXTENT.fullmatch(value.strip()))
        crs = None if is_bare else layers.to_pyproj(self._get("ExtentCrs", name))
        return (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs

    def source(self, name: str) -> Any:
        if name not in self._sources:
            self._sources[name] = self._get("Source", name)
            if self._sources[name] is None and self._algorithm.parameterDefinition(name) and self._is_given(name):
                raise InputError(f"The layer given as {name} cannot be opened. Check its path and its format.")
        return self._sources[name]

    def field(self, name: str) -> str | None:
        """A field's name, as its layer spells it."""
        given = self._get("String", name)
        if not given:
            return None
        parent = self._algorithm.parameterDefinition(name).parentLayerParameterName()
        if self.source(parent) is None:
            return None
        fields = self.source(parent).fields()
        if (index := fields.lookupField(given)) < 0:
            raise InputError(
                f"{name} is '{given}', but the layer has no such field. It has: {listed(fields.names(), 30)}."
            )
        return str(fields.at(index).name())

    def points(self, name: str, fields: Sequence[str | None], what: str = "the wells") -> PointTable:
        """The rows of a layer with these of its fields. A layer without geometry gives rows without a position."""
        if self.source(name) is None:
            raise InputError(f"{name} is not set. Choose the layer of {what}.")
        return layers.read_points(self.source(name), [field for field in fields if field], self.job, what)

    def polygons(self, name: str, what: str, name_field: str | None = None) -> PolygonTable | None:
        source = self.source(name)
        return None if source is None else layers.read_polygons(source, name_field, self.job, what)

    def raster_layer(self, name: str) -> Any:
        layer = self._get("RasterLayer", name)
        if layer is None and self._algorithm.parameterDefinition(name) and self._is_given(name):
            raise InputError(
                f"The raster given as {name} cannot be opened. Check its path, or convert it with importgrid."
            )
        if layer is not None and layer.providerType() != "gdal":
            raise InputError(f"The raster given as {name} is not a file. Save it as a GeoTIFF first.")
        return layer

    def placement(self, name: str) -> Placement | None:
        """Where a raster lies. The CRS is the layer's, which the user may have corrected."""
        if (layer := self.raster_layer(name)) is None:
            return None
        return replace(raster_reading.raster_info(layer.source()).placement, crs=layers.to_pyproj(layer.crs()))

    def band_names(self, name: str) -> list[str]:
        layer = self.raster_layer(name)
        return [] if layer is None else raster_reading.raster_info(layer.source()).band_names

    def raster(self, name: str, band: int | None = None, zero: Zero = "either") -> Raster | None:
        """One band, without its blanks. Without `band` it is the first, with a warning if there are more."""
        if (layer := self.raster_layer(name)) is None:
            return None
        if band is None and (count := len(self.band_names(name))) > 1:
            self.job.warn(f"The {name} raster has {count} bands, and only the first is used.")
        band = 1 if band is None else band
        gaps = [(gap.min(), gap.max()) for gap in layer.dataProvider().userNoDataValues(band)]
        raster = raster_reading.read_raster(
            layer.source(), self.job, band, f"the {name} raster", self.number("NODATA"), zero, gaps
        )
        return replace(raster, placement=replace(raster.placement, crs=layers.to_pyproj(layer.crs())))

    def _destination(self, definition: Any, read: Sequence[Source]) -> str | None:
        """The file that a destination names; None if it is skipped, or is no file."""
        name, kind = definition.name(), definition.type()
        if not self._is_given(name):
            return None
        path = destinations.sink_file(name, self._parameters[name], self._context, read) if kind == "sink" else ""
        if path is None:
            self._live_sinks[name] = None
            return None
        # Asking also registers the output for loading, where the outputs that share a GeoPackage would collide.
        given = str(self._get("FileOutput" if kind == "fileDestination" else "OutputLayer", name))
        to_load = self._context.layersToLoadOnCompletion()
        if given in to_load and getattr(self._parameters[name], "destinationProject", None) is not None:
            self._to_load[name] = to_load.pop(given)
            self._context.setLayersToLoadOnCompletion(to_load)
        if (path := path or given) and kind != "fileDestination":
            (sinks if kind == "sink" else raster_writing).driver_for(Path(split_layer(path)[0]))
        return path or None

    def wants(self, name: str) -> bool:
        return name in self._live_sinks or self.outputs.wants(name)

    def write(self, name: str, layer: sinks.Layer) -> None:
        """Write a layer made by `sinks` to a destination, if that is wanted."""
        if name in self._live_sinks:
            self._live_sinks[name] = layer
        elif self.outputs.wants(name):
            with self.outputs.file(name) as path:
                sinks.write_file(path, layer, self._context.transformContext(), self.job)

    def finish(self) -> None:
        """Write the layers that are not files, once nothing else can fail, and put the files in place."""
        self.outputs.finish_rasters()
        self.job.progress(1.0)
        for name, layer in self._live_sinks.items():
            if layer is None:
                continue
            try:
                sink, self.written[name] = self._algorithm.parameterAsSink(
                    self._parameters, name, self._context, layer.fields, layer.wkb_type, layer.crs
                )
                sinks.fill(sink, layer, Job())
            except (OSError, QgsProcessingException) as error:
                raise cannot_write(name, error) from error
        self.outputs.commit()
        self.written.update(self.outputs.written)
        for source in self.written.values():
            if source.startswith("GPKG:"):  # Processing 3.22 finds such a raster only among the context's layers
                self._context.temporaryLayerStore().addMapLayer(
                    QgsRasterLayer(source, source.rsplit(":", 1)[1], "gdal")
                )
        for name, details in self._to_load.items():
            if name in self.written:
                self._context.addLayerToLoadOnCompletion(self.written[name], details)
