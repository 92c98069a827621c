"""A dipping slab of one thickness and porosity, full of oil, so that its volume is a product."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS, Transformer

_EAST = np.array([120.5, 640.25, 1130.75, 1810.5, 330.25, 905.5, 1490.25, 1905.75, 75.5])
_NORTH = np.array([110.25, 205.5, 95.75, 260.5, 580.75, 640.25, 720.5, 905.25, 930.5])
WELLS = pd.DataFrame(
    {
        "well": [f"Brønn {number}" for number in range(1, 10)],
        "x": 500_000 + _EAST,
        "y": 6_000_000 + _NORTH,
        "top": 980 + _EAST / 25,
        "base": 992.5 + _EAST / 25,
        "porosity": 0.215,
        "sw": 0.25,
    }
)
OUTLINE = np.add([[0, 0], [2000, 0], [2000, 1000], [0, 1000], [0, 0]], [500_000.0, 6_000_000.0])
OIL_SM3_PER_M2 = 12.5 * 0.215 * 0.75 / 1.25
OIL_SM3 = 2000 * 1000 * OIL_SM3_PER_M2
PARAMETERS = {
    "TOP_FIELD": "top",
    "BASE_FIELD": "base",
    "POROSITY_FIELD": "porosity",
    "SATURATION_FIELD": "sw",
    "BO": 1.25,
    "CELL_SIZE": 100,
    **{f"MODEL_{name}": "spherical(sill=1, range=1500)" for name in ("TOP", "THICKNESS", "POROSITY", "SATURATION")},
}
FLAGS = [f"--{name.lower().replace('_', '-')}={value}" for name, value in PARAMETERS.items()]


def moved(xy, crs):
    return np.column_stack(Transformer.from_crs("EPSG:32633", crs, always_xy=True).transform(*np.transpose(xy)))


def write_outline(path, crs="EPSG:32633"):
    shape = {"type": "Polygon", "coordinates": [moved(OUTLINE, crs).tolist()]}
    document = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": {"name": "Slab"}, "geometry": shape}],
    }
    if crs != "EPSG:4326":
        document["crs"] = {"type": "name", "properties": {"name": CRS(crs).to_wkt()}}
    Path(path).write_text(json.dumps(document))
    return str(path)
