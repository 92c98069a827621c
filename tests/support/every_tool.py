"""One small field, and the parameters with which every algorithm runs on it."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from qgis.core import QgsApplication

from krigwell.processing_provider.provider import algorithm_classes

from .qgis_tools import UTM, points, polygons, start_qgis, write_map
from .reservoirs import EAST, NORTH, square

IDS = sorted(kind.key for kind in algorithm_classes())
PROMISED = Path(__file__).parents[1] / "reference" / "interface.txt"
_EXTENSIONS = {"sink": "gpkg", "rasterDestination": "tif"}


def algorithm(name):
    start_qgis()
    return QgsApplication.processingRegistry().algorithmById(f"krigwell:{name}")


def good_wells(count=36):
    random = np.random.default_rng(3)
    x, y = random.uniform(50, 950, (2, count))
    top = 1000 + ((x - 500) ** 2 + (y - 450) ** 2) / 8000
    return pd.DataFrame(
        {
            "x": EAST + x,
            "y": NORTH + y,
            "top": top,
            "base": top + 15 + x / 200,
            "facies": 1.0 * (x + random.normal(0, 150, count) > 500),
            "azimuth": np.where(np.arange(count) % 2, 80, 200) + random.normal(0, 6, count),
            "dip": 60 + random.normal(0, 5, count),
            "length": 200.0,
        }
    )


def good_surface(side=20):
    y, x = (np.indices((side, side))[:, ::-1] + 0.5) * 1000 / side
    return 1000 + ((x - 500) ** 2 + (y - 450) ** 2) / 8000


@dataclass
class Inputs:
    """`wells` feeds the layers and the text files, and `surface` the rasters."""

    wells: pd.DataFrame = field(default_factory=good_wells)
    surface: np.ndarray = field(default_factory=good_surface)
    outline: object = field(default_factory=square)
    crs: str = UTM
    cell_size: float = 50

    def parameters(self, name, folder):
        """All that an algorithm needs but its destinations. Files go in `folder`."""
        folder.mkdir(exist_ok=True)
        xy = self.wells[["x", "y"]].to_numpy()
        columns = {key: [None if np.isnan(value) else value for value in self.wells[key]] for key in self.wells}
        layer, area = points(xy, self.crs, **columns), polygons([self.outline], self.crs)
        raster = write_map(folder / "top.tif", self.surface, EAST, NORTH + 1000, 1000 / len(self.surface), self.crs)
        image = np.where(np.isnan(self.surface), np.nan, self.surface > 1015)
        self.wells.to_csv(folder / "wells.csv", index=False)
        ring = self.wells.iloc[np.argsort(np.angle((xy - [EAST + 500, NORTH + 500]) @ [1, 1j]))]
        ring[["x", "y"]].where(ring["top"].notna()).to_csv(folder / "ring.csv", index=False)
        np.savetxt(folder / "matrix.txt", self.surface if len(xy) else [])
        offered = {
            **{"INPUT": layer, "FIELD": "top", "TARGETS": layer, "WELLS": layer, "POLYGONS": area, "BOUNDARY": area},
            **{"TOP_FIELD": "top", "BASE_FIELD": "base", "TOP": raster, "CONSTANT_THICKNESS": 15},
            **{"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "OWC": 1030},
            **{"AZIMUTH_FIELD": "azimuth", "DIP_FIELD": "dip", "LENGTH_FIELD": "length"},
            **{"CELL_SIZE": self.cell_size, "CRS": self.crs, "REALIZATIONS": 4, "SEED": 1},
        }
        own = {
            "directsampling": {
                "FIELD": "facies",
                "TRAINING_IMAGE": write_map(folder / "image.tif", image, 0, 1000, 50, None),
            },
            "exportgrid": {"INPUT": raster},
            "importgrid": {"INPUT": folder / "matrix.txt"},
            "importgslib": {"INPUT": folder / "wells.csv"},
            "importpolygon": {"INPUT": folder / "ring.csv"},
            "indicatorkriging": {"FIELD": "facies"},
            "indicatorsimulation": {"FIELD": "facies"},
            "infill": {"INPUT": raster, "DRAINAGE_RADIUS": 60},
        }
        taken = {key: value for key, value in offered.items() if algorithm(name).parameterDefinition(key)}
        return taken | own.get(name, {})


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
        yield from (f"{tool.name()} gives {item.name()}" for item in tool.outputDefinitions())
