"""From wells to realizations of categories, or of a continuous field through its cutoffs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..inputs.merging import mean_by_place, places
from ..inputs.simulation import read_proportions
from ..inputs.wells import Wells
from ..interpolation.model_check import check_indicator_models
from ..io.outputs import Outputs
from ..simulation.conditioning import Conditioning
from ..simulation.cutoffs import Intervals
from ..simulation.indicator import ANY_LEEWAY, LEAST_NUGGET, SOME_LEEWAY, Indicators, simulate_classes
from ..simulation.runs import Runs
from ..simulation.seeds import generator
from ..simulation.weights import usable_model
from ..spatial.declustering import declustering_weights
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.fitting import FitSettings, fit_model
from ..variography.model import Model
from ..variography.text import format_model
from ..wording import listed
from .ensembles import Ensemble

TOLERANCE = 0.03  # of a proportion


@dataclass(frozen=True)
class IndicatorSettings:
    """No `cutoffs` mean a field of categories, no `models` that they are fitted, and no `proportions` the wells'."""

    cutoffs: Sequence[float] = ()
    models: Sequence[Model] = ()
    proportions: Sequence[float] = ()
    decluster: bool = True


@dataclass(frozen=True, eq=False)
class _Classes:
    """Names by code, and samples of codes with their weights. `measured` has the values behind those of `intervals`."""

    names: Mapping[int, str]
    samples: Samples | None = None
    weights: Floats | None = None
    intervals: Intervals | None = None
    measured: Floats | None = None

    def shares(self, weights: Floats | None) -> Floats | None:
        if self.samples is None:
            return None
        totals = np.bincount(np.searchsorted(list(self.names), self.samples.values), weights, len(self.names))
        return totals / totals.sum()


def simulate_indicators(
    wells: Wells | None, field: str, domain: Domain, outputs: Outputs, job: Job, settings: IndicatorSettings, runs: Runs
) -> str:
    """Write OUTPUT, the class summaries and OUTPUT_HTML. Returns the text of the models."""
    fitting, simulating, reporting = job.split(1 if settings.models else 6, 8, outputs.wants("OUTPUT_HTML"))
    classes = _classes(wells, field, domain, settings, job) if wells else _classes_without_wells(settings, job)
    names, is_ordered = list(classes.names.values()), bool(settings.cutoffs)
    shares = classes.shares(classes.weights)
    if shares is None or settings.proportions:
        shares = read_proportions(settings.proportions, names, is_ordered, job)
    else:
        found = listed((f"{name}: {share:.3f}" for name, share in zip(names, shares)), 30)
        job.info(f"The proportions are those of the wells{', declustered' * settings.decluster}: {found}.")
    models = settings.models or _fitted(classes, domain, fitting)
    models = [usable_model(model, domain.grid.dim, LEAST_NUGGET, job) for model in models]
    leeway = ANY_LEEWAY if settings.proportions else SOME_LEEWAY
    indicators = Indicators(list(classes.names), shares, models, is_ordered, leeway)
    if settings.models and classes.samples is not None:
        check_indicator_models(models, _indicators(classes, domain), job)
    ensemble = Ensemble(field, domain, runs, outputs, "; ".join(map(format_model, models)))
    review, summary = ensemble.write_classes(
        partial(simulate_classes, classes.samples, domain, indicators, runs),
        classes.names,
        simulating,
        partial(_values, classes, domain, runs.seed) if is_ordered else None,
    )
    reached = summary.proportions()
    if (missed := np.flatnonzero(np.abs(reached - shares) > TOLERANCE)).size:
        job.warn(
            "The realizations differ from the target proportions: "
            f"{listed(f'{names[k]} has {reached[k]:.3f} for {shares[k]:.3f}' for k in missed)}. "
            "The wells in and near the simulated area outweigh the target there."
        )
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.simulation import SimulationReport

        report = SimulationReport("Indicator simulation", field, domain, runs, review, classes.samples, reporting)
        report.proportions(names, shares, "target", classes.shares(None))
        report.indicator_variograms(names, indicators)
        report.class_maps(names, summary)
        outputs.text("OUTPUT_HTML", report.render())
    return ensemble.model


def _classes_without_wells(settings: IndicatorSettings, job: Job) -> _Classes:
    if settings.cutoffs or not (settings.models and settings.proportions):
        raise InputError("Without wells, only categories can be simulated. Give MODEL and PROPORTIONS, and no CUTOFFS.")
    limits.require_within(len(settings.proportions), limits.MAX_CLASSES, "categories", "Give fewer PROPORTIONS.")
    job.info("There are no wells, so the classes are numbered from 1 in the order of PROPORTIONS.")
    return _Classes({code: str(code) for code in range(1, len(settings.proportions) + 1)})


def _classes(wells: Wells, field: str, domain: Domain, settings: IndicatorSettings, job: Job) -> _Classes:
    def weights_of(samples: Samples) -> Floats:
        return declustering_weights(samples.coords) if settings.decluster else np.ones(len(samples))

    if not settings.cutoffs:
        samples, names = wells.categories(field, job, merge=False)
        if len(names) > max(12, len(samples) / 2):
            raise InputError(
                f"'{field}' has {len(names)} different values in {len(samples)} wells, so it looks continuous, not "
                "like categories. Give CUTOFFS, or choose a field of classes."
            )
        return _Classes(names, samples, weights_of(samples))
    samples = wells.samples(field, job)
    data = Conditioning.of(samples, domain.grid, job, is_categorical=False)
    averaged = Samples(data.coords, data.means(), field=field)
    weights = weights_of(averaged)
    intervals = Intervals.of(settings.cutoffs, averaged, weights)
    if list(intervals.cutoffs) != list(settings.cutoffs):
        job.info(f"The classes and the models follow the CUTOFFS in ascending order: {listed(intervals.cutoffs, 64)}.")
    coded = averaged.with_values(intervals.classify(averaged.values) + 1.0)
    return _Classes(dict(enumerate(intervals.names, 1)), coded, weights, intervals, averaged.values)


def _fitted(classes: _Classes, domain: Domain, job: Job) -> list[Model]:
    each = _indicators(classes, domain)
    return [
        fit_model(one, step, FitSettings(bounded=True)).model for one, step in zip(each, job.split(*[1] * len(each)))
    ]


def _indicators(classes: _Classes, domain: Domain) -> list[Samples]:
    """Those of each cutoff or category. Two categories have one variogram between them."""
    samples = classes.samples
    if samples is None:
        return []
    if classes.intervals:
        events = [
            (f"≤ {cutoff:.10g}", samples.values <= code) for code, cutoff in enumerate(classes.intervals.cutoffs, 1)
        ]
    else:
        events = [(f"= {name}", samples.values == code) for code, name in classes.names.items()]
        events = events[:1] if len(events) == 2 else events
    place = places(samples.coords, domain.frame.metres_per_unit)
    distinct = samples.take(np.unique(place, return_index=True)[1])
    return [
        replace(distinct, values=mean_by_place(1.0 * holds, place), field=f"{samples.field} {name}")
        for name, holds in events
    ]


def _values(classes: _Classes, domain: Domain, seed: int, realization: Ints, index: int) -> Floats:
    """A realization of intervals as values, with the wells' own in their cells."""
    if classes.intervals is None or classes.samples is None or classes.measured is None:
        raise ValueError("Only classes between cutoffs have values.")
    values = classes.intervals.draw(realization, generator(seed, 2, index))
    cells = domain.grid.locate(classes.samples.coords)
    held = (cells >= 0) & np.isfinite(values.flat[cells])
    values.flat[cells[held]] = classes.measured[held]
    return values
