"""Evaluating a surface over a grid, block by block."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job, checkpoint
from ..spatial.domain import Domain
from ..spatial.grid import Grid, Window
from .globe import lifted
from .interface import ON_CELLS, Prediction, Surface


@dataclass(frozen=True, eq=False)
class Block:
    """A window of a map. Arrays are (bands × layers, rows, cols), with NaN outside the boundary."""

    window: Window
    estimate: Floats
    error: Floats | None
    notes: Counter[str]


def _predict_cells(surface: Surface, centres: Floats, error: bool) -> Prediction:
    token = ON_CELLS.set(True)
    try:
        return surface.predict(centres, error)
    finally:
        ON_CELLS.reset(token)


def predict_window(surface: Surface, grid: Grid, window: Window, mask: Bools, error: bool = False) -> Block:
    """Evaluate a surface at the cells of `mask`, in tiles that are small enough to stay in cache."""
    estimate = np.full((surface.bands, grid.layers, window.rows, window.cols), np.nan)
    errors = np.full_like(estimate, np.nan) if error else None
    notes: Counter[str] = Counter()
    for tile in Window(0, 0, window.rows, window.cols).split(surface.tile):
        rows, cols = np.nonzero(mask[tile.slices])
        if not len(rows):
            continue
        rows, cols = rows + tile.row, cols + tile.col
        together = max(1, surface.tile**2 // len(rows))  # a thin section fills its tiles with levels
        for first in range(0, grid.layers, together):
            checkpoint()
            layers = np.arange(first, min(first + together, grid.layers))
            layer, row, col = np.repeat(layers, len(rows)), np.tile(rows, len(layers)), np.tile(cols, len(layers))
            prediction = _predict_cells(surface, grid.centres(row + window.row, col + window.col, layer), error)
            estimate[:, layer, row, col] = prediction.estimate
            if errors is not None and prediction.error is not None:
                errors[:, layer, row, col] = prediction.error
            notes.update(prediction.notes)
    shape = (-1, window.rows, window.cols)
    return Block(window, estimate.reshape(shape), None if errors is None else errors.reshape(shape), notes)


def _predict_block(shared: tuple[Surface, Domain, bool], window: Window) -> Block:
    surface, domain, error = shared
    if domain.support is None:
        return predict_window(surface, domain.grid, window, domain.mask(window), error)
    near = domain.support.cells(window)
    block = predict_window(surface, domain.grid, window, domain.mask(window) & near.any(axis=0), error)
    for values in (block.estimate, block.error):
        if values is not None:
            values[np.tile(~near, (surface.bands, 1, 1))] = np.nan
    return block


def map_blocks(surface: Surface, domain: Domain, job: Job, error: bool = False) -> Iterator[Block]:
    """The blocks of a map, in order, as the workers finish them."""
    notes: Counter[str] = Counter()
    for block in job.map(_predict_block, (lifted(surface, domain.frame), domain, error), domain.blocks()):
        notes.update(block.notes)
        yield block
    job.warn_counted(notes)


def map_whole(surface: Surface, domain: Domain, job: Job, error: bool = False) -> tuple[Floats, Floats | None]:
    """A whole map and its error in memory, each (bands × layers, rows, cols)."""
    grid = domain.grid
    estimate = np.empty((surface.bands * grid.layers, grid.rows, grid.cols))
    errors = np.empty_like(estimate) if error else None
    for block in map_blocks(surface, domain, job, error):
        rows, cols = block.window.slices
        estimate[:, rows, cols] = block.estimate
        if errors is not None:
            errors[:, rows, cols] = block.error
    return estimate, errors
