"""Unconditional Gaussian fields in 2D, as sums of plane waves.

A sum of waves has a value at any point, so it needs no path, and any window of it can be made alone. One set of waves
serves every model, with or without a sill: only their amplitudes differ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import special

from ...arrays import Floats
from ...spatial.grid import Grid, Window
from ...variography.model import Model

COUNT = 384

_LONGEST = 40  # wavelength, in extents
_TAPER = 40.0  # radians of a wave, over which the Hankel transforms fade out
_GOLDEN = (5**0.5 - 1) / 2
_LEVELS = {10: 1.5, 24: 9.5}  # so many nodes give to 5e-8 a wave that turns by so many radians from middle to edge
_POINTS = 128  # whose phases stay in the cache


@cache
def _hankel() -> tuple[Floats, Floats, Floats]:
    """Nodes s, and the weights that turn γ(s/k) into the variance beyond wavenumber k, and per unit of ln k."""
    edges = np.concatenate([[0], np.geomspace(0.003, 1, 6), np.arange(4, 5.5 * _TAPER, 4)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    s = (edges[:-1, None] + half * (nodes + 1)).ravel()
    weights = (half * weights).ravel() * np.exp(-((s / _TAPER) ** 2))
    return s, weights * special.j1(s), weights * s * (2 * s / _TAPER**2 * special.j1(s) - special.j0(s))


@dataclass(frozen=True, eq=False)
class Waves:
    """`vectors` is (waves, 2), spread evenly in direction and in the logarithm of wavenumber, from `band[0]` up."""

    vectors: Floats
    band: tuple[float, float]
    origin: Floats

    @classmethod
    def spanning(cls, points: Floats, shortest: float, rng: np.random.Generator) -> Waves:
        """Waves for the area around some points, down to a wavelength of `shortest`."""
        low, high = points.min(axis=0), points.max(axis=0)
        band = 2 * math.pi / (_LONGEST * max(math.dist(low, high), shortest)), 2 * math.pi / shortest
        numbers = band[0] * (band[1] / band[0]) ** ((np.arange(COUNT) + rng.random()) / COUNT)
        angles = math.pi * (np.arange(COUNT) * _GOLDEN + rng.random())
        return cls(numbers[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]), band, (low + high) / 2)

    def variances(self, model: Model) -> tuple[Floats, float]:
        """Each wave's share of a model, and the variance left for white noise: the nugget, and all shorter waves."""
        s, beyond, density = _hankel()
        numbers = np.linalg.norm(self.vectors, axis=1)
        directions = self.vectors / numbers[:, None]
        shares, white = np.zeros(len(numbers)), model.nugget
        for structure in model.structures:
            matrix = structure.stretch(2)
            metric = np.eye(2) if matrix is None else matrix @ matrix.T
            stretch = np.sqrt(np.einsum("wi,ij,wj->w", directions, np.linalg.inv(metric), directions))
            crowding = 1 / (stretch**2 * math.sqrt(np.linalg.det(metric)))
            shares += crowding * np.einsum("ws,s->w", structure.gamma(s / (stretch * numbers)[:, None]), density)
            tails = np.einsum("ws,s->w", structure.gamma(s / (stretch[:34, None] * self.band[1])), beyond)
            white += max(float(np.average(tails, weights=crowding[:34])), 0.0)  # 34 golden steps go evenly round
        return np.maximum(shares, 0.0) * math.log(self.band[1] / self.band[0]) / len(numbers), white

    def at(self, amplitudes: Floats, points: Floats) -> Floats:
        """The (fields, points) values of (fields, 2 × waves) amplitudes: each wave's real and imaginary part."""
        values, amplitudes = np.empty((len(amplitudes), len(points))), amplitudes.astype(float)
        real, imaginary = amplitudes[:, ::2].copy(), amplitudes[:, 1::2].copy()
        for first in range(0, len(points), _POINTS):
            # With t = tan(φ/2), cos φ = 2/(1 + t²) − 1 and sin φ = 2t/(1 + t²): one dear function in place of two.
            tangents = np.tan(self.vectors / 2 @ (points[first : first + _POINTS] - self.origin).T)
            factors = 2 / (1 + tangents * tangents)
            values[:, first : first + _POINTS] = real @ (factors - 1) - imaginary @ (tangents * factors)
        return values

    def over(self, amplitudes: Floats, grid: Grid, window: Window) -> Floats:
        """The (fields, rows, cols) values of float32 amplitudes at the cells of a window.

        A wave is a product of one along the rows and one along the columns, so a field is a matrix product. Waves that
        change slowly from row to row are summed on a few Chebyshev rows, and interpolated to within their rounding.
        """
        x = grid.x_min + (window.col + np.arange(window.cols) + 0.5) * grid.dx - self.origin[0]
        middle, half = grid.y_max - (window.row + window.rows / 2) * grid.dy, (window.rows - 1) / 2 * grid.dy
        order = np.argsort(np.abs(self.vectors[:, 1]), kind="stable")
        across, down = self.vectors[order].T
        turns, places, to_rows = _levels(window.rows)
        ends = [*np.searchsorted(np.abs(down) * half, turns), COUNT]
        by_column = _phasors(-np.outer(x, across)).view(np.float32)
        sorted_amplitudes, sums = amplitudes.view(np.complex64).take(order, axis=1)[:, None], []
        for first, last, own in zip([0, *ends], ends, places):
            by_row = _phasors(np.outer(middle - self.origin[1] - half * own, down[first:last]))
            along = (sorted_amplitudes[..., first:last] * by_row).view(np.float32)
            product = along.reshape(len(amplitudes) * len(own), -1) @ by_column[:, 2 * first : 2 * last].T
            sums.append(product.reshape(len(amplitudes), len(own), -1))
        if len(sums) > 1:
            sums[-1] += to_rows @ np.concatenate(sums[:-1], axis=1)
        return sums[-1]


@cache
def _levels(rows: int) -> tuple[list[float], list[Floats], Floats]:
    """The `_LEVELS` that pay on so many rows, the places from −1 to 1 of their nodes and then of the rows, and the
    (rows, nodes) matrix that interpolates from all those nodes."""
    levels, own = {count: turn for count, turn in _LEVELS.items() if 2 * count <= rows}, np.linspace(-1, 1, rows)
    nodes = [np.cos((np.arange(count) + 0.5) * np.pi / count) for count in levels]
    bases = [chebvander(own, len(each) - 1) @ np.linalg.inv(chebvander(each, len(each) - 1)) for each in nodes]
    return list(levels.values()), [*nodes, own], np.hstack([np.zeros((rows, 0)), *bases]).astype(np.float32)


def _phasors(phases: Floats) -> Floats:
    turns = phases / (2 * math.pi)
    turns -= np.rint(turns)
    turns *= 2 * math.pi
    angles, found = turns.astype(np.float32), np.empty(turns.shape, np.complex64)
    found.real, found.imag = np.cos(angles), np.sin(angles)
    return found
