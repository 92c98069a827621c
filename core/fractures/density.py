"""The density of poles, and its peaks. Poles are binned first, so the cost is linear in their number."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints

_NODES = 1_500  # about 3.7° apart
# The square root of a kernel count has a standard deviation of about 0.35 at any level.
_LEAST_RISE = 1.2
_HIGHEST_SADDLE = 0.75  # of the peak
LEAST_PEAK = 0.5  # of the density that the same picks would have if spread evenly


@lru_cache(maxsize=1)
def _lattice() -> tuple[Floats, cKDTree]:
    """A Fibonacci lattice on the lower hemisphere, and a tree of both ends of its axes."""
    down = (np.arange(_NODES) + 0.5) / _NODES
    turn, level = np.arange(_NODES) * math.pi * (3 - math.sqrt(5)), np.sqrt(1 - down * down)
    nodes = np.column_stack([level * np.cos(turn), level * np.sin(turn), -down])
    return nodes, cKDTree(np.vstack([nodes, -nodes]))


@dataclass(frozen=True, eq=False)
class Density:
    """`centres` and `counts` are those of the bins that hold poles. `width` is the kernel's, in degrees."""

    centres: Floats
    counts: Floats
    width: float

    @classmethod
    def of(cls, poles: Floats, width: float | None = None, weights: Floats | None = None) -> Density:
        """Unless it is given, the kernel narrows as the number of poles grows."""
        end = _lattice()[1].query(poles)[1]
        node, turned = end % _NODES, poles * np.where(end < _NODES, 1.0, -1.0)[:, None]
        counts = np.bincount(node, weights).astype(float)
        sums = np.column_stack([np.bincount(node, axis) for axis in turned.T])[counts > 0]
        width = width or round(float(np.clip(21 * len(poles) ** (-1 / 6), 4, 14)), 1)
        return cls(sums / np.linalg.norm(sums, axis=1, keepdims=True), counts[counts > 0], width)

    @property
    def _sharpness(self) -> float:
        return 0.5 / math.sin(math.radians(self.width)) ** 2

    def similarity(self, first: Floats, second: Floats) -> Floats:
        """exp(−sin²θ / 2σ²) for the angle θ of each pair of axes. The sine is the same for either end of an axis."""
        return np.exp(np.maximum(self._sharpness * (np.square(first @ second.T) - 1), -60.0))

    def count_at(self, axes: Floats) -> Floats:
        """The number of poles near each axis, each weighed by its similarity."""
        parts = np.array_split(axes, len(axes) // 500 + 1)
        return np.concatenate([self.similarity(part, self.centres) @ self.counts for part in parts])

    @property
    def even_count(self) -> float:
        """What `count_at` would give if the poles were spread evenly."""
        root = math.sqrt(self._sharpness)
        return float(self.counts.sum() * special.dawsn(root) / root)

    def background(self) -> float:
        """The count away from the sets."""
        return float(np.quantile(self.count_at(_lattice()[0]), 0.25))

    def peaks(self) -> tuple[Floats, int]:
        """The axes of the peaks, the most prominent first, and how many of them stand out from chance."""
        nodes, tree = _lattice()
        height = self.count_at(nodes)
        saddle = saddles(height, tree.query(nodes, 9)[1][:, 1:] % _NODES)
        tops = np.array(list(saddle))
        high, low = height[tops], np.maximum(list(saddle.values()), np.quantile(height, 0.25))
        rise = np.sqrt(high) - np.sqrt(low)
        clear = (rise > _LEAST_RISE) & (low < _HIGHEST_SADDLE * high) & (high > LEAST_PEAK * self.even_count)
        return nodes[tops[np.lexsort((-rise, ~clear))]], int(clear.sum())


def saddles(height: Floats, neighbours: Ints) -> dict[int, float]:
    """For each local peak, the height of the pass that leads to a higher one; 0 for the highest."""
    above: dict[int, int] = {}
    saddle: dict[int, float] = {}

    def summit(node: int) -> int:
        while above[node] != node:
            node = above[node]
        return node

    for node in np.argsort(-height, kind="stable").tolist():
        joined = {summit(other) for other in neighbours[node].tolist() if other in above}
        above[node] = max(joined, key=lambda top: height[top], default=node)
        if not joined:
            saddle[node] = 0.0
        for lower in joined - {above[node]}:
            above[lower], saddle[lower] = above[node], float(height[node])
    return saddle
