"""Sequential Gaussian simulation."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..execution import Job, checkpoint
from ..interpolation.gridding import map_whole
from ..interpolation.kriging import Kriging
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..spatial.search import ALL_WELLS_UP_TO, Search
from ..variography.model import Model
from .conditioning import Conditioning
from .path import Path, batches, cells_to_fill, check_memory, neighbourhood, plan_path
from .runs import Runs
from .seeds import generator
from .weights import Weights, find_weights, model_metric, usable_model

LEAST_NUGGET = 1e-4

Mapping = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class GaussianField:
    """A Gaussian field, and the maps from values to it and back, if they are not the field itself."""

    model: Model
    mean: float = 0.0
    forward: Mapping | None = None
    back: Mapping | None = None

    def values_of(self, scores: Floats) -> Floats:
        return scores if self.back is None else self.back(scores)


@dataclass(frozen=True, eq=False)
class _Plan:
    """`centres` is what each node's residual is measured from. `known` and `residuals` are the data's."""

    path: Path
    weights: Weights
    centres: Floats
    known: Floats
    residuals: Floats
    back: Mapping | None
    seed: int


def simulate_values(
    samples: Samples | None, domain: Domain, field: GaussianField, runs: Runs, job: Job
) -> Generator[Floats, None, None]:
    """Yield (realizations, layers, rows, cols) batches of float32 values, with NaN outside the boundary."""
    grid, mask = domain.grid, cells_to_fill(domain)
    model = usable_model(field.model, grid.dim, LEAST_NUGGET, job)
    around = neighbourhood(runs.search, grid, model_metric([model], grid), job)
    check_memory(mask, 2 * around.most)
    planning, solving, kriging, drawing = job.split(20, 30, 10, runs.realizations / 2)
    data = Conditioning.of(samples, grid, job, is_categorical=False)
    path = plan_path(mask, data, around, generator(runs.seed, 0), planning)
    weights = find_weights(model, path, data, grid, solving)
    known = data.means()
    scores = known if field.forward is None else field.forward(known)
    centres = np.full(path.size + 1, field.mean)
    if 0 < len(data) <= ALL_WELLS_UP_TO and runs.search.radius is None and model.sill:
        # Nearer cells soon hide the wells from a search. Simulating only the error of kriging with all the wells is the
        # same in theory, and makes the mean exact.
        surface = Kriging(model, Search(0), mean=field.mean).fit(Samples(data.coords, scores), kriging)
        centres[path.node_of_cell] = map_whole(surface, domain, kriging)[0]
        centres[: path.fixed] = scores
    centres[-1] = np.nan
    plan = _Plan(
        path, weights, centres.astype(np.float32), known, scores - centres[: path.fixed], field.back, runs.seed
    )
    yield from drawing.map(_simulate, plan, batches(runs.realizations, path.size))


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Floats:
    number, count = batch
    path, rng = plan.path, generator(plan.seed, 1, number)
    values = np.empty((path.size + 1, count), dtype=np.float32)
    values[: path.fixed], values[-1] = plan.residuals[:, None], 0.0
    for wave in path.waves:
        checkpoint()
        own = rng.standard_normal(dtype=np.float32, out=values[path.fixed :][wave])
        own *= plan.weights.errors[wave, None]
        own += plan.weights.apply(wave, values.take(path.neighbours[wave], axis=0))
    values += plan.centres[:, None]
    if plan.back is not None:
        for part in np.array_split(values, 1 + values.size // (1 << 16)):
            checkpoint()
            part[:] = plan.back(part)
    values[: path.fixed] = plan.known[:, None]
    return path.to_grids(values)
