"""Scanning an image of classes, with a bit for each place.

Each class has a table of where it is. Bit b of byte j is entry j + b·lane, so a run of bytes holds eight runs of
places, and a machine word compares 64 of them. `seen` is (neighbours, patterns, words), set where a neighbour matches,
and `alive` is (patterns, words), set where a place is still a candidate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..execution import checkpoint
from .scanning import ZONES, Patterns, Scanner, runs_of

_FIRST_RUN = 64
_COMPARED_BYTES = 1 << 21  # at once: less costs more in calls than it gains in the cache
_FIRM_RANKS = 8
_SIEVE_BYTES = 1 << 12
_SIEVES, _SIEVE_STEP = 32, 0.15  # each lets e^-step times fewer places through than the one before, and the last none
_LOWEST_BIT = np.array([max((byte & -byte).bit_length() - 1, 0) for byte in range(256)])


@lru_cache(maxsize=1)
def _sieves() -> Ints:
    chances = np.append(np.exp(-_SIEVE_STEP * np.arange(_SIEVES)), 0.0)
    return np.packbits(np.random.default_rng(0).random(16 * _SIEVE_BYTES) < chances[:, None], axis=1)


@dataclass(frozen=True, eq=False)
class Demands:
    """What a match owes beyond a good count. The (k, n) `firm` neighbours must match if any place scanned lets them.

    `favour` is (classes, n) logarithms. A class's places are thinned by its own, which changes its odds by as much.
    """

    firm: Bools
    favour: Floats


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
        """Each pattern's matched class; which patterns took a whole scan; and the (k, those) classes around theirs.

        A first short run passes a place where only the furthest neighbours differ, fewer than `threshold` of them.
        """
        lags, values = patterns.lags, patterns.values
        most, count = values.shape
        best = self._starts(count, rng)
        starts = self._places(lags, best)
        starts += (values + 1) * np.array([self._width])
        own = best + self._width * np.arange(1, 1 + self._classes)[:, None]
        zones = (
            None if patterns.zones is None else best + (patterns.zones + np.array([1 + self._classes])) * self._width
        )
        steps = np.rint((demands.favour.max(axis=0) - demands.favour) / _SIEVE_STEP)
        sieves = np.where(np.isinf(steps), _SIEVES, np.minimum(steps, _SIEVES - 1)).astype(np.intp)
        sieves = 2 * _SIEVE_BYTES * sieves + rng.integers(0, _SIEVE_BYTES, count)

        total = 8 * math.ceil(self._scanned(lags, fraction) / 64)
        run, needed = min(total, _FIRST_RUN), most - max(math.ceil(threshold * most - 1e-9) - 1, 0)
        alive = self._sifted(own, sieves, run) & np.bitwise_and.reduce(self._words(starts[:needed], run), axis=0)
        if zones is not None:
            alive &= self._words(zones, run)
        offsets, is_found = self._first(alive)
        best += offsets
        pending, step = np.flatnonzero(~is_found), max(1, _COMPARED_BYTES // (most * total))
        for first in range(0, len(pending), step):
            checkpoint()
            some = pending[first : first + step]
            alive = self._sifted(own[:, some], sieves[:, some], total)
            if zones is not None:
                alive = _narrowed(alive, self._words(zones[some], total))
            seen, firm = self._words(starts[:, some], total), demands.firm[:_FIRM_RANKS, some]
            for rank in np.flatnonzero(firm.any(axis=1)):
                alive = _narrowed(alive, seen[rank], firm[rank])
            for digit in reversed(_count(seen)):
                alive = _narrowed(alive, digit)
            best[some] += self._first(alive)[0]
        around = self._entries.take(self._places(lags.take(pending, axis=2), best[pending]))
        return self._entries.take(best % self._length), pending, around

    def _words(self, starts: Ints, run: int) -> Ints:
        return runs_of(self._table, starts, run).view(np.uint64)

    def _sifted(self, own: Ints, sieves: Ints, run: int) -> Ints:
        """The places of each class that its sieve lets through."""
        holes = runs_of(_sieves(), sieves, min(run, _SIEVE_BYTES)).view(np.uint64)
        if run > _SIEVE_BYTES:
            holes = np.tile(holes, -(-run // _SIEVE_BYTES))[..., : run // 8]
        return np.bitwise_or.reduce(self._words(own, run) & holes, axis=0)

    def _first(self, alive: Ints) -> tuple[Ints, Bools]:
        """How far along the entries each pattern's first candidate is, and whether there is one."""
        octets = alive.view(np.uint8)
        along = (octets != 0).argmax(axis=1)
        found = octets[np.arange(len(octets)), along]
        return along + _LOWEST_BIT.take(found) * self._lane, found != 0


def _narrowed(alive: Ints, wanted: Ints, applies: Bools | None = None) -> Ints:
    """The candidates that are `wanted`, or all of a pattern's if none is."""
    left = alive & wanted
    is_left = np.bitwise_or.reduce(left, axis=1) != 0
    same = (~(is_left if applies is None else is_left & applies)).nonzero()[0]
    if len(same):
        left[same] = alive[same]
    return left


def _count(bits: Ints) -> list[Ints]:
    """The binary digits, lowest first, of how many rows have each bit set. It overwrites them.

    >>> [int(digit) for digit in _count(np.array([0b011, 0b110, 0b010]))]  # counts of 1, 3 and 1
    [7, 2]
    """
    digits, rows = [], len(bits)
    while rows:
        carries, filled = np.empty_like(bits[: rows // 2]), 0
        while rows > 2:  # full adders, on a third of the rows each, which leave their sums in the first third
            third = rows // 3
            kept = rows - 2 * third
            a, b, c, carry = (
                bits[:third],
                bits[kept : kept + third],
                bits[kept + third : rows],
                carries[filled:][:third],
            )
            np.bitwise_and(a, b, out=carry)
            a ^= b
            carry |= np.bitwise_and(a, c, out=b)
            a ^= c
            rows, filled = kept, filled + third
        if rows == 2:
            carries[filled] = bits[0] & bits[1]
            bits[0] ^= bits[1]
        digits.append(bits[0])
        bits, rows = carries, len(carries)
    return digits
