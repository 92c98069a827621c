"""Scanning a training image for patterns, many patterns and many places at a time.

The image is padded, flattened and *scattered*: entry j is the cell j·stride, modulo the length. With a stride near the
golden section of the length, any run of entries is spread evenly over the image, without repeats, and a lag is still
a constant shift. So a scan in random order reads contiguous memory.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Ints
from ..execution import checkpoint

NO_VALUE = -1
ZONES = 16  # of a trend. A cell is copied from its own, or from one beside it.

_FIRST_RUN = 32
_GROWTH = 16
_LONGEST_RUN = 1 << 13
_COMPARED_BYTES = 1 << 20  # at once, which stays in a core's cache
_OTHER_ZONE = np.uint16(1 << 15)  # worse than any misfit within the zone
_FEWEST_BYTES = 1 << 19  # below this, a step costs more in calls than in comparisons


def _stride(length: int) -> int:
    """Of the strides near the golden section, the one whose multiples bunch least."""

    def bunching(stride: int) -> float:
        larger, largest = length, 0
        while stride:
            largest, larger, stride = max(largest, larger // stride), stride, larger % stride
        return largest if larger == 1 else math.inf

    golden = round(length * (math.sqrt(5) - 1) / 2)
    return min(range(max(golden - 100, 1), golden + 100), key=bunching)


@dataclass(frozen=True, eq=False)
class Patterns:
    """The (k, n) `values` of n cells' neighbours, nearest first, at (3, k, n) `lags` in the image.

    An unused neighbour has no lag, and `NO_VALUE`. `zones` are those of the cells' trend, if there is one.
    """

    lags: Ints
    values: Ints
    zones: Ints | None = None


class Scanner:
    """Patterns whose lags are within `margin` along each axis, in a (layers, rows, cols) image of whole numbers.

    A neighbour that falls on `NO_VALUE`, or outside the image, is the worst of matches.
    """

    def __init__(self, image: Ints, margin: Ints) -> None:
        self.margin = margin
        _, rows, cols = shape = np.add(image.shape, margin)  # one side's margin is the other's too
        self._length = length = math.prod(shape.tolist())
        self._stride = _stride(length)
        self._shifts = np.array([rows * cols, cols, 1]) * pow(self._stride, -1, length) % length
        self._image_shape, self._shape = image.shape, tuple(shape)
        self._entries = self._scattered(image)
        self._usable = np.flatnonzero(self._entries[:length] != NO_VALUE).astype(np.int32)

    def _scattered(self, image: Ints) -> Ints:
        padded = np.pad(image, [(0, width) for width in self.margin], constant_values=NO_VALUE)
        entries = np.empty(self._length + _LONGEST_RUN, dtype=image.dtype)
        for first in range(0, len(entries), 1 << 20):
            checkpoint()
            part = entries[first : first + (1 << 20)]
            part[:] = padded.take(np.arange(first, first + len(part)) * self._stride % self._length)
        return entries

    def _starts(self, count: int, rng: np.random.Generator) -> Ints:
        return self._usable[rng.integers(0, len(self._usable), count)].astype(np.int64)

    def _places(self, lags: Ints, centres: Ints) -> Ints:
        """The (k, n) entries at these lags from those of the `centres`."""
        places = lags[2] * self._shifts[2:] + centres
        for axis in range(self._image_shape[0] == 1, 2):
            places += lags[axis] * self._shifts[axis : axis + 1]
        places -= places // self._length * self._length  # numpy divides faster than it takes remainders
        return places

    def _scanned(self, lags: Ints, fraction: float) -> float:
        """How many entries to scan. Only where a pattern fits in the image can it match, so only those count."""
        spans = np.maximum(lags.max(axis=1), 0) - np.minimum(lags.min(axis=1), 0)
        fitting = (1 - spans / np.array(self._image_shape)[:, None]).prod(axis=0).sum() / spans.shape[1]
        return float(min(fraction / fitting, 1.0) * self._length)


class LevelScanner(Scanner):
    """Adds up the absolute differences of numbers from 0 to `levels`."""

    def __init__(self, image: Ints, margin: Ints, zones: Ints | None, levels: int) -> None:
        super().__init__(image, margin)
        self._levels, self._zones = levels, None if zones is None else self._scattered(zones)
        self._barred = (self._entries == NO_VALUE) * np.uint16(0xFFFF)
        self._table = np.where(self._entries == NO_VALUE, np.int16(2 * levels), self._entries)

    def scan(self, patterns: Patterns, threshold: float, fraction: float, rng: np.random.Generator) -> Ints:
        """For each pattern, the flat index in the image of the first match under `threshold`, else the best seen."""
        values, length = patterns.values, self._length
        total, count = math.ceil(self._scanned(patterns.lags, fraction)), values.shape[1]
        passing = np.ceil(threshold * self._levels * (values != NO_VALUE).sum(axis=0) - 1e-9) - 1
        passing = np.maximum(passing, 0).astype(np.uint16)
        starts = self._starts(count, rng)
        best, least = starts.copy(), np.full(count, 0xFFFF, dtype=np.uint16)
        pending, done, run, each = np.arange(count), 0, _FIRST_RUN, 2 * len(values)
        while len(pending) and done < total:
            run = min(max(run, _FEWEST_BYTES // (each * len(pending))), _LONGEST_RUN, total - done)
            step = max(1, _COMPARED_BYTES // (each * run))
            first = (starts[pending] + done) % length
            places, wanted = self._places(patterns.lags.take(pending, axis=2), first), values.take(pending, axis=1)
            sums = runs_of(self._barred, first, run)
            for row in range(0, len(pending), step):
                checkpoint()
                rows = slice(row, row + step)
                sums[rows] |= self._misfits(places[:, rows], wanted[:, rows], run)
            if self._zones is not None and patterns.zones is not None:
                sums |= (np.abs(runs_of(self._zones, first, run) - patterns.zones[pending, None]) > 1) * _OTHER_ZONE
            enough = passing[pending]
            lowest = np.maximum(sums.min(axis=1), enough)  # all that pass are equally good
            along, is_better = (sums <= lowest[:, None]).argmax(axis=1), lowest < least[pending]
            better = pending[is_better]
            best[better], least[better] = (first + along)[is_better], lowest[is_better]
            pending, done, run = pending[lowest > enough], done + run, _GROWTH * run
        cells = np.unravel_index(best % length * self._stride % length, self._shape)
        return np.asarray(np.ravel_multi_index(cells, self._image_shape))

    def _misfits(self, places: Ints, values: Ints, run: int) -> Ints:
        """The (n, run) misfits of (k, n) patterns whose neighbours' runs start at `places`."""
        seen = runs_of(self._table, places, run)
        seen -= values[..., None]
        seen[values == NO_VALUE] = 0
        return np.add.reduce(np.abs(seen, out=seen).view(np.uint16), axis=0, dtype=np.uint16)


def runs_of(values: Ints, starts: Ints, run: int) -> Ints:
    """values.flat[start : start + run] for each start. As single items of raw bytes they are copied fastest."""
    items: Any = np.ndarray(values.size - run + 1, f"V{run * values.itemsize}", values, strides=(values.itemsize,))
    return items[starts.ravel()].view(values.dtype).reshape(*starts.shape, run)
