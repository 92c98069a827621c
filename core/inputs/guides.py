"""From parameters and rasters to the rotation, the scaling and the trend of direct sampling."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..simulation.guides import Trend, Warp
from ..simulation.scanning import ZONES
from ..simulation.training import TrainingImage
from ..wording import counted, number
from .grid_maps import filled

_MOST_SCALE = 20
_SLACK = 0.1  # of the training trend's range
_SMOOTHING = 8  # parts of the image's side


def read_warp(degrees: float, turns: Floats | None, scales: Sequence[float], sizes: Floats | None) -> Warp | None:
    """`turns` and `sizes` are maps that add to the `degrees` and multiply the `scales`. None if nothing changes."""
    if len(scales) > 3:
        raise InputError(f"SCALE has {len(scales)} numbers. Give one for the map, or one each for x, y and perhaps z.")
    x, y, z = (*scales, *scales, 1.0) if len(scales) == 1 else (*scales, 1.0, 1.0, 1.0)[:3]
    for name, values in (("SCALE", np.array([x, y, z])), ("SCALE_GRID", sizes)):
        if values is not None and not 1 / _MOST_SCALE <= values.min() <= values.max() <= _MOST_SCALE:
            odd = values.min() if values.min() < 1 / _MOST_SCALE else values.max()
            raise InputError(f"{name} holds {number(odd)}. Give factors from {1 / _MOST_SCALE} to {_MOST_SCALE}.")
    if not np.isfinite(degrees):
        raise InputError(f"ROTATION is {degrees:g}. Give degrees, clockwise.")
    one = np.ones((1, 1, 1))
    warp = Warp(
        (degrees + (0 * one if turns is None else turns)) % 360, np.array([z, y, x]), one if sizes is None else sizes
    )
    return warp if warp.degrees.any() or (warp.scales != 1).any() or (warp.sizes != 1).any() else None


def read_trend(on_grid: Floats | None, in_image: Floats | None, image: TrainingImage, job: Job) -> Trend | None:
    """From the map of a trend, and the same quantity over the image, with one level or all."""
    if on_grid is None:
        if in_image is not None:
            raise InputError("TRAINING_TREND needs a TREND: the same quantity over the area to simulate.")
        return None
    known = np.isfinite(image.values)
    if in_image is None:
        if image.is_categorical and len(image.distinct) > 2:
            raise InputError(
                "With more than two classes, TREND needs a TRAINING_TREND: the same quantity over the training image. "
                "For a map of each class's share, set PROPORTION_GRID instead."
            )
        what = "share of the second class" if image.is_categorical else "mean"
        job.info(f"TRAINING_TREND is unset, so TREND is matched with the image's local {what}.")
        values = image.values == image.distinct[-1] if image.is_categorical else np.where(known, image.values, 0)
        sides = np.maximum(np.array(known.shape) // _SMOOTHING, 1)
        totals, counts = (ndimage.uniform_filter(each.astype(float), sides) for each in (values, known))
        in_image = totals / np.maximum(counts, 1e-9)
    if in_image.shape[1:] != known.shape[1:] or len(in_image) not in (1, len(known)) or np.isnan(in_image).all():
        raise InputError(
            f"TRAINING_TREND needs values for the training image's {known.shape[2]:,} × {known.shape[1]:,} cells, in "
            f"one band or one for each level. It has {in_image.shape[2]:,} × {in_image.shape[1]:,}, in "
            f"{counted(len(in_image), 'band')}."
        )
    in_image = np.broadcast_to(filled(in_image), known.shape)
    (low, high), (least, most) = ((float(each.min()), float(each.max())) for each in (in_image[known], on_grid))
    if high - low <= 1e-9 * abs(high):
        raise InputError("The trend over the training image is flat, so TREND cannot choose among its parts.")
    if least < low - _SLACK * (high - low) or most > high + _SLACK * (high - low):
        ranges = (
            f"TREND runs from {number(least)} to {number(most)}, and the image's from {number(low)} to {number(high)}"
        )
        if least == most:
            raise InputError(f"{ranges}. Give both in one unit.")
        job.warn(f"{ranges}, so it is stretched to fit: its lowest value takes the image's lowest.")
        return Trend(_zones(in_image, low, high), _zones(on_grid, least, most))
    job.info("TREND lies within the range of the image's trend, so the two are taken to be in one unit.")
    return Trend(_zones(in_image, low, high), _zones(on_grid, low, high))


def _zones(values: Floats, low: float, high: float) -> Ints:
    return np.clip((values - low) * (ZONES / (high - low)), 0, ZONES - 1).astype(np.int8)
