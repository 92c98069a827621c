"""The kriged part of conditioned fields: the sum, over the wells, of a weight times a covariance."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ...interpolation.kriging.covariance import Covariance, Support
from ...interpolation.kriging.far_field import FarField, Tile, tolerance

_MANY_WELLS = 120  # fewer are as quick to sum exactly
_PAIRS = 1 << 18  # of a well and a point, held at once


def residuals(
    covariance: Covariance, wells: Floats, weights: Floats, points: Floats, tile: Tile | None, deviation: float
) -> Floats:
    """The (fields, points) sums for (fields, wells) weights. Over a `tile`, far wells are interpolated.

    That is checked on the tile's rim for each field, against the `deviation` of the wells' values.
    """
    placed, targets, far = covariance.place(wells), covariance.place(points), None
    if tile and len(wells) >= _MANY_WELLS:
        far = FarField.of(tile, covariance, placed, covariance.place, Support(covariance))
    if not (tile and far):
        return _exact(covariance, placed, weights, targets)
    near = _too_rough(far, covariance, placed, weights, targets, tile.probes(), tolerance(covariance, deviation))
    far.at_nodes[near] = 0.0
    values = far.spread(weights @ far.at_nodes)
    if len(near):
        values += _exact(covariance, placed[:, near], weights[:, near], targets)
    return values


def _too_rough(
    far: FarField, covariance: Covariance, wells: Floats, weights: Floats, targets: Floats, probes: Ints, most: float
) -> Ints:
    """The near wells, and as many of the worst interpolated as keep each field's miss at the probes within `most`."""
    to_probes = far._replace(cells=far.cells[probes]).spread(np.eye(far.at_nodes.shape[1]))
    misses = far.at_nodes @ to_probes - covariance.table(targets[:, probes], wells).T
    misses[far.near] = 0.0
    harm = np.abs(misses).max(axis=1) * np.abs(weights).max(axis=0)
    harm[far.near] = np.inf
    worst, count = np.argsort(-harm, kind="stable"), len(far.near)
    while count < len(worst) and not np.abs(weights @ misses).max() <= most:
        count += 8 + count // 4
        misses[worst[:count]] = 0.0
    return worst[:count]


def _exact(covariance: Covariance, wells: Floats, weights: Floats, targets: Floats) -> Floats:
    count, point = targets.shape[1], Support(covariance)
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
