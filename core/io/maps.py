"""Writing the map of any fitted surface."""

from __future__ import annotations

from typing import Any

from ..errors import InputError
from ..execution import Job
from ..interpolation.gridding import map_blocks
from ..interpolation.interface import Surface
from ..interpolation.overshoot import Overshoot
from ..spatial.domain import Domain
from ..spatial.raster import Placement
from .outputs import Outputs


def write_map(
    surface: Surface,
    domain: Domain,
    names: list[str],
    tally: Overshoot,
    outputs: Outputs,
    job: Job,
    kind: str = "value",
    **tags: Any,
) -> Overshoot:
    """Stream a surface to OUTPUT, and its error to OUTPUT_ERROR. `names` describe the surface's bands.

    Returns the `tally` with the estimates counted.
    """
    bands, place = domain.grid.band_names, Placement.of(domain.grid, domain.frame)  # the blocks come blanked
    estimates = errors = None
    if outputs.wants("OUTPUT"):
        estimates = outputs.raster("OUTPUT", place, bands(names), kind, classes=None, **tags)
    if outputs.wants("OUTPUT_ERROR"):
        described = bands([f"{name} standard deviation" for name in names])
        errors = outputs.raster("OUTPUT_ERROR", place, described, "error", classes=None, **tags)
    for block in map_blocks(surface, domain, job, error=errors is not None):
        tally = tally.counting(block.estimate)
        if estimates:
            estimates.write(block.estimate, block.window)
        if errors and block.error is not None:
            errors.write(block.error, block.window)
    if not tally.count:
        raise InputError("No cell has enough wells in reach to get a value. Widen RADIUS, or lower MIN_NEIGHBORS.")
    return tally
