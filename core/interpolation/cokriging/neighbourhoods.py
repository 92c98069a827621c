"""Which samples of the two variables inform a target. They are numbered with the primary's first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...spatial.neighbours import Neighbours, canonical_order
from ...spatial.patches import Patch, Patches
from ...spatial.search import Search
from .secondary import Closest

_WELLS = 96  # of the primary that every patch holds at least
_BESIDE = 144  # samples of the secondary, around those


class JointNeighbours(Neighbours):
    """The search is made for each variable on its own. Only the primary must have its fewest neighbours."""

    def __init__(self, primary: Floats, secondary: Floats, search: Search, metric: Floats | None) -> None:
        self._each = (
            Neighbours(primary, search, metric),
            Neighbours(secondary, replace(search, min_neighbors=1), metric),
        )
        self.search, self.size = search, len(primary) + len(secondary)
        self.count = sum(own.count for own in self._each)

    def find_sets(self, targets: Floats, exclude: Ints | None = None) -> tuple[Ints, Ints]:
        first, second = self._each
        (own, of_own), (other, of_other) = first.find_sets(targets[:, :-1], exclude), second.find_sets(targets[:, :-1])
        pairs, which = np.unique(of_own * other.shape[1] + of_other, return_inverse=True)
        own, other = own[:, pairs // other.shape[1]], other[:, pairs % other.shape[1]]
        sets = np.vstack([np.where(own < first.size, own, self.size), other + first.size])
        sets[:, own[0] == first.size] = self.size
        return np.sort(sets, axis=0), which


class JointPatches(Patches):
    """Patches of the places of both variables. A few wells among dense secondary samples reach many patches."""

    def __init__(self, primary: Floats, secondary: Floats, metric: Floats | None, check: Callable[[], None]) -> None:
        both = np.vstack([primary, secondary])
        order = canonical_order(both)
        check()
        is_new = np.append(True, np.diff(both[order], axis=0).any(axis=1))
        self._places, place = both[order[is_new]], np.empty(len(both), dtype=np.intp)
        place[order] = np.cumsum(is_new) - 1
        super().__init__(self._places, metric, check)
        self._primary, self._closest = primary, (Closest(primary, metric), Closest(secondary, metric))
        self._samples_at = np.full((len(self._places), 2), -1)
        rows = np.arange(place.size)
        self._samples_at[place, (rows >= len(primary)).astype(np.intp)] = rows

    def over(self, targets: Floats) -> Iterator[tuple[Patch, Ints, Floats]]:
        for patch, which, weights in super().over(targets[:, :-1]):
            own = self._samples_at[patch.members].ravel()
            wells = self._closest[0].to(np.median(self._places[patch.members], axis=0)[None], _WELLS)
            if len(wells := np.setdiff1d(wells, own)):
                beside = self._closest[1].to(self._primary[wells], min(_BESIDE, 3 * len(wells)))
                own = np.concatenate([own, wells, beside + len(self._primary)])
            yield patch._replace(members=np.unique(own[own >= 0])), which, weights
