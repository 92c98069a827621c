"""Values that a laboratory gives as a limit, such as <0.02 and >5000."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..execution import Job
from ..wording import counted, listed
from .numerals import read_numeral

_LIMIT = re.compile(r"\s*'?(?:([<≤＜])|[>≥＞])=?(.+)", re.DOTALL)
_CLEAR_OF_LIMIT = 1.5  # the largest value over a detection limit, at least. Depths lie closer to their bounds.


def split_limits(column: pd.Series) -> tuple[pd.Series, Ints]:
    """The column without its signs of inequality, and -1 where one said below, 1 above, and else 0."""
    sides = np.zeros(len(column), dtype=np.int64)
    if column.dtype.kind != "O":
        return column, sides
    cells = column.to_numpy(dtype=object).copy()
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and (match := _LIMIT.fullmatch(cell)) and read_numeral(match[2]).is_number:
            cells[row], sides[row] = match[2], -1 if match[1] else 1
    return (pd.Series(cells, column.index, object, column.name) if sides.any() else column), sides


def beyond_limits(values: Floats, sides: Ints, subject: str, job: Job) -> Floats:
    """Half of each lower limit, and each upper limit itself. A bound that is no limit of measurement is missing."""
    measured = values[(sides == 0) & np.isfinite(values)]
    middle, highest = (np.median(measured), measured.max()) if len(measured) else (-np.inf, np.inf)
    below = (sides < 0) & (values > 0) & (values <= highest / _CLEAR_OF_LIMIT)
    above = (sides > 0) & (values >= middle)
    vague = (sides != 0) & ~below & ~above & np.isfinite(values)

    def shown(where: Floats) -> str:
        texts = dict.fromkeys(f"{'<>'[int(side > 0)]}{value:g}" for side, value in zip(sides[where], values[where]))
        return f"{listed(texts)} in {counted(int(where.sum()), 'well')}"

    if below.any():
        job.warn(f"{subject}: {shown(below)} is below a detection limit, and is read as half of that limit.")
    if above.any():
        job.warn(f"{subject}: {shown(above)} is above a limit, and is read as that limit, so highs are understated.")
    if vague.any():
        job.warn(
            f"{subject}: {shown(vague)} is skipped for this field. Beside the other values it is no limit of "
            "detection, and a bound alone says too little. To use it, write a plain number."
        )
    # The next float up lies beyond a cutoff at the limit.
    return np.select([below, above, vague], [values / 2, np.nextafter(values, np.inf), np.nan], values)
