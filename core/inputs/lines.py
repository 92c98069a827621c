"""From raw lines to lines in the working CRS."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import LineString

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import parts_of
from ..spatial.crs import Frame
from ..spatial.outlines import project_line
from .tables import PointTable


def paths_of(shape: Any) -> list[Floats]:
    """The (n, 3) vertices of each line of a geometry, with NaN for a missing Z. A polygon has none."""
    paths = [np.asarray(part.coords) for part in parts_of(shape) if part.geom_type == "LineString"]
    return [np.column_stack([path, np.full(len(path), np.nan)])[:, :3] for path in paths]


def read_paths(table: PointTable, frame: Frame, job: Job) -> list[tuple[int, Floats]]:
    """The number of its feature, and the (n, 3) vertices in the frame, of each part of the table's lines."""
    found = []
    for feature, shape in table.shapes.items():
        job.check()
        for path in paths_of(shape):
            if not (np.abs(path[:, :2]) < 1e12).all():
                raise InputError(f"A vertex of {table.source} is not a number. Repair the layer with 'Fix geometries'.")
            found.append((feature, project_line(path, table.crs, frame, table.source)))
    return found


def read_lines(table: PointTable, frame: Frame, job: Job) -> list[tuple[int, Any]]:
    """As `read_paths`, with shapely lines that have a Z if all their vertices do. `table.columns` has the fields."""
    return [
        (feature, LineString(path if np.isfinite(path).all() else path[:, :2]))
        for feature, path in read_paths(table, frame, job)
    ]
