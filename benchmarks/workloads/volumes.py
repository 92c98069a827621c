"""Volumes in place on the Kinkasi field, and traps, as whole runs in a QGIS that is open. No peer does these jobs."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from harness import Beside, Workload, field_data, scratch_folder, support

CELL_SIZE = 16.5  # which gives at least 225 × 311 blocks


def kinkasi(*outputs: str, **changes: object) -> dict[str, Any]:
    folder = scratch_folder()
    files = {f"OUTPUT_{name.partition('.')[0]}": folder / name for name in outputs}
    return dict(support("reservoirs").kinkasi(field_data(), "Z5", **changes, **files))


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
        beside=Beside("kriging-all", "seconds", 2.5, 1),
    ),
    Workload(
        "hipuncertainty",
        "`hipuncertainty`, 42 wells, 25 m cells, 500 realizations, with maps and report",
        partial(kinkasi, "TABLE.csv", "PROBABILITY.tif", "SUMMARY.tif", "HTML.html", REALIZATIONS=500, SEED=1),
        partial(run, "hipuncertainty"),
        most_seconds=20,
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
