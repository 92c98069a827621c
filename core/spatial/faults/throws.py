"""What faults add to a surface: the steps of the throws that are given, and modes for those that are not.

An unknown throw is a Matérn process along its fault, which tapers to 0 at free tips. Its leading eigenvectors are the
modes. With their surfaces B and independent weights of variance s², the covariance of a field gains s²·B·Bᵀ.
"""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...arrays import Floats
from .network import Network
from .potential import Circle, potentials
from .trace import End, Given, Trace

_TAPER = 0.15  # of a fault's length
_LARGEST_TAPER = 0.4  # where only the largest throw is given, which a fault has only near its middle
_SCALE = 0.3  # of a fault's length: that of the Matérn process
_STEADY = 0.75  # the share of the variance that is the same all along a fault
_GROWTH = 0.25  # of the throw, as a power of the length. It is small, since few faults are drawn whole.
_MODES = (3, 12, 300)  # of a fault, at least and at most, and of all
# Of a fault's length: how far along it the throw of one that ends on it is felt, if its own is unknown, and if not.
_HANDOVER = (0.3, 0.08)
_BEYOND = 10.0  # diagonals of the network, over which a fault that leaves the map dies out
_WORTH_FACTORING = 64  # modes of far faults
_HELD = 1 << 22  # numbers


class Throws:
    """`modes` (2·s, r) and `given` (2·s, g) are throws at the first and then the last ends of s segments.

    The segments are the network's, and then one beyond each open end. `given` has a column for each of
    `given_traces`, which counts `signs` times.
    """

    def __init__(self, network: Network) -> None:
        self.network, traces = network, network.traces
        ends = [(n, side) for n, trace in enumerate(traces) for side in (0, 1) if trace.ends[side] == End.OPEN]
        outward = [traces[n] if side else traces[n].turned() for n, side in ends]
        tips = np.reshape([trace.xy[-1] for trace in outward], (-1, 2))
        far = tips + _BEYOND * network.size * np.reshape([trace.heading() for trace in outward], (-1, 2))
        self._first, self._last = np.vstack([network.first[:, :2], tips]), np.vstack([network.last[:, :2], far])
        spread = _to_segments(network, ends)
        lengths = np.array([trace.length for trace in traces])
        sizes, count = (lengths / np.median(lengths)) ** _GROWTH, int(np.clip(_MODES[2] // len(traces), *_MODES[:2]))
        self.given_traces = [trace for trace in traces if trace.given != Given.NOTHING]
        self.signs = np.ones(len(self.given_traces))
        self._all_modes = (spread @ _blocks([size * _modes(t, count) for t, size in zip(traces, sizes)])).tocsc()
        is_open = np.concatenate([[t.given == Given.NOTHING] * min(count, len(t.table)) for t in traces])
        self.modes = self._all_modes[:, np.flatnonzero(is_open)].tocsr()
        self.given = (spread @ _blocks([_given(trace) for trace in traces])).tocsr()

    @property
    def count(self) -> int:
        return int(self.modes.shape[1])

    @property
    def known(self) -> Floats:
        """The (2·s,) throws that are given."""
        return self.given @ self.signs

    def changed(self, **attributes: Any) -> Throws:
        other = copy.copy(self)
        vars(other).update(attributes)
        return other

    def plus_known(self, weights: Floats) -> Throws:
        """With the throws of these weights of the modes among the given ones."""
        given = sparse.hstack([self.given, sparse.csr_matrix(self.modes @ weights[:, None])], format="csr")
        return self.changed(given=given, signs=np.append(self.signs, 1.0))

    def without_given(self) -> Throws:
        """For values from which the given throws have been taken."""
        return self.changed(given=self.given[:, :0], given_traces=[], signs=self.signs[:0])

    def all_estimated(self) -> Throws:
        """For values in another unit than the given throws."""
        return self.without_given().changed(modes=self._all_modes.tocsr()) if self.given_traces else self

    def modes_at(self, points: Floats, offsets: Floats | None = None) -> Floats:
        """The (r, m) surfaces of the modes."""
        return self.surfaces(self.modes, points, offsets)

    def factored_modes(self, points: Floats, offsets: Floats | None = None) -> tuple[Floats, Floats]:
        """`modes_at` as a product of (r, q) and (q, m). For close points among many faults, q is far under r."""
        circle, margin = Circle(points), self.network.widest + (0 if offsets is None else 2 * np.abs(offsets).max())
        is_far = circle.is_far(self._first, self._last, margin)
        is_near = self.modes[np.flatnonzero(~np.tile(is_far, 2))].getnnz(axis=0) > 0
        if np.count_nonzero(~is_near) < _WORTH_FACTORING:
            return np.eye(self.count), self.modes_at(points, offsets)
        far, harmonics = circle.inward(potentials(self._first, self._last, self.modes, circle.ring))
        near = self.surfaces(self.modes[:, np.flatnonzero(is_near)], points, offsets)
        return np.hstack([np.eye(self.count)[:, is_near], far * ~is_near[:, None]]), np.vstack([near, harmonics])

    def known_at(self, points: Floats, offsets: Floats | None = None) -> Floats:
        """The (m,) surface of the given throws."""
        return self.surfaces(self.known[:, None], points, offsets)[0] if len(self.signs) else np.zeros(len(points))

    def surfaces(self, throws: Any, points: Floats, offsets: Floats | None = None) -> Floats:
        """The (k, m) surfaces of (2·s, k) throws at points, or their means over the `offsets` around each.

        Across a fault's gap they ramp from the one edge to the other.
        """
        network, points = self.network, self.network.nudged(points)
        found = potentials(self._first, self._last, throws, points)
        if network.widest:
            inside, _, rows = network.within(points)
            lags = points[inside] - rows[:, :2]
            gaps = np.maximum(np.linalg.norm(lags, axis=1), 1e-300)
            reach = lags * (rows[:, 2] / gaps)[:, None]
            near, far = (potentials(self._first, self._last, throws, rows[:, :2] + way) for way in (reach, -reach))
            found[:, inside] = near + (far - near) * (1 - gaps / np.maximum(rows[:, 2], gaps)) / 2
        if offsets is not None:  # the mean of a harmonic function is its value at the centre, unless a fault is near
            cut = network.within(points, float(np.linalg.norm(offsets, axis=1).max()))[0]
            for part in np.array_split(cut, 1 + len(cut) * len(offsets) * len(found) // _HELD) if len(cut) else ():
                around = self.surfaces(throws, (points[part, None] + offsets).reshape(-1, 2))
                found[:, part] = around.reshape(len(found), len(part), len(offsets)).mean(axis=2)
        return found

    def along_faults(self, throws: Any) -> Any:
        """(2·s, k) throws at the middle of each of the network's segments."""
        count, beyond = len(self.network.first), len(self._first)
        return (throws[:count] + throws[beyond : beyond + count]) / 2


def _blocks(blocks: list[Floats]) -> Any:
    return sparse.block_diag([sparse.coo_matrix(block) for block in blocks], format="csr")


def _taper(trace: Trace, share: float) -> Floats:
    taper = np.ones(len(trace.table))
    for end, distance in zip(trace.ends, (trace.along, trace.length - trace.along)):
        if end == End.FREE:
            taper *= np.sin(math.pi / 2 * np.minimum(distance / (share * trace.length), 1))
    return taper


def _modes(trace: Trace, count: int) -> Floats:
    """(vertices, count) throws, whose squares add up to about 1 away from the tips."""
    lags = math.sqrt(3) * np.abs(trace.along[:, None] - trace.along) / (_SCALE * trace.length)
    weights = np.sqrt(np.gradient(trace.along))
    covariance = _STEADY + (1 - _STEADY) * (1 + lags) * np.exp(-lags)
    variances, shapes = np.linalg.eigh(covariance * weights * weights[:, None])
    modes = (shapes * np.sqrt(np.maximum(variances, 0)) / weights[:, None])[:, ::-1][:, :count]
    return modes * np.where(modes[0] < 0, -1, 1) * _taper(trace, _TAPER)[:, None]


def _given(trace: Trace) -> Floats:
    """The (vertices, 1) given throws, or (vertices, 0)."""
    throw = trace.throw * _taper(trace, _LARGEST_TAPER if trace.given == Given.LARGEST else 0.01)
    return throw[:, None][:, : trace.given != Given.NOTHING]


def _to_segments(network: Network, open_ends: list[tuple[int, int]]) -> Any:
    """The sparse matrix from throws at all vertices to throws at the ends of the segments.

    Round a junction the throws must add up to 0, or the surface would wind about it like a spiral stair. So what a
    fault brings to one is handed over to those that pass through, or if none does, shared among those that end there.
    """
    traces, own, count = network.traces, len(network.first), len(network.first) + len(open_ends)
    starts = np.append(0, np.cumsum([len(trace.table) for trace in traces]))
    first = np.arange(own) + network.owner
    tips = [starts[n + side] - side for n, side in open_ends]
    rows = np.concatenate([np.arange(count), count + np.arange(own)])
    signs = np.concatenate([np.ones(own), [2 * side - 1 for _, side in open_ends], np.ones(own)])
    spread = sparse.csr_matrix(
        (signs, (rows, np.concatenate([first, tips, first + 1]).astype(int))), shape=(2 * count, starts[-1])
    )
    # Each end of a segment: its row, place, trace and distance along that, and 1 if the segment leaves it, else −1.
    rows, ways = np.append(np.arange(own), count + np.arange(own)), np.repeat([1, -1], own)
    places, owner = np.vstack([network.first, network.last])[:, :2], np.tile(network.owner, 2)
    along = np.concatenate([trace.along for trace in traces])[np.append(first, first + 1)]
    lengths = np.array([trace.length for trace in traces])[owner]
    handover = lengths * np.array([_HANDOVER[trace.given != Given.NOTHING] for trace in traces])[owner]
    ahead = np.where(ways > 0, lengths - along, along)
    joined = [trace.xy[-side] for trace in traces for side in (0, 1) if trace.ends[side] == End.JOINED]
    nodes = sorted({tuple(sorted(node)) for node in map(_meeting(places, network.size), joined)})
    excess, relief = sparse.lil_matrix((len(nodes), 2 * count)), sparse.lil_matrix((len(nodes), 2 * count))
    for number, node in enumerate(map(np.array, nodes)):
        excess[number, rows[node]] = ways[node]
        passing = node[ahead[node] < lengths[node]]
        takers = passing if len(passing) else node
        reaches = np.minimum(ahead[takers], handover[takers])
        shares = np.zeros(2 * own)
        for taker, reach in zip(takers, reaches):
            distance = (along - along[taker]) * ways[taker]
            felt = np.flatnonzero((owner == owner[taker]) & (distance > 0) | (np.arange(2 * own) == taker))
            shares[felt] += ways[taker] * reach / reaches.sum() * np.maximum(1 - distance[felt] / reach, 0) ** 2
        relief[number, rows[shares != 0]] = shares[shares != 0]
    return spread - relief.T.tocsr() @ (excess.tocsr() @ spread)


def _meeting(places: Floats, size: float) -> Any:
    tree = cKDTree(places)
    return lambda point: tree.query_ball_point(point, 1e-6 * size)
