"""The picks of the zones' tops and bases, and how far apart they are in the wells that they share.

A stack's horizons are numbered downwards: 2k is the top of zone k, and 2k + 1 its base. Layer m lies between horizons
m and m + 1, so the even layers are zones and the odd ones gaps. Values here are depths, whichever way the user's point.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints
from ...boreholes.dip import Layer
from ...execution import checkpoint
from ...spatial.samples import Samples
from ..zones import WellZone

SAME_PLACE = 1.0  # in the unit of the CRS
_LEAST_ROUNDING = 0.11  # of a base and a top, each to one decimal
_MOST_DIPS = 100  # a dip is dear to estimate, and more wells add little


def horizons_of(zones: Sequence[WellZone]) -> list[Samples]:
    found = []
    for zone in zones:
        top = zone.sampled["top"]
        for picks in (top, zone.bases or top.take(np.arange(0))):
            found.append(picks.with_values(zone.fluids.down * picks.values))
    return found


def _room(picks: Samples) -> Floats:
    """How far from each pick another can be and still be plainly of the same well."""
    return np.maximum(np.nan_to_num(cKDTree(picks.coords).query(picks.coords, 2)[0][:, 1], posinf=0) / 4, SAME_PLACE)


def _by_name(picks: Samples) -> dict[str, int]:
    names = [] if picks.names is None else picks.names.tolist()
    counts = Counter(names)
    return {name: row for row, name in enumerate(names) if counts[name] == 1}


def partners(picks: Samples, others: Samples) -> Ints:
    """For each pick, that of the others in its well, or −1. They share a place, or else a name, or else are close."""
    found = np.full(len(picks), -1)
    if not (len(picks) and len(others)):
        return found
    apart, nearest = cKDTree(others.coords).query(picks.coords)
    named, own = _by_name(others), _by_name(picks)
    is_close = apart <= np.minimum(_room(picks), _room(others)[nearest])
    shared = own.keys() & named.keys()
    is_close &= ~np.isin(nearest, [named[name] for name in shared])
    found[is_close] = nearest[is_close]
    found[[own[name] for name in shared]] = [named[name] for name in shared]
    return np.where(apart <= SAME_PLACE, nearest, found)


def downwards(zones: Sequence[WellZone]) -> list[WellZone]:
    """The zones from the top down. Shared wells decide, since a deep zone may be drilled only where it is high."""
    tops = horizons_of(zones)[::2]
    middles = []
    for zone, top in zip(zones, tops):
        thickness = zone.sampled["thickness"]
        own = partners(top, thickness)
        middles.append(top.values + np.where(own < 0, thickness.values.mean(), thickness.values[own]) / 2)
    # Least squares on the levels: each pair's difference, weighted by its wells, and faintly each zone's own mean.
    matrix, sums = 1e-6 * np.eye(len(zones)), 1e-6 * np.array([middle.mean() for middle in middles])
    for a, b in combinations(range(len(zones)), 2):
        checkpoint()
        other = partners(tops[a], tops[b])
        if len(steps := (middles[b][other] - middles[a])[other >= 0]):
            matrix[np.ix_([a, b], [a, b])] += len(steps) * np.array([[1, -1], [-1, 1]])
            sums[[a, b]] += len(steps) * np.median(steps) * np.array([-1, 1])
    return [zones[index] for index in np.linalg.solve(matrix, sums).argsort(kind="stable")]


@dataclass(frozen=True, eq=False)
class Spans:
    """For picks of a horizon: the nearest horizon `above` that their wells have, and the vertical `height` up to it.

    A height within `slack` of 0 is none. Where `is_level`, the two picks are at one place.
    """

    picks: Samples
    above: Ints
    height: Floats
    slack: Floats
    is_level: Bools

    @property
    def touch(self) -> Bools:
        return np.abs(self.height) <= self.slack

    @property
    def overlap(self) -> Bools:
        return self.height < -self.slack

    def take(self, which: Bools) -> Spans:
        parts = (self.above, self.height, self.slack, self.is_level)
        return Spans(self.picks.take(which), *(part[which] for part in parts))


def spans(horizons: Sequence[Samples], scale: Floats, usual: float, wanted: Bools | None = None) -> Spans:
    """Those of the last horizon, or of its `wanted` picks. `scale` turns x, y and depth into metres.

    A deviated well's height allows for the dip, and is left out if that leaves it in doubt by half a `usual` thickness.
    """
    picks, count = horizons[-1], len(horizons[-1])
    above, start, height = np.full(count, -1), picks.coords.copy(), np.zeros(count)
    for number in reversed(range(len(horizons) - 1)):
        other = partners(picks, horizons[number])
        new = (above < 0) & (other >= 0)
        above[new], start[new] = number, horizons[number].coords[other[new]]
        height[new] = picks.values[new] - horizons[number].values[other[new]]
        if (above >= 0).all():
            break
    kept = (above >= 0) & (True if wanted is None else wanted)
    reach = np.linalg.norm(picks.coords - start, axis=1)
    slack = np.full(count, _rounding(picks.values, height[above == len(horizons) - 2]))
    slanted = np.flatnonzero(kept & (reach > SAME_PLACE) & (np.abs(height) > slack))
    kept[slanted] = False
    layers: dict[int, Layer] = {}
    for row in () if picks.globe else slanted[reach[slanted].argsort()][:_MOST_DIPS]:
        checkpoint()
        if (number := above[row]) not in layers:
            best = max(horizons[number], picks, key=len)
            layers[number] = Layer(np.column_stack([best.coords, best.values]) * scale, np.zeros((0, 3)))
        fall, doubt = np.array(layers[number].step(start[row] * scale[0], picks.coords[row] * scale[0])) / scale[2]
        height[row], slack[row], kept[row] = height[row] - fall, slack[row] + 2 * doubt, doubt < usual / 2
    return Spans(replace(picks, faults=None), above, height, slack, reach <= SAME_PLACE).take(kept)


def _rounding(depths: Floats, heights: Floats) -> float:
    """Whole-number picks may be one out, unless most are: that is a thin bed."""
    is_whole = np.allclose(depths, depths.round(), rtol=0, atol=1e-6)
    return 1.01 if is_whole and len(heights) and abs(np.median(heights)) < _LEAST_ROUNDING else _LEAST_ROUNDING
