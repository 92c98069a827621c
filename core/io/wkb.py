"""Geometries as WKB, the form in which QGIS, GDAL and shapely all exchange them."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from shapely.geometry import MultiPolygon

from ..arrays import Floats, Ints
from ..execution import Job
from ..spatial.cover import parts_of, polygons_of

# How the WKB of a point, or of a multipoint of one, begins; its length; and how many of x, y and z it holds.
_LONE_POINTS = {
    (head, len(head) + 8 * values): axes
    # Plain, Z, M and ZM, and Z as GEOS marks it.
    for flags, values, axes in ((0, 2, 2), (1000, 3, 3), (2000, 3, 2), (3000, 4, 3), (1 << 31, 3, 3))
    for head in (struct.pack("<BI", 1, 1 + flags), struct.pack("<BIIBI", 1, 4 + flags, 1, 1, 1 + flags))
}
_KINDS = dict(enumerate(("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"), 1))


def kind_of(shapes: Sequence[bytes]) -> tuple[str, bool]:
    """The type that geometries share, else Unknown, and whether any has a Z. Empty bytes stand for no geometry."""
    codes = {int.from_bytes(head[1:], "little" if head[0] else "big") for head in {s[:5] for s in shapes if s}}
    kinds = {_KINDS.get(code % 65536 % 1000, "Unknown") for code in codes}
    has_z = any(code >> 31 or code // 1000 in (1, 3) for code in codes)
    return kinds.pop() if len(kinds) == 1 else "Unknown", has_z


def encode(shapes: Floats | Sequence[Any]) -> list[bytes]:
    """Points from (n, dim) coordinates, lines from (n, vertices, dim), or multipolygons from shapely polygons."""
    if not isinstance(shapes, np.ndarray):
        return [MultiPolygon(polygons_of(shape)).wkb for shape in shapes]
    code = shapes.ndim - 1 + ((shapes.shape[-1] == 3) << 31)
    header = b"\x01" + np.array([code, *shapes.shape[1:-1]], dtype="<u4").tobytes()
    known = np.isfinite(shapes).all(axis=tuple(range(1, shapes.ndim)))
    data, size = shapes.astype("<f8").tobytes(), 8 * math.prod(shapes.shape[1:])
    starts = range(0, len(data), size)
    return [header + data[at : at + size] if is_known else b"" for at, is_known in zip(starts, known.tolist())]


def encode_lines(lines: Iterable[Floats], job: Job) -> list[bytes]:
    """Lines of any numbers of vertices, each (n, dim)."""
    shapes = []
    for line in job.checked(lines, 2000):
        header = struct.pack("<BII", 1, 2 + ((line.shape[1] == 3) << 31), len(line))
        shapes.append(header + line.astype("<f8").tobytes() if np.isfinite(line).all() else b"")
    return shapes


def positions(shapes: Sequence[bytes], decode: Callable[[bytes], Any], job: Job) -> tuple[Floats, Ints, dict[int, Any]]:
    """The (n, 3) points of geometries, the number of each one's geometry, and by number those that hold no point.

    Each geometry gives one row or more. Lone points are decoded in bulk, and the rest by `decode`, into shapely's.
    """
    sizes = np.fromiter(map(len, shapes), np.int64, len(shapes))
    data, starts = np.frombuffer(b"".join(shapes), np.uint8), np.cumsum(sizes) - sizes
    xyz, is_read = np.full((len(shapes), 3), np.nan), sizes == 0
    for (head, size), axes in _LONE_POINTS.items():
        rows = np.flatnonzero(sizes == size)
        if len(rows):
            records = sliding_window_view(data, size)[starts[rows]]
            fits = (records[:, : len(head)] == list(head)).all(axis=1)
            xyz[rows[fits], :axes] = records[fits, len(head) : len(head) + 8 * axes].copy().view("<f8")
            is_read[rows[fits]] = True
    others, drawn = {}, {}
    for row in np.flatnonzero(~is_read).tolist():
        job.check()
        shape = decode(shapes[row])
        if points := [(*part.coords[0], np.nan)[:3] for part in parts_of(shape) if part.geom_type == "Point"]:
            others[row] = points
        elif parts_of(shape):
            drawn[row] = shape
    counts = np.ones(len(shapes), dtype=np.int64)
    counts[list(others)] = [len(points) for points in others.values()]
    numbers = np.repeat(np.arange(len(shapes)), counts)
    xyz = xyz[numbers]
    xyz[np.isin(numbers, list(others))] = np.reshape([point for points in others.values() for point in points], (-1, 3))
    return xyz, numbers, drawn
