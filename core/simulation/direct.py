"""Direct sampling: each cell is copied from a place in a training image whose surroundings match its own."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job, Threads
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from .conditioning import Conditioning
from .path import cells_to_fill, check_memory, neighbourhood, plan_path
from .path_neighbours import Neighbourhood
from .runs import Runs
from .scanning import NO_VALUE, ClassScanner, LevelScanner, Scanner
from .seeds import generator
from .summaries import NO_CLASS
from .training import TrainingImage

_MARGINS = (12, 48)  # most waves have short lags, and a narrow margin wastes less of a scan
_BATCH_CELLS = 1 << 17
_LARGEST_BATCH = 4


@dataclass(frozen=True)
class Matching:
    """A match passes below `threshold`. At most `fraction` of the image is scanned.

    `window` is the full width, in cells, that simulated neighbours must lie in. Wells count beyond it too: otherwise
    the first cells in a wide gap would be drawn blind.
    """

    threshold: float = 0.05
    fraction: float = 0.25
    window: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.threshold <= 1:
            raise InputError(f"THRESHOLD is {self.threshold:g}. Give a share from 0 to 1, such as 0.05.")
        if not 0 < self.fraction <= 1:
            raise InputError(f"SCAN_FRACTION is {self.fraction:g}. Give a share above 0 and up to 1, such as 0.25.")
        if self.window is not None and self.window < 2:
            raise InputError(f"WINDOW is {self.window}, which holds no neighbour. Give 3 or more, or leave it unset.")


@dataclass(frozen=True, eq=False)
class _Plan:
    """`coded` is the image as the `scanners` compare it, with `levels` as they take it. The last is the widest."""

    image: TrainingImage
    coded: Ints
    levels: int
    scanners: list[Scanner]
    matching: Matching
    mask: Bools
    data: Conditioning
    around: Neighbourhood
    seed: int


def sample_directly(
    image: TrainingImage, samples: Samples | None, domain: Domain, matching: Matching, runs: Runs, job: Job
) -> Generator[Floats, None, None]:
    """Yield (realizations, layers, rows, cols) batches. A cell of the image is a cell of the grid.

    They hold float32 values with NaN outside the boundary; or, for categories, positions among the image's classes,
    with `NO_CLASS`. The samples have passed `image.check`.
    """
    grid, mask = domain.grid, cells_to_fill(domain)
    around = neighbourhood(runs.search, grid, np.eye(3)[:, 3 - grid.dim :], job)
    check_memory(mask, 2 * around.most)
    longest = np.subtract(image.values.shape, 1) // 2  # so that every pattern fits in the image
    if math.isinf(around.reach):
        around = replace(around, reach=float(np.linalg.norm(longest)) + 1e-6)
    data = Conditioning.of(samples, grid, job, image.is_categorical)
    levels = 0 if image.is_categorical else 32_000 // max(around.most, 2)  # so that a pattern's sum fits in 16 bits
    coded = image.encode(image.values, levels)
    margins = [np.minimum(longest, margin) for margin in _MARGINS if 2 * margin <= longest.max()] + [longest]
    megabytes = (
        1e-6 * (len(image.distinct) + 10) * sum(math.prod((margin + coded.shape).tolist()) for margin in margins)
    )
    remedy = "Clip or resample the training image, or group its classes."
    limits.require_within(megabytes, limits.MAX_PATH_MEGABYTES, "MB of memory for the training image", remedy)
    preparing, drawing = job.split(1, 30)
    scanners = list(preparing.map(_scanner, (coded, levels), margins))
    plan = _Plan(image, coded, levels, scanners, matching, mask, data, around, runs.seed)
    count = math.ceil(runs.realizations / np.clip(_BATCH_CELLS // np.count_nonzero(mask), 1, _LARGEST_BATCH))
    yield from drawing.map(_simulate, plan, [(batch, (runs.realizations + batch) // count) for batch in range(count)])


def _scanner(shared: tuple[Ints, int], margin: Ints) -> Scanner:
    coded, levels = shared
    return LevelScanner(coded, margin, levels) if levels else ClassScanner(coded, margin)


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Floats:
    """Each batch has a path of its own: here the order of the cells shapes the result."""
    number, count = batch
    image, matching, rng = plan.image, plan.matching, generator(plan.seed, 1, number)
    path = plan_path(plan.mask, plan.data, plan.around, rng, Job(workers=Threads(2)))
    known = plan.data.draw(rng, count) if image.is_categorical else plan.data.means()[:, None]
    coded = np.full((path.size + 1, count), NO_VALUE, dtype=plan.coded.dtype)
    coded[: path.fixed] = image.encode(known, plan.levels)
    values = np.full(coded.shape, np.nan, dtype=np.float32)
    values[: path.fixed] = known
    cells, longest = np.ascontiguousarray(path.cells.T), plan.scanners[-1].margin[:, None, None]
    for wave in path.waves:
        own, near = slice(path.fixed + wave.start, path.fixed + wave.stop), path.neighbours[wave].T
        lags = cells.take(near, axis=1, mode="clip") - cells[:, None, own]
        sizes = np.abs(lags)
        used, reach = (near < path.size) & (sizes <= longest).all(axis=0), sizes.max(axis=0)
        if matching.window:
            used &= (near < path.fixed) | (reach <= matching.window // 2)
        lags *= used
        furthest = (reach * used).max()
        scanner = next(each for each in plan.scanners if each.margin.max() >= furthest)
        pattern = coded.take(np.where(used, near, path.size), axis=0).reshape(len(near), -1)
        lags = lags.repeat(count, axis=2) if count > 1 else lags
        found = scanner.scan(lags, pattern, matching.threshold, matching.fraction, rng).reshape(-1, count)
        coded[own], values[own] = plan.coded.take(found), image.values.take(found)
    if not image.is_categorical:
        return path.to_grids(values)
    coded[-1] = NO_CLASS
    return path.to_grids(coded.astype(np.uint8))
