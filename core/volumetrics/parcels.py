"""Summing cells over the field and over each lease."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Bools
from ..spatial.cover import Cover
from ..spatial.domain import Area, Domain
from ..spatial.grid import Window


class Parcels:
    """The whole field, then each of `shapes`, which lie within its boundary."""

    def __init__(self, domain: Domain, shapes: Sequence[Any] = ()) -> None:
        self.domain = domain
        self._leases = [(None if shape.is_empty else shape.bounds, Cover(shape, domain.grid)) for shape in shapes]

    def __len__(self) -> int:
        return 1 + len(self._leases)

    def areas(self, window: Window) -> tuple[Bools, Any]:
        """The cells of a window that the boundary touches, and a sparse (parcels, cells) matrix of the m² in each."""
        cover, grid = self.domain.cover(window), self.domain.grid
        mask = cover > 0
        west, north = grid.x_min + window.col * grid.dx, grid.y_max - window.row * grid.dy
        east, south = west + window.cols * grid.dx, north - window.rows * grid.dy
        shares, cells = [cover[mask]], [np.arange(np.count_nonzero(mask))]
        for bounds, lease in self._leases:
            is_near = bounds and bounds[0] < east and bounds[2] > west and bounds[1] < north and bounds[3] > south
            share = lease.fractions(window)[mask] if is_near else np.zeros(0)
            cells.append(np.flatnonzero(share))
            shares.append(share[cells[-1]])
        starts = np.cumsum([0, *map(len, cells)])
        index = np.concatenate(cells)
        parts = np.concatenate(shares) * self.domain.cell_areas_m2(window)[mask][index], index, starts
        return mask, sparse.csr_matrix(parts, shape=(len(self), len(cells[0])))


@dataclass(frozen=True, eq=False)
class Field:
    """`leases` are cut to the boundary."""

    domain: Domain
    leases: list[Area]

    @property
    def lease_names(self) -> list[str]:
        return [lease.name for lease in self.leases]

    def parcels(self) -> Parcels:
        return Parcels(self.domain, [lease.shape for lease in self.leases])
