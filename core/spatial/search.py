"""The settings of a neighbourhood search."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .. import limits
from ..errors import InputError
from .samples import Samples

ALL_WELLS_UP_TO = 1_000
DEFAULT_NEIGHBORS = 32


@dataclass(frozen=True)
class Search:
    """Which samples inform an estimate. Lengths are in the working CRS's unit.

    `max_neighbors` 0 means all, and None leaves the choice to the number of samples. Sectors are the quadrants
    (octants in 3D) of the search ellipse.
    """

    max_neighbors: int | None = None
    min_neighbors: int = 1
    radius: float | None = None
    radius_minor: float | None = None
    radius_vertical: float | None = None
    azimuth: float = 0.0
    max_per_sector: int | None = None

    def __post_init__(self) -> None:
        for name, length in (
            ("RADIUS", self.radius),
            ("RADIUS_MINOR", self.radius_minor),
            ("RADIUS_VERTICAL", self.radius_vertical),
        ):
            if length is not None and not 0 < length < math.inf:
                raise InputError(f"{name} is {length:g}. Give a distance above 0, or leave it unset.")
        if self.radius is None and (self.radius_minor or self.radius_vertical):
            raise InputError("RADIUS_MINOR and RADIUS_VERTICAL shape an ellipse around RADIUS. Set RADIUS too.")
        if min(self.max_neighbors or 0, self.min_neighbors, self.max_per_sector or 0) < 0:
            raise InputError("A number of neighbours cannot be negative. Give 0 or more.")
        if self.max_neighbors and self.min_neighbors > self.max_neighbors:
            raise InputError(
                f"MIN_NEIGHBORS ({self.min_neighbors}) is above MAX_NEIGHBORS ({self.max_neighbors}). Lower it."
            )
        limits.require_within(
            self.max_neighbors or 0, limits.MAX_NEIGHBORS, "neighbours", "Lower MAX_NEIGHBORS, or use 0 for all wells."
        )

    def check(self, samples: Samples) -> None:
        is_shaped = self.radius_minor or self.radius_vertical or self.max_per_sector
        samples.require_flat(is_shaped, "a search by ellipse or sector", "Search by RADIUS and MAX_NEIGHBORS alone")

    def count(self, samples: int) -> int:
        """The most neighbours that an estimate takes from so many samples."""
        if self.max_neighbors is None:
            return samples if samples <= ALL_WELLS_UP_TO else min(samples, max(DEFAULT_NEIGHBORS, self.min_neighbors))
        return min(self.max_neighbors or samples, samples)

    @property
    def is_unset(self) -> bool:
        return self == Search(azimuth=self.azimuth)

    def uses_all(self, samples: int) -> bool:
        """Whether every estimate takes every sample."""
        return self.count(samples) == samples and self.radius is None and not self.max_per_sector
