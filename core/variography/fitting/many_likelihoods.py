"""What `Likelihood` gives for one model, for many at once: one elongated structure each, on few exact 2D samples.

With the elongation (north, northeast) of length m, the square of a lag (x, y) in ranges is

    [cosh 2m·(x² + y²) − sinh 2m / m·(north·(y² − x²) + northeast·2xy)] / range²

so the (models, pairs) distances are one product. The (models, n − 1, n − 1) covariances of the increments from the
first sample are bordered by those of the trends and the values, which their Cholesky factors then hold whitened.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...spatial.samples import Samples
from ..structures import STRUCTURES
from ..throws import throw_penalty
from .forms import LEAST_NUGGET, Form
from .likelihood import independent_columns
from .subset import judged

_CACHED = 1 << 17  # numbers in one step
_BORDER = 1e30  # any number that keeps the bordered matrix positive
_JITTER = 1e-11


class ManyLikelihoods:
    """The terms of the `trends` are scaled to the values' spread, so their deviances compare as evidence does."""

    def __init__(self, samples: Samples, trends: Sequence[Floats], forms: Sequence[Form]) -> None:
        order = judged(samples)
        coords, values = samples.coords[order], samples.take(order).less_given_throws().values
        self._variance, self._families = float(values.var()) or 1.0, [form.families[0] for form in forms]
        bases = [independent_columns(terms[order]) for terms in trends]
        columns = np.column_stack([*bases, values / self._variance**0.5])
        self._increments, ends = (columns[1:] - columns[0]).T, np.cumsum([0, *(basis.shape[1] for basis in bases)])
        self._columns = [[*range(start, end), -1] for start, end in zip(ends, ends[1:])]
        self.freedoms = [len(order) - len(own) for own in self._columns]
        first, second = np.tril_indices(len(order), -1)
        x, y = (coords[first] - coords[second]).T / forms[0].scales.extent
        self._squares = np.array([x * x + y * y, x * x - y * y, -2 * x * y])
        modes = samples.faults.modes_at(coords) if samples.faults else np.zeros((0, len(order)))
        self._steps = sum(np.square(mode[first] - mode[second]) / 2 for mode in modes)
        self._slots = np.full((len(order), len(order)), len(first))  # the last holds γ(0)
        self._slots[first, second] = self._slots[second, first] = np.arange(len(first))

    def _gamma(self, index: int, values: Mapping[str, Floats]) -> Floats:
        """As `Form.model` scales it."""
        family, north, northeast = self._families[index], values["north"], values["northeast"]
        kind: Any = STRUCTURES[family.name]
        unit, length = kind(1.0, 1.0, *([family.nu] if family.nu else [])), np.hypot(north, northeast) + 1e-12
        skew, inverse = np.sinh(2 * length) / length, np.exp(-values["range"])
        shapes = np.column_stack([np.cosh(2 * length), skew * north, skew * northeast]) * inverse[:, None] ** 2
        sill = 1 / unit.gamma(np.minimum(0.7 * inverse, 1.0))
        gamma = sill[:, None] * unit.gamma(np.sqrt(shapes @ self._squares))
        gamma += (np.exp(values["nugget"]) + LEAST_NUGGET * family.is_smooth * sill + _JITTER)[:, None]
        return gamma + np.exp(values["throw"])[:, None] * self._steps if "throw" in values else gamma

    def _whitened(self, gamma: Floats) -> tuple[Floats, Floats]:
        """The (models,) sums of the log variances of the errors, and the (models, columns, n − 1) whitened columns."""
        table = np.column_stack([gamma, np.zeros(len(gamma))]).take(self._slots, axis=1)
        border, size = self._increments.shape
        matrix = np.zeros((len(gamma), size + border, size + border))
        matrix[:, :size, :size] = table[:, 1:, :1] + table[:, :1, 1:] - table[:, 1:, 1:]
        matrix[:, size:] = np.hstack([self._increments, _BORDER * np.eye(border)])
        factor = np.linalg.cholesky(matrix)
        return 2 * np.log(np.einsum("mii->mi", factor)[:, :size]).sum(axis=1), factor[:, size:, :size]

    def evaluate(self, trend: Ints, family: Ints, values: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Each model's deviance, and the factor that gives it its best sill."""
        deviance, scale = np.empty(len(trend)), np.empty(len(trend))
        whitened, step = np.empty((len(trend), *self._increments.shape)), max(1, _CACHED // self._slots.size)
        for index in np.unique(family):
            own = np.flatnonzero(family == index)
            for rows in np.split(own, range(step, len(own), step)):
                gamma = self._gamma(index, {name: column[rows] for name, column in values.items()})
                deviance[rows], whitened[rows] = self._whitened(gamma)
        for index in np.unique(trend):
            rows = np.flatnonzero(trend == index)
            columns = whitened[rows][:, self._columns[index]]
            for at in range(columns.shape[1] - 1):  # generalized least squares, by Gram–Schmidt
                square = np.square(columns[:, at]).sum(axis=1)
                deviance[rows] += np.log(square)
                slopes = np.einsum("mcn,mn->mc", columns[:, at + 1 :], columns[:, at]) / square[:, None]
                columns[:, at + 1 :] -= slopes[..., None] * columns[:, at, None]
            scale[rows] = np.maximum(np.square(columns[:, -1]).sum(axis=1) / self.freedoms[index], 1e-300)
            deviance[rows] += self.freedoms[index] * np.log(scale[rows])
        if "throw" in values:
            deviance += throw_penalty(values["throw"] + np.log(scale))
        return deviance, scale * self._variance
