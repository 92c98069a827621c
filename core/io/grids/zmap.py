"""ZMAP+ grids. GDAL's driver takes the limits for cell edges, and fails on the files that RMS writes."""

from __future__ import annotations

import re
from typing import TextIO

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.sentinels import matches
from .nodes import Nodes, between_limits, checked_counts
from .values import exact, read_values, require_count, write_values

HEADER = re.compile(r"^[ \t]*@[^\n]*,[ \t]*GRID[ \t]*,[^\n]*\n", re.MULTILINE | re.IGNORECASE)
_HEADER_END = re.compile(r"^[ \t]*@[^\n]*\n", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*(!|\+[ \t]*[A-Za-z]|\+[ \t]*$).*", re.MULTILINE)
_BLANK = -99999.0  # xtgeo reads the other usual blank, 1e30, as data


def parse_zmap(text: str, source: str, job: Job) -> Nodes:
    start = HEADER.search(text)
    end = start and _HEADER_END.search(text, start.end())
    lines = _COMMENT.sub("", text[start.end() : end.start()]).split("\n") if start and end else []
    fields = [[field.strip() for field in line.split(",")] for line in lines if line.strip()]
    if not end or len(fields) < 2 or len(fields[0]) < 4:
        raise InputError(f"{source} lacks part of its ZMAP+ header, between two lines with @. Export it again.")
    width, blank, blank_text, decimals = fields[0][:4]
    extent = read_values(" ".join(fields[1]), source, job).tolist()
    if len(extent) != 6:
        raise InputError(f"{source} should state rows, columns and four limits in its ZMAP+ header. Export it again.")
    rows, cols = checked_counts(source, *extent[:2])

    body = _COMMENT.sub("", text[end.end() :])
    if blank_text:
        body = re.sub(rf"(?<!\S){re.escape(blank_text)}(?!\S)", "nan".rjust(len(blank_text)), body)
    values = _read_body(body, width, rows * cols, source, job)
    for marker in read_values(blank, source, job):
        values[matches(values, marker)] = np.nan
    if "." not in body and re.fullmatch("[1-9]", decimals):
        job.warn(f"{source} has no decimal points, so its values get the {decimals} decimals that its header states.")
        values /= 10 ** int(decimals)
    # Columns run from the west, and each from the north.
    return between_limits(values.reshape(cols, rows).T[::-1], extent[2], extent[3], extent[4], extent[5], source)


def _read_body(body: str, width: str, count: int, source: str, job: Job) -> Floats:
    try:
        values = read_values(body, source, job)
        require_count(values, count, source)
    except InputError:
        # Values that fill their fields have no space between them.
        if not re.fullmatch("[1-9][0-9]?", width) or any(len(line.rstrip()) % int(width) for line in body.split("\n")):
            raise
        values = read_values(re.sub(f"(.{{{width}}})", r"\1 ", body), source, job)
        require_count(values, count, source)
    return values


def write_zmap(file: TextIO, nodes: Nodes, job: Job) -> None:
    blank = _BLANK
    if (np.abs(nodes.values - blank) < 0.01).any():
        blank = 1e30
        job.warn(f"The raster holds {_BLANK:g} as data, so its blanks are written as 1e30, which xtgeo reads as data.")
    file.write("! Written by Krigwell. The limits are those of the nodes.\n@GRID FILE, GRID, 4\n")
    file.write(f"18, {blank:.8E}, , 8, 1\n")
    file.write(f"{nodes.rows}, {nodes.cols}, {exact(*nodes.limits, separator=', ')}\n0.0, 0.0, 0.0\n@\n")
    write_values(file, nodes.values[0, ::-1].T, blank, 4, job, "%18.8E", gap="")
