"""Tracing the strings that samples form: down wells, along survey lines and along contours."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..execution import checkpoint

# By the map's dimension: the neighbours that must line up with a sample, then their greatest width and their
# longest gap, over their length. So a grid's rows are strings only if over 4 steps apart, and its columns if over 2.
_LINED_UP = {2: (8, 0.3, 0.55), 3: (4, 0.2, 0.7)}
_ALWAYS_STRAIGHT = 0.04
_RAGGED_FROM = 100  # samples; fewer in a narrow field can line up roughly by chance
_PROBES = 400
_BATCH = 20_000
_LONGEST_BREAK = 60  # steps
_SHARPEST_BEND = math.radians(30)  # between a string and the chord across a break in it
_CHOICES = 24


class Strings:
    """`exist` says whether most samples lie on strings, and `share` how many line up with their neighbours.

    That takes one coarse tree, so scatter costs little.
    """

    def __init__(self, coords: Floats, map_dim: int) -> None:
        self._coords, self._has_heights = coords, map_dim == 3
        self._neighbors, widest, self._longest_gap = _LINED_UP[map_dim]
        checkpoint()
        self.tree = cKDTree(coords, leafsize=64, balanced_tree=False, compact_nodes=False)
        self.probes = np.arange(len(coords))
        if len(coords) > 5 * _PROBES:
            self.probes = np.random.default_rng(0).choice(len(coords), _PROBES, replace=False)
        widest = widest if len(coords) >= _RAGGED_FROM else _ALWAYS_STRAIGHT
        widths = self._around(self.probes)[2] if len(coords) > self._neighbors + 3 else np.ones(1)
        width, self.share = float(np.median(widths)), float(np.mean(widths < widest))
        self._are_lined_up = width < widest
        # Clean strings are held to their own standard, which keeps apart those that cross at a narrow angle.
        self._widest = min(widest, max(4 * width, _ALWAYS_STRAIGHT))
        self._columns = self._vertical_wells() if self._has_heights else None
        self.exist = self._are_lined_up or self._columns is not None

    def _around(self, which: Ints) -> tuple[Ints, Floats, Floats, Floats]:
        """Each sample's neighbours, and their direction, width over length, and step."""
        near = self.tree.query(self._coords[which], self._neighbors + 1)[1]
        offsets = self._coords[near] - self._coords[near].mean(axis=1, keepdims=True)
        spreads, axes = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)
        spreads = np.maximum(spreads, 1e-300)
        steps = np.sqrt(12 * spreads[:, -1] / (self._neighbors + 1) ** 3)
        gaps = np.diff(np.sort(np.einsum("nkd,nd->nk", offsets, axes[:, :, -1]), axis=1), axis=1)
        is_even = gaps.max(axis=1) < self._longest_gap * gaps.sum(axis=1)  # any two knots of samples are in line
        return near[:, 1:], axes[:, :, -1], np.where(is_even, np.sqrt(spreads[:, -2] / spreads[:, -1]), 1.0), steps

    def _vertical_wells(self) -> Ints | None:
        """A number for each place on the map, if most samples have one right above or below that is clearly nearest."""
        if len(self._coords) < 2:
            return None
        probes = self._coords[self.probes]
        gaps, near = (found[:, 1] for found in self.tree.query(probes, 2))
        is_stacked = (self._coords[near, :2] == probes[:, :2]).all(axis=1)
        if is_stacked.mean() <= 0.5:
            return None
        columns, places = pd.factorize(self._coords[:, 0] + 1j * self._coords[:, 1])
        across = cKDTree(np.column_stack([places.real, places.imag])).query(probes[:, :2], 2)[0][:, 1]
        return columns if np.mean(is_stacked & (across > 2.001 * gaps)) > 0.5 else None

    def trace(self, check: Callable[[], None]) -> Ints:
        """A number for each sample's string. A sample on none has a number of its own."""
        count, links = len(self._coords), []
        if self._columns is not None:
            links.append(np.array([np.arange(count), np.unique(self._columns, return_index=True)[1][self._columns]]))
        if self._are_lined_up and (self._columns is None or np.bincount(self._columns).min() == 1):
            links += self._links(check)
        first, second = np.hstack(links)
        graph = coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
        return connected_components(graph, directed=False)[1]

    def _links(self, check: Callable[[], None]) -> list[Ints]:
        """Pairs on one string: along straight stretches, across the breaks between them, and in those breaks."""
        coords, parts = self._coords, []
        for batch in _batches(np.arange(len(coords)), check):
            parts.append(self._around(batch))
        near, directions, widths, steps = (np.concatenate(arrays) for arrays in zip(*parts))
        is_straight, links, ends, outward = widths < self._widest, [], [], []
        straight = np.flatnonzero(is_straight)
        for batch in _batches(straight, check):
            others = near[batch]
            along = np.einsum("nkd,nd->nk", coords[others] - coords[batch, None], directions[batch])
            agrees = is_straight[others] & (
                np.abs(np.einsum("nkd,nd->nk", directions[others], directions[batch])) > 0.9
            )
            for sign in (1, -1):
                ahead = agrees & (sign * along > 0)
                goes_on = ahead.any(axis=1)
                links.append(np.array([batch, others[np.arange(len(batch)), ahead.argmax(axis=1)]])[:, goes_on])
                ends.append(batch[~goes_on])
                outward.append(sign * directions[ends[-1]])
        if len(loose := np.concatenate(ends)) > 1:
            links.append(loose[_facing(coords[loose], np.vstack(outward), steps[loose])])
        tree = cKDTree(coords[straight], balanced_tree=False)
        for batch in _batches(np.flatnonzero(~is_straight), check):
            gaps, others = tree.query(coords[batch], range(1, min(_CHOICES, len(straight)) + 1))
            others = straight[others]
            along = np.einsum("nkd,nkd->nk", coords[others] - coords[batch, None], directions[others])
            best = np.arange(len(batch)), np.argmin(gaps**2 - 0.999 * along**2, axis=1)  # whose line passes nearest
            own, step = np.linalg.norm(coords[near[batch, 0]] - coords[batch], axis=1), steps[others[best]]
            links.append(
                np.array([batch, others[best]])[:, (own < 3 * step) & (gaps[best] < _LONGEST_BREAK / 2 * step)]
            )
        return links


def _batches(which: Ints, check: Callable[[], None]) -> Iterator[Ints]:
    for start in range(0, len(which), _BATCH):
        check()
        yield which[start : start + _BATCH]


def _facing(ends: Floats, outward: Floats, steps: Floats) -> Ints:
    """The (2, m) pairs of loose ends that each continue the other best."""
    gaps, others = cKDTree(ends).query(ends, min(_CHOICES, len(ends)))
    chords = (ends[others] - ends[:, None]) / np.where(gaps > 0, gaps, np.inf)[:, :, None]
    cosines = np.minimum(np.einsum("nkd,nd->nk", chords, outward), -np.einsum("nkd,nkd->nk", chords, outward[others]))
    bends = np.arccos(np.clip(cosines, -1, 1))
    is_allowed = (bends < _SHARPEST_BEND) & (gaps < _LONGEST_BREAK * np.maximum(steps[:, None], steps[others]))
    each = np.arange(len(ends))
    best = others[each, np.where(is_allowed, gaps * (bends + 0.05), np.inf).argmin(axis=1)]
    is_open = is_allowed.any(axis=1)
    return np.array([each, best])[:, is_open & is_open[best] & (best[best] == each)]
