"""The cells of a raster that hold a fill in place of a value, though its file does not say so."""

from __future__ import annotations

from typing import Literal

import numpy as np
from scipy import ndimage

from ..arrays import Bools, Floats
from ..execution import Job
from ..wording import counted
from .sentinels import find_sentinels

# What an exact 0 is likely to be: data in a thickness or a map of oil, a fill in a top, either in any other raster.
Zero = Literal["data", "fill", "either"]

# The ends of the integer types, and Irap's blank. In a table of wells they could be measurements.
_HIGH_FILLS = (255.0, 999.0, 9999.0, 32767.0, 65535.0, 99999.0, 999999.0, 9999900.0, 2147483647.0, 4294967295.0)
_CLIFF = 5  # times the steps between neighbours
_MOST_CODES, _HIGHEST_CODE = 16, 255
_PLATEAU = 0.02  # of the cells
_SAMPLED_LINES = 200


def clear_fills(values: Floats, subject: str, job: Job, nodata: float | None = None, zero: Zero = "either") -> None:
    """Put NaN in the (rows, cols) cells that stand for nothing. With `nodata`, that value does, and none is guessed."""
    values[find_sentinels(values, subject, job, nodata, "cell", _HIGH_FILLS)] = np.nan
    if nodata is None and not np.isnan(values).all():
        job.check()
        _clear_zeros(values, subject, job, zero)
        job.check()
        _name_plateaus(values, subject, job)


def _clear_zeros(values: Floats, subject: str, job: Job, zero: Zero) -> None:
    zeros = values == 0
    if not zeros.any() or not (data := ~zeros & ~np.isnan(values)).any():
        return
    # Warping blends a fill into the cells beside it, so those say little of the data.
    border = data & ndimage.binary_dilation(zeros, np.ones((3, 3)))
    inner = data & ~border
    is_blended = inner.sum() > border.sum()
    others = values[inner if is_blended else data]
    cliff = _CLIFF * _usual_step(np.where(inner if is_blended else data, values, np.nan))
    gap = np.abs(others).min()
    is_far = gap > min(np.ptp(others), cliff)
    if zero == "fill":  # elevations may pass through 0 elsewhere
        is_far = is_far or (border.any() and np.median(np.abs(values[border])) > cliff)
    elif not is_far or (gap <= _HIGHEST_CODE and len(np.unique(others)) <= _MOST_CODES) or not _is_rim(zeros, data):
        return
    where = f"{subject}: 0 in {counted(int(zeros.sum()), 'cell')}"
    if zero == "data":
        job.info(f"{where} around the other values is kept as data. If it means missing, set NODATA to 0.")
    elif is_far:
        blended = border & (np.abs(values) < gap - cliff)
        values[zeros | blended] = np.nan
        job.warn(
            f"{where} is far from the other values, and is taken as missing"
            + (f", with {counted(int(blended.sum()), 'cell')} that it is blended into" if blended.any() else "")
            + ". If it is data, set NODATA to a value that the data do not hold."
        )
    elif zeros.sum() > _PLATEAU * data.sum() and _is_rim(zeros, data):
        job.warn(f"{where} is near the other values, and is kept as data. If it means missing, set NODATA to 0.")


def _usual_step(values: Floats) -> float:
    """What nine in ten of the changes from a cell to the next stay within."""
    lines = (part[:: 1 + len(part) // _SAMPLED_LINES] for part in (values, values.T))
    steps = np.concatenate([np.abs(np.diff(part)).ravel() for part in lines])
    return float(np.percentile(steps[steps > 0], 90)) if (steps > 0).any() else np.inf


def _is_rim(zeros: Bools, data: Bools) -> bool:
    """Whether the zeros lie around one body of data, and not among the data as shale does among channels."""
    around = ndimage.label(np.pad(~data, 1, constant_values=True))[0]
    bodies = np.bincount(ndimage.label(data)[0][data])
    return bool(np.mean(around[1:-1, 1:-1][zeros] == around[0, 0]) > 0.9 and bodies.max() > 0.9 * bodies.sum())


def _name_plateaus(values: Floats, subject: str, job: Job) -> None:
    """Any number may be a fill, and one that is not a usual marker is left to the user."""
    known = values[~np.isnan(values)]
    for end in {known.min(), known.max()} - {0}:
        others = known[known != end]
        count = known.size - others.size
        if not others.size or count <= max(1, _PLATEAU * known.size):
            continue
        if np.abs(others - end).min() > _CLIFF * np.ptp(others) and len(np.unique(others)) > _MOST_CODES:
            job.warn(
                f"{subject}: {end:.10g} in {counted(count, 'cell')} is far from the other values, and is kept as "
                "data. If it means missing, set NODATA to it."
            )
