"""From constants and rasters to the number and length of the fractures in each cell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Bools, Floats
from ..errors import InputError
from ..execution import Job
from ..fractures.network import MOST_SPREAD, Abundance
from ..fractures.sampling import intensity_by_level
from ..spatial.domain import Domain
from ..spatial.raster import Raster
from ..wording import counted, number
from .picks import Picks

_DEFAULT_LENGTH = 2  # cells


@dataclass(frozen=True)
class Bands:
    """A raster that is read a band at a time, from 1."""

    count: int
    read: Callable[[int], Raster]


@dataclass(frozen=True)
class AbundanceOptions:
    """A raster takes the place of its constant."""

    density: float = 1.0
    density_grid: Bands | None = None
    is_poisson: bool = False
    length: float | None = None
    length_grid: Bands | None = None
    spread: float = 0.0


def picks_intensity(picks: Picks, counts: Bools, domain: Domain, job: Job) -> Floats:
    """P32 in each level, of the picks that count."""
    if picks.holes is None or (levels := domain.grid.levels) is None:
        raise InputError("DENSITY_FROM_PICKS needs a 3D analysis. Set Z_FIELD, or give PATHS.")
    weights = counts * (1.0 if picks.planes.weights is None else picks.planes.weights)
    found = intensity_by_level(picks.holes, picks.rows.coords, weights, levels, job)
    job.info(
        f"The picks in sets give a P32 of {number(found.min(), 3)} to {number(found.max(), 3)} per {domain.frame.unit} "
        f"by level, and {number(found.mean(), 3)} on average. It takes the place of DENSITY."
    )
    return found


def read_abundance(options: AbundanceOptions, domain: Domain, job: Job, intensity: Floats | None = None) -> Abundance:
    """`intensity` is the area of the discs per volume in each level, if that is to set their number."""
    length = options.length
    if length is None and options.length_grid is None:
        length = _DEFAULT_LENGTH * max(domain.grid.dx, domain.grid.dy)
        job.info(
            f"LENGTH is unset, so it is {number(length)} {domain.frame.unit}, two cells. Connectivity hangs on it."
        )
    if intensity is not None and options.density_grid:
        raise InputError("DENSITY_FROM_PICKS and DENSITY_GRID each give the density. Set one of them.")
    lengths = _per_cell("LENGTH", length or 0.0, options.length_grid, domain, job)
    if intensity is None:
        density = _per_cell("DENSITY", options.density, options.density_grid, domain, job)
    else:
        areas = np.pi / 4 * np.where(lengths > 0, lengths, np.inf) ** 2 * np.exp(min(options.spread, MOST_SPREAD) ** 2)
        density = intensity.repeat(domain.grid.rows * domain.grid.cols) * np.prod(domain.grid.cell) / areas
        remedy = "The picks' intensity needs that many of this size. Raise LENGTH, or use a smaller area."
        limits.require_within(density.sum(), limits.MAX_FRACTURES, "fractures", remedy)
    return Abundance(np.where(lengths > 0, density, 0.0), lengths, options.is_poisson, options.spread)


def _per_cell(name: str, constant: float, bands: Bands | None, domain: Domain, job: Job) -> Floats:
    """A flat value for each cell, with 0 where there is none."""
    grid, mask = domain.grid, domain.mask().ravel()
    if bands is None:
        if not 0 < constant <= 1e9:
            raise InputError(f"{name} is {constant:g}. Give a number above 0, and at most 1e9.")
        return np.tile(constant * mask, grid.layers)
    if bands.count not in (1, grid.layers):
        raise InputError(
            f"{name}_GRID has {bands.count} bands, and the grid has {counted(grid.layers, 'level')}. Give a raster "
            "with one band, or with a band per level, top first."
        )
    rows, cols = np.indices((grid.rows, grid.cols)).reshape(2, -1)
    centres, values = grid.centres(rows, cols)[mask], np.zeros((bands.count, len(mask)))
    for band in range(bands.count):
        job.check()
        values[band, mask] = bands.read(band + 1).sample(centres, domain.frame)
    job.info(f"{name}_GRID is read at the centre of each cell, in place of {name}.")
    if (values < 0).any():
        raise InputError(
            f"{name}_GRID goes down to {number(float(np.nanmin(values)))}. Raise its negative values to 0, or mark "
            "them as nodata."
        )
    if not (values > 0).any():
        raise InputError(f"{name}_GRID has no value above 0 on the grid. Check its extent and its CRS.")
    if gaps := int(np.isnan(values).sum()) * (grid.layers // bands.count):
        job.warn(f"{name}_GRID has no value in {counted(gaps, 'cell')}, where no fractures are placed.")
    return np.tile(np.nan_to_num(values).ravel(), grid.layers // bands.count)
