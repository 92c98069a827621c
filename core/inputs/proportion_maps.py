"""Proportions that vary in space: from a raster with a band for each class, and from a vertical curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..simulation.path import cells_to_fill
from ..simulation.proportions import mean_shares, tilted
from ..spatial.domain import Domain
from ..wording import counted, listed, number
from .labels import LEVEL_NAMES
from .number_columns import parse_numbers

_ROUNDING = 0.0501  # of a sum of shares


def proportion_maps(
    bands: Floats | None,
    curve: pd.DataFrame | None,
    overall: Floats | None,
    names: Sequence[str],
    domain: Domain,
    job: Job,
) -> Floats | None:
    """A map of each class's share, from any `bands` on the grid and any `curve`, scaled to any `overall` shares."""
    mask = cells_to_fill(domain)
    if curve is not None:
        shares = _from_curve(curve, names, domain, job)
    elif bands is not None:
        shares = _from_bands(bands, names, domain.grid.layers, job)
    else:
        return None
    remedy = "Use a larger CELL_SIZE or Z_STEP, or group the classes."
    limits.require_within(12e-6 * mask.size * len(names), limits.MAX_PATH_MEGABYTES, "MB of proportions", remedy)
    if bands is not None and curve is not None:
        job.info("PROPORTION_CURVE gives each level's proportions, and PROPORTION_GRID says where they lie in it.")
        across = _from_bands(bands, names, domain.grid.layers, job)
        levels, shares = shares, np.broadcast_to(across, (len(names), *mask.shape)).copy()
        for level, inside in enumerate(mask):
            job.check()
            shares[:, level, inside] = tilted(shares[:, level, inside], levels[:, level, 0, 0], 1e9)
    if overall is not None:
        job.info("The proportions that vary in space are scaled to average PROPORTIONS.")
        shares = np.broadcast_to(shares, (len(names), *mask.shape)).copy()
        shares[:, mask] = tilted(shares[:, mask], overall, 1e9)
    means = listed((f"{name}: {share:.3f}" for name, share in zip(names, mean_shares(shares, mask))), 30)
    job.info(f"The proportions vary in space, and average {means}.")
    return shares


def _from_bands(bands: Floats, names: Sequence[str], layers: int, job: Job) -> Floats:
    classes = len(names)
    if classes == 2 and len(bands) == 1:
        job.info(f"PROPORTION_GRID has one band, so it is the share of the second class, {names[1]}.")
        whole = 100 if bands.max() > 1.5 else 1
        if bands.max() > whole * (1 + _ROUNDING):
            raise InputError(f"PROPORTION_GRID goes up to {number(bands.max())}. Give shares up to 1, or up to 100.")
        bands = np.concatenate([np.maximum(whole - bands, 0), bands])
    if len(bands) not in (classes, classes * layers):
        raise InputError(
            f"PROPORTION_GRID has {counted(len(bands), 'band')} for {counted(classes, 'class', 'classes')}: "
            f"{listed(names)}. Give a band for each, in that order{', or one for each level of each' * (layers > 1)}. "
            "Build virtual raster stacks separate rasters as bands."
        )
    return _normalised(bands.reshape(classes, -1, *bands.shape[1:]), "PROPORTION_GRID", job)


def _from_curve(table: pd.DataFrame, names: Sequence[str], domain: Domain, job: Job) -> Floats:
    levels = domain.grid.levels
    if levels is None:
        raise InputError("PROPORTION_CURVE needs a 3D grid. Set Z_FIELD, or Z_MIN and Z_MAX, or leave the curve unset.")
    columns = {str(name).strip().lower(): column for name, column in table.items()}
    columns.pop("fid", None)
    z_name = next((name for name in LEVEL_NAMES if name in columns), next(iter(columns), ""))
    wanted = [name.strip().lower() for name in names]
    if not set(wanted) <= set(columns) - {z_name}:
        others = [name for name in columns if name != z_name]
        if len(others) != len(names) or any(name in wanted and name != own for name, own in zip(others, wanted)):
            raise InputError(
                f"PROPORTION_CURVE has the columns {listed(map(str, table.columns), 20)}. Give one of depths or "
                f"elevations, and then one for each class, named as it is: {listed(names, 20)}."
            )
        pairs = listed((f"'{columns[other].name}' is {name}" for other, name in zip(others, names)), 30)
        job.info(f"The columns of PROPORTION_CURVE are taken in order: {pairs}.")
        wanted = others
    rows = np.array([f"row {row + 1}" for row in range(len(table))], dtype=object)
    values = np.array([parse_numbers(columns[name], rows, job)[0] for name in (z_name, *wanted)])
    if not len(rows) or (gaps := ~np.isfinite(values).all(axis=0)).any():
        raise InputError(
            f"PROPORTION_CURVE lacks a number in {listed(rows[gaps]) if len(rows) else 'row 1'}. Fill it in."
        )
    z, shares = values[0] * levels.vertical.factor, _normalised(values[1:], "PROPORTION_CURVE", job)
    if z.min() > levels.top or z.max() < levels.top - levels.count * levels.step:
        raise InputError(
            f"PROPORTION_CURVE runs from {levels.vertical.describe(z.max())} "
            f"to {levels.vertical.describe(z.min())}, and "
            f"the grid from {levels.labels[0]} to {levels.labels[-1]}. Give it in the grid's direction and unit."
        )
    if beyond := np.count_nonzero((levels.centres > z.max() + levels.step) | (levels.centres < z.min() - levels.step)):
        job.warn(
            f"PROPORTION_CURVE does not reach {counted(beyond, 'level')} of the grid. Its nearest row holds there."
        )
    order = len(z) - 1 - np.argsort(z[::-1], kind="stable") if z[0] > z[-1] else np.argsort(z, kind="stable")
    return np.array([np.interp(levels.centres, z[order], share[order]) for share in shares], "f4")[..., None, None]


def _normalised(shares: Floats, name: str, job: Job) -> Floats:
    """Shares or percentages, with classes on the first axis, as shares that add up to 1."""
    sums = shares.sum(axis=0)
    whole = 100 if np.median(sums) > 10 else 1
    if shares.min() < -_ROUNDING * whole:
        raise InputError(f"{name} goes down to {number(shares.min())}. Give shares of 0 or more.")
    shares = np.maximum(shares, 0)
    if not shares.sum(axis=0).all():
        raise InputError(f"In places {name} gives every class a share of 0. Give shares that add up to 1, or to 100.")
    if np.abs(sums / whole - 1).max() > _ROUNDING:
        job.warn(
            f"The shares in {name} add up to between {number(sums.min())} and {number(sums.max())}, and are rescaled."
        )
    return (shares / shares.sum(axis=0)).astype(np.float32)
