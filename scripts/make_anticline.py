"""Writes samples/anticline: a synthetic two-zone field, and the volumes that are truly in it.

The truth is integrated here on a 5 m lattice, with none of Krigwell's code.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.path import Path as Outline
from shapely import affinity
from shapely.geometry import Point, box, mapping

SEED = 20
EPSG = 32631
EAST, NORTH, AXIS = 452_000.0, 6_478_000.0, 30.0  # the crest, and the azimuth of the fold axis
SETTINGS = {"GOC": 1525.0, "OWC": 1580.0, "BO": 1.25, "BG": 0.006}
WELLS = 48

Array = Any


def undulation(rng: np.random.Generator, wavelength: float) -> Callable[[Array, Array], Array]:
    """A smooth random surface of variance 1."""
    waves, phases = rng.normal(0, 2 * np.pi / wavelength, (24, 2)), rng.uniform(0, 2 * np.pi, 24)
    return lambda x, y: sum(np.cos(u * x + v * y + phase) for (u, v), phase in zip(waves, phases)) / np.sqrt(12)


class Anticline:
    """The field, in metres from its crest."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._relief = undulation(rng, 2600)
        self._zones = {name: [undulation(rng, 4200) for _ in range(4)] for name in ("Upper", "Lower")}

    def zones(self, x: Array, y: Array) -> dict[str, dict[str, Array]]:
        sine, cosine = np.sin(np.radians(AXIS)), np.cos(np.radians(AXIS))
        along, across = x * sine + y * cosine, x * cosine - y * sine
        across = across * (1 + 0.18 * np.tanh(across / 400))  # the east flank is the steeper
        top = 1500 + 170 * (1 - np.exp(-((along / 2900) ** 2) - (across / 1500) ** 2)) + 2.5 * self._relief(x, y)
        found = {}
        for (name, noise), thickness, porosity in zip(self._zones.items(), (22, 16), (0.23, 0.18)):
            a, b, c, d = (surface(x, y) for surface in noise)
            base = top + thickness * (1 + 0.14 * a)
            found[name] = {
                "top": top,
                "base": base,
                "porosity": porosity + 0.018 * b,
                "sw": 0.62 - 1.5 * (porosity + 0.018 * b) + 0.02 * c,
                "ntg": np.clip(0.8 + 0.06 * d, 0, 1),
            }
            top = base + 6  # a shale lies between the zones
        return found

    def seismic(self, x: Array, y: Array) -> Array:
        """The top as depth conversion gave it: the right shape, but too deep, stretched and tilted."""
        return 1518 + 1.07 * (self.zones(x, y)["Upper"]["top"] - 1500) + 0.0015 * x + 1.2 * np.sin(x / 900 + y / 1300)


def inside(shape: Any, x: Array, y: Array) -> Array:
    return Outline(np.asarray(shape.exterior.coords)).contains_points(np.column_stack([x, y]))


def place_wells(rng: np.random.Generator, outline: Any) -> Array:
    wells: list[Array] = []
    while len(wells) < WELLS:
        point = rng.uniform(-3200, 3200, 2).round(1)
        if outline.contains(Point(point)) and all(np.hypot(*(point - other)) > 380 for other in wells):
            wells.append(point)
    return np.array(sorted(wells, key=lambda point: -point[1]))


def true_volumes(field: Anticline, shape: Any, step: float = 5.0) -> dict[str, float]:
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-3200 + step / 2, 3200, step)] * 2))
    within = inside(shape, x, y)
    oil = gas = 0.0
    for zone in field.zones(x[within], y[within]).values():
        share = step**2 * zone["ntg"] * zone["porosity"] * (1 - zone["sw"])
        goc, owc = (np.clip(SETTINGS[name], zone["top"], zone["base"]) for name in ("GOC", "OWC"))
        gas += float(np.sum(share * (goc - zone["top"]))) / SETTINGS["BG"]
        oil += float(np.sum(share * (owc - goc))) / SETTINGS["BO"]
    return {"oil_sm3": round(oil), "gas_sm3": round(gas)}


def write_polygons(path: Path, shapes: dict[str, Any]) -> None:
    features = []
    for name, shape in shapes.items():
        geometry = mapping(affinity.translate(shape, EAST, NORTH))
        geometry["coordinates"] = np.round(geometry["coordinates"], 3).tolist()
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}) + "\n")


def write_wells(folder: Path, field: Anticline, wells: Array) -> None:
    names = [f"A-{number + 1}" for number in range(len(wells))]
    rows = [
        pd.DataFrame({"well": names, "x": wells[:, 0] + EAST, "y": wells[:, 1] + NORTH, "zone": name, **zone})
        for name, zone in field.zones(*wells.T).items()
    ]
    table = pd.concat(rows).round({"x": 1, "y": 1, "top": 1, "base": 1, "porosity": 3, "sw": 3, "ntg": 2})
    table.to_csv(folder / "wells.csv", index=False)
    for name, part in (("wells", table), ("wells_upper", table[table.zone == "Upper"])):
        points = [
            {
                "type": "Feature",
                "properties": row,
                "geometry": {"type": "Point", "coordinates": [row.pop("x"), row.pop("y")]},
            }
            for row in part.to_dict("records")
        ]
        crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
        lines = ",\n".join(map(json.dumps, points))
        (folder / f"{name}.geojson").write_text(
            f'{{"type": "FeatureCollection", "crs": {json.dumps(crs)}, "features": [\n{lines}\n]}}\n'
        )


def write_seismic(folder: Path, field: Anticline, cell: int = 100) -> None:
    from pyproj import CRS

    centres = np.arange(-3200 + cell / 2, 3200, cell)
    keys = {"ncols": len(centres), "nrows": len(centres), "xllcorner": EAST - 3200, "yllcorner": NORTH - 3200}
    header = "\n".join(f"{key} {value}" for key, value in {**keys, "cellsize": cell}.items())
    np.savetxt(
        folder / "seismic_top.asc",
        field.seismic(*np.meshgrid(centres, centres[::-1])),
        "%.1f",
        header=header,
        comments="",
    )
    (folder / "seismic_top.prj").write_text(CRS.from_epsg(EPSG).to_wkt("WKT1_ESRI") + "\n")


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    field = Anticline(rng)
    outline = affinity.rotate(affinity.scale(Point(-60, 0).buffer(1, 6), 1600, 2850), -AXIS)
    blocks = {
        "North": box(-4000, 600, 4000, 4000),
        "West": box(-4000, -4000, -200, 600),
        "East": box(-200, -4000, 4000, 600),
    }
    leases = {name: outline.intersection(block) for name, block in blocks.items()}
    folder.mkdir(parents=True, exist_ok=True)
    write_wells(folder, field, place_wells(rng, outline))
    write_seismic(folder, field)
    write_polygons(folder / "outline.geojson", {"Anticline": outline})
    write_polygons(folder / "leases.geojson", leases)
    volumes = {name: true_volumes(field, shape) for name, shape in {"Total": outline, **leases}.items()}
    truth = {"crs": f"EPSG:{EPSG}", "settings": SETTINGS, "volumes": volumes}
    (folder / "truth.json").write_text(json.dumps(truth, indent=2) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent / "samples" / "anticline")
