"""Irap classic surfaces, as text and as big-endian Fortran records. Both may be rotated about their first node."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import BinaryIO, TextIO

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from .nodes import Nodes, checked_counts
from .values import exact, read_values, require_count, write_values

BINARY_START = struct.pack(">2i", 32, -996)
_TEXT_BLANK = 9999900.0
_BINARY_BLANK = 1e30
_TEXT_HEADER = 19  # numbers
# Three records, each between two copies of its length: rows, limits and steps; columns, rotation and pivot; zeros.
_RECORDS = struct.Struct(">i2i6fi ii3fi i7ii")


def _nodes(
    values: Floats, x: float, y: float, steps: Sequence[float], turn: Sequence[float], source: str, job: Job
) -> Nodes:
    rotation, pivot_x, pivot_y = turn
    nodes = Nodes(values[None], x, y, steps[0], steps[1], rotation)
    if rotation and max(abs(pivot_x - x), abs(pivot_y - y)) > abs(steps[0]) / 10:
        job.warn(f"{source} names a centre of rotation that is not its first node. It is turned about its first node.")
    return nodes


def parse_irap(text: str, source: str, job: Job) -> Nodes:
    *words, body = text.split(None, _TEXT_HEADER)
    header = read_values(" ".join(words), source, job).tolist()
    if len(header) != _TEXT_HEADER:
        raise InputError(f"{source} is cut short in its Irap header. Export it again.")
    cols, rows = checked_counts(source, header[8], header[1])
    values = read_values(body, source, job)
    require_count(values, rows * cols, source)
    values[values >= _TEXT_BLANK] = np.nan
    return _nodes(values.reshape(rows, cols), header[4], header[6], header[2:4], header[9:12], source, job)


def parse_irap_binary(data: bytes, source: str, job: Job) -> Nodes:
    damaged = InputError(f"{source} is cut short or damaged: its Irap records do not add up. Export it again.")
    if len(data) < _RECORDS.size:
        raise damaged
    header = _RECORDS.unpack_from(data)
    if [header[place] for place in (9, 10, 15, 16, 24)] != [32, 16, 16, 28, 28]:
        raise damaged
    cols, rows = checked_counts(source, header[11], header[2])
    records, place = bytearray(), _RECORDS.size
    while place < len(data):
        mark = data[place : place + 4]
        end = place + 4 + int.from_bytes(mark, "big")
        if (end - place) % 4 or data[end : end + 4] != mark:
            raise damaged
        records += data[place + 4 : end]
        place = end + 4
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(records, ">f4").astype(float)
    require_count(values, rows * cols, source)
    values[(np.abs(values) >= 0.99 * _BINARY_BLANK) | (values == _TEXT_BLANK)] = np.nan
    return _nodes(values.reshape(rows, cols), header[3], header[5], header[7:9], header[12:15], source, job)


def write_irap(file: TextIO, nodes: Nodes, job: Job) -> None:
    if np.nanmax(nodes.values) >= _TEXT_BLANK:
        raise InputError(
            f"Irap text takes values from {_TEXT_BLANK:,.0f} up for blanks. Use Irap binary for this raster."
        )
    file.write(f"-996 {nodes.rows} {exact(nodes.dx, nodes.dy)}\n{exact(*nodes.limits)}\n")
    file.write(f"{nodes.cols} {exact(nodes.rotation, nodes.x, nodes.y)}\n0 0 0 0 0 0 0\n")
    write_values(file, nodes.values[0], _TEXT_BLANK, 6, job)


def write_irap_binary(file: BinaryIO, nodes: Nodes, job: Job) -> None:
    shift = max(abs(float(np.float32(value)) - value) for value in (nodes.x, nodes.y))
    if shift > 1e-3 * nodes.dx:
        job.warn(f"Irap binary holds coordinates as float32, which moves this grid by {shift:.2g}. Irap text is exact.")
    first = (32, -996, nodes.rows, *nodes.limits, nodes.dx, nodes.dy, 32)
    file.write(_RECORDS.pack(*first, 16, nodes.cols, nodes.rotation, nodes.x, nodes.y, 16, 28, *[0] * 7, 28))
    mark = struct.pack(">i", 4 * nodes.cols)
    for done, row in enumerate(nodes.values[0]):
        file.write(mark + np.where(np.isnan(row), _BINARY_BLANK, row).astype(">f4").tobytes() + mark)
        if done % 64 == 0:
            job.progress(done / nodes.rows)
