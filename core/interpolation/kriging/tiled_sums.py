"""The sums that kriging needs at a map's cells, with the far samples' covariances c interpolated over each tile.

They are the duals times c, and cᵀC⁻¹c = |W·c|² for the whitener W = L⁻¹. With U·R for W's columns of the near samples,

    |W·c|² = |R·c_near + Uᵀ·W·c_far|² + |(I − U·Uᵀ)·W·c_far|²

The second term is a polynomial over the tile. The first has the form of the whole, with R for W and far fewer samples,
so the parts of a tile treat it in the same way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...execution import checkpoint
from . import dense
from .covariance import Support
from .far_field import PIECE, TAIL, FarField, to_blocks
from .global_system import GlobalSystem
from .tiles import ORDER, PROBES, Tile

_COVARIANCE, _TILE = 150, 2e7  # their cost, in multiplications and additions of a matrix product
_LEAST_SIDE, _FAULTED_SIDE = 20, 50  # cells; a larger tile would hold the modes of too many faults
_STRICTER = 30  # for blocks' near samples, which weigh much in the error, and miss where no probe is
_FAULTS = 40  # near samples that cost as much as the faults' modes


class _Left(NamedTuple):
    """The samples that are near a tile. For errors, R and at the tile's nodes Uᵀ·W·c_far."""

    samples: Ints
    tile: Tile
    upper: Floats
    along: Floats


class TiledSums:
    """`dotted` and `explained` at `placed` targets, as `GlobalSystem.combine` takes them, once they are filled.

    `deviation` is the field's, and `kind` has any coordinates beyond the map's. `unseen` is how far `explained` may be
    off inside a tile, whatever its rim shows.
    """

    def __init__(
        self, system: GlobalSystem, support: Support, deviation: float, placed: Floats, kind: Floats, error: bool
    ) -> None:
        self.system, self.covariance, self.support = system, system.covariance, support
        self.weights = weights = np.abs(system.duals[0]) / deviation
        self._least = _STRICTER * max(1.0, self.covariance.scale / deviation**2)
        self.unseen = 0.0 if support.offsets is None else TAIL / self._least / 10
        self.placed, self.kind = placed, kind
        self.duals = system.duals if error else system.duals[:1]
        self.dotted = np.zeros((len(self.duals), placed.shape[1]))
        self.explained = np.zeros(placed.shape[1]) if error else None
        self._faults = _FAULTS * bool(self.covariance.faults)
        count = len(weights) + self._faults
        self._exact = count * (1.4 * count + _COVARIANCE * support.placed.shape[1])  # a cell's cost

    def fill(self, cells: Ints, tile: Tile, left: _Left | None = None) -> Iterator[tuple[Ints, Tile]]:
        """Yield the parts of a tile as they are filled. Those that are quicker kriged exactly are left out."""
        checkpoint()
        samples = np.arange(len(self.weights)) if left is None else left.samples
        field = FarField.of(
            tile, self.covariance, self.system.placed[:, samples], self._place, self.support, self.weights[samples]
        )
        if field is None:
            return
        ways, narrows, cost = self._plan(len(cells), len(samples), len(field.near))
        parts = tile.split((len(tile.xs) * len(tile.ys)) ** 0.5 / ways) if ways > 1 else [cells]
        if len(parts) > 1:
            left = self._narrow(cells, tile, field, left) if narrows else left
            for part in parts:
                yield from self.fill(cells[part], tile.part(part), left)
        elif cost < self._exact * len(cells):
            self._finish(cells, tile, field, left)
            yield cells, tile

    def _place(self, points: Floats) -> Floats:
        if len(self.kind):
            points = np.hstack([points, np.tile(self.kind, (len(points), 1))])
        return self.covariance.place(points)

    def _plan(self, cells: int, count: int, near: int) -> tuple[int, bool, float]:
        """In how many to cut each side, whether to take out the far samples first, and the cost.

        Errors count whether they are wanted or not, so that the estimates do not depend on that.
        """

        def narrowing(count: int, near: float) -> float:
            return count * (ORDER**2 * (1.2 * count + 4 * near + ORDER**2 + _COVARIANCE) + 8 * near**2) + _TILE

        plans, fewest = [], math.ceil(cells**0.5 / _FAULTED_SIDE) if self._faults else 1
        for ways in range(fewest, max(fewest, int(cells**0.5) // _LEAST_SIDE) + 1):
            own = near / ways**1.4 + self._faults  # those on a kink fall in number more slowly than the area
            rest = ways**2 * PROBES * self._exact + cells * own * (2 * own + 100 + _COVARIANCE)
            plans.append((rest + ways**2 * narrowing(count, own), ways, False))
            if not self._faults:
                plans.append((rest + narrowing(count, near) + ways**2 * narrowing(near, own), ways, True))
        cost, ways, narrows = min(plans)
        return ways, narrows, cost

    def _narrow(
        self, cells: Ints, tile: Tile, field: FarField, left: _Left | None, modes: Floats | None = None
    ) -> _Left:
        """Add what the far samples give. Whitened `modes` go with the near ones."""
        system, far = self.system, field.at_nodes
        if left is None and system.shift is not None:
            far += system.shift[:, None]
        samples = field.near if left is None else left.samples[field.near]
        _add(self.dotted, cells, field.spread((self.duals if left is None else self.duals[:, left.samples]) @ far))
        if self.explained is None:
            return _Left(samples, tile, far[:0], far[:0])
        if left is None:
            whitener = system.whitener()
            white = dense.lower_product(whitener, far[None], checkpoint)[0]
        else:
            whitener = left.upper
            white = whitener @ far + left.tile.to_nodes(left.along, tile)
        columns = whitener[:, field.near] if modes is None else np.hstack([whitener[:, field.near], modes])
        axes, upper = np.linalg.qr(columns) if columns.size else (columns, np.zeros((0, 0)))
        along = axes.T @ white
        white -= axes @ along
        self.explained[cells] += field.squares(white)
        return _Left(samples, tile, upper, along)

    def _finish(self, cells: Ints, tile: Tile, field: FarField, left: _Left | None) -> None:
        """Add what the far samples give, and then the near ones and the faults, cell by cell."""
        system, placed, modes = self.system, self.placed.take(cells, axis=1), None
        if self.covariance.faults:
            mixing, local = self.covariance.factored_modes(placed, self.support)
            _add(self.dotted, cells, self.duals @ system.modes.T @ mixing @ local)
            if self.explained is not None:
                self.explained[cells] -= np.einsum("qm,qm->m", mixing.T @ mixing @ local, local)
                modes = system.white_modes() @ mixing
        left = self._narrow(cells, tile, field, left, modes)
        duals = self.duals[:, left.samples]
        if self.explained is None:
            _add(self.dotted, cells, self._close(tile, left.samples, placed, duals))
            return
        close, white = self._close(tile, left.samples, placed), field.spread(left.along)
        _add(self.dotted, cells, duals @ close)
        white += left.upper @ (close if modes is None else np.vstack([close, local]))
        self.explained[cells] += np.einsum("qm,qm->m", white, white)

    def _close(self, tile: Tile, near: Ints, placed: Floats, mixing: Floats | None = None) -> Floats:
        """The (near, cells) covariances, or `mixing` times those."""
        samples, count, support = self.system.placed[:, near], placed.shape[1], self.support
        if len(near) and support.offsets is not None and max(len(tile.xs), len(tile.ys)) >= 1.5 * PIECE:
            weights = np.maximum(self.weights[near], self._least)
            return to_blocks(tile, self.covariance, samples, self._place, support, weights, mixing)
        close = self.covariance.to_chunks(samples, placed, count, support)[0] if len(near) else np.zeros((0, count))
        return close if mixing is None else mixing @ close


def _add(totals: Floats, cells: Ints, values: Floats) -> None:
    for total, row in zip(totals, values):  # far quicker than indexing them all at once
        total[cells] += row
