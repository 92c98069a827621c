"""Polygons from a list of vertices: plain x y rows, Geo-EAS, Surfer's BLN, Irap's and ZMAP's lines, and GMT's."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon

from ..arrays import Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..inputs.tables import PolygonTable
from ..wording import counted
from .columns import POLYGON_NAMES, label_column
from .delimited import TextTable, parse_table
from .points import coordinate_columns, holds_numbers, read_coordinates
from .terminators import is_terminator

_RING_END = re.compile(r"\s*(>.*|end)[\s,;]*", re.IGNORECASE)  # ">" is GMT's
_COUNT = re.compile(r'\s*([0-9]{1,7})(?:[\s,;]+([01])(?:[\s,;]+"?([^"]*)"?)?)?[\s,;]*')


def parse_vertices(
    text: str, source: str, job: Job, crs: CRS | None, name_field: str | None, *axis_fields: str | None
) -> PolygonTable:
    """`axis_fields` are the columns of x and y, if they are given."""
    lines = text.split("\n")
    _blank_zmap_header(lines)
    breaks = _counted_rings(lines, source) or [
        n for n, line in enumerate(lines, 1) if _RING_END.fullmatch(line) or is_terminator(line)
    ]
    for number in breaks:
        lines[number - 1] = ""
    table = parse_table(lines, source, job)
    axes = coordinate_columns(table, job, crs, *axis_fields)
    xy = read_coordinates(table, axes, job)
    known = ~np.isnan(xy[:, 0])
    lacking = ~known & (table.cells[axes[0]] != table.cells[axes[1]]).to_numpy()
    if lacking.any():
        raise InputError(f"Line {table.lines[lacking][0]} of {source} lacks its x or its y. Complete it, or delete it.")
    breaks = sorted([*breaks, *table.lines[~known]])  # rows such as NaN NaN part the rings too
    labels, xy, numbers = _labels(table, axes, name_field)[known], xy[known], table.lines[known]

    starts = np.flatnonzero((np.diff(np.searchsorted(breaks, numbers)) > 0) | (labels[1:] != labels[:-1])) + 1
    rings: dict[str, list[Any]] = {}
    for run in np.split(np.arange(len(xy)), starts) if len(xy) else []:
        job.check()
        rings.setdefault(labels[run[0]], []).extend(_rings(xy[run], numbers[run], source, job))
    if not rings:
        raise InputError(f"{source} has no vertices. Give a row of x and y for each corner.")
    shapes = [_nest(group, source, job) for group in rings.values()]
    return PolygonTable(shapes, [name or Path(source).stem for name in rings], crs, source)


def _blank_zmap_header(lines: list[str]) -> None:
    marks = [place for place, line in enumerate(lines[:200]) if line.startswith("@")]
    if len(marks) == 2:
        lines[: marks[1] + 1] = [""] * (marks[1] + 1)


def _counted_rings(lines: list[str], source: str) -> list[int]:
    """The numbers of the lines that say how many vertices follow, if the whole file is laid out so."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    is_bln = source.lower().endswith(".bln")
    found, place = [], 0
    while place < len(filled):
        match = _COUNT.fullmatch(filled[place][1])
        last = place + int(match[1]) if match else len(filled)
        # Without the extension, "4 0" may be a vertex: it is a count only before a closed ring.
        if not match or not place + 3 <= last < len(filled):
            break
        if match[2] and not is_bln and filled[place + 1][1].split() != filled[last][1].split():
            break
        found.append(filled[place][0])
        place = last + 1
    if place < len(filled) and is_bln:
        raise InputError(f"Line {filled[place][0]} of {source} should give the number of vertices that follow it.")
    return found if place == len(filled) else []


def _labels(table: TextTable, axes: tuple[str, str], name_field: str | None) -> Texts:
    """The polygon that each row belongs to, from a column that stays the same for three rows or more at a time."""
    if name_field:
        return table.cells[table.find(name_field)].to_numpy()
    others = [name for name in table.names if name not in axes]
    if table.has_header:
        named = [label_column(others, [kind]) for kind in POLYGON_NAMES]
        others = [name for name in named if name] + [name for name in others if not holds_numbers(table, name)]
    for name in reversed(others) if not table.has_header else others:
        labels = table.cells[name].to_numpy()
        runs = np.diff([0, *np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)])
        if runs.min() >= 3 and (table.has_header or len(runs) > 1 or not holds_numbers(table, name)):
            return labels
    return np.full(len(table.lines), "", dtype=object)


def _rings(xy: Floats, lines: Floats, source: str, job: Job) -> list[Any]:
    """A ring ends where it comes back to its first vertex, or at a blank line if that leaves sound shapes."""
    moves = np.append(True, (xy[1:] != xy[:-1]).any(axis=1))
    gaps = np.append(False, np.diff(lines) > 1)[moves]
    xy, lines = xy[moves], lines[moves]
    rings, start = [], 0
    while start < len(xy):
        returns = np.flatnonzero((xy[start + 1 :] == xy[start]).all(axis=1))
        end = start + 2 + returns[0] if len(returns) else len(xy)
        if len(np.unique(xy[start:end], axis=0)) < 3:
            raise InputError(
                f"The ring from line {lines[start]} of {source} has under three corners. Add or delete rows."
            )
        whole = Polygon(xy[start:end])
        pieces = np.split(xy[start:end], np.flatnonzero(gaps[start + 1 : end]) + 1)
        if len(returns) or len(pieces) == 1 or min(map(len, pieces)) < 3:
            rings.append(whole)
        elif whole.is_valid:
            job.warn(f"{source}: the blank lines are ignored. To part two rings, end each on its first vertex.")
            rings.append(whole)
        else:
            job.info(f"{source}: the blank lines are taken to part {counted(len(pieces), 'ring')}.")
            rings += map(Polygon, pieces)
        start = end
    return rings


def _nest(rings: list[Any], source: str, job: Job) -> Any:
    """One shape, in which a ring inside another is a hole, and a ring inside a hole is an island."""
    shells: list[tuple[Any, list[Any]]] = []
    for ring in sorted(rings, key=lambda ring: -ring.area):
        job.check()
        sound = ring.buffer(0)
        for shell, holes in shells:
            if sound.area < shell.area and Polygon(shell.exterior, holes).buffer(0).contains(sound):
                holes.append(ring.exterior)
                job.info(f"{source}: a ring inside another is taken as a hole.")
                break
        else:
            shells.append((ring, []))
    polygons = [Polygon(shell.exterior, holes) for shell, holes in shells]
    return polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)
