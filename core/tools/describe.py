"""Summarises a field and finds the wells to check before it is mapped. The report has the statistics, a histogram,
a probability plot, a labelled map, a map of proportional symbols and a check for a trend.

The wells come back with a flag: "duplicate" at the same place as another, "outlier" far from all other values, or
"local outlier" at odds with the neighbours. Nothing is removed. The declustered mean gives crowded wells less
weight, so it is the fairer mean of a field that was drilled most where it is best.

Example: choose the wells and the field "top", and look at the flagged wells for mistyped depths.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import InputError
from ..wording import counted, number
from .base import Call, Form, Results
from .groups import wells

if TYPE_CHECKING:
    from ..arrays import Floats
    from ..execution import Job
    from ..spatial.samples import Samples

TITLE = "Describe wells"
SECTION = "variography"
KEYWORDS = "statistics, histogram, probability plot, outlier, duplicate, declustering, trend, quality control, QC"

_RESULTS = {
    "COUNT": "Number of values",
    "MEAN": "Mean",
    "DECLUSTERED_MEAN": "Declustered mean",
    "MEDIAN": "Median",
    "MINIMUM": "Minimum",
    "MAXIMUM": "Maximum",
}


def declare(form: Form) -> None:
    wells.declare(form)
    form.distance(
        "DECLUSTER_CELL",
        "Declustering cell size",
        "Wells in one cell share its weight. Unset, it is the spacing of the wells without infill.",
        advanced=True,
    )
    form.layer_output(
        "OUTPUT",
        "Checked wells",
        "The wells with their flag, the value expected from the others, and the declustering weight.",
        "point",
    )
    form.layer_output("OUTPUT_TABLE", "Statistics", "A row for each statistic.", "table")
    form.report_output("Statistics, plots, maps and the wells to check.")
    for name, label in _RESULTS.items():
        form.number_result(name, label)


def run(call: Call) -> Results:
    import numpy as np
    import pandas as pd

    from ..inputs.flags import flag_wells
    from ..reports.statistics import statistics_report
    from ..spatial.samples import Samples
    from ..variography.statistics import check_trend, summary

    job, located, field = call.job, wells.read(call), wells.field(call)
    screening, reporting = job.split(3, 1)
    values = located.numbers(field, job)
    located, values = located.take(np.isfinite(values)), values[np.isfinite(values)]
    samples = Samples(located.coords, values, located.names, field)
    weights = _weights(samples, call["DECLUSTER_CELL"], located.frame.unit, job)
    rows = flag_wells(located, samples, screening).assign(weight=weights * len(weights))
    statistics, trend = summary(values, weights), check_trend(samples)
    job.info(
        f"{field} has {counted(len(values), 'value')} from {number(values.min())} to {number(values.max())}, with a "
        f"mean of {number(statistics['mean'])}, or {number(statistics['declustered_mean'])} declustered."
    )
    job.info(trend.verdict(located.frame.unit))
    statistics.update(linear_trend_r2=trend.linear, quadratic_trend_r2=trend.quadratic)
    if call.wants("OUTPUT_HTML"):
        report = statistics_report(samples, statistics, trend, rows, located.frame.unit, located.vertical, reporting)
        call.outputs.text("OUTPUT_HTML", report)
    wells.write_back(call, located, rows)
    call.write("OUTPUT_TABLE", pd.Series(statistics, dtype=float, name="value").rename_axis("statistic").reset_index())
    return {name: statistics[name.lower()] for name in _RESULTS}


def _weights(samples: Samples, cell_size: float | None, unit: str, job: Job) -> Floats:
    from ..spatial.declustering import declustering_weights, well_spacing

    if cell_size is not None and not 1e-30 < cell_size < 1e30:
        raise InputError(f"DECLUSTER_CELL is {cell_size:g}. Give a distance above 0, or leave it unset.")
    if cell_size is None and (cell_size := well_spacing(samples.coords)):
        job.info(f"Declustering with cells of {number(cell_size)} {unit}, the spacing of the wells without infill.")
    return declustering_weights(samples.coords, cell_size)
