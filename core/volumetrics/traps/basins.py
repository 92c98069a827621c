"""Which crest each cell drains up to, and the depth at which each crest joins a higher one.

A basin is the cells whose steepest ascent ends at one crest. Two basins meet at the shallowest link between them,
whose level is the depth of its deeper cell. Only the links of a minimum spanning tree ever join anything, so each tile
is reduced to those, and one pass over them in order of level (Kruskal's) joins the basins of all tiles. A crest that
is an artefact of a tile's edge or of a plateau joins another at its own depth, and so has no relief.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from ...arrays import Floats, Ints
from ...execution import Job
from ...spatial.grid import Window
from .roof import EAST, OUTSIDE, SOUTH, WALL, Roof

TILE = 384
_BETWEEN_CHECKS = 100_000


@dataclass(frozen=True, eq=False)
class Basins:
    """`of_cell` numbers each cell's basin, and 0 is the outside. The rest is (basins,), with cells as flat indices.

    A basin, with all that has joined it, joins the higher one `into` at `level`, through the link from its cell `near`
    to the cell `far`. `order` ranks these events. One that joins nothing is its own `into`, at an infinite level.
    """

    of_cell: Ints
    crest: Ints
    into: Ints
    level: Floats
    near: Ints
    far: Ints
    order: Ints


def followed(pointers: Ints) -> Ints:
    """Where each chain of pointers ends, at an item that points to itself."""
    while not np.array_equal(further := pointers[pointers], pointers):
        pointers = further
    return pointers


def tiles(roof: Roof) -> list[Window]:
    return Window(0, 0, *roof.depth.shape).split(TILE)


def find_basins(roof: Roof, job: Job) -> Basins:
    (draining, joining), depth = job.split(1, 1), roof.depth.ravel()
    of_cell, crests, links, count = np.empty(roof.depth.shape, np.int32), [np.zeros(1, np.int32)], [_seams(roof)], 1
    for window, (own, crest, kept) in zip(tiles(roof), draining.map(_drain_tile, roof, tiles(roof))):
        of_cell[window.slices] = np.where(own > 0, own + (count - 1), 0)
        count += len(crest)
        crests.append(crest)
        links.append(kept)
    crest, ends = np.concatenate(crests), np.concatenate(links, axis=1)
    del crests, links
    job.check()
    ends = ends[:, np.argsort(np.maximum(depth[ends[0]], depth[ends[1]]), kind="stable")]
    job.check()
    into, events = _join(of_cell.ravel()[ends[0]], of_cell.ravel()[ends[1]], depth[crest], joining)
    if not ends.size:
        ends = np.zeros((2, 1), np.int32)
    order, side = events >> 1, events & 1
    near, far = ends[side, order], ends[1 - side, order]
    level = np.maximum(depth[near], depth[far])
    level[into == np.arange(count)] = np.inf
    return Basins(of_cell, crest, into, level, near, far, order)


def _seams(roof: Roof) -> Ints:
    """The (2, links) cells of the open links between tiles."""
    (rows, cols), depth = roof.depth.shape, roof.depth.ravel()
    found = []
    for cells, step, side in (
        (np.arange(rows)[:, None] * cols + np.arange(TILE - 1, cols - 1, TILE), 1, EAST),
        (np.arange(TILE - 1, rows - 1, TILE)[:, None] * cols + np.arange(cols), cols, SOUTH),
    ):
        cells = cells[
            (roof.shut.ravel()[cells] & side == 0) & np.isfinite(np.maximum(depth[cells], depth[cells + step]))
        ]
        found.append(np.array([cells, cells + step], np.int32))
    return np.concatenate(found, axis=1)


def _drain_tile(roof: Roof, window: Window) -> tuple[Ints, Ints, Ints]:
    """A tile's basins, numbered from 1, their crests, and the (2, links) cells of the links that span them."""
    depth, shut = roof.depth[window.slices], roof.shut[window.slices]
    cells = np.arange(depth.size, dtype=np.int32).reshape(depth.shape)
    sides = [(np.s_[:, :-1], np.s_[:, 1:], EAST), (np.s_[:-1], np.s_[1:], SOUTH)]
    are_open = [(shut[a] & side == 0) & (depth[a] < WALL) & (depth[b] < WALL) for a, b, side in sides]
    up, highest = cells.copy(), depth.copy()
    for (a, b, _), is_open in zip(sides, are_open):
        # On a plateau a cell drains west or north, so that no chain is a circle.
        for source, target, is_higher in ((b, a, np.less_equal), (a, b, np.less)):
            rises = is_open & is_higher(depth[target], highest[source])
            np.copyto(up[source], cells[target], where=rises)
            np.copyto(highest[source], depth[target], where=rises)
    is_crest = ((up == cells) & (depth > OUTSIDE) & (depth < WALL)).ravel()
    of_cell = (np.cumsum(is_crest, dtype=np.int32) * is_crest)[followed(up.ravel())].reshape(depth.shape)
    divides = [is_open & (of_cell[a] != of_cell[b]) for (a, b, _), is_open in zip(sides, are_open)]
    ends = np.concatenate([[cells[a][met], cells[b][met]] for (a, b, _), met in zip(sides, divides)], axis=1)
    ends = ends[:, np.argsort(depth.ravel()[ends].max(axis=0), kind="stable")]
    (a, b), count = of_cell.ravel()[ends].astype(np.int64), 1 + np.count_nonzero(is_crest)
    pairs, first = np.unique(np.minimum(a, b) * count + np.maximum(a, b), return_index=True)
    graph = sparse.csr_matrix((first + 1.0, np.divmod(pairs, count)), shape=(count, count))
    ends = ends[:, np.sort(minimum_spanning_tree(graph, overwrite=True).data).astype(np.int64) - 1]

    def on_roof(local: Ints) -> Ints:
        rows, cols = np.divmod(local, window.cols)
        return ((rows + window.row) * roof.depth.shape[1] + cols + window.col).astype(np.int32)

    return of_cell, on_roof(np.flatnonzero(is_crest)), on_roof(ends)


def _join(first: Ints, second: Ints, crests: Floats, job: Job) -> tuple[Ints, Ints]:
    """For each basin, the one that it joins, and twice the number of the link plus the end that is on its side.

    Memory views keep the millions of basins of a noisy surface out of Python's lists.
    """
    into, events = np.arange(len(crests), dtype=np.int32), np.zeros(len(crests), np.int32)
    roots, joined, event, depths = into.copy().data, into.data, events.data, crests.data
    for start in range(0, len(first), _BETWEEN_CHECKS):
        job.progress(start / len(first))
        some = slice(start, start + _BETWEEN_CHECKS)
        for link, (a, b) in enumerate(zip(first[some].tolist(), second[some].tolist()), start):
            while (above := roots[a]) != a:
                roots[a] = a = roots[above]
            while (above := roots[b]) != b:
                roots[b] = b = roots[above]
            if a == b:
                continue
            if depths[a] > depths[b]:
                roots[a] = joined[a] = b
                event[a] = 2 * link
            else:
                roots[b] = joined[b] = a
                event[b] = 2 * link + 1
    return into, events
