"""A variogram model: a nugget plus nested structures."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats
from .structures import Cyclic, Paddington, Structure

_AMOUNTS = ("sill", "cyclic_sill", "slope")


@dataclass(frozen=True)
class Model:
    """A model serves 2D and 3D alike. `text.parse_model` and `text.format_model` read and write it.

    `throw` is the variance of the throws of any faults, or 0 if that is still to be found. It belongs to those faults,
    so γ leaves it out, and so does a model as people read it.
    """

    nugget: float = 0.0
    structures: tuple[Structure, ...] = ()
    throw: float = 0.0

    @property
    def sill(self) -> float:
        """The total sill, nugget included; infinite for an unbounded model."""
        return self.nugget + sum(structure.variance for structure in self.structures)

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.sill)

    def scaled(self, factor: float) -> Model:
        """The model whose γ is `factor` times this one's."""
        parts: tuple[Any, ...] = self.structures
        scaled = (replace(p, **{key: getattr(p, key) * factor for key in _AMOUNTS if hasattr(p, key)}) for p in parts)
        return Model(self.nugget * factor, tuple(scaled), self.throw * factor)

    def rounded(self, digits: int) -> Model:
        """The model with every number cut to so many significant digits, for people to read."""
        return Model(_rounded(self.nugget, digits), tuple(_rounded(part, digits) for part in self.structures))

    def gamma(self, lags: Floats) -> Floats:
        """γ for lag vectors of shape (..., dim)."""
        distance = np.linalg.norm(lags, axis=-1)
        total = self.nugget * (distance > 0).astype(float)
        for structure in self.structures:
            matrix = structure.stretch(lags.shape[-1])
            total = total + structure.gamma(distance if matrix is None else np.linalg.norm(lags @ matrix, axis=-1))
        return total

    def gamma_between(self, a: Floats, b: Floats) -> Floats:
        """γ between each point of `a` (rows) and each point of `b` (columns)."""
        distance = cdist(a, b)
        total = self.nugget * (distance > 0).astype(float)
        origin = a[:1] if len(a) else 0.0  # map coordinates are large, and would lose digits when rotated
        for structure in self.structures:
            matrix = structure.stretch(a.shape[1])
            total += structure.gamma(
                distance if matrix is None else cdist((a - origin) @ matrix, (b - origin) @ matrix)
            )
        return total

    def doubts(self, dim: int) -> list[str]:
        """Why this may not be a valid model in `dim` dimensions, as warnings."""
        found = []
        for structure in self.structures:
            if isinstance(structure, (Cyclic, Paddington)):
                most = structure.period / (2 * math.pi * math.sqrt(3 if dim == 3 else 1))
                if structure.decay is None or structure.decay > most * (1 + 1e-5):
                    found.append(
                        f"{structure.name} is a valid model in {dim}D only with a decay of at most {most:.6g}. "
                        "Shorten the decay, or use hole."
                    )
        return found


def _rounded(item: Any, digits: int) -> Any:
    if isinstance(item, (int, float)):
        return float(f"{item:.{digits}g}")
    return item and replace(item, **{one.name: _rounded(getattr(item, one.name), digits) for one in fields(item)})
