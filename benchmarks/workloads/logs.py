"""Importing well logs, as a whole run in a QGIS that is open: from a folder and paths to a temporary layer."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from harness import Disagreement, Workload, scratch_folder, support

WELLS, SAMPLES = 500, 10_000
CURVES = ("GR.API", "RHOB.g/cm3", "NPHI.v/v", "DT.us/ft", "RT.ohm.m", "PHIE.v/v", "SW.v/v", "VSH.v/v")


def prepare(wells: int = WELLS) -> dict[str, Any]:
    folder, draws, md = scratch_folder(), np.random.default_rng(1), 1000 + 0.15 * np.arange(SAMPLES)
    names = [f"W-{number}" for number in range(wells)]
    for name in names:
        values = draws.uniform(0, 100, (len(CURVES), SAMPLES)).round(4)
        values[draws.random(values.shape) < 0.05] = np.nan
        (folder / f"{name}.las").write_text(support("las_files").las_text(name, md, dict(zip(CURVES, values))))
    heads = pd.DataFrame({"well": names, "x": draws.uniform(4e5, 4.1e5, wells), "y": draws.uniform(6e6, 6.01e6, wells)})
    heads.assign(kb=30).to_csv(folder / "heads.csv", index=False)
    stations = pd.DataFrame({"md": np.arange(0, 2600, 30), "azimuth": 70}).eval("inc = md / 40")
    heads[["well"]].merge(stations, how="cross").to_csv(folder / "surveys.csv", index=False)
    surveys = {"INPUT": folder / "surveys.csv", "HEADS": folder / "heads.csv", "CRS": "EPSG:32631"}
    paths = support().run("wellpaths", **surveys, OUTPUT=folder / "paths.gpkg")["OUTPUT"]
    return {"INPUT": folder, "PATHS": paths, "OUTPUT": support().TEMPORARY}


def run(parameters: dict[str, Any]) -> None:
    count = support().run("importlas", **parameters)["OUTPUT"].featureCount()
    if count != SAMPLES * len(list(parameters["INPUT"].glob("*.las"))):
        raise Disagreement(f"the layer has {count:,} rows")


WORKLOADS = [
    Workload(
        "importlas",
        "`importlas`, 500 wells of 10,000 samples and 8 curves, placed on their paths",
        prepare,
        run,
        most_seconds=120,
        most_megabytes=1500,
    )
]
