"""Summaries of an ensemble, cell by cell, from realizations that arrive in batches and are not kept in memory."""

from __future__ import annotations

import io
import math
import shutil
import tempfile
from typing import Any

import numpy as np
from scipy.special import entr

from ..arrays import Floats, Ints
from ..errors import LimitError, OutputError
from ..execution import Job

STATISTICS = ("mean", "standard deviation", "P90", "P50", "P10")
LOW_MIDDLE_HIGH = (0.1, 0.5, 0.9)  # P90 is the low case: nine in ten outcomes exceed it
NO_CLASS = 255

_IN_MEMORY_BYTES = 256 << 20
_STRIP_VALUES = 1 << 23
_TASK_VALUES = 1 << 19


def statistics(values: Floats) -> Floats:
    """The `STATISTICS` of (realizations, cells) values, as (5, cells). A cell with any NaN gets NaN.

    >>> statistics(np.arange(11.0)[:, None]).round(2).ravel().tolist()
    [5.0, 3.32, 1.0, 5.0, 9.0]
    """
    ordered = np.array(values.T, order="C")
    ordered.sort(axis=1)
    count = ordered.shape[1]
    result = np.empty((len(STATISTICS), len(ordered)))
    rises = ordered - ordered[:, :1].astype(float)  # exactly 0 at a well
    mean = rises.mean(axis=1)
    rises -= mean[:, None]
    result[0] = ordered[:, 0] + mean
    result[1] = np.sqrt(np.einsum("cr,cr->c", rises, rises) / max(count - 1, 1))
    for row, share in enumerate(LOW_MIDDLE_HIGH, 2):
        position = share * (count - 1)
        low, high = ordered[:, math.floor(position)].astype(float), ordered[:, math.ceil(position)]
        result[row] = low + (position % 1) * (high - low)
    result[:, np.isnan(mean)] = np.nan
    return result


def _statistics_task(_: None, values: Floats) -> Floats:
    return statistics(values)


class ValueSummary:
    """Exact percentiles need every value, so an ensemble over 256 MB waits in a temporary file.

    `shape` is that of one realization. Use it as a context, which removes the file.
    """

    def __init__(self, shape: tuple[int, ...], realizations: int) -> None:
        self._shape, self._cells, self._count = shape, math.prod(shape), 0
        self._bytes = 4 * self._cells * realizations
        self._store: Any = io.BytesIO()

    def __enter__(self) -> ValueSummary:
        if self._bytes > _IN_MEMORY_BYTES:
            free = shutil.disk_usage(tempfile.gettempdir()).free
            if self._bytes > free:
                raise LimitError(
                    f"The percentiles need {self._bytes / 1e6:,.0f} MB in the temporary folder, which has "
                    f"{free / 1e6:,.0f} MB free. Use fewer REALIZATIONS or a larger CELL_SIZE, or skip the summary."
                )
            self._store = tempfile.TemporaryFile(prefix="krigwell-")
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._store.close()

    def add(self, batch: Floats) -> None:
        """Take in (realizations, *shape) values, with NaN for nodata."""
        try:
            self._store.write(np.ascontiguousarray(batch, dtype=np.float32).data)
            self._store.flush()
        except OSError as error:
            raise OutputError(
                f"Cannot write to the temporary folder: {error.strerror}. Make room there, or use fewer REALIZATIONS."
            ) from error
        self._count += len(batch)

    def result(self, job: Job) -> Floats:
        """The `STATISTICS`, as (5, *shape)."""
        result = np.empty((len(STATISTICS), self._cells))
        width, step = max(1, _STRIP_VALUES // self._count), max(1, _TASK_VALUES // self._count)
        starts = range(0, self._cells, width)
        for start, part in zip(starts, job.split(*[1] * len(starts))):
            strip = np.empty((self._count, min(width, self._cells - start)), dtype=np.float32)
            for realization, row in enumerate(strip):
                self._store.seek(4 * (realization * self._cells + start))
                self._store.readinto(row.data)
            pieces = [strip[:, first : first + step] for first in range(0, strip.shape[1], step)]
            result[:, start : start + width] = np.hstack(list(part.map(_statistics_task, None, pieces)))
        return result.reshape(-1, *self._shape)


class ClassSummary:
    """Counts of each class. Classes go by position, from 0, and `NO_CLASS` is nodata. Results have NaN there.

    >>> summary = ClassSummary((3,), 2)
    >>> summary.add(np.array([[0, 1, NO_CLASS], [1, 1, NO_CLASS]]))
    >>> summary.probabilities().tolist(), summary.mode().tolist(), summary.entropy().tolist()
    ([[0.5, 0.0, nan], [0.5, 1.0, nan]], [0.0, 1.0, nan], [1.0, 0.0, nan])
    """

    def __init__(self, shape: tuple[int, ...], classes: int) -> None:
        self._counts = np.zeros((classes, *shape), dtype=np.int32)
        self._total = np.zeros(shape, dtype=np.int32)

    def add(self, batch: Ints) -> None:
        """Take in (realizations, *shape) classes."""
        for first in range(0, len(batch), 255):  # so many can be summed in bytes, which is several times faster
            part = batch[first : first + 255]
            for position in range(len(self._counts)):
                found = (part == position).view(np.uint8).sum(axis=0, dtype=np.uint8)
                self._counts[position] += found
                self._total += found

    def probability(self, position: int) -> Floats:
        return np.divide(self._counts[position], np.where(self._total > 0, self._total, np.nan))

    def probabilities(self) -> Floats:
        """The share of realizations with each class, as (classes, *shape)."""
        return np.array([self.probability(position) for position in range(len(self._counts))])

    def proportions(self) -> Floats:
        """The share of each class in all realizations together."""
        totals = self._counts.reshape(len(self._counts), -1).sum(axis=1, dtype=np.int64)
        return totals / totals.sum()

    def mode(self) -> Floats:
        """The position of the most frequent class; the first of those that tie."""
        return np.where(self._total > 0, self._counts.argmax(axis=0), np.nan)

    def entropy(self) -> Floats:
        """−Σ p·ln p over ln(classes): 0 where every realization agrees, and 1 where all classes are equally likely."""
        total = np.zeros(self._total.shape)
        for position in range(len(self._counts)):
            total += entr(self.probability(position))
        return np.minimum(total / math.log(max(len(self._counts), 2)), 1.0)
