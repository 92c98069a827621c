"""Choosing among forms of model: each structure, then anisotropy and nesting where they pay for themselves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...execution import Job
from .forms import AREAL, DIPPING, ELONGATED, LAYERED, LEVEL, Family, Form, Scales, Values
from .scoring import Candidate, Scoring
from .settings import FitSettings

# What each choice must gain in deviance. A Gaussian structure extrapolates wildly when it is wrong.
_FAMILY_COSTS = {
    Family("spherical"): 0.0,
    Family("exponential"): 0.0,
    Family("matern", 1.5): 0.0,
    Family("matern", 2.5): 1.0,
    Family("gaussian"): 4.0,
    Family("power"): 2.0,
}
_ANISOTROPY_COSTS = {ELONGATED: 4.0, DIPPING: 7.0}
_LAYERED_COST = 3.0
_SMOOTHNESS_COST = 1.5  # for each unit of dispersion above 1
_GAUSSIAN_KURTOSIS = 4.0  # 3, and a margin for chance
_NESTING_COST = 3.0
_NESTING_FROM = 50  # samples
_AREAL_CREDIT = 4.0  # the means of wells nearly always vary across a field, and close pairs hardly show it
# Between mapped faults lie smaller ones at every scale. A smooth model would blame their roughness on the throws.
_FAULTED_CREDIT = 9.0
_FAULTED_DOUBT = 220.0  # over the number of samples: few cannot tell a smooth or drawn-out shape from the throws
_SHEET = 2.0  # the flatness from which logs are taken to be in layers
_ZONAL_FROM = 10  # wells
_NUGGET_COST = 80.0  # over the number of samples: among few wells, a structure easily goes unseen
_CONTENDERS = 3
_WITHIN = 10.0  # of the best score, to stay a contender
_THREADS_FROM = 400  # samples

Trial = tuple[Form, Sequence[Values]]


def families(settings: FitSettings, is_indicator: bool) -> list[Family]:
    if settings.structure is None and is_indicator:  # the variogram of two values cannot be smooth at the origin
        return [Family("spherical"), Family("exponential")]
    if settings.structure is None:
        return [family for family in _FAMILY_COSTS if family.has_range or not settings.bounded]
    if settings.structure == "matern":
        return [Family("matern", nu) for nu in (0.5, 1.0, 1.5, 2.5)]
    return [] if settings.structure == "nugget" else [Family(settings.structure)]


def first_guesses(form: Form, steps: int) -> list[Values]:
    """A coarse grid over the parameters that can have several optima."""
    bounds = {parameter.name: parameter for parameter in form.parameters()}
    guesses: list[dict[str, float]] = [{"nugget": nugget} for nugget in (-4.0, -0.7)]
    grids = {"exponent": [-1.0, 1.0]}
    if "range" in bounds:
        shortest = max(bounds["range"].low + 0.7, -4.5)
        grids["range"] = np.linspace(shortest, 0.3, steps).tolist()
        if form.families[0].name in ("hole", "cyclic", "paddington"):  # each period near the true one is an optimum
            grids["period" if "period" in bounds else "range"] = np.linspace(shortest - 0.7, 0.3, 30).tolist()
    if "flatness" in bounds:
        grids["flatness"] = [0.5, form.scales.flatness + 1.5]
    for name, grid in grids.items():
        if name in bounds:
            guesses = [{**guess, name: value} for guess in guesses for value in grid]
    return list(guesses)


def _turned(values: Values, kind: str) -> list[Values]:
    """Starting points for a form that has gained a kind of anisotropy."""
    if kind == ELONGATED:
        names, sizes = ("north", "northeast"), [0.4]
    else:
        names, sizes = ("east_slope", "north_slope"), [0.6, *(k * math.exp(-values["flatness"]) for k in (1, 4))]
    turns = np.arange(0.2, 6.28, math.pi / (2 if kind == ELONGATED else 4))
    around = [{names[0]: size * math.cos(turn), names[1]: size * math.sin(turn)} for size in sizes for turn in turns]
    if kind == DIPPING:  # dipping layers look thicker than they are to a level model
        around += [{**start, "flatness": values["flatness"] + 1} for start in around[: len(turns)]]
    return [values, *({**values, **start} for start in around)]


def _climb(scoring: Scoring, trial: Trial) -> Candidate:
    return scoring(*trial)


@dataclass(eq=False)
class Selection:
    """Every candidate that was fitted, and the best of those that the settings allow.

    A few extreme values make differences of deviance `dispersion` times as large as they are among Gaussian values,
    and would otherwise buy a smooth, drawn-out model that overshoots wildly.
    """

    scoring: Scoring
    settings: FitSettings
    families: list[Family]
    tried: list[Candidate]
    dispersion: float = 1.0
    by_rank: bool = False  # the samples were judged by their normal scores

    def score(self, candidate: Candidate) -> float:
        """The candidate's cost, plus the price of its form. Lower is better."""
        form = candidate.form
        if not form.families:
            return candidate.cost + _NUGGET_COST / self.scoring.likelihood.terms
        price = _FAMILY_COSTS.get(form.families[0], 0.0) + _NESTING_COST * (len(form.families) - 1)
        price = self.dispersion * (price + sum(_ANISOTROPY_COSTS.get(kind, 0.0) for kind in form.anisotropy))
        if form.families[0].is_smooth or not form.families[0].has_range:
            price += _SMOOTHNESS_COST * (self.dispersion - 1)
        if not self.scoring.priors:  # without priors nothing else holds a parameter back
            price += len(candidate.values)
        if form.scales.is_faulted:
            doubt = _FAULTED_DOUBT / self.scoring.likelihood.terms
            price += doubt * bool(form.anisotropy) - (_FAULTED_CREDIT + doubt) * (form.families[0].name == "power")
        price -= _AREAL_CREDIT * (AREAL in form.zones)
        return candidate.cost + price + _LAYERED_COST * (LAYERED in form.anisotropy)

    def measure_dispersion(self) -> None:
        """From the kurtosis of the prediction errors of the best rough model, or else of the best of any."""
        fitted = [c for c in self.ranked() if c.form.families and math.isfinite(c.cost)]
        for pilot in sorted(fitted, key=lambda candidate: candidate.form.families[0].is_smooth)[:1]:
            squares = self.scoring.likelihood.evaluate(pilot.model).errors ** 2
            self.dispersion = 1 + max(float(np.mean(squares**2) / np.mean(squares) ** 2) - _GAUSSIAN_KURTOSIS, 0) / 2

    def ranked(self) -> list[Candidate]:
        return sorted(self.tried, key=lambda candidate: round(self.score(candidate), 6))

    def allows(self, form: Form) -> bool:
        if self.settings.structure == "nugget":
            return True
        if self.settings.anisotropy:
            return ELONGATED in form.anisotropy
        return bool(form.families) or self.settings.structure is None

    def is_turned(self, form: Form) -> bool:
        return ELONGATED in form.anisotropy and not self.settings.anisotropy

    def is_bold(self, form: Form) -> bool:
        """Whether a form claims more of the ground between logs than the likelihood alone can vouch for."""
        is_levelled = LEVEL in form.zones and form.scales.wells < _ZONAL_FROM
        return bool(form.scales.wells) and (self.is_turned(form) or is_levelled or len(form.families) > 1)

    @property
    def best(self) -> Candidate:
        return next(c for c in self.ranked() if self.allows(c.form) and not self.is_bold(c.form))

    def contenders(self) -> list[Candidate]:
        """The best candidate of each of the few leading structures."""
        leaders: dict[tuple[Family, ...], Candidate] = {}
        for candidate in self.ranked():
            if candidate.form.families:
                leaders.setdefault(candidate.form.families, candidate)
        found = list(leaders.values())[:_CONTENDERS]
        return [candidate for candidate in found if self.score(candidate) <= self.score(found[0]) + _WITHIN]

    def run(self, trials: list[Trial], job: Job) -> None:
        if self.scoring.likelihood.terms >= _THREADS_FROM:
            self.tried.extend(job.map(_climb, self.scoring, trials))
            return
        for done, trial in enumerate(trials, 1):  # small fits hold the interpreter's lock, and threads slow them
            self.tried.append(self.scoring(*trial))
            job.progress(done / len(trials))


def select(scoring: Scoring, scales: Scales, settings: FitSettings, is_indicator: bool, job: Job) -> Selection:
    selection = Selection(scoring, settings, families(settings, is_indicator), [])
    is_layered = scales.dim == 3 and settings.anisotropy is not False
    steps = job.split(4, 2, 2 * is_layered, 3, 3 * bool(scales.wells))
    forms = [Form(scales, (family,), (LAYERED,) * is_layered) for family in selection.families]
    count = 6 if scoring.likelihood.terms < _THREADS_FROM else 4
    selection.run([(Form(scales), [{}]), *((form, first_guesses(form, count)) for form in forms)], steps[0])
    selection.measure_dispersion()
    if settings.anisotropy is not False:
        leaders = selection.contenders()
        trials = [(c.form.adding(ELONGATED), _turned(c.values, ELONGATED)) for c in leaders]
        if is_layered and not (scales.wells and scales.flatness > _SHEET):
            trials += [(replace(c.form, anisotropy=()), [c.values]) for c in leaders]
        selection.run(list(trials), steps[1])
    if is_layered and forms:
        leader = next(c for c in selection.ranked() if LAYERED in c.form.anisotropy)
        tilted = [replace(c.form, anisotropy=(LAYERED, ELONGATED, DIPPING)) for c in selection.contenders()[:1]]
        selection.run([(form, _turned(leader.values, DIPPING)) for form in tilted], steps[2])
    if settings.structure is None and scoring.likelihood.terms >= _NESTING_FROM and selection.best.form.families:
        selection.run(_nested(selection.best, selection.families), steps[3])
    if scales.wells > 2 and scales.height and settings.structure is None and is_layered:
        for plain in [c for c in selection.ranked() if c.form.anisotropy == (LAYERED,) and not c.form.families[1:]][:1]:
            zonal = [replace(plain.form, zones=zones) for zones in ((AREAL,), (AREAL, LEVEL))]
            selection.run([(form, [plain.values]) for form in zonal], steps[4])
    return selection


def _nested(best: Candidate, allowed: list[Family]) -> list[Trial]:
    """A long structure, smooth or not, with a short rough one."""
    reach = best.values.get("range", 0.0)
    starts = [
        {**best.values, "range": reach + longer, "range2": min(reach, 0) - shorter, "share2": share}
        for longer, shorter in ((0.0, 2.0), (1.0, 0.7))
        for share in (-5.0, -2.0, 0.0)
    ]
    first = best.form.families[0]
    longs = dict.fromkeys([Family("matern", 1.5), first if first.has_range else Family("exponential")])
    return [
        (replace(best.form, families=(family, Family("spherical"))), starts) for family in longs if family in allowed
    ]
