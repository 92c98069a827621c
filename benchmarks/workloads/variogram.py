"""The experimental variogram beside gstat and GSTools, and the automatic fit on few and on many points."""

from __future__ import annotations

from functools import partial

import numpy as np
from harness import SIDE, Peer, Timed, Workload, close_to, run_python, run_r, uniform_samples

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.experimental import Lags, experimental_variogram
from krigwell.core.variography.fitting import Fit, fit_model

COUNT, REACH = 15, SIDE / 3


def variogram(samples: Samples) -> Floats:
    """Rows of γ, pairs and mean distance."""
    (curve,) = experimental_variogram(samples, Lags(REACH / COUNT, COUNT), Job()).curves
    return np.array([curve.gamma, curve.pairs, curve.distance])


def fit(samples: Samples) -> Fit:
    return fit_model(samples, Job())


def gstat(samples: Samples) -> Timed:
    return run_r(
        {"xy": samples.coords, "z": samples.values},
        "wells <- data.frame(x=xy[, 1], y=xy[, 2], z=z); coordinates(wells) <- ~x+y",
        f"v <- variogram(z ~ 1, wells, cutoff={REACH}, width={REACH / COUNT})",
        "c(v$gamma, v$np, v$dist)",
    )


def gstools(samples: Samples) -> Timed:
    return run_python(
        {"xy": samples.coords, "z": samples.values},
        "import gstools",
        f"v = gstools.vario_estimate(xy.T, z, np.linspace(0, {REACH}, {COUNT + 1}), return_counts=True)",
        "v[1:]",
    )


def each_row_agrees(ours: Floats, theirs: Floats) -> str:
    """Row by row, since the counts would otherwise drown γ. GSTools gives no mean distance."""
    return max((close_to(1e-8)(*rows) for rows in zip(ours, theirs.reshape(-1, COUNT))), key=float)


WORKLOADS = [
    Workload(
        "variogram",
        "Variogram, 20,000 points, 15 lags",
        partial(uniform_samples, 20_000),
        variogram,
        [Peer("gstat", gstat, each_row_agrees), Peer("GSTools", gstools, each_row_agrees)],
        3,
        10,
    ),
    Workload("fit-42", "Automatic fit, 42 wells", partial(uniform_samples, 42), fit, aim_seconds=0.05),
    Workload("fit-100000", "Automatic fit, 100,000 points", partial(uniform_samples, 100_000), fit, most_seconds=10),
]
