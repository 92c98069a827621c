"""Parts of a field that are sealed from each other, so that each has its own contacts and volume factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from .fluids import Fluids

OWN = ("owc", "goc", "bo", "bg", "rs")  # what a compartment may have of its own


@dataclass(frozen=True, eq=False)
class Compartment:
    """A compartment in one zone. No two overlap, and the last has no `shape`: it is what the others leave.

    One without `fluids` holds only water.
    """

    name: str
    shape: Any
    fluids: Fluids | None


def own_values(compartments: Sequence[Compartment], down: float) -> dict[str, Floats]:
    """The (compartments,) values of `OWN` and `fwl_gap`. An absent contact is infinitely far, and an absent Bg NaN."""
    if not compartments:
        return {}
    absent = {"owc": down * np.inf, "goc": -down * np.inf, "bo": 1.0, "bg": np.nan, "rs": 0.0}

    def value(fluids: Fluids | None, name: str) -> float:
        if fluids is None:
            return -absent[name] if name == "owc" else absent[name]
        return absent[name] if getattr(fluids, name) is None else getattr(fluids, name)

    own = {name: np.array([value(item.fluids, name) for item in compartments]) for name in OWN}
    return own | {"fwl_gap": np.array([item.fluids.fwl_gap if item.fluids else 0.0 for item in compartments])}
