"""Rectangles of a map's cells, and the Chebyshev nodes from which a smooth function is interpolated over them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from ...arrays import Floats, Ints

ORDER = 15  # nodes along a side
PROBES = 20

_NODES = np.cos((np.arange(ORDER) + 0.5) * np.pi / ORDER)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, ORDER - 1))
# The last two coefficients along the outer and the middle lines of nodes. They tell how much interpolation misses.
_LINES, _LAST = np.eye(ORDER)[[0, ORDER // 2, -1]], _TO_COEFFICIENTS[-2:] * [[0.2], [1.0]]
TAILS = np.vstack([np.kron(_LINES, _LAST), np.kron(_LAST, _LINES)])


class Tile(NamedTuple):
    """Cells that lie at `xs[cols]` and `ys[rows]`, which are evenly spaced. Rows count from the north."""

    xs: Floats
    ys: Floats
    cols: Ints
    rows: Ints

    @classmethod
    def of(cls, points: Floats) -> Tile | None:
        """None unless the (m, 2) points lie on a lattice, in several of its rows and columns."""
        across, down = _steps(np.ascontiguousarray(points[:, 0])), _steps(-points[:, 1])
        return across and down and cls(across[0], -down[0], across[1], down[1])

    def part(self, cells: Ints) -> Tile:
        """Some of the cells, in the rows and columns that they span."""
        cols, rows = self.cols[cells], self.rows[cells]
        left, top = cols.min(), rows.min()
        return Tile(self.xs[left : cols.max() + 1], self.ys[top : rows.max() + 1], cols - left, rows - top)

    def split(self, side: float) -> list[Ints]:
        """The cells of each of the equal rectangles, of about this side, that make up the tile."""
        width, height = len(self.xs), len(self.ys)
        across, down = max(1, round(width / side)), max(1, round(height / side))
        keys = (np.arange(height) * down // height * across).astype(np.uint16)[self.rows]
        keys += (np.arange(width) * across // width).astype(np.uint16)[self.cols]
        parts = np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1])
        return [cells for cells in parts if len(cells)]

    def to_nodes(self, values: Floats, part: Tile) -> Floats:
        """Interpolate (k, nodes) values to the nodes of a part."""
        across, down = (
            _basis((own[0] + own[-1] - whole[0] - whole[-1] + (own[-1] - own[0]) * _NODES) / (whole[-1] - whole[0]))
            for whole, own in zip(self[:2], part[:2])
        )
        return spread(values, across, down)

    def places(self) -> Ints | None:
        """The cells' places in the rectangle, row by row. None if they fill it in that order."""
        places = self.rows * len(self.xs) + self.cols
        return None if len(places) == len(self.xs) * len(self.ys) and (places[1:] > places[:-1]).all() else places

    def probes(self) -> Ints:
        """The outermost cells in many directions, and along the sides, since interpolation errs most there."""
        width, height = len(self.xs), len(self.ys)
        aims = _aims(width, height)
        if self.places() is None:
            return np.rint(aims.imag).astype(np.intp) * width + np.rint(aims.real).astype(np.intp)
        is_end = np.append(True, np.diff(self.rows * (width + 1) + self.cols) != 1)
        is_end[:-1] |= is_end[1:].copy()
        rim = np.flatnonzero(is_end | (self.rows == 0) | (self.rows == height - 1))
        return rim[np.abs(self.cols[rim] + 1j * self.rows[rim] - aims[:, None]).argmin(axis=1)]


@lru_cache(maxsize=256)
def _aims(width: int, height: int) -> Floats:
    """Places around the rim of a rectangle, as column + row·i."""
    aims = np.exp(2j * np.pi * (np.arange(PROBES) / PROBES + 1 / 8))
    aims /= 2 * np.maximum(np.abs(aims.real), np.abs(aims.imag))
    return (aims.real + 0.5) * (width - 1) + 1j * (aims.imag + 0.5) * (height - 1)


def _steps(values: Floats) -> tuple[Floats, Ints] | None:
    """Evenly spaced places, and which of them each value is."""
    gaps = np.abs(np.diff(values))
    low, high, least = values.min(), values.max(), gaps[gaps > 0].min(initial=np.inf)
    if not 1 <= (count := np.rint((high - low) / least)) <= len(values):
        return None
    places = (values - low) * (count / (high - low))
    index = np.rint(places)
    if np.abs(places - index).max() > 1e-6:
        return None
    return np.linspace(low, high, int(count) + 1), index.astype(np.intp)


class Axis(NamedTuple):
    """Nodes along one side of a tile, which may be cut into pieces that each have their own.

    A block reaches beyond its centre, and so do the `nodes`. `means` takes values at them to the means of blocks at
    nodes among the cells, and `basis` takes those to the cells. `piece` is each cell's. A piece's nodes lie within
    `half` of its middle.
    """

    nodes: Floats
    half: float
    means: Floats
    basis: Floats
    piece: Ints

    @classmethod
    def of(cls, places: Floats, offsets: Floats, pieces: int = 1) -> Axis:
        step = (places[-1] - places[0]) / (len(places) - 1)
        unit = _unit_axis(len(places), tuple((offsets / step).round(10).tolist()), pieces)
        return unit._replace(nodes=places[0] + step * unit.nodes, half=unit.half * abs(step))

    @property
    def middles(self) -> Floats:
        return self.nodes[ORDER // 2 :: ORDER]


@lru_cache(maxsize=256)
def _unit_axis(count: int, offsets: tuple[float, ...], pieces: int) -> Axis:
    """The axis of cells at 0, 1, 2 and so on."""
    cells, half = np.arange(count), (count - 1) / pieces / 2
    outer, middles = half + max(map(abs, offsets)), half * (2 * np.arange(pieces) + 1)
    piece = np.minimum(cells * pieces // (count - 1), pieces - 1)
    means = _basis((half * _NODES[:, None] + offsets) / outer).mean(axis=1)
    basis = linalg.block_diag(*(_basis((cells[piece == own] - middles[own]) / half) for own in range(pieces)))
    return Axis((middles[:, None] + outer * _NODES).ravel(), outer, np.kron(np.eye(pieces), means), basis, piece)


def _basis(places: Floats) -> Floats:
    return np.cos(np.arccos(np.clip(places, -1, 1))[..., None] * np.arange(ORDER)) @ _TO_COEFFICIENTS


def crossed(xs: Floats, ys: Floats) -> Floats:
    """The points of a lattice, row by row."""
    points = np.empty((len(ys), len(xs), 2))
    points[..., 0], points[..., 1] = xs, ys[:, None]
    return points.reshape(-1, 2)


def spread(values: Floats, across: Floats, down: Floats) -> Floats:
    """Values at a lattice, as (k, rows × cols), through a matrix for each axis."""
    wide = (values.reshape(-1, across.shape[1]) @ across.T).reshape(len(values), down.shape[1], len(across))
    return (down @ wide).reshape(len(values), len(down) * len(across))
