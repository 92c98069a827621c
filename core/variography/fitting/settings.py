"""What a caller may decide about a fit."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from ...errors import InputError
from ..lags import Lags
from ..structures import STRUCTURES

STRUCTURE_NAMES = (*STRUCTURES, "nugget")


class Method(IntEnum):
    AUTOMATIC = 0  # REML with weak priors
    LEAST_SQUARES = 1
    REML = 2


@dataclass(frozen=True)
class FitSettings:
    """None leaves the `structure` (one of `STRUCTURE_NAMES`) or the `anisotropy` to the data.

    `bounded` asks for a model whose sill is reached within about the extent of the wells, as simulation and simple
    kriging need. With `fallback`, too few wells give a default model and a warning instead of an error.
    The transform, cutoff and trend of `lags` apply to every method. A fit that `is_plotted` pairs more samples.
    """

    structure: str | None = None
    method: Method = Method.AUTOMATIC
    anisotropy: bool | None = None
    bounded: bool = False
    fallback: bool = True
    lags: Lags = field(default_factory=Lags)
    is_plotted: bool = False

    def __post_init__(self) -> None:
        if self.structure is not None and self.structure not in STRUCTURE_NAMES:
            raise InputError(f"'{self.structure}' is no structure. Choose one of {', '.join(STRUCTURE_NAMES)}.")
        if self.bounded and self.structure in ("linear", "power"):
            raise InputError(f"A {self.structure} model has no sill, and one is needed here. Choose another structure.")
