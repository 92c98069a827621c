"""Which ground is near the wells, and which is extrapolated. It takes only a ruler, so an auditor can repeat it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, cKDTree

from ..arrays import Bools, Floats
from ..spatial.domain import Domain
from ..spatial.grid import Window
from ..spatial.samples import Samples
from ..spatial.thinning import Gaps
from ..wording import number
from .parcels import Pieces
from .zones import Zone

AROUND, BETWEEN = 0.5, 1.5  # spacings from a well: anywhere, and inside the wells' hull
WIDEST_M = 1600.0  # a well to a square mile. Without a limit, three wells far apart would support a whole basin.
_PICKS_FROM = 200  # samples


@dataclass(frozen=True, eq=False)
class WellControl:
    """A point p is in the hull if n·p + c ≤ 0 for each row (n, c) of `sides`.

    Wells on one line, or all over the globe, have no hull. `spacing` is `actual_spacing` within its limit.
    """

    domain: Domain
    tree: Any
    actual_spacing: float
    spacing: float
    basis: str
    sides: Floats | None

    @classmethod
    def of(cls, zone: Zone, domain: Domain) -> WellControl | None:
        """That of the picks of the zone's top, if it has any."""
        if zone.wells is None:
            return None
        points, widest = domain.frame.measured(zone.wells.coords), WIDEST_M / domain.frame.metres_per_unit
        tree = cKDTree(points, balanced_tree=False)
        spacing, basis = float(np.mean(tree.query(points, 2)[0][:, 1])), "the mean distance to a well's nearest one"
        gaps = Gaps.of(Samples(points, np.zeros(tree.n))) if tree.n > _PICKS_FROM else None
        if gaps and gaps.are_wide and 2 * gaps.width > spacing:  # picks crowd along their lines
            spacing, basis = 2 * gaps.width, "half the gap between the lines of picks"
        sides = None if domain.frame.is_global else _sides(points)
        return cls(
            domain, tree, spacing, min(spacing, widest), "the widest that counts" if spacing > widest else basis, sides
        )

    def is_far(self, places: Floats) -> Bools:
        """Which (n, 2) places on the map are extrapolated."""
        points = self.domain.frame.measured(places)
        gaps, is_on = np.full(len(places), np.inf), np.isfinite(points).all(axis=1)
        gaps[is_on] = self.tree.query(points[is_on], distance_upper_bound=BETWEEN * self.spacing)[0]
        far = gaps > AROUND * self.spacing
        if self.sides is not None:
            between = np.flatnonzero(far & np.isfinite(gaps))
            x, y = places[between].T
            inside = np.ones(len(between), dtype=bool)
            for a, b, c in self.sides:
                inside &= a * x + b * y + c <= 1e-6 * self.spacing
            far[between[inside]] = False
        return far

    def far_pieces(self, window: Window, pieces: Pieces) -> Bools:
        rows, cols = np.nonzero(pieces.mask)
        return self.is_far(self.domain.grid.centres(rows + window.row, cols + window.col))[pieces.cells]

    @property
    def definition(self) -> str:
        around, between, spacing = (
            f"{number(times * self.spacing, 3)} {self.domain.frame.unit}" for times in (AROUND, BETWEEN, 1)
        )
        among = f", or within {between} of one and inside the wells' convex hull" * (self.sides is not None)
        return f"Near is within {around} of a well{among}. That follows from a spacing of {spacing}, {self.basis}."


def _sides(points: Floats) -> Floats | None:
    try:
        sides = ConvexHull(points - points[0]).equations
    except RuntimeError:  # Qhull's, for under three points or a line
        return None
    return np.column_stack([sides[:, :2], sides[:, 2] - sides[:, :2] @ points[0]])
