"""Sequential simulation beside gstat, and direct sampling beside DeeSse. Random results agree in their statistics."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from harness import (
    GSTAT_MODEL,
    MODEL,
    Disagreement,
    Peer,
    Timed,
    Workload,
    cell_centres,
    field_data,
    run_python,
    run_r,
    square_domain,
    uniform_samples,
)

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.simulation.direct import sample_directly
from krigwell.core.simulation.gaussian import GaussianField, simulate_values
from krigwell.core.simulation.indicator import Indicators, simulate_classes
from krigwell.core.simulation.matching import Matching
from krigwell.core.simulation.runs import Runs
from krigwell.core.simulation.summaries import ValueSummary
from krigwell.core.simulation.training import TrainingImage
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model

SIDE = 250
RUNS = Runs(100, 1, Search(16))


@dataclass(frozen=True)
class Case:
    samples: Samples
    domain: Domain
    is_indicator: bool


def case(is_indicator: bool, side: int = SIDE) -> Case:
    samples = uniform_samples(100)
    return Case(
        samples.with_values(1.0 * (samples.values > 0)) if is_indicator else samples, square_domain(side), is_indicator
    )


def gaussian(data: Case) -> list[Floats]:
    field = GaussianField(parse_model(MODEL), data.samples.values.mean())
    return list(simulate_values(data.samples, data.domain, field, RUNS, Job()))


def indicator(data: Case) -> list[Floats]:
    share = data.samples.values.mean()
    indicators = Indicators([0, 1], np.array([1 - share, share]), [parse_model(MODEL)])
    return list(simulate_classes(data.samples, data.domain, indicators, RUNS, Job()))


def summarised(data: Case) -> Floats:
    grid, runs = data.domain.grid, Runs(1000, 1, RUNS.search)
    with ValueSummary((1, grid.rows, grid.cols), runs.realizations) as summary:
        for batch in simulate_values(data.samples, data.domain, GaussianField(parse_model(MODEL)), runs, Job()):
            summary.add(batch)
        return summary.result(Job())


def gstat(data: Case) -> Timed:
    """The realizations, and after those of an indicator the map kriged from all wells, which is not timed."""
    kriging = f"krige(z ~ 1, wells, cells, {GSTAT_MODEL}, beta=mean(z), debug.level=0"
    return run_r(
        {"xy": data.samples.coords, "z": data.samples.values, "cells": cell_centres(data.domain)},
        "wells <- data.frame(x=xy[, 1], y=xy[, 2], z=z); coordinates(wells) <- ~x+y; set.seed(1)\n"
        "cells <- data.frame(x=cells[, 1], y=cells[, 2]); coordinates(cells) <- ~x+y",
        f"k <- {kriging}, nmax=16, nsim=100, indicators={str(data.is_indicator).upper()})",
        f"c(as.matrix(k@data), {kriging})$var1.pred)" if data.is_indicator else "as.matrix(k@data)",
    )


def same_ensemble(ours: list[Floats], theirs: Floats, variance: float | None = None) -> str:
    """The maps of the mean are alike, and so are the spread about them and the variogram at 1 and at 20 cells.

    The spread is a cell's variance, which is held against `variance` if that is given.
    """
    both = [np.reshape(each, (-1, SIDE, SIDE)).astype(float) for each in (np.concatenate(ours), theirs)]
    likeness = np.corrcoef([each.mean(axis=0).ravel() for each in both])[0, 1]
    spreads = [
        [each.var(axis=0, ddof=1).mean(), *(np.square(each[..., lag:] - each[..., :-lag]).mean() for lag in (1, 20))]
        for each in both
    ]
    if variance is not None:
        spreads[1][0] = variance
    difference = np.abs(np.divide(*spreads) - 1).max()
    text = f"means correlate {likeness:.3f}, variances within {difference:.0%}"
    if likeness < 0.95 or difference > 0.1:
        raise Disagreement(text)
    return text


def same_indicators(ours: list[Floats], theirs: Floats) -> str:
    """A cell's variance is p(1 − p) of its kriged chance.

    That of gstat's own realizations is about 15 % more, since the chances that it clips along the path drift toward ½.
    """
    chances = theirs[-(SIDE**2) :].clip(0, 1)
    return same_ensemble(ours, theirs[: -(SIDE**2)], float(np.mean(chances * (1 - chances))))


def strebelle() -> Floats:
    path = field_data() / "training_images" / "ti_strebelle.sgems"
    return np.loadtxt(path, skiprows=3).reshape(SIDE, SIDE)[::-1].copy()


def direct(image: Floats) -> Floats:
    runs = Runs(1, 1, Search(24))
    return np.concatenate(
        list(
            sample_directly(TrainingImage.of(image, True), None, square_domain(SIDE), Matching(0.05, 0.25), runs, Job())
        )
    )


def deesse(image: Floats) -> Timed:
    return run_python(
        {"image": image},
        "import os\nimport geone\n"
        f"ti = geone.img.Img({SIDE}, {SIDE}, 1, nv=1, val=image, varname='facies')\n"
        f"given = geone.deesseinterface.DeesseInput(nx={SIDE}, ny={SIDE}, nz=1, nv=1, varname='facies', TI=ti, "
        "distanceType='categorical', nneighboringNode=24, distanceThreshold=0.05, maxScanFraction=0.25, "
        "npostProcessingPathMax=0, seed=1, nrealization=1)",
        "made = geone.deesseinterface.deesseRun(given, nthreads=os.cpu_count(), verbose=0)",
        "made['sim'][0].val",
    )


def same_channels(ours: Floats, theirs: Floats) -> str:
    both = [np.reshape(each, (SIDE, SIDE)).astype(float) for each in (ours, theirs)]
    shares = [each.mean() for each in both]
    changes = [sum(np.abs(np.diff(each, axis=axis)).mean() for axis in (0, 1)) for each in both]
    text = f"share {shares[0]:.3f} and {shares[1]:.3f}, changes {changes[0]:.3f} and {changes[1]:.3f}"
    if abs(shares[0] - 0.267) > 0.03 or changes[0] > 0.12:  # one realization's share varies by about 0.01
        raise Disagreement(text)
    return text


SETTING = "250×250, 100 wells, 16 nearest, 100 realizations"

WORKLOADS = [
    Workload(
        "simulation-gaussian",
        f"Gaussian simulation, {SETTING}",
        partial(case, False),
        gaussian,
        [Peer("gstat", gstat, same_ensemble)],
        15,
        100,
    ),
    Workload(
        "simulation-indicator",
        f"Indicator simulation, {SETTING}",
        partial(case, True),
        indicator,
        [Peer("gstat", gstat, same_indicators)],
        15,
        100,
    ),
    Workload(
        "simulation-direct",
        "Direct sampling, Strebelle 250×250, 24 nearest, threshold 0.05, scan 0.25",
        strebelle,
        direct,
        [Peer("DeeSse", deesse, same_channels)],
        4,
        10,
    ),
    Workload(
        "simulation-thousand",
        "Percentiles of 1,000 Gaussian realizations of 500×500 cells",
        partial(case, False, 500),
        summarised,
        most_megabytes=1500,
    ),
]
