"""Realizations of a zone's rock, conditioned on its wells, in batches that share their models and waves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice

import numpy as np
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..execution import Job, checkpoint
from ..interpolation.interface import Surface
from ..interpolation.kriging.tiles import Tile
from ..simulation.seeds import generator
from ..simulation.spectral.fields import Fields, conditioned
from ..simulation.spectral.residuals import residuals
from ..simulation.spectral.waves import COUNT, Waves
from ..spatial.grid import Grid, Window
from ..spatial.trend import Trend
from ..variography.fitting.posterior import Plausible
from .columns import Rock
from .many_picks import thinned
from .property_models import LARGEST_BATCH, MODELS, Belief
from .zones import LABELS, WellZone

_WAVES, _COMMON, _OWN, _NOISE, _ORDER = range(5)  # random streams
_BOUNDS = {"top": (-math.inf, math.inf), "thickness": (0.0, math.inf)}  # the others are fractions
_WINDOW_VALUES = 1 << 22
_RUN, _TOGETHER = 32, 256  # realizations

_Unconditional = Callable[[Waves, Floats, Floats], Floats]  # of the waves, their amplitudes and the noise's deviations


@dataclass(frozen=True, eq=False)
class Plan:
    """What the zones of a run share. With the same waves, they can err together as far as their `likeness` says."""

    grid: Grid
    realizations: int
    seed: int
    likeness: Mapping[str, float]
    corners: Floats  # of the grid and the wells
    shortest: float

    @classmethod
    def of(cls, grid: Grid, wells: Floats, realizations: int, seed: int, likeness: Mapping[str, float]) -> Plan:
        points = np.vstack([wells, np.reshape(grid.bounds, (2, 2))])
        distinct = np.unique(wells, axis=0)
        spacing = float(np.median(cKDTree(distinct).query(distinct, 2)[0][:, 1]))
        corners = np.array([points.min(axis=0), points.max(axis=0)])
        return cls(grid, realizations, seed, likeness, corners, min(grid.dx, grid.dy, max(spacing, grid.dx / 10) / 2))

    @cached_property
    def batches(self) -> list[slice]:
        size = min(-(-self.realizations // MODELS), LARGEST_BATCH)
        return [slice(first, min(first + size, self.realizations)) for first in range(0, self.realizations, size)]

    @property
    def runs(self) -> list[range]:
        """The numbers of the batches that are made together, so that each step works on a large array."""
        count, step = len(self.batches), _RUN // self.batches[0].stop
        return [range(first, min(first + step, count)) for first in range(0, count, step)]

    @cached_property
    def waves(self) -> list[Waves]:
        """Those of each batch."""
        streams = (generator(self.seed, _WAVES, batch) for batch in range(len(self.batches)))
        return [Waves.spanning(self.corners, self.shortest, rng) for rng in streams]

    def top_scores(self, zone: int) -> Floats:
        """A normal score for each realization, as alike from zone to zone as their tops are."""
        common, own = (generator(self.seed, _ORDER, key).standard_normal(self.realizations) for key in (0, zone + 1))
        alike = self.likeness.get("top", 0.0)
        return alike**0.5 * common + (1 - alike) ** 0.5 * own


@dataclass(frozen=True, eq=False)
class _Simulated:
    fields: Fields
    plausible: Plausible
    trend: Trend
    follows_porosity: bool


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`simulated` has, for each property that varies, an entry for each of the plan's batches."""

    plan: Plan
    zone: WellZone
    number: int
    simulated: Mapping[str, list[_Simulated]]
    shifts: Mapping[str, Surface]

    @classmethod
    def of(cls, plan: Plan, zone: WellZone, number: int, beliefs: Mapping[str, Belief], job: Job) -> Ensemble:
        count = len(plan.batches)
        beliefs = {
            name: thinned(belief, LABELS[name], job) if len(belief.samples) > limits.MAX_ALL_WELLS else belief
            for name, belief in beliefs.items()
        }
        users: dict[tuple[str, Plausible], list[int]] = {}
        for name, belief in beliefs.items():
            for batch in range(count):
                users.setdefault((name, belief.models[batch % len(belief.models)]), []).append(batch)
        tasks = [(*key, batches) for key, batches in users.items()]
        found: dict[str, dict[int, _Simulated]] = {name: {} for name in beliefs}
        for (name, *_), batches in zip(tasks, job.map(_condition, (plan, number, beliefs), tasks)):
            found[name].update(batches)
        simulated = {name: [found[name][batch] for batch in range(count)] for name in found}
        shifts = {name: belief.shift for name, belief in beliefs.items() if belief.shift}
        return cls(plan, zone, number, simulated, shifts)

    def rocks(self, window: Window, mask: Bools) -> Iterator[tuple[slice, Rock]]:
        """Each run's realizations at the cells of `mask`, as (realizations, cells) within their physical bounds."""
        grid, (rows, cols) = self.plan.grid, np.nonzero(mask)
        points = grid.centres(rows + window.row, cols + window.col)
        top, left = int(rows.min()), int(cols.min())
        box = Window(window.row + top, window.col + left, int(rows.max()) + 1 - top, int(cols.max()) + 1 - left)
        cells, noise = (rows - top) * box.cols + cols - left, self._noise(window, rows, cols)

        def on_cells(waves: Waves, amplitudes: Floats, deviations: Floats) -> Floats:
            values = waves.over(amplitudes, grid, box).reshape(len(amplitudes), -1)
            values = values if len(cells) == values.shape[1] else values.take(cells, axis=1)
            white = noise(len(values))
            white *= deviations.astype(np.float32)[:, None]
            values += white
            return values

        return self._rocks(points, on_cells, Tile.of(points))

    def rocks_at(self, points: Floats) -> Iterator[tuple[slice, Rock]]:
        """The same at any points, less the white noise that each cell has of its own."""
        return self._rocks(points, lambda waves, amplitudes, _: waves.at(amplitudes, points), None)

    def _noise(self, window: Window, rows: Ints, cols: Ints) -> Callable[[int], Floats]:
        """Draws the next fields of white noise at some cells of a window. Each square of the grid has a stream."""
        side = window_side(max(self.plan.realizations, *map(len, self.zone.sampled.values())))
        squares = rows // side * -(-window.cols // side) + cols // side
        counts, back = np.bincount(squares), np.argsort(np.argsort(squares, kind="stable"))
        streams = [
            (generator(self.plan.seed, _NOISE, self.number, square.row, square.col), count)
            for square, count in zip(window.split(side), counts)
            if count
        ]

        def draw(fields: int) -> Floats:
            parts = [rng.standard_normal((fields, count), dtype=np.float32) for rng, count in streams]
            return parts[0] if len(parts) == 1 else np.hstack(parts).take(back, axis=1)

        return draw

    def _rocks(self, points: Floats, unconditional: _Unconditional, tile: Tile | None) -> Iterator[tuple[slice, Rock]]:
        plan, properties = self.plan, self.zone.properties
        names = [name for name in properties if name in self.simulated]
        kriged = [self._kriged(name, points, tile) for name in names]
        fixed = {
            name: np.asarray(item if isinstance(item, float) else item.values[0]) for name, item in properties.items()
        }
        for run in plan.runs:
            start, stop = plan.batches[run[0]].start, plan.batches[run[-1]].stop
            varied = np.empty((len(names), stop - start, len(points)))
            for index in run if names else ():
                checkpoint()
                parts, batch = [self.simulated[name][index] for name in names], plan.batches[index]
                amplitudes = np.vstack([part.fields.amplitudes for part in parts])
                free = unconditional(plan.waves[index], amplitudes, np.hstack([part.fields.noise for part in parts]))
                own = varied[:, batch.start - start : batch.stop - start]
                for values, part, smooth, rough in zip(own, parts, kriged, free.reshape(own.shape)):
                    np.add(next(smooth), rough, out=values)
                    if part.follows_porosity:
                        porosity = own[names.index("porosity")]
                        values += part.fields.coefficients[:, -1:] * np.clip(porosity, 0, 1)
            rock = Rock(**fixed | dict(zip(names, varied)))
            if self.zone.is_water_saturation:
                rock = rock._replace(saturation=1 - rock.saturation)
            yield slice(start, stop), Rock(*(np.broadcast_to(part, varied.shape[1:]) for part in rock.bounded()))

    def _kriged(self, name: str, points: Floats, tile: Tile | None) -> Iterator[Floats]:
        """Each batch's trend, throws and residuals. Batches of one model are done together, as covariances are dear."""
        samples, drift = self.zone.sampled[name], self.zone.drift_terms(name, points)
        known = [self.shifts[name].predict(points).estimate] if name in self.shifts else []
        if faults := samples.faults if name == "top" else None:
            known.append(faults.known_at(points))
            modes = faults.modes_at(points).astype(np.float32)
        terms: dict[int, Floats] = {}
        size, deviation = self.plan.batches[0].stop, float(samples.values.std())
        for _, group in groupby(self.simulated[name], lambda part: part.plausible):
            while parts := list(islice(group, _TOGETHER // size)):
                trend, fields = parts[0].trend, [part.fields for part in parts]
                if (kind := parts[0].plausible.trend) not in terms:
                    terms[kind] = np.vstack([np.ones(len(points)), trend.terms(points).T, drift.T])
                weights = np.vstack([each.weights for each in fields])
                coefficients = np.vstack([each.coefficients for each in fields])[:, : len(terms[kind])]
                values = residuals(fields[0].covariance, fields[0].wells, weights, points, tile, deviation)
                values += coefficients @ terms[kind] if coefficients.shape[1] > 1 else coefficients
                for each in known:
                    values += each
                if faults and fields[0].throws.size:
                    values += np.vstack([each.throws for each in fields]).astype(np.float32) @ modes
                yield from np.split(values, range(size, len(values), size))


def window_side(depth: int) -> int:
    """That of the largest square of cells which holds so many values in each."""
    return next((side for side in (64, 32) if side * side * depth <= _WINDOW_VALUES), 16)


def _condition(
    shared: tuple[Plan, int, Mapping[str, Belief]], task: tuple[str, Plausible, list[int]]
) -> dict[int, _Simulated]:
    """The batches of one property that use one of its models."""
    (plan, zone, beliefs), (name, plausible, indices) = shared, task
    belief, stream = beliefs[name], list(LABELS).index(name)
    system, values = belief.system(plausible), belief.samples.values
    low, high = _BOUNDS.get(name, (0.0, 1.0))
    sides, alike = 1.0 * (values >= high) - (values <= low), plan.likeness.get(name, 0.0)
    found, given = {}, np.reshape(belief.samples.given_throws_at(belief.samples.coords), (-1, 1))
    for index in indices:
        checkpoint()
        batch = plan.batches[index]
        size, rng = batch.stop - batch.start, generator(plan.seed, _OWN, zone, stream, index)
        normals = alike**0.5 * generator(plan.seed, _COMMON, stream, index).standard_normal((size, 2 * COUNT))
        normals += (1 - alike) ** 0.5 * rng.standard_normal((size, 2 * COUNT))
        spreads = np.ones(size)
        if belief.knots:
            spreads = belief.knots.spreads[batch]
        elif math.isfinite(plausible.freedom):
            spreads = np.sqrt(plausible.freedom / rng.chisquare(plausible.freedom, size))
        drawn = system.beyond_bounds(values, sides, spreads, rng)
        if belief.knots:
            drawn[len(drawn) - len(belief.knots.values) :] = belief.knots.values[:, batch]
        fields = conditioned(system, drawn - given, plan.waves[index], normals, spreads, rng)
        found[index] = _Simulated(fields, plausible, belief.trends[plausible.trend], belief.follows_porosity)
    return found
