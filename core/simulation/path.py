"""The random path that realizations share, cut into waves.

A node is a datum or a cell to simulate. A wave is a set of nodes whose neighbours are all done, so simulating it at
once gives exactly what visiting its nodes one by one would.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..spatial.anisotropy import stretch
from ..spatial.domain import Domain
from ..spatial.grid import Grid
from ..spatial.search import Search
from .conditioning import Conditioning, shape_of, steps_of
from .path_neighbours import Neighbourhood, earlier_neighbours
from .runs import DEFAULT_NEIGHBORS, Runs
from .seeds import generator

_BATCH_VALUES = 1 << 22
_LARGEST_BATCH = 256
_WAVE_NODES = 1 << 10  # a larger wave is cut up, to stay in the cache
_STEP_NODES = 1 << 15  # between two checks for a cancel


@dataclass(frozen=True, eq=False)
class Path:
    """Nodes are numbered with the `fixed` data first, and then wave by wave. The number `size` stands for none.

    `cells` is each node's (layer, row, col). `neighbours` has a row for each node after the data, nearest first, and
    `waves` are slices of those rows. `node_of_cell` is (layers, rows, cols), with none outside the boundary.
    """

    fixed: int
    cells: Ints
    neighbours: Ints
    waves: list[slice]
    node_of_cell: Ints

    @classmethod
    def of(cls, mask: Bools, data: Conditioning, cells: Ints, neighbours: Ints, sizes: Ints, longest: int) -> Path:
        """The path whose waves have these `sizes`, but are cut up where they are over `longest`."""
        fixed, ends = len(data), [0, *np.cumsum(sizes).tolist()]
        node_of_cell = np.full(mask.shape, len(cells), dtype=np.int32)
        for nodes in (np.arange(fixed, len(cells)), np.flatnonzero(data.within(mask))):
            node_of_cell[tuple(cells.take(nodes, axis=0).T)] = nodes
        waves = [
            slice(first, min(first + longest, end))
            for start, end in zip(ends, ends[1:])
            for first in range(start, end, longest)
        ]
        return cls(fixed, cells, neighbours, waves, node_of_cell)

    @property
    def size(self) -> int:
        return len(self.cells)

    def to_grids(self, values: Floats) -> Floats:
        """(size + 1, realizations) values, the last row being nodata, as (realizations, layers, rows, cols)."""
        nodes = self.node_of_cell.ravel()
        grids = np.empty((values.shape[1], len(nodes)), dtype=values.dtype)
        step = max(256, (1 << 16) // values.shape[1])  # a transpose is quick while it stays in the cache
        for first in range(0, len(nodes), step):
            grids[:, first : first + step] = values.take(nodes[first : first + step], axis=0).T
        return grids.reshape(-1, *self.node_of_cell.shape)


def cells_to_fill(domain: Domain) -> Bools:
    """The (layers, rows, cols) cells that the boundary touches."""
    remedy = "Use a larger CELL_SIZE or Z_STEP, or a smaller area."
    limits.require_within(domain.grid.cells, limits.MAX_SIMULATED_CELLS, "cells in each realization", remedy)
    return np.broadcast_to(domain.mask(), shape_of(domain.grid))


def neighbourhood(search: Search, grid: Grid, natural: Floats, job: Job) -> Neighbourhood:
    """The search on a grid. Without a RADIUS, nearness follows the `natural` metric of (layer, row, col) lags."""
    most = DEFAULT_NEIGHBORS if search.max_neighbors is None else search.max_neighbors
    if most == 0:
        most = limits.MAX_SIMULATION_NEIGHBORS
        job.warn(f"A simulation cannot take every cell as a neighbour, so MAX_NEIGHBORS 0 means the {most} nearest.")
    limits.require_within(most, limits.MAX_SIMULATION_NEIGHBORS, "neighbours of each cell", "Lower MAX_NEIGHBORS.")
    if search.max_per_sector:
        most = min(most, search.max_per_sector * 2**grid.dim)
    metric, reach = natural, math.inf
    if search.radius:
        minor, vertical = (
            (size or search.radius) / search.radius for size in (search.radius_minor, search.radius_vertical)
        )
        metric, reach = steps_of(grid) @ stretch(grid.dim, minor, vertical, search.azimuth), search.radius * (1 + 1e-9)
    return Neighbourhood(metric, most, reach, search.min_neighbors, search.max_per_sector)


def check_memory(mask: Bools, numbers_per_cell: int) -> None:
    """Refuse a path whose neighbours, weights and working values, of 4 bytes each, would not fit in memory."""
    megabytes = 4e-6 * np.count_nonzero(mask) * numbers_per_cell
    remedy = "Use a larger CELL_SIZE or Z_STEP, a lower MAX_NEIGHBORS, or one MODEL for all classes."
    limits.require_within(megabytes, limits.MAX_PATH_MEGABYTES, "MB of memory for neighbours and weights", remedy)


def open_cells(mask: Bools, data: Conditioning) -> Bools:
    """The cells of `mask` that hold no datum."""
    is_open = mask.copy()
    is_open[tuple(data.cells[data.within(mask)].T)] = False
    return is_open


def paths(
    mask: Bools, data: Conditioning, around: Neighbourhood, runs: Runs, each: int, job: Job
) -> Iterator[tuple[Path, list[tuple[int, int]], Job]]:
    """Each path in turn, with the `batches` that take it, and what planning leaves of its share of the job.

    A path leaves a faint imprint on all its realizations, so about `each` take one, and the imprints average out.
    """
    numbered = batches(runs.realizations, len(data) + np.count_nonzero(open_cells(mask, data)))
    count = min(math.ceil(runs.realizations / each), len(numbered))
    for index, step in enumerate(job.split(*[1] * count)):
        planning, rest = step.split(20, 30 + runs.realizations / count / 2)
        rng = generator(runs.seed, 0, index) if index else generator(runs.seed, 0)
        own = numbered[index * len(numbered) // count : (index + 1) * len(numbered) // count]
        yield plan_path(mask, data, around, rng, planning), own, rest


def plan_path(mask: Bools, data: Conditioning, around: Neighbourhood, rng: np.random.Generator, job: Job) -> Path:
    """A random path through the cells of `mask` that hold no datum. Coarse lattices come first, for long ranges."""
    fixed, shape = len(data), mask.shape
    visits = rng.permutation(np.flatnonzero(open_cells(mask, data)))
    job.check()
    visits = visits[np.argsort(-_coarseness(shape, around.metric, rng).ravel()[visits], kind="stable")]
    cells = nodes_of(data, visits, shape)
    job.check()
    found = earlier_neighbours(cells, fixed, shape, around, job)
    wave = _waves(found, fixed, job)
    order = np.argsort(wave, kind="stable")
    renumbered = np.arange(len(cells) + 1, dtype=np.int32)
    renumbered[fixed + order] = renumbered[fixed:-1].copy()
    neighbours = np.empty_like(found)
    for first in range(0, len(order), _STEP_NODES):
        job.check()
        neighbours[first : first + _STEP_NODES] = renumbered.take(
            found.take(order[first : first + _STEP_NODES], axis=0)
        )
    cells[fixed:] = cells[fixed:].take(order, axis=0)
    return Path.of(mask, data, cells, neighbours, np.bincount(wave), _WAVE_NODES)


def nodes_of(data: Conditioning, visits: Ints, shape: tuple[int, ...]) -> Ints:
    """The (layer, row, col) of the data, and then of these flat cells."""
    fixed = len(data)
    cells = np.empty((fixed + len(visits), 3), dtype=np.int32)
    cells[:fixed] = data.cells
    cells[fixed:, 0], rest = np.divmod(visits.astype(np.int32), shape[1] * shape[2])
    cells[fixed:, 1], cells[fixed:, 2] = np.divmod(rest, shape[2])
    return cells


def lattice_strides(shape: tuple[int, ...], metric: Floats) -> list[Ints]:
    """Ever coarser lattices, from every cell to a single one. Each is about as coarse along every axis."""
    lengths, series = np.linalg.norm(metric, axis=1), [np.ones(3, dtype=np.int64)]
    while (can_grow := series[-1] < shape).any():
        spacing = np.where(can_grow, series[-1] * lengths, math.inf)
        series.append(series[-1] * np.where(spacing <= 1.5 * spacing.min(), 2, 1))
    return series


def on_lattice(values: Ints, origin: Ints, strides: Ints) -> Ints:
    """A view of a grid's values on the lattice through `origin`."""
    return values[tuple(slice(start % stride, None, stride) for start, stride in zip(origin, strides))]


def _coarseness(shape: tuple[int, ...], metric: Floats, rng: np.random.Generator) -> Ints:
    """How many of the lattices each cell is on."""
    origin, coarseness = rng.integers(0, shape), np.zeros(shape, dtype=np.int8)
    for strides in lattice_strides(shape, metric):
        on_lattice(coarseness, origin, strides)[...] += 1
    return coarseness


def _waves(neighbours: Ints, fixed: int, job: Job) -> Ints:
    """Each node's wave, from 1: one more than the latest of its neighbours'."""
    wave = np.zeros(fixed + len(neighbours) + 1, dtype=np.int32)
    own, start = wave[fixed:-1], 0
    while start < len(neighbours):
        job.check()
        # In a stretch this short, few nodes depend on each other, so a few passes settle it.
        end = min(len(neighbours), start + min(max(64, start // 8), _STEP_NODES))
        near = np.ascontiguousarray(neighbours[start:end].T)
        own[start:end] = wave.take(near).max(axis=0) + 1
        pairs = np.flatnonzero((near >= fixed + start) & (near < len(wave) - 1))
        before, node = near.take(pairs).astype(np.intp), pairs % (end - start) + start
        while len(late := np.flatnonzero((least := wave.take(before) + 1) > own.take(node))):
            own[node[late]] = least[late]
        start = end
    return own.astype(np.uint16) if own.max(initial=0) < 1 << 16 else own  # 16 bits sort in linear time


def batches(realizations: int, values_each: int) -> list[tuple[int, int]]:
    """The number and the size of each batch: about equal, and small enough for memory. Workers play no part.

    >>> batches(100, 62_500)
    [(0, 50), (1, 50)]
    """
    fitting = _BATCH_VALUES / max(values_each, 1)
    size = int(min(max(fitting, min(8 * fitting, 8), 1), _LARGEST_BATCH))  # under 8 is slow, so that may take more
    count = math.ceil(realizations / size)
    return [(batch, (realizations + batch) // count) for batch in range(count)]
