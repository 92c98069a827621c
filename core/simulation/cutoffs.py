"""The classes that cutoffs divide a continuous field into, and the way back from classes to values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..spatial.samples import Samples
from ..wording import number
from .summaries import NO_CLASS

_KNOTS = 257


@dataclass(frozen=True, eq=False)
class Intervals:
    """Class k holds the values above cutoff k − 1 and up to cutoff k. `quantiles` has a row for each class."""

    cutoffs: Floats
    quantiles: Floats

    @classmethod
    def of(cls, cutoffs: Sequence[float], samples: Samples, weights: Floats) -> Intervals:
        """Within a class, values follow the weighted samples, and never pass the least or the greatest."""
        edges = np.unique(cutoffs)
        limits.require_within(len(edges), limits.MAX_CLASSES - 1, "cutoffs", "Give fewer CUTOFFS.")
        order = np.argsort(samples.values)
        values, weights = samples.values[order], weights[order]
        if not ((edges >= values[0]) & (edges < values[-1])).any() and values[0] < values[-1]:
            raise InputError(
                f"'{samples.field}' runs from {number(values[0])} to {number(values[-1])}, so no cutoff divides the "
                "wells. Give CUTOFFS in that range, and in the field's unit."
            )
        bounds = np.concatenate([[min(values[0], edges[0])], edges, [max(values[-1], edges[-1])]])
        classes, quantiles = np.searchsorted(edges, values), np.empty((len(edges) + 1, _KNOTS), dtype=np.float32)
        for position, row in enumerate(quantiles):
            own, shares = values[classes == position], weights[classes == position]
            middles = (np.cumsum(shares) - shares / 2) / (shares.sum() or 1.0)
            low, high = bounds[position : position + 2]
            if len(own):
                low, high = max(low, values[0]), min(high, values[-1])
            row[:] = np.interp(np.linspace(0, 1, _KNOTS), [0, *middles, 1], [low, *own, high])
        return cls(edges, quantiles)

    @property
    def names(self) -> list[str]:
        edges = [f"{cutoff:.10g}" for cutoff in self.cutoffs]
        return [f"≤ {edges[0]}", *(f"{low} to {high}" for low, high in zip(edges, edges[1:])), f"> {edges[-1]}"]

    def classify(self, values: Floats) -> Ints:
        return np.searchsorted(self.cutoffs, values)

    def draw(self, classes: Ints, rng: np.random.Generator) -> Floats:
        """A value in each class, and NaN for `NO_CLASS`."""
        along = rng.random(classes.shape, dtype=np.float32) * (_KNOTS - 1)
        knots = along.astype(np.intp)
        along -= knots
        knots += _KNOTS * classes.astype(np.intp)
        low, high = self.quantiles.take(knots, mode="clip"), self.quantiles.take(knots + 1, mode="clip")
        return np.where(classes == NO_CLASS, np.nan, high - (1 - along) * (high - low))
