"""Where to drill next: one by one, the places whose drainage circles hold the most that is not yet drained."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import fft, ndimage
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.ops import unary_union
from shapely.prepared import prep

from ..arrays import Bools, Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import Cover
from ..spatial.domain import Domain
from ..spatial.grid import Grid, Window, round_size
from ..spatial.raster import Raster
from ..wording import listed

_ARCS = 64  # segments in a quarter of a circle
_NOTHING = 1e-9  # of the best location's volume: the rounding of the convolution


@dataclass(frozen=True)
class Rules:
    """Lengths are in the working CRS's unit. `spacing` is kept from existing wells and earlier picks alike."""

    count: int
    radius: float
    spacing: float
    setback: float = 0.0


def pick_locations(
    per_area: Floats, domain: Domain, wells: Floats, rules: Rules, job: Job
) -> tuple[Floats, pd.DataFrame]:
    """The cell centres that are picked from a map of Sm³/m², and a row for each. There may be fewer than asked for."""
    grid = domain.grid
    left = np.where(per_area > 0, per_area, 0.0) * domain.cover() * domain.cell_areas_m2()
    is_open = _within_setback(np.isfinite(per_area), domain, rules.setback)
    if len(wells):
        drained = unary_union([Point(*well).buffer(rules.radius, _ARCS // 4) for well in wells])
        left *= 1 - Cover(drained, grid).fractions(grid.window)
        job.check()
        is_open[is_open] = _is_spaced(cKDTree(wells).query(grid.centres(*np.nonzero(is_open)))[0], rules)
    disc = _disc(grid, rules.radius)
    reach = np.array(disc.shape) // 2
    left = np.pad(left, np.column_stack([reach, reach]))  # so that cell (row, col)'s circle starts at (row, col)
    score = np.where(is_open, _drainage(left, disc), -np.inf)
    least, picks = max(_NOTHING * score.max(), 0.0), np.zeros((0, 2))
    rows: list[tuple[float, ...]] = []
    while len(picks) < rules.count and score.max() > least:
        row, col = map(int, np.unravel_index(score.argmax(), score.shape))
        circle = left[Window(row, col, *disc.shape).slices]
        point, earlier = grid.centres(np.array([row]), np.array([col])), np.vstack([wells, picks])
        nearest = np.linalg.norm(earlier - point, axis=1).min() if len(earlier) else np.nan
        rows.append((len(rows) + 1, float((circle * disc).sum()), per_area[row, col], nearest))
        picks = np.vstack([picks, point])
        circle *= 1 - disc
        near = _around(row, col, 2 * reach, grid)
        padded = Window(near.row, near.col, *np.add((near.rows, near.cols), 2 * reach))
        score[near.slices] = np.where(np.isfinite(score[near.slices]), _drainage(left[padded.slices], disc), -np.inf)
        near = _around(row, col, np.ceil(rules.spacing / np.array([grid.dy, grid.dx])), grid)
        down, across = np.ogrid[near.slices]
        gaps = np.hypot((down - row) * grid.dy, (across - col) * grid.dx)
        score[near.slices][~_is_spaced(gaps, rules)] = -np.inf
        job.progress(len(picks) / rules.count)
    table = pd.DataFrame(np.reshape(rows, (-1, 4)), columns=["rank", "volume_sm3", "sm3_per_m2", "nearest_well"])
    table.insert(2, "cumulative_sm3", table.volume_sm3.cumsum())
    return picks, table.astype({"rank": int})


def _is_spaced(gaps: Floats, rules: Rules) -> Bools:
    return (gaps >= rules.spacing) & (gaps > 0)


def _around(row: int, col: int, reach: Floats, grid: Grid) -> Window:
    first = np.maximum(np.subtract((row, col), reach), 0).astype(int)
    last = np.minimum(np.add((row, col), reach) + 1, (grid.rows, grid.cols)).astype(int)
    return Window(*first.tolist(), *(last - first).tolist())


def _disc(grid: Grid, radius: float) -> Floats:
    """The share of each cell that a circle about the middle one covers, as far as the grid could reach."""
    down, across = min(math.ceil(radius / grid.dy), grid.rows), min(math.ceil(radius / grid.dx), grid.cols)
    cells = Grid(-(across + 0.5) * grid.dx, (down + 0.5) * grid.dy, grid.dx, grid.dy, 2 * across + 1, 2 * down + 1)
    return Cover(Point(0, 0).buffer(radius, _ARCS), cells).fractions(cells.window)


def _drainage(padded: Floats, disc: Floats) -> Floats:
    """The sum under the disc wherever it lies wholly on the padded map."""
    size = [fft.next_fast_len(count, real=True) for count in padded.shape]
    sums = fft.irfft2(fft.rfft2(padded, size) * fft.rfft2(disc, size), size)
    return sums[len(disc) - 1 : padded.shape[0], disc.shape[1] - 1 : padded.shape[1]]


def _within_setback(has_value: Bools, domain: Domain, setback: float) -> Bools:
    """The cells whose centres keep the setback from the boundary or, without one, from the edge of the map."""
    grid = domain.grid
    if domain.boundary is None:
        if not setback:
            return has_value
        gaps = ndimage.distance_transform_edt(np.pad(has_value, 1), (grid.dy, grid.dx))[1:-1, 1:-1]
        return gaps >= setback + math.hypot(grid.dx, grid.dy) / 2
    inner = domain.boundary.buffer(-1.0002 * setback, _ARCS)  # the chords of its arcs cut corners
    cover = Cover(inner, grid).fractions(grid.window)
    is_open, is_doubtful, exact = has_value & (cover == 1), has_value & (cover > 0) & (cover < 1), prep(inner)
    is_open[is_doubtful] = [exact.contains(Point(*centre)) for centre in grid.centres(*np.nonzero(is_doubtful))]
    return is_open


def bands_to_add(names: Sequence[str], job: Job) -> list[int]:
    """Of a raster with these band descriptions, those that make its map of volume per area, from 1."""
    volumes = {band: name for band, name in enumerate(names, 1) if "in place (Sm³/m²)" in name}
    chosen = {band: name for band, name in volumes.items() if name.endswith(", P90")} or volumes
    if len(names) > 1 and chosen:
        job.info(f"BAND is not set, so the map is the sum of: {listed(chosen.values())}.")
    elif len(names) > 1:
        job.warn(f"The raster has {len(names)} bands, and the first is used. Set BAND to use another.")
    return list(chosen) or [1]


def added(total: Raster, other: Raster) -> Raster:
    """Two bands of one raster together. A cell needs a value in only one."""
    values = np.nan_to_num(total.values) + np.nan_to_num(other.values)
    return replace(total, values=np.where(np.isnan(total.values) & np.isnan(other.values), np.nan, values))


def choose_rules(
    count: int,
    radius: float | None,
    spacing: float | None,
    setback: float,
    per_area: Floats,
    domain: Domain,
    wells: Floats,
    job: Job,
) -> Rules:
    """An unset radius or spacing follows the other, or else the existing wells."""
    grid, unit = domain.grid, domain.frame.unit
    if radius == 0:
        raise InputError("DRAINAGE_RADIUS is 0. Give a distance above 0, or leave it unset.")
    if radius is None:
        if spacing:
            radius, reason = spacing / 2, "half of SPACING"
        elif len(wells) > 2:
            radius = round_size(float(np.median(cKDTree(wells).query(wells, 2)[0][:, 1])) / 3)
            reason = "about a third of the existing wells' spacing"
        else:
            radius = round_size((np.count_nonzero(per_area > 0) * grid.dx * grid.dy / count) ** 0.5 / 3)
            reason = "which leaves room for COUNT wells"
        job.info(f"DRAINAGE_RADIUS is not set, so it is {radius:g} {unit}, {reason}.")
    if spacing is None:
        spacing = radius
        job.info(f"SPACING is not set, so it is the drainage radius, {spacing:g} {unit}.")
    if radius < max(grid.dx, grid.dy):
        job.warn(f"The drainage radius ({radius:g} {unit}) is under one cell. A finer raster would rank better.")
    return Rules(count, radius, spacing, setback)
