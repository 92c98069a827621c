"""Simple kriging weights along a path, found once for all realizations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import batched
from ..arrays import Bools, Floats, Ints
from ..errors import ModelError
from ..execution import Job, checkpoint
from ..interpolation.kriging.covariance import Covariance
from ..interpolation.kriging.equations import indefinite
from ..spatial.grid import Grid
from ..spatial.neighbours import apply_matrix
from ..variography.model import Model
from ..variography.structures import Cyclic, Gaussian, Hole, Matern
from .conditioning import Conditioning, shape_of, steps_of
from .path import Path

_JITTER = 1e-9  # of the sill: no valid model then fails by rounding
_SYSTEM_VALUES = 1 << 19  # solved at once
_TABLE_VALUES = 1 << 18
_TASK_STEPS = 4


@dataclass(frozen=True, eq=False)
class Weights:
    """A row of `values` for each row of a path's neighbours, with 0 in unused places; and its kriging error."""

    values: Floats
    errors: Floats

    def apply(self, wave: slice, seen: Floats) -> Floats:
        """The weighted sums of the (nodes, k, realizations) values of a wave's neighbours."""
        return np.matmul(self.values[wave, None], seen)[:, 0]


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


class _Systems:
    """The kriging system of each node. Most have only near cells in them, whose covariances are looked up."""

    def __init__(self, model: Model, path: Path, data: Conditioning, grid: Grid) -> None:
        self.path, self.data_coords, self.grid = path, data.coords, grid
        self.covariance = Covariance(model, np.array([[grid.x_min, grid.y_max, 0.0]])[:, : grid.dim])
        self._noise = np.zeros(len(data) + 1)  # the last is of every other node
        if data.errors is not None:
            self._noise[:-1] = data.errors**2 / (model.sill or math.inf)
        self.step = max(16, _SYSTEM_VALUES // (path.neighbours.shape[1] + 1) ** 2)
        # A nugget bounds the condition number, and single precision is twice as fast.
        is_easy = self.covariance.nugget >= 0.01 and not model.doubts(grid.dim)
        self._type = np.float32 if is_easy else np.float64
        longest = np.subtract(shape_of(grid), 1)
        self._half = longest.copy()
        while math.prod(2 * self._half + 1) > min(_TABLE_VALUES, 8 * path.neighbours.size + 1):
            self._half[self._half.argmax()] = self._half.max() * 9 // 10
        self._short_axes = np.flatnonzero(self._half < longest)
        _, rows, cols = shape = 2 * self._half + 1
        lags = apply_matrix(np.indices(tuple(shape)).reshape(3, -1).T - self._half, steps_of(grid))
        placed = self.covariance.place_lags(lags)
        self._table = self._stored(self.covariance.between(placed, np.zeros((len(placed), 1))))
        self._cells = np.ascontiguousarray(path.cells.T)
        self._places = (self._cells[0] * np.int64(rows) + self._cells[1]) * cols + self._cells[2]

    def _stored(self, covariances: Floats) -> Floats:
        return np.where(np.abs(covariances) < 1e-12, 0.0, covariances).astype(self._type)  # underflow is slow

    def is_tabled(self, nodes: Ints) -> Bools:
        """Which of the (k + 1, systems) sets of nodes the table serves."""
        fits = (nodes.min(axis=0) >= self.path.fixed) & (nodes[-2] < self.path.size)
        for axis in self._short_axes:
            fits &= np.ptp(self._cells[axis].take(nodes, mode="clip"), axis=0) <= self._half[axis]
        return fits

    def looked_up(self, nodes: Ints) -> Floats:
        places = self._places.take(nodes)
        centred = places + len(self._table) // 2
        system = np.empty((len(nodes), len(nodes) - 1, nodes.shape[1]), dtype=self._type)
        for j in range(len(nodes) - 1):
            system[j + 1 :, j] = self._table.take(centred[j + 1 :] - places[j], mode="wrap")
        return system

    def computed(self, nodes: Ints) -> Floats:
        layers, rows, cols = self._cells.take(nodes.ravel(), axis=1, mode="clip")
        coords, is_datum = self.grid.centres(rows, cols, layers), nodes.ravel() < self.path.fixed
        coords[is_datum] = self.data_coords[nodes.ravel()[is_datum]]
        points = self.covariance.place(coords).reshape(-1, *nodes.shape)
        system = np.empty((len(nodes), len(nodes) - 1, nodes.shape[1]), dtype=self._type)
        is_used = nodes < self.path.size
        for j in range(len(nodes) - 1):
            checkpoint()
            column = self.covariance.between(points[:, j + 1 :], points[:, j : j + 1])
            system[j + 1 :, j] = column * (is_used[j + 1 :] & is_used[j] & (np.abs(column) > 1e-12))
        return system

    def solve(self, system: Floats, nodes: Ints) -> tuple[Floats, Floats]:
        """The (nodes, k) weights, and the variances as shares of the sill. The node itself is the last row."""
        most = system.shape[1]
        system[np.arange(most), np.arange(most)] = 1 + _JITTER + self._noise.take(nodes[:-1], mode="clip")
        failed = batched.cholesky(system)
        variances = 1 - np.einsum("kb,kb->b", system[most], system[most])
        if failed.any() or variances.min() < -1e-6:
            raise indefinite(self.covariance.model, self.covariance.dim)
        return batched.backward(system, system[most]).T, np.maximum(variances, 0.0)


def _solve(systems: _Systems, span: slice) -> tuple[Floats, Floats]:
    near = systems.path.neighbours[span]
    nodes = np.vstack([near.T, systems.path.fixed + span.start + np.arange(len(near))])
    weights, variances = np.empty(near.shape, dtype=np.float32), np.empty(len(near))
    is_tabled = systems.is_tabled(nodes)
    for build, rows in ((systems.looked_up, np.flatnonzero(is_tabled)), (systems.computed, np.flatnonzero(~is_tabled))):
        for first in range(0, len(rows), systems.step):
            checkpoint()
            some = rows[first : first + systems.step]
            chosen = nodes.take(some, axis=1)
            weights[some], variances[some] = systems.solve(build(chosen), chosen)
    return weights, variances


def find_weights(model: Model, path: Path, data: Conditioning, grid: Grid, job: Job) -> Weights:
    """The weights of a model with a sill."""
    systems, count = _Systems(model, path, data, grid), len(path.neighbours)
    step = _TASK_STEPS * systems.step
    spans = [slice(start, start + step) for start in range(0, count, step)]
    found = Weights(np.empty(path.neighbours.shape, dtype=np.float32), np.empty(count, dtype=np.float32))
    for (weights, variances), span in zip(job.map(_solve, systems, spans), spans):
        found.values[span], found.errors[span] = weights, np.sqrt(variances) * math.sqrt(model.sill)
    return found
