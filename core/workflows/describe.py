"""Statistics of a field, and the wells to check before it is mapped."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.merging import places
from ..inputs.wells import Wells
from ..interpolation.screening import global_outliers, local_outliers
from ..io.outputs import Outputs
from ..reports.statistics import statistics_report
from ..spatial.declustering import declustering_weights, well_spacing
from ..spatial.samples import Samples
from ..variography.statistics import check_trend, summary
from ..wording import counted, listed, number

_FLAGS = {
    "duplicate": "at the same place as another",
    "outlier": "far from all other values",
    "local outlier": "at odds with the neighbours",
}


@dataclass(frozen=True, eq=False)
class Description:
    """`rows` has the `flag`, `expected` value and `weight` of each row with a value, indexed by feature number."""

    statistics: dict[str, float]
    rows: pd.DataFrame

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"statistic": list(self.statistics), "value": np.array([*self.statistics.values()], float)})


def describe(wells: Wells, field: str, outputs: Outputs, job: Job, cell_size: float | None = None) -> Description:
    """Describe every row that has a value, flagged or not, and write OUTPUT_HTML. `cell_size` is for declustering."""
    screening, reporting = job.split(3, 1)
    values = wells.numbers(field, job)
    wells, values = wells.take(np.isfinite(values)), values[np.isfinite(values)]
    samples = Samples(wells.coords, values, wells.names, field)
    weights = _weights(samples, cell_size, wells.frame.unit, job)
    rows = _flags(wells, samples, screening).assign(weight=weights * len(weights))
    statistics, trend = summary(values, weights), check_trend(samples)
    job.info(
        f"{field} has {counted(len(values), 'value')} from {number(values.min())} to {number(values.max())}, with a "
        f"mean of {number(statistics['mean'])}, or {number(statistics['declustered_mean'])} declustered."
    )
    job.info(trend.verdict(wells.frame.unit))
    statistics.update(linear_trend_r2=trend.linear, quadratic_trend_r2=trend.quadratic)
    if outputs.wants("OUTPUT_HTML"):
        report = statistics_report(samples, statistics, trend, rows, wells.frame.unit, wells.vertical, reporting)
        outputs.text("OUTPUT_HTML", report)
    return Description(statistics, rows)


def _weights(samples: Samples, cell_size: float | None, unit: str, job: Job) -> Floats:
    if cell_size is not None and not 1e-30 < cell_size < 1e30:
        raise InputError(f"DECLUSTER_CELL is {cell_size:g}. Give a distance above 0, or leave it unset.")
    if cell_size is None and (cell_size := well_spacing(samples.coords)):
        job.info(f"Declustering with cells of {number(cell_size)} {unit}, the spacing of the wells without infill.")
    return declustering_weights(samples.coords, cell_size)


def _flags(wells: Wells, rows: Samples, job: Job) -> pd.DataFrame:
    place = places(rows.coords, wells.frame.metres_per_unit)
    is_far = global_outliers(rows.values)
    merged = wells.samples(rows.field, job.quiet(), rows.values)
    sample = wells.sample_of_each_row(merged, np.ones(len(rows), bool))
    local = local_outliers(merged, np.bincount(sample, is_far, len(merged)) > 0, job)
    flags = np.full(len(rows), None, object)
    for (flag, meaning), marked in zip(_FLAGS.items(), (np.bincount(place)[place] > 1, is_far, local.is_odd[sample])):
        which = np.flatnonzero(marked)
        flags[which] = [f"{earlier}; {flag}" if earlier else flag for earlier in flags[which]]
        if len(which):
            named = listed(f"{name} ({value:g})" for name, value in zip(rows.names_of(which), rows.values[which]))
            job.warn(
                f"Flagged {counted(len(which), 'sample' if rows.dim == 3 else 'well')} as {flag}, {meaning}: {named}."
            )
    index = wells.columns.index
    return pd.DataFrame({"flag": pd.Series(flags, index, object), "expected": local.expected[sample]}, index)
