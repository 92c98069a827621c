"""Kriging the cells of a map from one system, with the far samples' covariances interpolated over each tile.

Those are smooth there, so their values at a few Chebyshev nodes stand for them. With the whitener W = L⁻¹, and U·R
for its columns of the near samples,

    cᵀC⁻¹c = |R·c_near + Uᵀ·W·c_far|² + |(I − U·Uᵀ)·W·c_far|²

and the second term is smooth too. Cells on each tile's rim are also kriged exactly. Where they show that the
interpolation is not good enough, the cells that it would spoil are kriged exactly as well.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from .covariance import Support
from .equations import Kriged
from .global_system import GlobalSystem

_NODES = np.cos((np.arange(11) + 0.5) * np.pi / 11)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_SAME = np.eye(len(_NODES))
_FAR = 2.0  # half-diagonals from a tile's centre
_SIDE, _BLOCK_SIDE = 43, 32  # cells
_FEWEST_CELLS, _FEWEST_TERMS = 400, 60  # with fewer cells, or covariances for each, exact kriging is as quick
_PROBES = 20
_TOLERANCE = 1e-7  # of the field's standard deviation at the probes, for a tenth of what is promised
_STRIP = 128


class _Tile(NamedTuple):
    """`cells` number the targets, which lie at `xs[cols]` and `ys[rows]`."""

    cells: Ints
    xs: Floats
    ys: Floats
    cols: Ints
    rows: Ints

    def probes(self) -> Ints:
        """The outermost cells in many directions, and along the sides, since interpolation errs most there."""
        cols, rows = self.cols / (len(self.xs) - 1) - 0.5, self.rows / (len(self.ys) - 1) - 0.5
        aims = np.exp(2j * np.pi * (np.arange(_PROBES) / _PROBES + 1 / 8))
        aims /= 2 * np.maximum(np.abs(aims.real), np.abs(aims.imag))
        rim = np.flatnonzero(np.maximum(np.abs(cols), np.abs(rows)) == 0.5)
        rim = rim if len(self.cells) == len(self.xs) * len(self.ys) else np.arange(len(cols))
        return self.cells[rim[np.abs(cols[rim] + 1j * rows[rim] - aims[:, None]).argmin(axis=1)]]


def _tiles(points: Floats, side: int) -> Iterator[_Tile]:
    (xs, cols), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in points.T)
    across, down = (-(-len(axis) // side) for axis in (xs, ys))
    keys = (rows * down // len(ys) * across + cols * across // len(xs)).astype(np.uint16)
    order = np.argsort(keys, kind="stable")
    for cells in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        col, row = cols[cells], rows[cells]
        left, top = col.min(), row.min()
        yield _Tile(cells, xs[left : col.max() + 1], ys[top : row.max() + 1], col - left, row - top)


class _Axis:
    """Nodes along one side of a tile. The `basis` takes values at them to the cells.

    A block reaches beyond its centre by its `offsets`, and so do the nodes. `means` takes those to the blocks' own.
    """

    def __init__(self, places: Floats, offsets: Floats) -> None:
        self.middle, half = (places[0] + places[-1]) / 2, (places[-1] - places[0]) / 2
        outer = half + np.abs(offsets).max()
        self.nodes, self.basis = self.middle + outer * _NODES, _basis((places - self.middle) / half)
        self.means = _basis((half * _NODES[:, None] + offsets) / outer).mean(axis=1) if outer > half else _SAME


def _basis(places: Floats) -> Floats:
    return np.cos(np.arccos(np.clip(places, -1, 1))[..., None] * np.arange(len(_NODES))) @ _TO_COEFFICIENTS


class Cells:
    """Kriges targets that lie on a 2D lattice. `deviation` is the field's, in the units of its values."""

    def __init__(self, system: GlobalSystem, support: Support, deviation: float) -> None:
        self.system, self.support, self.covariance = system, support, system.covariance
        self.offsets = np.zeros((1, 2)) if support.offsets is None else support.offsets
        self.tolerance = _TOLERANCE * min(deviation, self.covariance.scale**0.5)

    def pays(self, points: Floats) -> bool:
        is_large = len(points) >= _FEWEST_CELLS and len(self.system.values) * len(self.offsets) >= _FEWEST_TERMS
        return is_large and points.shape[1] == 2 and self.tolerance > 0 and not self.covariance.is_compact

    def krige(self, points: Floats, terms: Floats, error: bool) -> Kriged:
        system, count, placed = self.system, len(points), self.covariance.place(points)
        dotted, explained = np.zeros((len(system.duals), count)), np.zeros(count) if error else None
        done = []
        for tile in _tiles(points, _SIDE if self.support.offsets is None else _BLOCK_SIDE):
            checkpoint()
            is_worthy = len(tile.cells) >= _FEWEST_CELLS and min(len(tile.xs), len(tile.ys)) > 1
            if is_worthy and self._fill(tile, placed[:, tile.cells], dotted, explained):
                done.append(tile)
        result = system.combine(dotted, explained, terms, self.support.variance)
        is_bad, is_doubtful = self._judge(done, result, placed, terms)
        if len(again := np.flatnonzero(is_bad | is_doubtful)):
            exact = system.krige(placed[:, again], terms[:, again], self.support, error)
            # So that an estimate does not depend on whether its error is asked for.
            exact.estimate, exact.notes = np.where(is_bad[again], exact.estimate, result.estimate[again]), {}
            result.put(again, exact)
        return result

    def _judge(self, tiles: list[_Tile], result: Kriged, placed: Floats, terms: Floats) -> tuple[Bools, Bools]:
        """Which estimates, and which errors, may be beyond the tolerance."""
        is_bad, is_doubtful = np.ones(len(result.estimate), bool), np.zeros(len(result.estimate), bool)
        if not tiles:
            return is_bad, is_doubtful
        probes, variance = np.concatenate([tile.probes() for tile in tiles]), result.variance
        exact = self.system.krige(placed[:, probes], terms[:, probes], self.support, variance is not None)
        misses = np.abs(exact.estimate - result.estimate[probes]).reshape(len(tiles), -1).max(axis=1)
        for tile, miss in zip(tiles, misses):
            is_bad[tile.cells] = not miss <= self.tolerance
        if variance is not None:
            misses = np.abs(exact.variance - variance[probes]).reshape(len(tiles), -1).max(axis=1)
            for tile, miss in zip(tiles, misses * self.covariance.scale**0.5):  # a root magnifies them near 0
                is_doubtful[tile.cells] = ~(variance[tile.cells] * self.tolerance**2 > (miss / 2) ** 2)
        return is_bad, is_doubtful

    def _near(self, x: _Axis, y: _Axis) -> Ints:
        corners = np.array([[x.nodes[0], y.nodes[0]], [x.nodes[0], y.nodes[-1]]]) - [x.middle, y.middle]
        centre = self.covariance.place(np.array([[x.middle, y.middle]]))
        return np.flatnonzero(self.covariance.roughens(self.system.placed - centre, corners / _NODES[0], _FAR))

    def _fill(self, tile: _Tile, placed: Floats, dotted: Floats, explained: Floats | None) -> bool:
        """Fill in a tile's products, as `GlobalSystem.combine` takes them, unless too many samples are near it."""
        system, covariance, size = self.system, self.covariance, len(_NODES)
        x, y = _Axis(tile.xs, self.offsets[:, 0]), _Axis(tile.ys, self.offsets[:, 1])
        near = self._near(x, y)
        if len(near) > 0.6 * len(system.values):
            return False
        nodes = covariance.place(np.column_stack([np.tile(x.nodes, size), np.repeat(y.nodes, size)]))
        far = covariance.to_chunks(system.placed, nodes, size**2, Support(covariance), nugget=False)[0]
        far[near] = 0.0
        if self.support.offsets is not None:
            far = far @ np.kron(y.means, x.means).T
        if system.shift is not None:
            far += system.shift[:, None]
        close = np.zeros((0, len(tile.cells)))
        if len(near):
            close = covariance.to_chunks(system.placed[:, near], placed, len(tile.cells), self.support)[0]
        places = tile.rows * len(tile.xs) + tile.cols

        def spread(at_nodes: Floats) -> Floats:
            full = y.basis @ (at_nodes.reshape(-1, size) @ x.basis.T).reshape(-1, size, len(tile.xs))
            return full.reshape(len(full), -1).take(places, axis=1)

        found = spread(system.duals @ far) + system.duals[:, near] @ close
        if covariance.faults:
            mixing, local = covariance.factored_modes(placed, self.support)
            found += system.duals @ system.modes.T @ mixing @ local
        dotted[:, tile.cells] = found
        if explained is None:
            return True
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
        parts = spread(np.vstack([along, np.einsum("nk,nk->k", white, white)]))
        parts[:-1] += upper @ close
        explained[tile.cells] = np.einsum("qm,qm->m", parts[:-1], parts[:-1]) + parts[-1] - own
        return True
