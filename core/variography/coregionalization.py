"""The linear model of coregionalization of two variables, and its text: `primary; secondary; cross`.

The three variograms are sums of the same shapes. The model is valid if each shape's 2 × 2 matrix of sills is positive
semidefinite, which is to say that cross² ≤ primary × secondary.

>>> model = parse_coregionalization("nugget(1) + spherical(4, 900); spherical(9, 900); spherical(-3, 900)")
>>> model.sills.tolist()
[[[1.0, 0.0], [0.0, 0.0]], [[4.0, -3.0], [-3.0, 9.0]]]
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from ..wording import number
from .model import Model
from .structures import Anisotropy, Structure
from .text import format_model, parse_model

EXAMPLE = "nugget(1) + spherical(sill=4, range=900); spherical(sill=9, range=900); spherical(sill=-3, range=900)"
_PARTS = {"primary": (0, 0), "secondary": (1, 1), "cross": (0, 1)}
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Coregionalization:
    """`shapes` have a sill of 1. `sills` is (1 + shapes, 2, 2), with the nugget's first. The primary is variable 0."""

    shapes: tuple[Structure, ...]
    sills: Floats

    @classmethod
    def of(cls, primary: Model, secondary: Model, cross: Model) -> Coregionalization:
        """Match the structures of three models by shape. It does not check the result."""
        nuggets = np.array([[primary.nugget, cross.nugget], [cross.nugget, secondary.nugget]], dtype=float)
        shapes, sills = list[Structure](), [nuggets]
        for model, (row, col) in zip((primary, secondary, cross), _PARTS.values()):
            for structure in model.structures:
                shape = with_sill(structure, 1.0)
                index = next((k for k, known in enumerate(shapes) if _are_alike(known, shape)), len(shapes))
                if index == len(shapes):
                    shapes.append(shape)
                    sills.append(np.zeros((2, 2)))
                sills[1 + index][row, col] += structure.variance
                sills[1 + index][col, row] = sills[1 + index][row, col]
        return cls(tuple(shapes), np.array(sills))

    def part(self, row: int, col: int) -> Model:
        nugget, *sills = self.sills[:, row, col].tolist()
        return Model(nugget, tuple(with_sill(shape, sill) for shape, sill in zip(self.shapes, sills) if sill))

    @property
    def primary(self) -> Model:
        return self.part(0, 0)

    @property
    def secondary(self) -> Model:
        return self.part(1, 1)

    @property
    def cross(self) -> Model:
        return self.part(0, 1)

    @property
    def correlation(self) -> float:
        total = self.sills.sum(axis=0)
        return float(total[0, 1] / math.sqrt(total[0, 0]) / math.sqrt(total[1, 1]))

    def rounded(self, digits: int) -> Coregionalization:
        """With so many significant digits. No cross sill is rounded up past its bound."""
        whole = Coregionalization.of(*(self.part(*place).rounded(digits) for place in _PARTS.values()))
        for sills in whole.sills:
            bound = float(f"{_bound(sills) * (1 - 10.0 ** (1 - digits)):.{digits}g}")
            sills[0, 1] = sills[1, 0] = np.clip(sills[0, 1], -bound, bound)
        return whole

    def __str__(self) -> str:
        return "; ".join(format_model(self.part(*place)) for place in _PARTS.values())


def with_sill(structure: Any, sill: float) -> Structure:
    return replace(structure, sill=sill)


def _bound(sills: Floats) -> float:
    return math.sqrt(sills[0, 0]) * math.sqrt(sills[1, 1])


def _are_alike(a: Any, b: Any) -> bool:
    """An anisotropy can be written in several ways, so their metrics are compared."""
    if replace(a, anisotropy=Anisotropy()) != replace(b, anisotropy=Anisotropy()):
        return False
    first, second = (np.eye(3) if (matrix := item.stretch(3)) is None else matrix @ matrix.T for item in (a, b))
    return bool(np.allclose(first, second, rtol=1e-12, atol=1e-12))


def parse_coregionalization(text: str) -> Coregionalization:
    """Read a model, and refuse one that is not valid."""
    texts = text.strip().removesuffix(";").split(";")
    if len(texts) != len(_PARTS):
        raise ModelError(
            "With a secondary, MODEL is three variograms with semicolons between them: primary; secondary; cross. "
            f"This has {len(texts)}. Leave it empty to have them fitted, or type one such as {EXAMPLE}"
        )
    model = Coregionalization.of(*map(_parse_part, _PARTS, texts))
    for name in ("primary", "secondary"):
        if not model.part(*_PARTS[name]).sill:
            raise ModelError(f"In MODEL, the {name} variogram has no variance. Give it a sill, or leave MODEL empty.")
    for shape, sills in zip((None, *model.shapes), model.sills):
        if abs(sills[0, 1]) > _bound(sills) * (1 + _ROUNDING):
            term = format_model(Model(0.0, (with_sill(shape, sills[0, 1]),)) if shape else Model(sills[0, 1]))
            cause = f"its size can be at most √({number(sills[0, 0], 6)} × {number(sills[1, 1], 6)}) = "
            cause += f"{number(_bound(sills), 6)}, from the sills of that structure in the primary and the secondary"
            if not _bound(sills):
                lacking = "primary" if not sills[0, 0] else "secondary"
                cause = f"the {lacking} variogram has no structure of that kind, range and anisotropy"
            raise ModelError(
                f"MODEL is no valid model of coregionalization, so it could give negative variances. The cross "
                f"variogram has {term}, but {cause}. Correct that, or leave MODEL empty to have a valid one fitted."
            )
    return model


def _parse_part(name: str, text: str) -> Model:
    try:
        model = parse_model(text.strip(), is_cross=name == "cross")
    except ModelError as error:
        raise ModelError(f"The {name} variogram of MODEL cannot be read. {error}") from None
    for structure in model.structures:
        if structure.name in ("linear", "power", "paddington"):
            other = "spherical + cyclic" if structure.name == "paddington" else "a structure with a long range"
            raise ModelError(
                f"Cokriging needs structures with one sill each, and the {name} variogram of MODEL has "
                f"{structure.name}. Use {other} in its place, or leave MODEL empty."
            )
    return model
