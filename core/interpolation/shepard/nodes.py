"""Each well's nodal function and radius of influence. Arrays have the batch of wells on their last axis."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import batched
from ...arrays import Bools, Floats, Ints
from ...execution import checkpoint

DAMPED = 3  # the form of a quadratic whose second-order terms are damped; the other forms are degrees
_TIE = 1e-5  # squared distances within this share of each other are equal
_SMALLEST_PIVOT = 0.01  # of a well-conditioned fit, with the radius as the unit of length
_MOST_NEIGHBOURS = 40  # that an ill-conditioned fit grows to


def term_count(degree: int, dim: int) -> int:
    """The unknowns of a polynomial through a given value."""
    return math.comb(degree + dim, dim) - 1


def products(dim: int) -> list[tuple[int, int]]:
    """The pairs of axes of the second-order terms."""
    return list(itertools.combinations_with_replacement(range(dim), 2))


def monomials(lags: Floats) -> Floats:
    """The second-order terms of (dim, ...) lags, then the lags themselves."""
    return np.stack([*(lags[a] * lags[b] for a, b in products(len(lags))), *lags])


@dataclass(frozen=True)
class Rules:
    fit_count: int
    weight_count: int
    degree: int
    radius: float | None

    @property
    def width(self) -> int:
        """How many neighbours a well looks at, with room for ties."""
        return max(_MOST_NEIGHBOURS, max(self.fit_count, self.weight_count) + 16)

    def degree_for(self, neighbours: int, dim: int) -> int:
        return max(degree for degree in range(self.degree + 1) if term_count(degree, dim) <= neighbours)


class Nodes(NamedTuple):
    """`coefficients` go with `monomials`. A well further than `fit_radius` has no bearing on them."""

    coefficients: Floats
    radius: Floats
    fit_radius: Floats
    form: Ints


def radius_beyond(distance: Floats, count: int | Ints) -> tuple[Floats, Ints]:
    """The distance to the first of (k, batch) neighbours beyond `count` and their ties, and how many lie within.

    When the neighbours run out, it is √1.1 times the distance to the last.
    """
    width, batch = distance.shape
    steps = np.ones((width, batch), dtype=bool)  # whether the next neighbour is further than this one
    steps[:-1] = distance[:-1] < distance[1:] * math.sqrt(1 - _TIE)
    within = (steps & (np.arange(1, width + 1)[:, None] >= np.minimum(count, width))).argmax(axis=0) + 1
    radius = distance[np.minimum(within, width - 1), np.arange(batch)]
    return np.where(within < width, radius, radius * math.sqrt(1.1)), within


def fit_nodes(rules: Rules, axes: Floats, values: Floats, wells: Ints, near: Ints, distance: Floats) -> Nodes:
    """Fit `wells` to their (k, batch) neighbours, nearest first. `axes` holds every well's (dim, n) coordinates."""
    (width, batch), dim = near.shape, len(axes)
    degree = rules.degree_for(width, dim)
    radius = np.full(batch, rules.radius) if rules.radius else radius_beyond(distance, rules.weight_count)[0]
    nodes = Nodes(np.zeros((term_count(2, dim), batch)), radius, np.zeros(batch), np.zeros(batch, dtype=np.int8))

    def attempt(which: Ints, count: int | Ints, form: int) -> tuple[Bools, Ints]:
        checkpoint()
        reach, within = radius_beyond(distance[:, which], count)
        used, own = near[: within.max(), which], wells[which]
        lags = (axes.take(used, axis=1) - axes[:, None, own]) / reach
        fitted, failed = _least_squares(
            lags, values[used] - values[own], distance[: len(used), which] / reach, within, form
        )
        fitted /= monomials(np.tile(reach, (dim, 1)))[-len(fitted) :]
        nodes.coefficients[-len(fitted) :, which] = np.where(failed, 0.0, fitted)
        nodes.fit_radius[which], nodes.form[which] = reach, np.where(failed, 0, form)
        return failed, within

    pending, count = np.arange(batch if degree else 0), np.full(batch, rules.fit_count)
    exhausted = np.zeros(batch, dtype=bool)
    while len(pending):  # an ill-conditioned fit takes the next neighbour, with its ties
        failed, within = attempt(pending, count[pending], degree)
        count[pending] = within + 1
        exhausted[pending[failed & (within == width)]] = True
        pending = pending[failed & (within < width)]
    if degree == 2 and exhausted.any():
        attempt(np.flatnonzero(exhausted), width, DAMPED)
    return nodes


def _least_squares(lags: Floats, rises: Floats, distance: Floats, within: Ints, form: int) -> tuple[Floats, Bools]:
    """The (terms, batch) a that minimize Σₖ ((1/dₖ − 1)·(a·monomials(lagₖ) − riseₖ))², and the ill-conditioned fits.

    `lags` is (dim, k, batch), and `rises` and `distance` (k, batch). Lengths are in units of each well's radius.
    """
    dim, inside = len(lags), np.arange(len(distance))[:, None] < within
    weights = np.where(inside, 1 / distance - 1, 0.0)
    typical = np.sqrt((inside * distance**2).sum(axis=0) / within)
    first = -dim if form == 1 else 0
    rows, sides = monomials(lags / typical)[first:] * weights, rises * weights
    normal = np.zeros((len(rows), len(rows), len(within)))
    for term in range(len(rows)):
        normal[term:, term] = np.einsum("ikb,kb->ib", rows[term:], rows[term])
    damping = np.zeros((len(rows), 1))
    damping[:-dim] = form == DAMPED
    normal[np.diag_indices(len(rows))] += damping
    failed = batched.cholesky(normal, _SMALLEST_PIVOT**2)
    fitted = np.zeros((len(rows), len(within)))
    for _ in range(2):  # the second pass wins back the digits that normal equations lose
        misfit = sides - np.einsum("ikb,ib->kb", rows, fitted)
        fitted += batched.solve(normal, np.einsum("ikb,kb->ib", rows, misfit) - damping * fitted)
    return fitted / monomials(np.tile(typical, (dim, 1)))[first:], failed
