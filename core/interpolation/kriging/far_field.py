"""Over a tile of cells the covariances of far samples are smooth, so a few Chebyshev nodes stand for them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...arrays import Floats, Ints
from .covariance import Covariance, Support

FEWEST_CELLS = 400  # with fewer, exact covariances are as quick

_NODES = np.cos((np.arange(11) + 0.5) * np.pi / 11)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_SAME = np.eye(len(_NODES))
_FAR = 2.0  # half-diagonals from a tile's centre
_MOST_NEAR = 0.6  # of the samples
_PROBES = 20
_TOLERANCE = 1e-7  # of the field's standard deviation, for a tenth of what is promised

Place = Callable[[Floats], Floats]


def tolerance(covariance: Covariance, deviation: float) -> float:
    """The most by which an estimate may miss at a tile's probes, in a field of this standard deviation."""
    return float(_TOLERANCE * min(deviation, covariance.scale**0.5))


class Tile(NamedTuple):
    """Cells that lie at `xs[cols]` and `ys[rows]`."""

    xs: Floats
    ys: Floats
    cols: Ints
    rows: Ints

    @classmethod
    def of(cls, points: Floats) -> Tile:
        (xs, cols), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in points.T)
        return cls(xs, ys, cols, rows)

    def part(self, cells: Ints) -> Tile:
        """Some of the cells, in the rows and columns that they span."""
        cols, rows = self.cols[cells], self.rows[cells]
        left, top = cols.min(), rows.min()
        return Tile(self.xs[left : cols.max() + 1], self.ys[top : rows.max() + 1], cols - left, rows - top)

    def probes(self) -> Ints:
        """The outermost cells in many directions, and along the sides, since interpolation errs most there."""
        cols, rows = self.cols / (len(self.xs) - 1) - 0.5, self.rows / (len(self.ys) - 1) - 0.5
        aims = np.exp(2j * np.pi * (np.arange(_PROBES) / _PROBES + 1 / 8))
        aims /= 2 * np.maximum(np.abs(aims.real), np.abs(aims.imag))
        rim = np.flatnonzero(np.maximum(np.abs(cols), np.abs(rows)) == 0.5)
        rim = rim if len(cols) == len(self.xs) * len(self.ys) else np.arange(len(cols))
        return rim[np.abs(cols[rim] + 1j * rows[rim] - aims[:, None]).argmin(axis=1)]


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


class FarField(NamedTuple):
    """The samples that are `near` a tile, and the (samples, nodes) covariances of the others, with 0 for those."""

    near: Ints
    at_nodes: Floats
    across: Floats
    down: Floats
    cells: Ints

    @classmethod
    def of(cls, tile: Tile, covariance: Covariance, samples: Floats, place: Place, support: Support) -> FarField | None:
        """None where it would save nothing. `samples` are placed, as `place` does to points on the map."""
        if len(tile.cols) < FEWEST_CELLS or min(len(tile.xs), len(tile.ys)) < 2:
            return None
        offsets, size = np.zeros((1, 2)) if support.offsets is None else support.offsets, len(_NODES)
        x, y = _Axis(tile.xs, offsets[:, 0]), _Axis(tile.ys, offsets[:, 1])
        corners = np.array([[x.nodes[0], y.nodes[0]], [x.nodes[0], y.nodes[-1]]]) - [x.middle, y.middle]
        lags = samples - place(np.array([[x.middle, y.middle]]))
        near = np.flatnonzero(covariance.roughens(lags, corners / _NODES[0], _FAR))
        if len(near) > _MOST_NEAR * samples.shape[1]:
            return None
        nodes = place(np.column_stack([np.tile(x.nodes, size), np.repeat(y.nodes, size)]))
        far = covariance.to_chunks(samples, nodes, size**2, Support(covariance), nugget=False)[0]
        far[near] = 0.0
        if support.offsets is not None:
            far = far @ np.kron(y.means, x.means).T
        return cls(near, far, x.basis, y.basis, tile.rows * len(tile.xs) + tile.cols)

    def spread(self, at_nodes: Floats) -> Floats:
        """(k, nodes) values as (k, cells)."""
        size = len(_NODES)
        full = self.down @ (at_nodes.reshape(-1, size) @ self.across.T).reshape(-1, size, len(self.across))
        full = full.reshape(len(full), -1)
        return full.take(self.cells, axis=1)
