"""Squared distances between points that have their axes first."""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats

_CLOSE = 1.125**2  # of a patch's squared radius


def squared_distance(a: Floats, b: Floats) -> Floats:
    """Between points that broadcast together."""
    total = a[0] - b[0]
    total *= total
    for axis in range(1, len(a)):
        step = a[axis] - b[axis]
        step *= step
        total += step
    return total


class Patch:
    """(axes, m) points that lie close together.

    About their centre, |a − b|² = |a|² − 2a·b + |b|² is one matrix product, in place of five passes over the table.
    It keeps all but two digits, except for points in or beside the patch, which must be done by subtraction.
    """

    def __init__(self, points: Floats) -> None:
        self._centre = (points.min(axis=1, keepdims=True) + points.max(axis=1, keepdims=True)) / 2
        self.factor = np.ones((len(points) + 2, points.shape[1]))
        centred = np.subtract(points, self._centre, out=self.factor[:-2])
        self._close = _CLOSE * np.einsum("am,am->m", centred, centred, out=self.factor[-1]).max()
        centred *= -2

    def cofactor(self, others: Floats) -> tuple[Floats, Bools]:
        """The F for which `factor.T @ F` holds the squared distances to (axes, n) others, and 0 for the close ones."""
        terms = np.empty((len(others) + 2, others.shape[1]))
        centred = np.subtract(others, self._centre, out=terms[:-2])
        is_close = np.einsum("an,an->n", centred, centred, out=terms[-2]) <= self._close
        terms[-1] = 1.0
        terms[:, np.flatnonzero(is_close)] = 0.0
        return terms, is_close
