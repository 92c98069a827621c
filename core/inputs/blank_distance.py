"""From BLANK_DISTANCE to a domain whose maps are blank far from the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..backports import contains_xy
from ..errors import InputError
from ..execution import Job
from ..spatial.domain import Domain
from ..spatial.support import Support

_PROBES = 1_000_000  # cells, levels included, at which the blank share is counted


def blank_beyond(distance: float | None, domain: Domain, zones: Sequence[Floats], job: Job) -> Domain:
    """`zones` are the points of each zone's samples. Without any, nothing is blanked."""
    if distance is None:
        return domain
    if not distance > 0:
        raise InputError(f"BLANK_DISTANCE is {distance:g}. Give a distance above 0, or leave it unset.")
    if not zones:
        job.warn("BLANK_DISTANCE is ignored, since no wells are honoured.")
        return domain
    grid, unit = domain.grid, domain.frame.unit
    support, step = Support(zones, distance, grid, domain.frame), int(np.sqrt(grid.cells * len(zones) / _PROBES)) + 1
    rows, cols = np.mgrid[: grid.rows : step, : grid.cols : step].reshape(2, -1)
    if domain.boundary is not None and (inside := contains_xy(domain.boundary, *grid.centres(rows, cols).T[:2])).any():
        rows, cols = rows[inside], cols[inside]
    shares = []
    for zone, layer in np.ndindex(len(zones), grid.layers):
        job.check()
        shares.append(support.holds(rows, cols, layer, zone).mean())
    if not any(shares) and step == 1:
        raise InputError(f"No cell is within {distance:g} {unit} of a sample. Raise BLANK_DISTANCE, or leave it unset.")
    job.info(
        f"Cells over {distance:g} {unit} from every sample{', in 3D,' * (grid.dim == 3)} are left blank: about "
        f"{100 * (1 - np.mean(shares)):.3g} % of the map."
    )
    return replace(domain, support=support)
