"""Numbers that stand for a missing value, such as -999.25 and 1e30."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..wording import counted

_USUAL = [-999.0, -999.25, -999.9, -999.99, -999.999, -999.9999, -9999.0, -9999.25, -9999.99, -99999.0, -999999.0]
_USUAL += [-9999999.0, -99999999.0, -999999999.0, -9966699.0]  # the last is SGeMS's
# No measurement is this large. It takes in GSLIB's 1e21, 1e30, 1e31, Surfer's 1.70141e38 and the largest float32.
_HUGE = 0.999e20


def matches(values: Floats, marker: float) -> Bools:
    """Where `values` hold `marker`, as it is or as a float32 column or file has rounded it."""
    with np.errstate(over="ignore"):
        single = float(np.float32(marker))
        if single == marker or not np.isfinite(single):
            return values == marker
        return values.astype(np.float32) == np.float32(marker)


def _is_far(marker: float, low: float, high: float) -> bool:
    """Whether a negative marker is far outside data that run from `low` to `high`."""
    gap = max(low - marker, marker - high)
    return low >= 0 or gap > max(high - low, 0.1 * abs(marker))


def find_sentinels(values: Floats, subject: str, job: Job, nodata: float | None = None, noun: str = "well") -> Bools:
    """Where `values` stand for nothing. With `nodata`, that value does, and the usual markers are data."""
    missing = np.zeros(values.shape, dtype=bool)
    if nodata is not None:
        missing = matches(values, nodata)
        if missing.any():
            job.info(
                f"{subject}: the no-data value {nodata:.10g} marks {counted(int(missing.sum()), noun)} as missing."
            )
    huge = (np.abs(values) >= _HUGE) & ~missing
    if huge.any():
        job.warn(f"{subject}: {values[huge][0]:.6g} in {counted(int(huge.sum()), noun)} is taken as missing.")
        missing |= huge
    if not (values <= -999).any():
        return missing

    found = {marker: hit for marker in _USUAL if (hit := matches(values, marker) & ~missing).any()}
    others = values[~np.logical_or.reduce([missing, np.isnan(values), *found.values()])]
    for marker, hit in found.items():
        count = int(hit.sum())
        where = f"{subject}: {marker:.10g} in {counted(count, noun)}"
        far = not others.size or _is_far(marker, others.min(), others.max())
        if far and nodata is None:
            missing |= hit
            job.warn(
                f"{where} is far from the other values, and is taken as missing. If it is data, set NODATA to "
                "a value that the data do not hold."
            )
        elif far:
            job.warn(f"{where} is kept as data, because NODATA is {nodata:.10g}.")
        elif nodata is None and (count > max(1, 0.02 * others.size) or not others.min() <= marker <= others.max()):
            job.warn(f"{where} is near the other values, and is kept as data. If it means missing, set NODATA to it.")
    return missing
