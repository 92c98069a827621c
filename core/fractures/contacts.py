"""Where traces cross, and where one ends on another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..execution import Job
from .pairs import PairIndex
from .traces import Traces

NEAR_SNAPS = 10  # a tip within so many times the snap has nearly met a trace
_FORETELLING = 12  # batches
_PARALLEL = 1e-9  # the sine of the angle between two segments


class Contacts(NamedTuple):
    """A row for each place where two traces meet, with a column for each of the two.

    A place is a segment and a share of it. `tips` is the tip of the first trace that ends there, as 2 × the trace, plus
    1 for its far end; or −1 for a crossing. `gaps` is how far that tip stops short.
    """

    segments: Ints
    shares: Floats
    tips: Ints
    gaps: Floats

    def take(self, which: Ints | Bools) -> Contacts:
        return Contacts(*(part[which] for part in self))


class Meetings(NamedTuple):
    """`near` are the tips that nearly meet a trace, and `stacked` the traces that run along another."""

    contacts: Contacts
    near: Ints
    stacked: Ints


def tolerance(traces: Traces, snap: float) -> float:
    """The snap, or what rounding may do to the coordinates if that is more."""
    return max(snap, 1e-13 * float(np.abs(traces.segments).max()), 1e-9 * float(np.median(traces.lengths)))


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _nearest(traces: Traces, points: Floats, segments: Ints) -> tuple[Floats, Floats]:
    """The share of each segment that is nearest to its point, and the distance."""
    offsets, steps = points - traces.segments[segments, 0], traces.steps[segments]
    shares = np.clip((offsets * steps).sum(axis=1) / traces.sizes[segments] ** 2, 0, 1)
    return shares, np.hypot(*(offsets - shares[:, None] * steps).T)


def _reaches_line(traces: Traces, pairs: Ints, margin: float) -> Bools:
    """Whether the second segment of each pair comes within a margin of the line through the first."""
    own, other = pairs.T
    steps, reach = traces.steps.take(own, axis=0), margin * traces.sizes[own]
    start = _cross(steps, traces.segments[other, 0] - traces.segments[own, 0])
    end = start + _cross(steps, traces.steps.take(other, axis=0))
    return (np.minimum(start, end) <= reach) & (np.maximum(start, end) >= -reach)


def _meet(shared: tuple[Traces, PairIndex, float], batch: Ints) -> tuple[Contacts, Ints]:
    """With segments p + t·r and q + u·s, the lines cross at t = (q − p) × s / (r × s), and u likewise."""
    traces, index, snap = shared
    pairs = index.pairs(batch).T
    for _ in range(2):
        pairs = pairs[_reaches_line(traces, pairs, NEAR_SNAPS * snap), ::-1]
    is_own = np.equal(*traces.owners[pairs.T])
    pairs = pairs[~is_own | (np.abs(pairs[:, 0] - pairs[:, 1]) > 1)]
    (own, other), sizes = traces.steps[pairs.T], traces.sizes[pairs]
    offsets, area = traces.segments[pairs[:, 1], 0] - traces.segments[pairs[:, 0], 0], _cross(own, other)
    is_parallel = np.abs(area) <= _PARALLEL * sizes.prod(axis=1)
    shares = np.column_stack([_cross(offsets, other), _cross(offsets, own)]) / np.where(is_parallel, 1, area)[:, None]
    crosses = ~is_parallel & (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=1)
    shares, count = np.clip(shares, 0, 1), int(crosses.sum())
    found, stacked = [Contacts(pairs[crosses], shares[crosses], np.full(count, -1), np.zeros(count))], []
    for turn in (1, -1):
        segments, crossing = pairs[:, ::turn], shares[:, ::turn]
        owners, others = traces.owners[segments.T]
        feet = [_nearest(traces, traces.segments[segments[:, 0], end], segments[:, 1]) for end in (0, 1)]
        is_along = np.maximum(feet[0][1], feet[1][1]) <= snap
        stacked.append(owners[is_along & (traces.sizes[segments[:, 0]] > NEAR_SNAPS * snap)])
        for end, (share, gap) in enumerate(feet):
            rows = np.flatnonzero((traces.ends[end, owners] == segments[:, 0]) & (gap <= NEAR_SNAPS * snap))
            # A tip that is past the other trace ends where it crossed, however slight the angle.
            is_past = crosses[rows] & (np.abs(crossing[rows, 0] - end) < 0.5) & (gap[rows] <= snap)
            touch = np.where(is_past[:, None], crossing[rows], np.column_stack([np.full(len(rows), end), share[rows]]))
            met = Contacts(segments[rows], touch, 2 * owners[rows] + end, np.where(is_past, 0.0, gap[rows]))
            found.append(met.take((owners[rows] != others[rows]) | _is_loop(traces, met, snap)))
    return Contacts(*map(np.concatenate, zip(*found))), np.concatenate(stacked)


def _is_loop(traces: Traces, contacts: Contacts, snap: float) -> Bools:
    """Whether a tip has come round to its own trace, and is not merely near its own last vertices."""
    along = traces.before[contacts.segments] + contacts.shares * traces.sizes[contacts.segments]
    return np.abs(along[:, 0] - along[:, 1]) > 4 * NEAR_SNAPS * snap


def find_meetings(traces: Traces, snap: float, job: Job) -> Meetings:
    """`snap` is above 0. A crossing at a vertex may come once for each segment there."""
    index = PairIndex(traces.segments.mean(axis=1), (traces.sizes + NEAR_SNAPS * snap) / 2)
    batches = index.batches(job, limits.MAX_TRACE_PAIRS, "Use fewer traces, or a smaller SNAP.")
    # In any order, the first few foretell the count, so a hopeless run ends early.
    batches = [batches[place] for place in np.random.default_rng(0).permutation(len(batches))]
    parts, stacked, count = [], [], 0
    for contacts, along in job.map(_meet, (traces, index, snap), batches):
        parts.append(contacts)
        stacked.append(along)
        count += len(contacts.tips)
        least = max(count, count * len(batches) / len(parts) / 2 * (len(parts) >= _FORETELLING))
        limits.require_within(least, limits.MAX_TRACE_CONTACTS, "or more intersections", "Use fewer traces at a time.")
    found = Contacts(*map(np.concatenate, zip(*parts)))
    tips = found.take(found.tips >= 0)
    tips = tips.take(np.argsort(tips.gaps, kind="stable"))
    # A tip meets each trace once, at its nearest.
    tips = tips.take(np.unique(tips.tips * len(traces) + traces.owners[tips.segments[:, 1]], return_index=True)[1])
    touching = tips.take(tips.gaps <= snap)
    contacts = Contacts(*map(np.concatenate, zip(found.take(found.tips < 0), touching)))
    return Meetings(contacts, np.setdiff1d(tips.tips, touching.tips), np.unique(np.concatenate(stacked)))
