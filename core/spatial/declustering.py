"""Cell declustering: wells that crowd into the best part of a field share the weight of their cell."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import ConvexHull, cKDTree

from ..arrays import Floats

_ORIGINS = 16
_PROBES = 48  # a side
_LAYERS = 10  # of cells, in 3D
_STEPS = np.array([1, 7, 5])  # coprime with _ORIGINS, so that the origins spread over the cell


def well_spacing(coords: Floats) -> float:
    """The spacing of the square pattern that would leave gaps as large as these wells do, seen from above.

    Infill drilling hardly changes it. It is 0 if all the wells are at one place.
    """
    plan = coords[:, :2] - coords[:, :2].mean(axis=0)
    plan = plan @ np.linalg.eigh(plan.T @ plan)[1]
    low, high = plan.min(axis=0), plan.max(axis=0)
    width, length = high - low
    if width <= 1e-6 * length:
        return float(length / max(len(np.unique(plan[:, 1])) - 1, 1))
    steps = (np.arange(_PROBES) + 0.5) / _PROBES
    probes = low + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * (high - low)
    faces = ConvexHull(plan).equations
    probes = probes[(probes @ faces[:, :2].T + faces[:, 2] <= 0).all(axis=1)]
    gaps = cKDTree(plan, balanced_tree=False).query(probes)[0]
    return float(np.median(gaps) * math.sqrt(2 * math.pi))  # half of a square lies within side/√(2π) of a corner


def declustering_weights(coords: Floats, cell_size: float | None = None) -> Floats:
    """A weight for each point, summing to 1: inverse to the count in its cell, averaged over shifted grids.

    The default cell is `well_spacing`. In 3D a cell is a tenth of the samples' vertical extent high.
    """
    size = cell_size or well_spacing(coords) or 1.0
    sizes = [size, size] + [np.ptp(z) / _LAYERS or 1.0 for z in coords.T[2:]]
    scaled = (coords - coords.min(axis=0)) / sizes
    weights = np.zeros(len(coords))
    for origin in range(_ORIGINS):
        shift = (origin * _STEPS[: len(sizes)] % _ORIGINS + 0.5) / _ORIGINS
        cells = np.floor(scaled + shift)
        keys = np.zeros(len(coords))
        for along in cells.T:
            keys = keys * (along.max() + 1) + along
        _, cell, counts = np.unique(keys, return_inverse=True, return_counts=True)
        weights += 1 / (counts[cell] * len(counts))
    return weights / weights.sum()
