"""A variogram model as kriging evaluates it: covariances in units of the sill, between points and blocks."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint
from ...spatial.faults.throws import Throws
from ...spatial.neighbours import apply_matrix
from ...variography.model import Model
from ...variography.structures import Structure
from .distances import Patch, squared_distance

CACHED = 1 << 17  # numbers in one step: they stay in the cache, and threads seldom meet at the GIL
_BESIDE = 0.25  # half-diagonals from a tile: a nearer sample's peak could fall between the nodes


class Covariance:
    """Covariances divided by `scale`. For an unbounded model they are a constant minus γ, which kriging allows.

    Points are *placed* first: (axes, ...) coordinates, with a run of axes for each distinct anisotropy, in which
    that anisotropy is plain distance. With `faults` of unknown throw, the last two axes are the map's own. The products
    of the `modes` there add to the covariances, which is left to the systems.
    """

    def __init__(self, model: Model, coords: Floats, faults: Throws | None = None) -> None:
        self.model = model
        self.dim = coords.shape[1]
        low, high = coords.min(axis=0), coords.max(axis=0)
        self.origin = (low + high) / 2
        structures = [s for s in model.structures if getattr(s, "slope", s.variance) > 0]
        self.is_bounded = all(math.isfinite(s.variance) for s in structures)
        finite = model.nugget + sum(s.variance for s in structures if math.isfinite(s.variance))
        across = high - low if (high > low).any() else np.ones(self.dim)
        self.scale = finite if self.is_bounded else float(model.gamma(across))
        # A model of no variance weighs samples as a pure nugget does, with no error.
        self.nugget = model.nugget / self.scale if self.scale else 1.0
        self.at_zero = finite / self.scale if self.scale else 1.0
        groups: dict[bytes, tuple[Floats, list[Structure]]] = {}
        for structure in structures:
            stretch = structure.stretch(self.dim)
            matrix = np.eye(self.dim) if stretch is None else stretch
            groups.setdefault(matrix.tobytes(), (matrix, []))[1].append(structure)
        found = list(groups.values()) or [(np.eye(self.dim), [])]
        self.faults = faults if faults and faults.count and model.throw and self.scale else None
        self._matrix = np.hstack([matrix for matrix, _ in found] + [np.eye(2)] * bool(self.faults))
        ends = list(itertools.accumulate(matrix.shape[1] for matrix, _ in found))
        self._groups = [(slice(end - m.shape[1], end), members) for end, (m, members) in zip(ends, found)]
        self.is_compact = all(math.isfinite(s.reach) for s in structures)

    def place(self, points: Floats) -> Floats:
        """(m, dim) points as (axes, m)."""
        return self.place_lags(points - self.origin)

    def place_lags(self, lags: Floats) -> Floats:
        if self._matrix.shape[1] != self.dim or (self._matrix != np.eye(self.dim)).any():
            lags = apply_matrix(lags, self._matrix)
        return np.ascontiguousarray(lags.T)

    def modes(self, placed: Floats, support: Support | None = None) -> Floats:
        """The (r, m) modes of the faults at (axes, m) placed points."""
        if self.faults is None:
            return np.zeros((0, placed.shape[1]))
        modes = self.faults.modes_at(placed[-2:].T + self.origin, support.offsets if support else None)
        modes *= math.sqrt(self.model.throw / self.scale)
        return modes

    def factored_modes(self, placed: Floats, support: Support) -> tuple[Floats, Floats]:
        """`modes` as a product of (r, q) and (q, m)."""
        if self.faults is None:
            return np.zeros((0, 0)), self.modes(placed)
        mixing, local = self.faults.factored_modes(placed[-2:].T + self.origin, support.offsets)
        return mixing * math.sqrt(self.model.throw / self.scale), local

    def between(self, a: Floats, b: Floats, nugget: bool = False) -> Floats:
        """The covariance of placed points that broadcast together. With `nugget`, it counts where they coincide."""
        squared = [squared_distance(a[axes], b[axes]) for axes, _ in self._groups]
        same = squared[0] == 0 if nugget and self.nugget and not squared[0].min(initial=1.0) else None
        result = self._of(squared)
        if same is not None:
            result[same] += self.nugget
        return result

    def _of(self, distances: Iterable[Floats]) -> Floats:
        """The covariance at each anisotropy's squared distances, which it overwrites."""
        total = None
        for (_, structures), squared in zip(self._groups, distances):
            for place, structure in enumerate(structures, 1):
                part = structure.covariance(squared if place == len(structures) else squared.copy(), self.scale)
                total = part if total is None else np.add(total, part, out=total)
        return np.zeros_like(squared) if total is None else total

    def to_support(self, samples: Floats, targets: Floats, support: Support) -> Floats:
        """As `between`, with each target standing for the mean over its support."""
        if support.offsets is None:
            return self.between(samples, targets, nugget=True)
        lags = samples - targets
        flat, count = lags.reshape(len(lags), -1), len(support.offsets)
        cofactors, close = self._cofactors(support.patches, flat)
        total, step = np.empty(flat.shape[1]), max(1, CACHED // count)
        for first in range(0, len(total), step):
            checkpoint()
            part = slice(first, first + step)
            table = self._of(patch.factor.T @ other[:, part] for patch, other in zip(support.patches, cofactors))
            np.add.reduce(table, axis=0, out=total[part])
        for first in range(0, len(close), step):
            checkpoint()
            some = close[first : first + step]
            total[some] = self.between(support.placed[:, :, None], flat[:, None, some]).sum(axis=0)
        total /= count
        return total.reshape(lags.shape[1:])

    def to_chunks(self, samples: Floats, targets: Floats, width: int, support: Support, nugget: bool = True) -> Floats:
        """The (chunks, n, width) covariances of (axes, n) placed samples with (axes, chunks × width) targets."""
        count, chunked = samples.shape[1], targets.reshape(len(targets), -1, width)
        if support.offsets is not None:
            sides = np.empty((chunked.shape[1], count, width))
            height = max(1, min(count, CACHED // width))
            step = max(1, CACHED // (height * width))
            for first, top in itertools.product(range(0, len(sides), step), range(0, count, height)):
                part, rows = slice(first, first + step), slice(top, top + height)
                sides[part, rows] = self.to_support(samples[:, None, rows, None], chunked[:, part, None], support)
            return sides
        # Few large steps: between two of them a thread must wait for the GIL, which costs more than the cache saves.
        checkpoint()
        patches = self.patches(targets)
        cofactors, close = self._cofactors(patches, samples)
        squared = [
            other.T @ patch.factor.reshape(len(other), -1, width).transpose(1, 0, 2)
            for patch, other in zip(patches, cofactors)
        ]
        same = None
        for table, (axes, _) in zip(squared, self._groups) if len(close) else ():
            table[:, close] = exact = squared_distance(samples[axes][:, None, close, None], chunked[axes, :, None])
            same = np.nonzero(exact == 0) if nugget and not exact.all() else None
        sides = self._of(squared)
        if same is not None:
            sides[same[0], close[same[1]], same[2]] += self.nugget
        return sides

    def patches(self, placed: Floats) -> list[Patch]:
        """Placed points as a patch for each anisotropy."""
        return [Patch(placed[axes]) for axes, _ in self._groups]

    def _cofactors(self, patches: list[Patch], placed: Floats) -> tuple[Sequence[Floats], Ints]:
        cofactors, is_close = zip(*(patch.cofactor(placed[axes]) for patch, (axes, _) in zip(patches, self._groups)))
        return cofactors, np.flatnonzero(reduce(np.logical_or, is_close))

    def table(self, a: Floats, b: Floats) -> Floats:
        """The covariance, without the nugget, of each of (axes, n) placed points with each of (axes, m)."""
        result = np.empty((a.shape[1], b.shape[1]))
        step = max(1, CACHED // b.shape[1])
        for first in range(0, a.shape[1], step):
            checkpoint()
            result[first : first + step] = self.between(a[:, first : first + step, None], b[:, None])
        return result

    def lower_table(self, placed: Floats) -> Floats:
        """As `table` of points with themselves, with only the lower triangle set."""
        count = placed.shape[1]
        result, step = np.empty((count, count)), max(1, min(96, CACHED // count))
        for first in range(0, count, step):
            rows = slice(first, first + step)
            result[rows, : rows.stop] = self.between(placed[:, rows, None], placed[:, None, : rows.stop])
        return result

    def reaches(self, samples: Floats, targets: Floats, support: Support, starts: Ints) -> Bools:
        """Which placed samples may have any covariance with each run of placed targets, as (runs, n)."""
        low = np.minimum.reduceat(targets, starts, axis=1) + support.placed.min(axis=1, keepdims=True)
        high = np.maximum.reduceat(targets, starts, axis=1) + support.placed.max(axis=1, keepdims=True)
        gaps = np.square(samples[:, None] - np.clip(samples[:, None], low[:, :, None], high[:, :, None]))
        near = np.zeros(gaps.shape[1:], dtype=bool)
        for axes, structures in self._groups:
            near |= gaps[axes].sum(axis=0) <= max((s.reach for s in structures), default=0.0) ** 2
        return near

    def roughens(self, lags: Floats, corners: Floats) -> Bools:
        """Which samples, at (axes, ...) placed lags from a tile's centre, lie in it, beside it, or a kink from it.

        The tile has two adjacent `corners`, as rows, about its centre.
        """
        placed, is_near = self.place_lags(corners), np.zeros(lags.shape[1:], dtype=bool)
        for axes, structures in self._groups:
            radius = math.sqrt(np.square(placed[axes]).sum(axis=0).max())
            distance = np.sqrt(np.square(lags[axes]).sum(axis=0))
            is_beside = distance <= (1 + _BESIDE) * radius
            (x0, x1), (y0, y1) = placed[axes].tolist()
            for x, y in ((x0 + x1, y0 + y1), (x0 - x1, y0 - y1)):  # its sides, which an anisotropy draws together
                width = abs(x * y0 - y * x0) + _BESIDE * radius * math.hypot(x, y)
                is_beside &= np.abs(x * lags[axes][1] - y * lags[axes][0]) <= width
            is_near |= is_beside
            for kink in {structure.kink for structure in structures} - {0.0}:
                is_near |= np.abs(distance - kink) <= radius
        return is_near

    @cached_property
    def point(self) -> Support:
        return Support(self)


class Support:
    """What an estimate is the mean of: a point, or the sub-cell centres of a block around it."""

    def __init__(self, covariance: Covariance, block: tuple[float, ...] | None = None, count: int = 1) -> None:
        self.offsets = None
        self.placed = covariance.place_lags(np.zeros((1, covariance.dim)))
        self.variance = covariance.at_zero
        if block is not None:
            self.offsets = _lattice((np.arange(count) + 0.5) / count - 0.5, len(block)) * block
            self.placed = covariance.place_lags(self.offsets)
            self.patches = covariance.patches(self.placed)
            steps = _lattice(np.arange(1 - count, count), len(block))
            share = np.prod((count - np.abs(steps)) / count**2, axis=1)  # of all pairs, those so many steps apart
            lags = covariance.place_lags(steps * np.divide(block, count))
            self.variance = float(share @ covariance.between(lags, np.zeros((len(lags), 1))))


def _lattice(steps: Floats, dim: int) -> Floats:
    return np.stack(np.meshgrid(*[steps] * dim), axis=-1).reshape(-1, dim)
