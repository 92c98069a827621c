"""A zone's top given its wells' places as well as their picks: as one map, and as the knots of realizations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...interpolation.interface import Prediction, Surface
from ...interpolation.kriging import Kriging
from ...simulation.seeds import generator
from ...simulation.spectral.fields import conditional
from ...spatial.samples import Samples
from ...spatial.trend import Dome
from ...variography.fitting.posterior import Plausible, evenly
from ...variography.model import Model
from ...variography.structures import Matern
from ...wording import number
from ..parcels import Field
from ..property_models import Belief, Knots, form_belief, rounds_of
from ..zones import TopErrors, WellZone, Zone
from .ground import Ground
from .tempering import Sampler, Tops

AUTOMATIC, ANYWHERE, ON_STRUCTURE = 0.7, 0.0, 1.0  # the prior chance that wells sought high ground
_MODELS = 40
_FEWEST_WELLS, _MOST_WELLS = 3, 1000
ALLOWS_FOR = "The top allows for"  # opens the line of the log that reports quote
_ERRORS = 200  # draws that stand for the map's error


@dataclass(frozen=True)
class Siting:
    """What the user says of the wells' places, and whether the trap closes inside the boundary."""

    prior: float = AUTOMATIC
    is_closed: bool = False

    def site(self, zone: Zone, area: Field, given: Mapping[str, Model], job: Job) -> Site | None:
        """None where the top is left to plain kriging."""
        wells, prior = zone.wells, self.prior
        if wells is None:
            return None
        top = wells.sampled["top"]
        if prior == AUTOMATIC and ("top" in given or wells.drift or len(top) > _MOST_WELLS):
            prior = ANYWHERE  # a seismic map already knows why the wells are where they are
        if not prior and not self.is_closed:
            return None
        asked = "CLOSED" if self.is_closed else "SITING" if prior == ON_STRUCTURE else ""
        if problem := self._problem(top, area):
            if asked:
                raise InputError(f"{asked} cannot be used: {problem}. Leave it unset.")
            return None
        if (ground := Ground.of(wells, area, self.is_closed)) is None or (self.is_closed and not ground.rim):
            if asked:
                job.warn(f"{asked} changes nothing: it needs a contact, and ground that the wells leave open.")
            return None
        shapes = [] if wells.drift or ground.nodes < 10 else [Dome.over(ground.points[: ground.nodes])]
        return Site(wells, ground, form_belief("top", zone, wells, given, job.quiet(), shapes), prior)

    def _problem(self, top: Samples, area: Field) -> str:
        if top.globe:
            return "the wells span more than a hemisphere"
        if len(top) < _FEWEST_WELLS or np.ptp(top.values) == 0:
            return f"it needs {_FEWEST_WELLS} wells whose tops are not all the same"
        if len(top) > limits.MAX_ALL_WELLS:
            return f"there are over {limits.MAX_ALL_WELLS:,} picks"
        return "there is no BOUNDARY" if self.is_closed and area.domain.boundary is None else ""


@dataclass(frozen=True, eq=False)
class Site:
    wells: WellZone
    ground: Ground
    belief: Belief
    prior: float

    def _with(self, points: Floats) -> Belief:
        """The belief, with more samples whose values are still to be drawn."""
        own, none = self.belief.samples, np.zeros(len(points))
        coords, errors = np.vstack([own.coords, points]), None if own.errors is None else np.append(own.errors, none)
        samples = replace(
            own, coords=coords, values=np.append(own.values, none), names=None, groups=None, errors=errors
        )
        return replace(self.belief, samples=samples, drift=self.wells.drift_terms("top", coords))

    def _evidence(self, tops: Tops) -> Floats:
        heights = self.ground.heights(tops.values)
        logs = self.ground.of_sides(heights)
        if tops.is_sited.any():
            logs[tops.is_sited] += self.ground.of_siting(heights[tops.is_sited])
        return logs

    def sampler(self, rng: np.random.Generator) -> tuple[Sampler, Sequence[Plausible]]:
        models = self.belief.models or self.belief.draw_models("top", _MODELS, rng)
        joint, picks = self._with(self.ground.points), self.belief.samples.less_given_throws().values
        size, samples = len(self.ground.points), joint.samples
        means, factors = np.empty((len(models), size), np.float32), np.empty((len(models), size, size), np.float32)
        terms = {trend: joint.terms(trend) for trend in {item.trend for item in models}}
        for index, item in enumerate(models):
            found = conditional(item.model, samples.coords, terms[item.trend], samples.errors, samples.faults, picks)
            means[index], factors[index] = found
        factors *= self.wells.fluids.down  # which makes elevations the mirror image of depths, draw for draw
        means += np.float32(self.belief.samples.given_throws_at(self.ground.points))
        return Sampler(means, factors, np.array([item.freedom for item in models]), self._evidence, rng), models

    def mapped(self, zone: Zone, job: Job) -> Zone:
        """The zone with its kriged top bent to the mean of these tops. It still passes through the picks."""
        ground, rng = self.ground, generator(0)
        tops, weights = self.sampler(rng)[0].posterior(self.prior)
        mean, kriged = weights @ tops.values.astype(float), zone.surfaces["top"]
        shifts = mean - kriged.predict(ground.points).estimate
        knots = ground.knots[np.isfinite(shifts[ground.knots])]
        coords = np.vstack([self.wells.coords, ground.points[knots]])
        bends = Samples(coords, np.append(np.zeros(len(self.wells.coords)), shifts[knots]))
        model = Model(1e-6, (Matern(1.0, float(np.ptp(coords, axis=0).max()) / 3, 1.5),))
        top = _Bent(kriged, Kriging(model).fit(bends, job.quiet()))
        self._tell(float(weights @ tops.is_sited), shifts[: ground.nodes], mean, job)
        nodes, drawn = ground.points[: ground.nodes], tops.values[evenly(weights, _ERRORS, rng), : ground.nodes]
        return replace(zone, surfaces={**zone.surfaces, "top": top}, top_errors=TopErrors(nodes, drawn))

    def _tell(self, chance: float, shifts: Floats, mean: Floats, job: Job) -> None:
        ground, fluids = self.ground, self.wells.fluids
        lowered = fluids.down * float(np.nansum(shifts)) / max(int(np.isfinite(shifts).sum()), 1)
        reasons = [f"a {min(100 * chance, 99):.0f} % chance that the wells sought high ground"] * bool(self.prior)
        reasons = ["wells that sought high ground"] if self.prior == ON_STRUCTURE else reasons
        reasons += ["a trap that closes inside the boundary"] * bool(ground.rim)
        if unpicked := len(ground.sides) - ground.rim:
            reasons.append(f"the fluids in {unpicked} wells that have no top")
        job.info(
            f"{ALLOWS_FOR} {', and for '.join(reasons)}. On average it is {number(abs(lowered), 2)} "
            f"{fluids.unit} {'lower' if lowered > 0 else 'higher'} than plain kriging (SITING anywhere)."
        )
        heights = ground.heights(mean[None])[0]
        if (heights[ground.nodes : ground.nodes + ground.rim] > 0.1).any():
            job.warn("CLOSED is set, but wells in hydrocarbons keep the top above the contact at the boundary.")
        elif chance > 0.9 and not ground.rim and not self.wells.drift and ground.open_share > 0.25:
            job.warn(
                "The wells were drilled on high ground, and the flanks are inferred from where they were not. The "
                "volume may still be too high. Give a seismic map as DRIFT, or set CLOSED if the trap closes inside "
                "the boundary, or add a flank well."
            )

    def realized(self, batches: Sequence[slice], order: Floats, seed: int, job: Job) -> Belief:
        """The belief with a model for each batch, and each realization's values at the knots.

        Realizations are as full as their `order` is high, as far as batches allow, so that zones can err together.
        """
        sizes = [batch.stop - batch.start for batch in batches]
        count = min(rounds_of(len(self.belief.samples), sum(sizes)), len(sizes))
        tasks = [(index, [sizes[0]] * len(sizes[index::count])) for index in range(count)]
        drawn = [each for part in job.map(_draw, (self, seed), tasks) for each in part]
        drawn.sort(key=lambda each: self.ground.fill(each[1].values).mean())
        models, parts = [], []
        for batch, rank in zip(batches, _ranks(order[[batch.start for batch in batches]])):
            model, tops = drawn[rank]
            kept = tops.take(np.arange(batch.stop - batch.start))
            parts.append(kept.take(self.ground.fill(kept.values).argsort()[_ranks(np.roll(order[batch], -1))]))
            models.append(model)
        knots = self.ground.knots
        values, spreads = np.vstack([part.values[:, knots] for part in parts]), [part.spread for part in parts]
        drawn_knots = Knots(values.T.astype(float), np.concatenate(spreads).astype(float))
        return replace(self._with(self.ground.points[knots]), models=models, knots=drawn_knots)


def _ranks(values: Floats) -> Floats:
    return values.argsort().argsort()


def _draw(shared: tuple[Site, int], task: tuple[int, list[int]]) -> list[tuple[Plausible, Tops]]:
    (site, seed), (stream, sizes) = shared, task
    sampler, models = site.sampler(generator(seed, stream))
    return [(models[tops.model[0]], tops) for tops in sampler.batches(*sampler.posterior(site.prior), sizes)]


class _Bent(Surface):
    def __init__(self, kriged: Surface, bend: Surface) -> None:
        self.kriged, self.bend, self.tile = kriged, bend, kriged.tile

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        found = self.kriged.predict(targets, error)
        return replace(found, estimate=found.estimate + self.bend.predict(targets).estimate)
