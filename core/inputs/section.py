"""From raw lines, wells and polygons to what a section shows of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from shapely import ops

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import parts_of
from ..spatial.crs import Frame
from ..spatial.transect import Transect
from ..volumetrics.contacts import Contacts
from ..volumetrics.section import ProjectedWell, Section
from ..wording import counted, number
from .labels import row_names
from .lines import read_paths
from .number_columns import read_numbers
from .polygons import check_crs, read_areas
from .tables import PointTable, PolygonTable
from .wells import WellOptions, Wells

_CORRIDOR = 0.05  # of the line's length, on either side
_MOST_VERTICES = 2000


def read_line(table: PointTable, frame: Frame, job: Job) -> Transect:
    """The first feature that has a length, in the direction that it was drawn in."""
    check_crs(table, frame, job)
    paths = [
        (feature, path[:, :2]) for feature, path in read_paths(table, frame, job) if np.ptp(path[:, :2], axis=0).any()
    ]
    if not paths:
        raise InputError("LINE holds no line. Draw one, or check the layer's filter and its selection.")
    if (count := len({feature for feature, _ in paths})) > 1:
        job.warn(f"LINE has {count:,} lines, and only the first is used. Select the one that you want.")
    own = [path for feature, path in paths if feature == paths[0][0]]
    if len(own) > 1:
        own = [np.asarray(part.coords) for part in parts_of(ops.linemerge([path.tolist() for path in own]))]
    if len(own) > 1:
        raise InputError(f"The line is in {len(own)} separate parts. Join them, or draw one line with bends.")
    if len(own[0]) > _MOST_VERTICES:
        raise InputError(f"The line has {len(own[0]):,} vertices. Simplify it to {_MOST_VERTICES:,} or fewer.")
    return Transect(own[0])


def read_contacts(
    areas: PolygonTable, rows: PointTable, fields: Mapping[str, str], common: Contacts, frame: Frame, job: Job
) -> list[Contacts]:
    """Those of each compartment, smallest first, and then `common`. `fields` has the columns of owc and goc."""
    columns, names = rows.columns[~rows.columns.index.duplicated()], np.array(areas.names, dtype=object)
    own = {}
    for key, name in fields.items():
        if columns[name].notna().any():
            own[key] = read_numbers(columns[name], names, job.quiet())
    found = []
    for area in sorted(read_areas(areas, frame, job), key=lambda area: area.shape.area):
        known = {key: float(values[area.feature]) for key, values in own.items() if np.isfinite(values[area.feature])}
        found.append(
            replace(common, shape=area.shape, owc=known.get("owc", common.owc), goc=known.get("goc", common.goc))
        )
    return [*found, replace(common, fluid="water") if common.owc is None and "owc" in own else common]


def project_wells(
    table: PointTable,
    pick_fields: list[str],
    value_field: str | None,
    corridor: float | None,
    section: Section,
    nodata: float | None,
    job: Job,
) -> list[ProjectedWell]:
    """The wells within the corridor: points with any picks, or 3D points and lines, whose Z is an elevation."""
    corridor = _CORRIDOR * section.line.length if corridor is None else corridor
    if not len(table.xyz):
        job.warn("WELLS has no features. Check its filter and its selection.")
        return []
    check_crs(table, section.frame, job)
    if table.shapes:
        found = _paths(table, corridor, section, job)
    else:
        found = _points(table, pick_fields, value_field, corridor, section, nodata, job)
    width = f"{number(corridor)} {section.frame.unit}"
    if found:
        job.info(f"Projected at right angles: {counted(len(found), 'well')} within {width} of the line.")
    else:
        job.warn(f"None of the WELLS lies within {width} of the line. Widen CORRIDOR, or check the layer's CRS.")
    return found


def _require_few(count: int, what: str) -> None:
    limits.require_within(
        count, limits.MAX_SECTION_WELLS, f"{what} on the section", "Narrow CORRIDOR, or filter WELLS."
    )


def _like_surfaces(z: Floats, section: Section, what: str, job: Job) -> float:
    """1, or −1 if that puts the values nearer to the surfaces, as when one has depths and the other elevations."""
    level, z = np.median(section.heights), z[np.isfinite(z)]
    if not len(z) or np.abs(z - level).min() <= np.abs(z + level).min():
        return 1.0
    job.info(f"The sign of {what} is turned, to measure it as the surfaces are.")
    return -1.0


def _paths(table: PointTable, corridor: float, section: Section, job: Job) -> list[ProjectedWell]:
    names = dict(zip(table.columns.index, row_names(table)))
    paths, found = read_paths(table, section.frame, job), []
    if not paths or not np.isfinite(z := np.concatenate([path[:, 2] for _, path in paths])).any():
        raise InputError("The lines of WELLS have no Z. Give the 3D paths of wellpaths, or points.")
    factor = _like_surfaces(z / section.vertical.factor, section, "the paths' Z", job) / section.vertical.factor
    for feature, path in job.checked(paths):
        lengths = np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1))]
        steps = np.union1d(np.arange(len(path)), np.interp(np.linspace(0, lengths[-1], 200), lengths, range(len(path))))
        dense = np.column_stack([np.interp(steps, range(len(path)), axis) for axis in path.T])
        along, offset = section.line.project(dense[:, :2])
        if (near := offset <= corridor).any():
            heights = np.where(near, factor * dense[:, 2], np.nan)
            found.append(ProjectedWell(names[feature], along, heights, offset.min(), dense[near, :2], True))
            _require_few(len(found), "or more wells")
    return found


def _points(
    table: PointTable,
    pick_fields: list[str],
    value_field: str | None,
    corridor: float,
    section: Section,
    nodata: float | None,
    job: Job,
) -> list[ProjectedWell]:
    wells = Wells.locate(table, WellOptions(nodata), job, section.frame)
    picks = np.array([wells.numbers(name, job) for name in pick_fields]).reshape(-1, len(wells))
    if not pick_fields:
        is_placed = (np.abs(table.xyz[:, :2]) < 1e12).all(axis=1)
        z = table.xyz[None, is_placed, 2] / section.vertical.factor
        picks = z if np.nan_to_num(z).any() else z * np.nan  # a Z of 0 throughout is no Z
    picks = picks * _like_surfaces(picks.ravel(), section, "the wells' picks", job)
    values = wells.numbers(value_field, job) if value_field else None
    along, offset = section.line.project(wells.coords)
    near = np.flatnonzero(offset <= corridor)
    is_unnamed = np.array([name.startswith("row ") for name in wells.names[near]], dtype=bool)
    keys = np.where(is_unnamed, [str(place.tolist()) for place in wells.coords[near]], wells.names[near])
    found = []
    groups = pd.Series(near, dtype=int).groupby(keys, sort=False)
    _require_few(groups.ngroups, "wells")
    for group in job.checked(groups.indices.values()):
        rows, count = near[group], len(picks)
        name, own = "" if is_unnamed[group[0]] else wells.names[rows[0]], None if values is None else values[rows]
        found.append(
            ProjectedWell(
                name,
                np.tile(along[rows], count),
                picks[:, rows].ravel(),
                offset[rows].min(),
                wells.coords[rows],
                values=None if own is None else np.tile(own, count),
            )
        )
    return found
