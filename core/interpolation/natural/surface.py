"""The natural neighbour surface, inside and outside the wells' hull."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...spatial.neighbours import canonical_order
from ...spatial.samples import Samples
from ..interface import Prediction, Surface
from ..scattered import predict_points
from .rim import TOLERANCE, Rim
from .sibson import Triangles

OUTSIDE = (
    "Places outside the wells' convex hull get no estimate (nodata): {count}. "
    "Turn on EXTRAPOLATE to carry the values on the hull outward."
)
_AT_WELL = 1e-12  # of the wells' extent


@dataclass(frozen=True)
class NaturalNeighbour:
    """Outside the hull there is no estimate, or with `extrapolate` the value at the nearest point of the hull."""

    extrapolate: bool = False

    def fit(self, samples: Samples, job: Job) -> NaturalSurface:
        samples.require_flat(True, "natural neighbour", "Use kriging, IDW or nearest neighbour")
        if samples.dim != 2:
            raise InputError("Natural neighbour works in 2D only. Leave Z_FIELD unset, or use idw or kriging in 3D.")
        limits.require_within(
            len(samples), limits.MAX_TRIANGULATED, "wells in one triangulation", "Thin the points, or use idw."
        )
        surface = NaturalSurface(samples, self.extrapolate, job)
        if surface.is_flat:
            cause = "The wells lie on one line (collinear)" if len(samples) > 2 else "There are fewer than 3 wells"
            if not self.extrapolate:
                raise InputError(
                    f"{cause}, so their hull has no inside. Natural neighbour needs 3 wells that are not on a line. "
                    "Turn on EXTRAPOLATE to interpolate along the line, or use idw or nearestneighbor."
                )
            job.warn(f"{cause}, so the map is linear from well to well along the line, and constant across it.")
        return surface


class NaturalSurface(Surface):
    tile = 64

    def __init__(self, samples: Samples, extrapolate: bool, job: Job) -> None:
        self._order = canonical_order(samples.coords)  # so that not even rounding depends on row order
        self._samples, self._extrapolate = Samples(samples.coords, samples.values).take(self._order), extrapolate
        coords = self._samples.coords
        self._origin, self._extent = coords.mean(axis=0), float(np.ptp(coords, axis=0).max()) or 1.0
        self._level = float(np.median(samples.values))
        self._values = self._samples.values - self._level
        self._tree = cKDTree(coords, balanced_tree=False)
        points = self._placed(coords)
        self._rim = Rim(points)
        self.is_flat = self._rim.is_flat
        job.check()
        self._triangles = None if self.is_flat else Triangles(points, job)

    def _placed(self, points: Floats) -> Floats:
        x, y = (points - self._origin).T / self._extent
        return x + 1j * y

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        points, estimate = self._placed(targets), np.full(len(targets), np.nan)
        well = self._tree.query(targets, distance_upper_bound=_AT_WELL * self._extent)[1]
        at_well = well < len(self._values)
        rim = np.ones(len(targets), dtype=bool)
        if self._triangles is not None:
            depth = self._rim.depth(points)
            inside = (depth > TOLERANCE) & ~at_well
            estimate[inside] = self._triangles.interpolate(points[inside], self._values)
            rim = (depth <= TOLERANCE) & ((depth >= -TOLERANCE) | self._extrapolate)
        values, distance = self._rim.nearest(points[rim], self._values)
        estimate[rim] = np.where((distance <= 10 * TOLERANCE) | self._extrapolate, values, np.nan)
        estimate[at_well] = self._values[well[at_well]]
        return Prediction(estimate + self._level, None, {OUTSIDE: int(np.isnan(estimate).sum())})

    def leave_one_out(self, job: Job) -> Prediction:
        """A well's estimate rests on its neighbours alone, so wells that are not neighbours are left out together."""
        samples, estimate = self._samples, np.full(len(self._samples), np.nan)
        if self._triangles is None:
            sets = np.argsort(self._rim.wells[:-1]) % 2
        else:
            sets = self._triangles.independent_sets(job)
        count = int(sets.max()) + 1
        for number, step in enumerate(job.split(*[1] * count) if count > 1 else []):
            absent = sets == number
            others = NaturalSurface(samples.take(~absent), self._extrapolate, step)
            estimate[self._order[absent]] = predict_points(others, samples.coords[absent], step.quiet()).estimate
        return Prediction(estimate, None, {OUTSIDE: int(np.isnan(estimate).sum())})
