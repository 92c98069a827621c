"""Matching the surroundings of a grid's cells in a training image."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Bools, Ints
from ..errors import InputError
from ..execution import Job
from .class_scanning import ClassScanner
from .guides import Guides, refined, repeated
from .proportions import at_cells
from .scanning import NO_VALUE, ZONES, LevelScanner, Patterns
from .training import TrainingImage

_MARGINS = (12, 48)  # most waves have short lags, and a narrow margin wastes less of a scan


@dataclass(frozen=True)
class Matching:
    """A match passes below `threshold`. At most `fraction` of the image is scanned.

    `window` is the full width, in cells, that simulated neighbours must lie in. Wells count beyond it too: otherwise
    the first cells in a wide gap would be drawn blind.
    """

    threshold: float = 0.05
    fraction: float = 0.25
    window: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.threshold <= 1:
            raise InputError(f"THRESHOLD is {self.threshold:g}. Give a share from 0 to 1, such as 0.05.")
        if not 0 < self.fraction <= 1:
            raise InputError(f"SCAN_FRACTION is {self.fraction:g}. Give a share above 0 and up to 1, such as 0.25.")
        if self.window is not None and self.window < 2:
            raise InputError(f"WINDOW is {self.window}, which holds no neighbour. Give 3 or more, or leave it unset.")


class Matcher:
    """An image ready for scanning. `coded` is the image as it is compared, with `levels` as `encode` takes them."""

    def __init__(self, image: TrainingImage, matching: Matching, guides: Guides, neighbours: int, job: Job) -> None:
        self.matching, self.guides, classes = matching, guides, len(image.distinct)
        self.levels = 0 if image.is_categorical else 32_000 // max(neighbours, 2)  # so that a sum fits in 15 bits
        self.coded = coded = image.encode(image.values, self.levels)
        self._parts = parts = np.ones(3, dtype=np.int64)
        if guides.warp and image.is_categorical:
            self._parts = parts = guides.warp.refinement(coded.shape)
            coded = refined(coded, parts)
        self.fraction = matching.fraction / parts.prod()
        self._longest = longest = np.subtract(coded.shape, 1) // 2  # so that every pattern fits in the image
        self.reach = float(np.linalg.norm(longest / parts * (guides.warp.largest if guides.warp else 1))) + 1e-6
        widths = [margin * parts.max() for margin in _MARGINS]
        margins = [np.minimum(longest, width) for width in widths if 2 * width <= longest.max()] + [longest]
        zones = None if guides.trend is None else repeated(guides.trend.in_image, parts)
        entries = sum(math.prod((margin + coded.shape).tolist()) for margin in margins)
        megabytes = 1e-6 * (classes + 10 + (0 if zones is None else ZONES)) * entries
        remedy = "Clip or resample the training image, or group its classes."
        limits.require_within(megabytes, limits.MAX_PATH_MEGABYTES, "MB of memory for the training image", remedy)
        self._scanners = list(job.map(_scanner, (coded, zones, classes, self.levels), margins))

    def patterns(self, cells: Ints, lags: Ints, values: Ints, is_well: Bools) -> tuple[Any, Patterns]:
        """A scanner, and patterns for (3, n) cells whose neighbours at (3, k, n) lags hold (k, n, count) values."""
        used, count = values[..., 0] != NO_VALUE, values.shape[2]
        if self.matching.window:
            used &= is_well | (np.abs(lags).max(axis=0) <= self.matching.window // 2)
        if self.guides.warp:
            lags = self.guides.warp.lags(lags, cells, self._parts)
        if not used.all():
            lags = lags * used
        furthest = np.abs(lags).reshape(3, -1).max(axis=1)
        if (furthest > self._longest).any():
            used &= (np.abs(lags) <= self._longest[:, None, None]).all(axis=0)
            lags = lags * used
            furthest = np.abs(lags).reshape(3, -1).max(axis=1)
        scanner = next(each for each in self._scanners if (each.margin >= furthest).all())
        if not used.all():
            values = np.where(used[..., None], values, np.int16(NO_VALUE))
        zones = None if self.guides.trend is None else at_cells(self.guides.trend.on_grid, cells).repeat(count)
        return scanner, Patterns(
            lags.repeat(count, axis=2) if count > 1 else lags, values.reshape(len(used), -1), zones
        )


def _scanner(shared: tuple[Ints, Ints | None, int, int], margin: Ints) -> ClassScanner | LevelScanner:
    coded, zones, classes, levels = shared
    return LevelScanner(coded, margin, zones, levels) if levels else ClassScanner(coded, margin, zones, classes)
