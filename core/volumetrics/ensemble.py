"""Realizations of a zone's rock, conditioned on its wells, in batches that share their models and waves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Bools, Floats
from ..execution import Job, checkpoint
from ..interpolation.interface import Surface
from ..interpolation.kriging.tiles import Tile
from ..simulation.seeds import generator
from ..simulation.spectral.fields import Fields, Residuals, conditioned
from ..simulation.spectral.waves import COUNT, Waves
from ..spatial.grid import Grid, Window
from ..spatial.trend import Trend
from .columns import Rock
from .many_picks import thinned
from .property_models import LARGEST_BATCH, MODELS, Belief
from .zones import LABELS, WellZone

_WAVES, _COMMON, _OWN, _NOISE, _ORDER = range(5)  # random streams
_BOUNDS = {"top": (-math.inf, math.inf), "thickness": (0.0, math.inf)}  # the others are fractions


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

    @property
    def batches(self) -> list[slice]:
        size = min(-(-self.realizations // MODELS), LARGEST_BATCH)
        return [slice(first, min(first + size, self.realizations)) for first in range(0, self.realizations, size)]

    def waves(self, batch: int) -> Waves:
        return Waves.spanning(self.corners, self.shortest, generator(self.seed, _WAVES, batch))

    def top_scores(self, zone: int) -> Floats:
        """A normal score for each realization, as alike from zone to zone as their tops are."""
        common, own = (generator(self.seed, _ORDER, key).standard_normal(self.realizations) for key in (0, zone + 1))
        alike = self.likeness.get("top", 0.0)
        return alike**0.5 * common + (1 - alike) ** 0.5 * own


@dataclass(frozen=True, eq=False)
class _Simulated:
    fields: Fields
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
        tasks = [(name, first) for name, belief in beliefs.items() for first in range(min(len(belief.models), count))]
        found: dict[str, dict[int, _Simulated]] = {name: {} for name in beliefs}
        for (name, _), batches in zip(tasks, job.map(_condition, (plan, number, beliefs), tasks)):
            found[name].update(batches)
        simulated = {name: [found[name][batch] for batch in range(count)] for name in found}
        shifts = {name: belief.shift for name, belief in beliefs.items() if belief.shift}
        return cls(plan, zone, number, simulated, shifts)

    def rocks(self, window: Window, mask: Bools) -> Iterator[tuple[slice, Rock]]:
        """Each batch's realizations at the cells of `mask`, as (realizations, cells) within their physical bounds."""
        grid, (rows, cols) = self.plan.grid, np.nonzero(mask)
        points = grid.centres(rows + window.row, cols + window.col)
        top, left = int(rows.min()), int(cols.min())
        box = Window(window.row + top, window.col + left, int(rows.max()) + 1 - top, int(cols.max()) + 1 - left)
        cells = (rows - top) * box.cols + cols - left
        rng = generator(self.plan.seed, _NOISE, self.number, window.row, window.col)

        def on_cells(waves: Waves) -> Callable[[Fields], Floats]:
            over = waves.over(grid, box)
            return lambda fields: over.fields(fields.amplitudes).reshape(len(fields.noise), -1).take(cells, axis=1)

        return self._rocks(points, on_cells, rng, Tile.of(points))

    def rocks_at(self, points: Floats) -> Iterator[tuple[slice, Rock]]:
        """The same at any points, less the white noise that each cell has of its own."""
        return self._rocks(points, lambda waves: lambda fields: waves.at(fields.amplitudes, points), None, None)

    def _rocks(
        self,
        points: Floats,
        summed: Callable[[Waves], Callable[[Fields], Floats]],
        rng: np.random.Generator | None,
        tile: Tile | None,
    ) -> Iterator[tuple[slice, Rock]]:
        drifts = {name: self.zone.drift_terms(name, points) for name in self.simulated}
        shifts = {name: shift.predict(points).estimate for name, shift in self.shifts.items()}
        faults = self.zone.sampled["top"].faults if "top" in self.simulated else None
        given, modes = (
            (faults.known_at(points), faults.modes_at(points).astype(np.float32)) if faults else (0.0, points[:0])
        )
        last: dict[str, Residuals] = {}  # many wells have one model, whose covariances are dear
        for index, batch in enumerate(self.plan.batches):
            waves, shape = summed(self.plan.waves(index)), (batch.stop - batch.start, len(points))
            values = {}
            for name, item in self.zone.properties.items():
                if name not in self.simulated:
                    values[name] = np.broadcast_to(item if isinstance(item, float) else item.values[0], shape)
                    continue
                checkpoint()
                part = self.simulated[name][index]
                fields = part.fields
                if name not in last or last[name].covariance.model != fields.covariance.model:
                    last[name] = Residuals(fields, points, tile, float(self.zone.sampled[name].values.std()))
                terms = np.column_stack([np.ones(len(points)), part.trend.terms(points), drifts[name]])
                value = last[name].of(fields)
                value += np.einsum("rt,ct->rc", fields.coefficients[:, : terms.shape[1]], terms)
                value += waves(fields)
                if rng is not None:
                    value += fields.noise[:, None] * rng.standard_normal(shape, dtype=np.float32)
                if name == "top":
                    value += given + (fields.throws.astype(np.float32) @ modes if fields.throws.size else 0.0)
                if name in shifts:
                    value += shifts[name]
                if part.follows_porosity:
                    value += fields.coefficients[:, -1:] * np.clip(values["porosity"], 0, 1)
                values[name] = value
            if self.zone.is_water_saturation:
                values["saturation"] = 1 - values["saturation"]
            yield batch, Rock(**values).bounded()


def _condition(shared: tuple[Plan, int, Mapping[str, Belief]], task: tuple[str, int]) -> dict[int, _Simulated]:
    """The batches of one property that use one of its models."""
    (plan, zone, beliefs), (name, first) = shared, task
    belief, stream = beliefs[name], list(LABELS).index(name)
    plausible, values = belief.models[first], belief.samples.values
    system = belief.system(plausible)
    low, high = _BOUNDS.get(name, (0.0, 1.0))
    sides, alike = 1.0 * (values >= high) - (values <= low), plan.likeness.get(name, 0.0)
    found, given = {}, np.reshape(belief.samples.given_throws_at(belief.samples.coords), (-1, 1))
    for index, batch in list(enumerate(plan.batches))[first :: len(belief.models)]:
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
        fields = conditioned(system, drawn - given, plan.waves(index), normals, spreads, rng)
        found[index] = _Simulated(fields, belief.trends[plausible.trend], belief.follows_porosity)
    return found
