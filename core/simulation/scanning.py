"""Scanning a training image for patterns, many patterns and many places at a time.

The image is padded, flattened and *scattered*: entry j is the cell j·stride, modulo the length. With a stride near the
golden section of the length, any run of entries is spread evenly over the image, without repeats, and a lag is still
a constant shift. So a scan in random order reads contiguous memory.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Ints
from ..execution import checkpoint

NO_VALUE = -1

_FIRST_RUN = 64
_GROWTH = 4
_LONGEST_RUN = 1 << 14
_COMPARED_BYTES = 1 << 19  # at once, which stays in a core's cache
_FEWEST_BYTES = 1 << 17  # below this, a step costs more in calls than in comparisons


def _stride(length: int) -> int:
    """Of the strides near the golden section, the one whose multiples bunch least."""

    def bunching(stride: int) -> float:
        larger, largest = length, 0
        while stride:
            largest, larger, stride = max(largest, larger // stride), stride, larger % stride
        return largest if larger == 1 else math.inf

    golden = round(length * (math.sqrt(5) - 1) / 2)
    return min(range(max(golden - 100, 1), golden + 100), key=bunching)


class Scanner:
    """Patterns whose lags are within `margin` along each axis, in a (layers, rows, cols) image of whole numbers.

    With `levels` 0 the numbers are classes, which match or not. Otherwise they run from 0 to `levels`, and differ by
    degrees. A neighbour that falls on `NO_VALUE`, or outside the image, is the worst of matches.
    """

    def __init__(self, image: Ints, margin: Ints, levels: int) -> None:
        self.margin, self._levels = margin, levels
        _, rows, cols = shape = np.add(image.shape, margin)  # one side's margin is the other's too
        self._length = length = math.prod(shape.tolist())
        self._stride = _stride(length)
        inverse = pow(self._stride, -1, length)
        self._shifts = np.array([rows * cols, cols, 1]) * inverse % length
        self._image_shape, self._shape = image.shape, tuple(shape)
        gap = 2 * levels if levels else 255
        padded = np.full(shape, gap, dtype=np.int16 if levels else np.uint8)
        padded[tuple(map(slice, image.shape))] = np.where(image == NO_VALUE, gap, image)
        self._values = np.empty(length + _LONGEST_RUN, dtype=padded.dtype)
        for first in range(0, len(self._values), 1 << 20):
            checkpoint()
            part = self._values[first : first + (1 << 20)]
            part[:] = padded.take(np.arange(first, first + len(part)) * self._stride % length)
        self._sums = np.uint16 if levels else np.uint8
        self._barred = (self._values == gap) * self._sums(np.iinfo(self._sums).max)
        self._usable = np.flatnonzero(self._values[:length] != gap).astype(np.int32)

    def scan(
        self, lags: Ints, pattern: Ints, used: Ints, threshold: float, fraction: float, random: np.random.Generator
    ) -> Ints:
        """For each of n patterns, the flat index in the image of the first match under `threshold`, else the best seen.

        `lags` is (k, n, 3), and the values `pattern` and the flags `used` are (k, n). Unused lags are 0.
        """
        count, length = pattern.shape[1], self._length
        # Only where a pattern fits in the image can it match, so only those places count toward the fraction.
        spans = np.maximum(lags.max(axis=0), 0) - np.minimum(lags.min(axis=0), 0)
        fraction = min(fraction / np.prod(1 - spans / self._image_shape, axis=1).mean(), 1.0)
        shifts, pattern = lags @ self._shifts, pattern.astype(self._values.dtype)
        weights = None if used.all() else used.astype(self._values.dtype)
        passing = np.maximum(np.ceil(threshold * used.sum(axis=0) * (self._levels or 1) - 1e-9) - 1, 0).astype(
            self._sums
        )
        starts = self._usable[random.integers(0, len(self._usable), count)].astype(np.int64)
        best, least = starts.copy(), np.full(count, np.iinfo(self._sums).max, dtype=self._sums)
        pending, done, total, run = np.arange(count), 0, math.ceil(fraction * length), _FIRST_RUN
        each = len(pattern) * self._values.itemsize
        while len(pending) and done < total:
            run = min(max(run, _FEWEST_BYTES // (each * len(pending))), _LONGEST_RUN, total - done)
            step = max(1, _COMPARED_BYTES // (each * run))
            first = starts[pending] + done
            places, wanted = (shifts[:, pending] + first) % length, pattern[:, pending, None]
            first %= length
            runs, sums = _runs(self._values, run), _runs(self._barred, run)[first]
            for row in range(0, len(pending), step):
                checkpoint()
                rows = slice(row, row + step)
                misfit = self._misfit(runs[places[:, rows]], wanted[:, rows])
                if weights is not None:
                    misfit *= weights[:, pending[rows], None]
                sums[rows] |= np.add.reduce(misfit.view(self._sums), axis=0, dtype=self._sums)
            lowest = np.maximum(sums.min(axis=1), passing[pending])  # all that pass are equally good
            which = (sums <= lowest[:, None]).argmax(axis=1)
            better = np.flatnonzero(lowest < least[pending])
            best[pending[better]], least[pending[better]] = (first + which)[better], lowest[better]
            pending, done, run = pending[lowest > passing[pending]], done + run, _GROWTH * run
        cells = np.unravel_index(best % length * self._stride % length, self._shape)
        return np.asarray(np.ravel_multi_index(cells, self._image_shape))

    def _misfit(self, seen: Ints, wanted: Ints) -> Ints:
        if not self._levels:
            return (seen != wanted).view(np.uint8)
        seen -= wanted
        return np.abs(seen, out=seen)


def _runs(values: Floats, run: int) -> Floats:
    """A view whose row j is values[j : j + run]."""
    return np.ndarray((len(values) - run + 1, run), values.dtype, values, strides=2 * values.strides)
