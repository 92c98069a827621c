"""Every algorithm on one small field, and the names that they promise."""

import re
from pathlib import Path

import numpy as np
from qgis.core import QgsApplication

from krigwell import Raster
from krigwell.core.tools import IDS as IDS

from .qgis_tools import layer, points, polygons, start_qgis, write_map
from .small_field import SmallField
from .small_field import good_surface as good_surface
from .small_field import good_wells as good_wells

PROMISED = Path(__file__).parents[1] / "reference" / "interface.txt"
_EXTENSIONS = {"sink": "gpkg", "rasterDestination": "tif"}


def algorithm(name):
    start_qgis()
    return QgsApplication.processingRegistry().algorithmById(f"krigwell:{name}")


class Inputs(SmallField):
    def parameters(self, name, folder):
        """All that an algorithm needs but its destinations, as QGIS's layers."""
        columns = {key: [None if np.isnan(value) else value for value in self.wells[key]] for key in self.wells}
        given = self.objects(name, folder)
        for key, value in given.items():
            if isinstance(value, Raster):
                x_min, cell, _, y_max, _, _ = value.transform
                given[key] = write_map(folder / f"{key}.tif", value.values, x_min, y_max, cell, value.crs and self.crs)
            elif value is self.wells:
                given[key] = points(self.wells[["x", "y"]].to_numpy(), self.crs, **columns)
            elif value is self.outline:
                given[key] = polygons([self.outline], self.crs)
            elif isinstance(value, list):
                given[key] = layer("LineString", [line.wkt for line in value], self.crs)
        return given


def model_for(name, model):
    """MODEL for a tool. Cokriging's has the same for its secondary, and no correlation."""
    return f"{model}; {model}; {re.sub(r'sill=[^,]+', 'sill=0', model)}" if name == "cokriging" else model


def destinations(name, folder, reports=True):
    """A file in `folder` for each destination of an algorithm."""
    return {
        item.name(): Path(folder) / f"{item.name()}.{_EXTENSIONS.get(item.type()) or item.defaultFileExtension()}"
        for item in algorithm(name).destinationParameterDefinitions()
        if reports or item.name() != "OUTPUT_HTML"
    }


def interface():
    """A line for each thing that a script or a saved model may rely on."""
    for tool in algorithm("hip").provider().algorithms():
        for item in tool.parameterDefinitions():
            yield f"{tool.name()} takes {item.name()} {item.type()}"
            if item.type() == "enum":
                yield from (f"{tool.name()} takes {item.name()} {n} = {text}" for n, text in enumerate(item.options()))
        for item in tool.tool.parameters.values() if tool.name() in IDS else []:
            yield from (f"{tool.name()} takes {item.name} as {word}" for word in item.words)
        yield from (f"{tool.name()} gives {item.name()}" for item in tool.outputDefinitions())
