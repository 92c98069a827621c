"""From wells to indicators: of each category, or of not passing each cutoff."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..simulation.conditioning import Conditioning, cells_of
from ..simulation.cutoffs import Intervals
from ..simulation.proportions import at_cells
from ..simulation.seeds import generator
from ..spatial.declustering import declustering_weights
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..wording import listed, number
from .merging import mean_by_place, places
from .wells import Wells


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


@dataclass(frozen=True, eq=False)
class Classes:
    """Names by code, and samples of codes with their weights. `measured` has the values behind those of `intervals`."""

    names: Mapping[int, str]
    samples: Samples | None = None
    weights: Floats | None = None
    intervals: Intervals | None = None
    measured: Floats | None = None

    @classmethod
    def of(
        cls, wells: Wells, field: str, cutoffs: Sequence[float], decluster: bool, domain: Domain, job: Job
    ) -> Classes:
        def weights_of(samples: Samples) -> Floats:
            return declustering_weights(samples.coords) if decluster else np.ones(len(samples))

        if not cutoffs:
            samples, names = wells.categories(field, job, merge=False)
            if len(names) > max(12, len(samples) / 2):
                raise InputError(
                    f"'{field}' has {len(names)} different values in {len(samples)} wells, so it looks continuous, not "
                    "like categories. Give CUTOFFS, or choose a field of classes."
                )
            return cls(names, samples, weights_of(samples))
        samples = wells.samples(field, job)
        data = Conditioning.of(samples, domain.grid, job, is_categorical=False)
        averaged = Samples(data.coords, data.means(), field=field)
        weights = weights_of(averaged)
        intervals = Intervals.of(cutoffs, averaged, weights)
        if list(intervals.cutoffs) != list(cutoffs):
            job.info(
                f"The classes and the models follow the CUTOFFS in ascending order: {listed(intervals.cutoffs, 64)}."
            )
        coded = averaged.with_values(intervals.classify(averaged.values) + 1.0)
        return cls(dict(enumerate(intervals.names, 1)), coded, weights, intervals, averaged.values)

    def shares(self, weights: Floats | None) -> Floats | None:
        if self.samples is None:
            return None
        totals = np.bincount(np.searchsorted(list(self.names), self.samples.values), weights, len(self.names))
        return totals / totals.sum()

    def indicators(self, domain: Domain, local: Floats | None = None) -> list[Samples]:
        """Those of each cutoff or category, less any `local` shares. Two categories have one variogram between them."""
        samples = self.samples
        if samples is None:
            return []
        if self.intervals:
            events = [
                (f"≤ {cutoff:.10g}", samples.values <= code) for code, cutoff in enumerate(self.intervals.cutoffs, 1)
            ]
        else:
            events = [(f"= {name}", samples.values == code) for code, name in self.names.items()]
            events = events[:1] if len(events) == 2 else events
        shares = (
            np.zeros(len(self.names)) if local is None else at_cells(local, cells_of(samples.coords, domain.grid).T)
        )
        shares = np.cumsum(shares, axis=0) if self.intervals else shares
        place = places(samples.coords, domain.frame.metres_per_unit)
        distinct = samples.take(np.unique(place, return_index=True)[1])
        return [
            replace(distinct, values=mean_by_place(1.0 * holds - share, place), field=f"{samples.field} {name}")
            for (name, holds), share in zip(events, shares)
        ]

    def values(self, domain: Domain, seed: int, realization: Ints, index: int) -> Floats:
        """A realization of intervals as values, with the wells' own in their cells."""
        if self.intervals is None or self.samples is None or self.measured is None:
            raise ValueError("Only classes between cutoffs have values.")
        values = self.intervals.draw(realization, generator(seed, 2, index))
        cells = domain.grid.locate(self.samples.coords)
        held = (cells >= 0) & np.isfinite(values.flat[cells])
        values.flat[cells[held]] = self.measured[held]
        return values
