"""Fields for the volume tools, each as the parameters of `hip`."""

import json

import numpy as np
from shapely.geometry import box

from .qgis_tools import SAMPLES, delimited, points, polygons
from .small_field import EAST as EAST
from .small_field import NORTH as NORTH

ANTICLINE = SAMPLES / "anticline"
ANTICLINE_TRUTH = json.loads((ANTICLINE / "truth.json").read_text())
HORST = SAMPLES / "horst"
HORST_TRUTH = json.loads((HORST / "truth.json").read_text())
KINKASI_MODELS = {
    "MODEL_TOP": "spherical(sill=400, range=3000)",
    "MODEL_THICKNESS": "nugget(2) + spherical(sill=10, range=1500)",
    "MODEL_POROSITY": "nugget(0.0002) + spherical(sill=0.001, range=1500)",
    "MODEL_SATURATION": "nugget(0.002) + spherical(sill=0.01, range=1500)",
}


def anticline(**changes):
    fields = {"TOP": "top", "BASE": "base", "POROSITY": "porosity", "SATURATION": "sw", "NTG": "ntg", "ZONE": "zone"}
    return {
        "INPUT": ANTICLINE / "wells.geojson",
        **{f"{name}_FIELD": field for name, field in fields.items()},
        "BOUNDARY": ANTICLINE / "outline.geojson",
        "LEASES": ANTICLINE / "leases.geojson",
        "LEASE_FIELD": "name",
        "CELL_SIZE": 50,
        **ANTICLINE_TRUTH["settings"],
        **changes,
    }


def kinkasi(folder, layer, **changes):
    return {
        "INPUT": delimited(folder / "kinkasi" / f"{layer}.txt", "X", "Y", "EPSG:32733", "\t"),
        "TOP_FIELD": "TOIT",
        "BASE_FIELD": "MUR",
        "POROSITY_FIELD": "POROSITE",
        "SATURATION_FIELD": "SATURATION",
        "SATURATION_KIND": 1,
        "BOUNDARY": folder / "kinkasi" / "outline.geojson",
        "LEASES": folder / "kinkasi" / "leases.geojson",
        "CELL_SIZE": 25,
        "GOC": 945,
        "OWC": 990,
        "BO": 1.1,
        "BG": 0.01,
        **changes,
    }


def square(west=0, south=0, east=1000, north=1000):
    """A rectangle, in metres from the tank's south-west corner."""
    return box(EAST + west, NORTH + south, EAST + east, NORTH + north)


def tank(columns=None, **changes):
    """A flat square kilometre from 1000 to 1020 m, with 9 wells. Full, it holds 3 million m³ of hydrocarbons."""
    xy = np.array([(EAST + x, NORTH + y) for y in (100, 500, 900) for x in (100, 500, 900)])
    given = {"top": 1000.0, "base": 1020.0, "phi": 0.2, "sw": 0.25, **(columns or {})}
    values = {name: value if isinstance(value, list) else [value] * 9 for name, value in given.items()}
    repeats = max(map(len, values.values())) // 9
    values = {name: value * (9 * repeats // len(value)) for name, value in values.items()}
    return {
        "INPUT": points(np.tile(xy, (repeats, 1)), well=[f"W{n % 9 + 1}" for n in range(9 * repeats)], **values),
        "TOP_FIELD": "top",
        "BASE_FIELD": "base",
        "POROSITY_FIELD": "phi",
        "SATURATION_FIELD": "sw",
        "BOUNDARY": polygons([square()]),
        "CELL_SIZE": 70,
        "BO": 1.5,
        **changes,
    }
