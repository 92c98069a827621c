"""From raw lines and polygons to a network of faults in the working CRS, with any throws that they state."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from shapely import ops
from shapely.geometry import LineString, MultiPoint, Polygon

from .. import limits
from ..arrays import Floats, Texts
from ..backports import enclosed_by
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import parts_of, polygons_of
from ..spatial.crs import Frame
from ..spatial.domain import Domain
from ..spatial.faults.centre_lines import centre_lines, densified, is_thin
from ..spatial.faults.joining import diagonal, join
from ..spatial.faults.network import Network
from ..spatial.faults.throws import Throws
from ..spatial.faults.trace import Given, Trace
from ..spatial.outlines import project_line
from ..spatial.samples import Samples
from ..variography.given_throws import beside_drift, settled
from ..wording import counted, listed
from .labels import label, row_names
from .lists import read_list
from .number_columns import parse_numbers
from .polygons import check_crs
from .sentinels import find_sentinels
from .tables import PointTable

_COMPASS = [(np.cos(turn), np.sin(turn)) for turn in np.arange(32) * np.pi / 16]
_IN_REACH = 0.25  # of the map's diagonal. A fault further away adds only a smooth tilt to it.
_ON_A_LINE = 1e-4  # of the network's diagonal: no line is drawn better than this
_LISTED_THROWS = 3  # or more numbers in a text are a profile


def read_network(
    table: PointTable,
    frame: Frame,
    places: Floats,
    job: Job,
    throw_field: str | None = None,
    values: Floats | None = None,
) -> Network | None:
    """The faults in and around the map, which is the hull of the (n, 2) `places`. None if there are none.

    A polygon's Z gives its throw if it is like the `values` that are mapped.
    """
    if not table.shapes:
        raise InputError("FAULTS holds no lines or polygons. Check the layer, its filter and its selection.")
    table = replace(table, source="the faults")
    check_crs(table, frame, job)
    rows = ~table.columns.index.duplicated()
    named = replace(table, columns=table.columns.drop(columns=throw_field or []))
    names = pd.Series(row_names(named), table.columns.index)[rows]
    names = names.str.replace(r"^(?:row )?(\d+)$", r"fault \1", regex=True)
    stated = _stated(table.columns[throw_field][rows], names.to_numpy(), job) if throw_field else {}
    is_signed = any((throws < 0).any() for throws in stated.values())
    area, reach = MultiPoint(places).convex_hull, _IN_REACH * diagonal(places)
    parts = [
        (feature, paths, is_polygon)
        for feature, shape in table.shapes.items()
        for paths, is_polygon in _parts(shape, table, frame, job)
        if LineString(paths[0][:, :2]).distance(area) <= reach
    ]
    limits.require_within(len(parts), 1000, "faults near the map", "Select the larger ones.")
    heights = [paths[0][:, 2] for feature, paths, is_polygon in parts if is_polygon and feature not in stated]
    factor = 0.0 if values is None or not heights else _z_factor(np.concatenate(heights), values, job)
    traces, blocks, outlines = [], [], []
    for feature, paths, is_polygon in parts:
        job.check()
        found = _of_polygon(names[feature], paths, factor) if is_polygon else None
        if found is None and is_polygon:
            blocks.append(names[feature])
            outlines += [LineString(path[:, :2]) for path in paths]
            continue
        if found is None:
            found = [Trace.of(names[feature], path[:, :2]) for path in paths]
        found = [trace for trace in found if len(trace.table) > 1]
        if feature in stated:
            found = [_with_throws(trace, stated[feature], is_signed and not is_polygon) for trace in found]
        traces += found
    if blocks:
        edges = parts_of(ops.linemerge(parts_of(ops.unary_union(outlines))))  # an edge of two blocks counts once
        traces += [Trace.of(f"outline {n}", np.asarray(edge.coords)) for n, edge in enumerate(edges, 1)]
        job.warn(f"These polygons are too wide for the gap of a fault, so their outlines are faults: {listed(blocks)}.")
    if not traces:
        job.warn("No fault lies in or near the map, so FAULTS changes nothing. Check each layer's CRS.")
        return None
    return Network(join(traces, area, job))


def places_of(samples: Samples, around: Domain | Floats | None) -> Floats:
    """Points whose hull is the map: the samples' box, or the samples and a boundary, and any grid or other points."""
    samples.require_flat(True, "a fault", "Leave FAULTS unset")
    if samples.dim == 3:
        raise InputError("FAULTS works on maps, and this analysis is 3D. Leave FAULTS unset, or work in 2D.")
    if isinstance(around, Domain) and around.boundary is not None:
        wells = samples.coords[np.unique([(samples.coords @ way).argmax() for way in _COMPASS])]
        return np.vstack([wells, around.boundary.convex_hull.exterior.coords])
    more = np.reshape(around.grid.bounds, (2, 2)) if isinstance(around, Domain) else around
    points = samples.coords if more is None else np.vstack([samples.coords, more])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return np.array([[west, south], [east, south], [east, north], [west, north]])


def faulted(samples: Samples, network: Network, drift: Callable[[Floats], Floats] | None, job: Job) -> Samples:
    """The samples with their faults. Those that lie on one are named."""
    margin = _ON_A_LINE * network.size
    wells, faults, rows = network.within(samples.coords, margin)
    is_sharp = rows[:, 2] < margin
    for which, where, outcome in (
        (is_sharp, "on a fault", "It is unclear on which side, so in kriging such a value counts for little."),
        (~is_sharp, "inside a fault polygon", "In kriging such a value is taken to be on the slope of the fault."),
    ):
        if which.any():
            pairs = zip(samples.names_of(wells[which]), faults[which])
            names = listed(dict.fromkeys(f"{name} ({network.traces[fault].name})" for name, fault in pairs))
            job.warn(f"These wells lie {where}: {names}. {outcome} Check their positions, and the faults'.")
    if is_sharp.any():
        noise = samples.noise
        noise[wells[is_sharp]] += samples.values.var()
        samples = replace(samples, errors=np.sqrt(noise))
    throws = Throws(network)
    if throws.given_traces and drift:
        throws = beside_drift(samples, throws, drift, job)
    if throws.given_traces:
        job.info(f"The throws of {counted(len(throws.given_traces), 'fault')} are given, and are taken as certain.")
        throws = settled(samples, throws, job)
    return replace(samples, faults=throws)


def _parts(shape: Any, table: PointTable, frame: Frame, job: Job) -> Iterator[tuple[list[Floats], bool]]:
    """The (n, 3) paths of each line or polygon, and whether it is a polygon. So is a line round a thin area."""
    for part in parts_of(shape):
        job.check()
        if part.geom_type == "Point":
            continue
        is_polygon, paths = part.geom_type == "Polygon", []
        for line in (part.exterior, *part.interiors) if is_polygon else (part,):
            path = np.column_stack([np.asarray(line.coords), np.full(len(line.coords), np.nan)])[:, :3]
            if not (np.abs(path[:, :2]) < 1e12).all():
                raise InputError("A vertex of the faults is not a number. Repair the layer with 'Fix geometries'.")
            paths.append(project_line(path, table.crs, frame, table.source))
        is_ring = len(paths[0]) > 3 and (paths[0][0, :2] == paths[0][-1, :2]).all()
        yield paths, bool(is_polygon or (is_ring and is_thin(Polygon(paths[0][:, :2]))))


def _of_polygon(name: str, rings: list[Floats], factor: float) -> list[Trace] | None:
    """The centre lines, with `factor` times the step in Z as their throw. None for a polygon that is no fault's gap."""
    drawn = Polygon(rings[0][:, :2], [ring[:, :2] for ring in rings[1:]])
    if not is_thin(drawn):
        return None
    if drawn.area <= 1e-7 * drawn.length**2:  # a vertical fault: out along one line, and back
        ring = rings[0][:-1, :2]
        ring = np.roll(ring, -np.linalg.norm(ring - ring[0], axis=1).argmax(), axis=0)
        return [Trace.of(name, ring[: np.linalg.norm(ring - ring[0], axis=1).argmax() + 1])]
    heights = np.vstack([densified(ring, drawn.length / 4000) for ring in rings]) * [1, 1, factor]
    is_given = bool(np.isfinite(heights).all() and np.ptp(heights[:, 2]) > 0)
    pieces = [drawn] if drawn.is_valid else polygons_of(enclosed_by(drawn.exterior))
    return [
        Trace(name, table, Given.PROFILE if is_given else Given.NOTHING).with_table(table)
        for piece in pieces
        if piece.length > 0.01 * drawn.length  # and not where the two sides cross at a tip
        for table in centre_lines(piece, heights if is_given else None)
    ]


def _z_factor(z: Floats, values: Floats, job: Job) -> float:
    """1 or −1 if that times the polygons' Z is like the values, else 0."""
    z = z[np.isfinite(z)]
    if not len(z) or not np.ptp(z):
        return 0.0
    middle, level, span = float(np.median(z)), float(np.median(values)), max(np.ptp(values), np.ptp(z))
    factor = 1.0 if middle * level >= 0 else -1.0
    if abs(factor * middle - level) <= min(span, max(np.ptp(values), 0.1 * abs(level))) and np.ptp(values) > span / 50:
        job.info(f"The fault polygons' Z{', with its sign turned,' * (factor < 0)} gives their throws.")
        return factor
    job.info("The fault polygons' Z is unlike the values that are mapped, so it is not used for their throws.")
    return 0.0


def _stated(column: pd.Series, names: Texts, job: Job) -> dict[int, Floats]:
    """The throws of each feature that has any: one number, or a list along the fault."""
    texts = column.map(label)
    is_list = (texts.str.count(r"[^\s;,]+") >= _LISTED_THROWS).to_numpy()
    found = {
        feature: np.array(read_list(text, f"THROW_FIELD of {name}", job))
        for feature, text, name in zip(column.index[is_list], texts[is_list], names[is_list])
    }
    numbers = parse_numbers(column[~is_list], names[~is_list], job)[0]
    numbers[find_sentinels(numbers, f"Field '{column.name}'", job, None)] = np.nan
    is_known = np.isfinite(numbers) & (numbers != 0)  # a table that cannot hold a NULL has 0
    found.update(zip(column.index[~is_list][is_known], numbers[is_known, None]))
    if unknown := [name for feature, name in zip(column.index, names) if feature not in found]:
        job.info(f"'{column.name}' is empty or 0 for {counted(len(unknown), 'fault')}: {listed(unknown)}.")
    return found


def _with_throws(trace: Trace, throws: Floats, is_signed: bool) -> Trace:
    """A list has a throw for each vertex, or else is spread evenly along the line."""
    if len(throws) not in (1, len(trace.table)):
        stations = np.linspace(0, trace.length, len(throws))
        along = np.union1d(trace.along, stations)
        trace, throws = replace(trace, table=trace.rows_at(along)), np.interp(along, stations, throws)
    given = Given.LARGEST if len(throws) == 1 else Given.PROFILE
    return Trace.of(trace.name, trace.xy, trace.half, throws, given=given, is_signed=is_signed)
