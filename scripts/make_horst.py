"""Writes samples/horst: a synthetic faulted dome with three compartments, and the volumes that are truly in it.

The truth is integrated here on a 5 m lattice, with none of Krigwell's code.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from make_anticline import EPSG, Array, inside, undulation
from shapely import affinity
from shapely.geometry import LineString, Point, Polygon, mapping

SEED = 7
EAST, NORTH, HALF = 468_000.0, 6_478_000.0, 3000.0  # the middle, and half the side of the square that holds the field
WELLS = 60
BG = 0.005
FLUIDS = {
    "West": {"owc": 2105.0, "goc": None, "bo": 1.22},
    "Horst": {"owc": 2050.0, "goc": 2000.0, "bo": 1.35},
    "East": {"owc": 2120.0, "goc": None, "bo": 1.18},
}


class Fault(NamedTuple):
    """It runs from `south` to `north` along x = x0 + slope·y + bend·y². A positive throw drops its east side."""

    x0: float
    slope: float
    bend: float
    south: float
    north: float
    throw: float

    def x(self, y: Array) -> Array:
        return self.x0 + self.slope * y + self.bend * y**2

    def path(self) -> Array:
        y = np.linspace(self.south, self.north, 25)
        return np.column_stack([self.x(y), y])

    def offset(self, x: Array, y: Array) -> Array:
        """Each side moves by half of the throw, which dies out towards the tips and away from the fault."""
        length, across = self.north - self.south, x - self.x(y)
        taper = np.clip(1 - (2 * (y - self.south) / length - 1) ** 2, 0, None)
        return self.throw / 2 * taper * np.sign(across) * np.exp(-np.abs(across) / (0.4 * length))


FAULTS = {
    "West fault": Fault(-620, 0.12, -4e-5, -2900, 2900, -45),
    "East fault": Fault(560, 0.2, 5e-5, -2900, 2900, 60),
    "Splay": Fault(1250, -0.1, 0, -1000, 400, 15),
}


class Horst:
    """The field, in metres from its middle."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._noise = [undulation(rng, wavelength) for wavelength in (3000, 4200, 4200, 4200)]

    def rock(self, x: Array, y: Array) -> dict[str, Array]:
        a, b, c, d = (surface(x, y) for surface in self._noise)
        top = 2020 + 190 * (1 - np.exp(-((x / 2400) ** 2) - (y / 2200) ** 2)) + 2.5 * a
        top = top + sum(fault.offset(x, y) for fault in FAULTS.values())
        porosity = 0.21 + 0.018 * c
        return {
            "top": top,
            "base": top + 30 * (1 + 0.12 * b),
            "porosity": porosity,
            "sw": 0.6 - 1.5 * porosity + 0.02 * d,
        }


def compartments(outline: Any) -> dict[str, Any]:
    sides = [np.array([[-HALF, -HALF], [-HALF, HALF]]), FAULTS["West fault"].path(), FAULTS["East fault"].path()]
    sides.append(sides[0] * [-1, 1])
    strips = (Polygon(np.vstack([west, east[::-1]])) for west, east in zip(sides, sides[1:]))
    return {name: outline.intersection(strip) for name, strip in zip(FLUIDS, strips)}


def place_wells(rng: np.random.Generator, outline: Any) -> Array:
    wells: list[Array] = []
    faults = [LineString(fault.path()) for fault in FAULTS.values()]
    while len(wells) < WELLS:
        point = rng.uniform(-HALF, HALF, 2).round(1)
        is_clear = all(np.hypot(*(point - other)) > 380 for other in wells)
        if is_clear and outline.contains(Point(point)) and min(map(Point(point).distance, faults)) > 80:
            wells.append(point)
    return np.array(sorted(wells, key=lambda point: -point[1]))


def true_volumes(field: Horst, shape: Any, fluids: dict[str, Any], step: float = 5.0) -> dict[str, int]:
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-HALF + step / 2, HALF, step)] * 2))
    within = inside(shape, x, y)
    rock = field.rock(x[within], y[within])
    share = step**2 * rock["porosity"] * (1 - rock["sw"])
    goc, owc = (np.clip(fluids[name] or 0, rock["top"], rock["base"]) for name in ("goc", "owc"))
    return {
        "grv_m3": round(step**2 * np.sum(owc - rock["top"])),
        "oil_sm3": round(np.sum(share * (owc - goc)) / fluids["bo"]),
        "gas_sm3": round(np.sum(share * (goc - rock["top"])) / BG),
    }


def write_features(path: Path, rows: list[tuple[Any, dict[str, Any]]]) -> None:
    features = []
    for shape, properties in rows:
        geometry = mapping(affinity.translate(shape, EAST, NORTH))
        geometry["coordinates"] = np.round(geometry["coordinates"], 3).tolist()
        features.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}})
    lines = ",\n".join(features)
    path.write_text(f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{lines}\n]}}\n')


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    field, outline = Horst(rng), affinity.scale(Point(0, 0).buffer(1, 8), 2400, 2200)
    blocks, wells = compartments(outline), []
    for number, place in enumerate(place_wells(rng, outline), 1):
        values = {name: round(float(value), 1 if value > 1 else 3) for name, value in field.rock(*place).items()}
        wells.append((Point(place), {"well": f"H-{number}", **values}))
    folder.mkdir(parents=True, exist_ok=True)
    write_features(folder / "wells.geojson", wells)
    write_features(folder / "compartments.geojson", [(blocks[name], {"name": name, **FLUIDS[name]}) for name in blocks])
    faults = [(LineString(fault.path()), {"name": name, "throw": abs(fault.throw)}) for name, fault in FAULTS.items()]
    write_features(folder / "faults.geojson", faults)
    volumes = {name: true_volumes(field, shape, FLUIDS[name]) for name, shape in blocks.items()}
    volumes["Total"] = {key: sum(own[key] for own in volumes.values()) for key in volumes["Horst"]}
    truth = {"crs": f"EPSG:{EPSG}", "settings": {"BG": BG}, "volumes": volumes}
    (folder / "truth.json").write_text(json.dumps(truth, indent=2) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent / "samples" / "horst")
