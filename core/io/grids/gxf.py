"""Geosoft's Grid eXchange File. GDAL unpacks its compressed values and reads its CRS.

The rest is read here. GDAL passes over #ROTATION, and #TRANSFORM unless the values are compressed, and it takes the
origin for the first stored point, where the standard has the bottom left one.
"""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from pyproj import CRS

from ...errors import InputError
from ...execution import Job
from ...inputs.sentinels import matches
from ...spatial.grid import Window
from ..raster_reading import opened, raster_info
from .nodes import Nodes, checked_counts
from .values import read_values, require_count

HEADER = re.compile(r"^#GRID[ \t]*\r?$", re.MULTILINE)
# For each #SENSE: whether the stored rows are the map's columns, and the steps north and east from the first point.
_SENSES = {
    1: (False, 1, 1),
    -1: (True, 1, 1),
    2: (True, -1, 1),
    -2: (False, -1, 1),
    3: (False, -1, -1),
    -3: (True, -1, -1),
    4: (True, 1, -1),
    -4: (False, 1, -1),
}


def parse_gxf(text: str, path: Path, job: Job) -> tuple[Nodes, CRS | None]:
    source, (header, body) = path.name, HEADER.split(text, maxsplit=1)

    def stated(label: str, *defaults: float) -> list[float]:
        found = re.search(rf"^#{label}[ \t]*\n\s*(.*)", header, re.MULTILINE)
        cells = re.split(r"[\s,]+", found[1].strip()) if found else []
        # A unit may follow the numbers, but no comma may part one of them.
        if sum(bool(re.match(r"[-+.\d]", cell)) for cell in cells) > len(defaults):
            raise InputError(f"#{label} of {source} has too many numbers. Write it with a decimal point.")
        numbers = read_values(" ".join(cells[: len(defaults)]), source, job).tolist()
        return [*numbers, *defaults[len(numbers) :]]

    points, rows = checked_counts(source, *stated("POINTS", 0), *stated("ROWS", 0))
    (sense,), (scale, offset) = stated("SENSE", 1), stated("TRANSFORM", 1, 0)
    if sense not in _SENSES:
        raise InputError(f"#SENSE of {source} is {sense:g}, and GXF has only 1 to 4 and -1 to -4. Export it again.")
    is_turned, north, east = _SENSES[int(sense)]
    if any(stated("GTYPE", 0)):
        with opened(path) as dataset:
            values = dataset.read(1, Window(0, 0, rows, points))[::-1]
    else:
        values = read_values(body, source, job)
        require_count(values, rows * points, source)
        values[matches(values, *stated("DUMMY", np.nan))] = np.nan
        with np.errstate(over="ignore", invalid="ignore"):
            values = (values * scale + offset).reshape(rows, points)
        values = (values.T if is_turned else values)[::north, ::east]
    if sense != 1:
        job.info(f"{source} has #SENSE {sense:g}. Its origin is taken as the bottom left node, as the standard says.")
    dx, dy = [*stated("PTSEPARATION", 1), *stated("RWSEPARATION", 1)][:: -1 if is_turned else 1]
    x, y, rotation = (stated(label, 0)[0] for label in ("XORIGIN", "YORIGIN", "ROTATION"))
    crs = raster_info(path).placement.crs if "#MAP_PROJECTION" in header else None
    return Nodes(values[None], x, y, dx, dy, rotation), crs
