"""The place that a map is made for."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from .cover import Cover
from .crs import Frame
from .grid import BLOCK, Grid, Window


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid in the working CRS, and the boundary (a valid shapely geometry, or None) that it is clipped to."""

    grid: Grid
    frame: Frame = field(default_factory=Frame)
    boundary: Any = None
    _cover: Cover | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_cover", None if self.boundary is None else Cover(self.boundary, self.grid))

    @property
    def cell_area_m2(self) -> float:
        return self.grid.dx * self.grid.dy * self.frame.metres_per_unit**2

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
