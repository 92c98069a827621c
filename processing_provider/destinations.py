"""Processing's names for what a run reads and writes, in the core's terms."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ..core.errors import OutputError
from ..core.io.sources import Source, family, protect_files, protect_table, split_layer

_PROVIDER_URI = re.compile(r"([a-zA-Z]{3,}):(?://)?(.*)", re.DOTALL)
_READ_TYPES = ("source", "raster", "file", "extent", "crs")  # the last two may be given as a layer


def _text(value: Any, context: Any) -> str:
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    return str(value.valueAsString(context.expressionContext())[0] if isinstance(value, QgsProperty) else value)


def sources_of(algorithm: Any, parameters: dict[str, Any], context: Any) -> list[Source]:
    """Every file and layer that the parameters name."""
    sources: list[Source] = []
    for item in algorithm.parameterDefinitions():
        name, value = item.name(), parameters.get(item.name())
        if item.type() == "multilayer" and value:
            for layer in algorithm.parameterAsLayerList(parameters, name, context):
                sources += _behind(name, layer, context, set())
        if item.type() not in _READ_TYPES or value is None or not (text := _text(value, context)):
            continue
        if not isinstance(value, QgsMapLayer) and item.type() != "file":
            hint = QgsProcessingUtils.LayerHint
            kind = {"source": hint.Vector, "raster": hint.Raster}.get(item.type())
            value = QgsProcessingUtils.mapLayerFromString(text, context, bool(kind), kind or hint.UnknownType)
        sources += _behind(name, value, context, set()) if isinstance(value, QgsMapLayer) else [Source(name, text)]
    return sources


def _behind(name: str, layer: Any, context: Any, seen: set[str]) -> Iterator[Source]:
    """A layer's source, and those of the layers that it joins or queries."""
    if layer is None or layer.id() in seen:
        return
    seen.add(layer.id())
    yield _source(name, layer.providerType(), layer.source())
    linked = [item.layerId() for item in layer.dependencies()]
    if isinstance(layer, QgsVectorLayer):
        for join in layer.vectorJoins():
            yield from _behind(name, join.joinLayer(), context, seen)
    if layer.providerType() == "virtual":
        for part in QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(layer.source().encode())).sourceLayers():
            if part.isReferenced():
                linked.append(part.reference())
            else:
                yield _source(name, part.provider(), part.source())
    for key in linked:
        yield from _behind(name, context.getMapLayer(key), context, seen)


def _source(name: str, provider: str, uri: str) -> Source:
    if provider in ("ogr", "gdal"):
        return Source(name, uri, provider == "ogr")
    parts = QgsDataSourceUri(uri)
    if provider == "spatialite":
        return Source(name, f"{parts.database()}|layername={parts.table()}", True)
    if parts.table():  # on a server
        return Source(name, "/".join([parts.service(), parts.host(), parts.database(), parts.schema(), parts.table()]))
    return Source(name, QgsProviderRegistry.instance().decodeUri(provider, uri).get("path") or uri)


def is_temporary(value: Any, context: Any) -> bool:
    text = _text(value, context)
    return bool(text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:"))


def sink_file(name: str, value: Any, context: Any, sources: Sequence[Source]) -> str | None:
    """The file, or the layer of a GeoPackage, that a sink names. None is for what QGIS must write itself."""
    text = _text(value, context)
    is_defined = isinstance(value, QgsProcessingOutputLayerDefinition)
    match = _PROVIDER_URI.fullmatch(text)
    provider, uri = match.groups() if match else ("ogr", text)
    if is_temporary(value, context):
        return None
    if provider == "ogr" and (parts := QgsDataSourceUri(uri)).database() and match:
        uri = parts.database() + f"|layername={parts.table()}" * bool(parts.table())
    elif provider == "ogr" and is_defined and uri.lower().endswith(".gpkg") and value.createOptions.get("layerName"):
        uri += f"|layername={value.createOptions['layerName']}"
    target = _source(name, provider, uri)
    file, layer = split_layer(target.text)
    appends = is_defined and value.useRemapping()
    if provider == "ogr" and not appends and (not layer or Path(file).suffix.lower() == ".gpkg" or not match):
        return uri if Path(file).suffix else f"{file}.gpkg{uri[len(file) :]}"
    if layer and Path(file).suffix.lower() in (".gpkg", ".sqlite", ".db"):
        protect_table(sources, name, Path(file), layer)
    elif target.is_vector:
        protect_files(sources, name, family(Path(file)))
    elif read := next((source for source in sources if source.text == target.text), None):
        raise OutputError(f"{name} would overwrite the table that the run reads as {read.name}. Name another table.")
    return None
