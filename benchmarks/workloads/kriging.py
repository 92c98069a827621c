"""Kriged maps with their errors, and leave-one-out, beside gstat and PyKrige. Each time includes the fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from harness import (
    GSTAT_MODEL,
    MODEL,
    Beside,
    Peer,
    Timed,
    Workload,
    cell_centres,
    close_to,
    run_python,
    run_r,
    square_domain,
    uniform_samples,
)

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.interpolation.gridding import map_blocks, map_whole
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.kriging_settings import KrigingSettings
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model

MODELS = {
    "spherical": (MODEL, GSTAT_MODEL),
    "exponential": ("nugget(0.05) + exponential(sill=1, range=2500)", 'vgm(1, "Exp", 2500 / 3, 0.05)'),
    "matern 1.5": ("nugget(0.05) + matern(sill=1, range=2500, nu=1.5)", ""),
    "matern 1.2": ("nugget(0.05) + matern(sill=1, range=2500, nu=1.2)", ""),
}
WELLS_IN_R = "wells <- data.frame(x=xy[, 1], y=xy[, 2], z=z); coordinates(wells) <- ~x+y"


@dataclass(frozen=True)
class Case:
    samples: Samples
    domain: Domain
    method: Kriging
    structure: str

    @property
    def arrays(self) -> dict[str, Floats]:
        return {"xy": self.samples.coords, "z": self.samples.values, "cells": cell_centres(self.domain)}


def case(wells: int, nearest: int = 0, structure: str = "spherical", block: bool = False, cells: int = 500) -> Case:
    domain = square_domain(cells)
    method = Kriging(parse_model(MODELS[structure][0]), Search(nearest), domain.grid.cell if block else None)
    return Case(uniform_samples(wells), domain, method, structure)


def krige(data: Case) -> tuple[Floats, Floats | None]:
    return map_whole(data.method.fit(data.samples, Job()), data.domain, Job(), error=True)


def fit_and_krige(data: Case) -> tuple[Floats, Floats | None]:
    return krige(replace(data, method=KrigingSettings().method(data.samples, Job())[0]))


def krige_streamed(data: Case) -> None:
    for _ in map_blocks(data.method.fit(data.samples, Job()), data.domain, Job(), error=True):
        pass


def leave_one_out(data: Case) -> tuple[Floats, Floats | None]:
    validation = cross_validate(data.method, data.samples, Job())
    return validation.estimate, validation.error


def gstat(data: Case) -> Timed:
    options = f", nmax={data.method.search.max_neighbors or 'Inf'}"
    if data.method.block:
        steps = f"c(-3, -1, 1, 3) / 8 * {data.method.block[0]}"
        options += f", block=expand.grid(x={steps}, y={steps})"
    return run_r(
        data.arrays,
        f"{WELLS_IN_R}; cells <- data.frame(x=cells[, 1], y=cells[, 2]); coordinates(cells) <- ~x+y",
        f"k <- krige(z ~ 1, wells, cells, {MODELS[data.structure][1]}{options}, debug.level=0)",
        "c(k$var1.pred, sqrt(k$var1.var))",
    )


def gstat_left_out(data: Case) -> Timed:
    timed = f"k <- krige.cv(z ~ 1, wells, {GSTAT_MODEL}, verbose=FALSE, debug.level=0)"
    return run_r(data.arrays, WELLS_IN_R, timed, "c(k$var1.pred, sqrt(k$var1.var))")


def pykrige(data: Case) -> Timed:
    """The quickest backend for each: matrix products for all wells, in chunks that fit memory, and C for a search."""
    nearest = data.method.search.max_neighbors
    options = f"backend='C', n_closest_points={nearest}" if nearest else "backend='vectorized'"
    return run_python(
        data.arrays,
        "from pykrige.ok import OrdinaryKriging",
        f"k = OrdinaryKriging(*xy.T, z, '{data.structure}', dict(psill=1, range=2500, nugget=0.05))\n"
        f"parts = [k.execute('points', *part.T, {options}) for part in np.array_split(cells, {1 if nearest else 10})]",
        "[np.concatenate([p[0] for p in parts]), np.sqrt(np.concatenate([p[1] for p in parts]))]",
    )


GSTAT = Peer("gstat", gstat, close_to(1e-8))
BOTH = (GSTAT, Peer("PyKrige", pykrige, close_to(1e-8)))
ON_A_RASTER = [replace(peer, agree=close_to(1e-6)) for peer in BOTH]  # a smooth model's far wells are interpolated

WORKLOADS = [
    Workload("kriging-all", "Kriging, all of 500 wells", partial(case, 500), krige, BOTH, 30, 100),
    Workload(
        "kriging-exponential",
        "The same, exponential model",
        partial(case, 500, 0, "exponential"),
        krige,
        ON_A_RASTER,
        20,
        50,
    ),
    Workload(
        "kriging-matern",
        "The same, Matérn 1.5",
        partial(case, 500, 0, "matern 1.5"),
        krige,
        beside=Beside("kriging-all", "cpu", 2.5, 1.5),
    ),
    Workload(
        "kriging-bessel",
        "The same, Matérn 1.2",
        partial(case, 500, 0, "matern 1.2"),
        krige,
        beside=Beside("kriging-matern", "cpu", 1.5, 1),
    ),
    Workload(
        "kriging-fitted",
        "The same, with the automatic fit",
        partial(case, 500),
        fit_and_krige,
        beside=Beside("kriging-all", "cpu", 4, 2),
    ),
    Workload("kriging-nearest", "Kriging, 24 nearest of 500", partial(case, 500, 24), krige, BOTH, 10, 20),
    Workload("kriging-10000", "Kriging, 24 nearest of 10,000", partial(case, 10_000, 24), krige, [GSTAT], 10, 20),
    Workload(
        "kriging-block",
        "Block kriging 4×4, 16 nearest of 500",
        partial(case, 500, 16, block=True),
        krige,
        [GSTAT],
        4,
        10,
    ),
    Workload(
        "leave-one-out",
        "Leave-one-out, all of 500",
        partial(case, 500),
        leave_one_out,
        [replace(GSTAT, run=gstat_left_out)],
        100,
        300,
    ),
    Workload(
        "kriging-million",
        "Kriging, 24 nearest of 1,000,000, onto 4,000×4,000 cells",
        partial(case, 1_000_000, 24, cells=4000),
        krige_streamed,
        most_megabytes=1500,
    ),
]
