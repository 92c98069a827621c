"""The wells that fracture picks come from: where a depth lies, and which way the hole runs there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from pyproj import CRS

from ..arrays import Floats, Texts
from ..boreholes.curvature import tangents
from ..boreholes.paths import METRES, Paths
from ..errors import InputError
from ..execution import Job
from ..fractures.sampling import Holes
from ..spatial.crs import Frame
from ..wording import listed
from .picks import column_of
from .tables import PointTable
from .well_tables import WellTable
from .wells import WellOptions

_HALF_CHORD = 5.0  # along a hole, in its own unit: its direction is that of such a chord
_PLUMB = 1e-3  # of a well's depth: picks that stray less on the map are in a vertical hole


def _depths(table: WellTable, why: str, job: Job) -> Floats:
    if "md" not in table.fields:
        raise InputError(f"{why}, and no column is named as the measured depth. Set DEPTH_FIELD.")
    if np.isnan(md := table.numbers("md", job)).all():
        raise InputError(f"No pick has a depth in '{table.fields['md']}'. Choose another DEPTH_FIELD.")
    return md


def _path_names(table: WellTable, paths: Paths) -> Texts:
    if "well" in table.fields:
        return table.wells
    if len(paths.wells) > 1:
        raise InputError(
            f"PATHS has the wells {listed(paths.wells)}, and no column names the picks' well. Set WELL_FIELD."
        )
    return np.full(len(table), next(iter(paths.wells)), dtype=object)


def _on_paths(table: WellTable, paths: Paths, job: Job, shift: float = 0.0) -> Floats:
    md = _depths(table, "PATHS places picks by their depths", job)
    points = paths.place(_path_names(table, paths), md + shift, job, table.stated_unit("md"))
    if not shift and np.isnan(points).all():
        raise InputError(
            f"No pick lies on a path, whose wells are {listed(paths.wells)}. Check WELL_FIELD and DEPTH_FIELD."
        )
    return points


def _in_3d(
    table: WellTable, xyz: Floats, crs: CRS | None, unit: str, options: WellOptions
) -> tuple[PointTable, WellOptions]:
    """`xyz` has elevations in metres. They become what the user's Z is, since the grid's levels are given in that."""
    unit = options.z_unit or unit
    scaled = xyz / [1, 1, METRES[unit] * (-1 if options.z_is_depth else 1)]
    return replace(table.rows, xyz=scaled, crs=crs), replace(options, z_field=None, z_from_geometry=True, z_unit=unit)


def along_paths(table: WellTable, paths: Paths, options: WellOptions, job: Job) -> tuple[PointTable, WellOptions]:
    if options.z_field:
        job.warn("PATHS places the picks, so Z_FIELD is ignored.")
    return _in_3d(
        table, _on_paths(table, paths, job) * [1, 1, paths.frame.metres_per_unit], paths.frame.crs, paths.unit, options
    )


def down_one_well(
    table: WellTable, head: tuple[Floats, CRS | None] | None, options: WellOptions, job: Job
) -> tuple[PointTable, WellOptions]:
    """Picks without positions, in a vertical well at `head`, or else at the origin."""
    md = _depths(table, "The picks have no positions", job)
    if len(wells := set(table.wells) - {""}) > 1:
        raise InputError(
            f"The picks have no positions, and are of several wells: {listed(sorted(wells))}. Give their PATHS from "
            "wellpaths, or columns of x and y, or filter the table to one well."
        )
    xy, crs = head or (np.zeros(2), options.target_crs)
    job.warn(
        f"The picks have no positions, so they are taken as one vertical well at ({xy[0]:.10g}, {xy[1]:.10g})"
        f"{', the middle of the grid' * bool(head)}. For its true place and course, give PATHS."
    )
    unit = table.stated_unit("md") or options.z_unit or "m"
    is_z = table.fields["md"] == options.z_field and not column_of("md", [options.z_field or ""])
    is_depth = options.z_is_depth if is_z else bool(np.nanmedian(md) >= 0)
    xyz = np.column_stack([np.tile(xy, (len(md), 1)), md * METRES[unit] * (-1 if is_depth else 1)])
    return _in_3d(table, xyz, crs, unit, replace(options, z_is_depth=is_depth))


def read_holes(
    table: WellTable, paths: Paths | None, unit: str | None, least_angle: float, job: Job
) -> tuple[Holes, str]:
    """The holes, and how their directions are known. The table's points have a Z that is up, in the map's unit."""
    md, xyz = table.numbers("md", job), table.rows.xyz
    unit = table.stated_unit("md") or (paths.unit if paths else unit or "m")
    if paths:
        at = _on_paths(table, paths, job)
        ends = (_on_paths(table, paths, job.quiet(), shift) for shift in (-0.1, 0.1))
        above, below = (np.where(np.isnan(end), at, end) for end in ends)
        return Holes(_path_names(table, paths), md, unit, _unit(below - above + 0 * at), least_angle), "as PATHS has it"
    wells, directions = _wells(table), np.full((len(md), 3), np.nan)
    if "deviation" in table.fields and "hole_azimuth" in table.fields:
        deviation, azimuth = table.numbers("deviation", job), table.numbers("hole_azimuth", job)
        directions = tangents(deviation, np.where(deviation == 0, 0.0, azimuth))
        source = f"as '{table.fields['deviation']}' and '{table.fields['hole_azimuth']}' have it"
        return Holes(wells, md, unit, directions, least_angle), source
    is_3d = np.isfinite(xyz).all(axis=1) & (table.rows.crs is None or not table.rows.crs.is_geographic)
    if is_3d.any() and np.isnan(md).all():
        unit = Frame(table.rows.crs).unit
    for rows in pd.Series(wells).groupby(wells).indices.values():
        job.check()
        if len(known := rows[is_3d[rows]]) and np.ptp(xyz[known], axis=0).any():
            directions[known], md[known] = _course(xyz[known], md[known])
        elif not (pd.DataFrame(xyz[rows, :2]).nunique() > 1).any():
            directions[rows] = 0, 0, -1
    if "well" not in table.fields and np.isnan(directions).all():  # points on a map, which are no one well's
        md[:] = np.nan
    is_plumb = not (np.abs(directions[:, :2]) > _PLUMB).any()
    return Holes(
        wells, md, unit, directions, least_angle
    ), "taken as vertical" if is_plumb else "from the picks' points"


def _wells(table: WellTable) -> Texts:
    """Without a column of names, picks that keep coming back to a few places are wells there."""
    if "well" in table.fields or np.isnan(table.rows.xyz[:, 0]).any():
        return table.wells
    places, codes = np.unique(table.rows.xyz[:, :2], axis=0, return_inverse=True)
    if not 1 < len(places) <= len(codes) / 3:
        return table.wells
    return np.array([f"{x:.10g}, {y:.10g}" for x, y in places], dtype=object)[codes.ravel()]


def _unit(vectors: Floats) -> Floats:
    sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(sizes > 0, sizes, np.nan)


def _course(points: Floats, md: Floats) -> tuple[Floats, Floats]:
    """The direction at each of one well's points, and its depth, which is along their line if none is given."""
    centred = points - points.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    along = centred @ axis * (-1 if axis[2] > 0 else 1)
    if np.isnan(md).all():
        md = along - along.min()
    along = along if np.isnan(md).any() else md
    order = np.argsort(along, kind="stable")
    below, above = (
        np.column_stack([np.interp(along + shift, along[order], part) for part in points[order].T])
        for shift in (_HALF_CHORD, -_HALF_CHORD)
    )
    return _unit(below - above), md
