"""The Kent distribution of poles: f(x) ∝ exp(κ·mean·x + β·((major·x)² − (minor·x)²)), with 0 ≤ β ≤ κ/2."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special
from scipy.spatial.transform import Rotation

from ..arrays import Floats
from ..execution import checkpoint
from .orientations import Planes, principal_axes, wrapped

LEAST_KAPPA, MOST_KAPPA = 0.01, 1e6


def _quadrature() -> tuple[Floats, Floats]:
    """Gauss points in 1 − cos θ, on panels that halve towards the mean, so that they resolve any κ."""
    points, weights = np.polynomial.legendre.leggauss(10)
    edges = np.append(0.0, 2.0 ** np.arange(-24, 2))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


_DROP, _WEIGHT = _quadrature()


def log_area(kappa: float, beta: float) -> float:
    """The logarithm of the integral of the density's formula over the sphere, less κ."""
    oval = beta * _DROP * (2 - _DROP)
    return math.log(2 * math.pi * float(_WEIGHT @ (np.exp(oval - kappa * _DROP) * special.i0e(oval))))


def _log_density(poles: Floats, axes: Floats, kappa: float, beta: float) -> Floats:
    # A pole has no sense, so the density at its opposite end counts too.
    mean, major, minor = axes @ poles.T
    near = kappa * np.abs(mean)
    both_ends = near - kappa + np.log1p(np.exp(-2 * np.minimum(near, 20.0)))
    return both_ends + beta * (major * major - minor * minor) - log_area(kappa, beta)


@dataclass(frozen=True)
class Kent:
    """`azimuth` and `dip` are the mean plane's. `major_axis` is the rake, in that plane, of the direction in which
    the poles spread most: 0 is along the right-hand strike, and 90 down the dip.
    """

    azimuth: float
    dip: float
    kappa: float
    beta: float = 0.0
    major_axis: float = 0.0

    @property
    def plane(self) -> Planes:
        return Planes(np.array([self.azimuth]), np.array([self.dip]))

    @property
    def axes(self) -> Floats:
        """Rows: the mean pole, the major axis and the minor axis."""
        plane, rake = self.plane, math.radians(self.major_axis)
        major = math.cos(rake) * plane.strikes + math.sin(rake) * plane.dip_lines
        return np.vstack([plane.poles, major, np.cross(plane.poles, major)])

    def log_density(self, poles: Floats) -> Floats:
        """Per steradian of the hemisphere."""
        return _log_density(poles, self.axes, self.kappa, self.beta)

    def sample(self, count: int, rng: np.random.Generator) -> Planes:
        """Exact draws, by rejection.

        In the equal-area disc about the mean, where u² + v² = sin²(θ/2), the density is the product of
        exp(−(2κ − 4β)u² − 4βu⁴) and exp(−(2κ + 4β)v² + 4βv⁴), and a normal curve lies above each factor.
        """
        kept, missing = [np.empty((0, 2))], count
        while missing > 0:
            checkpoint()
            size = min(2 * missing + 16, 500_000)
            points, log_chance = self._proposals(size, rng)
            inside = np.square(points).sum(axis=1) < 1
            kept.append(points[inside & (-rng.standard_exponential(size) < log_chance)][:missing])
            missing -= len(kept[-1])
        points = np.concatenate(kept)
        squared = np.square(points).sum(axis=1, keepdims=True)
        return Planes.of(np.hstack([1 - 2 * squared, 2 * np.sqrt(1 - squared) * points]) @ self.axes)

    def _proposals(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Points (u, v), and the logarithm of the chance that each is kept."""
        kappa, quartic = self.kappa, 4 * self.beta
        square = 2 * kappa - quartic
        if kappa < 1:  # the normal curves would spill far over the disc
            points = rng.uniform(-1, 1, (size, 2))
            u2, v2 = np.square(points).T
            return points, -square * u2 - quartic * u2 * u2 - 2 * kappa * v2 - quartic * v2 * (1 - v2)
        touch = 1 / (square + math.sqrt(square * square + 4 * quartic))  # the u² at which the curve fits best
        points = rng.standard_normal((size, 2)) / np.sqrt([2 * square + 4 * quartic * touch, 4 * kappa])
        u2, v2 = np.square(points).T
        return points, -quartic * (np.square(u2 - touch) + v2 * (1 - v2))


def fit_kent(poles: Floats, weights: Floats | None = None) -> Kent:
    """The maximum-likelihood estimate of all five parameters."""
    start = principal_axes(poles, weights)
    wide, narrow = 1 / np.maximum(np.average(np.square(poles @ start[1:].T), 0, weights), 1 / MOST_KAPPA)
    # Turns are counted in the poles' own spread, so that all five unknowns have a like scale.
    reach = np.array([1.0, narrow**-0.5, wide**-0.5])

    def unpacked(values: Floats) -> tuple[Floats, float, float]:
        kappa = math.exp(values[0])
        return Rotation.from_rotvec(values[2:] * reach).as_matrix() @ start, kappa, float(values[1]) * kappa / 2

    def cost(values: Floats) -> float:
        checkpoint()
        return -float(np.average(_log_density(poles, *unpacked(values)), weights=weights))

    guess = [math.log((wide + narrow) / 2), (narrow - wide) / (narrow + wide), 0.0, 0.0, 0.0]
    bounds = [(math.log(LEAST_KAPPA), math.log(MOST_KAPPA)), (0.0, 1.0), *[(None, None)] * 3]
    options = {"ftol": 1e-12, "gtol": 1e-6, "eps": 1e-7, "maxiter": 200}
    axes, kappa, beta = unpacked(optimize.minimize(cost, guess, method="L-BFGS-B", bounds=bounds, options=options).x)
    plane = Planes.of(axes[:1])
    rake = wrapped(np.degrees(np.arctan2(plane.dip_lines @ axes[1], plane.strikes @ axes[1])), 180.0)
    return Kent(float(plane.azimuth[0]), float(plane.dip[0]), kappa, beta, float(rake[0]))
