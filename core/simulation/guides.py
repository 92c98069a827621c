"""What makes direct sampling differ from its image: proportions, a trend, and patterns that are turned and scaled.

A map here is (layers, rows, cols), with a length of 1 along any axis that it does not vary on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints
from .proportions import at_cells
from .scanning import NO_VALUE

_REFINEMENTS = (3, 9)  # the least and the most
_REFINED_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Warp:
    """Patterns are stretched by `scales` along the image's layers, rows and columns, and by the map `sizes` along the
    last two. Then they are turned clockwise by the map `degrees`.
    """

    degrees: Floats
    scales: Floats
    sizes: Floats

    @property
    def largest(self) -> Floats:
        return self.scales * [1, self.sizes.max(), self.sizes.max()]

    def refinement(self, shape: tuple[int, ...]) -> Ints:
        """Into how many parts to cut an image's cells along each axis, so that a warped lag lands near a centre."""
        is_warped = (self.scales != 1) | [False, *[bool((self.degrees % 90).any() or (self.sizes != 1).any())] * 2]
        parts = np.where(is_warped & (np.array(shape) > 1), np.ceil(self.largest).clip(*_REFINEMENTS), 1).astype(int)
        while parts.max() > 1 and parts.prod() * math.prod(shape) > _REFINED_CELLS:
            parts[parts == parts.max()] -= 1
        return parts

    def lags(self, lags: Ints, cells: Ints, parts: Ints) -> Ints:
        """The (3, k, n) lags from (3, n) cells of the grid, as lags in an image whose cells are cut into `parts`."""
        angles, sizes = np.radians(at_cells(self.degrees, cells)), at_cells(self.sizes, cells)
        cos, sin = np.cos(angles) / sizes, np.sin(angles) / sizes
        turned = np.array([lags[0], lags[1] * cos - lags[2] * sin, lags[2] * cos + lags[1] * sin])
        return np.rint((turned * (parts / self.scales)[:, None, None]).clip(-1e9, 1e9)).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Trend:
    """The zone of each cell of the image, and the map of the grid's."""

    in_image: Ints
    on_grid: Ints


@dataclass(frozen=True, eq=False)
class Guides:
    """`shares` is a map for each class. Without it the image's own are kept, if `keeps_shares`."""

    shares: Floats | None = None
    keeps_shares: bool = True
    trend: Trend | None = None
    warp: Warp | None = None


def repeated(image: Ints, parts: Ints) -> Ints:
    """The image with each cell cut into `parts`."""
    for axis in np.flatnonzero(parts > 1):
        image = image.repeat(parts[axis], axis)
    return image


def refined(classes: Ints, parts: Ints) -> Ints:
    """An image of classes with its cells cut into `parts`, and the steps in its outlines smoothed away."""
    blocks = repeated(classes, parts)
    if parts.max() == 1:
        return blocks
    smooth, most = blocks.copy(), np.zeros(blocks.shape, dtype=np.float32)
    for position in range(classes.max() + 1):
        share = ndimage.uniform_filter((blocks == position).astype(np.float32), parts | 1, mode="nearest")
        share += 1e-3 * (blocks == position)
        smooth[(share > most) & (blocks != NO_VALUE)] = position
        np.maximum(most, share, out=most)
    return smooth
