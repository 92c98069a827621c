"""Blending the nodal functions Qᵢ: Σ wᵢ·Qᵢ(x) / Σ wᵢ, with wᵢ = ((Rᵢ − dᵢ)₊ / (Rᵢ·dᵢ))².

Qᵢ(x) = zᵢ + aᵢ·monomials(x − xᵢ). The coefficients a are (terms, wells), and the weights (targets, wells).
"""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...execution import Job
from ...spatial.compact import compact_groups
from ...spatial.neighbours import apply_matrix, canonical_order
from ...spatial.samples import Samples
from ..influence import Discs, squared_distances, weighted_sums
from ..interface import Prediction, Surface
from .nodes import Nodes, Rules, fit_nodes, monomials, products, radius_beyond

OUT_OF_REACH = (
    "Places beyond every well's radius get no estimate (nodata): {count}. "
    "Raise WEIGHT_NEIGHBORS, or set a larger RADIUS."
)
_GROUP = 1024  # wells that one task fits, or leaves out
_AT_WELL = 1e-100  # stands for a squared distance of 0, so that the well outweighs all others


class _Wells:
    """The wells in canonical order, placed so that distances are isotropic."""

    def __init__(self, rules: Rules, points: Floats, values: Floats) -> None:
        self.rules, self.points, self.values = rules, points, values
        self._axes, self._tree = np.ascontiguousarray(points.T), cKDTree(points, balanced_tree=False)

    def _neighbours(self, wells: Ints, count: int) -> tuple[Ints, Floats]:
        distance, near = self._tree.query(self.points[wells], min(count + 1, len(self.points)))
        return near.reshape(len(wells), -1).T[1:], distance.reshape(len(wells), -1).T[1:]

    def fit(self, wells: Ints) -> Nodes:
        return fit_nodes(self.rules, self._axes, self.values, wells, *self._neighbours(wells, self.rules.width))

    def fit_without(self, wells: Ints, absent: Ints) -> Nodes:
        """Each well's node as it would be if one other had never been drilled."""
        distinct, which = np.unique(wells, return_inverse=True)
        near, distance = (table[:, which] for table in self._neighbours(distinct, self.rules.width + 1))
        passed = np.logical_or.accumulate(near[:-1] == absent, axis=0)
        near, distance = (np.where(passed, table[1:], table[:-1]) for table in (near, distance))
        return fit_nodes(self.rules, self._axes, self.values, wells, near, distance)

    def widest_radius(self, wells: Ints) -> Floats:
        """How far each well can reach when any one other is absent."""
        if self.rules.radius:
            return np.full(len(wells), self.rules.radius)
        return radius_beyond(self._neighbours(wells, self.rules.width + 1)[1], self.rules.weight_count + 1)[0]


class ShepardSurface(Surface):
    tile = 64

    def __init__(self, rules: Rules, samples: Samples, matrix: Floats, job: Job) -> None:
        self._order = canonical_order(samples.coords)  # so that neither ties nor rounding depend on row order
        self._origin, self._matrix = samples.coords[self._order[0]], matrix
        self._level = float(np.median(samples.values))
        self._wells = _Wells(
            rules, self._placed(samples.coords[self._order]), samples.values[self._order] - self._level
        )
        self._groups = np.array_split(np.arange(len(samples)), math.ceil(len(samples) / _GROUP))
        parts = list(job.map(_Wells.fit, self._wells, self._groups))
        self.nodes = Nodes(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts)))
        self._discs = Discs(self._wells.points, self.nodes.radius)

    def _placed(self, points: Floats) -> Floats:
        return apply_matrix(points - self._origin, self._matrix)

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        points, estimate = self._placed(targets), np.full(len(targets), np.nan)
        for rows, wells in self._discs.patches(points):
            estimate[rows] = self._blend(points.take(rows, axis=0), wells)
        return self._prediction(estimate)

    def _prediction(self, estimate: Floats) -> Prediction:
        return Prediction(estimate + self._level, None, {OUT_OF_REACH: int(np.isnan(estimate).sum())})

    def _blend(self, points: Floats, wells: Ints) -> Floats:
        """With every polynomial rewritten about one centre, blending them is one product of matrices."""
        centres = self._wells.points.take(wells, axis=0)
        weights = _weights(squared_distances(points, centres), self.nodes.radius[wells])
        centre, dim = points[len(points) // 2], points.shape[1]
        shift, coefficients = (centre - centres).T, self.nodes.coefficients.take(wells, axis=1)
        constant = self._wells.values[wells] + np.einsum("tn,tn->n", coefficients, monomials(shift))
        for term, (a, b) in enumerate(products(dim)):
            coefficients[a - dim] += coefficients[term] * shift[b]
            coefficients[b - dim] += coefficients[term] * shift[a]
        sums = weighted_sums(weights, np.column_stack([*coefficients, constant, np.ones(len(wells))]))
        total = np.einsum("mt,tm->m", sums[:, :-2], monomials(points.T - centre[:, None])) + sums[:, -2]
        return total / np.where(sums[:, -1] > 0, sums[:, -1], np.nan)

    def leave_one_out(self, job: Job) -> Prediction | None:
        """Every nodal function and radius that a well bears on is found again without it."""
        wells, (measuring, predicting) = self._wells, job.split(1, 9)
        if len(wells.points) < 3:
            return None
        radii = np.concatenate(list(measuring.map(_Wells.widest_radius, wells, self._groups)))
        estimate, groups = np.empty(len(wells.points)), compact_groups(wells.points, _GROUP // 4)
        shared = wells, self.nodes, radii, Discs(wells.points, radii)
        for group, part in zip(groups, predicting.map(_left_out, shared, groups)):
            estimate[self._order[group]] = part
        return self._prediction(estimate)


def _weights(squares: Floats, radii: Floats) -> Floats:
    """Overwrite squared distances with ((R − d)₊ / (R·d))²."""
    squares += _AT_WELL
    np.divide(1.0, np.sqrt(squares, out=squares), out=squares)
    squares -= 1 / radii
    return np.square(np.maximum(squares, 0.0, out=squares), out=squares)


def _left_out(shared: tuple[_Wells, Nodes, Floats, Discs], group: Ints) -> Floats:
    """The blend at each well of `group`, over flat pairs of it and a node that is fitted without it."""
    wells, nodes, widest, discs = shared
    estimate = np.full(len(group), np.nan)
    for rows, near in discs.patches(wells.points[group]):
        squares = squared_distances(wells.points[group[rows]], wells.points[near])
        target, column = np.nonzero((squares <= widest[near] ** 2 * (1 + 1e-9)) & (group[rows, None] != near))
        absent, node, squares = group[rows[target]], near[column], squares[target, column]
        coefficients, radius = nodes.coefficients[:, node], nodes.radius[node]
        changed = np.arange(len(node))
        if wells.rules.radius and len(wells.points) > wells.rules.width:  # a fixed radius can hold every well
            changed = np.flatnonzero(squares <= nodes.fit_radius[node] ** 2 * (1 + 1e-9))
        for first in range(0, len(changed), 2 * _GROUP):
            part = changed[first : first + 2 * _GROUP]
            coefficients[:, part], radius[part] = wells.fit_without(node[part], absent[part])[:2]
        terms = monomials((wells.points[absent] - wells.points[node]).T)
        weights, values = _weights(squares, radius), wells.values[node] + np.einsum("tp,tp->p", coefficients, terms)
        total = np.bincount(target, weights, len(rows))
        estimate[rows] = np.bincount(target, weights * values, len(rows)) / np.where(total > 0, total, np.nan)
    return estimate
