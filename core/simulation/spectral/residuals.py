"""The kriged part of conditioned fields: the sum, over the wells, of a weight times a covariance."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...interpolation.kriging.covariance import Covariance
from ...interpolation.kriging.far_field import FEWEST_CELLS, FarField, tolerance
from ...interpolation.kriging.tiles import Tile

_MANY_WELLS = 120  # fewer are as quick to sum exactly
_PAIRS = 1 << 19  # of a well and a point, held at once


def residuals(
    covariance: Covariance, wells: Floats, weights: Floats, points: Floats, tile: Tile | None, deviation: float
) -> Floats:
    """The (fields, points) sums for (fields, wells) weights. Over a `tile`, far wells are interpolated.

    That is checked on the tile's rim for each field, against the `deviation` of the wells' values.
    """
    placed, targets = covariance.place(wells), covariance.place(points)
    if tile and 2 * len(points) >= FEWEST_CELLS and len(wells) >= _MANY_WELLS:
        sizes = np.abs(weights).max(axis=0) / (deviation or 1.0)
        if far := FarField.of(tile, covariance, placed, covariance.place, covariance.point, sizes):
            values, probes = far.spread(weights @ far.at_nodes), tile.probes()
            if len(far.near):
                values += _exact(covariance, placed[:, far.near], weights[:, far.near], targets)
            misses = values[:, probes] - weights @ covariance.table(targets[:, probes], placed).T
            if np.abs(misses).max() <= tolerance(covariance, deviation):
                return values
    return _exact(covariance, placed, weights, targets)


def _exact(covariance: Covariance, wells: Floats, weights: Floats, targets: Floats) -> Floats:
    count, point = targets.shape[1], covariance.point
    step = max(32, _PAIRS // count)
    parts = (
        weights[:, first : first + step]
        @ covariance.to_chunks(wells[:, first : first + step], targets, count, point, nugget=False)[0]
        for first in range(0, wells.shape[1], step)
    )
    total = next(parts)
    for part in parts:
        total += part
    return total
