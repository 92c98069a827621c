"""Gaussian simulation with a secondary variable, in 2D.

Both variables are first drawn together with no regard to the data, as sums of the same waves. Cokriging of what that
draw misses at the samples then ties it to them. So the realizations have cokriging's estimate as their mean, and its
error as their standard deviation.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job, checkpoint
from ..interpolation.cokriging.covariance import MIXES, PRIMARY, SECONDARY, of_kind
from ..interpolation.cokriging.secondary import Secondary
from ..interpolation.cokriging.settings import settled_model
from ..interpolation.cokriging.surface import NO_RASTER, Cokriging, CokrigingSurface
from ..interpolation.kriging import Kriging, Logarithm, TransformedKriging
from ..spatial.domain import Domain
from ..spatial.grid import Grid, Window
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.coregionalization import Coregionalization
from ..variography.model import Model
from ..variography.transforms import NormalScore, Transform, logarithm
from .conditioning import Conditioning
from .gaussian import GaussianField
from .gaussian_setup import GaussianSettings
from .path import cells_to_fill
from .runs import Runs
from .seeds import generator
from .spectral.waves import Waves

_TILE = 48  # cells a side
_BATCH_VALUES, _LARGEST_BATCH = 1 << 23, 64


@dataclass(frozen=True, eq=False)
class JointField:
    """The primary's `field`, with its cokriging from one system of all samples."""

    field: GaussianField
    surface: CokrigingSurface


def joint_field(
    samples: Samples,
    weights: Floats,
    secondary: Secondary,
    given: Coregionalization | None,
    settings: GaussianSettings,
    job: Job,
) -> JointField:
    if samples.dim == 3:
        raise InputError("A simulation with a secondary is 2D only. Leave the secondary unset, or work on one layer.")
    if settings.mean is not None or not settings.is_conditional:
        raise InputError(
            "With a secondary, the realizations honour the wells and take their mean from them. "
            "Leave MEAN unset, and CONDITIONAL ticked."
        )
    remedy = "Use fewer, or make a map of the secondary and give that as SECONDARY_GRID."
    limits.require_within(len(samples) + len(secondary.samples), limits.MAX_COSIMULATED, "samples of both", remedy)
    field, scores = GaussianField(Model()), samples
    if settings.transform == Transform.NORMAL_SCORE:
        table = NormalScore.of(samples.values, weights)
        field = replace(field, forward=table.forward, back=table.back)
        scores = replace(samples.mapped(table.forward), field=f"normal scores of {samples.field}")
    elif settings.transform == Transform.LOG:
        field = replace(field, forward=np.log, back=np.exp)
        scores = replace(logarithm(samples), field=f"logarithm of {samples.field}")
        if given:  # it refuses a model of the values as they were
            TransformedKriging(Kriging(given.primary), Logarithm).inner(Logarithm(samples), job)
    model = settled_model(given, scores, secondary, job)
    field = replace(field, model=model.primary, mean=float(weights @ scores.values))
    return JointField(field, CokrigingSurface(Cokriging(model, secondary, Search(0)), scores, job))


@dataclass(frozen=True, eq=False)
class _Plan:
    """`system` is the factored cokriging equations. `fixed` are the cells that hold wells, and `known` their values.

    With a raster, `collocated` is (2, rows, cols): its rescaled values, and their gains.
    """

    joint: JointField
    system: tuple[Floats, Ints]
    grid: Grid
    tiles: list[tuple[Window, Ints, Ints]]
    collocated: Floats | None
    fixed: Ints
    known: Floats
    shortest: float
    seed: int


def cosimulate(
    samples: Samples, domain: Domain, joint: JointField, runs: Runs, job: Job
) -> Generator[Floats, None, None]:
    """Yield batches as `gaussian.simulate_values` does."""
    grid, mask, surface = domain.grid, cells_to_fill(domain), joint.surface
    job.info("With a secondary, each realization is a sum of waves that is tied to all samples by cokriging.")
    if runs.search != Runs(1, 0).search:
        job.warn("The search is ignored, since a simulation with a secondary uses all samples for every cell.")
    solving, drawing = job.split(1, 1 + runs.realizations / 20)
    windows = [tile for tile in Window(0, 0, grid.rows, grid.cols).split(_TILE) if mask[0][tile.slices].any()]
    tiles = [(tile, *np.divmod(np.flatnonzero(mask[0][tile.slices]), tile.cols)) for tile in windows]
    collocated = None
    if surface.method.secondary.raster:
        collocated, blank = np.zeros((2, grid.rows, grid.cols)), 0
        for (tile, rows, cols), found in zip(tiles, solving.map(_collocated, (surface, grid), tiles)):
            collocated[:, tile.row + rows, tile.col + cols] = np.nan_to_num(found)
            blank += np.count_nonzero(np.isnan(found[0]))
        job.warn_counted({NO_RASTER: blank})
    data = Conditioning.of(samples, grid, job, is_categorical=False)
    inside, places = data.within(mask), np.unique(surface.points[:, :2], axis=0)
    gaps = cKDTree(places).query(places, 2)[0][:, 1]
    shortest = float(np.clip(np.quantile(gaps, 0.1) if len(places) > 1 else grid.dx, grid.dx / 8, grid.dx))
    wells = data.cells[inside], data.means()[inside]
    plan = _Plan(joint, _factored(surface), grid, tiles, collocated, *wells, shortest, runs.seed)
    size = int(np.clip(_BATCH_VALUES // grid.cells, 1, _LARGEST_BATCH))
    batches = [(first // size, min(size, runs.realizations - first)) for first in range(0, runs.realizations, size)]
    yield from drawing.map(_simulate, plan, batches)


def _centres(grid: Grid, tile: Window, rows: Ints, cols: Ints) -> Floats:
    return grid.centres(tile.row + rows, tile.col + cols, np.zeros_like(rows))


def _collocated(shared: tuple[CokrigingSurface, Grid], cells: tuple[Window, Ints, Ints]) -> Floats:
    surface, centres = shared[0], _centres(shared[1], *cells)
    values = surface.raster_at(centres)
    return np.array([values, surface.collocated(centres, values)[1]])


def _factored(surface: CokrigingSurface) -> tuple[Floats, Ints]:
    data = surface.data
    matrix = surface.joint.table(data.placed, data.placed) + np.diag(data.noise)
    return linalg.lu_factor(np.block([[matrix, data.terms.T], [data.terms, np.zeros((2, 2))]]), check_finite=False)


def _roots(matrices: Floats) -> Floats:
    """R with R·Rᵀ equal to each (..., 2, 2) positive semidefinite matrix."""
    roots = np.zeros(matrices.shape)
    roots[..., 0, 0] = first = np.sqrt(matrices[..., 0, 0])
    roots[..., 1, 0] = shared = matrices[..., 1, 0] / np.where(first > 0, first, 1.0)
    roots[..., 1, 1] = np.sqrt(np.maximum(matrices[..., 1, 1] - shared**2, 0.0))
    return roots


def _simulate(plan: _Plan, batch: tuple[int, int]) -> Floats:
    """Arrays of both variables are (2, realizations, ...), in the unit of `CokrigingSurface.data`."""
    (number, count), grid, surface = batch, plan.grid, plan.joint.surface
    rng, data, joint = generator(plan.seed, 1, number), surface.data, surface.joint
    corners = grid.centres(np.array([0, grid.rows - 1]), np.array([0, grid.cols - 1]), np.zeros(2, dtype=int))
    waves = Waves.spanning(np.vstack([corners, surface.points[:, :2]]), plan.shortest, rng)
    spectrum, white = np.zeros((len(waves.vectors), 2, 2)), joint.scale * joint.sills[0, :2, :2]
    for shape, sills in zip(surface.method.model.shapes, joint.scale * joint.sills[1:, :2, :2]):
        shares, short = waves.variances(Model(0.0, (shape,)))
        spectrum, white = spectrum + shares[:, None, None] * sills, white + short * sills
    normals = rng.standard_normal((2, count, 2 * len(spectrum)))
    amplitudes = np.einsum("wij,jrw->irw", np.repeat(_roots(spectrum), 2, axis=0), normals).astype(
        np.float32, order="C"
    )

    def noise(places: int) -> Floats:
        return np.einsum("ij,jrp->irp", _roots(white), rng.standard_normal((2, count, places)))

    places, place = np.unique(surface.points[:, :2], axis=0, return_inverse=True)
    drawn = np.array([waves.at(own, places) for own in amplitudes]) + noise(len(places))
    misses = data.values[:, None] - drawn[surface.points[:, -1].astype(np.intp), :, place.ravel()]
    misses -= np.sqrt(data.noise * joint.scale)[:, None] * rng.standard_normal(misses.shape)
    duals = linalg.lu_solve(plan.system, np.vstack([misses, np.zeros((2, count))]), check_finite=False)

    values = np.full((count, 1, grid.rows, grid.cols), np.nan, dtype=np.float32)
    for tile, rows, cols in plan.tiles:
        checkpoint()
        centres, tied = _centres(grid, tile, rows, cols), noise(len(rows))
        for kind in (PRIMARY,) if plan.collocated is None else (PRIMARY, SECONDARY):
            targets = joint.place(of_kind(centres, kind))
            sides = joint.to_chunks(data.placed, targets, len(rows), surface.support, nugget=False)[0]
            tied[kind] += waves.over(amplitudes[kind], grid, tile)[:, rows, cols] + duals[:-2].T @ sides
            tied[kind] += (MIXES[kind] @ duals[-2:])[:, None]
        rows, cols = tile.row + rows, tile.col + cols
        if plan.collocated is not None:
            measured, gain = plan.collocated[:, rows, cols]
            tied[PRIMARY] += gain * (measured - tied[SECONDARY])
        values[:, 0, rows, cols] = plan.joint.field.values_of(tied[PRIMARY] + surface.levels[0])
    values[:, 0, plan.fixed[:, 1], plan.fixed[:, 2]] = plan.known
    return values
