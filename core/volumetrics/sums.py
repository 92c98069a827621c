"""What is summed over each parcel: every quantity of its columns, and the part of some that is far from wells."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats
from .columns import QUANTITIES
from .parcels import Pieces

SPLIT = {"grv": "m3", "hcpv": "m3", "oil": "sm3", "gas": "sm3"}  # into near wells and extrapolated, with their units
SUMS = (*QUANTITIES, *(f"far_{name}" for name in SPLIT))

_DENSE_UP_TO = 24  # parcels in a window


class ParcelSums:
    """Sums over the parcels that reach a window's pieces. `far` says which pieces are extrapolated."""

    def __init__(self, pieces: Pieces, far: Bools | None) -> None:
        self._count, self._reached = pieces.areas.shape[0], np.flatnonzero(np.diff(pieces.areas.indptr))
        areas = pieces.areas[self._reached]
        beyond = areas.copy()
        beyond.data *= False if far is None else far[beyond.indices]
        both = sparse.vstack([areas, beyond], "csr")
        self._areas = both.toarray() if len(self._reached) <= _DENSE_UP_TO else both

    def of(self, quantities: Floats) -> Floats:
        """The (parcels, ..., `SUMS`) of (`QUANTITIES`, ..., pieces)."""
        shape = quantities.shape[:-1]
        found = self._areas @ quantities.reshape(math.prod(shape), -1).T
        whole, beyond = found.reshape(2, len(self._reached), *shape).swapaxes(1, 2)
        far = dict(zip(QUANTITIES, beyond))
        far["gas_sm3"] = far["free_gas_sm3"] + far["solution_gas_sm3"]
        sums = np.zeros((self._count, *shape[1:], len(SUMS)))
        sums[self._reached] = np.stack([*whole, *(far[f"{name}_{unit}"] for name, unit in SPLIT.items())], axis=-1)
        return sums
