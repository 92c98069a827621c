"""Volumes in place, and traps, as whole runs in a QGIS that is open. No peer does these jobs."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from harness import SIDE, Beside, Workload, field_data, scratch_folder, support

CELL_SIZE = 16.5  # which gives at least 225 × 311 blocks


def kinkasi(*outputs: str, **changes: object) -> dict[str, Any]:
    folder = scratch_folder()
    files = {f"OUTPUT_{name.partition('.')[0]}": folder / name for name in outputs}
    return dict(support("reservoirs").kinkasi(field_data(), "Z5", **changes, **files))


def fifty_wells() -> dict[str, Any]:
    """A dome on 250 × 250 cells, with four properties that vary."""
    random, folder = np.random.default_rng(1), scratch_folder()
    coords = random.uniform(0, SIDE, (50, 2))
    x, y = (coords / SIDE - 0.5).T
    noise = random.normal(size=(4, len(coords)))
    columns = {
        "top": 2000 + 300 * (x * x + y * y) + 6 * np.sin(9 * x + 5 * y) + noise[0],
        "thickness": 25 + 8 * np.sin(5 * x) * np.cos(4 * y) + noise[1],
        "porosity": 0.2 + 0.04 * np.sin(7 * x - 3 * y) + 0.01 * noise[2],
        "saturation": 0.3 + 0.07 * np.cos(4 * x + 6 * y) + 0.02 * noise[3],
    }
    support().run("native:savefeatures", INPUT=support().points(coords, **columns), OUTPUT=folder / "wells.shp")
    given = {f"{name.upper()}_FIELD": name for name in columns} | {
        "INPUT": folder / "wells.shp",
        "OWC": 2050,
        "BO": 1.2,
    }
    grid = {"EXTENT": f"0,{SIDE},0,{SIDE}", "CELL_SIZE": SIDE / 250}
    return given | grid | {"OUTPUT_TABLE": folder / "table.csv", "OUTPUT_OIL": folder / "oil.tif"}


def large_top(noise: float) -> dict[str, Any]:
    """4,000 × 4,000 cells of a dome with lesser crests on it. A metre of noise gives it three million."""
    y, x = np.ogrid[:4000, :4000]
    top = 2000 + ((x - 2000) ** 2 + (y - 2000) ** 2) / 2e4 + 15 * np.sin(x / 170) * np.sin(y / 230)
    top += np.random.default_rng(1).normal(0, noise, top.shape)
    folder = scratch_folder()
    outputs = {"OUTPUT": folder / "traps.gpkg", "OUTPUT_HTML": folder / "traps.html"}
    return {"TOP": support().write_map(folder / "top.tif", top, 5e5, 5e6, 5), "CONSTANT_THICKNESS": 20, **outputs}


def run(algorithm: str, parameters: dict[str, Any]) -> Any:
    return support().run(algorithm, **parameters)


WORKLOADS = [
    Workload(
        "hip",
        "`hip`, 42 wells, 225×311 blocks, fitting included",
        partial(kinkasi, "TABLE.csv", "OIL.tif", CELL_SIZE=CELL_SIZE),
        partial(run, "hip"),
        most_seconds=2,
    ),
    Workload(
        "hip-fifty",
        "`hip`, 50 wells, 250×250 blocks, four fitted properties",
        fifty_wells,
        partial(run, "hip"),
        beside=Beside("kriging-all", "seconds", 2.5, 1),
    ),
    Workload(
        "hipuncertainty",
        "`hipuncertainty`, 42 wells, 25 m cells, 500 realizations, with maps and report",
        partial(kinkasi, "TABLE.csv", "PROBABILITY.tif", "SUMMARY.tif", "HTML.html", REALIZATIONS=500, SEED=1),
        partial(run, "hipuncertainty"),
        most_seconds=4.7,
        aim_seconds=1.4,
        most_megabytes=1000,
    ),
    *(
        Workload(
            name,
            f"`traps`, 4,000×4,000 cells {kind}, with the report",
            partial(large_top, noise),
            partial(run, "traps"),
            most_seconds=60,
            most_megabytes=1500,
        )
        for name, kind, noise in (("traps", "of a smooth top", 0.0), ("traps-noisy", "with 3 million crests", 1.0))
    ),
]
