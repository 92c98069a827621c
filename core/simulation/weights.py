"""Simple kriging weights along a path, found once for all realizations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from .. import batched
from ..arrays import Floats
from ..errors import ModelError
from ..execution import Job, checkpoint
from ..interpolation.kriging.covariance import Covariance
from ..interpolation.kriging.equations import indefinite
from ..spatial.grid import Grid
from ..variography.model import Model
from ..variography.structures import Cyclic, Gaussian, Hole, Matern
from .conditioning import Conditioning, steps_of
from .path import Path

_JITTER = 1e-9  # of the sill: no valid model then fails by rounding
_SYSTEM_VALUES = 1 << 18  # solved at once
_TASK_STEPS = 8


@dataclass(frozen=True, eq=False)
class Weights:
    """For each wave, the sparse matrix from all nodes' residuals to its estimates; and each node's kriging error."""

    matrices: list[Any]
    errors: Floats


def usable_model(model: Model, dim: int, least_nugget: float, job: Job) -> Model:
    """Check a model. One that is smooth at the origin gets a nugget of at least `least_nugget` of its sill."""
    if not model.is_bounded:
        raise ModelError(
            "A simulation needs a model with a sill, and linear and power have none. "
            "Use spherical or exponential with a long range, or leave MODEL empty."
        )
    for doubt in model.doubts(dim):
        job.warn(doubt)
    rough = model.nugget + sum(s.variance for s in model.structures if not is_smooth(s))
    if rough >= 0.99 * least_nugget * model.sill:
        return model
    job.warn(
        f"The model is so smooth that errors would grow along the path, so it was stabilised with a nugget of "
        f"{least_nugget:g} of its sill. Add a nugget to MODEL to choose it yourself."
    )
    return replace(model, nugget=float(f"{least_nugget * model.sill / (1 - least_nugget):.3g}"))


def is_smooth(structure: Any) -> bool:
    """Whether γ starts as a parabola."""
    if isinstance(structure, Matern):
        return structure.nu > 1
    return structure.decay is None if isinstance(structure, Cyclic) else isinstance(structure, (Gaussian, Hole))


def model_metric(models: Sequence[Model], grid: Grid) -> Floats:
    """The metric of (layer, row, col) lags in which the models' main structures are about isotropic."""
    form = np.zeros((grid.dim, grid.dim))
    for model in models:
        main = max(model.structures, key=lambda structure: structure.variance, default=None)
        matrix = None if main is None else main.stretch(grid.dim)
        form += np.eye(grid.dim) if matrix is None else matrix @ matrix.T
    sizes, axes = np.linalg.eigh(form / len(models))
    return steps_of(grid) @ (axes * np.sqrt(np.maximum(sizes, 1e-10 * sizes.max())))


def node_coords(path: Path, data: Conditioning, grid: Grid) -> Floats:
    layers, rows, cols = path.cells.T
    coords = grid.centres(rows, cols, layers)
    coords[: path.fixed] = data.coords
    return coords


class _Systems:
    def __init__(self, model: Model, path: Path, coords: Floats) -> None:
        self.covariance = Covariance(model, coords[:1])
        self.placed = self.covariance.place(np.vstack([coords, coords[:1]]))
        self.neighbours, self.fixed, self.size = path.neighbours, path.fixed, path.size
        self.step = max(16, _SYSTEM_VALUES // (path.neighbours.shape[1] + 1) ** 2)

    def solve(self, start: int, end: int) -> tuple[Floats, Floats]:
        """The (nodes, k) weights, and the variances as shares of the sill."""
        most = self.neighbours.shape[1]
        nodes = np.empty((most + 1, end - start), dtype=np.intp)
        nodes[:most], nodes[most] = self.neighbours[start:end].T, np.arange(start, end) + self.fixed
        points = self.placed.take(nodes, axis=1)
        system = np.empty((most + 1, most, end - start))
        for j in range(most):
            system[j + 1 :, j] = self.covariance.between(points[:, j + 1 :], points[:, j : j + 1])
            system[j, j] = 1 + _JITTER
        if (nodes[most - 1] == self.size).any():
            is_used = nodes < self.size
            for j in range(most):
                system[j + 1 :, j] *= is_used[j + 1 :] & is_used[j]
        failed = batched.cholesky(system)
        variances = 1 - np.einsum("kb,kb->b", system[most], system[most])
        if failed.any() or variances.min() < -1e-6:
            raise indefinite(self.covariance.model, self.covariance.dim)
        return batched.backward(system, system[most]).T, np.maximum(variances, 0.0)


def _solve(systems: _Systems, span: tuple[int, int]) -> tuple[Floats, Floats]:
    parts = []
    for start in range(*span, systems.step):
        checkpoint()
        weights, variances = systems.solve(start, min(start + systems.step, span[1]))
        parts.append((weights.astype(np.float32, order="C"), variances))
    return np.concatenate([weights for weights, _ in parts]), np.concatenate([variances for _, variances in parts])


def find_weights(model: Model, path: Path, coords: Floats, job: Job) -> Weights:
    """The weights of a model with a sill. `coords` are the nodes'."""
    count, most = path.neighbours.shape
    systems = _Systems(model, path, coords)
    step = _TASK_STEPS * systems.step
    spans = [(start, min(start + step, count)) for start in range(0, count, step)]
    weights, errors = np.empty((count, most), dtype=np.float32), np.empty(count, dtype=np.float32)
    for (part, variances), (start, end) in zip(job.map(_solve, systems, spans), spans):
        weights[start:end], errors[start:end] = part, np.sqrt(variances) * math.sqrt(model.sill)
    matrices = []
    for wave in path.waves:
        nodes = wave.stop - wave.start
        starts = np.arange(nodes + 1, dtype=np.int32) * most
        # Given to the constructor, these would be copied, since they are views of much larger arrays.
        matrix = csr_matrix((nodes, path.size + 1), dtype=np.float32)
        matrix.data, matrix.indices, matrix.indptr = weights[wave].ravel(), path.neighbours[wave].ravel(), starts
        matrices.append(matrix)
    return Weights(matrices, errors)
