"""The rows, such as Irap's 999 999 999, that end a list of points or a line and are no point themselves."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from ..wording import counted

_DECIMALS = r"(?:\.\d*|,0+)?"
# Three or more times the same run of nines. In a wider table, the other columns may hold words for nothing.
_NINES = re.compile(
    rf'\s*"?(-?9{{3,9}}){_DECIMALS}(?:[\s,;|"]+\1{_DECIMALS}){{2,}}(?:[\s,;|"]+(?:undef|nan|null))*[\s,;|"]*',
    re.IGNORECASE,
)


def is_terminator(line: str) -> bool:
    """
    >>> is_terminator("999.000000 999.000000 999.000000"), is_terminator("999 999 1520")
    (True, False)
    """
    return "999" in line[:40] and bool(_NINES.fullmatch(line))


def ends_of_points(numbers: Floats, source: str, job: Job) -> Bools:
    """Which (rows, columns) numbers of a grid are terminators, unless other nodes share that x and that y."""
    ends = (numbers[:, :3] == numbers[:, :1]).all(axis=1)
    for marker in np.unique(numbers[ends, 0]):
        rows = ends & (numbers[:, 0] == marker)
        if not is_terminator(f"{marker:.10g} " * 3) or (numbers[~rows, :2] == marker).any(axis=0).all():
            ends &= ~rows
    log_terminators(int(ends.sum()), source, job)
    return ends


def log_terminators(count: int, source: str, job: Job) -> None:
    if count:
        job.info(f"{source}: skipped {counted(count, 'row')} such as 999 999 999, which marks an end and is no point.")
