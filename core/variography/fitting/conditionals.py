"""Each sample as ordinary kriging predicts it from earlier ones. These errors are independent, so their densities
multiply to the restricted likelihood. Only γ is needed, so a model without a sill serves as well.

The increments zᵢ − z₀ have the covariance Kᵢⱼ = γᵢ₀ + γⱼ₀ − γᵢⱼ. With K = L·Lᵀ, the diagonal of L holds the errors'
standard deviations, and L⁻¹ times the (points, columns) increments the errors over them.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ..model import Model

_BATCH = 768  # systems factored together


class _Pairs:
    """The lags of fixed pairs of distinct points. The variances of the points' own errors, `noise`, add to their γ.

    So do the steps between them of the (n, r) `modes` of any faults.
    """

    def __init__(self, coords: Floats, noise: Floats, modes: Floats, first: Ints, second: Ints) -> None:
        self._steps = np.zeros(len(first))
        for mode in modes.T:
            self._steps += np.square(mode[first] - mode[second]) / 2
        self._noise = np.append(noise[first] + noise[second], 0.0) / 2
        self._lags = np.ascontiguousarray((coords[first] - coords[second]).T)
        self._distance = np.sqrt(np.einsum("ij,ij->j", self._lags, self._lags))

    def gamma(self, model: Model) -> Floats:
        """γ of each pair, and then a 0 for a point with itself."""
        total = self._noise + model.nugget
        total[-1] = 0.0
        if model.throw:
            total[:-1] += model.throw * self._steps
        for structure in model.structures:
            matrix, distance = structure.stretch(len(self._lags)), self._distance
            if matrix is not None:
                stretched = np.einsum("ik,ij->kj", matrix, self._lags)
                distance = np.sqrt(np.einsum("ij,ij->j", stretched, stretched))
            total[:-1] += structure.gamma(distance)
        return total


class AllEarlier:
    """Every point but the first, given all those before it: the exact likelihood."""

    def __init__(self, coords: Floats, noise: Floats, modes: Floats, columns: Floats) -> None:
        count = len(coords)
        rows, cols = np.tril_indices(count, -1)
        self._pairs = _Pairs(coords, noise, modes, rows, cols)
        slots = np.full((count, count), len(rows))
        slots[rows, cols] = np.arange(len(rows))
        self._first, self._slots = slots[1:, 0].copy(), slots[1:, 1:].copy()
        self._increments = np.ascontiguousarray((columns[1:] - columns[0]).T)

    def whiten(self, model: Model) -> tuple[Floats, Floats] | None:
        """Each error's standard deviation, and the (columns, points) errors over it. None if the model is invalid.

        Call it with one BLAS thread: more are many times slower on a matrix this small, if the machine is busy.
        """
        gamma = self._pairs.gamma(model)
        to_first = gamma.take(self._first)
        matrix = to_first[:, None] + to_first
        matrix -= gamma.take(self._slots)
        upper, failed = lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)
        if failed:
            return None
        return upper.diagonal().copy(), np.array([blas.dtrsv(upper, side, trans=1) for side in self._increments])


class NearestEarlier:
    """The points numbered `chosen`, each given its nearest earlier `neighbors`: Vecchia's approximation."""

    def __init__(
        self, coords: Floats, noise: Floats, modes: Floats, columns: Floats, chosen: Ints, neighbors: int
    ) -> None:
        members = np.vstack([_nearest_earlier(coords, chosen, neighbors).T, chosen])
        rows, cols = np.tril_indices(neighbors + 1, -1)
        keys = np.maximum(members[rows], members[cols]) * len(coords) + np.minimum(members[rows], members[cols])
        keys, slots = np.unique(keys, return_inverse=True)
        self._pairs = _Pairs(coords, noise, modes, keys // len(coords), keys % len(coords))
        table = np.full((neighbors + 1, neighbors + 1, len(chosen)), len(keys))
        table[cols, rows] = slots.reshape(len(rows), -1)
        increments = (columns[members[1:]] - columns[members[0]]).transpose(0, 2, 1)
        batches = [slice(start, start + _BATCH) for start in range(0, len(chosen), _BATCH)]
        self._batches = [
            ([table[row, max(row, 1) :, batch].copy() for row in range(neighbors + 1)], increments[..., batch].copy())
            for batch in batches
        ]

    def whiten(self, model: Model) -> tuple[Floats, Floats] | None:
        """As `AllEarlier.whiten`, by a Cholesky factorization with the batch on the last axis."""
        gamma = self._pairs.gamma(model)
        deviations, errors = [], []
        for (first, *slots), increments in self._batches:
            size, to_first = len(slots), gamma.take(first)
            upper = np.empty((size, size + increments.shape[1], increments.shape[2]))
            upper[:, size:] = increments
            for step in range(size):
                row = upper[step, step:]
                np.subtract(to_first[step:] + to_first[step], gamma.take(slots[step]), out=row[: size - step])
                row -= np.einsum("kb,kjb->jb", upper[:step, step], upper[:step, step:])
                if not row[0].min() > 0:
                    return None
                row /= np.sqrt(row[0])
            deviations.append(upper[-1, size - 1])
            errors.append(upper[-1, size:])
        return np.concatenate(deviations), np.hstack(errors)


def _nearest_earlier(coords: Floats, chosen: Ints, count: int) -> Ints:
    """For each chosen point, the `count` nearest among those before it."""
    spread = coords.std(axis=0)
    scale = np.full(len(spread), np.linalg.norm(spread))
    if len(spread) == 3 and spread[2] > 0:  # a thin reservoir is searched as if it were a cube
        scale[2] = min(scale[2], spread[2] * 3**0.5)
    # The jitter breaks the ties of a regular pattern the same way in every unit.
    points = coords / scale + np.random.default_rng(0).uniform(0, 1e-7, coords.shape)
    found = np.empty((len(chosen), count), np.int64)
    octaves = np.log2(chosen).astype(int)
    for octave in np.unique(octaves):
        checkpoint()
        rows = np.flatnonzero(octaves == octave)
        tree, wanted = cKDTree(points[: chosen[rows].max()], balanced_tree=False), 3 * count
        while len(rows):
            near = tree.query(points[chosen[rows]], min(wanted, tree.n))[1]
            earlier = near < chosen[rows, None]
            found[rows] = np.take_along_axis(near, np.argsort(~earlier, axis=1, kind="stable")[:, :count], axis=1)
            rows, wanted = rows[earlier.sum(axis=1) < count], 2 * wanted
    return found
