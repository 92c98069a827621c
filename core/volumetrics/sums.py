"""What is summed over each parcel: every quantity of its columns, and the part of some that is far from wells."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats
from .columns import QUANTITIES, Columns
from .parcels import Pieces

SPLIT = {"grv": "m3", "hcpv": "m3", "oil": "sm3", "gas": "sm3"}  # into near wells and extrapolated, with their units
SUMS = (*QUANTITIES, *(f"far_{name}" for name in SPLIT))


def parcel_sums(columns: Columns, pieces: Pieces, far: Bools | None) -> Floats:
    """The (parcels, ..., `SUMS`) of (..., pieces) columns. `far` says which pieces are extrapolated."""
    of = dict(zip(QUANTITIES, columns.quantities()))
    sums, beyond = [pieces.areas @ values.T for values in of.values()], pieces.areas.copy()
    beyond.data *= False if far is None else far[beyond.indices]
    of["gas_sm3"] = of["free_gas_sm3"] + of["solution_gas_sm3"]
    return np.stack([*sums, *(beyond @ of[f"{name}_{unit}"].T for name, unit in SPLIT.items())], axis=-1)
