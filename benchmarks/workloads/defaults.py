"""Maps as a user gets them: whole runs in an open QGIS with every default, so with the fit, and from file to file."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
from harness import (
    SIDE,
    Disagreement,
    Peer,
    Timed,
    Workload,
    cell_centres,
    run_command,
    run_r,
    scratch_folder,
    square_domain,
    support,
    uniform_samples,
)
from scipy import ndimage

from krigwell.core.arrays import Floats

from .interpolation import CELL, CELLS, Files, files, whole_run
from .kriging import WELLS_IN_R

LINE_CELLS = 200


def default_run(data: Files, algorithm: str = "ordinarykriging", **more: str) -> tuple[Files, Path]:
    given = {key: data / name for key, name in {"OUTPUT_ERROR": "error.tif", **more}.items()}
    return whole_run(algorithm, data, **given)


def gstat(data: Files) -> Timed:
    wells = uniform_samples(500)
    return run_r(
        {"xy": wells.coords, "z": wells.values, "cells": cell_centres(square_domain(CELLS))},
        f"{WELLS_IN_R}; cells <- data.frame(x=cells[, 1], y=cells[, 2]); coordinates(cells) <- ~x+y",
        'm <- fit.variogram(variogram(z ~ 1, wells), vgm(c("Sph", "Exp", "Gau", "Mat")), debug.level=0)\n'
        "k <- krige(z ~ 1, wells, cells, m, debug.level=0)",
        "k$var1.pred",
    )


def alike(ours: tuple[Files, Path], theirs: Floats | Path) -> str:
    """Each fits a model of its own, so the maps need only look the same."""
    read = ours[0].tools.read_map
    likeness = np.corrcoef(
        read(ours[1]).values.ravel(), np.ravel(read(theirs).values if isinstance(theirs, Path) else theirs)
    )
    if not likeness[0, 1] > 0.98:
        raise Disagreement(f"the maps correlate only {likeness[0, 1]:.3f}")
    return f"maps correlate {likeness[0, 1]:.3f}"


def with_faults() -> Files:
    data, random = files(500), np.random.default_rng(0)
    centres, turns = random.uniform(0, SIDE, (100, 2)), random.normal(1.2, 0.5, 100)
    halves = random.uniform(250, 1250, (100, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    lines = ["LineString({} {}, {} {})".format(*ends) for ends in np.hstack([centres - halves, centres + halves])]
    data.tools.run("native:savefeatures", INPUT=data.tools.layer("LineString", lines), OUTPUT=data / "faults.gpkg")
    return data


def with_attribute() -> Files:
    data, x = files(500), cell_centres(square_domain(CELLS))[:, 0]
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(CELLS, CELLS)), 8)
    values = np.sin(x / 900).reshape(CELLS, CELLS) + 0.3 * noise / noise.std()
    data.tools.write_map(data / "attribute.tif", values, 0, SIDE, CELL)
    return data


def survey_lines() -> Files:
    """Ten lines of 600 picks over a smooth surface."""
    data = Files(support(), scratch_folder())
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(300, SIDE - 700, 10), np.linspace(5, SIDE - 5, 600)))
    x += 0.04 * y
    z = 2000 + 60 * np.sin(x / 1500) + 40 * np.cos(y / 1300) + 5 * np.sin((x + y) / 400)
    np.savetxt(data / "picks.xyz", np.column_stack([x, y, z]), "%.3f")
    data.tools.run(
        "native:savefeatures", INPUT=data.tools.points(np.column_stack([x, y]), z=z), OUTPUT=data / "wells.shp"
    )
    return data


def gmt_surface(data: Files) -> Timed:
    grid = f"-R0/{SIDE}/0/{SIDE} -I{SIDE / LINE_CELLS} -r"
    means = run_command(f"gmt blockmean picks.xyz {grid}".split(), data.folder)
    surface = run_command(f"gmt surface {grid} -T0 -Ggmt.nc".split(), data.folder, input=means.result)
    return Timed(means.seconds + surface.seconds, data / "gmt.nc")


WORKLOADS = [
    Workload(
        "default-map",
        "`ordinarykriging` of 500 wells with every default: a whole run",
        partial(files, 500),
        default_run,
        [Peer("gstat", gstat, alike)],
    ),
    Workload("default-faults", "The same, with 100 faults", with_faults, partial(default_run, FAULTS="faults.gpkg")),
    Workload(
        "default-cokriging",
        "The same by `cokriging`, with a raster",
        with_attribute,
        partial(default_run, algorithm="cokriging", SECONDARY_GRID="attribute.tif"),
    ),
    Workload(
        "default-lines",
        "6,000 picks on ten lines onto 200×200 cells, with every default: a whole run",
        survey_lines,
        partial(whole_run, "ordinarykriging", CELL_SIZE=SIDE / LINE_CELLS),
        [Peer("GMT", gmt_surface, alike)],
        0.5,
        1,
    ),
]
