"""Fitting a linear model of coregionalization that is valid by its very form.

The secondary is a sum of independent structures, Y = Σ Yₖ, as its own automatic fit finds them. The primary is

    Z = Σ aₖ·Yₖ + R,

where the rest R is independent of Y, with the shapes that the automatic fit finds for Z with Y as a drift. So Z may
follow Y's long waves and ignore its noise, and with every slope aₖ at 0 the model is that of plain kriging.

The slopes and R's sills rⱼ maximize the restricted likelihood of Z given Y, with weak priors. That needs no shared
places: given Y's samples, the Yₖ at the wells have means Xₖ and covariances Sₖₗ, so Z has the mean Σ aₖ·Xₖ and the
covariance Σ aₖ·aₗ·Sₖₗ + Σ rⱼ·ρⱼ. Both variables are scaled to a variance of 1 throughout.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg, optimize

from ...arrays import Floats
from ...blas import one_blas_thread
from ...errors import InputError, ModelError
from ...execution import Job, checkpoint
from ...spatial.compact import compact_groups
from ...spatial.neighbours import canonical_order
from ...spatial.samples import Samples
from ...variography.coregionalization import EXAMPLE, Coregionalization
from ...variography.fitting import FitSettings, fit_model
from ...variography.fitting.subset import judged
from ...variography.model import Model
from ...wording import counted
from ..kriging import Kriging
from ..kriging.dense import invert_lower
from ..kriging.options import KrigingOptions
from ..scattered import predict_points
from .secondary import Closest, Secondary

FEWEST = 6  # samples of each variable
_BLOCK, _BLOCKS = 160, 6  # wells whose likelihood is taken together, and the most such blocks
_BESIDE = 480  # samples of the secondary that inform a block
_SLOPE, _OWN_SLOPE = 0.7, 0.3  # the prior deviations of what all slopes share, and of each one's own part
_SILL, _OWN_SILL = 3.0, 1.0  # the same for the logarithms of the rest's sills, about those of its own fit
_JITTER = 1e-8
_LEAST_REST = 1e-5
_WIDENING = 3.0  # of the rest's variance, over the degrees of freedom: what its fitted shape is worth
_DIGITS = 6


def fit_coregionalization(primary: Samples, secondary: Secondary, job: Job) -> Coregionalization:
    """Fit a model, and log it."""
    surveyed = secondary.raster.survey if secondary.raster else secondary.samples
    for samples in (primary, secondary.samples):
        if len(samples) < FEWEST:
            raise ModelError(
                f"Fitting a model of coregionalization needs at least {FEWEST} values of each variable, and "
                f"{samples.field} has a value at {counted(len(samples), 'place')}. Add wells, or type a MODEL such as "
                + EXAMPLE
            )
    if not np.ptp(primary.values):
        raise InputError(f"{primary.field} is the same in every well, so no secondary can help. Use ordinarykriging.")
    first, second, joint = job.quiet().split(3, 3, 1)
    own = fit_model(surveyed, first, FitSettings(bounded=True)).model
    rest = fit_model(primary, second, FitSettings(bounded=True), at_wells(primary, secondary, own, second)[:, None])
    with one_blas_thread(), joint.heard():
        model = _joined(primary, secondary.samples, own, rest.model, float(surveyed.values.std()), joint)
    job.info(f"Fitted the model of {primary.field}; {surveyed.field}; their cross variogram: {model}")
    return model


def at_wells(primary: Samples, secondary: Secondary, model: Model, job: Job) -> Floats:
    """The secondary at each sample of the primary, kriged by its `model` where it was not measured."""
    values, (wells, rows) = np.full(len(primary), np.nan), secondary.shared_with(primary)
    values[wells] = secondary.samples.values[rows]
    if (missing := np.isnan(values)).any():
        surface = Kriging(model).fit(secondary.samples, job.quiet())
        values[missing] = predict_points(surface, primary.coords[missing], job.quiet()).estimate
    return values


def _terms(model: Model, variance: float) -> list[Model]:
    """The nugget and each structure as a model of its own, over `variance`."""
    terms = [Model(model.nugget), *(Model(0.0, (structure,)) for structure in model.structures)]
    return [term.scaled(1 / variance) for term in terms if term.sill > 0]


def _sum(terms: Sequence[Model], factors: Floats) -> Model:
    scaled = [term.scaled(factor) for term, factor in zip(terms, factors.tolist())]
    return Model(sum(term.nugget for term in scaled), tuple(part for term in scaled for part in term.structures))


def _covariances(terms: Sequence[Model], a: Floats, b: Floats) -> Floats:
    return np.array([term.sill - term.gamma_between(a, b) for term in terms])


def _whitening(covariance: Floats) -> tuple[Floats, float]:
    """W, such that WᵀW is the inverse covariance with an unknown mean projected out, and REML's determinants."""
    covariance[np.diag_indices(len(covariance))] += _JITTER * covariance.diagonal().max()
    factor = linalg.cholesky(covariance, lower=True, check_finite=False)
    inverse = invert_lower(factor, checkpoint)
    mean = inverse.sum(axis=1)
    weight = float(mean @ mean)
    return inverse - np.outer(mean, mean @ inverse / weight), 2 * np.log(factor.diagonal()).sum() + math.log(weight)


class _Block:
    """Some wells, given the secondary around them."""

    def __init__(self, wells: Samples, around: Samples, own: Sequence[Model], rest: Sequence[Model]) -> None:
        whitening = _whitening(_covariances(own, around.coords, around.coords).sum(axis=0))[0]
        # With the whole inverse, rounding would exceed what a smooth secondary leaves unknown.
        sides = _covariances(own, wells.coords, around.coords) @ whitening.T
        self.means = sides @ (whitening @ around.values)
        self._spreads = -sides[:, None] @ sides.transpose(0, 2, 1)
        self._spreads[np.diag_indices(len(own))] += _covariances(own, wells.coords, wells.coords)
        self._rests, self._wells = _covariances(rest, wells.coords, wells.coords), wells

    def judge(self, slopes: Floats, factors: Floats) -> tuple[float, Floats, Floats]:
        """The deviance, its gradient in the slopes and the factors' logarithms, and the slopes' information."""
        turned = np.tensordot(slopes, self._spreads, 1)
        covariance = np.tensordot(slopes, turned, 1) + np.tensordot(factors, self._rests, 1)
        whitening, deviance = _whitening(covariance + np.diag(self._wells.noise))
        precision = whitening.T @ whitening
        residuals = self._wells.values - slopes @ self.means
        dual = precision @ residuals
        pull = precision - np.outer(dual, dual)
        of_slopes = 2 * (np.tensordot(turned, pull) - self.means @ dual)
        gradient = np.append(of_slopes, factors * np.tensordot(self._rests, pull))
        return deviance + float(residuals @ dual), gradient, self.means @ precision @ self.means.T


def _standard(samples: Samples, deviation: float) -> Samples:
    errors = None if samples.errors is None else samples.errors / deviation
    scaled = replace(samples, values=(samples.values - samples.values.mean()) / deviation, errors=errors)
    return scaled.take(canonical_order(samples.coords))


def _joined(
    primary: Samples, secondary: Samples, own: Model, rest: Model, spread: float, job: Job
) -> Coregionalization:
    """The model from those of the secondary and of the rest. `spread` is the secondary's standard deviation."""
    deviation = float(primary.values.std())
    if rest.sill < _LEAST_REST * deviation**2 and not rest.structures:
        rest = Model(_LEAST_REST * deviation**2)
    owns, rests = _terms(own, spread**2), _terms(rest, deviation**2)
    wells, around = _standard(primary, deviation), _standard(secondary, spread)
    wells = wells.take(np.sort(judged(wells)[: _BLOCK * _BLOCKS]))
    closest, blocks = Closest(around.coords, KrigingOptions(own).stretch(around.dim)), []
    for group in compact_groups(wells.coords, math.ceil(len(wells) / math.ceil(len(wells) / _BLOCK))):
        job.check()
        blocks.append(_Block(wells.take(group), around.take(closest.to(wells.coords[group], _BESIDE)), owns, rests))
    count = len(owns)
    prior = np.linalg.inv(
        linalg.block_diag(_SLOPE**2 + _OWN_SLOPE**2 * np.eye(count), _SILL**2 + _OWN_SILL**2 * np.eye(len(rests)))
    )

    def cost(point: Floats) -> tuple[float, Floats]:
        checkpoint()  # not the job, which scipy would leave in a cycle with QGIS's objects
        try:
            found = [block.judge(point[:count], np.exp(point[count:])) for block in blocks]
        except linalg.LinAlgError:  # rounding, where the rest all but vanishes
            return 1e30, np.zeros(len(point))
        return sum(part[0] for part in found) + point @ prior @ point, sum(
            part[1] for part in found
        ) + 2 * prior @ point

    bounds = [(-20.0, 20.0)] * count + [(-9.0, 9.0)] * len(rests)
    best = optimize.minimize(cost, _start(blocks, count, rests), jac=True, method="L-BFGS-B", bounds=bounds).x
    slopes, factors = best[:count], np.exp(best[count:])
    # The error of each slope acts as more of that structure in the primary alone.
    doubts = np.linalg.inv(sum(block.judge(slopes, factors)[2] for block in blocks) + prior[:count, :count]).diagonal()
    widened = factors * (1 + _WIDENING / (len(wells) - 2))
    return Coregionalization.of(
        _sum([*owns, *rests], np.append(slopes**2 + doubts, widened) * deviation**2),
        own,
        _sum(owns, slopes * deviation * spread),
    ).rounded(_DIGITS)


def _start(blocks: Sequence[_Block], count: int, rests: Sequence[Model]) -> Floats:
    """One slope for all structures, by generalized least squares, and the rest as it was fitted."""
    found = [block.judge(np.zeros(count), np.ones(len(rests))) for block in blocks]
    pull, weight = -sum(part[1][:count].sum() for part in found) / 2, sum(part[2].sum() for part in found)
    return np.append(np.full(count, pull / (weight + _SLOPE**-2)), np.zeros(len(rests)))
