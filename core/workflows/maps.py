"""Writing the map of any fitted surface."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..execution import Job
from ..interpolation.gridding import map_blocks
from ..interpolation.interface import Surface
from ..io.outputs import Outputs
from ..spatial.domain import Domain


def write_map(
    surface: Surface, domain: Domain, names: list[str], outputs: Outputs, job: Job, kind: str = "value", **tags: object
) -> tuple[float, float]:
    """Stream a surface to OUTPUT, and its error to OUTPUT_ERROR. `names` describe the surface's bands.

    Returns the lowest and the highest estimate.
    """
    bands = domain.grid.band_names
    estimates = errors = None
    if outputs.wants("OUTPUT"):
        estimates = outputs.raster("OUTPUT", domain, bands(names), kind, classes=None, **tags)
    if outputs.wants("OUTPUT_ERROR"):
        described = bands([f"{name} standard deviation" for name in names])
        errors = outputs.raster("OUTPUT_ERROR", domain, described, "error", classes=None, **tags)
    low = high = np.nan
    for block in map_blocks(surface, domain, job, error=errors is not None):
        low = np.fmin.reduce(block.estimate, axis=None, initial=low)
        high = np.fmax.reduce(block.estimate, axis=None, initial=high)
        if estimates:
            estimates.write(block.estimate, block.window)
        if errors and block.error is not None:
            errors.write(block.error, block.window)
    if np.isnan(low):
        raise InputError("No cell has enough wells in reach to get a value. Widen RADIUS, or lower MIN_NEIGHBORS.")
    return float(low), float(high)
