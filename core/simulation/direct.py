"""Direct sampling: each cell is copied from a place in a training image whose surroundings match its own."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..execution import Job, Threads
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from .conditioning import Conditioning
from .direct_classes import ClassSampler
from .guides import Guides
from .matching import Matcher, Matching
from .path import Path, cells_to_fill, check_memory, neighbourhood, plan_path
from .path_neighbours import Neighbourhood
from .rounds import plan_rounds
from .runs import Runs
from .scanning import NO_VALUE
from .seeds import generator
from .training import TrainingImage

_BATCH_CELLS = 1 << 17
_LARGEST_BATCH = 4


@dataclass(frozen=True, eq=False)
class _Plan:
    image: TrainingImage
    matcher: Matcher
    classes: ClassSampler | None
    mask: Bools
    data: Conditioning
    around: Neighbourhood
    seed: int


def sample_directly(
    image: TrainingImage,
    samples: Samples | None,
    domain: Domain,
    matching: Matching,
    runs: Runs,
    job: Job,
    guides: Guides | None = None,
) -> Generator[Floats, None, None]:
    """Yield (realizations, layers, rows, cols) batches. Unless it is warped, a cell of the image is a cell of the grid.

    They hold float32 values with NaN outside the boundary; or, for categories, positions among the image's classes,
    with `NO_CLASS`. The samples have passed `image.check`.
    """
    grid, mask = domain.grid, cells_to_fill(domain)
    around = neighbourhood(runs.search, grid, np.eye(3)[:, 3 - grid.dim :], job)
    check_memory(mask, 2 * around.most)
    data = Conditioning.of(samples, grid, job, image.is_categorical)
    preparing, drawing = job.split(1, 30)
    matcher = Matcher(image, matching, guides or Guides(), around.most, preparing)
    if math.isinf(around.reach):
        around = replace(around, reach=matcher.reach)
    classes = ClassSampler(matcher, len(image.distinct)) if image.is_categorical else None
    plan = _Plan(image, matcher, classes, mask, data, around, runs.seed)
    count = math.ceil(runs.realizations / np.clip(_BATCH_CELLS // np.count_nonzero(mask), 1, _LARGEST_BATCH))
    yield from drawing.map(_simulate, plan, [(batch, (runs.realizations + batch) // count) for batch in range(count)])


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Floats:
    """Each batch has a path of its own: here the order of the cells shapes the result."""
    number, count = batch
    rng = generator(plan.seed, 1, number)
    path = (plan_rounds if plan.classes else plan_path)(plan.mask, plan.data, plan.around, rng, Job(workers=Threads(2)))
    known = plan.data.draw(rng, count) if plan.classes else plan.data.means()[:, None]
    coded = np.full((path.size + 1, count), NO_VALUE, dtype=np.int16)
    coded[: path.fixed] = plan.image.encode(known, plan.matcher.levels)
    return plan.classes.fill(path, coded, rng) if plan.classes else _fill_values(plan, path, coded, known, rng)


def _fill_values(plan: _Plan, path: Path, coded: Ints, known: Floats, rng: np.random.Generator) -> Floats:
    matcher, cells = plan.matcher, np.ascontiguousarray(path.cells.T)
    values = np.full(coded.shape, np.nan, dtype=np.float32)
    values[: path.fixed] = known
    for wave in path.waves:
        own, near = slice(path.fixed + wave.start, path.fixed + wave.stop), path.neighbours[wave].T
        lags = cells.take(near, axis=1, mode="clip") - cells[:, None, own]
        scanner, patterns = matcher.patterns(cells[:, own], lags, coded.take(near, axis=0), near < path.fixed)
        found = scanner.scan(patterns, matcher.matching.threshold, matcher.fraction, rng).reshape(-1, coded.shape[1])
        coded[own], values[own] = matcher.coded.take(found), plan.image.values.take(found)
    return path.to_grids(values)
