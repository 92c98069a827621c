"""Surfer's text grid (DSAA). GDAL reads the binary ones, but passes over stray characters in this one."""

from __future__ import annotations

from typing import TextIO

import numpy as np

from ...errors import InputError
from ...execution import Job
from .nodes import Nodes, between_limits, checked_counts
from .values import exact, read_values, require_count, write_values

BLANK = 1.70141e38


def parse_surfer(text: str, source: str, job: Job) -> Nodes:
    words = text.split(None, 9)
    if len(words) < 10:
        raise InputError(f"{source} is cut short in its Surfer header. Export it again.")
    header = read_values(" ".join(words[1:9]), source, job).tolist()
    cols, rows = checked_counts(source, *header[:2])
    values = read_values(words[9], source, job)
    require_count(values, rows * cols, source)
    values[values >= 1.7e38] = np.nan
    return between_limits(values.reshape(rows, cols), header[2], header[3], header[4], header[5], source)


def write_surfer(file: TextIO, nodes: Nodes, job: Job) -> None:
    values, limits = nodes.values[0], nodes.limits
    file.write(f"DSAA\n{nodes.cols} {nodes.rows}\n{exact(*limits[:2])}\n{exact(*limits[2:])}\n")
    file.write(f"{np.nanmin(values):.9g} {np.nanmax(values):.9g}\n")
    write_values(file, values, BLANK, 10, job)
