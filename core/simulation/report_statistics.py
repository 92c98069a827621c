"""What a report compares with a simulation's input: the realizations' proportions, histograms and variograms."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..spatial.anisotropy import axes
from ..spatial.grid import Grid
from ..variography.model import Model
from .conditioning import shape_of, steps_of

_MOST_KEPT = 20
_KEPT_VALUES = 10_000_000
_ANCHORS = 4_000
_LAGS = 14


class Review:
    """The first few realizations, and the mean or the class proportions of every one."""

    def __init__(self, mask: Bools, classes: int = 0) -> None:
        self.mask, self._classes = mask, classes
        self.kept: list[Floats] = []
        self.totals: list[Floats] = []

    def add(self, realization: Floats) -> None:
        inside = realization[self.mask]
        if self._classes:
            self.totals.append(np.bincount(inside, minlength=self._classes) / len(inside))
        else:
            self.totals.append(inside.mean(dtype=float, keepdims=True))
        if len(self.kept) < min(_MOST_KEPT, max(2, _KEPT_VALUES // realization.size)):
            self.kept.append(realization.copy())


@dataclass(frozen=True, eq=False)
class Transect:
    """Multiples of one step between cells: as (lags, 3) `steps` of layer, row and column, and as `lags` on the map."""

    label: str
    steps: Ints
    lags: Floats

    @property
    def distances(self) -> Floats:
        return np.linalg.norm(self.lags, axis=1)

    def gamma(self, grids: Sequence[Floats], mask: Bools) -> Floats:
        """The (grids, lags) variograms, from a few thousand pairs in `mask` for each lag; NaN where there is none."""
        cells = np.flatnonzero(mask)
        if len(cells) > _ANCHORS:
            cells = np.random.default_rng(0).choice(cells, _ANCHORS, replace=False)
        starts = np.column_stack(np.unravel_index(cells, mask.shape))
        result = np.full((len(grids), len(self.steps)), np.nan)
        for lag, step in enumerate(self.steps):
            ends = np.ravel_multi_index(tuple((starts + step).T), mask.shape, mode="clip")
            paired = ((starts + step >= 0) & (starts + step < mask.shape)).all(axis=1) & mask.flat[ends]
            if paired.any():
                first, second = cells[paired], ends[paired]
                rises = [grid.take(first).astype(float) - grid.take(second) for grid in grids]
                result[:, lag] = np.square(rises).mean(axis=1) / 2
        return result


def transects(grid: Grid, model: Model | None = None, within: Sequence[int] | None = None) -> list[Transect]:
    """Along and across the model's main structure as nearly as cells allow, and down, for half the grid or `within`."""
    main = max(model.structures, key=lambda structure: structure.variance, default=None) if model else None
    shape, to_map = np.array(shape_of(grid)), steps_of(grid)
    room = np.minimum(shape, shape if within is None else within) // 2
    level = np.array([(0, *step) for step in itertools.product(range(-3, 4), repeat=2) if math.gcd(*step) == 1])
    level = level[(3 * np.abs(level) <= np.maximum(room, 3 * (shape > 1))).all(axis=1)]
    units = []
    if len(level):
        headings = level @ to_map / np.linalg.norm(level @ to_map, axis=1, keepdims=True)
        for axis in axes(main.anisotropy.azimuth if main else 0.0)[:2, : grid.dim]:
            units.append(level[np.argmax(np.abs(headings @ axis))])
    found = {}
    for unit in [*units, np.array([1, 0, 0])]:
        lag = unit @ to_map
        most = int((room[unit != 0] // np.abs(unit[unit != 0])).min())
        if main and most > _LAGS:
            stretch = main.stretch(grid.dim)
            most = int(
                np.clip(2 * main.length / np.linalg.norm(lag if stretch is None else lag @ stretch), _LAGS, most)
            )
        if most:
            label = "vertical" if unit[0] else f"azimuth {round(np.degrees(np.arctan2(lag[0], lag[1]))) % 180}°"
            steps = np.unique(np.rint(np.linspace(1, most**0.7, _LAGS) ** (1 / 0.7)).astype(int))[:, None] * unit
            found[label] = Transect(label, steps, steps @ to_map)
    return list(found.values())
