"""GSLIB and SGeMS grids: a Geo-EAS header, then a row for each cell. x runs fastest, then y, then z, all rising."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from ... import limits
from ...execution import Job
from ..geoeas import GeoEasHeader, header_text, leading_numbers, missing_marker
from ..separators import find_separator
from .nodes import Nodes, checked_counts
from .values import exact, read_values, require_count, write_values

_SIZE_IN_TITLE = re.compile(r"(?<![\d.])(\d{1,9}) ?[x×] ?(\d{1,9})(?: ?[x×] ?(\d{1,9}))?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Counts along x, y and z; and, if the file states them, the first cell's centre and the cell's size."""

    counts: tuple[float, ...]
    centre: tuple[float, ...] | None = None
    cell: tuple[float, ...] | None = None


def stated_layout(header: GeoEasHeader, source: str, job: Job) -> Layout | None:
    """GSLIB states a grid after the count of variables, and other programs in the title."""
    extras, title = header.extras, leading_numbers(header.title)
    if len(extras) >= 9:
        return Layout(extras[:3], extras[3:6], extras[6:9])
    if len(title) >= 9:
        cell, corner = title[3:6], title[6:9]
        if min(cell) <= 0 or 0 < 1000 * max(corner[:2]) < min(cell[:2]):
            cell, corner = corner, cell
        job.info(
            f"{source}: its title is read as cells of {cell[0]:g} × {cell[1]:g}, from the corner "
            f"({corner[0]:.10g}, {corner[1]:.10g})."
        )
        return Layout(title[:3], tuple(edge + size / 2 for edge, size in zip(corner, cell)), cell)
    if len(title) == 6:
        return Layout(title[:3], None, title[3:])
    for counts in (extras, title):
        if len(counts) >= 2:
            return Layout((*counts, 1)[:3])
    match = _SIZE_IN_TITLE.search(header.title)
    return Layout(tuple(float(count or 1) for count in match.groups())) if match else None


def parse_gslib(body: str, header: GeoEasHeader, layout: Layout, source: str, job: Job) -> Nodes:
    """A band for each variable, realization and level, with the top level first."""
    variables = len(header.names)
    cols, rows, levels = checked_counts(source, *layout.counts)
    separator = find_separator(body[:50_000].split("\n"))
    # A comma that does not part two variables is a decimal mark, unless a space or the line's end follows it.
    commas = "," if separator == "," and (variables > 1 or "." in body) else r",(?!\d)"
    values = read_values(re.sub(f'[;"]|{commas}', " ", body), source, job)
    size = variables * cols * rows * levels
    runs = len(values) // size if len(values) and not len(values) % size else 1
    require_count(values, runs * size, source)
    limits.require_within(variables * runs * levels, limits.MAX_BANDS, "bands", f"Split {source}, or check its size.")
    if runs > 1:
        job.warn(f"{source} has {runs} values for each cell, which are taken as {runs} realizations.")
    bands = np.moveaxis(values.reshape(runs, levels, rows, cols, variables), 4, 0)[:, :, ::-1]
    names = [
        name + f", realization {run + 1}" * (runs > 1) + f", level {level + 1} from the top" * (levels > 1)
        for name in header.names
        for run in range(runs)
        for level in range(levels)
    ]
    dx, dy = (layout.cell or (1, 1))[:2]
    x, y = (layout.centre or (dx / 2, dy / 2))[:2]
    return Nodes(bands.reshape(-1, rows, cols), x, y, dx, dy, names=names)


def write_gslib(file: TextIO, nodes: Nodes, job: Job) -> None:
    """Each band is a variable. The title gives the counts, the cell's size and the lower corner."""
    title = exact(nodes.cols, nodes.rows, 1, nodes.dx, nodes.dy, 1, nodes.x - nodes.dx / 2, nodes.y - nodes.dy / 2, 0)
    marker = missing_marker(nodes.values)
    job.info(
        f"GSLIB's programs take this grid as nx xmn xsiz = {exact(nodes.cols, nodes.x, nodes.dx)} "
        f"and ny ymn ysiz = {exact(nodes.rows, nodes.y, nodes.dy)}. Blank cells hold {marker:g}."
    )
    file.write(header_text(title, nodes.names))
    write_values(file, np.moveaxis(nodes.values, 0, 2).reshape(nodes.rows, -1), marker, len(nodes.values), job)
