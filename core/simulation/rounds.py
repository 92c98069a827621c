"""A path of few and large waves, for draws that cost more by the wave than by the node.

Coarse lattices come first, as on any path. Each is dealt out in rounds, which are taken in a random order. The cells
of a round are spread evenly and far enough apart to be drawn without each other, so a round is a wave.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Ints
from ..execution import Job
from .conditioning import Conditioning
from .path import Path, lattice_strides, nodes_of, on_lattice, open_cells
from .path_neighbours import Neighbourhood, earlier_neighbours

_APART = 16  # a round has one cell in so many of its lattice, or fewer
_WAVE_NODES = 1 << 12


def plan_rounds(mask: Bools, data: Conditioning, around: Neighbourhood, rng: np.random.Generator, job: Job) -> Path:
    """A path through the cells of `mask` that hold no datum. A node's neighbours are the nearest of earlier rounds."""
    visits = rng.permutation(np.flatnonzero(open_cells(mask, data)))
    job.check()
    rounds = _rounds(mask.shape, around, rng).take(visits)
    visits, sizes = visits[np.argsort(rounds, kind="stable")], np.bincount(rounds)
    cells = nodes_of(data, visits, mask.shape)
    job.check()
    known = np.repeat(np.cumsum(np.r_[0, len(data), sizes[:-1]], dtype=np.int32), np.r_[len(data), sizes])
    neighbours = earlier_neighbours(cells, len(data), mask.shape, around, job, known)
    return Path.of(mask, data, cells, neighbours, sizes, _WAVE_NODES)


def _rounds(shape: tuple[int, ...], around: Neighbourhood, rng: np.random.Generator) -> Ints:
    """Each cell's round, from 0."""
    origin, series = rng.integers(0, shape), lattice_strides(shape, around.metric)
    rounds, later = np.empty(shape, dtype=np.uint16), 0
    for strides in series:
        block = next((each for each in series if (each // strides).prod() >= _APART), series[-1]) // strides
        # With one round more than a block has cells, each round lies askew, and leaves no grain along the axes.
        count, lattice = int(block.prod()) + 1, on_lattice(rounds, origin, strides)
        layers, rows, cols = np.ix_(*(np.arange(size, dtype=np.int32) for size in lattice.shape))
        lattice[...] = (later + rng.permutation(count)).take(((layers * block[1] + rows) * block[2] + cols) % count)
        later += count
    return later - 1 - rounds
