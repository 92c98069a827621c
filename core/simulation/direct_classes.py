"""Direct sampling of classes, which keeps their proportions and leaves no more specks than the image has.

Distances here are squared, and in cells of the grid.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Ints
from .class_scanning import Demands
from .matching import Matcher
from .path import Path
from .proportions import at_cells
from .scanning import NO_VALUE
from .share_keeping import ShareKeeper, natural_shares
from .specks import merge_lone, spare_specks, speck_rates
from .summaries import NO_CLASS

_TOUCHING = 2
_NEAR = 8
_MENDED_RANKS, _MOST_MENDED = 12, 3
_FINE, _FINE_SCAN = 150, 0.25
_ENOUGH_PLACES = 4_000
_CLEANINGS, _MERGINGS = 3, 2
_RING = 24


class ClassSampler:
    """`targets` is the map of each class's share that realizations are led to, if they are."""

    def __init__(self, matcher: Matcher, classes: int) -> None:
        self._matcher, self._classes, guides = matcher, classes, matcher.guides
        self._natural = natural_shares(matcher.coded, classes, guides.trend)
        self._targets = self._natural if guides.shares is None and guides.keeps_shares else guides.shares
        if self._targets is not None:
            self._targets = np.broadcast_arrays(self._targets, self._natural)[0]
        enough = _ENOUGH_PLACES / matcher.coded.size / matcher.matching.fraction
        self._brief = matcher.fraction * min(max(_FINE_SCAN, enough), 1.0)
        self._rates = speck_rates(matcher.coded, classes)

    def fill(self, path: Path, coded: Ints, rng: np.random.Generator) -> Ints:
        """The grids of (nodes + 1, realizations) classes, of which only the data's are given."""
        matcher, count, cells = self._matcher, coded.shape[1], np.ascontiguousarray(path.cells.T)
        keeper = None if self._targets is None else ShareKeeper(self._targets, self._natural, cells, count)
        for wave in path.waves:
            own = slice(path.fixed + wave.start, path.fixed + wave.stop)
            near = path.neighbours[wave].T.astype(np.intp, order="C")
            lags, is_well = cells.take(near, axis=1, mode="wrap") - cells[:, None, own], near < path.fixed
            scanner, patterns = matcher.patterns(cells[:, own], lags, coded.take(near, axis=0), is_well)
            apart = np.square(lags[:, :_MENDED_RANKS], dtype=np.float32).sum(axis=0)
            is_near, is_well = apart <= _NEAR, is_well[:_MENDED_RANKS]
            firm = (apart <= _TOUCHING) | (is_well & is_near)
            firm = firm.repeat(count, axis=1) if count > 1 else firm
            favour = keeper.favour(own) if keeper else np.zeros((self._classes, firm.shape[1]))
            fraction = self._brief if apart[-1].mean() <= _FINE else matcher.fraction
            drawn, rough, around = scanner.scan(
                patterns, Demands(firm, favour), matcher.matching.threshold, fraction, rng
            )
            coded[own] = drawn.reshape(-1, count)
            if keeper:
                keeper.add(own, coded[own])

            # Where the best match differs in a few near cells, those were drawn amiss, and take the image's classes.
            held = patterns.values.take(rough, axis=1)
            differs = (around != held) & (held != NO_VALUE)
            differs &= (differs.sum(axis=0) <= _MOST_MENDED) & (around != NO_VALUE)
            ranks, which = np.nonzero(differs[:_MENDED_RANKS] & (is_near & ~is_well).take(rough // count, axis=1))
            if len(ranks):
                spots, once = np.unique(
                    near[ranks, rough[which] // count] * count + rough[which] % count, return_index=True
                )
                new = around[ranks[once], which[once]]
                agreed = keeper.exchange(*np.divmod(spots, count), coded.take(spots), new) if keeper else slice(None)
                coded.put(spots[agreed], new[agreed])
        grids = path.to_grids(coded)
        for grid in grids:
            self._clean(grid, path.node_of_cell < path.fixed, rng)
        return np.where(grids == NO_VALUE, NO_CLASS, grids).astype(np.uint8)

    def _clean(self, grid: Ints, is_well: Bools, rng: np.random.Generator) -> None:
        """Draw spare specks again, now that all around them is known. A lone well gets company from its best match."""
        ring, classes = _ring(grid.shape), np.arange(self._classes)[:, None]
        for turn in range(_CLEANINGS + _MERGINGS if ring.size else 0):
            free, wells = spare_specks(grid, is_well, self._rates, rng)
            if not len(free) + len(wells):
                return
            if turn >= _CLEANINGS:  # the image has no answer for these
                merge_lone(grid, is_well, np.concatenate([wells, free]))
                continue
            grid.put(free, NO_VALUE)
            for spots in _turns(free, rng):
                allowed = (
                    self._targets is None or at_cells(self._targets, np.array(np.unravel_index(spots, grid.shape))) > 0
                )
                allowed = np.broadcast_to(allowed, (self._classes, len(spots)))
                grid.put(spots, self._match(grid, is_well, spots, ring, allowed, rng)[0])
            for spots in _turns(wells, rng):
                _, places, around = self._match(grid, is_well, spots, ring, grid.take(spots) == classes, rng)
                grid.put(places, around)

    def _match(
        self, grid: Ints, is_well: Bools, spots: Ints, ring: Ints, allowed: Bools, rng: np.random.Generator
    ) -> tuple[Ints, Ints, Ints]:
        """Each spot's matched class among those `allowed`; and cells that touch the spots, with the matches' there."""
        cells = np.array(np.unravel_index(spots, grid.shape))
        others, lags = cells[:, None] + ring[..., None], ring[..., None].repeat(len(spots), axis=2)
        places = np.ravel_multi_index(tuple(others), grid.shape, mode="clip")
        inside = ((others >= 0) & (grid.shape > others.T).T).all(axis=0)
        values, wells = np.where(inside, grid.take(places), np.int16(NO_VALUE)), is_well.take(places)
        scanner, patterns = self._matcher.patterns(cells, lags, values[..., None], wells)
        apart = np.square(lags).sum(axis=0)
        demands = Demands((apart <= 1) & ~is_well.take(spots), np.where(allowed, 0.0, -np.inf))
        drawn, rough, around = scanner.scan(patterns, demands, 0.0, self._matcher.fraction, rng)
        free = ((apart <= _TOUCHING) & ~wells & (patterns.values != NO_VALUE))[:, rough] & (around != NO_VALUE)
        return drawn, places[:, rough][free], around[free]


def _turns(spots: Ints, rng: np.random.Generator) -> list[Ints]:
    """The spots in random groups, so that few of one speck are drawn at once."""
    return [some for some in np.array_split(rng.permutation(spots), 2 + len(spots) // 1000) if len(some)]


def _ring(shape: tuple[int, ...]) -> Ints:
    """The (3, k) lags to the nearest cells, nearest first."""
    half = np.minimum(np.subtract(shape, 1), 2)
    lags = np.indices(tuple(2 * half + 1)).reshape(3, -1) - half[:, None]
    apart = np.square(lags).sum(axis=0)
    order = np.argsort(apart, kind="stable")[1:]
    return lags[:, order[apart[order] <= apart[order[:_RING]].max(initial=0)]]
