"""A tool's parameters and results, as Processing defines them."""

from __future__ import annotations

import os
from typing import Any

from qgis import core

from ..core.tools.base import Parameter
from . import compat
from .translation import tr

_GIS_FILES = (
    ".gpkg",
    ".shp",
    ".dbf",
    ".fgb",
    ".sqlite",
    ".gml",
    ".kml",
    ".kmz",
    ".tab",
    ".mif",
    "json",
    ".zip",
    ".vrt",
)


class _Range(core.QgsProcessingParameterRange):  # type: ignore[misc]
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        """A text is judged when it is read, since QGIS would refuse decimal commas and not say why."""
        return isinstance(value, str) or bool(super().checkValueIsAcceptable(value, context))


class _SourceOrFile(core.QgsProcessingParameterFeatureSource):  # type: ignore[misc]
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return is_own_file(value) or bool(super().checkValueIsAcceptable(value, context))


def is_own_file(value: Any) -> bool:
    """Whether this is the path of a text file or a workbook, which may have titles or a vendor's layout."""
    return isinstance(value, str) and os.path.isfile(value) and not value.lower().endswith(_GIS_FILES)


def parameter_definition(item: Parameter) -> Any:
    named, geometries = (item.name, tr(item.label)), [compat.SOURCE_TYPES[kind] for kind in item.geometry.split()]
    source = _SourceOrFile if item.takes_files else core.QgsProcessingParameterFeatureSource
    made = {
        "layer": lambda: source(*named, geometries),
        "raster": lambda: core.QgsProcessingParameterRasterLayer(*named),
        "rasters": lambda: core.QgsProcessingParameterMultipleLayers(*named, compat.SOURCE_TYPES["raster"]),
        "band": lambda: core.QgsProcessingParameterBand(*named, None, item.parent),
        "file": lambda: core.QgsProcessingParameterFile(*named, fileFilter=item.file_filter),
        "field": lambda: core.QgsProcessingParameterField(*named, None, item.parent),
        "number": lambda: core.QgsProcessingParameterNumber(*named, compat.DOUBLE, item.default),
        "integer": lambda: core.QgsProcessingParameterNumber(*named, compat.INTEGER, item.default),
        "distance": lambda: core.QgsProcessingParameterDistance(*named, item.default, item.parent),
        "range": lambda: _Range(*named, compat.DOUBLE),
        "choice": lambda: core.QgsProcessingParameterEnum(*named, list(map(tr, item.options)), defaultValue=0),
        "flag": lambda: core.QgsProcessingParameterBoolean(*named, item.default),
        "text": lambda: core.QgsProcessingParameterString(*named),
        "numbers": lambda: core.QgsProcessingParameterString(*named),
        "crs": lambda: core.QgsProcessingParameterCrs(*named),
        "extent": lambda: core.QgsProcessingParameterExtent(*named),
        "raster_output": lambda: core.QgsProcessingParameterRasterDestination(*named),
        "layer_output": lambda: core.QgsProcessingParameterFeatureSink(*named, *geometries),
        "file_output": lambda: core.QgsProcessingParameterFileDestination(*named, item.file_filter),
    }[item.kind]()
    made.setHelp(tr(item.tip))
    if item.minimum is not None:
        made.setMinimum(item.minimum)
    if item.maximum is not None:
        made.setMaximum(item.maximum)
    if item.is_output:
        made.setCreateByDefault(item.by_default)
    if not item.is_required:  # even with a default, or a model saved before it was added would not validate
        made.setFlags(made.flags() | compat.OPTIONAL)
    if item.advanced:
        made.setFlags(made.flags() | compat.ADVANCED)
    return made


def result_definition(item: Parameter) -> Any:
    kind = core.QgsProcessingOutputNumber if item.kind == "number" else core.QgsProcessingOutputString
    return kind(item.name, tr(item.label))
