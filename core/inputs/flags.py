"""The wells to check before a field is mapped."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..execution import Job
from ..interpolation.screening import global_outliers, local_outliers
from ..spatial.samples import Samples
from ..wording import counted, listed
from .merging import places
from .wells import Wells

_FLAGS = {
    "duplicate": "at the same place as another",
    "outlier": "far from all other values",
    "local outlier": "at odds with the neighbours",
}


def flag_wells(wells: Wells, rows: Samples, job: Job) -> pd.DataFrame:
    """The `flag` and the `expected` value of each row, by its feature number. `rows` are not merged."""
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
