"""IDW and Shepard: the core beside a library, and whole runs beside whole programs.

A whole run goes from a shapefile to a raster on disk. Ours, and that of QGIS's own IDW, are in a QGIS that is open.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import (
    SIDE,
    Disagreement,
    Peer,
    Timed,
    Workload,
    cell_centres,
    close_to,
    run_command,
    run_r,
    scratch_folder,
    square_domain,
    support,
    uniform_samples,
)

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.interpolation.gridding import map_whole
from krigwell.core.interpolation.idw import InverseDistance
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search

from .kriging import WELLS_IN_R

CELLS = 500
CELL = SIDE / CELLS
EXTENT = f"0,{SIDE},0,{SIDE} [EPSG:32633]"


def core_case(wells: int, nearest: int) -> tuple[Samples, int]:
    return uniform_samples(wells), nearest


def core_idw(data: tuple[Samples, int]) -> Floats:
    surface = InverseDistance(search=Search(data[1])).fit(data[0], Job())
    return map_whole(surface, square_domain(CELLS), Job())[0]


def gstat(data: tuple[Samples, int]) -> Timed:
    return run_r(
        {"xy": data[0].coords, "z": data[0].values, "cells": cell_centres(square_domain(CELLS))},
        f"{WELLS_IN_R}; cells <- data.frame(x=cells[, 1], y=cells[, 2]); coordinates(cells) <- ~x+y",
        f"k <- idw(z ~ 1, wells, cells, nmax={data[1] or 'Inf'}, debug.level=0)",
        "k$var1.pred",
    )


@dataclass(frozen=True)
class Files:
    """`tools` is the tests' module that runs algorithms in QGIS."""

    tools: Any
    folder: Path

    def __truediv__(self, name: str) -> Path:
        return self.folder / name


def files(wells: int) -> Files:
    qgis_tools = support()
    made, samples = Files(qgis_tools, scratch_folder()), uniform_samples(wells)
    layer = qgis_tools.points(samples.coords, z=samples.values)
    qgis_tools.run("native:savefeatures", INPUT=layer, OUTPUT=made / "wells.shp")
    return made


def whole_run(algorithm: str, data: Files, **settings: object) -> tuple[Files, Path]:
    given = {"INPUT": data / "wells.shp", "FIELD": "z", "EXTENT": EXTENT, "CELL_SIZE": CELL, **settings}
    data.tools.run(algorithm, OUTPUT=data / "ours.tif", **given)
    return data, data / "ours.tif"


def same_map(tolerance: float, share: float, ours: tuple[Files, Path], theirs: Path) -> str:
    """Whether `share` of the cells agree to `tolerance`."""
    one, other = (ours[0].tools.read_map(path).values for path in (ours[1], theirs))
    if one.shape != other.shape:
        raise Disagreement(f"a grid of {one.shape} against {other.shape}")
    closest = np.argsort(np.abs(one - other), axis=None)[: round(share * one.size)]
    agreement = close_to(tolerance)(one.take(closest), other.take(closest))
    return agreement if share == 1 else f"{agreement} in {100 * share:g} % of cells"


def gdal_grid(algorithm: str, data: Files) -> Timed:
    grid = f"-txe 0 {SIDE} -tye {SIDE} 0 -outsize {CELLS} {CELLS} -ot Float32"
    command = f"gdal_grid -q -zfield z -a {algorithm} {grid} wells.shp gdal.tif"
    return Timed(run_command(command.split(), data.folder).seconds, data / "gdal.tif")


def saga_shepard(data: Files) -> Timed:
    ends = {"XMIN": CELL / 2, "XMAX": SIDE - CELL / 2, "YMIN": CELL / 2, "YMAX": SIDE - CELL / 2, "SIZE": CELL}
    command = ["saga_cmd", "-f=s", "grid_gridding", "4", "-POINTS=wells.shp", "-FIELD=z", "-TARGET_OUT_GRID=saga.sdat"]
    command += [f"-TARGET_USER_{name}={value}" for name, value in ends.items()]
    return Timed(run_command(command, data.folder).seconds, data / "saga.sdat")


def qgis_idw(data: Files) -> Timed:
    source = f"{data / 'wells.shp'}::~::0::~::0::~::0"
    # It takes the number of cells as the extent over the pixel size, rounded up; some releases add one.
    for size in (CELL, SIDE / (CELLS - 1) * (1 + 1e-9)):
        start = time.perf_counter()
        given = {"INTERPOLATION_DATA": source, "DISTANCE_COEFFICIENT": 2, "EXTENT": EXTENT, "PIXEL_SIZE": size}
        data.tools.run("qgis:idwinterpolation", OUTPUT=data / "qgis.asc", **given)
        seconds = time.perf_counter() - start
        if data.tools.read_map(data / "qgis.asc").values.shape[1:] == (CELLS, CELLS):
            break
    return Timed(seconds, data / "qgis.asc")


GSTAT = [Peer("gstat", gstat, close_to(1e-10))]
# 400 m holds 12 wells around nearly every cell, and a wider radius would only slow gdal_grid.
GDAL_NEAREST = Peer(
    "gdal_grid", partial(gdal_grid, "invdistnn:power=2:radius=400:max_points=12"), partial(same_map, 1e-6, 0.999)
)
# It works in single precision, with an approximate reciprocal.
GDAL_ALL = Peer("gdal_grid", partial(gdal_grid, "invdist:power=2"), partial(same_map, 1e-3, 1))
QGIS = Peer("QGIS", qgis_idw, partial(same_map, 1e-5, 1))
# In about 1 % of the cells its map is not Renka's: it changes with the order of the rows.
SAGA = Peer("SAGA", saga_shepard, partial(same_map, 1e-6, 0.98))

WORKLOADS = [
    Workload(
        "idw-nearest", "IDW, 12 nearest of 10,000: the core", partial(core_case, 10_000, 12), core_idw, GSTAT, 2, 5
    ),
    Workload(
        "idw-nearest-run",
        "IDW, 12 nearest of 10,000: a whole run",
        partial(files, 10_000),
        partial(whole_run, "idw", MAX_NEIGHBORS=12),
        [GDAL_NEAREST],
        2,
        5,
    ),
    Workload("idw-all", "IDW, all of 500: the core", partial(core_case, 500, 0), core_idw, GSTAT),
    Workload(
        "idw-all-run",
        "IDW, all of 500: a whole run",
        partial(files, 500),
        partial(whole_run, "idw"),
        [GDAL_ALL, QGIS],
        1,
        2,
    ),
    Workload(
        "shepard-run",
        "Shepard, 10,000 points: a whole run",
        partial(files, 10_000),
        partial(whole_run, "shepard"),
        [SAGA],
        1,
        3,
    ),
]
