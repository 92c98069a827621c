"""What a well sees of the fractures around it.

A hole along t cuts planes of normal n at a rate of P32·|n·t| per length, where P32 is their area per volume. So a pick
stands for 1 / |n·t| fractures (Terzaghi's weight), and the sum of the weights over a length of hole estimates P32.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from .. import limits
from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from ..execution import Job
from ..spatial.grid import Grid, Levels, round_size, snap_outward
from ..wording import counted, number
from .orientations import Planes
from .sets import Sets

_PICKS_PER_INTERVAL = 15
_MOST_INTERVALS = 50  # of the longest well, by default
_STEPS = 4_000  # along a well, to share its length among levels
_SEEN = 0.25  # of a level's thickness: with less hole, the level's own picks say too little
_SOURCES, _POLES, _BATCH = 256, 2_000, 8_000


@dataclass(frozen=True, eq=False)
class Holes:
    """Each pick's well, its depth along that well in `unit`, and the (n, 3) unit direction of the hole there.

    A depth or a direction that is not known is NaN. Weights stop growing within `least_angle` of the hole.
    """

    wells: Texts
    md: Floats
    unit: str
    directions: Floats
    least_angle: float

    def take(self, which: Bools | Ints) -> Holes:
        return replace(self, wells=self.wells[which], md=self.md[which], directions=self.directions[which])

    @property
    def cap(self) -> float:
        return 1 / math.sin(math.radians(self.least_angle))

    def weights(self, planes: Planes) -> Floats:
        return 1 / np.maximum(np.abs((planes.poles * self.directions).sum(axis=1)), 1 / self.cap)

    def logged(self) -> Iterator[tuple[str, Ints]]:
        """Each well that has picks at two depths, and its rows from the top down."""
        known = np.flatnonzero(np.isfinite(self.md))
        for well, own in pd.Series(known).groupby(self.wells[known], sort=False):
            rows = own.to_numpy()[np.argsort(self.md[own], kind="stable")]
            if self.md[rows[-1]] > self.md[rows[0]]:
                yield str(well), rows


def _span(along: Floats) -> tuple[float, float]:
    """Where the log began and ended, which is unknown: one mean spacing beyond the outermost picks."""
    spacing = float(along[-1] - along[0]) / (len(along) - 1)
    return along[0] - spacing, along[-1] + spacing


def intensity_log(holes: Holes, planes: Planes, sets: Sets, interval: float | None, job: Job) -> pd.DataFrame | None:
    """A row for each well, interval and set, with P10 and P32. None if no well has picks at two depths."""
    if not (wells := list(holes.logged())):
        return None
    spans = np.array([_span(holes.md[rows]) for _, rows in wells])
    spans = np.maximum(spans, 0.0) if np.nanmin(holes.md) >= 0 else spans
    lengths, codes = np.ptp(spans, axis=1), np.unique(sets.codes)
    if interval is None:
        interval = round_size(max(_PICKS_PER_INTERVAL * lengths.sum() / len(planes), lengths.max() / _MOST_INTERVALS))
    elif not interval > 0:
        raise InputError(f"INTERVAL is {interval:g}. Give a length above 0, or leave it unset.")
    limits.require_within(len(codes) * lengths.sum() / interval, limits.MAX_FRACTURES, "rows", "Raise INTERVAL.")
    weights, parts = holes.weights(planes), []
    for (well, rows), (top, base) in zip(wells, spans):
        job.check()
        # A stub at either end joins its neighbour, or one pick in it would make a spike.
        inner = np.arange(*snap_outward(top, base, interval), interval)
        edges = np.concatenate([[top], inner[(inner > top + interval / 2) & (inner < base - interval / 2)], [base]])
        for code in codes:
            own = rows[sets.codes[rows] == code]
            places = np.clip(np.searchsorted(edges, holes.md[own], "right") - 1, 0, len(edges) - 2)
            count, summed = (np.bincount(places, values, len(edges) - 1) for values in (None, weights[own]))
            rates = {"count": count, "p10": count / np.diff(edges), "p32": summed / np.diff(edges)}
            parts.append(pd.DataFrame({"well": well, "top": edges[:-1], "base": edges[1:], "set": code, **rates}))
    table = pd.concat(parts, ignore_index=True)
    p10, p32 = (
        table[name].to_numpy() @ (table["base"] - table["top"]).to_numpy() / lengths.sum() for name in ("p10", "p32")
    )
    job.info(
        f"Along {number(lengths.sum())} {holes.unit} of {counted(len(wells), 'well')}, P10 is {number(p10, 3)}"
        f"{f' and P32 {number(p32, 3)}' * bool(np.isfinite(p32))} per {holes.unit}, in intervals of {interval:g}. "
        "Each well counts as logged without a gap from its first pick to its last."
    )
    return table.iloc[np.lexsort((table["top"], pd.factorize(table["well"])[0]))].reset_index(drop=True)


def intensity_by_level(holes: Holes, coords: Floats, weights: Floats, levels: Levels, job: Job) -> Floats:
    """P32 in each level, from the top down, pooled over the wells. A level that they miss gets their mean."""
    edges = levels.top - levels.step * np.arange(levels.count, -1, -1)
    summed, lengths, total, whole = np.zeros(levels.count), np.zeros(levels.count), 0.0, 0.0
    for _, rows in holes.logged():
        job.check()
        along, z = np.append(0, np.linalg.norm(np.diff(coords[rows], axis=0), axis=1).cumsum()), coords[rows, 2]
        start, end = _span(along)
        steps = np.interp(start + (end - start) * (np.arange(_STEPS) + 0.5) / _STEPS, along, z)
        summed += np.histogram(z, edges, weights=weights[rows])[0]
        lengths += np.histogram(steps, edges)[0] * (end - start) / _STEPS
        total, whole = total + weights[rows].sum(), whole + end - start
    if not whole:
        raise InputError(
            "No well has picks at two depths, so they give no intensity. Set DENSITY in place of DENSITY_FROM_PICKS."
        )
    is_seen = lengths >= _SEEN * levels.step
    if not is_seen.all():
        job.warn(
            f"The wells miss {int((~is_seen).sum())} of the {levels.count} levels, which get their mean intensity."
        )
    return np.where(is_seen, summed / np.maximum(lengths, _SEEN * levels.step), total / whole)[::-1]


def unbiased(
    probabilities: Floats, holes: Holes, coords: Floats, planes: Planes, sets: Sets, grid: Grid, job: Job
) -> Floats:
    """The (sets, layers, rows, cols) chances of a set in the rock, from those that a pick is of that set.

    Each is divided by the share of that set that a hole sees, averaged over the holes by inverse squared distance.
    """
    rng = np.random.default_rng(0)
    sources, seen = rng.permutation(len(coords))[:_SOURCES], []
    for code in sets.names:
        own = planes.take(rng.permutation(np.flatnonzero(sets.codes == code))[:_POLES])
        seen.append(np.maximum(np.abs(holes.directions[sources] @ own.poles.T), 1 / holes.cap) @ own.shares)
    shared = grid, coords[sources], np.array(seen) / (sets.proportions @ seen)  # or holes count by their picks
    chances = probabilities.reshape(len(seen), -1) / np.hstack(
        list(job.map(_seen, shared, range(0, grid.cells, _BATCH)))
    )
    return (chances / chances.sum(axis=0)).reshape(probabilities.shape)


def _seen(shared: tuple[Grid, Floats, Floats], start: int) -> Floats:
    grid, sources, seen = shared
    cells = np.arange(start, min(start + _BATCH, grid.cells))
    layers, rows, cols = np.unravel_index(cells, (grid.layers, grid.rows, grid.cols))
    return seen @ (1 / (cdist(sources, grid.centres(rows, cols, layers), "sqeuclidean") + (grid.dx / 2) ** 2))
