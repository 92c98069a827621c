"""Fitting each form of saturation by height to log samples, and ranking the forms.

A fit minimises Σ wᵢ·(Swᵢ − Sw(hᵢ, φᵢ))², where w is the pore volume that a sample stands for. Its unknowns are the
logarithms of λ and of the entry height at the mean porosity, which are far less entangled than a and b.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ...arrays import Floats, Ints, Texts
from ...execution import Job, checkpoint
from ...wording import listed
from .functions import FORMS, SaturationHeight
from .text import format_function

_MOST_SAMPLES = 10_000  # in one fit; the errors are of them all
_FOLDS = 6
_FEW_WELLS = 3
_BIAS_LIMIT = 0.05
_LOW_BIAS_LIMIT = 0.15
_WELL_LIMIT = 0.25
_COST_OF_UNKNOWN = 0.01  # of the error, so that the simpler of two equal forms wins
_EXACT = 1e-4  # errors under this are rounding


@dataclass(frozen=True, eq=False)
class HeightSamples:
    """(n,) samples of net rock above the free-water level. `length` is the vertical thickness that each stands for.

    Without a curve of porosity it is 1, and without one of permeability that is NaN.
    """

    wells: Texts
    height: Floats
    water: Floats
    porosity: Floats
    permeability: Floats
    length: Floats

    def take(self, rows: Ints | slice) -> HeightSamples:
        return HeightSamples(*(getattr(self, item.name)[rows] for item in fields(self)))

    @property
    def pores(self) -> Floats:
        return self.length * self.porosity

    @property
    def mean_porosity(self) -> Floats:
        """That of each sample's well, which is all that the volume tools know of it."""
        codes = pd.factorize(self.wells)[0]
        return (np.bincount(codes, self.pores) / np.bincount(codes, self.length))[codes]


@dataclass(frozen=True, eq=False)
class Fit:
    """The errors are root mean squares of Sw, by pore volume. `columns` has each well's ∫φ·(1 − Sw) dh.

    `low_bias` is the bias in the lower half of the heights. Wells seek the crest, but most of a field's rock is there.
    """

    function: SaturationHeight
    error: float
    held_out_error: float
    unknowns: int
    columns: pd.DataFrame
    low_bias: float

    @property
    def bias(self) -> float:
        return float(self.columns["fitted"].sum() / self.columns["logged"].sum() - 1)


def fit_forms(samples: HeightSamples, unit: str, job: Job) -> list[Fit]:
    """Every form that the curves allow, the best first."""
    forms = [form for form in FORMS if form in ("power", "brooks_corey") or (samples.porosity < 1).any()]
    if np.ptp(samples.porosity) < 1e-6 and "leverett" in forms:
        forms.remove("leverett")  # it would be Brooks–Corey, with a slope of permeability that nothing fixes
    fits = list(job.map(_fit_form, (samples, unit), forms))

    def score(fit: Fit) -> float:
        error = fit.error if math.isnan(fit.held_out_error) else fit.held_out_error
        return max(error, _EXACT) * (1 + _COST_OF_UNKNOWN * fit.unknowns)

    closest = min(fits, key=score)
    fits.sort(key=lambda fit: (max(abs(fit.bias), _BIAS_LIMIT), score(fit)))
    if fits[0] is not closest:
        job.info(
            f"{closest.function.form} follows the samples best, but is ranked lower: with each well's mean porosity, "
            f"as the volume tools use it, it changes the logged hydrocarbons by {100 * closest.bias:+.1f} %."
        )
    _review(fits[0], samples, job)
    return fits


def ranking(fits: list[Fit]) -> pd.DataFrame:
    rows = [
        (rank, fit.function.form, format_function(fit.function), fit.error, fit.held_out_error, 100 * fit.bias)
        for rank, fit in enumerate(fits, 1)
    ]
    table = pd.DataFrame(rows, columns=["rank", "form", "sw_height", "rmse", "cv_rmse", "bias_pct"])
    return table.assign(low_bias_pct=[100 * fit.low_bias for fit in fits])


def _fit_form(shared: tuple[HeightSamples, str], form: str) -> Fit:
    samples, unit = shared
    function, point = _solve(form, samples, unit)
    codes, wells = pd.factorize(samples.wells)
    held_out = np.full(len(codes), np.nan)
    for fold in range(min(len(wells), _FOLDS) if len(wells) > 1 else 0):
        is_out = codes % _FOLDS == fold
        blind = _solve(form, samples.take(~is_out), unit, point)[0]
        held_out[is_out] = blind.water(samples.height[is_out], samples.porosity[is_out], unit)

    def error(water: Floats) -> float:
        return float(np.average((water - samples.water) ** 2, weights=samples.pores) ** 0.5)

    mean = samples.mean_porosity
    held = {
        "logged": samples.pores * (1 - samples.water),
        "fitted": samples.length * mean * (1 - function.water(samples.height, mean, unit)),
    }
    columns = pd.DataFrame({name: np.bincount(codes, each) for name, each in held.items()}, wells)
    low = {name: float(each[samples.height < samples.height.max() / 2].sum()) for name, each in held.items()}
    low_bias = low["fitted"] / low["logged"] - 1 if low["logged"] else math.nan
    fitted = function.water(samples.height, samples.porosity, unit)
    return Fit(function, error(fitted), error(held_out), len(point), columns, low_bias)


def _solve(
    form: str, samples: HeightSamples, unit: str, start: Floats | None = None
) -> tuple[SaturationHeight, Floats]:
    """The function, rounded to five digits, and its unknowns."""
    samples = samples.take(slice(None, None, -(-len(samples.height) // _MOST_SAMPLES)))
    middle, highest = np.average(samples.porosity, weights=samples.pores), math.log(samples.height.max())
    fixed = _permeability_line(samples) if form == "leverett" else {}
    bounds = {"entry": (-60.0, highest + 10), "lambda": (math.log(0.02), math.log(3.0))}
    bounds |= {"swirr": (0.0, 0.95)} if form in ("brooks_corey", "leverett") else {}
    bounds |= {"k_slope": (-60.0, 60.0)} if form == "leverett" and "k_slope" not in fixed else {}
    weights = np.sqrt(samples.pores / samples.pores.sum())

    def function(point: Floats) -> SaturationHeight:
        values = fixed | dict(zip(list(bounds)[2:], point[2:]))
        entry, power = point[0], math.exp(point[1])
        if form == "brooks_corey":
            return SaturationHeight(form, values | {"entry": math.exp(entry), "lambda": power}, unit)
        found = SaturationHeight(form, values | {"a": 1.0, "b": -power}, unit)
        scale = np.clip(power * (entry - found.log_entry(middle, unit)), -200, 200)
        return replace(found, values={**found.values, "a": math.exp(scale)})

    def misses(point: Floats) -> Floats:
        checkpoint()
        return weights * (function(point).water(samples.height, samples.porosity, unit) - samples.water)

    # Under its entry height a curve is flat, so a search can stall there: it starts from several.
    starts = [np.array([highest - below, -0.5, 0.05, 5.0])[: len(bounds)] for below in (1.5, 3.5, 7)]
    low, high = np.array(list(bounds.values())).T
    if start is not None and len(start) == len(bounds):
        starts = [np.clip(start, low + 1e-6, high - 1e-6)]
    tries = (least_squares(misses, at, bounds=(low, high), ftol=1e-7, gtol=1e-12, max_nfev=60) for at in starts)
    point = min(tries, key=lambda found: found.cost).x
    values = {name: float(f"{value:.5g}") for name, value in function(point).values.items()}
    values = {name: value for name, value in values.items() if name != "swirr" or value >= _EXACT}
    return SaturationHeight(form, values, unit), point


def _permeability_line(samples: HeightSamples) -> dict[str, float]:
    """log₁₀ k against porosity, since the volume tools map no permeability. Without one, the fit finds the slope."""
    known = samples.permeability > 0
    if known.sum() < len(known) / 4 or np.ptp(samples.porosity[known]) < 0.01:
        return {"k": 1.0}
    logs = np.log10(samples.permeability[known])
    slope, intercept = np.polyfit(samples.porosity[known], logs, 1, w=samples.pores[known] ** 0.5)
    return {"k": 10**intercept, "k_slope": slope} if max(abs(slope), abs(intercept)) < 60 else {"k": 1.0}


def _review(best: Fit, samples: HeightSamples, job: Job) -> None:
    function, unit = best.function, best.function.unit
    low, high = np.quantile(samples.height, [0.02, 1])
    job.info(f"The best function is {format_function(function)}. Its samples reach {high:.4g} {unit} above FWL.")
    if len(best.columns) < _FEW_WELLS:
        job.warn(f"With under {_FEW_WELLS} wells above FWL, the ranking says little of the rest of the field.")
    if low > high / 4:
        job.warn(f"Few samples lie within {low:.3g} {unit} of FWL, so the transition zone is a guess.")
    spread = np.average((samples.water - np.average(samples.water, weights=samples.pores)) ** 2, weights=samples.pores)
    if best.error**2 > 0.75 * spread:
        job.warn(
            "The function explains under a quarter of the variance of Sw, so it is little better than a constant. "
            "Check FWL, set the cutoffs, or fit each zone or rock type alone."
        )
    if abs(best.bias) > _BIAS_LIMIT:
        job.warn(f"With each well's mean porosity, it changes the logged hydrocarbons by {100 * best.bias:+.0f} %.")
    if abs(best.low_bias) > _LOW_BIAS_LIMIT:
        job.warn(
            f"Within {high / 2:.3g} {unit} of FWL it changes the logged hydrocarbons by {100 * best.low_bias:+.0f} %. "
            "Most of a field's rock is that low, so its volume may be as far out. Compare the volumes of other forms."
        )
    logged, fitted = best.columns["logged"], best.columns["fitted"]
    if (odd := (fitted - logged).abs() > _WELL_LIMIT * np.maximum(logged, logged.mean() / 2)).any():
        job.warn(
            f"It misses the hydrocarbon column by over {100 * _WELL_LIMIT:.0f} % in {listed(logged.index[odd])}. "
            "The rock may differ there, or the free-water level. Set FWL_FIELD if each well has its own."
        )
