"""Making a network of faults as people digitise them: in pieces, and with ends that miss each other a little."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point

from ...arrays import Floats
from ...execution import Job
from ...wording import counted, listed, number
from .trace import End, Given, Trace

_SLACK_OF_LENGTH, _SLACK_OF_NETWORK = 0.05, 0.015  # an end may miss another fault by the smaller of these
_ASIDE = 0.3  # of the slack, for a fault beside the end and not ahead of it: that may be a relay ramp
_AT_EDGE = 0.01  # of the map's diagonal
_TOUCHING = 1e-7  # of the network's diagonal
_STRAIGHT = 1e-4  # of the network's diagonal: smaller bends are dropped
_PIECES = (12, 32, 1600)  # of a fault, at least and at most, and of all


def join(traces: list[Trace], area: Any, job: Job) -> list[Trace]:
    """The faults with each end on another fault, beyond the convex `area` of the map, or free. A fault has a vertex
    wherever another ends on it."""
    size = diagonal(np.vstack([trace.xy for trace in traces]))
    # So that nothing depends on the order of the features.
    traces = sorted(traces, key=lambda trace: (round(trace.length / size, 9), *trace.xy.min(axis=0)))
    traces = _distinct(traces, size, job)
    typical = float(np.median([trace.length for trace in traces]))
    moved: dict[str, float] = {}
    boxes, widest = np.array([trace.box for trace in traces]), max(trace.half.max() for trace in traces)
    for index in 2 * list(range(len(traces))):  # twice, since cutting one fault back may free the end of another
        job.check()
        length = traces[index].length
        slack = min(_SLACK_OF_LENGTH * max(length, typical), _SLACK_OF_NETWORK * size, length / 3)
        for _ in range(2):
            trace = traces[index]
            others = list(_near(traces, boxes, index, trace.xy[-1], slack + 2 * widest))
            met = _met(trace, others, slack, _TOUCHING * size)
            if (gap := float(np.linalg.norm(met.xy[-1] - trace.xy[-1]))) > _STRAIGHT * size + 2 * trace.half.max():
                moved[trace.name] = max(gap, moved.get(trace.name, 0.0))
            traces[index] = met.turned()
        boxes[index] = traces[index].box
    if moved:
        names = listed(f"{name} (by {number(gap, 2)})" for name, gap in moved.items())
        job.info(f"Ends that fell just short of another fault, or overshot it, were moved onto it: {names}.")
    traces = _with_junctions(_chained(traces, _TOUCHING * size), size)
    traces = [_opened(_opened(trace, area).turned(), area).turned() for trace in traces]
    ends = [end for trace in traces for end in trace.ends]
    job.info(
        f"FAULTS holds {counted(len(traces), 'fault')}, with {counted(ends.count(End.FREE), 'free tip')}, "
        f"{counted(ends.count(End.JOINED), 'end')} on another fault, and {ends.count(End.OPEN):,} at or beyond the "
        "edge of the map, where the fault is taken to go on."
    )
    return traces


def diagonal(points: Floats) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def _distinct(traces: list[Trace], size: float, job: Job) -> list[Trace]:
    """Of faults in order of length, those that do not lie all along a later one."""
    boxes, tolerance, kept, repeats = np.array([trace.box for trace in traces]), _STRAIGHT * size, [], []
    for index, trace in enumerate(traces):
        points = trace.rows_at(np.linspace(0, trace.length, 9))[:, :2]
        longer = _near(traces[index:], boxes[index:], 0, trace.xy[0], tolerance)
        if any(all(np.linalg.norm(other.nearest(xy)[:2] - xy) < tolerance for xy in points) for other in longer):
            repeats.append(trace.name)
        else:
            kept.append(trace)
    if repeats:
        job.warn(f"Skipped faults that are drawn over another: {listed(repeats)}.")
    return kept


def _near(traces: list[Trace], boxes: Floats, index: int, point: Floats, reach: float) -> Iterator[Trace]:
    is_near = ((boxes[:, :2] - reach <= point) & (point <= boxes[:, 2:] + reach)).all(axis=1)
    return (traces[other] for other in np.flatnonzero(is_near) if other != index)


def _met(trace: Trace, others: list[Trace], slack: float, touching: float) -> Trace:
    """The fault with its last end cut back or drawn out to another, if one is within the slack."""
    end = trace.xy[-1]
    slack, nearest = slack + trace.half[-1], []
    for other in others:
        row = other.nearest(end)
        gap = float(np.linalg.norm(row[:2] - end))
        if gap <= touching:
            return trace
        if gap <= slack + row[2]:
            nearest.append((gap, other, row))
    if not nearest:
        return trace
    nearest.sort(key=lambda found: found[0])
    for _, other, row in nearest:
        met = trace.line.intersection(other.line)
        points = [part for part in getattr(met, "geoms", [met]) if part.geom_type == "Point" and not part.is_empty]
        cut = max((trace.line.project(point) for point in points), default=0.0)
        if trace.length - cut <= min(slack + row[2], trace.length / 3):
            return trace.with_table(np.vstack([trace.table[trace.along < cut], trace.rows_at(np.array([cut]))]))
    heading = trace.heading()
    for gap, other, row in nearest:
        ray = LineString([end, end + (slack + 2 * row[2]) * heading]).intersection(other.line)
        if ray.geom_type == "Point" and not ray.is_empty:
            row = np.append(ray.coords[0], row[2:])
        elif (row[:2] - end) @ heading < gap / 2 and gap > _ASIDE * slack + row[2]:
            continue
        return trace.with_table(np.vstack([trace.table, np.append(row[:2], trace.table[-1, 2:])]))
    return trace


def _chained(traces: list[Trace], touching: float) -> list[Trace]:
    """Pieces that meet end to end become one fault, the straightest pairs first, unless each has its own throw."""
    ends = [one for trace in traces for one in (trace.turned(), trace)]  # end k is of trace k // 2
    pairs = cKDTree([end.xy[-1] for end in ends]).query_pairs(touching)
    partner: dict[int, int] = {}
    for turn, a, b in sorted((round(float(ends[a].heading() @ ends[b].heading()), 9), a, b) for a, b in pairs):
        is_free = a // 2 != b // 2 and a not in partner and b not in partner
        is_alike = ends[a].given == ends[b].given != Given.LARGEST and ends[a].is_signed and ends[b].is_signed
        if is_free and is_alike and turn < -0.5:
            partner[a], partner[b] = b, a
    chains, used = [], set()
    for start in sorted(range(len(ends)), key=lambda end: end in partner):  # what is left at last are rings
        pieces, entry = [], start
        while entry >= 0 and entry // 2 not in used:
            used.add(entry // 2)
            pieces.append(ends[entry ^ 1])
            entry = partner.get(entry ^ 1, -1)
        if pieces:
            name = " + ".join(dict.fromkeys(piece.name for piece in pieces))
            table = np.vstack([pieces[0].table, *(piece.table[1:] for piece in pieces[1:])])
            chains.append(replace(pieces[0], name=name, table=table))
    return chains


def _with_junctions(traces: list[Trace], size: float) -> list[Trace]:
    boxes, touching = np.array([trace.box for trace in traces]), _TOUCHING * size
    junctions: dict[Trace, list[float]] = {trace: [] for trace in traces}
    kinds = []
    for index, trace in enumerate(traces):
        for end in (trace.xy[0], trace.xy[-1]):
            near = _near(traces, boxes, index, end, touching)
            hosts = [other for other in near if np.linalg.norm(other.nearest(end)[:2] - end) <= touching]
            for host in hosts:
                junctions[host].append(host.line.project(Point(end)))
            is_ring = np.linalg.norm(trace.xy[0] - trace.xy[-1]) <= touching
            kinds.append(End.JOINED if hosts or is_ring else End.FREE)
    pieces = int(np.clip(_PIECES[2] // len(traces), *_PIECES[:2]))
    return [
        replace(trace.resampled(pieces, _STRAIGHT * size, np.array(junctions[trace])), ends=(first, last))
        for trace, first, last in zip(traces, kinds[::2], kinds[1::2])
    ]


def _opened(trace: Trace, area: Any) -> Trace:
    """A fault that stops at the edge of the map was cut off there, so its throw must not die out."""
    size, end, heading = diagonal(np.reshape(area.bounds, (2, 2))), trace.xy[-1], trace.heading()
    beyond = end + _AT_EDGE * size * heading
    if trace.ends[1] != End.FREE or LineString([beyond, beyond + 10 * size * heading]).intersects(area):
        return trace
    table = np.vstack([trace.table, np.append(beyond, trace.table[-1, 2:])])
    return replace(trace, table=table if area.intersects(Point(end)) else trace.table, ends=(trace.ends[0], End.OPEN))
