"""Contours of a map: a round interval, and lines that stop at faults."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.prepared import prep

from .. import limits
from ..arrays import Floats
from ..backports import contour_tracer
from ..execution import Job
from .cover import parts_of
from .grid import round_size
from .raster import Raster

_USUAL_LEVELS, _MOST_USUAL_LEVELS, _MOST_LEVELS = 14, 50, 1000
_STEP_CELLS = 1.1  # from a fault, within which contours would run along its step in a bundle


def usual_interval(values: Floats) -> float | None:
    """A round step that gives about 14 levels over the bulk of the values, or None if they do not vary.

    >>> usual_interval(np.linspace(1500, 1640, 99)), usual_interval(np.linspace(0.12, 0.27, 99))
    (10.0, 0.01)
    """
    if not (known := values[np.isfinite(values)]).size:
        return None
    least, low, high, most = np.percentile(known, [0, 1, 99, 100])
    if not most - least > 1e-5 * max(abs(least), abs(most)):  # what is left is the rounding of a raster's values
        return None
    return round_size(max((high - low) / _USUAL_LEVELS, (most - least) / _MOST_USUAL_LEVELS))


def levels_of(values: Floats, interval: float) -> list[float]:
    """The multiples of the interval that lie strictly within the values."""
    if not (known := values[np.isfinite(values)]).size:
        return []
    low, high = float(known.min()), float(known.max())
    remedy = f"The map runs from {low:g} to {high:g}. Use a larger CONTOUR_INTERVAL, or leave it unset."
    limits.require_within((high - low) / interval, _MOST_LEVELS, "contour levels", remedy)
    if low == high:
        return []
    multiples = range(math.ceil(low / interval), math.floor(high / interval) + 1)
    levels = (float(f"{multiple * interval:.12g}") for multiple in multiples)
    return [level for level in levels if low < float(np.float32(level)) < high]


def is_major(level: float, interval: float) -> bool:
    """Whether a map draws this level heavier: every fifth, or every fourth where that gives the rounder numbers.

    >>> is_major(1550, 10), is_major(1560, 10), is_major(1500, 25), is_major(1625, 25)
    (True, False, True, False)
    """
    return round(level / interval) % (4 if f"{interval:e}".startswith(("2.50", "5.00")) else 5) == 0


def trace(raster: Raster, interval: float, faults: Any, job: Job) -> Iterator[tuple[float, LineString]]:
    """Each line with its level, linear between the cells' centres. `faults` is a geometry, or None."""
    levels, place = levels_of(raster.values, interval), raster.placement
    if not levels or min(raster.values.shape) < 2:
        return
    cell = max(math.hypot(*place.transform[1::3]), math.hypot(*place.transform[2::3]))
    steps = None if faults is None or faults.is_empty else faults.buffer(_STEP_CELLS * cell, 4)
    near, lines_at = steps and prep(steps), contour_tracer(raster.values)
    for level in job.checked(levels):
        for cells in job.checked((cells for cells in lines_at(level) if len(cells) > 1), 200):
            line = LineString(place.to_map(cells + 0.5))
            parts = parts_of(line.difference(steps)) if near and line.length and near.intersects(line) else [line]
            yield from ((level, part) for part in parts if part.length > 1e-3 * cell)
