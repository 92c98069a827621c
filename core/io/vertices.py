"""Polygons and lines from a list of vertices: plain rows, Geo-EAS, BLN, and Irap, ZMAP+, CPS-3 and GMT."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely.geometry import MultiPoint, MultiPolygon, Polygon

from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from ..execution import Job
from ..inputs.number_columns import read_numbers
from ..inputs.tables import PolygonTable
from ..spatial.cover import rings_of
from ..wording import counted, listed
from . import wkb
from .columns import POLYGON_NAMES, label_column
from .delimited import TextTable, parse_table
from .features import Features
from .points import coordinate_columns, holds_numbers, line_names, read_coordinates
from .terminators import is_terminator
from .vendor import cps3, zmap
from .vendor.formats import find_layout, refuse_other_kinds

_RING_END = re.compile(r"\s*(>.*|end)[\s,;]*", re.IGNORECASE)  # ">" is GMT's
_Z_NAME = re.compile(r"(z|depth|elev|elevation|tvdss|twt)(\W.*|_.*)?", re.IGNORECASE)
_COUNT = re.compile(r'\s*([0-9]{1,7})(?:[\s,;]+([01])(?:[\s,;]+"?([^"]*)"?)?)?[\s,;]*')


@dataclass(frozen=True, eq=False)
class Vertices:
    """(n, 2) points, or (n, 3) if each has a Z, and the line of the file that each is on.

    `runs` are the rows between two marks of an end, under the name that the file gives them, if any. `is_marked` is
    whether the file has such marks.
    """

    points: Floats
    lines: Ints
    runs: list[tuple[str, Ints]]
    is_marked: bool
    source: str

    def polygons(self, crs: CRS | None, job: Job, among_lines: bool = False) -> PolygonTable:
        """A shape for each name. If they are `among_lines`, a marked run with no area is left out, and not refused."""
        rings: dict[str, list[Any]] = {}
        flat: list[int] | None = [] if among_lines and self.is_marked else None
        for name, run in self.runs:
            job.check()
            if found := _rings(self.points[run, :2], self.lines[run], self.source, job, flat):
                rings.setdefault(name, []).extend(found)
        if flat:
            job.warn(
                f"{self.source}: the polygons leave out {counted(len(flat), 'line')} with under three corners, from "
                f"line {listed(flat)}."
            )
        shapes = [_nest(group, self.source, job) for group in rings.values()]
        return PolygonTable(shapes, [name or Path(self.source).stem for name in rings], crs, self.source)

    def drawn(self, crs: CRS | None, job: Job) -> Features:
        """Each run as a line, just as it is drawn. A blank line ends one too, in a file with no other marks."""
        paths: list[Floats] = []
        names, lone = [], []
        for name, run in self.runs:
            job.check()
            gaps = np.flatnonzero(np.diff(self.lines[run]) > 1) + 1
            is_spaced = np.diff([0, *gaps, len(run)]).min() < 2  # as by a blank line after every row
            for piece in [run] if self.is_marked or is_spaced else np.split(run, gaps):
                if (self.points[piece] == self.points[piece[0]]).all():
                    lone.append(self.lines[piece[0]])
                else:
                    names.append(name or str(len(paths) + 1))
                    paths.append(self.points[piece])
        if lone:
            job.warn(f"{self.source}: a single point is no line, and is left out: line {listed(lone)}.")
        return _lines(names, paths, crs, self.source)


def outlines(table: PolygonTable) -> Features:
    """Each ring of the polygons as a line."""
    rings = [(name, ring) for name, shape in zip(table.names, table.shapes) for ring in rings_of(shape)]
    return _lines([name for name, _ in rings], [ring for _, ring in rings], table.crs, table.source)


def _lines(names: list[str], paths: list[Floats], crs: CRS | None, source: str) -> Features:
    closed = [len(path) > 3 and (path[0, :2] == path[-1, :2]).all() for path in paths]
    table = pd.DataFrame({"name": pd.Series(names, dtype=object), "closed": np.array(closed, dtype=int)})
    return Features(table, [wkb.encode(path[None])[0] for path in paths], crs, source)


def parse_vertices(
    text: str, source: str, job: Job, crs: CRS | None, name_field: str | None, *axis_fields: str | None
) -> Vertices:
    """`axis_fields` are the columns of x and y, if they are given."""
    lines = text.split("\n")
    if not find_layout(lines, source):
        refuse_other_kinds(lines, source)
        _blank_zmap_header(lines)
    titles = {n: arrow[1].strip() for n, line in enumerate(lines, 1) if (arrow := cps3.ARROW.match(line))}
    breaks = _counted_rings(lines, source) or [
        n for n, line in enumerate(lines, 1) if n in titles or _RING_END.fullmatch(line) or is_terminator(line)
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
    labels, numbers = _labels(table, axes, name_field)[known], table.lines[known]
    if not known.any():
        raise InputError(f"{source} has no vertices. Give a row of x and y for each corner.")
    if titles and not name_field:
        labels = np.array(["", *titles.values()], dtype=object)[np.searchsorted(list(titles), numbers)]
    starts = np.flatnonzero((np.diff(np.searchsorted(breaks, numbers)) > 0) | (labels[1:] != labels[:-1])) + 1
    runs = [(labels[run[0]], run) for run in np.split(np.arange(len(numbers)), starts)]
    # Where nothing else parts the lines, a third column that does is their id. Otherwise it is the Z of contours.
    points = _with_z(xy, known, table, axes, None if breaks or table.has_header else labels, job)
    return Vertices(points, numbers, runs, bool(breaks or table.kind or len(starts)), source)


def _with_z(xy: Floats, known: Bools, table: TextTable, axes: tuple[str, str], ids: Texts | None, job: Job) -> Floats:
    """The known points, with the column named as Z, or the one after y where there are no names."""
    if table.has_header:
        found = [name for name in table.names if _Z_NAME.fullmatch(name)]
    else:
        found = [name for name in table.names[table.names.index(axes[1]) + 1 :][:1] if name not in axes]
    if not (found and holds_numbers(table, found[0])) or (table.cells[found[0]].to_numpy()[known] == ids).all():
        return xy[known]
    try:
        z = read_numbers(table.column(found[0])[known], line_names(table)[known], job.quiet())
    except InputError:
        z = np.full(known.sum(), np.nan)
    if not np.isfinite(z).all():
        job.info(f"{table.source} has no Z on line {listed(table.lines[known][~np.isfinite(z)])}, so none is kept.")
        return xy[known]
    return np.column_stack([xy[known], z])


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
    if table.kind and zmap.SEGMENT in table.names:
        segments = table.cells[zmap.SEGMENT].to_numpy()
        return segments if len(set(segments)) > 1 else np.full(len(segments), "", dtype=object)
    is_named = table.has_header and not table.kind
    others = [name for name in table.names if name not in axes]
    if is_named:
        named = [label_column(others, [kind]) for kind in POLYGON_NAMES]
        others = [name for name in named if name] + [name for name in others if not holds_numbers(table, name)]
    for name in others if is_named else reversed(others):
        labels = table.cells[name].to_numpy()
        runs = np.diff([0, *np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)])
        if runs.min() >= 3 and (is_named or len(runs) > 1 or not holds_numbers(table, name)):
            return labels
    return np.full(len(table.lines), "", dtype=object)


def _rings(xy: Floats, lines: Floats, source: str, job: Job, flat: list[int] | None) -> list[Any]:
    """A ring ends where it comes back to its first vertex, or at a blank line if that leaves sound shapes.

    If there is a list `flat`, it takes the first line of each run that has no area.
    """
    moves = np.append(True, (xy[1:] != xy[:-1]).any(axis=1))
    gaps = np.append(False, np.diff(lines) > 1)[moves]
    xy, lines = xy[moves], lines[moves]
    rings, start = [], 0
    while start < len(xy):
        returns = np.flatnonzero((xy[start + 1 :] == xy[start]).all(axis=1))
        end = start + 2 + returns[0] if len(returns) else len(xy)
        if flat is not None and not MultiPoint(xy[start:end]).convex_hull.area:
            flat.append(lines[start])
            start = end
            continue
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
