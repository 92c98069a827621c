"""Choosing the working CRS: the user's, a UTM zone, an equal-area projection that fits, or the globe."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from .crs import LON_LAT, WORLD, Frame, is_on_earth, misplaced, transform

MAX_AREA_ERROR = 0.01
MAX_LENGTH_ERROR = 0.1

_ZONE_DEGREES = 6
_FIELD_RADIUS = 1.5  # degrees of arc: near a pole a field spans many zones
_HEMISPHERE = 89.9
_STRAY_AREA_ERROR = 0.25
_PROBES = 64  # along each side of many points


class _Distortion(NamedTuple):
    """The largest shares by which a map's areas and lengths are off. It `is_torn` if its edge parts neighbours."""

    area: float = math.inf
    length: float = math.inf
    is_torn: bool = True

    @classmethod
    def of(cls, crs: CRS, places: Floats) -> _Distortion:
        """At longitudes and latitudes that run from west to east."""
        frame, xy = Frame(crs), transform(places, LON_LAT, crs)
        if not (crs.is_projected and np.isfinite(xy).all()):
            return cls()
        steps = frame.ground_steps(xy)
        scales = 1 / np.maximum(np.linalg.svd(steps[np.isfinite(steps).all(axis=(1, 2))], compute_uv=False), 1e-9)
        if not len(scales):
            return cls()
        on_map, chords = (np.linalg.norm(np.diff(points, axis=0), axis=1) for points in (xy, frame.lift(xy)))
        is_torn = bool((on_map > 2 * scales.max() * chords + 1).any())
        return cls(float(np.abs(scales.prod(axis=1) - 1).max()), float(np.abs(scales - 1).max()), is_torn)


def choose_frame(
    xy: Floats,
    source: CRS | None,
    target: CRS | None,
    job: Job,
    what: str = "the wells",
    on_globe: bool = False,
    strays: Ints | None = None,
) -> Frame:
    """`target`, else `source`; or, where that is in degrees or distorts the region of `xy`, a CRS that suits it.

    `on_globe` allows a global frame. The points numbered in `strays` have no say, if the others' frame holds them.
    """
    if source is None:
        if target is None:
            job.warn(f"No CRS is set for {what}. The coordinates are taken as plain Cartesian metres.")
            return Frame()
        job.warn(f"No CRS is set for {what}. The coordinates are taken to be in {target.name}.")
        source = target
    own = target or source
    if not (is_on_earth(source) and is_on_earth(own) and np.isfinite(xy).all(axis=1).any()):
        return Frame(source)
    check_position(xy, source, what)
    if strays is not None and len(strays):
        bulk, places = np.delete(xy, strays, axis=0), transform(_thinned(xy[strays]), source, LON_LAT)
        crs = choose_frame(bulk, source, target, job.quiet(), what, on_globe).crs or own
        xy = bulk if crs == source or _Distortion.of(crs, places).area < _STRAY_AREA_ERROR else xy
    xy = xy[np.isfinite(xy).all(axis=1)]
    middle = transform(_middle(xy), source, LON_LAT)
    places = transform(_thinned(xy), source, LON_LAT)
    places = places[is_placed] if (is_placed := np.isfinite(places).all(axis=1)).any() else middle
    longitude, latitude, radius = _smallest_cap(places)
    east = (places[:, 0] - longitude + 180) % 360
    places = places[np.argsort(east, kind="stable")]
    given = _Distortion.of(own, places)
    if radius >= _HEMISPHERE and on_globe:
        is_kept = (given.area <= MAX_AREA_ERROR or target is not None) and _holds_the_world(own)
        frame = Frame(own if is_kept else WORLD, is_global=True)
        job.info(
            f"No hemisphere holds {what}, so distances are chords through the Earth, in {frame.unit}. "
            f"Maps are laid out in {frame.name}."
        )
        return frame
    if radius >= _HEMISPHERE:
        if given.area > MAX_AREA_ERROR:
            raise InputError(
                f"No hemisphere holds {what}, and this analysis needs a flat map. Work on one region at a time. Or set "
                "TARGET_CRS to an equal-area map of the world, such as EPSG:6933, and accept its distorted distances."
            )
        job.warn(f"No hemisphere holds {what}, so {own.name} distorts distances, and its edges do not join.")
        return Frame(own)
    if np.ptp(east) <= _ZONE_DEGREES or radius <= _FIELD_RADIUS:
        other, is_fit = _local_utm(*middle[0]), _Distortion.of(own, middle).area <= MAX_AREA_ERROR
        is_fit = is_fit or given.area <= _Distortion.of(other, places).area < math.inf
    else:
        other = _equal_area(longitude, latitude)
        is_fit = given.area <= MAX_AREA_ERROR or given.length <= MAX_LENGTH_ERROR
    frame, length = Frame(own), given.length
    if given.is_torn or not is_fit:
        frame, length = Frame(other), _Distortion.of(other, places).length
        job.info(
            f"{own.name} {_objection(own, given, what)}, so the work is done in {frame.name}, which distorts distances "
            f"by up to {100 * length:.2f} %. Ranges, radii and cell sizes are in metres."
        )
    if MAX_LENGTH_ERROR < length < math.inf:
        job.warn(
            f"{frame.name} distorts distances by up to {100 * length:.0f} % at {what}, and ranges and radii with them. "
            "Work on a smaller region, or set TARGET_CRS to a projection that is made for this one."
        )
    return frame


def check_position(xy: Floats, crs: CRS, what: str) -> None:
    """Refuse coordinates that cannot be in their CRS."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    x, y = np.abs(xy).T
    degrees = crs.is_geographic and crs.axis_info[0].unit_name.lower().startswith("degree")
    if degrees and (impossible := (x > 540) | (y > 90)).any():
        raise misplaced(what, crs, xy[impossible][0])
    if crs.is_projected and x.max() <= 180 and y.max() <= 90:
        span = np.ptp(xy, axis=0).max()
        # Local grids start near the origin and spread wide. Degrees huddle, well away from it.
        if 0 < span < 3 and max(x.min(), y.min()) > 2 * span:
            raise InputError(
                f"The coordinates of {what}, such as ({xy[0, 0]:.6g}, {xy[0, 1]:.6g}), look like degrees, but are "
                f"labelled {crs.name}. Assign a geographic CRS such as EPSG:4326 to the layer."
            )
    if not np.isfinite(transform(middle := _middle(xy), crs, LON_LAT)).all():
        raise misplaced(what, crs, middle[0])


def _holds_the_world(crs: CRS) -> bool:
    places = np.mgrid[-177.5:180:10, -85:90:10].reshape(2, -1).T
    back = transform(transform(places, LON_LAT, crs), crs, LON_LAT)
    return crs.is_projected and bool((np.abs(back - places) < 1e-3).all())


def _objection(crs: CRS, distortion: _Distortion, what: str) -> str:
    if crs.is_geographic:
        return "is in degrees"
    if distortion.is_torn:
        return f"cannot show {what} in one piece"
    return f"distorts areas by up to {100 * distortion.area:.1f} % here"


def _middle(xy: Floats) -> Floats:
    """The median, with an x that is one of the points', so that it cannot fall between 180° and -180°."""
    return np.array([[np.partition(xy[:, 0], len(xy) // 2)[len(xy) // 2], np.median(xy[:, 1])]])


def _thinned(xy: Floats) -> Floats:
    """Few points as they are, and many as their mean in each cell of a coarse grid."""
    if len(xy) <= _PROBES**2:
        return xy
    col, row = (((axis - axis.min()) * (_PROBES / (np.ptp(axis) or 1.0))).astype(np.int64) for axis in xy.T)
    cell = col * (_PROBES + 1) + row
    counts = np.bincount(cell)
    return np.column_stack([np.bincount(cell, axis)[counts > 0] / counts[counts > 0] for axis in xy.T])


def _smallest_cap(places: Floats) -> tuple[float, float, float]:
    """The longitude, latitude and radius, in degrees, of the smallest cap that holds places, by ever finer searches."""

    def vectors(angles: Floats) -> Floats:
        east, north = np.radians(angles).T
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    centre, around = np.zeros(2), np.mgrid[-12:13, -6:7].reshape(2, -1).T
    held = vectors(places).T.copy()
    for step in (15, 4, 1, 0.25, 0.05):
        cosines = np.einsum("ca,ap->cp", vectors(centre + step * around), held).min(axis=1)
        centre = centre + step * around[cosines.argmax()]
    x, y, z = vectors(centre[None])[0]
    east, north, radius = np.degrees([np.arctan2(y, x), np.arcsin(z), np.arccos(min(cosines.max(), 1.0))]).tolist()
    return east, north, radius


def _local_utm(longitude: float, latitude: float) -> CRS:
    if not -80 <= latitude <= 84:
        return CRS.from_epsg(32661 if latitude > 0 else 32761)  # UTM's polar caps
    return CRS.from_epsg((32600 if latitude >= 0 else 32700) + int((longitude + 180) % 360 // 6) + 1)


def _equal_area(longitude: float, latitude: float) -> CRS:
    """Lambert's azimuthal projection about the nearest whole degrees, or about a pole that is near."""
    east, north = (0, 90 if latitude > 0 else -90) if abs(latitude) > 87 else (round(longitude), round(latitude))
    east = (east + 180) % 360 - 180
    crs = CRS.from_proj4(f"+proj=laea +lon_0={east} +lat_0={north} +datum=WGS84 +units=m")
    name = f"WGS 84 / Lambert azimuthal equal-area at {abs(north)}{'NS'[north < 0]} {abs(east)}{'EW'[east < 0]}"
    return CRS.from_json_dict({**crs.to_json_dict(), "name": name})
