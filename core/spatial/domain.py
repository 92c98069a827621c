"""The place that a map is made for."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..execution import Job
from .cover import Cover
from .crs import Frame, is_on_earth
from .grid import BLOCK, Grid, Window
from .support import Support

# Up to this distortion, volumes take the map's own areas. UTM reaches 0.2 % in its zone, and 0.54 % at easting 0.
MAP_AREAS_WITHIN = 0.006


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid in the working CRS, and the boundary (a valid shapely geometry, or None) that it is clipped to.

    Rasters are blank beyond the `support`, which changes no value and no sum.
    """

    grid: Grid
    frame: Frame = field(default_factory=Frame)
    boundary: Any = None
    support: Support | None = None
    _cover: Cover | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_cover", None if self.boundary is None else Cover(self.boundary, self.grid))

    @cached_property
    def area_error(self) -> float:
        """The largest share by which the working CRS distorts areas on the grid."""
        rows, cols = np.meshgrid(*(np.linspace(0, count - 1, 17) for count in (self.grid.rows, self.grid.cols)))
        return self.frame.area_error(self.grid.centres(rows.ravel(), cols.ravel())[:, :2])

    @property
    def uses_true_areas(self) -> bool:
        return self.frame.is_global or self.area_error > MAP_AREAS_WITHIN

    def log_areas(self, job: Job) -> None:
        """Say how areas are measured, for a tool that sums them."""
        if self.frame.is_global:
            job.info("Each cell counts with its true area on the ellipsoid.")
        elif is_on_earth(self.frame.crs):
            side, area = ("over", "true area on the ellipsoid") if self.uses_true_areas else ("within", "map area")
            job.info(
                f"The working CRS distorts areas by up to {100 * self.area_error:.2f} % on the grid, which is {side} "
                f"{100 * MAP_AREAS_WITHIN:g} %, so each cell counts with its {area}."
            )

    def cell_areas_m2(self, window: Window | None = None) -> Floats:
        """The whole area of each cell of a window, or of the grid."""
        grid, window = self.grid, window or self.grid.window
        areas = np.full((window.rows, window.cols), grid.dx * grid.dy * self.frame.metres_per_unit**2)
        if self.uses_true_areas:
            rows, cols = np.mgrid[window.slices].reshape(2, -1)
            areas *= np.nan_to_num(self.frame.ground_area(grid.centres(rows, cols)[:, :2])).reshape(areas.shape)
        return areas

    def blocks(self) -> list[Window]:
        """The units of work. They do not depend on the number of workers, so neither do results."""
        return self.grid.window.split(BLOCK)

    def cover(self, window: Window | None = None) -> Floats:
        """The share of each cell of a window, or of the whole grid, that lies in the boundary."""
        window = window or self.grid.window
        return self._cover.fractions(window) if self._cover else np.ones((window.rows, window.cols))

    def mask(self, window: Window | None = None) -> Bools:
        """Which cells the boundary touches."""
        return self.cover(window) > 0


@dataclass(frozen=True, eq=False)
class Area:
    """A valid polygon in the working CRS. `feature` is its number in the source, from 0."""

    name: str
    shape: Any
    feature: int
