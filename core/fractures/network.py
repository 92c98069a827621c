"""Filling a grid with fractures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..backports import contains_xy
from ..errors import InputError
from ..execution import Job
from ..simulation.seeds import generator
from ..spatial.domain import Domain
from ..spatial.grid import Grid
from .orientations import Planes

MOST_SPREAD = 3.0

_BATCH = 100_000
# Places and lengths have their own streams, so with one seed the two methods differ in orientation alone.
_COUNTS, _PLACES, _ORIENTATIONS = 10, 11, 12


class Distribution(Protocol):
    def sample(self, count: int, rng: np.random.Generator) -> Planes:
        """Orientations of one set."""


@dataclass(frozen=True, eq=False)
class Abundance:
    """The mean number and the mean length of the fractures in each cell, as flat arrays.

    `spread` is the standard deviation of the logarithm of the length.
    """

    density: Floats
    length: Floats
    is_poisson: bool = False
    spread: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.spread <= MOST_SPREAD:
            raise InputError(
                f"LENGTH_SPREAD is {self.spread:g}. It is the standard deviation of the natural logarithm of the "
                f"length: give 0 to {MOST_SPREAD:g}, such as 0.5."
            )
        total = float(self.density.sum())
        remedy = f"Multiply the density by {0.9 * limits.MAX_FRACTURES / max(total, 1):.2g}, or use fewer cells."
        limits.require_within(total, limits.MAX_FRACTURES, "fractures", remedy)

    def counts(self, rng: np.random.Generator) -> Ints:
        if self.is_poisson:
            return rng.poisson(self.density)
        return (self.density // 1 + (rng.random(len(self.density)) < self.density % 1)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Network:
    """Fractures by their centres. `sets` holds set numbers."""

    coords: Floats
    planes: Planes
    lengths: Floats
    sets: Ints


def across_section(grid: Grid) -> int | None:
    """If the grid is a vertical section, the axis along which it is one cell thick."""
    if grid.layers == 1 or (grid.rows == 1) == (grid.cols == 1):
        return None
    return int(grid.rows == 1)


def simulate_network(
    domain: Domain,
    abundance: Abundance,
    probabilities: Floats,
    distributions: dict[int, Distribution],
    seed: int,
    job: Job,
) -> Network:
    """Each fracture takes a set by its cell's (sets, cells) `probabilities`, then an orientation from that set.

    Its azimuth thus follows the mixture Σ pₖ·CDFₖ of the sets' distributions.
    """
    cells = np.repeat(np.arange(domain.grid.cells), abundance.counts(generator(seed, _COUNTS)))
    parts = np.split(cells, range(_BATCH, len(cells), _BATCH))
    batches = [(number, part, abundance.length[part], probabilities[:, part]) for number, part in enumerate(parts)]
    shared = domain.grid, domain.boundary, abundance.spread, list(distributions.values()), seed
    coords, azimuth, dip, lengths, positions = map(np.concatenate, zip(*job.map(_simulate, shared, batches)))
    if not len(lengths):
        raise InputError("The density is so low that no fracture was drawn. Raise DENSITY, or check DENSITY_GRID.")
    return Network(coords, Planes(azimuth, dip), lengths, np.array(list(distributions))[positions])


def _simulate(
    shared: tuple[Grid, Any, float, Sequence[Distribution], int], batch: tuple[int, Ints, Floats, Floats]
) -> list[Floats]:
    (grid, boundary, spread, distributions, seed), (number, cells, mean_lengths, chances) = shared, batch
    rng, count = generator(seed, _PLACES, number), len(cells)
    layers, rows, cols = np.unravel_index(cells, (grid.layers, grid.rows, grid.cols))
    coords = grid.centres(rows, cols, layers) + (rng.random((count, grid.dim)) - 0.5) * grid.cell
    lengths = mean_lengths * np.exp(spread * rng.standard_normal(count) - spread**2 / 2)

    rng, below = generator(seed, _ORIENTATIONS, number), np.cumsum(chances, axis=0)
    positions = (below[:-1] <= rng.random(count) * below[-1]).sum(axis=0)
    azimuth, dip = np.full((2, count), math.nan)
    for position, distribution in enumerate(distributions):
        members = positions == position
        planes = distribution.sample(int(members.sum()), rng)
        azimuth[members], dip[members] = planes.azimuth, planes.dip
    kept = slice(None) if boundary is None else contains_xy(boundary, coords[:, 0], coords[:, 1])
    return [values[kept] for values in (coords, azimuth, dip, lengths, positions)]
