"""What differs between the core libraries of QGIS 3.22 and 4, and between Qt 5 and 6."""

from __future__ import annotations

import threading
from functools import reduce
from operator import or_
from typing import Any

from qgis import core
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

_NEW = Qgis.QGIS_VERSION_INT >= 33600  # the release that moved Processing's enums into Qgis

if _NEW:
    SOURCE_TYPES = {
        "point": Qgis.ProcessingSourceType.VectorPoint,
        "line": Qgis.ProcessingSourceType.VectorLine,
        "polygon": Qgis.ProcessingSourceType.VectorPolygon,
        "any": Qgis.ProcessingSourceType.VectorAnyGeometry,
        "table": Qgis.ProcessingSourceType.Vector,
        "raster": Qgis.ProcessingSourceType.Raster,
    }
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    OPTIONAL = Qgis.ProcessingParameterFlag.Optional
    INTEGER = Qgis.ProcessingNumberParameterType.Integer
    DOUBLE = Qgis.ProcessingNumberParameterType.Double
    SKIP_VALIDITY_CHECKS = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    WkbType = Qgis.WkbType
    POINTS, POLYGONS = Qgis.GeometryType.Point, Qgis.GeometryType.Polygon
    SAMPLE_LAYERS = Qgis.LayerFilter.PointLayer | Qgis.LayerFilter.LineLayer
    LABELS_ALONG_LINES = Qgis.LabelPlacement.Line
    LABELS_ON_LINES = Qgis.LabelLinePlacementFlag.OnLine
else:
    SOURCE_TYPES = {
        "point": core.QgsProcessing.SourceType.TypeVectorPoint,
        "line": core.QgsProcessing.SourceType.TypeVectorLine,
        "polygon": core.QgsProcessing.SourceType.TypeVectorPolygon,
        "any": core.QgsProcessing.SourceType.TypeVectorAnyGeometry,
        "table": core.QgsProcessing.SourceType.TypeVector,
        "raster": core.QgsProcessing.SourceType.TypeRaster,
    }
    ADVANCED = core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    OPTIONAL = core.QgsProcessingParameterDefinition.Flag.FlagOptional
    INTEGER = core.QgsProcessingParameterNumber.Type.Integer
    DOUBLE = core.QgsProcessingParameterNumber.Type.Double
    SKIP_VALIDITY_CHECKS = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    WkbType = core.QgsWkbTypes.Type
    POINTS, POLYGONS = core.QgsWkbTypes.GeometryType.PointGeometry, core.QgsWkbTypes.GeometryType.PolygonGeometry
    SAMPLE_LAYERS = core.QgsMapLayerProxyModel.Filter.PointLayer | core.QgsMapLayerProxyModel.Filter.LineLayer
    LABELS_ALONG_LINES = core.QgsPalLayerSettings.Placement.Line
    LABELS_ON_LINES = core.QgsLabeling.LinePlacementFlag.OnLine

PREFERRED_WKT = Qgis.CrsWktVariant.Preferred if _NEW else core.QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED

LegendPart = getattr(Qgis, "LegendComponent", None) or core.QgsLegendStyle.Style
METRES = Qgis.DistanceUnit.Meters if _NEW else core.QgsUnitTypes.DistanceUnit.DistanceMeters

if Qgis.QGIS_VERSION_INT >= 33800:
    _TYPES = QtCore.QMetaType.Type
    _FIELD_TYPES = {float: _TYPES.Double, int: _TYPES.LongLong, str: _TYPES.QString}
else:
    _TYPES = QtCore.QVariant.Type
    _FIELD_TYPES = {float: _TYPES.Double, int: _TYPES.LongLong, str: _TYPES.String}


def new_field(name: str, kind: type) -> QgsField:
    """A field for Python's float, int or str."""
    return QgsField(name, _FIELD_TYPES[kind])


def layer_filter(kinds: str) -> Any:
    """What a box of layers offers for a parameter's geometry, or for "raster"."""
    names = {"any": "HasGeometry", "table": "VectorLayer"}
    filters = Qgis.LayerFilter if _NEW else core.QgsMapLayerProxyModel.Filter
    return reduce(or_, (getattr(filters, names.get(kind, f"{kind.title()}Layer")) for kind in kinds.split()))


def resample_smoothly(raster: Any) -> None:
    """In the provider, since the renderer's own resampling fades the cells beside nodata."""
    provider = raster.dataProvider()
    provider.enableProviderResampling(True)
    methods = getattr(Qgis, "RasterResamplingMethod", None) or provider.ResamplingMethod
    provider.setZoomedInResamplingMethod(methods.Bilinear)
    raster.setResamplingStage(Qgis.RasterResamplingStage.Provider)


def is_text(field: QgsField) -> bool:
    return bool(field.type() == _FIELD_TYPES[str])


def plain_value(value: Any) -> Any:
    """An attribute as a number, a text, or None. NULL is a QVariant on Qt 5, and may be None on Qt 6."""
    if value is None or isinstance(value, (float, int, str)):
        return value
    if hasattr(value, "isNull") and value.isNull():
        return None
    return value.toString(QtCore.Qt.DateFormat.ISODate) if hasattr(value, "toString") else str(value)


def protect_pyproj() -> None:
    """Call this on a Qt thread before it uses pyproj, or the thread's next task crashes QGIS.

    pyproj 3.7 frees a thread's PROJ context when Python's state for that thread ends, and keeps a pointer to it. Qt
    reuses its threads (https://github.com/pyproj4/pyproj/issues/1509). Any PROJ object keeps the context alive, and
    the list hangs on pyproj so that it outlives a reload of the plugin.
    """
    import pyproj

    if threading.current_thread() is not threading.main_thread():
        vars(pyproj).setdefault("_kept_by_krigwell", []).append(pyproj.crs.Ellipsoid.from_epsg(7030))
