"""Numbers that stand for a missing value, such as -999.25 and 1e30."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..wording import counted

_USUAL = [-999.0, -999.25, -999.9, -999.99, -999.999, -999.9999, -9999.0, -9999.25, -9999.99, -99999.0, -999999.0]
_USUAL += [-9999999.0, -99999999.0, -999999999.0, -9966699.0]  # the last is SGeMS's
_USUAL += [-32768.0, -32767.0, -2147483648.0, -2147483647.0]  # the ends of the integer types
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
    """Whether a marker is far outside data that run from `low` to `high`."""
    gap = max(low - marker, marker - high)
    return marker < 0 <= low or gap > max(high - low, 0.1 * abs(marker))


def find_sentinels(
    values: Floats,
    subject: str,
    job: Job,
    nodata: float | None = None,
    noun: str = "well",
    high_fills: Sequence[float] = (),
) -> Bools:
    """Where `values` stand for nothing. With `nodata`, that value does, and the usual markers are data.

    One of `high_fills` is a marker too, if it is the highest value and far above the others.
    """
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
    known = ~missing & ~np.isnan(values)
    lowest, highest = values.min(where=known, initial=0), values.max(where=known, initial=0)
    markers = [marker for marker in _USUAL if lowest <= 0.999 * marker]
    markers += [marker for marker in high_fills if abs(highest - marker) <= 1e-9 * marker]  # 2³¹ − 1 as float32
    found = {}
    for marker in markers:
        if (hit := matches(values, marker) & known).any():
            found[marker], known = hit, known & ~hit
    others = values[known] if found else np.zeros(0)
    for marker, hit in found.items():
        count = int(hit.sum())
        where = f"{subject}: {marker:.10g} in {counted(count, noun)}"
        far = not others.size or _is_far(marker, others.min(), others.max())
        if marker > 0 and not (far and others.any()):  # 0 and 255 are a picture in black and white
            continue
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
