"""Kriging the cells of a map from one system: by tiles where that pays, and checked against exact kriging.

Cells on each tile's rim are also kriged exactly. Where they show that the tile's interpolation is not good enough, the
cells that it would spoil are kriged exactly as well.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..interface import ON_CELLS
from .covariance import Support
from .equations import Kriged
from .far_field import FEWEST_CELLS, tolerance
from .global_system import GlobalSystem
from .tiled_sums import TiledSums
from .tiles import Tile

_FEWEST_TERMS = 30  # with fewer covariances for each cell, exact kriging is as quick
_FEWEST_IN_RANGE = 200  # and with fewer of a spherical model's


class Cells:
    """Kriges by tiles where the targets are a map's cells and that pays, and else exactly.

    `deviation` is the field's, in the units of its values.
    """

    def __init__(self, system: GlobalSystem, support: Support, deviation: float) -> None:
        self.system, self.support, self.covariance = system, support, system.covariance
        self.deviation, self.tolerance = deviation, tolerance(self.covariance, deviation)

    def _pays(self, placed: Floats) -> bool:
        covariance, points = self.covariance, self.support.placed.shape[1]
        if placed.shape[1] * points**0.5 < FEWEST_CELLS or covariance.dim != 2 or not self.tolerance > 0:
            return False
        if covariance.is_compact:
            middle = placed.mean(axis=1, keepdims=True)
            reached = covariance.reaches(self.system.placed, middle, self.support, np.zeros(1, dtype=int))
            return bool(reached.sum() * points >= _FEWEST_IN_RANGE)
        return len(self.system.values) * points >= _FEWEST_TERMS

    def krige(self, points: Floats, terms: Floats, error: bool) -> Kriged:
        """Any coordinates beyond the map's two are the same in all points."""
        system, placed = self.system, self.covariance.place(points)
        whole = Tile.of(points) if ON_CELLS.get() and self._pays(placed) else None
        if whole is None:
            return system.krige(placed, terms, self.support, error)
        sums = TiledSums(system, self.support, self.deviation, placed, points[0, 2:], error)
        tiles = [(cells, cells[tile.probes()]) for cells, tile in sums.fill(np.arange(len(points)), whole)]
        result = system.combine(sums.dotted, sums.explained, terms, self.support.variance)
        is_bad, is_doubtful = self._judge(tiles, result, placed, terms, sums.unseen)
        if len(again := np.flatnonzero(is_bad | is_doubtful)):
            exact = system.krige(placed[:, again], terms[:, again], self.support, error)
            # So that an estimate does not depend on whether its error is asked for.
            exact.estimate, exact.notes = np.where(is_bad[again], exact.estimate, result.estimate[again]), {}
            result.put(again, exact)
        return result

    def _judge(
        self, tiles: list[tuple[Ints, Ints]], result: Kriged, placed: Floats, terms: Floats, unseen: float
    ) -> tuple[Bools, Bools]:
        """Which estimates, and which errors, may be beyond the tolerance. Each tile is its cells and its probes."""
        is_bad, is_doubtful = np.ones(len(result.estimate), bool), np.zeros(len(result.estimate), bool)
        if not tiles:
            return is_bad, is_doubtful
        probes, variance = np.concatenate([own for _, own in tiles]), result.variance
        exact = self.system.krige(placed[:, probes], terms[:, probes], self.support, variance is not None)
        misses = np.abs(exact.estimate - result.estimate[probes]).reshape(len(tiles), -1).max(axis=1)
        for (cells, _), miss in zip(tiles, misses):
            is_bad[cells] = not miss <= self.tolerance
        if variance is not None:
            misses = np.abs(exact.variance - variance[probes]).reshape(len(tiles), -1).max(axis=1, initial=unseen)
            for (cells, _), miss in zip(tiles, misses * self.covariance.scale**0.5):  # a root magnifies them near 0
                is_doubtful[cells] = ~(variance[cells] * self.tolerance**2 > (miss / 2) ** 2)
        return is_bad, is_doubtful
