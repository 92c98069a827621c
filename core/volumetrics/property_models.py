"""What the wells say of each property of a zone: the models and trends that they allow, and the correlations."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..interpolation.interface import Surface
from ..simulation.seeds import generator
from ..simulation.spectral.fields import System
from ..spatial.samples import Samples
from ..spatial.trend import Trend, is_independent, residuals
from ..variography.fitting import fit_model
from ..variography.fitting.posterior import Plausible, plausible_models
from ..variography.model import Model
from ..variography.throws import with_throws
from ..wording import counted, listed, number
from .map_error import MapError, review_mis_ties
from .ties import TIED, tied
from .zones import LABELS, WellZone, Zone

MODELS = 32  # at least
LARGEST_BATCH = 16  # of realizations that share a model
POSTERIOR_UP_TO = 150  # wells; more than this fix a model's shape well enough
_FEW_WELLS = 30
_LEAST_FREEDOM = 4  # with less, a variance is too uncertain to have a mean
_WELLS_PER_TERM = 3
_LEAST_SHARED = 6
_UNSEEN = 1.6  # on a top's sill: few picks miss faults and steep flanks, so real tops' ranges would be too narrow


@dataclass(frozen=True, eq=False)
class Knots:
    """The (knots, realizations) values of a belief's last samples, and each realization's factor on its deviation."""

    values: Floats
    spreads: Floats


@dataclass(frozen=True, eq=False)
class Belief:
    """A property's wells, and its plausible models. Each names one of `trends`, to which `drift` (n, p) is added.

    A saturation or net-to-gross that `follows_porosity` has it as its last drift. A `shift` is added to every
    realization. Models that are drawn get the stated `error` of a seismic map. They all start as `only`, if it is set.
    """

    samples: Samples
    trends: Sequence[Trend]
    drift: Floats
    models: Sequence[Plausible] = ()
    follows_porosity: bool = False
    shift: Surface | None = None
    knots: Knots | None = None
    error: MapError | None = None
    only: Plausible | None = None

    def terms(self, trend: int) -> Floats:
        return np.column_stack([self.trends[trend].terms(self.samples.coords), self.drift])

    def system(self, plausible: Plausible) -> System:
        samples = self.samples
        return System(plausible.model, samples.coords, self.terms(plausible.trend), samples.errors, samples.faults)

    def draw_models(self, name: str, count: int, rng: np.random.Generator) -> list[Plausible]:
        terms = [self.terms(trend) for trend in range(len(self.trends))]
        drawn = [self.only] * count if self.only else plausible_models(self.samples, terms, count, rng)
        if name == "top" and not self.only:
            drawn = [replace(item, model=item.model.scaled(_UNSEEN)) for item in drawn]
        if name in TIED:
            drawn = [replace(item, model=tied(item.model, self.samples)) for item in drawn]
        return self.error.imposed(drawn, rng) if self.error else drawn


def _varied(wells: WellZone) -> list[str]:
    return [name for name, item in wells.sampled.items() if np.ptp(item.values) > 0 and not wells.follows_stack(name)]


def review_certainties(wells: WellZone, ranged: Collection[str], job: Job) -> None:
    """Say what the range leaves out, or takes on trust. The `ranged` constants are drawn."""
    varied, top = _varied(wells), wells.sampled["top"]
    others = {*varied, *ranged, "net_to_gross", *["saturation"] * bool(wells.fluids.sw_height)}
    if fixed := [name for name in LABELS if name not in others and not wells.follows_stack(name)]:
        remedies = [f"{name.upper()}_RANGE" for name in fixed if name not in wells.sampled]
        job.warn(
            f"These have one value everywhere, so the range leaves out their uncertainty: {listed(fixed)}."
            + f" Give {' and '.join(remedies)}." * bool(remedies)
        )
    if wells.fluids.sw_height:
        job.info("The function of SW_HEIGHT is taken as certain.")
    if wells.drift and "top" in varied and len(top) <= POSTERIOR_UP_TO:
        review_mis_ties(top, wells.drift_terms("top", top.coords), wells.drift_error, job)
    elif wells.drift_error and "top" in varied:
        job.warn(f"DRIFT_ERROR_RANGE is not used: over {POSTERIOR_UP_TO} picks show the map's error themselves.")


def form_beliefs(
    zone: Zone, wells: WellZone, given: Mapping[str, Model], realizations: int, seed: int, job: Job, top: Belief | None
) -> dict[str, Belief]:
    """A belief for each property that varies among the wells. `zone` is their best estimate. The `top` may be ready."""
    beliefs = {name: form_belief(name, zone, wells, given, job) for name in _varied(wells)}
    open_ones = [name for name, belief in beliefs.items() if not belief.models]
    beliefs |= {"top": top} if top else {}
    tasks = []
    for name in (name for name in open_ones if not beliefs[name].models):
        count, stream = rounds_of(len(beliefs[name].samples), realizations), list(LABELS).index(name)
        each = math.ceil(max(MODELS, realizations / LARGEST_BATCH) / count)
        tasks += [(name, (stream, index) if index else (stream,), each) for index in range(count)]
    for (name, _, _), models in zip(tasks, job.map(_draw_models, (seed, dict(beliefs)), tasks)):
        beliefs[name] = replace(beliefs[name], models=[*beliefs[name].models, *models])
    for name in (name for name in open_ones if not beliefs[name].only):
        job.info(_described(name, beliefs[name]))
    return beliefs


def form_belief(
    name: str, zone: Zone, wells: WellZone, given: Mapping[str, Model], job: Job, shapes: Sequence[Trend] = ()
) -> Belief:
    """One with no models leaves them to be drawn. `shapes` are more trends that a top may have."""
    belief = _trend_and_drift(name, zone, wells, None if name in given else shapes, job)
    samples = belief.samples
    if name == "top" and len(samples) <= POSTERIOR_UP_TO:
        belief = replace(belief, error=wells.drift_error)
    freedom = len(samples) - 1 - belief.drift.shape[1]
    left = float(residuals(samples.values, belief.drift).var() / samples.values.var())
    if left < 1e-12:  # the drift says it all
        model = Plausible(Model(1e-12 * float(samples.values.var())))
    elif name in given:
        job.info(f"The model given for {LABELS[name]} is taken as certain. Leave it empty to carry its uncertainty.")
        model = Plausible(given[name].scaled(left if belief.follows_porosity else 1.0))
    elif freedom < _LEAST_FREEDOM:
        job.warn(f"With {counted(len(samples), 'well')}, the uncertainty of {LABELS[name]} is itself a guess.")
        model = Plausible(zone.models[name], 0, _LEAST_FREEDOM)
    elif len(samples) > POSTERIOR_UP_TO:
        own = fit_model(samples, job.quiet(), drift=belief.drift).model if belief.follows_porosity else None
        job.info(f"{counted(len(samples), 'well')} fix the shape of the model of {LABELS[name]}. Its sill varies.")
        model = Plausible(own or zone.models[name], 0, freedom)
    elif samples.noise.any():
        job.info(f"Some picks are uncertain, so the model of {LABELS[name]} keeps its fitted shape. Its sill varies.")
        model = Plausible(zone.models[name], 0, freedom)
    else:
        return belief
    model = replace(model, model=with_throws(model.model, samples, belief.drift))
    return replace(belief, only=model) if belief.error else replace(belief, models=[model])


def rounds_of(wells: int, realizations: int) -> int:
    """How many rounds of draws from a posterior a run takes.

    A round's draws err together, and that would never average out, so a longer run takes more rounds. Few wells take
    more still: their models differ most, and their rounds cost least.
    """
    return math.ceil(realizations / (128 if wells <= _FEW_WELLS else MODELS * LARGEST_BATCH))


def _draw_models(shared: tuple[int, Mapping[str, Belief]], task: tuple[str, tuple[int, ...], int]) -> list[Plausible]:
    (seed, beliefs), (name, stream, count) = shared, task
    return beliefs[name].draw_models(name, count, generator(seed, *stream))


def _trend_and_drift(name: str, zone: Zone, wells: WellZone, shapes: Sequence[Trend] | None, job: Job) -> Belief:
    samples, porosity = wells.sampled[name], wells.sampled.get("porosity")
    belief = Belief(samples, [Trend.of(samples.coords, 0)], wells.drift_terms(name, samples.coords))
    if name == "top" and shapes is not None:
        trends, offered = list(belief.trends), list(shapes)
        for degree in (1,) if wells.drift else (1, 2):
            with suppress(InputError):  # too few wells, or in a line
                offered.append(Trend.of(samples.coords, degree))
        for trend in offered:
            terms = np.column_stack([trend.terms(samples.coords), belief.drift])
            is_noisy = is_independent(terms) and residuals(samples.values, terms).var() > 1e-12 * samples.values.var()
            trends += [trend] * bool(is_noisy and len(samples) >= _WELLS_PER_TERM * (terms.shape[1] + 1))
        return replace(belief, trends=trends)
    if name not in ("saturation", "net_to_gross") or porosity is None:
        return belief
    gaps, nearest = cKDTree(porosity.coords).query(samples.coords)
    known = gaps < 1e-6 * np.ptp(samples.coords)
    drift = porosity.values[nearest]
    if known.sum() < _LEAST_SHARED or np.ptp(drift[known]) == 0 or np.ptp(samples.values[known]) == 0:
        return belief
    if not known.all():
        kriged = zone.surfaces["porosity"].predict(samples.coords[~known]).estimate
        drift[~known] = np.where(np.isfinite(kriged), kriged, drift[~known])
    terms = np.column_stack([belief.drift, drift])
    if not is_independent((terms - terms.mean(axis=0)) / terms.std(axis=0)):  # the attribute is the porosity
        return belief
    correlation = np.corrcoef(drift[known], samples.values[known])[0, 1]
    kind = ("water " if wells.is_water_saturation else "hydrocarbon ") * (name == "saturation")
    job.info(
        f"Porosity and {kind}{LABELS[name]} have a correlation of {correlation:.2f} in the wells. "
        f"Each realization's {LABELS[name]} follows its porosity accordingly."
    )
    return replace(belief, drift=terms, follows_porosity=True)


def _described(name: str, belief: Belief) -> str:
    def shares(labels: list[str]) -> str:
        return listed(f"{label} {100 * count / len(labels):.0f} %" for label, count in Counter(labels).most_common())

    structures = [item.model.structures[0] for item in belief.models]
    low, high = np.quantile([structure.length for structure in structures], [0.1, 0.9])
    text = (
        f"The realizations of {LABELS[name]} use {len(structures)} variogram models that the wells allow "
        f"({shares([structure.name for structure in structures])}), with ranges mostly from {number(low, 2)} to "
        f"{number(high, 2)}."
    )
    if name == "top" and not belief.error:
        text += f" Their sills are {_UNSEEN} times what the picks show, for structure that lies between the wells."
    if len(belief.trends) > 1:
        text += f" Their trends are {shares([belief.trends[item.trend].name for item in belief.models])}."
    return text


def likeness(zones: Sequence[WellZone], job: Job) -> dict[str, float]:
    """How alike each property is from zone to zone: the correlation of its steps between neighbouring shared wells."""
    found = {}
    for name in LABELS if len(zones) > 1 else ():
        sampled = [zone.sampled[name] for zone in zones if name in zone.sampled]
        pairs = [value for a, b in zip(sampled, sampled[1:]) if (value := _correlation(a, b)) is not None]
        if pairs:
            found[name] = float(np.clip(np.mean(pairs), 0, 1))
    if found:
        shown = listed(f"{LABELS[name]} {value:.2f}" for name, value in found.items())
        job.info(f"Zones err together as far as they are alike in their shared wells: {shown}.")
    elif len(zones) > 1:
        job.warn("The zones share too few wells to say how alike they are, so the total's range may be too narrow.")
    return found


def _correlation(a: Samples, b: Samples) -> float | None:
    if min(len(a), len(b)) < _LEAST_SHARED:
        return None
    gaps, nearest = cKDTree(b.coords).query(a.coords)
    shared = gaps < cKDTree(a.coords).query(a.coords, 2)[0][:, 1] / 4  # a deviated well moves between zones
    if shared.sum() < _LEAST_SHARED:
        return None
    values = np.array([a.values[shared], b.values[nearest[shared]]])
    steps = values - values[:, cKDTree(a.coords[shared]).query(a.coords[shared], 2)[1][:, 1]]
    lengths = np.linalg.norm(steps, axis=1)
    return float(steps[0] @ steps[1] / lengths.prod()) if lengths.all() else None
