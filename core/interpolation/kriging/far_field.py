"""Over a tile of cells the covariances of most samples are smooth, so a few Chebyshev nodes stand for them.

A sample is *near* a tile if it lies in it or beside it, if a kink of the model crosses the tile, or if the last
coefficients of its series are not negligible. So a smooth model has fewer near samples than a rough one.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from .covariance import Covariance, Support
from .tiles import ORDER, TAILS, Axis, Tile, crossed, spread

FEWEST_CELLS = 4 * ORDER**2  # with fewer, exact covariances are as quick
PIECE = 22  # cells along a side of the pieces over which near samples' covariances with blocks are interpolated

_TOLERANCE = 1e-7  # of the field's standard deviation, for a tenth of what is promised
TAIL = 3e-8  # of the sill, for a sample whose weight is the field's standard deviation

Place = Callable[[Floats], Floats]


def tolerance(covariance: Covariance, deviation: float) -> float:
    """The most by which an estimate may miss at a tile's probes, in a field of this standard deviation."""
    return float(_TOLERANCE * min(deviation, covariance.scale**0.5))


class FarField(NamedTuple):
    """The samples that are `near` a tile, and the (samples, nodes) covariances of the others, with 0 for those."""

    near: Ints
    at_nodes: Floats
    across: Floats
    down: Floats
    places: Ints | None

    @classmethod
    def of(
        cls, tile: Tile, covariance: Covariance, samples: Floats, place: Place, support: Support, weights: Floats
    ) -> FarField | None:
        """None for a tile of one row or column. `samples` are placed, as `place` does to points on the map.

        `weights` say what each one's covariance is multiplied by, in standard deviations of the field.
        """
        if min(len(tile.xs), len(tile.ys)) < 2:
            return None
        x, y = _axes(tile, support)
        far, is_near = _at_nodes(x, y, covariance, samples, place, weights)
        near = np.flatnonzero(is_near)
        far[near] = 0.0
        if support.offsets is not None:
            far = spread(far, x.means, y.means)
        return cls(near, far, x.basis, y.basis, tile.places())

    def spread(self, at_nodes: Floats) -> Floats:
        """(k, nodes) values as (k, cells)."""
        return _at_cells(spread(at_nodes, self.across, self.down), self.places)

    def squares(self, at_nodes: Floats) -> Floats:
        """The sum of the squares of `spread`, without its cost for each of k."""
        gram = (at_nodes.T @ at_nodes).reshape((ORDER,) * 4).transpose(0, 2, 1, 3).reshape(1, -1)
        across, down = (np.einsum("ci,cj->cij", basis, basis).reshape(len(basis), -1) for basis in self[2:4])
        return _at_cells(spread(gram, across, down), self.places)[0]


def to_blocks(
    tile: Tile,
    covariance: Covariance,
    samples: Floats,
    place: Place,
    support: Support,
    weights: Floats,
    mixing: Floats | None = None,
) -> Floats:
    """The (samples, cells) covariances with a tile's blocks, or more quickly (k, samples) `mixing` times those.

    Each piece of the tile averages only the samples that are near itself.
    """
    x, y = _axes(tile, support, PIECE)
    values, is_near = _at_nodes(x, y, covariance, samples, place, weights)
    sample, row, col = np.nonzero(is_near.reshape(len(values), len(y.middles), -1))
    values.reshape(len(values), -1, ORDER, len(x.middles), ORDER)[sample, row, :, col] = 0.0
    table = spread(values if mixing is None else mixing @ values, x.basis @ x.means, y.basis @ y.means)
    piece = y.piece[:, None] * len(x.middles) + x.piece
    inside, counts = np.argsort(piece.astype(np.uint16), axis=None, kind="stable"), np.bincount(piece.ravel())
    near = row * len(x.middles) + col
    sizes = counts[near]
    cell = inside[np.arange(sizes.sum()) + np.repeat(np.cumsum(counts)[near] - np.cumsum(sizes), sizes)]
    sample, centres = np.repeat(sample, sizes), place(crossed(tile.xs, tile.ys))
    exact = covariance.to_support(samples.take(sample, axis=1), centres.take(cell, axis=1), support)
    if mixing is None:
        table[sample, cell] = exact
    else:
        table += [np.bincount(cell, own[sample] * exact, table.shape[1]) for own in mixing]
    return _at_cells(table, tile.places())


def _at_cells(table: Floats, places: Ints | None) -> Floats:
    return table if places is None else table.take(places, axis=1)


def _axes(tile: Tile, support: Support, side: int | None = None) -> tuple[Axis, Axis]:
    offsets = np.zeros((1, 2)) if support.offsets is None else support.offsets
    x, y = (
        Axis.of(places, own, max(1, round(len(places) / side)) if side else 1)
        for places, own in zip((tile.xs, tile.ys), offsets.T)
    )
    return x, y


def _at_nodes(
    x: Axis, y: Axis, covariance: Covariance, samples: Floats, place: Place, weights: Floats
) -> tuple[Floats, Bools]:
    """The (samples, nodes) covariances, and which (samples, pieces) are near."""
    count, nodes, middles = samples.shape[1], place(crossed(x.nodes, y.nodes)), place(crossed(x.middles, y.middles))
    if not count:
        return np.zeros((0, nodes.shape[1])), np.zeros((0, middles.shape[1]), dtype=bool)
    values = covariance.to_chunks(samples, nodes, nodes.shape[1], covariance.point, nugget=False)[0]
    pieces = values.reshape(count, -1, ORDER, len(x.middles), ORDER).transpose(0, 1, 3, 2, 4)
    tails = np.abs(TAILS @ pieces.reshape(-1, ORDER**2).T).max(axis=0).reshape(count, -1)
    corners = np.array([[x.half, y.half], [x.half, -y.half]])
    is_rough = covariance.roughens(samples[:, :, None] - middles[:, None], corners)
    return values, is_rough | (tails * np.maximum(weights, 1.0)[:, None] > TAIL)
