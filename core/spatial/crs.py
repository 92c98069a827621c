"""The working CRS: choosing it, its unit, and moving coordinates into it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job

METRES_PER_FOOT = 0.3048
MAX_AREA_DISTORTION = 0.01


def parse_crs(text: str | None) -> CRS | None:
    """The horizontal CRS of an EPSG code, WKT or PROJ string; None for no text."""
    if not text:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError as error:
        raise InputError(f"'{text[:80]}' is no known CRS. Give a code such as EPSG:32633.") from error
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
    """The flat coordinate system that the work is done in. No CRS means Cartesian metres."""

    crs: CRS | None = None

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
            raise _misplaced(what, source, xy[known][~np.isfinite(moved[known]).all(axis=1)][0])
        return moved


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


def _misplaced(what: str, crs: CRS, point: Floats) -> InputError:
    return InputError(
        f"The coordinates of {what}, such as ({point[0]:.10g}, {point[1]:.10g}), are impossible in {crs.name}. "
        "Assign the CRS that they are really in, and check that x and y are not swapped."
    )


def _area_distortion(crs: CRS, longitude: float, latitude: float) -> float:
    """Map area over true area, less one, for a small square."""
    corners = np.array([longitude, min(latitude, 89.9)]) + 0.001 * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    true_area = abs(crs.get_geod().polygon_area_perimeter(corners[:, 0], corners[:, 1])[0])
    a, b, c, d = transform(corners, crs.geodetic_crs, crs) * Frame(crs).metres_per_unit
    if not np.isfinite([a, b, c, d]).all():
        return math.inf
    (x1, y1), (x2, y2) = c - a, d - b
    return float(abs(x1 * y2 - x2 * y1) / 2 / true_area - 1)


def _local_utm(longitude: float, latitude: float) -> CRS:
    if not -80 <= latitude <= 84:
        return CRS.from_epsg(32661 if latitude > 0 else 32761)  # UTM's polar caps
    return CRS.from_epsg((32600 if latitude >= 0 else 32700) + int((longitude + 180) % 360 // 6) + 1)


def _check_position(xy: Floats, crs: CRS, what: str) -> None:
    x, y = np.abs(xy).T
    degrees = crs.is_geographic and crs.axis_info[0].unit_name.startswith("degree")
    if degrees and (impossible := (x > 360) | (y > 90)).any():
        raise _misplaced(what, crs, xy[impossible][0])
    if crs.is_projected and x.max() <= 180 and y.max() <= 90:
        span = np.ptp(xy, axis=0).max()
        # Local grids start near the origin and spread wide. Degrees huddle, well away from it.
        if 0 < span < 3 and max(x.min(), y.min()) > 2 * span:
            raise InputError(
                f"The coordinates of {what}, such as ({xy[0, 0]:.6g}, {xy[0, 1]:.6g}), look like degrees, but are "
                f"labelled {crs.name}. Assign a geographic CRS such as EPSG:4326 to the layer."
            )


def choose_frame(xy: Floats, source: CRS | None, target: CRS | None, job: Job, what: str = "the wells") -> Frame:
    """`target`, else `source`; or the local UTM zone where that is in degrees or distorts areas at `xy`."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    if source is None:
        if target is None:
            job.warn(f"No CRS is set for {what}. The coordinates are taken as plain Cartesian metres.")
            return Frame()
        job.warn(f"No CRS is set for {what}. The coordinates are taken to be in {target.name}.")
        source = target
    crs = target or source
    if not (is_on_earth(source) and is_on_earth(crs) and len(xy)):
        return Frame(source)
    _check_position(xy, source, what)
    middle = xy[np.argsort(xy[:, 0], kind="stable")[len(xy) // 2], 0], np.median(xy[:, 1])
    longitude, latitude = transform(np.array([middle]), source, CRS.from_epsg(4326))[0]
    if not np.isfinite([longitude, latitude]).all():
        raise _misplaced(what, source, np.array(middle))
    if crs.is_geographic:
        reason = "is in degrees"
    elif abs(distortion := _area_distortion(crs, longitude, latitude)) > MAX_AREA_DISTORTION:
        reason = f"distorts areas by {100 * distortion:.1f} % here"
    else:
        return Frame(crs)
    frame = Frame(_local_utm(longitude, latitude))
    job.info(f"{crs.name} {reason}, so the work is done in {frame.name}. Ranges, radii and cell sizes are in metres.")
    return frame
