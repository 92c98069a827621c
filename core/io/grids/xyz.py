"""Grids as rows of x, y and a value: in any order, with nodes left out, and perhaps rotated."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TextIO

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...errors import InputError
from ...execution import Job
from .nodes import Nodes, checked_counts

_TOLERANCE = 0.05  # of a cell: what rounding may have done to a node's coordinates
_LEAST_FILL = 0.02


class NoGrid(InputError):
    """The rows are not the nodes of one grid."""


def nodes_from_points(xy: Floats, values: Floats, names: list[str], source: str) -> Nodes:
    """The grid that the (n, 2) points lie on, with their (n, bands) values."""
    scattered = NoGrid(
        f"The points of {source} do not lie on a regular grid. Import them with importgslib, and interpolate them."
    )
    if len(xy) < 2 or not (np.abs(xy) < 1e12).all():
        raise scattered
    sample = xy[:: 1 + len(xy) // 20_000]
    distances, nearest = cKDTree(xy, balanced_tree=False).query(sample, 2)
    spacing = float(np.median(distances[:, 1]))
    if not spacing > 1e-12:
        raise _repeated(sample[distances[:, 1].argmin()], source)
    steps = xy[nearest[:, 1]] - sample
    for angle in (0.0, _turn(steps)):
        axes = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        along_x, along_y = (_lattice(coordinates, spacing) for coordinates in axes @ (xy - xy[0]).T)
        if along_x is not None and along_y is not None:
            break
    else:
        raise scattered

    # Every node helps to fix the origin and the steps, so that rounded coordinates do not shift the grid.
    design = np.column_stack([np.ones(len(xy)), along_x, along_y])
    origin, step_x, step_y = np.linalg.lstsq(design, xy - xy[0], rcond=None)[0]
    sizes = [
        float(f"{math.hypot(*step):.12g}") if index.any() else spacing
        for step, index in ((step_x, along_x), (step_y, along_y))
    ]
    if len(xy) < _LEAST_FILL * (along_x.max() + 1.0) * (along_y.max() + 1.0):
        raise scattered
    bands = _bands(xy, along_x, along_y, values, source)
    rotation = math.degrees(math.atan2(step_x[1], step_x[0]) if angle and along_x.any() else angle)
    x, y = np.round(xy[0] + origin, 8 - math.floor(math.log10(spacing))).tolist()
    return Nodes(bands, x, y, sizes[0], sizes[1], rotation, names)


def nodes_from_indices(
    xy: Floats, indices: Floats, size: Sequence[int], values: Floats, names: list[str], source: str
) -> Nodes | None:
    """The same, given each point's (n, 2) lines, such as inline and crossline. None if they make no such grid.

    They may count either way along either axis, and in any step. With the grid's `size`, they count its nodes from 1.
    """
    if len(xy) < 3 or not ((np.abs(indices) < 1e9).all() and (np.abs(xy) < 1e12).all()) or (indices % 1).any():
        return None
    index = indices.astype(np.int64) - 1
    counts = np.array(size, dtype=np.int64)
    if not (len(size) and ((index >= 0) & (index < counts)).all()):
        index -= index.min(axis=0)
        index //= np.maximum(np.gcd.reduce(index), 1)
        counts = index.max(axis=0) + 1
    fit, _, rank, _ = np.linalg.lstsq(np.column_stack([np.ones(len(xy)), index]), xy - xy[0], rcond=None)
    steps = fit[1:] @ [1, 1j]
    sizes = np.abs(steps)
    if rank < 3 or not sizes.min() > 1e-12:
        return None
    # The columns are made to count along the step that is nearer to east or west, and both to count upwards.
    order = np.argsort(-np.abs(steps.real) / sizes)
    index, counts, steps, sizes = index[:, order], counts[order], steps[order], sizes[order]
    is_reversed = np.array([steps[0].real < 0, steps[1].imag < 0])
    index, steps = np.where(is_reversed, counts - 1 - index, index), np.where(is_reversed, -steps, steps)
    turn = float(np.angle((counts**2 * sizes) @ (steps * [1, -1j])))  # the longer side is the surer guide
    origins = (xy - xy[0]) @ [1, 1j] - index @ (sizes * [1, 1j]) * np.exp(1j * turn)
    origin = origins.mean()
    if np.abs(origins - origin).max() > 2 * _TOLERANCE * sizes.min():
        return None
    x, y = np.round(xy[0] + [origin.real, origin.imag], 8 - math.floor(math.log10(sizes.min()))).tolist()
    dx, dy = (float(f"{step:.12g}") for step in sizes)
    bands = _bands(xy, index[:, 0], index[:, 1], values, source, counts.tolist())
    return Nodes(bands, x, y, dx, dy, math.degrees(turn), names)


def _bands(xy: Floats, along_x: Ints, along_y: Ints, values: Floats, source: str, size: Sequence[int] = ()) -> Floats:
    cols, rows, _ = checked_counts(source, *(size or (along_x.max() + 1, along_y.max() + 1)), values.shape[1])
    flat = along_y * cols + along_x
    if (counts := np.bincount(flat)).max() > 1:
        raise _repeated(xy[np.argmax(counts[flat] > 1)], source)
    bands = np.full((values.shape[1], rows, cols), np.nan)
    bands[:, along_y, along_x] = values.T
    return bands


def _repeated(point: Floats, source: str) -> NoGrid:
    return NoGrid(
        f"{source} has several rows at ({point[0]:.10g}, {point[1]:.10g}). Give each node one row, and each level "
        "a file of its own."
    )


def _turn(steps: Floats) -> float:
    """The angle, within 45° of east, that steps between neighbours share when quarter turns are set aside."""
    quarters = np.exp(4j * np.arctan2(steps[:, 1], steps[:, 0]))
    usual = quarters[np.abs(np.angle(quarters * np.conj(quarters.mean()))) < 0.5]
    return float(np.angle(usual.sum()) / 4)


def _lattice(coordinates: Floats, spacing: float) -> Ints | None:
    """The index of each coordinate, if they keep to equal steps."""
    ordered = np.unique(coordinates)
    firsts = np.append(0, np.flatnonzero(np.diff(ordered) > spacing / 2) + 1)
    centres = (ordered[firsts] + ordered[np.append(firsts[1:], len(ordered)) - 1]) / 2
    step = spacing
    if len(centres) > 1:
        gaps = np.diff(centres)
        step = (centres[-1] - centres[0]) / np.round(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])).sum()
    position = (coordinates - centres[0]) / step
    index = np.round(position)
    return index.astype(np.int64) if np.abs(position - index).max() <= _TOLERANCE and index.max() < 1e9 else None


def write_xyz(file: TextIO, nodes: Nodes, job: Job) -> None:
    """A row for every node, from the north. A blank node holds NaN, so that the grid keeps its size."""
    placement, values = nodes.as_raster(None)
    for row, run in enumerate(values[0]):
        xy = placement.to_map(np.column_stack([np.arange(nodes.cols), np.full(nodes.cols, row)]) + 0.5)
        text = "%.15g %.15g %.9g\n" * nodes.cols % tuple(np.column_stack([xy, run]).ravel().tolist())
        file.write(text.replace("nan", "NaN"))
        if row % 16 == 0:
            job.progress(row / nodes.rows)
