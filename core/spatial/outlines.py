"""Taking edges into the working CRS. They are straight in their own, so a box in degrees follows its parallels."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyproj import CRS
from shapely.geometry import Point, Polygon, box

from ..arrays import Floats
from ..backports import enclosed_by
from .cover import polygons_of
from .crs import LON_LAT, Frame, is_on_earth, transform

_PIECE = math.radians(0.25)  # of arc, which is 28 km
_MOST_PIECES = 1440  # of one edge: once round the Earth
_EARTH_RADIUS_M = 6_371_000


def _densified(line: Floats, crs: CRS) -> Floats:
    """The vertices, and more along any long edge."""
    radians = crs.axis_info[0].unit_conversion_factor / (1 if crs.is_geographic else _EARTH_RADIUS_M)
    pieces = np.clip(np.ceil(np.hypot(*np.diff(line[:, :2], axis=0).T) * radians / _PIECE), 1, _MOST_PIECES)
    at = np.append(0, np.cumsum(pieces))
    return np.column_stack([np.interp(np.arange(at[-1] + 1), at, axis) for axis in line.T])


def footprint(outline: Floats, crs: CRS | None) -> Floats:
    """Points that stand for a rectangle in any CRS: its outline and, if it is wide, some of its inside."""
    if crs is None or not is_on_earth(crs):
        return outline
    edge = _densified(np.vstack([outline, outline[:1]]), crs)[:-1]
    if len(edge) == len(outline):
        return outline
    centre = outline.mean(axis=0)
    points = np.vstack([edge, *(centre + share * (outline - centre) for share in np.arange(1, 16) / 16)])
    if crs.is_geographic:  # a grid of the world's nodes reaches half a cell beyond each pole
        points[:, 1] = np.where(np.abs(points[:, 1]) < 95, np.clip(points[:, 1], -90, 90), points[:, 1])
    return points


def project_line(line: Floats, source: CRS | None, frame: Frame, what: str) -> Floats:
    """The (n, 2) or (n, 3) vertices of a line in the frame, with more along any long edge."""
    if source is None or not (is_on_earth(source) and is_on_earth(frame.crs)) or source == frame.crs:
        return line
    if source.is_geographic:  # an edge from 179° to -179° goes the short way
        line = np.column_stack([np.degrees(np.unwrap(np.radians(line[:, 0]))), line[:, 1:]])
    dense = _densified(line, source)
    return np.column_stack([frame.project(dense[:, :2], source, what), dense[:, 2:]])


def project_ring(ring: Floats, source: CRS | None, frame: Frame, what: str) -> list[Any]:
    """What a closed ring holds, as polygons of the frame: one, unless the edge of a global map cuts it."""
    if source is None or not (is_on_earth(source) and is_on_earth(frame.crs)) or source == frame.crs:
        return [Polygon(ring)]
    corners = frame.project(ring, source, what)
    if source.is_geographic and not _is_as_drawn(ring, frame):
        ring = _unwrapped(ring)
    dense = _densified(ring, source)
    if frame.is_global:
        return _on_world_map(transform(dense, source, LON_LAT), frame, what)
    if len(dense) == len(corners) and np.ptp(ring[:, 0]) < (90 if source.is_geographic else math.inf):
        return [Polygon(corners)]
    moved, drawn = Polygon(frame.project(dense, source, what)), Polygon(ring)
    if drawn.is_valid and drawn.area:  # a ring round the far side of the Earth comes out inside out
        inner = Point(frame.project(np.asarray(drawn.representative_point().coords), source, what)[0])
        if moved.distance(inner) > 1e-4 * moved.length:
            raise frame.out_of_reach(f"A polygon of {what}")
    return [moved]


def _is_as_drawn(ring: Floats, frame: Frame) -> bool:
    """Whether longitudes mean what a flat plot of them shows. Else an edge from 179° to -179° goes the short way."""
    steps = np.abs(np.diff(ring[:, 0]))
    jumps = steps[steps > 180]
    goes_round = frame.is_global or (jumps > 360 - 1e-7).all() or np.abs(ring[:, 1]).max() > 90 - 1e-7
    return not len(jumps) or bool(goes_round and Polygon(ring).is_valid)


def _unwrapped(ring: Floats) -> Floats:
    """Longitudes without jumps. A ring that ends a turn from its start is closed over the nearer pole."""
    turns = np.append(0, np.cumsum(np.round(np.diff(ring[:, 0]) / 360)))
    turns += np.round(np.mean(ring[:, 0] / 360 - turns))  # PROJ takes longitudes up to 10 radians
    ring, pole = ring - np.outer(turns, [360, 0]), math.copysign(90, ring[:, 1].mean())
    return np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]]) if turns[-1] != turns[0] else ring


def _on_world_map(ring: Floats, frame: Frame, what: str) -> list[Any]:
    """A dense ring of longitudes and latitudes, cut at the map's edge."""
    middle = float(transform(np.zeros((1, 2)), frame.crs, LON_LAT)[0, 0])
    parts, pieces = polygons_of(enclosed_by(Polygon(_unwrapped(ring)).exterior)), []
    for turn in range(-720, 721, 360):
        sheet = box(middle + turn - 180 + 1e-9, -90, middle + turn + 180 - 1e-9, 90)
        for piece in (piece for part in parts for piece in polygons_of(part.intersection(sheet))):
            rings = (np.asarray(line.coords) - [turn, 0] for line in (piece.exterior, *piece.interiors))
            shell, *holes = (frame.project(_densified(line, LON_LAT), LON_LAT, what) for line in rings)
            pieces.append(Polygon(shell, holes))
    return pieces
