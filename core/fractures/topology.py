"""The nodes and branches of a network of traces.

A node is a free tip (I), an abutment (Y), a crossing (X), or a place where the boundary cuts a trace (E).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints, Texts
from ..backports import contains_xy
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import rings_of
from ..wording import counted, number
from .connectivity import linked
from .contacts import NEAR_SNAPS, Contacts, find_meetings, tolerance
from .traces import Traces

_MANY_NEAR = 0.1  # of the free tips, beyond those that lie near a trace by chance


@dataclass(frozen=True, eq=False)
class Topology:
    """`nodes` are (n, 2) points, with their `kinds` and the number of branches that each joins.

    `pieces` are the traces within the boundary, cut at the nodes. For each, `sources` is its trace, `branches` its
    branch, from 0, and `classes` that branch's ends, such as C-I, where C is a Y or an X. Two traces that join end to
    end make no node, so a branch may have several pieces. `is_cut` says which traces the boundary cuts.
    """

    nodes: Floats
    kinds: Texts
    degrees: Ints
    pieces: Traces
    sources: Ints
    branches: Ints
    classes: Texts
    is_cut: Bools
    stacked: Ints

    def count(self, kind: str) -> int:
        return int((self.kinds == kind).sum())

    @property
    def connections_per_branch(self) -> float:
        """2·(3Y + 4X) / (I + 3Y + 4X), from 0 to 2. A node of more than four branches counts with them all."""
        joined = int(self.degrees[np.isin(self.kinds, ["Y", "X"])].sum())
        return 2 * joined / max(joined + self.count("I"), 1)

    @property
    def connections_per_trace(self) -> float:
        """4·(Y + X) / (I + Y). NaN if no trace ends inside the boundary."""
        ends = self.count("I") + self.count("Y")
        return 4 * (self.count("Y") + self.count("X")) / ends if ends else float("nan")


def _stops(traces: Traces, contacts: Contacts, snap: float, job: Job) -> tuple[Ints, Floats, Ints]:
    """The tips and the contacts in order along the traces, as segments and shares, and the node of each."""
    tips = 2 * len(traces)
    segments = np.append(traces.ends.T, contacts.segments)
    shares = np.append(np.tile([0.0, 1.0], len(traces)), contacts.shares)
    job.check()
    order = np.lexsort((shares, segments))
    job.check()
    along = (traces.before[segments] + shares * traces.sizes[segments])[order]
    is_close = (np.diff(along) <= snap) & (np.diff(traces.owners[segments[order]]) == 0)
    sides = np.arange(tips, len(segments)).reshape(-1, 2)
    ended = np.column_stack([contacts.tips, sides[:, 0]])[contacts.tips >= 0]
    links = np.vstack([sides, ended, np.column_stack([order[:-1], order[1:]])[is_close]])
    job.check()
    return segments[order], shares[order], linked(links, len(segments))[order]


def find_topology(traces: Traces, boundary: Any, snap: float, job: Job) -> Topology:
    """A tip within `snap` of a trace or of the boundary ends on it, and nodes that near each other are one."""
    count, snap = len(traces), tolerance(traces, snap)
    if boundary is not None:  # its rings are cut as further traces
        rim = Traces.of(rings_of(boundary))
        traces = Traces(np.vstack([traces.segments, rim.segments]), np.append(traces.owners, rim.owners + count))
    contacts, near, stacked = find_meetings(traces, snap, job)
    segments, shares, nodes = _stops(traces, contacts, snap, job)
    job.check()
    owners, places = traces.owners[segments], traces.at(segments, shares)
    on_rim = np.bincount(nodes, owners >= count) > 0
    job.check()

    # A stretch between two stops of one node is what the snap has closed, unless it is a loop.
    lengths = np.diff(traces.before[segments] + shares * traces.sizes[segments])
    is_loop = lengths > 2 * np.hypot(*np.diff(places, axis=0).T) + 2 * snap
    first = np.flatnonzero((owners[1:] == owners[:-1]) & (owners[1:] < count) & ((np.diff(nodes) != 0) | is_loop))
    if boundary is not None:
        middle = traces.before[segments[first]] + shares[first] * traces.sizes[segments[first]] + lengths[first] / 2
        held = np.searchsorted(traces.before, middle, "right") - 1
        first = first[contains_xy(boundary, *traces.at(held, (middle - traces.before[held]) / traces.sizes[held]).T)]
    if not len(first):
        raise InputError(
            f"No trace {'' if boundary is None else 'inside the boundary '}is longer than SNAP, which is "
            f"{number(snap)}. Lower it, and check each layer's CRS."
        )
    job.check()
    ends = np.column_stack([nodes[first], nodes[first + 1]])
    degrees = np.bincount(ends.ravel(), minlength=len(on_rim))
    kinds = np.where(on_rim, "E", np.array(["", "I", "", "Y", "X"])[np.minimum(degrees, 4)])
    branches, classes = _branches(ends, kinds)
    job.check()
    is_cut = np.bincount(owners[first], on_rim[ends].any(axis=1), count) > 0
    kept = np.flatnonzero((degrees > 0) & (kinds != ""))
    points = places[np.unique(nodes, return_index=True)[1]]
    pieces = traces.pieces((segments[first], shares[first]), (segments[first + 1], shares[first + 1]))
    job.check()
    stacked = np.intersect1d(stacked, owners[first])
    found = Topology(
        points[kept], kinds[kept], degrees[kept], pieces, owners[first], branches, classes, is_cut, stacked
    )

    tip_stops = np.column_stack([np.searchsorted(owners, np.arange(count), side) for side in ("left", "right")]) - [
        0,
        1,
    ]
    missed = int((kinds[nodes[tip_stops.ravel()[near[near < 2 * count]]]] == "I").sum())
    area = np.ptp(places, axis=0).prod() if boundary is None else boundary.area
    by_chance = 2 * NEAR_SNAPS * snap * pieces.sizes.sum() / max(area, snap**2)
    if missed > (_MANY_NEAR + by_chance) * found.count("I"):
        job.warn(
            f"{counted(missed, 'free tip')} of {found.count('I'):,} lie within {number(NEAR_SNAPS * snap)} of another "
            "trace, but beyond SNAP. If they were meant to end on it, raise SNAP."
        )
    if joints := int(((degrees == 2) & ~on_rim).sum()):
        job.info(f"Traces join end to end at {counted(joints, 'place')}, which makes no node.")
    return found


def _branches(ends: Ints, kinds: Texts) -> tuple[Ints, Texts]:
    """The branch of each piece, and its class, from the (pieces, 2) nodes at their ends."""
    flat = ends.ravel()
    joints = np.flatnonzero(kinds[flat] == "")
    branches = linked(joints[np.argsort(flat[joints], kind="stable")].reshape(-1, 2) // 2, len(ends))
    free, cut = (np.bincount(branches, (kinds[ends] == kind).sum(axis=1)).astype(int) for kind in "IE")
    names = np.array([["C-C", "C-E", "E-E"], ["C-I", "E-I", ""], ["I-I", "", ""]], dtype=object)
    is_ring = np.bincount(branches, (kinds[ends] != "").sum(axis=1)) == 0
    return branches, np.where(is_ring, "I-I", names[free, cut])[branches]
