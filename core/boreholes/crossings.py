"""What one well's picks say of a zone: where it meets the top and the base, and which stretches of hole are inside."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

FAULTED = ("faulted", "faulted out")
OFF_HORIZON = (*FAULTED, "not reached")  # such a pick may bound a stretch of hole, but is no point of its horizon


class Pick(NamedTuple):
    """Lengths are in metres, or NaN. `rank` counts horizons from the top, and `along` orders a well's picks.

    `qualifier` is empty, one of `OFF_HORIZON`, "eroded" or "not logged". `dip` descends towards `dip_azimuth`.
    """

    rank: int
    along: float
    md: float
    x: float
    y: float
    depth: float
    qualifier: str = ""
    dip: float = math.nan
    dip_azimuth: float = math.nan

    @property
    def is_placed(self) -> bool:
        return math.isfinite(self.x + self.y + self.depth)

    @property
    def is_on_horizon(self) -> bool:
        return self.is_placed and self.qualifier not in OFF_HORIZON


def traverse(picks: Sequence[Pick], top: int, base: int) -> tuple[Pick, Pick] | None:
    """A top and a base that the hole passes between with no fault on the way. Of several pairs, the closest."""
    marks = [pick for pick in picks if pick.rank in (top, base) and math.isfinite(pick.along)]
    faults = [pick.along for pick in picks if pick.qualifier in FAULTED]
    pairs = [
        (first, second) if first.rank == top else (second, first)
        for first, second in zip(marks, marks[1:])
        if first.rank != second.rank and first.is_on_horizon and second.is_on_horizon
        if not any(first.along < fault < second.along for fault in faults)
    ]
    return min(pairs, key=lambda pair: math.hypot(pair[0].x - pair[1].x, pair[0].y - pair[1].y), default=None)


def stretches(picks: Sequence[Pick], top: int, base: int) -> list[tuple[float, float]]:
    """The measured depths between which the hole is surely in the zone. The last may run on to infinity.

    A pick puts the hole under its horizon, unless it was there already: then it comes back up through it.
    """
    measured = sorted((pick for pick in picks if math.isfinite(pick.md)), key=lambda pick: pick.md)
    places = [(md, list(group)) for md, group in groupby(measured, lambda pick: pick.md)]
    is_cut = any(pick.rank == base and pick.qualifier in FAULTED and math.isnan(pick.md) for pick in picks)
    found, under = [], -1
    for (start, here), (end, ahead) in zip(places, [*places[1:], (math.inf, [])]):
        low, high = min(pick.rank for pick in here), max(pick.rank for pick in here)
        coming = min((pick.rank for pick in ahead), default=-1)
        is_short = all(pick.qualifier == "not reached" for pick in here) and not ahead
        under = low - 1 if under == high and coming <= high else high
        if top <= under < base and coming <= base and not is_short and (ahead or not is_cut):
            found.append((start, end))
    return found
