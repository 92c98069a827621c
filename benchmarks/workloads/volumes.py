"""Volumes in place on the Kinkasi field, as whole runs in a QGIS that is open. No peer does this job."""

from __future__ import annotations

from functools import partial
from typing import Any

from harness import Workload, field_data, scratch_folder, support

CELL_SIZE = 16.5  # which gives at least 225 × 311 blocks


def kinkasi(*outputs: str, **changes: object) -> dict[str, Any]:
    folder = scratch_folder()
    files = {f"OUTPUT_{name.partition('.')[0]}": folder / name for name in outputs}
    return dict(support("reservoirs").kinkasi(field_data(), "Z5", **changes, **files))


def run(algorithm: str, parameters: dict[str, Any]) -> Any:
    return support().run(algorithm, **parameters)


WORKLOADS = [
    Workload(
        "hip",
        "`hip`, 42 wells, 225×311 blocks, fitting included",
        partial(kinkasi, "TABLE.csv", "OIL.tif", CELL_SIZE=CELL_SIZE),
        partial(run, "hip"),
        most_seconds=2,
        aim_seconds=0.5,
    ),
    Workload(
        "hipuncertainty",
        "`hipuncertainty`, 42 wells, 25 m cells, 500 realizations, with maps and report",
        partial(kinkasi, "TABLE.csv", "PROBABILITY.tif", "SUMMARY.tif", "HTML.html", REALIZATIONS=500, SEED=1),
        partial(run, "hipuncertainty"),
        most_seconds=20,
        most_megabytes=1000,
    ),
]
