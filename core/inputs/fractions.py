"""Porosity, saturation and net-to-gross, whether they come as fractions or in percent."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..wording import listed, number

# Rounding in a log calculation or a float32 column can leave a full cell just over 1.
_ROUNDING = 1e-6


def as_fractions(values: Floats, names: Texts, field: str, job: Job) -> Floats:
    """`values` between 0 and 1, with NaN kept. A column is in percent if it has values over 1."""

    def wells(where: Bools) -> str:
        return listed(f"{names[row]} ({number(values[row])})" for row in np.flatnonzero(where))

    impossible = (values < 0) | (values > 100 * (1 + _ROUNDING))
    if impossible.any():
        raise InputError(
            f"Field '{field}' must be a fraction from 0 to 1, or a percentage from 0 to 100, and is neither in "
            f"{wells(impossible)}. Correct or clear those values, or set NODATA if they mean missing."
        )
    over = values > 1 + _ROUNDING
    if not over.any():
        return np.minimum(values, 1.0)

    small = (values > 0) & ~over
    if small.any() and not _is_low_tail(values[small], values[over]):
        odd, rest = (over, "fractions") if over.sum() <= small.sum() else (small, "in percent")
        raise InputError(
            f"Field '{field}' mixes fractions and percentages: most values are {rest}, but not those of {wells(odd)}. "
            "Write the whole field as fractions from 0 to 1."
        )
    if values[over].max() < 1.5:
        raise InputError(
            f"Field '{field}' is just over 1 in {wells(over)}: too much for a fraction, and too little to be surely "
            "in percent. Write the whole field as fractions from 0 to 1."
        )
    job.info(f"Field '{field}' runs up to {number(values[over].max())}, so it is read as percent and divided by 100.")
    if small.any():
        job.warn(f"Field '{field}' is in percent, so these are read as 1 % or less: {wells(small)}.")
    return np.minimum(values / 100, 1.0)


def _is_low_tail(small: Floats, over: Floats) -> bool:
    """Whether values up to 1 continue a run of percentages, as in tight rock: 0.8, 1.6, 2.9, 4, 7.

    A fraction typed among percentages stands apart instead: 0.21 among 15 to 28.
    """
    return bool(len(small) < len(over) and over.min() <= 3 and np.median(over) >= 1.5)
