"""The algebra that systems of all wells and of local neighbours share.

With C = L·Lᵀ among the samples, multiplying by L⁻¹ *whitens* values, trend terms and covariances. Kriging is then
least squares for the trend, plus simple kriging of its residuals. Arrays have the batch of systems on the last axis.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints
from ...errors import ModelError
from ...variography.model import Model

WORST_CONDITION = 1e10
NUGGETS = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)  # shares of the sill that may stabilise a system
_DEPENDENT = 1e-9  # of a trend term's length: if so little is new in it, the samples cannot tell it from the others

NO_NEIGHBOURS = (
    "No estimate was made at {count} locations, for lack of wells within the search. "
    "Raise RADIUS or lower MIN_NEIGHBORS to fill them."
)
NO_DRIFT = "No estimate was made at {count} locations, where the DRIFT raster has no value."
SHORT_TREND = (
    "At {count} locations the neighbours were too few, or too much in line, to fix the whole trend, "
    "so a part of it was left out there. Widen the search."
)
RUNAWAY = (
    "At {count} locations a trend fitted to the neighbours runs beyond the data by more than their whole range. "
    "Set MAX_NEIGHBORS to 0 to fit it to all wells, or keep the map near the wells with a BOUNDARY."
)
STABILISED = (
    "The kriging system was ill-conditioned at {count} locations, and was stabilised there with a nugget of "
    "1e-06 of the sill. Add a nugget to MODEL to choose it yourself."
)


def indefinite(model: Model, dim: int) -> ModelError:
    causes = " ".join(model.doubts(dim)) or "Check the model's structures, or add a nugget."
    return ModelError(
        f"The kriging system is indefinite: at these wells the model implies a negative variance. {causes}"
    )


@dataclass(eq=False)
class Kriged:
    """Estimates, NaN where there is none, and on request what goes with them.

    `lagrange` is the sum over trend terms of Lagrange multiplier times term. The variance of the quantity, less that
    of its estimator, is `variance + 2·lagrange`.
    """

    estimate: Floats
    variance: Floats | None = None
    lagrange: Floats | None = None
    notes: dict[str, int] = field(default_factory=dict)

    @classmethod
    def empty(cls, count: int, error: bool) -> Kriged:
        nothing = np.full(count, np.nan)
        return cls(nothing, nothing.copy(), nothing.copy()) if error else cls(nothing)

    def put(self, where: Ints | slice, part: Kriged) -> None:
        self.estimate[where] = part.estimate
        if self.variance is not None and self.lagrange is not None:
            self.variance[where], self.lagrange[where] = part.variance, part.lagrange
        for text, count in part.notes.items():
            self.note(text, count)

    def note(self, text: str, count: int) -> None:
        if count:
            self.notes[text] = self.notes.get(text, 0) + int(count)


def anchor_shift(to_first: Floats) -> Floats:
    """The u for which Cᵢⱼ + uᵢ + uⱼ is positive definite, from an unbounded model's (k, ...) C with the first sample.

    That is the covariance of increments from the first sample, plus a constant. Weights that sum to 1 are blind to u.
    """
    gamma = to_first[0] - to_first
    typical = gamma.max(axis=0)
    return gamma + (np.where(typical > 0, typical, 1.0) - to_first[0]) / 2


class TrendFit:
    """Least squares of whitened (v, k, batch) values on whitened (p, k, batch) terms, both of which it overwrites.

    `basis` is orthonormal, and is `mixing` (p, p, batch) times the terms. A term that depends on earlier ones is
    left out, and `is_short` says in which systems.
    """

    def __init__(self, terms: Floats, values: Floats) -> None:
        count, batch = len(terms), values.shape[-1]
        self.basis, self.residuals = terms, values
        self.mixing = np.repeat(np.eye(count)[:, :, None], batch, axis=2)
        self.is_short = np.zeros(batch, dtype=bool)
        self.coefficients = np.zeros((len(values), count, batch))
        for j, term in enumerate(terms):
            whole = np.einsum("kb,kb->b", term, term)
            for i in range(j):
                overlap = np.einsum("kb,kb->b", terms[i], term)
                term -= overlap * terms[i]
                self.mixing[j] -= overlap * self.mixing[i]
            new = np.einsum("kb,kb->b", term, term) if j else whole
            usable = new > _DEPENDENT**2 * whole
            self.is_short |= ~usable
            factor = usable / np.sqrt(np.where(usable, new, 1.0))
            term *= factor
            self.mixing[j] *= factor
            along = np.einsum("kb,vkb->vb", term, values)
            values -= along[:, None] * term
            self.coefficients += along[:, None] * self.mixing[j]


def uncertainty(unexplained: Floats, wanted: Floats, given: Floats) -> tuple[Floats, Floats]:
    """The kriging variance and the Lagrange term, from the simple kriging variance.

    `wanted` is the (p, m) trend terms at the targets and `given` what simple kriging makes of them, both in the
    orthonormal basis.
    """
    missing = wanted - given
    return unexplained + (missing * missing).sum(axis=0), -(wanted * missing).sum(axis=0)
