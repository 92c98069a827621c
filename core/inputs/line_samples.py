"""From contours, survey lines and well paths to a table of points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..execution import Job
from ..spatial.crs import Frame
from ..spatial.resampling import joined, resampled, step_along
from ..wording import counted
from .lines import paths_of, read_paths
from .merging import SAME_PLACE_M
from .sentinels import find_sentinels
from .tables import PointTable


def vertices_of(table: PointTable) -> Floats:
    """The (n, 2) finite vertices of all the table's lines."""
    xy = np.vstack([np.zeros((0, 3)), *(path for shape in table.shapes.values() for path in paths_of(shape))])[:, :2]
    return xy[(np.abs(xy) < 1e12).all(axis=1)]


def sample_lines(
    table: PointTable, frame: Frame, job: Job, uses_z: bool, is_3d: bool, nodata: float | None
) -> tuple[PointTable, Ints, Ints]:
    """The table in the frame with a row for each sample, the row that each came from, and the number of its line.

    Where Z is used and varies along a line, each vertex is a measurement, and is kept. Any other line is level.
    """
    found = [(feature, piece) for feature, path in read_paths(table, frame, job) for piece in _on_map(path, frame)]
    features, paths = [feature for feature, _ in found], [path for _, path in found]
    z = np.concatenate([path[:, 2] for path in paths])
    # Before any Z is interpolated, which would hide a marker.
    z[find_sentinels(z, "The lines' Z", job, nodata, "point") if uses_z else slice(None)] = np.nan
    for path, own in zip(paths, np.split(z, np.cumsum([len(path) for path in paths]))):
        path[:, 2] = own
    is_measured = [uses_z and not (path[:, 2] == path[0, 2]).all() for path in paths]
    dim = 3 if is_3d and np.isfinite(z).all() else 2
    step, pieces = step_along(paths, dim), []
    for path, keep in zip(paths, is_measured):
        job.check()
        pieces.append(resampled(path, step, dim, keep))
    sizes, codes = [len(piece) for piece in pieces], joined(paths, SAME_PLACE_M / frame.metres_per_unit)
    job.info(
        f"{counted(int(codes.max()) + 1, 'line')} with {len(z):,} vertices gave {counted(sum(sizes), 'sample')}, at "
        f"most {step:g} {frame.unit} apart."
        + " Where Z varies along a line, every vertex is kept, and Z is linear between them." * any(is_measured)
        + " A level line keeps the vertices that give it its shape." * (not all(is_measured))
    )
    numbers = table.columns.index.to_numpy()
    others = np.flatnonzero(~np.isin(numbers, features))
    rows = np.append(others, np.repeat(np.searchsorted(numbers, features), sizes))
    lone = np.column_stack([frame.project(table.xyz[others, :2], table.crs, table.source), table.xyz[others, 2]])
    sampled = replace(table, xyz=np.vstack([lone, *pieces]), columns=table.columns.iloc[rows], crs=frame.crs, shapes={})
    return sampled, rows, np.append(len(paths) + np.arange(len(others)), np.repeat(codes, sizes))


def _on_map(path: Floats, frame: Frame) -> list[Floats]:
    """A path, cut where it leaves one edge of a map of the world for the other."""
    if not frame.is_global:
        return [path]
    on_ground = np.linalg.norm(np.diff(frame.lift(path[:, :2]), axis=0), axis=1)
    across = np.abs(np.diff(path[:, 0]))
    return np.split(path, 1 + np.flatnonzero((across > 20 * on_ground) & (across * frame.metres_per_unit > 1e6)))
