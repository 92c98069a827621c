"""Summing cells over the field, each lease and each compartment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Texts
from ..spatial.cover import Cover
from ..spatial.domain import Area, Domain
from ..spatial.grid import Grid, Window
from .columns import Rock
from .compartments import Compartment, own_values
from .fluids import Fluids

_SLIVER = 1e-7  # of a cell


class _Outline:
    """A shape's cover, which costs nothing in the windows that it does not reach."""

    def __init__(self, shape: Any, grid: Grid) -> None:
        self._grid, self._bounds = grid, None if shape.is_empty else shape.bounds
        self._cover = None if shape.is_empty else Cover(shape, grid)

    def fractions(self, window: Window) -> Floats | None:
        grid, bounds = self._grid, self._bounds
        west, north = grid.x_min + window.col * grid.dx, grid.y_max - window.row * grid.dy
        east, south = west + window.cols * grid.dx, north - window.rows * grid.dy
        is_near = bounds and bounds[0] < east and bounds[2] > west and bounds[1] < north and bounds[3] > south
        return self._cover.fractions(window) if self._cover and is_near else None


@dataclass(frozen=True, eq=False)
class Pieces:
    """The cells of a window that the boundary touches, with each cut into a piece for each compartment that it meets.

    `areas` is a sparse (parcels, pieces) matrix of m². `cells` and `compartments` are those of each piece, and
    `largest` is the largest piece of each cell. Without compartments, a piece is a cell.
    """

    mask: Bools
    areas: Any
    cells: Ints | slice = field(default_factory=lambda: slice(None))
    compartments: Ints | None = None
    largest: Ints | slice = field(default_factory=lambda: slice(None))

    @property
    def whole(self) -> Floats:
        return self.areas[0].toarray()[0]

    def rock(self, of_cells: Rock) -> Rock:
        return Rock(*(part[..., self.cells] for part in of_cells))

    def picked(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """(..., compartments) values as (..., pieces)."""
        which = slice(None) if self.compartments is None else self.compartments
        return {name: part[..., which] for name, part in values.items()}

    def added(self, values: Floats) -> Floats:
        """The sum over each cell of (..., pieces) values."""
        if isinstance(self.cells, slice) or not len(self.cells):
            return values
        count = len(self.cells)
        return (sparse.csr_matrix((np.ones(count), (self.cells, np.arange(count)))) @ values.T).T

    def averaged(self, values: Floats) -> Floats:
        """The mean over each cell, by area, of (..., pieces) values."""
        if self.compartments is None:
            return values
        weights = np.maximum(self.whole, np.finfo(float).tiny ** 0.5)  # a cell off the globe has no area
        return self.added(values * weights) / self.added(weights)


class Parcels:
    """The whole field, then each of `leases`, which lie within its boundary. Then the same within each compartment."""

    def __init__(
        self, domain: Domain, leases: Sequence[Any], fluids: Fluids, compartments: Sequence[Compartment] = ()
    ) -> None:
        self.domain, self.compartments = domain, compartments
        self.own = own_values(compartments, fluids.down)
        self._leases = [_Outline(shape, domain.grid) for shape in leases]
        self._parts = []
        for shape in (item.shape for item in compartments[:-1]):
            inside = shape if domain.boundary is None else shape.intersection(domain.boundary)
            self._parts.append([_Outline(part, domain.grid) for part in (inside, *map(shape.intersection, leases))])

    def __len__(self) -> int:
        return (1 + len(self._leases)) * (1 + len(self.compartments))

    def pieces(self, window: Window) -> Pieces:
        cover = self.domain.cover(window)
        mask = cover > 0
        sizes = self.domain.cell_areas_m2(window)[mask]
        shares = sparse.vstack([sparse.csr_matrix(cover[mask][None]), _shares(self._leases, window, mask)], "csr")
        if not self.compartments:
            shares.data *= sizes[shares.indices]
            return Pieces(mask, shares)
        parts = [_shares(outlines, window, mask) for outlines in self._parts]
        parts.append((shares - sum(parts[1:], parts[0])).maximum(0))
        of_cell = np.array([part[0].toarray()[0] for part in parts])
        is_largest = np.arange(len(parts))[:, None] == of_cell.argmax(axis=0)
        compartments, cells = np.nonzero((of_cell > _SLIVER) | is_largest)
        kept = [part[:, cells[compartments == index]] for index, part in enumerate(parts)]
        areas = sparse.vstack([sparse.hstack(kept), sparse.block_diag(kept)], "csr")
        areas.data *= sizes[cells][areas.indices]
        largest = np.flatnonzero(is_largest[compartments, cells])
        return Pieces(mask, areas, cells, compartments, largest[np.argsort(cells[largest])])


def _shares(outlines: Sequence[_Outline], window: Window, mask: Bools) -> Any:
    """The sparse (outlines, cells) share that each covers of the cells of `mask`."""
    shares, cells = [np.zeros(0)], [np.zeros(0, np.int64)]
    for outline in outlines:
        share = np.zeros(0) if (covered := outline.fractions(window)) is None else covered[mask]
        cells.append(np.flatnonzero(share))
        shares.append(share[cells[-1]])
    parts = np.concatenate(shares), np.concatenate(cells), np.cumsum([*map(len, cells)])
    return sparse.csr_matrix(parts, shape=(len(outlines), np.count_nonzero(mask)))


@dataclass(frozen=True, eq=False)
class Field:
    """`leases` are cut to the boundary. `compartments` are by zone, and have the same names in each.

    With `only_tested`, a closure counts if a well has hydrocarbons in it. `wells` are the places and the names of
    those of a field that is given as rasters.
    """

    domain: Domain
    leases: list[Area]
    compartments: Mapping[str, Sequence[Compartment]] = field(default_factory=dict)
    only_tested: bool = False
    wells: tuple[Floats, Texts] | None = None

    @property
    def lease_names(self) -> list[str]:
        return [lease.name for lease in self.leases]

    @property
    def compartment_names(self) -> list[str]:
        return [item.name for item in next(iter(self.compartments.values()), ())]

    @property
    def parcel_count(self) -> int:
        return (1 + len(self.leases)) * (1 + len(self.compartment_names))

    def parcels(self, zone: str, fluids: Fluids) -> Parcels:
        return Parcels(self.domain, [lease.shape for lease in self.leases], fluids, self.compartments.get(zone, ()))
