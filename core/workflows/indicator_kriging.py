"""From wells to maps of the probability of each category, or of not passing each cutoff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .. import limits
from ..errors import InputError, ModelError
from ..execution import Job
from ..inputs.wells import Wells
from ..interpolation.clamping import Clamp, ClampedSurface
from ..interpolation.indicators import IndicatorSurface
from ..interpolation.kriging import Kriging
from ..interpolation.kriging.method import check_wells
from ..interpolation.model_check import check_indicator_models
from ..interpolation.overshoot import SET_BOUNDS, Overshoot
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import FitSettings, fit_model
from ..variography.model import Model
from ..variography.text import format_model
from ..wording import counted, number
from .maps import write_map


def read_indicators(wells: Wells, field: str, cutoffs: Sequence[float], job: Job) -> list[Samples]:
    """Samples of 1 and 0 for each cutoff, or without cutoffs for each category, in ascending order."""
    if not cutoffs:
        samples, classes = wells.categories(field, job)
        if len(classes) == 1:
            job.warn(f"Every well has the same class of {field}, so its probability is 1 everywhere.")
        events = [(f"{field} = {classes[code]}", samples.values == code) for code in sorted(classes)]
    else:
        ordered = sorted(set(cutoffs))
        limits.require_within(len(ordered), limits.MAX_CLASSES, "cutoffs", "Give fewer CUTOFFS.")
        if ordered != list(cutoffs):
            job.info(f"The bands and the models follow the CUTOFFS in ascending order: {', '.join(map(str, ordered))}.")
        samples = wells.samples(field, job)
        low, high = samples.values.min(), samples.values.max()
        for cutoff in (cutoff for cutoff in ordered if not low <= cutoff < high):
            job.warn(
                f"{field} runs from {number(low)} to {number(high)}, so every well is on one side of the cutoff "
                f"{cutoff:.10g}, whose probability is {int(cutoff >= high)} everywhere."
            )
        events = [(f"{field} ≤ {cutoff:.10g}", samples.values <= cutoff) for cutoff in ordered]
    return [replace(samples, values=holds.astype(float), field=name) for name, holds in events]


def krige_indicators(
    indicators: list[Samples],
    is_categorical: bool,
    domain: Domain,
    outputs: Outputs,
    job: Job,
    models: Sequence[Model],
    search: Search,
    clamp: Clamp,
) -> str:
    """Write a band of OUTPUT and OUTPUT_ERROR for each indicator. Returns the text of the models.

    `models` holds one for all indicators, one for each, or none to have them fitted.
    """
    if len(models) not in (0, 1, len(indicators)):
        bands = counted(len(indicators), *(("category", "categories") if is_categorical else ("cutoff",)))
        raise ModelError(f"MODEL holds {len(models)} models for {bands}. Give one for all, or one for each.")
    if not (clamp.bounds[0] <= 1 and clamp.bounds[1] >= 0):
        raise InputError("Here MINIMUM and MAXIMUM bound probabilities. Give values from 0 to 1, or leave them unset.")
    check_wells(search, indicators[0])
    check_indicator_models(models, indicators, job, uses_sill=True)
    *steps, mapping = job.split(*[1] * len(indicators), 2 * len(indicators))
    used, surfaces = list(models) * (len(indicators) if len(models) == 1 else 1), []
    for index, (samples, step) in enumerate(zip(indicators, steps)):
        if not models:
            used.append(fit_model(samples, step, FitSettings(bounded=True)).model)
        surfaces.append(Kriging(used[index], search).fit(samples, step))
    text = "; ".join(map(format_model, models or used))
    surface = ClampedSurface(IndicatorSurface(surfaces, is_categorical), clamp)
    names = [f"P({samples.field})" for samples in indicators]
    tally = Overshoot("corrected probability", len(indicators[0]), 0.0, 1.0)
    write_map(surface, domain, names, tally, outputs, mapping, "probability", model=text).report(job, [SET_BOUNDS])
    return text
