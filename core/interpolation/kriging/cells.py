"""Kriging the cells of a map from one system, with the far samples' covariances interpolated over each tile.

Those are smooth there, so their values at a few Chebyshev nodes stand for them. With the whitener W = L⁻¹, and U·R
for its columns of the near samples,

    cᵀC⁻¹c = |R·c_near + Uᵀ·W·c_far|² + |(I − U·Uᵀ)·W·c_far|²

and the second term is smooth too. Cells on each tile's rim are also kriged exactly. Where they show that the
interpolation is not good enough, the cells that it would spoil are kriged exactly as well.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from ..interface import ON_CELLS
from .covariance import Support
from .equations import Kriged
from .far_field import FEWEST_CELLS, FarField, Place, Tile, tolerance
from .global_system import GlobalSystem

_SIDE, _BLOCK_SIDE = 43, 32  # cells
_FEWEST_TERMS = 60  # with fewer covariances for each cell, exact kriging is as quick
_STRIP = 128


def _tiles(points: Floats, side: int) -> Iterator[tuple[Ints, Tile]]:
    xs, ys, cols, rows = whole = Tile.of(points)
    across, down = (-(-len(axis) // side) for axis in (xs, ys))
    keys = (rows * down // len(ys) * across + cols * across // len(xs)).astype(np.uint16)
    order = np.argsort(keys, kind="stable")
    for cells in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield cells, whole.part(cells)


class Cells:
    """Kriges by tiles where the targets are a map's cells and that pays, and else exactly.

    `deviation` is the field's, in the units of its values.
    Targets are placed as the samples' covariance does it, unless they have a `place` of their own.
    """

    def __init__(self, system: GlobalSystem, support: Support, deviation: float, place: Place | None = None) -> None:
        self.system, self.support, self.covariance = system, support, system.covariance
        self.place = place or system.covariance.place
        self.tolerance = tolerance(self.covariance, deviation)

    def _pays(self, points: Floats) -> bool:
        terms = len(self.system.values) * self.support.placed.shape[1]
        is_large = len(points) >= FEWEST_CELLS and terms >= _FEWEST_TERMS
        return is_large and points.shape[1] == 2 and self.tolerance > 0 and not self.covariance.is_compact

    def krige(self, points: Floats, terms: Floats, error: bool) -> Kriged:
        system, count, placed = self.system, len(points), self.place(points)
        if not (ON_CELLS.get() and self._pays(points)):
            return system.krige(placed, terms, self.support, error)
        dotted, explained = np.zeros((len(system.duals), count)), np.zeros(count) if error else None
        done = []
        for cells, tile in _tiles(points, _SIDE if self.support.offsets is None else _BLOCK_SIDE):
            checkpoint()
            if field := FarField.of(tile, self.covariance, system.placed, self.place, self.support):
                self._fill(cells, field, placed.take(cells, axis=1), dotted, explained)
                done.append((cells, cells[tile.probes()]))
        result = system.combine(dotted, explained, terms, self.support.variance)
        is_bad, is_doubtful = self._judge(done, result, placed, terms)
        if len(again := np.flatnonzero(is_bad | is_doubtful)):
            exact = system.krige(placed[:, again], terms[:, again], self.support, error)
            # So that an estimate does not depend on whether its error is asked for.
            exact.estimate, exact.notes = np.where(is_bad[again], exact.estimate, result.estimate[again]), {}
            result.put(again, exact)
        return result

    def _judge(
        self, tiles: list[tuple[Ints, Ints]], result: Kriged, placed: Floats, terms: Floats
    ) -> tuple[Bools, Bools]:
        """Which estimates, and which errors, may be beyond the tolerance. Each tile is its cells and its probes."""
        is_bad, is_doubtful = np.ones(len(result.estimate), bool), np.zeros(len(result.estimate), bool)
        if not tiles:
            return is_bad, is_doubtful
        probes, variance = np.concatenate([own for _, own in tiles]), result.variance
        exact = self.system.krige(placed[:, probes], terms[:, probes], self.support, variance is not None)
        misses = np.abs(exact.estimate - result.estimate[probes]).reshape(len(tiles), -1).max(axis=1)
        for (cells, _), miss in zip(tiles, misses):
            is_bad[cells] = not miss <= self.tolerance
        if variance is not None:
            misses = np.abs(exact.variance - variance[probes]).reshape(len(tiles), -1).max(axis=1)
            for (cells, _), miss in zip(tiles, misses * self.covariance.scale**0.5):  # a root magnifies them near 0
                is_doubtful[cells] = ~(variance[cells] * self.tolerance**2 > (miss / 2) ** 2)
        return is_bad, is_doubtful

    def _fill(self, cells: Ints, field: FarField, placed: Floats, dotted: Floats, explained: Floats | None) -> None:
        """Fill in a tile's products, as `GlobalSystem.combine` takes them."""
        system, covariance, near, far = self.system, self.covariance, field.near, field.at_nodes
        if system.shift is not None:
            far += system.shift[:, None]
        close = np.zeros((0, len(cells)))
        if len(near):
            close = covariance.to_chunks(system.placed[:, near], placed, len(cells), self.support)[0]
        found = field.spread(system.duals @ far) + system.duals[:, near] @ close
        if covariance.faults:
            mixing, local = covariance.factored_modes(placed, self.support)
            found += system.duals @ system.modes.T @ mixing @ local
        dotted[:, cells] = found
        if explained is None:
            return
        whitener, white = system.whitener(), np.empty_like(far)
        for first in range(0, len(far), _STRIP):
            checkpoint()
            last = first + _STRIP
            np.matmul(whitener[first:last, :last], far[:last], out=white[first:last])
        columns, own = whitener[:, near], 0.0
        if covariance.faults:
            columns, close = np.hstack([columns, system.white_modes() @ mixing]), np.vstack([close, local])
            own = np.einsum("qm,qm->m", mixing.T @ mixing @ local, local)
        axes, upper = np.linalg.qr(columns) if columns.size else (columns, np.zeros((0, 0)))
        along = axes.T @ white
        white -= axes @ along
        parts = field.spread(np.vstack([along, np.einsum("nk,nk->k", white, white)]))
        parts[:-1] += upper @ close
        explained[cells] = np.einsum("qm,qm->m", parts[:-1], parts[:-1]) + parts[-1] - own
