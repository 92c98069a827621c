"""Scanning a training image for patterns, many patterns and many places at a time.

The image is padded, flattened and *scattered*: entry j is the cell j·stride, modulo the length. With a stride near the
golden section of the length, any run of entries is spread evenly over the image, without repeats, and a lag is still
a constant shift. So a scan in random order reads contiguous memory.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import Ints
from ..execution import checkpoint

NO_VALUE = -1

_FIRST_RUN = 32
_GROWTH = 16
_LONGEST_RUN = 1 << 13
_COMPARED_BYTES = 1 << 20  # at once, which stays in a core's cache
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


class Scanner:
    """Patterns whose lags are within `margin` along each axis, in a (layers, rows, cols) image of whole numbers.

    A neighbour that falls on `NO_VALUE`, or outside the image, is the worst of matches. Each step of a scan looks at
    `lanes` runs of places, which are spread evenly along the entries.
    """

    lanes = 1
    sums: Any  # the type of a pattern's misfit
    worst: int  # the misfit of a neighbour that is as wrong as can be
    table: Ints

    def __init__(self, image: Ints, margin: Ints) -> None:
        self.margin = margin
        _, rows, cols = shape = np.add(image.shape, margin)  # one side's margin is the other's too
        self._length = length = math.prod(shape.tolist())
        self._stride, self._lane = _stride(length), -(-length // self.lanes)
        self._shifts = np.array([rows * cols, cols, 1]) * pow(self._stride, -1, length) % length
        self._image_shape, self._shape = image.shape, tuple(shape)
        padded = np.pad(image, [(0, width) for width in margin], constant_values=NO_VALUE)
        self._entries = np.empty(length + (self.lanes - 1) * self._lane + _LONGEST_RUN, dtype=np.int16)
        for first in range(0, len(self._entries), 1 << 20):
            checkpoint()
            part = self._entries[first : first + (1 << 20)]
            part[:] = padded.take(np.arange(first, first + len(part)) * self._stride % length)
        self._barred = (self._entries == NO_VALUE) * self.sums(np.iinfo(self.sums).max)
        self._usable = np.flatnonzero(self._entries[:length] != NO_VALUE).astype(np.int32)

    def misfits(self, places: Ints, pattern: Ints, run: int) -> Ints:
        """The (n, lanes, run) misfits of (k, n) patterns whose neighbours' runs start at `places`."""
        raise NotImplementedError

    def scan(self, lags: Ints, pattern: Ints, threshold: float, fraction: float, rng: np.random.Generator) -> Ints:
        """For each of n patterns, the flat index in the image of the first match under `threshold`, else the best seen.

        `lags` is (3, k, n) and `pattern` (k, n). An unused neighbour has no lag, and `NO_VALUE`.
        """
        count, length = pattern.shape[1], self._length
        # Only where a pattern fits in the image can it match, so only those places count toward the fraction.
        spans = np.maximum(lags.max(axis=1), 0) - np.minimum(lags.min(axis=1), 0)
        fitting = np.prod(1 - spans.T / self._image_shape, axis=1).mean()
        total = math.ceil(min(fraction / fitting, 1.0) * self._lane)
        shifts = np.einsum("akn,a->kn", lags, self._shifts)
        passing = np.ceil(threshold * self.worst * (pattern != NO_VALUE).sum(axis=0) - 1e-9) - 1
        passing = np.maximum(passing, 0).astype(self.sums)
        starts = self._usable[rng.integers(0, len(self._usable), count)].astype(np.int64)
        best, least = starts.copy(), np.full(count, np.iinfo(self.sums).max, dtype=self.sums)
        pending, done, run = np.arange(count), 0, _FIRST_RUN
        each, lanes = len(pattern) * self.table.itemsize, np.arange(self.lanes) * self._lane
        while len(pending) and done < total:
            run = min(max(run, _FEWEST_BYTES // (each * len(pending))), _LONGEST_RUN, total - done)
            step = max(1, _COMPARED_BYTES // (each * run))
            first = (starts[pending] + done) % length
            places, wanted = shifts.take(pending, axis=1) + first, pattern.take(pending, axis=1)
            places -= places // length * length  # numpy divides faster than it takes remainders
            sums = _runs(self._barred, first[:, None] + lanes, run)
            for row in range(0, len(pending), step):
                checkpoint()
                rows = slice(row, row + step)
                sums[rows] |= self.misfits(places[:, rows], wanted[:, rows], run)
            sums, enough = sums.reshape(len(pending), -1), passing[pending]
            lowest = np.maximum(sums.min(axis=1), enough)  # all that pass are equally good
            lane, along = np.divmod((sums <= lowest[:, None]).argmax(axis=1), run)
            is_better = lowest < least[pending]
            better = pending[is_better]
            best[better], least[better] = (first + lanes[lane] + along)[is_better], lowest[is_better]
            pending, done, run = pending[lowest > enough], done + run, _GROWTH * run
        cells = np.unravel_index(best % length * self._stride % length, self._shape)
        return np.asarray(np.ravel_multi_index(cells, self._image_shape))


class ClassScanner(Scanner):
    """Counts the neighbours of another class.

    Each class has a table of where it is not, so there is nothing to compare. A byte holds two places, in its two
    halves, and fifteen neighbours can be added before one half spills into the other.
    """

    lanes, sums, worst = 2, np.uint8, 1

    def __init__(self, image: Ints, margin: Ints) -> None:
        super().__init__(image, margin)
        low, high = self._entries[: -self._lane], self._entries[self._lane :]
        self.table = np.zeros((image.max() + 2, len(low)), dtype=np.uint8)  # the first is for unused neighbours
        for position, row in enumerate(self.table[1:]):
            checkpoint()
            row[:] = (low != position) + (high != position) * np.uint8(16)

    def misfits(self, places: Ints, pattern: Ints, run: int) -> Ints:
        seen = _runs(self.table, places + (pattern + 1).astype(np.intp) * self.table.shape[1], run)
        halves = np.zeros((2, *seen.shape[1:]), dtype=np.uint8)
        for first in range(0, len(seen), 15):
            both = np.add.reduce(seen[first : first + 15], axis=0, dtype=np.uint8)
            halves[0] += both & 15
            halves[1] += both // 16  # faster than a shift
        return halves.swapaxes(0, 1)


class LevelScanner(Scanner):
    """Adds up the absolute differences of numbers from 0 to `levels`."""

    sums = np.uint16

    def __init__(self, image: Ints, margin: Ints, levels: int) -> None:
        super().__init__(image, margin)
        self.worst = levels
        self.table = np.where(self._entries == NO_VALUE, np.int16(2 * levels), self._entries)

    def misfits(self, places: Ints, pattern: Ints, run: int) -> Ints:
        seen = _runs(self.table, places, run)
        seen -= pattern[..., None]
        seen[pattern == NO_VALUE] = 0
        return np.add.reduce(np.abs(seen, out=seen).view(np.uint16), axis=0, dtype=np.uint16)[:, None]


def _runs(values: Ints, starts: Ints, run: int) -> Ints:
    """values.flat[start : start + run] for each start. As single items of raw bytes they are copied fastest."""
    items: Any = np.ndarray(values.size - run + 1, f"V{run * values.itemsize}", values, strides=(values.itemsize,))
    return items[starts.ravel()].view(values.dtype).reshape(*starts.shape, run)
