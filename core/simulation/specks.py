"""Specks: bodies of a few cells, joined by their faces, that a realization has more of than its image."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Bools, Floats, Ints
from ..execution import checkpoint

_SIZES = np.array([1, 4])  # the most cells in each kind of speck


def _bodies(holds: Bools) -> tuple[Ints, Ints]:
    """Each cell's body from 1, and each body's kind of speck. Larger bodies, and body 0, are of the next kind."""
    checkpoint()
    labels, count = ndimage.label(holds)
    kinds = np.searchsorted(_SIZES, np.bincount(labels[holds], minlength=count + 1))
    kinds[0] = len(_SIZES)
    return labels, kinds


def speck_rates(image: Ints, classes: int) -> Floats:
    """The (classes, kinds) numbers of specks for each cell of an image. One at its edge may be the tip of a body."""
    known = np.squeeze(image) >= 0
    is_edge = (known & ~ndimage.binary_erosion(known) if known.ndim else known).reshape(image.shape)
    counts = np.zeros((classes, len(_SIZES) + 1))
    for position, row in enumerate(counts):
        labels, kinds = _bodies(image == position)
        kinds[labels[is_edge]] = len(_SIZES)
        row[:] = np.bincount(kinds, minlength=len(row))
    return counts[:, :-1] / np.count_nonzero(known)


def spare_specks(grid: Ints, is_well: Bools, rates: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The flat cells of the specks beyond the image's `rates`: of those without a well, and of lone wells."""
    free, wells, cells = np.zeros(grid.shape, dtype=bool), np.zeros(grid.shape, dtype=bool), np.count_nonzero(grid >= 0)
    for position, allowed in enumerate((rates * cells).astype(int)):
        labels, kinds = _bodies(grid == position)
        is_held, is_spare = np.zeros((2, len(kinds)), dtype=bool)
        is_held[labels[is_well]] = True
        for kind, count in enumerate(allowed):
            specks = rng.permutation(np.flatnonzero((kinds == kind) & ~(is_held & (kind > 0))))
            is_spare[specks[np.argsort(~is_held[specks], kind="stable")][count:]] = True
        if is_spare.any():
            spare = is_spare.take(labels)
            free, wells = free | (spare & ~is_well), wells | (spare & is_well)
    return np.flatnonzero(free), np.flatnonzero(wells)


def merge_lone(grid: Ints, is_well: Bools, spots: Ints) -> None:
    """Give each lone one of these flat cells the commonest class beside it, or a lone well's to a cell beside it."""
    steps = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
    for spot in spots:
        checkpoint()
        cells = np.unravel_index(spot, grid.shape) + steps
        beside = np.ravel_multi_index(tuple(cells[((cells >= 0) & (cells < grid.shape)).all(axis=1)].T), grid.shape)
        beside = beside[grid.take(beside) >= 0]
        held, free = grid.take(beside), beside[~is_well.take(beside)]
        if not len(held) or grid.flat[spot] in held:
            continue
        commonest = np.bincount(held).argmax()
        if not is_well.flat[spot]:
            grid.flat[spot] = commonest
        elif len(free):
            grid.flat[free[np.argmax(grid.take(free) == commonest)]] = grid.flat[spot]
