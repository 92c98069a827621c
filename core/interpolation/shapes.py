"""Judging a map by its shapes: its bull's-eyes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

LEAST_CLOSURE = 0.02  # of the data's range
_AROUND = [(row, col) for row in (-1, 0, 1) for col in (-1, 0, 1) if row or col]


class BullsEye(NamedTuple):
    """A closed high or low. It stands at its well, or else its extreme. `closure` is that extreme less the spill."""

    row: int
    col: int
    is_high: bool
    closure: float
    at_well: bool


def bulls_eyes(values: Floats, wells: Ints, least: float) -> list[BullsEye]:
    """The highs and lows of a map that close by more than `least`, without touching its edge or a NaN.

    `wells` are flat indices of cells. A bull's-eye is at a well if one on it comes within `least` of its extreme.

    >>> bulls_eyes(np.array([[1.0, 1.0, 1.0], [1.0, 5.0, 3.0], [1.0, 1.0, 1.0]]), np.array([4]), 0.5)
    [BullsEye(row=1, col=1, is_high=True, closure=2.0, at_well=True)]
    """
    rows, cols = np.divmod(wells, values.shape[1])
    padded, width = np.pad(values, 1, constant_values=np.nan), values.shape[1] + 2
    return [
        BullsEye(cell // width - 1, cell % width - 1, sign > 0, closure, at_well)
        for sign in (1, -1)
        for cell, closure, at_well in _closed_highs(sign * padded, (rows + 1) * width + cols + 1, least)
    ]


def _closed_highs(padded: Floats, wells: Ints, least: float) -> list[tuple[int, float, bool]]:
    """Lower a water level. Where two hills meet, the lower one spills; whatever has no value is the highest hill."""
    height, width = np.where(np.isnan(padded), math.inf, padded).ravel(), padded.shape[1]
    inside = np.flatnonzero(np.isfinite(height))
    rank = np.empty(len(height), dtype=np.int64)  # breaks the ties of a plateau
    rank[np.argsort(height, kind="stable")] = np.arange(len(height))
    steps = np.array([row * width + col for row, col in _AROUND])
    top = np.zeros(len(height), dtype=np.int64)  # cell 0, in the padding, stands for all that has no value
    reach = inside[:, None] + np.append(steps, 0)
    top[inside] = reach[np.arange(len(inside)), rank[reach].argmax(axis=1)]
    while ((higher := top[top]) != top).any():
        top = higher
    cell, step = np.nonzero(top[reach[:, 4:8]] != top[inside, None])
    one, other = inside[cell], inside[cell] + steps[4 + step]
    passes = np.minimum(height[one], height[other])
    order = np.argsort(-passes, kind="stable")
    pairs = np.minimum(top[one], top[other]) * len(height) + np.maximum(top[one], top[other])
    order = order[np.sort(np.unique(pairs[order], return_index=True)[1])]
    highest_well = {int(top[well]): int(well) for well in wells[np.argsort(rank[wells])]}

    parent: dict[int, int] = {}

    def hill(summit: int) -> int:
        while summit in parent:
            parent[summit] = parent.get(parent[summit], parent[summit])
            summit = parent[summit]
        return summit

    closed = []
    for first, second, level in zip(top[one[order]].tolist(), top[other[order]].tolist(), passes[order].tolist()):
        lower, upper = sorted((hill(first), hill(second)), key=rank.__getitem__)
        if lower != upper:
            parent[lower] = upper
            well = highest_well.get(lower)
            if well is not None and rank[well] >= rank[highest_well.get(upper, well)]:
                highest_well[upper] = well
            if height[lower] - level > least:
                at_well = well is not None and bool(height[well] >= height[lower] - least)
                closed.append((well if well and at_well else lower, float(height[lower] - level), at_well))
    return closed
