"""Scanning an image of classes, with a bit for each place.

Each class has a table of where it is. Bit b of byte j is entry j + b·lane, so a run of bytes holds eight runs of
places. `seen` is (neighbours, patterns, bytes), set where a neighbour matches, and `alive` is (patterns, bytes), set
where a place is still a candidate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..execution import checkpoint
from .scanning import ZONES, Patterns, Scanner, runs_of

_FIRST_RUN = 64
_OFTEN_EXACT = 2_000  # bytes of a scan. Longer ones are of patterns so wide that the image seldom has them whole.
_COMPARED_BYTES = 1 << 21  # at once: less costs more in calls than it gains in the cache
_CACHED_BYTES = 1 << 18
_FIRM_RANKS = 8
_SIEVE_BYTES = 1 << 12
_SIEVES, _SIEVE_STEP = 32, 0.15  # each lets e^-step times fewer places through than the one before, and the last none
_LOWEST_BIT = np.array([max((byte & -byte).bit_length() - 1, 0) for byte in range(256)])


@lru_cache(maxsize=1)
def _sieves() -> Ints:
    chances = np.append(np.exp(-_SIEVE_STEP * np.arange(_SIEVES)), 0.0)
    return np.packbits(np.random.default_rng(0).random(16 * _SIEVE_BYTES) < chances[:, None], axis=1)


def _sieve_starts(favour: Floats, rng: np.random.Generator) -> Ints | None:
    """Where each class's run of its sieve starts for each pattern, unless no class is favoured."""
    if not favour.any():
        return None
    steps = np.rint((favour.max(axis=0) - favour) / _SIEVE_STEP)
    sieves = np.where(np.isinf(steps), _SIEVES, np.minimum(steps, _SIEVES - 1)).astype(np.intp)
    return 2 * _SIEVE_BYTES * sieves + rng.integers(0, _SIEVE_BYTES, favour.shape[1])


@dataclass(frozen=True, eq=False)
class Demands:
    """What a match owes beyond a good count. The (k, n) `firm` neighbours must match if any place scanned lets them.

    `favour` is (classes, n) logarithms. A class's places are thinned by its own, which changes its odds by as much.
    """

    firm: Bools
    favour: Floats


@dataclass(frozen=True, eq=False)
class _Search:
    """Where the runs of n patterns start: of their own places, (k, n) neighbours, (classes, n) sieves, and zones.

    A pattern's entry in `best` moves on to its match.
    """

    best: Ints
    starts: Ints
    sieves: Ints | None
    zones: Ints | None


class ClassScanner(Scanner):
    """Finds the place with the most neighbours of the same class."""

    def __init__(self, image: Ints, margin: Ints, zones: Ints | None, classes: int) -> None:
        super().__init__(image, margin)
        self._lane, self._classes = -(-self._length // 8), classes
        self._width = self._length + self._lane + _FIRST_RUN
        # The rows: any class, for unused neighbours; each class; and the places that each zone may copy.
        self._table = np.zeros((1 + classes + (0 if zones is None else ZONES), self._width), dtype=np.uint8)
        for position in range(classes):
            self._pack(self._entries == position, self._table[1 + position])
        self._table[0] = np.bitwise_or.reduce(self._table[1 : 1 + classes])
        if zones is not None:
            scattered = self._scattered(zones)
            for zone in range(ZONES):
                self._pack(np.abs(scattered - zone) <= 1, self._table[1 + classes + zone])

    def _pack(self, holds: Bools, row: Ints) -> None:
        checkpoint()
        repeated = np.resize(holds[: self._length].view(np.uint8), self._width + 7 * self._lane)
        for bit in range(8):
            row |= repeated[bit * self._lane :][: self._width] * np.uint8(1 << bit)

    def scan(
        self, patterns: Patterns, demands: Demands, threshold: float, fraction: float, rng: np.random.Generator
    ) -> tuple[Ints, Ints, Ints]:
        """Each pattern's matched class; which patterns took the best of a whole scan; and the (k, those) classes there.

        A first short run passes a place where only the furthest neighbours differ, fewer than `threshold` of them.
        """
        lags, values = patterns.lags, patterns.values
        most, count = values.shape
        best = self._starts(count, rng)
        starts = self._places(lags, best)
        starts += np.multiply(values + 1, self._width, dtype=np.int64)
        zones = (
            None if patterns.zones is None else best + (patterns.zones + np.array([1 + self._classes])) * self._width
        )
        search = _Search(best, starts, _sieve_starts(demands.favour, rng), zones)
        total = 8 * math.ceil(self._scanned(lags, fraction) / 64)
        needed, run = most - max(math.ceil(threshold * most - 1e-9) - 1, 0), min(total, _FIRST_RUN)
        pending = self._find_whole(search, np.arange(count), needed, run)
        if run < total < _OFTEN_EXACT:
            pending = self._find_whole(search, pending, most, total)
        for some in _parts(pending, most * total, _COMPARED_BYTES):
            self._find_best(search, some, demands.firm[:_FIRM_RANKS].take(some, axis=1), total)
        around = self._entries.take(self._places(lags.take(pending, axis=2), best[pending]))
        return self._entries.take(best % self._length), pending, around

    def _find_whole(self, search: _Search, pending: Ints, needed: int, run: int) -> Ints:
        """Move patterns to the first place where their `needed` nearest neighbours all match, and give the others."""
        missed = [pending[:0]]
        for some in _parts(pending, run, _CACHED_BYTES):
            alive = self._sifted(search, some, run)
            if search.zones is not None:
                alive &= self._runs(search.zones[some], run)
            starts, step = search.starts[:needed].take(some, axis=1), max(1, _CACHED_BYTES // alive.size)
            for rank in range(0, needed, step):
                seen = self._runs(starts[rank : rank + step], run)
                alive &= np.bitwise_and.reduce(seen, axis=0) if step > 1 else seen[0]
            offsets, is_found = self._first(alive)
            search.best[some] += offsets
            missed.append(some[~is_found])
        return np.concatenate(missed)

    def _find_best(self, search: _Search, some: Ints, firm: Bools, run: int) -> None:
        """Move patterns to the first of the places where most neighbours match."""
        alive, seen = self._sifted(search, some, run), self._runs(search.starts.take(some, axis=1), run)
        if search.zones is not None:
            alive = _narrowed(alive, self._runs(search.zones[some], run))
        for rank in firm.any(axis=1).nonzero()[0]:
            alive = _narrowed(alive, seen[rank], firm[rank])
        for digit in reversed(_count(seen)):
            alive = _narrowed(alive, digit)
        search.best[some] += self._first(alive)[0]

    def _runs(self, starts: Ints, run: int) -> Ints:
        return runs_of(self._table, starts, run)

    def _sifted(self, search: _Search, some: Ints, run: int) -> Ints:
        """The places that hold a class, and that its sieve lets through."""
        first = search.best[some]
        if search.sieves is None:
            return self._runs(first, run)
        holes = runs_of(_sieves(), search.sieves.take(some, axis=1), min(run, _SIEVE_BYTES))
        if run > _SIEVE_BYTES:
            holes = np.tile(holes, -(-run // _SIEVE_BYTES))[..., :run]
        own = first + self._width * np.arange(1, 1 + self._classes)[:, None]
        return np.bitwise_or.reduce(self._runs(own, run) & holes, axis=0)

    def _first(self, alive: Ints) -> tuple[Ints, Bools]:
        """How far along the entries each pattern's first candidate is, and whether there is one."""
        along = alive.view(bool).argmax(axis=1)
        found = alive.take(along + np.arange(0, alive.size, alive.shape[1]))
        return along + _LOWEST_BIT.take(found) * self._lane, found != 0


def _parts(patterns: Ints, each: int, budget: int) -> Iterator[Ints]:
    """The patterns in equal parts of about `budget` bytes."""
    count = min(round(len(patterns) * each / budget) or 1, len(patterns))
    for part in range(count):
        checkpoint()
        yield patterns[part * len(patterns) // count : (part + 1) * len(patterns) // count]


def _narrowed(alive: Ints, wanted: Ints, applies: Bools | None = None) -> Ints:
    """The candidates that are `wanted`, or all of a pattern's if none is."""
    left = alive & wanted
    is_left = left.view(bool).any(axis=1)
    same = (~(is_left if applies is None else is_left & applies)).nonzero()[0]
    if len(same) == len(alive):
        return alive
    if len(same):
        left[same] = alive[same]
    return left


def _count(bits: Ints) -> list[Ints]:
    """The binary digits, lowest first, of how many rows have each bit set. It overwrites them.

    >>> [digit.item() for digit in _count(np.array([[0b011], [0b110], [0b010]]))]  # counts of 1, 3 and 1
    [7, 2]
    """
    digits = []
    while rows := len(bits):
        # Adders leave their sums in the last rows and their carries in the first, so all stays in the cache.
        start = carried = 0
        while rows - start > 2:
            third = (rows - start) // 3
            middle, last = start + third, start + 2 * third
            a, b, c = bits[start:middle], bits[middle:last], bits[last : last + third]
            b ^= a
            a ^= c
            c ^= b
            b |= a
            np.bitwise_xor(b, c, out=bits[carried : carried + third])
            start, carried = last, carried + third
        if rows - start == 2:
            carry = bits[-2] & bits[-1]
            bits[-1] ^= bits[-2]
            bits[carried], carried = carry, carried + 1
        digits.append(bits[-1])
        bits = bits[:carried]
    return digits
