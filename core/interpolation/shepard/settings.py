"""The settings of the modified Shepard method, and fitting them to samples."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ... import limits
from ...errors import InputError
from ...execution import Job
from ...spatial.anisotropy import stretch
from ...spatial.samples import Samples
from ...wording import counted
from ..steps import warn_of_steps
from .nodes import DAMPED, Rules, term_count
from .surface import ShepardSurface

_NAMES = ("constant", "linear", "quadratic")


@dataclass(frozen=True)
class Shepard:
    """Each well has a polynomial of `degree` through its own value, and the surface blends them.

    A `radius` replaces each well's own radius of influence. Distances across `azimuth` count `ratio` times as much
    as those along it, and vertical ones `vertical_ratio` times.
    """

    quadratic_neighbors: int = 13
    weight_neighbors: int = 19
    degree: int = 2
    radius: float | None = None
    ratio: float = 1.0
    azimuth: float = 0.0
    vertical_ratio: float = 1.0

    def __post_init__(self) -> None:
        for name, count in (
            ("QUADRATIC_NEIGHBORS", self.quadratic_neighbors),
            ("WEIGHT_NEIGHBORS", self.weight_neighbors),
        ):
            if count < 1:
                raise InputError(f"{name} is {count}. Give 1 or more.")
            limits.require_within(count, limits.MAX_SHEPARD_NEIGHBORS, "neighbours", f"Lower {name}.")
        if self.radius is not None and not 0 < self.radius < math.inf:
            raise InputError(f"RADIUS is {self.radius:g}. Give a distance above 0, or leave it unset.")
        for name, ratio in ("ANISOTROPY_RATIO", self.ratio), ("VERTICAL_RATIO", self.vertical_ratio):
            if not 1e-6 <= ratio <= 1e6:
                raise InputError(f"{name} is {ratio:g}. Give a ratio from 0.000001 to 1,000,000; 1 is no anisotropy.")

    def fit(self, samples: Samples, job: Job) -> ShepardSurface:
        samples.require_flat(True, "Shepard's method", "Use kriging, IDW or nearest neighbour")
        count, dim = len(samples), samples.dim
        if count < 2 and self.radius is None:
            raise InputError(
                "Shepard's method takes its radii from the distances between wells, so it needs at least 2. "
                "Set RADIUS, or use nearestneighbor."
            )
        if self.quadratic_neighbors < term_count(self.degree, dim):
            raise InputError(
                f"QUADRATIC_NEIGHBORS is {self.quadratic_neighbors}, but a {_NAMES[self.degree]} function needs "
                f"{term_count(self.degree, dim)} in {dim}D. Raise it, or choose a simpler NODAL_FUNCTION."
            )
        rules = Rules(self.quadratic_neighbors, self.weight_neighbors, self.degree, self.radius)
        degree = rules.degree_for(count - 1, dim)
        if degree < self.degree:
            job.warn(
                f"A {_NAMES[self.degree]} nodal function needs {term_count(self.degree, dim) + 1} wells, and there "
                f"{'is' if count == 1 else 'are'} only {count}. Shepard's method falls back to {_NAMES[degree]} ones."
            )
        matrix = stretch(dim, 1 / self.ratio, 1 / self.vertical_ratio, self.azimuth)
        surface = ShepardSurface(rules, samples, matrix, job)
        damped, flat = (int((surface.nodes.form == form).sum()) for form in (DAMPED, 0))
        if damped:
            job.warn(
                f"The neighbours of {counted(damped, 'well')} cannot fix a quadratic, as when they lie on two lines. "
                "There Shepard's method falls back toward a linear function, by damping the quadratic terms."
            )
        if flat and degree:
            job.warn(
                f"The neighbours of {counted(flat, 'well')} lie {'on a line (collinear)' if dim == 2 else 'in a plane'}"
                ", which fixes no slope across it. There Shepard's method falls back to a constant nodal function."
            )
        warn_of_steps(surface, samples, job, "Use ordinarykriging with its default search.")
        return surface
