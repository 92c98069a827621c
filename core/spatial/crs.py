"""The working CRS: its unit, moving coordinates into it, and where its points lie on the Earth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..arrays import Floats
from ..errors import InputError

METRES_PER_FOOT = 0.3048
LON_LAT = CRS.from_epsg(4326)
WORLD = CRS.from_epsg(4087)  # longitude and latitude in metres: a rectangle that holds the poles

_STEP_M = 100.0  # over which a map's scale is measured


def parse_crs(text: object) -> CRS | None:
    """The horizontal CRS of an EPSG code, WKT or PROJ string; None for no text."""
    if not text:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError as error:
        raise InputError(f"'{text!s:.80}' is no known CRS. Give a code such as EPSG:32633.") from error
    return crs.sub_crs_list[0] if crs.is_compound else crs


def is_on_earth(crs: CRS | None) -> bool:
    return crs is not None and (crs.is_projected or crs.is_geographic)


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def transform(xy: Floats, source: CRS | None, target: CRS | None) -> Floats:
    """Move (n, 2) coordinates between CRSs. Without a CRS on both sides they stay; failures become infinite."""
    if source is None or target is None or not (is_on_earth(source) and is_on_earth(target)) or source == target:
        return xy
    try:
        transformer = _transformer(source, target)
    except ProjError as error:
        raise InputError(f"Nothing transforms {source.name} to {target.name}. Check the layers' CRSs.") from error
    if len(xy) == 1:  # pyproj takes an array of one for a scalar, which numpy deprecates
        return np.array([transformer.transform(float(xy[0, 0]), float(xy[0, 1]))])
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))


@dataclass(frozen=True)
class Frame:
    """The flat coordinate system that the work is done in. No CRS means Cartesian metres.

    If it `is_global`, it only lays out maps: distances are chords between points that are `lift`ed onto the Earth.
    """

    crs: CRS | None = None
    is_global: bool = False

    @property
    def metres_per_unit(self) -> float:
        return float(self.crs.axis_info[0].unit_conversion_factor) if self.crs and self.crs.axis_info else 1.0

    @property
    def unit(self) -> str:
        """A short name for labels."""
        if self.crs is None or self.metres_per_unit == 1.0:
            return "m"
        return "ft" if abs(self.metres_per_unit - METRES_PER_FOOT) < 1e-4 else str(self.crs.axis_info[0].unit_name)

    @property
    def name(self) -> str:
        return str(self.crs.name) if self.crs else "no CRS (Cartesian metres)"

    def project(self, xy: Floats, source: CRS | None, what: str) -> Floats:
        """Coordinates of `what` in this frame. NaN stays NaN, and input without a CRS is taken as already in it."""
        if source is None:
            return xy
        known = np.isfinite(xy).all(axis=1)
        moved = np.full(xy.shape, np.nan)
        moved[known] = transform(xy[known], source, self.crs)
        if not np.isfinite(moved[known]).all():
            point = xy[known & ~np.isfinite(moved).all(axis=1)][0]
            if not (np.abs(transform(point[None], source, LON_LAT)) <= [360, 90]).all():
                raise misplaced(what, source, point)
            raise self.out_of_reach(f"The point ({point[0]:.10g}, {point[1]:.10g}) of {what}")
        return moved

    def out_of_reach(self, what: str) -> InputError:
        return InputError(
            f"{what} lies too far round the Earth for the working CRS, {self.name}. Check its coordinates and its "
            "CRS, or keep to the region of the data."
        )

    @cached_property
    def _earth(self) -> tuple[CRS, float, float, float]:
        """The CRS's own longitude and latitude, their unit in radians, the equator's radius, and (b / a)²."""
        geodetic = (self.crs or LON_LAT).geodetic_crs
        a, b = geodetic.ellipsoid.semi_major_metre, geodetic.ellipsoid.semi_minor_metre
        return geodetic, geodetic.axis_info[0].unit_conversion_factor, a / self.metres_per_unit, (b / a) ** 2

    def lift(self, xy: Floats) -> Floats:
        """Points of the map as (n, 3) points of the ellipsoid, about its centre and in the map's unit. NaN off it."""
        geodetic, radians, radius, squash = self._earth
        angles = transform(xy, self.crs, geodetic)
        is_on = np.abs(angles[:, 1]) * radians <= np.pi / 2 + 1e-9
        if self.is_global and self.crs != WORLD:  # beside a rounded map of the world, PROJ answers with another place
            is_on &= np.abs(np.abs(transform(angles, geodetic, self.crs)) - np.abs(xy)).max(axis=1) < 1e-3 * radius
        longitude, latitude = np.where(is_on, angles.T * radians, np.nan)
        level, up = np.cos(latitude), np.sin(latitude)
        normal = radius / np.sqrt(level**2 + squash * up**2)
        return normal[:, None] * np.column_stack([level * np.cos(longitude), level * np.sin(longitude), squash * up])

    def measured(self, points: Floats) -> Floats:
        """Points of the map in the space where distances are measured, as samples are."""
        return self.lift(points) if self.is_global else points

    def plan(self, points: Floats) -> Floats:
        """The (n, 2) places on the map of points, which in a global frame may have been lifted."""
        if not self.is_global or points.shape[1] == 2:
            return points[:, :2]
        (geodetic, radians, _, squash), (x, y, z) = self._earth, points.T
        angles = np.column_stack([np.arctan2(y, x), np.arctan2(z, squash * np.hypot(x, y))])
        return transform(angles / radians, geodetic, self.crs)

    def ground_steps(self, xy: Floats) -> Floats:
        """The (n, 2, 3) steps on the ground for a step of 1 along x and along y of the map."""
        step, here = _STEP_M / self.metres_per_unit, self.lift(xy)
        return np.stack([self.lift(xy + along) - here for along in step * np.eye(2)], axis=1) / step

    def ground_area(self, xy: Floats) -> Floats:
        """The true area of a unit square of the map at each point. NaN off the Earth."""
        steps = self.ground_steps(xy)
        return np.linalg.norm(np.cross(steps[:, 0], steps[:, 1]), axis=1)

    def area_error(self, xy: Floats) -> float:
        """The largest share by which the map's areas are off at these points."""
        if self.crs is None or not self.crs.is_projected:
            return 0.0
        return float(np.fmax.reduce(np.abs(1 / np.maximum(self.ground_area(xy), 1e-9) - 1), initial=0.0))


@dataclass(frozen=True)
class Vertical:
    """How the user's depths or elevations map to the core's z, which points up in the CRS's unit."""

    is_depth: bool = False
    scale: float = 1.0  # CRS units in one of the user's
    unit: str = "m"

    @classmethod
    def of(cls, frame: Frame, is_depth: bool, unit: str | None) -> Vertical:
        """`unit` is "m", "ft", or None for the CRS's own."""
        if unit is None or unit == frame.unit:
            return cls(is_depth, 1.0, frame.unit)
        return cls(is_depth, (METRES_PER_FOOT if unit == "ft" else 1.0) / frame.metres_per_unit, unit)

    @property
    def factor(self) -> float:
        """The core's z is the user's times this."""
        return -self.scale if self.is_depth else self.scale

    def describe(self, z: float) -> str:
        return f"{'depth' if self.is_depth else 'elevation'} {z / self.factor + 0.0:.10g} {self.unit}"


def misplaced(what: str, crs: CRS, point: Floats) -> InputError:
    return InputError(
        f"The coordinates of {what}, such as ({point[0]:.10g}, {point[1]:.10g}), are impossible in {crs.name}. "
        "Assign the CRS that they are really in, and check that x and y are not swapped."
    )
