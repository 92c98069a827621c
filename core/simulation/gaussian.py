"""Sequential Gaussian simulation."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..execution import Job, checkpoint
from ..interpolation.gridding import map_whole
from ..interpolation.kriging import Kriging
from ..spatial.domain import Domain
from ..spatial.faults.throws import Throws
from ..spatial.samples import Samples
from ..spatial.search import ALL_WELLS_UP_TO
from ..variography.model import Model
from ..variography.throws import ThrowEstimate, estimate_throws
from .conditioning import Conditioning
from .path import Path, cells_to_fill, check_memory, neighbourhood, paths
from .runs import Runs
from .seeds import generator
from .weights import Weights, find_weights, model_metric, usable_model

LEAST_NUGGET = 1e-4
_AMPLE_NEIGHBORS = 16
_PATH_REALIZATIONS = {True: 2048, False: 256}  # by whether the search is ample: a tight one leaves a deeper imprint

Mapping = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class GaussianField:
    """A Gaussian field, and the maps from values to it and back, if they are not the field itself.

    The given throws of its `faults` add to the values, and the unknown ones to the field. `throws` are to report.
    """

    model: Model
    mean: float = 0.0
    forward: Mapping | None = None
    back: Mapping | None = None
    faults: Throws | None = None
    throws: ThrowEstimate | None = None

    def values_of(self, scores: Floats) -> Floats:
        return scores if self.back is None else self.back(scores)


@dataclass(frozen=True, eq=False)
class _Plan:
    """`centres` is what each node's residual is measured from. `known` and `residuals` are the data's.

    With faults, `places` are the nodes' own, and `given` the surface of the given throws there.
    """

    path: Path
    weights: Weights
    centres: Floats
    known: Floats
    residuals: Floats
    back: Mapping | None
    seed: int
    throws: ThrowEstimate | None = None
    places: Floats | None = None
    given: Floats | None = None


def simulate_values(
    samples: Samples | None, domain: Domain, field: GaussianField, runs: Runs, job: Job
) -> Generator[Floats, None, None]:
    """Yield (realizations, layers, rows, cols) batches of float32 values, with NaN outside the boundary."""
    grid, mask = domain.grid, cells_to_fill(domain)
    model = usable_model(field.model, grid.dim, LEAST_NUGGET, job)
    around = neighbourhood(runs.search, grid, model_metric([model], grid), job)
    check_memory(mask, 2 * around.most)
    kriging, simulating = job.split(10, 50 + runs.realizations / 2)
    data = Conditioning.of(
        samples and replace(samples, faults=field.faults).less_given_throws(), grid, job, is_categorical=False
    )
    known = data.means()
    faults = field.faults and field.faults.without_given()
    wells, kriged = Samples(data.coords, known, errors=data.errors, faults=faults), None
    if samples is not None and faults:
        wells = replace(wells, field=samples.field + " after its TRANSFORM" * (field.forward is not None))
    if len(data) and field.forward is not None:
        wells = wells.mapped(field.forward)
    scores, data = wells.values, replace(data, errors=wells.errors)
    throws = estimate_throws(wells, model)
    if len(data) and model.sill:
        # Nearer cells soon hide the wells from a search, and a radius hides them from the first cells, which become
        # bull's-eyes. Simulating only the error of kriging is the same in theory, and makes the mean exact.
        kriged = map_whole(Kriging(model, mean=field.mean).fit(wells, kriging), domain, kriging)[0]
    is_ample = len(data) <= ALL_WELLS_UP_TO and runs.search.radius is None and around.most >= _AMPLE_NEIGHBORS
    for path, batches, step in paths(mask, data, around, runs, _PATH_REALIZATIONS[is_ample], simulating):
        solving, drawing = step.split(30, sum(count for _, count in batches) / 2)
        weights = find_weights(model, path, data, grid, solving)
        centres = np.full(path.size + 1, field.mean)
        if kriged is not None:
            centres[path.node_of_cell], centres[: path.fixed] = kriged, scores
        centres[-1] = np.nan
        residuals = scores - centres[: path.fixed]
        plan = _Plan(path, weights, centres.astype(np.float32), known, residuals, field.back, runs.seed)
        if field.faults:
            places = np.vstack([data.coords, grid.centres(*path.cells[path.fixed :, 1:].T)])
            plan = replace(plan, throws=throws, places=places, given=field.faults.known_at(places))
        yield from drawing.map(_simulate, plan, batches)


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Floats:
    number, count = batch
    path, rng = plan.path, generator(plan.seed, 1, number)
    values = np.empty((path.size + 1, count), dtype=np.float32)
    values[: path.fixed], values[-1] = plan.residuals[:, None], 0.0
    steps = None
    if plan.throws and plan.places is not None and plan.throws.variance:
        # Each realization errs in its throws. The data take back their part of that, and the waves spread it.
        faults = plan.throws.faults
        steps = faults.surfaces(faults.modes @ plan.throws.draw(generator(plan.seed, 2, number), count), plan.places).T
        values[: path.fixed] -= steps[: path.fixed]
    for wave in path.waves:
        checkpoint()
        own = rng.standard_normal(dtype=np.float32, out=values[path.fixed :][wave])
        own *= plan.weights.errors[wave, None]
        own += plan.weights.apply(wave, values.take(path.neighbours[wave], axis=0))
    values += plan.centres[:, None]
    if steps is not None:
        values[:-1] += steps
    if plan.back is not None:
        for part in np.array_split(values, 1 + values.size // (1 << 16)):
            checkpoint()
            part[:] = plan.back(part)
    values[: path.fixed] = plan.known[:, None]
    if plan.given is not None:
        values[:-1] += plan.given[:, None]
    return path.to_grids(values)
