"""The tree of closures. Two that meet at a spill point are the children of one that fills on from there."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...spatial.grid import Window
from .basins import Basins, followed
from .roof import Roof

NONE = -1


@dataclass(frozen=True, eq=False)
class Closures:
    """Arrays of (closures,), in an order that has each closure's descendants right after it, up to `end`.

    A closure is the cells above `spill` that are joined to its crest. It spills through the link from the cell `near`
    to the cell `far`, into the closure `target`; one that `is_sealed` spills nowhere. `formed` is the depth at which
    its children become one, or its crest's. Fluid in a basin is part of that basin's `leaf` below the depth `gate`.
    """

    roof: Roof
    crest: Ints
    formed: Floats
    spill: Floats
    near: Ints
    far: Ints
    target: Ints
    parent: Ints
    end: Ints
    basin_of_cell: Ints
    leaf: Ints
    gate: Floats

    def __len__(self) -> int:
        return len(self.crest)

    @property
    def is_sealed(self) -> Bools:
        return self.near == NONE

    @property
    def crest_depth(self) -> Floats:
        return self.roof.depth.ravel()[self.crest]

    @property
    def spill_cell(self) -> Ints:
        depth = self.roof.depth.ravel()
        return np.where(depth[self.far] >= depth[self.near], self.far, self.near)

    @cached_property
    def _ancestors(self) -> list[Ints]:
        """Each closure's ancestor 1, 2, 4 … generations up. An item at the end stands for `NONE`."""
        steps = [np.append(self.parent, NONE)]
        while (steps[-1] != NONE).any():
            steps.append(steps[-1][steps[-1]])
        return steps

    def holding(self, closures: Ints, depths: Floats) -> Ints:
        """The first of each closure and its ancestors that spills below a depth, or `NONE`."""
        spill, found = np.append(self.spill, np.inf), closures.copy()
        climbs = (closures != NONE) & (spill[closures] <= depths)
        full, depths = closures[climbs], depths[climbs]
        for ancestors in self._ancestors[-2::-1]:
            further = ancestors[full]
            full = np.where(spill[further] <= depths, further, full)
        found[climbs] = self._ancestors[0][full]
        return found

    def of_cells(self, window: Window) -> Ints:
        """The smallest closure that has each cell of a window of the roof."""
        basins = self.basin_of_cell[window.slices]
        return self.holding(self.leaf[basins], np.maximum(self.roof.depth[window.slices], self.gate[basins]))

    def totals(self, own: Floats) -> Floats:
        """Sums of (..., closures) values over each closure and its descendants."""
        found = own.copy()
        for index in np.flatnonzero(self.parent != NONE)[::-1].tolist():
            found[..., self.parent[index]] += found[..., index]
        return found


def spill_levels(roof: Roof, basins: Basins, floor: Floats | None = None) -> Floats:
    """The level at which each basin joins a higher one. A block that is sealed all round fills to its deepest cell,
    on the roof or on a `floor` of the same shape."""
    levels = basins.level.copy()
    is_sealed = np.isinf(levels)
    is_sealed[0] = False
    if is_sealed.any():
        blocks = followed(basins.into)[basins.of_cell]
        deepest = roof.depth[blocks > 0] if floor is None else np.fmax(roof.depth[blocks > 0], floor[blocks > 0])
        levels[is_sealed] = -np.inf
        np.maximum.at(levels, blocks[blocks > 0], deepest)
        levels[is_sealed] = np.nextafter(levels[is_sealed], np.inf)
    return levels


@dataclass(eq=False)
class _Node:
    basin: int
    formed: float
    children: list[_Node] = field(default_factory=list)
    spill: float = np.inf
    link: tuple[int, int] = (NONE, NONE)

    def closed(self, spill: float, link: tuple[int, int]) -> list[_Node]:
        """What spills: this, or its children if they have only just met. The first has the highest crest."""
        spilling = self.children if self.children and spill == self.formed else [self]
        spilling[0].spill, spilling[0].link = spill, link
        return spilling


def find_closures(roof: Roof, basins: Basins, levels: Floats, is_kept: Bools) -> Closures:
    """The closures of the crests that are kept, which must include each that a kept one joins."""
    kept, depth = np.flatnonzero(is_kept), roof.depth.ravel()
    filling = {basin: _Node(basin, depth[basins.crest[basin]]) for basin in kept.tolist()}
    leaves, outermost = dict(filling), []
    for basin in kept[np.lexsort((basins.order[kept], basins.level[kept]))].tolist():
        into, level, link = int(basins.into[basin]), levels[basin], (basins.near[basin], basins.far[basin])
        spilling = filling.pop(basin).closed(level, (NONE, NONE) if into == basin else link)
        if into in (0, basin):
            outermost += spilling
        else:
            filling[into] = _Node(into, level, filling[into].closed(level, link[::-1]) + spilling)
    nodes: list[_Node] = []
    parents = []
    waiting = [(node, NONE) for node in outermost]
    while waiting:
        node, above = waiting.pop()
        waiting += [(child, len(nodes)) for child in node.children]
        nodes.append(node)
        parents.append(above)
    end = np.arange(len(nodes)) + 1
    for index in reversed(range(len(nodes))):
        if parents[index] != NONE:
            end[parents[index]] = max(end[parents[index]], end[index])

    own, numbers = np.full(len(is_kept), NONE, np.int32), {node: index for index, node in enumerate(nodes)}
    own[kept] = [numbers[leaves[basin]] for basin in kept.tolist()]
    every, of_cell = np.arange(len(own), dtype=np.int32), basins.of_cell.ravel()
    stays = is_kept | (basins.into == every)
    last = followed(np.where(stays | stays[basins.into], every, basins.into))  # the last to join before a kept one
    leaf, gate = own[np.where(stays, every, basins.into[last])], np.where(stays, -np.inf, levels[last])
    reached = followed(np.where(stays, every, of_cell[basins.far]))  # by filling and spilling from basin to basin
    near, far = np.array([node.link for node in nodes], np.int64).reshape(-1, 2).T
    return Closures(
        roof,
        basins.crest[[node.basin for node in nodes]],
        np.array([node.formed for node in nodes], float),
        np.array([node.spill for node in nodes], float),
        near,
        far,
        np.where(far == NONE, NONE, own[reached[of_cell[far]]]),
        np.array(parents, np.int32),
        end,
        basins.of_cell,
        leaf,
        gate,
    )
