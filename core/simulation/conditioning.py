"""Samples as a simulation honours them: one datum for each cell that holds any."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..spatial.grid import Grid
from ..spatial.samples import Samples
from ..wording import counted, listed


def shape_of(grid: Grid) -> tuple[int, int, int]:
    return grid.layers, grid.rows, grid.cols


def steps_of(grid: Grid) -> Floats:
    """The (3, dim) lags of one step to the next layer, row and column."""
    down = grid.levels.step if grid.levels else 0.0
    return np.array([[0.0, 0.0, -down], [0.0, -grid.dy, 0.0], [grid.dx, 0.0, 0.0]])[:, : grid.dim]


@dataclass(frozen=True, eq=False)
class Conditioning:
    """Data in cells, which continue beyond the grid so that samples outside it still inform.

    `cells` is each datum's (layer, row, col), and `coords` the mean position of its samples, which is not moved to
    the cell's centre. `values` holds the samples' values datum by datum, from `starts`, `counts` of each. Data with
    `errors` of their own inform their cells, but do not fix them.
    """

    cells: Ints
    coords: Floats
    values: Floats
    starts: Ints
    counts: Ints
    errors: Floats | None = None

    @classmethod
    def of(cls, samples: Samples | None, grid: Grid, job: Job, is_categorical: bool) -> Conditioning:
        """Gather samples by cell, and warn where they disagree. No samples give an unconditional simulation."""
        if samples is None or not len(samples):
            nothing = np.zeros(0, dtype=np.int64)
            return cls(nothing.reshape(0, 3), np.zeros((0, grid.dim)), np.zeros(0), nothing, nothing)
        cells = cells_of(samples.coords, grid)
        order = np.lexsort((samples.values, *cells.T[::-1]))
        cells, values = cells[order], samples.values[order]
        starts = np.flatnonzero(np.append(True, (cells[1:] != cells[:-1]).any(axis=1)))
        counts = np.diff(starts, append=len(order))
        if samples.errors is not None and samples.errors.any():
            data = samples.take(order).pooled(np.repeat(np.arange(len(starts)), counts))
            job.info("Samples that share a cell are averaged by their errors, and exact ones overrule the rest.")
            return cls(cells[starts], data.coords, data.values, np.arange(len(data)), np.ones_like(counts), data.errors)
        mixed = np.flatnonzero(values[starts] != values[starts + counts - 1])
        if len(mixed):
            ends = (order[[starts[datum], starts[datum] + counts[datum] - 1]] for datum in mixed[:5])
            names = listed(" and ".join(dict.fromkeys(samples.names_of(pair))) for pair in ends)
            outcome = "Each realization draws such a cell from its samples" if is_categorical else "They are averaged"
            job.warn(
                f"Samples disagree within {counted(len(mixed), 'cell')}, at {names}{' and more' * (len(mixed) > 5)}. "
                f"{outcome}. Smaller cells would keep them apart."
            )
        coords = np.add.reduceat(samples.coords[order], starts) / counts[:, None]
        return cls(cells[starts], coords, values, starts, counts)

    def __len__(self) -> int:
        return len(self.starts)

    def within(self, mask: Bools) -> Bools:
        """Which data fix a cell of a (layers, rows, cols) mask."""
        inside = ((self.cells >= 0) & (self.cells < mask.shape)).all(axis=1)
        if self.errors is not None:
            inside &= self.errors == 0
        inside[inside] = mask[tuple(self.cells[inside].T)]
        return inside

    def means(self) -> Floats:
        """Each datum's mean value: exactly its samples' value where they agree."""
        first = self.values[self.starts]
        datum = np.repeat(np.arange(len(self)), self.counts)
        return first + np.bincount(datum, self.values - first[datum], len(self)) / self.counts

    def draw(self, rng: np.random.Generator, realizations: int) -> Floats:
        """For each datum and realization, the value of one of its samples."""
        return self.values[self.starts[:, None] + rng.integers(0, self.counts[:, None], (len(self), realizations))]


def cells_of(points: Floats, grid: Grid) -> Ints:
    """The (layer, row, col) of each point, in cells that continue beyond the grid."""
    along = np.zeros((len(points), 3))
    along[:, 1], along[:, 2] = (grid.y_max - points[:, 1]) / grid.dy, (points[:, 0] - grid.x_min) / grid.dx
    if grid.levels:
        along[:, 0] = (grid.levels.top - points[:, 2]) / grid.levels.step
    cells = np.floor(np.clip(along, -1e9, 1e9)).astype(np.int64)
    flat = grid.locate(points)  # which counts the outer edge as inside
    cells[flat >= 0] = np.column_stack(np.unravel_index(flat[flat >= 0], shape_of(grid)))
    return cells
