"""A layer of well paths: the stations or the lines of `wellpaths`, or any 3D lines that are named for their wells."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats
from ..boreholes import curvature
from ..boreholes.paths import METRES, TOLERANCE_M, Paths, WellPath
from ..errors import InputError
from ..execution import Job
from ..spatial.projection import choose_frame
from ..wording import listed
from .lines import paths_of
from .tables import Layer
from .well_tables import WellTable, column_for, no_column

_REMEDY = "Give the stations or the paths that wellpaths writes."
_FEWER = "Filter PATHS to the wells that are needed."
_MISFIT = 0.02  # between a path's length and its measured depths


def read_well_paths(layer: Layer, job: Job) -> Paths:
    """Z is elevation in the unit of the map. A line without md_start and md_end is measured from its first vertex."""
    is_lines = "Point" not in layer.geometry[0]
    most = limits.MAX_BOREHOLES if is_lines else limits.MAX_STATIONS
    limits.require_within(layer.row_count, most, f"{'lines' if is_lines else 'stations'} in PATHS", _FEWER)
    roles = ["md_start", "md_end"] if is_lines else ["md", "inclination", "azimuth"]
    fields = {role: field for role in ("well", *roles) if (field := column_for(role, layer.fields))}
    for role in ("well",) if is_lines else ("well", "md"):
        if role not in fields:
            raise no_column(role, layer.fields, "PATHS", _REMEDY)
    table = WellTable(layer.points(list(fields.values()), job, "PATHS", placed=False), fields)
    rows = pd.DataFrame({"well": table.wells, **{role: table.numbers(role, job) for role in roles}})
    xyz, crs = table.rows.xyz, table.rows.crs
    if is_lines and (
        lines := [(n, part) for n, shape in job.checked(table.rows.shapes.items()) for part in paths_of(shape)]
    ):
        features = np.repeat([n for n, _ in lines], [len(part) for _, part in lines])
        xyz = np.vstack([part for _, part in lines])
        rows = rows.iloc[np.searchsorted(table.rows.columns.index, features)].assign(feature=features)
    is_known = (np.abs(xyz) < 1e12).all(axis=1)
    if not is_known.any() or (is_lines and "feature" not in rows):
        raise InputError(f"PATHS has no 3D points or lines. {_REMEDY}")
    frame = choose_frame(xyz[is_known, :2], crs, None, job, "PATHS")
    metres = np.column_stack([frame.project(xyz[is_known, :2], crs, "PATHS"), xyz[is_known, 2]]) * frame.metres_per_unit
    rows = rows[is_known].assign(**dict(zip("xyz", metres.T)))
    shapes = {}
    limits.require_within(rows["well"].nunique(), limits.MAX_BOREHOLES, "wells in PATHS", _FEWER)
    for name, own in job.checked(rows.groupby("well", sort=False)):
        own = _line(name, own, frame.metres_per_unit) if is_lines else _stations(own)
        if len(own) > 1:
            shapes[name] = own
    if not shapes:
        raise InputError(f"No well of PATHS has two points at different depths. {_REMEDY}")
    unit, wells, count = _unit(shapes, job), {}, 0
    for name, own in job.checked(shapes.items()):
        wells[name] = _path(own, METRES[unit], frame.metres_per_unit)
        count += len(wells[name].md)
        limits.require_within(count, limits.MAX_PATH_VERTICES, "or more vertices of well paths", _FEWER)
    return Paths(wells, frame, unit)


def _lengths(rows: pd.DataFrame) -> Floats:
    return np.append(0, np.linalg.norm(np.diff(rows[["x", "y", "z"]].to_numpy(), axis=0), axis=1).cumsum())


def _line(name: str, rows: pd.DataFrame, metres_per_unit: float) -> pd.DataFrame:
    if rows["feature"].nunique() > 1:
        raise InputError(f"PATHS has several lines for the well '{name}'. Keep one, or name each hole for itself.")
    along, (start, end) = _lengths(rows), rows[["md_start", "md_end"]].iloc[0]
    md = start + along * (end - start) / along[-1] if end > start and along[-1] else along / metres_per_unit
    return _stations(rows.assign(md=md, inclination=np.nan, azimuth=np.nan))


def _stations(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[np.abs(rows["md"]) < 1e6].sort_values("md", kind="stable").drop_duplicates("md")


def _unit(shapes: dict[str, pd.DataFrame], job: Job) -> str:
    """The unit of the measured depths, which the paths' lengths give away."""
    each = job.checked(shapes.items())
    ratios = pd.Series({name: _lengths(rows)[-1] / np.ptp(rows["md"].to_numpy()) for name, rows in each})
    unit = min(METRES, key=lambda unit: abs(ratios.median() - METRES[unit]))
    # The chords between sparse stations are shorter than their arcs, but never longer.
    if len(odd := ratios[~(ratios / METRES[unit]).between(0.6, 1 + _MISFIT)]):
        raise InputError(
            f"In PATHS the length of {listed(odd.index)} does not fit the measured depths. Their Z must be in the unit "
            f"of the CRS, and all wells in one depth unit. {_REMEDY}"
        )
    return unit


def _path(rows: pd.DataFrame, metres_per_depth: float, metres_per_unit: float) -> WellPath:
    md, points = rows["md"].to_numpy() * metres_per_depth, rows[["x", "y", "z"]].to_numpy()
    angles = rows[["inclination", "azimuth"]].to_numpy(dtype=float).T
    if np.isfinite(angles).all() and (curvature.doglegs(along := curvature.tangents(*angles)) < 3).all():
        md, points = curvature.traced(md, along, points, TOLERANCE_M)
    return WellPath(md, points / metres_per_unit)
