"""Rasters that guide a simulation, read at the centres of its cells."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.domain import Domain
from ..spatial.raster import Raster
from ..wording import counted


def on_grid(bands: Iterable[Raster], name: str, domain: Domain, job: Job) -> Floats:
    """(bands, rows, cols) values. A cell that lacks one takes the nearest."""
    grid, mask, maps, gaps = domain.grid, domain.mask(), [], 0
    centres = grid.centres(*np.indices((grid.rows, grid.cols)).reshape(2, -1))
    for band in bands:
        job.check()
        values = band.sample(centres, domain.frame).reshape(mask.shape).astype(np.float32)
        empty = ~np.isfinite(values)
        if empty[mask].all():
            raise InputError(f"{name} has no value on the grid. Check its extent and its CRS.")
        gaps = max(gaps, int(np.count_nonzero(empty & mask)))
        maps.append(filled(np.where(mask, values, np.nan)))
    if gaps:
        job.warn(f"{name} has no value in {counted(gaps, 'cell')} of the map, where the nearest value is taken.")
    return np.array(maps)


def angles_on_grid(bands: Iterable[Raster], name: str, domain: Domain, job: Job) -> Floats:
    """The same for degrees, where halfway from 350 to 10 is 0."""
    parts = (replace(band, values=part(np.radians(band.values))) for band in bands for part in (np.sin, np.cos))
    both = on_grid(parts, name, domain, job)
    return np.degrees(np.arctan2(both[::2], both[1::2])).round(3)


def filled(values: Floats) -> Floats:
    """The values, with the nearest in each gap."""
    empty = ~np.isfinite(values)
    if not empty.any():
        return values
    return values[tuple(ndimage.distance_transform_edt(empty, return_distances=False, return_indices=True))]
