"""Rasters as GDAL itself reads and writes them. No QGIS is needed."""

from dataclasses import dataclass, field

import numpy as np
from osgeo import gdal, osr

UTM = "EPSG:32633"


@dataclass
class Map:
    """A raster as GDAL itself reads it. `values` is (bands, rows, cols), with NaN for nodata."""

    values: np.ndarray
    transform: tuple
    epsg: str
    bands: list
    tags: dict = field(repr=False)
    driver: str
    dtype: str

    def centres(self):
        """x and y of every cell, each (rows, cols)."""
        rows, cols = np.indices(self.values.shape[1:]) + 0.5
        x0, a, b, y0, d, e = self.transform
        return x0 + a * cols + b * rows, y0 + d * cols + e * rows

    def at(self, x, y):
        """Every band's value in the cell that holds a point."""
        x0, dx, _, y0, _, dy = self.transform
        return self.values[:, int((y - y0) / dy), int((x - x0) / dx)]


def read_map(path):
    file = gdal.Open(str(path))
    bands = [file.GetRasterBand(band + 1) for band in range(file.RasterCount)]
    values = np.array(
        [np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray(), np.nan) for band in bands], dtype=float
    )
    crs = file.GetSpatialRef()
    return Map(
        values,
        file.GetGeoTransform(),
        crs.GetAuthorityCode(None) if crs else None,
        [band.GetDescription() for band in bands],
        file.GetMetadata(),
        file.GetDriver().ShortName,
        gdal.GetDataTypeName(bands[0].DataType),
    )


def write_map(path, values, x_min, y_max, cell, crs=UTM):
    """A GeoTIFF of (rows, cols) or (bands, rows, cols) values, with NaN for nodata, written by GDAL itself."""
    values = np.asarray(values, dtype=float).reshape(-1, *np.shape(values)[-2:])
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), values.shape[2], values.shape[1], len(values), gdal.GDT_Float64
    )
    file.SetGeoTransform((x_min, cell, 0, y_max, 0, -cell))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        file.SetProjection(reference.ExportToWkt())
    for number, band in enumerate(values, 1):
        file.GetRasterBand(number).SetNoDataValue(-99999.0)
        file.GetRasterBand(number).WriteArray(np.nan_to_num(band, nan=-99999.0))
    file.FlushCache()
    return str(path)
