"""Labelled contours of a structure map, from the engine of QGIS's Contour tool. Its renderer has no labels."""

from __future__ import annotations

from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from ...core.spatial.grid import round_size
from . import rasters, vectors

_LINES = 14


def contour_layer(raster: Any) -> Any:
    low, high = rasters.value_range(raster)
    if not high - low > 1e-6 * abs(high) or min(raster.width(), raster.height()) < 2:
        return None
    interval, source = round_size((high - low) / _LINES), rasters.first_band(raster)
    driver = ogr.GetDriverByName("MEM" if int(gdal.VersionInfo()) >= 3_11_00_00 else "Memory")
    band, store = source.GetRasterBand(1), driver.CreateDataSource("")
    traced = store.CreateLayer("contours", geom_type=ogr.wkbLineString)
    traced.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    nodata = band.GetNoDataValue()
    gdal.ContourGenerate(band, interval, 0, [], int(nodata is not None), nodata or 0, traced, -1, 0)
    layer = QgsVectorLayer(
        "LineString?field=level:double", f"{raster.name().partition(':')[0]}: contours every {interval:g}", "memory"
    )
    layer.setCrs(raster.crs())
    features, faults = [], _faults(raster)
    for line in traced:
        whole = QgsGeometry.fromWkt(line.GetGeometryRef().ExportToWkt())
        for part in [whole] if faults is None else whole.difference(faults).asGeometryCollection():
            if not part.isEmpty():
                features.append(feature := QgsFeature(layer.fields()))
                feature.setGeometry(part)
                feature.setAttributes([float(f"{line.GetField(0):.10g}")])
    layer.dataProvider().addFeatures(features)
    vectors.contour_lines(layer, "level")
    return layer


def _faults(raster: Any) -> Any:
    """The map's faults with the cells that their steps take up, where contours would run along them in a bundle."""
    text = rasters.tags_of(raster).get("FAULTS")
    return QgsGeometry.fromWkt(text).buffer(1.1 * raster.rasterUnitsPerPixelX(), 4) if text else None
