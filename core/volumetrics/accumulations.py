"""Separate accumulations: the cells of a compartment that are above its water contact and joined by their sides.

They are sought on the whole grid, since the boundary is no barrier and a well beyond it may have tested one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from .. import limits
from ..arrays import Bools, Floats, Ints, Texts
from ..backports import contains_xy
from ..errors import InputError
from ..execution import Job
from ..spatial.grid import Grid, Window
from .columns import Rock
from .counted import Counted
from .in_place import Overview
from .parcels import Parcels
from .zones import Lookup, Zone

_AROUND = sorted(np.ndindex(3, 3), key=lambda place: abs(place[0] - 1) + abs(place[1] - 1))  # the middle first


@dataclass(frozen=True, eq=False)
class Terrain:
    """A zone on every `step`th cell of a grid. `depth` is its top's, and grows downward as `contacts` do.

    `regions` numbers each cell's compartment, and `contacts` has the water contact of each. A zone without
    compartments is one region.
    """

    grid: Grid
    step: int
    depth: Floats
    is_rock: Bools
    regions: Ints
    contacts: Floats

    @classmethod
    def of(cls, zone: Zone, parcels: Parcels, job: Job) -> Terrain:
        """On every cell."""
        grid = parcels.domain.grid
        shape, remedy = (grid.rows, grid.cols), "Use larger cells, or count all CLOSURES."
        limits.require_within(grid.cells, limits.MAX_TRAP_CELLS, "cells to seek closures in", remedy)
        empty = np.full(shape, np.nan), np.zeros(shape, dtype=bool), np.zeros(shape, np.int32)
        return cls(grid, 1, *empty, water_contacts(zone, parcels))._with(np.ones(shape, dtype=bool), zone, parcels, job)

    def sampled(self, step: int) -> Terrain:
        """On every `step`th cell of the grid, which must be among its own."""
        some = np.s_[:: step // self.step, :: step // self.step]
        depth, is_rock, regions = (part[some].copy() for part in (self.depth, self.is_rock, self.regions))
        return Terrain(self.grid, step, depth, is_rock, regions, self.contacts)

    @classmethod
    def seen_in(cls, view: Overview, parcels: Parcels, job: Job) -> Terrain:
        """On the cells of an overview, and beyond the boundary if hydrocarbons reach it."""
        zone, regions = view.zone, np.maximum(view.regions, 0).astype(np.int32)
        found = cls(view.grid, view.step, *_geometry(view.rock, zone), regions, water_contacts(zone, parcels))
        beyond = view.areas == 0
        return (
            found._with(beyond, zone, parcels, job) if (ndimage.binary_dilation(found.filled) & beyond).any() else found
        )

    def _with(self, wanted: Bools, zone: Zone, parcels: Parcels, job: Job) -> Terrain:
        unused = dict.fromkeys(Rock._fields[2:], Lookup(0.0))  # the shape of the rock is all that counts here
        shared = (
            replace(zone, surfaces={**zone.surfaces, **unused}),
            Parcels(replace(parcels.domain, boundary=None), [], zone.fluids, parcels.compartments),
        )
        for cells, *values in job.map(_sample_block, (*shared, wanted, self.step), parcels.domain.blocks()):
            self.depth[cells], self.is_rock[cells], self.regions[cells] = values
        return self

    @property
    def filled(self) -> Bools:
        return self.is_rock & (self.depth < self.contacts[self.regions])


def water_contacts(zone: Zone, parcels: Parcels, drawn: Floats | None = None) -> Floats:
    """The (..., regions) depths of the water contact, or of those that were `drawn`."""
    fluids = zone.fluids
    given = parcels.own.get("owc", fluids.owc) if drawn is None else drawn
    return np.full(1, np.inf) if given is None else fluids.down * np.atleast_1d(given)


def _geometry(rock: Rock, zone: Zone) -> tuple[Floats, Bools]:
    return np.where(np.isnan(rock.thickness), np.nan, zone.fluids.down * rock.top), rock.thickness > 0


def _sample_block(
    shared: tuple[Zone, Parcels, Bools, int], window: Window
) -> tuple[tuple[Ints, Ints], Floats, Bools, Ints | int]:
    zone, parcels, wanted, step = shared
    rows, cols = np.mgrid[window.slices]
    mask = (rows % step == 0) & (cols % step == 0) & wanted[rows // step, cols // step]
    rock, pieces = zone.rock(parcels.domain.grid, window, mask)[0], parcels.pieces(window)
    regions = 0 if pieces.compartments is None else pieces.compartments[pieces.largest][mask.ravel()]
    return (rows[mask] // step, cols[mask] // step), *_geometry(rock, zone), regions


def numbered(filled: Bools, regions: Ints) -> Ints:
    """The accumulation of each cell, from 1, or 0."""
    numbers, count = np.zeros(filled.shape, np.int32), 0
    for region, box in enumerate(ndimage.find_objects((regions + 1) * filled)):
        if box:
            own, added = ndimage.label(filled[box] & (regions[box] == region))
            numbers[box][own > 0] = own[own > 0] + count
            count += added
    return numbers


@dataclass(frozen=True, eq=False)
class Witnesses:
    """The wells that may have found hydrocarbons. `depths` are their tops, or −∞ where only the map says so.

    `cells` are (9, wells): the flat indices on a terrain of the cells round each, or −1 where they are no evidence.
    """

    names: Texts
    regions: Ints
    depths: Floats
    cells: Ints

    @classmethod
    def of(cls, zone: Zone, given: tuple[Floats, Texts] | None, parcels: Parcels, terrain: Terrain) -> Witnesses | None:
        """The zone's own wells, less those with no reservoir or only water in it, or else those `given`."""
        if zone.wells:
            tops = zone.wells.sampled["top"]
            dry = {
                tuple(place)
                for name, samples in zone.wells.sampled.items()
                for place in samples.plan[samples.values == int(name == "saturation" and zone.is_water_saturation)]
                if name != "top"
            }
            kept = np.array([tuple(place) not in dry for place in tops.plan.tolist()])
            places, names, depths = tops.plan[kept], tops.names_of(kept), zone.fluids.down * tops.values[kept]
        elif given:
            places, names, depths = given[0], list(given[1]), np.full(len(given[0]), -np.inf)
        else:
            return None
        regions = np.full(len(places), len(terrain.contacts) - 1)
        for index, item in enumerate(parcels.compartments[:-1]):
            if not item.shape.is_empty and len(places):
                regions[contains_xy(item.shape, *places.T)] = index
        on_grid, shape = terrain.grid.locate(places), terrain.depth.shape
        own = np.rint(np.array(np.divmod(on_grid, terrain.grid.cols)) / terrain.step).astype(np.int64)
        cells = np.array([np.ravel_multi_index(tuple(own + np.c_[list(away)] - 1), shape, "clip") for away in _AROUND])
        # A cell is a mean, so a well near the contact may be in hydrocarbons that start in the next one.
        is_evidence = (terrain.regions.ravel()[cells] == regions) & (on_grid >= 0)
        is_evidence[1:] &= np.isfinite(depths) | ~is_evidence[0]
        return cls(np.array(names, dtype=object), regions, depths, np.where(is_evidence, cells, -1))

    def accumulations(self, numbers: Ints, contacts: Floats) -> Ints:
        """The number of the accumulation that each well has found, or 0."""
        near = np.where(self.cells < 0, 0, numbers.ravel()[self.cells])
        return near[(near > 0).argmax(axis=0), np.arange(len(self.names))] * (self.depths < contacts[self.regions])

    def tested(self, numbers: Ints, contacts: Floats) -> Bools:
        """Which cells are in an accumulation that a well has found."""
        is_found = np.bincount(self.accumulations(numbers, contacts), minlength=numbers.max() + 1) > 0
        is_found[0] = False
        return is_found[numbers]


@dataclass(frozen=True, eq=False)
class Tested:
    """The accumulations that wells have found in a zone's best estimate."""

    terrain: Terrain
    wells: Witnesses
    counted: Counted

    @classmethod
    def of(cls, zone: Zone, parcels: Parcels, given: tuple[Floats, Texts] | None, job: Job) -> Tested:
        """Each counts with the ground that is nearer to it than to any other of its compartment. That ground decides
        only for the parts of split cells, and where a figure moves the contact or the top."""
        terrain = Terrain.of(zone, parcels, job)
        if (wells := Witnesses.of(zone, given, parcels, terrain)) is None:
            raise InputError("CLOSURES counts only those with a well, but no WELLS are given. Choose their layer.")
        filled, regions = terrain.filled, terrain.regions
        kept = wells.tested(numbered(filled, regions), terrain.contacts)
        for region, box in enumerate(ndimage.find_objects(regions + 1)):
            if box and (kept[box] & (own := regions[box] == region)).any():
                job.check()
                empty = ~(own & filled[box])
                nearest = ndimage.distance_transform_edt(empty, return_distances=False, return_indices=True)
                kept[box][own] = kept[box][nearest[0][own], nearest[1][own]]
        return cls(terrain, wells, Counted(np.packbits(kept[None], axis=-1), regions))
